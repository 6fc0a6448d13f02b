"""The lines that the ambulances drive."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.report.digest import Digest
from goldenhour.travel.roads import road_map

Point: TypeAlias = tuple[float, float]


def tracks(digest: Digest) -> dict[str, list[Floats]]:
    """Return, for each ambulance, the line to each of its stops from the last known place.

    A line has rows of (x, y) or (lon, lat). It has none if either of its ends is unknown.
    """
    legs = {}
    for route in digest.plan.routes:
        here = digest.start_of(route.ambulance).point
        for count, stop in enumerate(route.stops):
            there = digest.place_of(stop).point
            if here and there:
                legs[route.ambulance, count] = here, there
            here = there or here
    lines = dict(zip(legs, _lines(digest, list(legs.values())), strict=True))
    unknown = np.empty((0, 2))
    return {
        route.ambulance: [lines.get((route.ambulance, n), unknown) for n in range(len(route.stops))]
        for route in digest.plan.routes
    }


def _lines(digest: Digest, legs: Sequence[tuple[Point, Point]]) -> list[Floats]:
    if digest.scenario.metric == "roads":
        return road_map(digest.scenario.travel).lines(legs)
    return list(np.array(legs, float))
