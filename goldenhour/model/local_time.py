"""Between an incident's minutes and the times that clocks show, across changes of daylight saving.

`start` is minute 0. Its `tzinfo` is the zone of the clocks; without one they never change.
"""

from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from typing import TypeAlias

LocalTime: TypeAlias = time | datetime
"""What a clock showed. It recurs each day, or in the hour in which clocks go back."""


def time_at(start: datetime, minute: float) -> datetime:
    """Return the date and time of one of the incident's minutes, to the second."""
    elapsed = timedelta(seconds=round(minute * 60))
    if start.tzinfo is None:
        return start + elapsed
    return (start.astimezone(UTC) + elapsed).astimezone(start.tzinfo)


def minutes_since(start: datetime, moment: datetime) -> float:
    """Return the minute of a moment. One with no offset is in the start's zone."""
    moment = moment.replace(tzinfo=moment.tzinfo or start.tzinfo)
    # Python subtracts two times of one zone by the wall clock, which ignores summer time.
    offsets = (moment.utcoffset() or timedelta()) - (start.utcoffset() or timedelta())
    elapsed = moment.replace(tzinfo=None) - start.replace(tzinfo=None) - offsets
    return round(elapsed.total_seconds(), 2) / 60


def is_shown_twice(moment: datetime) -> bool:
    """Whether it lies in the hour that is repeated when clocks go back."""
    first, second = (moment.replace(fold=fold).utcoffset() for fold in (0, 1))
    return first is not None and second is not None and first > second


def nearest_minute(start: datetime, shown: LocalTime, clock: float) -> float:
    """Return the occurrence of a local time that is nearest to the clock, not before the start."""
    moments = [shown] if isinstance(shown, datetime) else _on_days_around(start, shown, clock)
    moments = [moment.replace(tzinfo=moment.tzinfo or start.tzinfo) for moment in moments]
    moments += [moment.replace(fold=1) for moment in moments if is_shown_twice(moment)]
    # For a start at 14:05:30, 14:05 is the start and not tomorrow.
    earliest = -(start.second + 1) / 60
    minutes = [minutes_since(start, moment) for moment in moments]
    possible = [max(minute, 0.0) for minute in minutes if minute > earliest]
    return min(possible, key=lambda minute: (abs(minute - clock), minute), default=0.0)


def _on_days_around(start: datetime, shown: time, clock: float) -> list[datetime]:
    moments = []
    for days in range(-2, 3):
        with suppress(OverflowError):
            day = start.replace(tzinfo=None) + timedelta(days=days, minutes=clock)
            moments.append(datetime.combine(day.date(), shown))
    return moments
