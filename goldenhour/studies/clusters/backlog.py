"""A cluster as a queue that discovery fills and ambulances drain."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

from goldenhour.studies.clusters.growth import Growth

Arrivals: TypeAlias = Iterable[tuple[float, int]]
"""Each an hour, and how many ambulances work at the cluster from then on, beside the others."""


@dataclass(frozen=True)
class Backlog:
    """A cluster's state at the hour `clock`. Nobody can be carried before they are found."""

    curve: Growth
    service_rate: float
    threshold: float
    reported_at: float = 0
    clock: float = 0
    carried: float = 0
    cleared_at: float | None = None

    @cached_property
    def goal(self) -> float:
        """How many must be carried before what is left is no longer a cluster."""
        return max(0, self.curve.total - self.threshold)

    @property
    def is_open(self) -> bool:
        """Whether it is known, and still needs ambulances."""
        return self.reported_at <= self.clock and self.cleared_at is None and self.goal > 0

    def finish(self, arrivals: Arrivals) -> float:
        """Return the hour at which these ambulances clear it, or inf if there are none."""
        if self.cleared_at is not None:
            return self.cleared_at
        if self.goal == 0:
            return self.reported_at
        carried = self.carried
        for start, end, service in self._shifts(arrivals, math.inf):
            if (cleared := self._cleared(carried, start, service)) <= end:
                return self.reported_at + cleared
            carried = self._carried(carried, start, end, service)
        return math.inf

    def finish_with(self, ambulances: int) -> float:
        return self.finish([(self.clock, ambulances)])

    def advanced(self, arrivals: Arrivals, hour: float) -> Self:
        """Return its state at a later hour."""
        arrivals = list(arrivals)
        if (finish := self.finish(arrivals)) <= hour:
            return replace(self, clock=hour, carried=self.goal, cleared_at=finish)
        carried = self.carried
        for start, end, service in self._shifts(arrivals, hour):
            carried = self._carried(carried, start, end, service)
        return replace(self, clock=hour, carried=carried)

    def _shifts(self, arrivals: Arrivals, until: float) -> Iterator[tuple[float, float, float]]:
        """Yield start, end and service rate of each spell of steady work, on the curve's clock."""
        start, working = max(self.clock, self.reported_at), 0
        for hour, count in [*sorted(arrivals), (until, 0)]:
            end = min(hour, until)
            if end > start and working:
                yield start - self.reported_at, end - self.reported_at, working * self.service_rate
            start, working = max(start, end), working + count

    # Ambulances work without a break since the start of the shift, or since the queue was last
    # empty. It can only have begun to fill again when discovery came to outpace them, so each
    # of the next two has three cases: busy throughout, busy since then, or waiting on discovery.

    def _cleared(self, carried: float, start: float, service: float) -> float:
        cleared = max(start + (self.goal - carried) / service, self._goal_found_at)
        swamped = self.curve.outpaces(service)
        if start < swamped < self._goal_found_at:
            return max(cleared, swamped + (self.goal - self.curve.found(swamped)) / service)
        return cleared

    def _carried(self, carried: float, start: float, end: float, service: float) -> float:
        carried = min(carried + service * (end - start), self.curve.found(end))
        swamped = self.curve.outpaces(service)
        if start < swamped < end:
            return min(carried, self.curve.found(swamped) + service * (end - swamped))
        return carried

    @cached_property
    def _goal_found_at(self) -> float:
        return self.curve.when_found(self.goal)
