"""An event at its place in time."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from goldenhour.model.events import Event
from goldenhour.model.record import Point
from goldenhour.travel.straight import EARTH_RADIUS_KM

SAME_PLACE_KM = 0.15
"""Addresses and satellite fixes are no more exact than this."""


class Report(NamedTuple):
    """Reports sort by time, and then by arrival."""

    at: float
    number: int
    event: Event


def km_between(one: Point, other: Point) -> float:
    """Return the distance across a city, or inf if either has no coordinates."""
    here, there = one.point, other.point
    if here is None or there is None:
        return math.inf
    if one.lat is None:
        return math.dist(here, there)
    east = ((there[0] - here[0] + 180) % 360 - 180) * math.cos(math.radians(here[1]))
    return math.radians(math.hypot(east, there[1] - here[1])) * EARTH_RADIUS_KM


def given_later(report: Report, others: Iterable[Report]) -> tuple[str, ...]:
    """Return the fields of a report for which a newer one about the same thing stands."""
    event, later = report.event, set[str]()
    for other in others:
        alike = other.event.type == event.type and _about(other.event) == _about(event)
        if alike and other[:2] > report[:2] and not getattr(other.event, "from_", None):
            later |= other.event.model_fields_set
    return tuple(sorted(later & event.model_fields_set - _NOT_FACTS))


_NOT_FACTS = {"type", "at", "key", "extra", "id", "casualty", "ambulance", "loaded"}


def _about(event: Event) -> object:
    field = {"pin": "casualty", "acknowledge": "ambulance", "estimate": "hospital"}
    return getattr(event, field.get(event.type, "id"), None)
