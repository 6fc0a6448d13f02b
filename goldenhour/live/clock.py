"""Between the minutes of events and plans, and the whole seconds in which crews are timed."""

import math

from goldenhour.model.record import MAX_MINUTES
from goldenhour.travel.base import ROUNDING_GUARD

# Plans print three decimals, and a time copied from a plan must mean the second that it came from.
_PRINTING_ERROR = 0.031


def duration(minutes: float) -> int:
    """Return whole seconds, rounded up as a problem's are."""
    return math.ceil(minutes * 60 - ROUNDING_GUARD)


def second_from(minute: float) -> int:
    """Return the first whole second that is not before a printed time."""
    return math.ceil(minute * 60 - _PRINTING_ERROR)


def second_until(minute: float) -> int:
    """Return the last whole second that is not after a printed time."""
    return math.floor(minute * 60 + _PRINTING_ERROR)


def minute_of(second: int) -> float:
    return round(second / 60, 3)


def minute_since(began: float, now: float) -> float:
    """Return the incident's minute, given the Unix times of its start and of a moment."""
    return min(MAX_MINUTES, max(0.0, round((now - began) / 60, 2)))
