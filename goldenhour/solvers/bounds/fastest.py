"""A fleet of unlike vehicles, as if each were as quick as the quickest on every leg."""

from dataclasses import replace
from typing import Self

import numpy as np

from goldenhour.arrays import Arrays, Floats, Ints, Table
from goldenhour.core import Problem
from goldenhour.core.problem import at_speed
from goldenhour.travel import Travel


def with_fastest_fleet(problem: Problem) -> Problem:
    """Return a problem in which seats count people and all vehicles have the same times.

    Every plan of the given problem is a plan of that one, and nothing happens later in it.
    """
    fleet, people = problem.ambulances, problem.casualties
    fewest = people.seats[people.transport].min() if people.transport.any() else 1
    fleet = fleet._replace(seats=np.maximum(1, fleet.seats // fewest))
    travel = _Fastest(problem) if problem.mixed_fleet else problem.travel
    return replace(problem, ambulances=fleet, travel=travel)


class _Fastest(Travel):
    def __init__(self, problem: Problem) -> None:
        fleet = problem.ambulances
        self._ways = [
            (travel, float(fleet.speed[users].max()))
            for travel, users in ((problem.travel, ~fleet.flies), (problem.flight, fleet.flies))
            if travel and users.any()
        ]
        # Each vehicle keeps to one of the ways, so it is enough that each way has the property.
        self.direct_is_quickest = all(way.direct_is_quickest for way, _ in self._ways)
        self.exact_between_casualties = all(way.exact_between_casualties for way, _ in self._ways)

    def seconds(self, origins: Ints, destinations: Ints) -> Table:
        times = [at_speed(way.seconds(origins, destinations), speed) for way, speed in self._ways]
        return np.asarray(np.min(times, axis=0), np.int32)

    def minutes(self, origins: Ints, destinations: Ints) -> Floats:
        return self.seconds(origins, destinations) / 60

    def layout(self) -> Floats:
        return self._ways[0][0].layout()

    def to_arrays(self) -> Arrays:
        raise TypeError("these times are for bounds alone, and are never sent")

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        raise TypeError("these times are for bounds alone, and are never sent")
