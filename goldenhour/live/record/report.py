"""An event at its place in time."""

import math
from typing import NamedTuple

from goldenhour.model.events import (
    Event,
)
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
