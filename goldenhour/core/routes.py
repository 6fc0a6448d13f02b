"""A solution: which stops each ambulance makes, in order. Times follow from the rules."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Ints


class Routes(NamedTuple):
    """All routes end to end. A stop is a casualty's number, or `~hospital` for a delivery."""

    offsets: Ints
    """Ambulance a makes `stops[offsets[a] : offsets[a + 1]]`."""
    stops: Ints

    @classmethod
    def empty(cls, ambulances: int) -> "Routes":
        return cls(np.zeros(ambulances + 1, np.int64), np.empty(0, np.int64))

    @classmethod
    def from_lists(cls, routes: Sequence[Sequence[int]]) -> "Routes":
        offsets = np.cumsum([0, *map(len, routes)], dtype=np.int64)
        return cls(offsets, np.fromiter(chain.from_iterable(routes), np.int64))

    @classmethod
    def from_drivers(cls, ambulances: int, drivers: Ints, stops: Ints) -> "Routes":
        """Group stops by the ambulance that makes each, keeping their order."""
        order = np.argsort(drivers, kind="stable")
        return cls(np.searchsorted(drivers[order], np.arange(ambulances + 1)), stops[order])

    def to_lists(self) -> list[list[int]]:
        stops = self.stops.tolist()
        return [stops[first:end] for first, end in pairwise(self.offsets.tolist())]

    def drivers(self) -> Ints:
        """Return the ambulance that makes each stop."""
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))

    def served(self) -> Ints:
        return self.stops[self.stops >= 0]

    def keep(self, kept: Bools) -> "Routes":
        """Return the routes with only the marked stops."""
        return Routes(np.concatenate([[0], np.cumsum(kept)])[self.offsets], self.stops[kept])
