"""The least time that the fleet must spend on the casualties that a partial plan has left.

Put a price on each bed and on being at each place, and let every casualty choose the cheapest way
in and out. Any prices give a bound, so it does not rest on how exactly they are found. Each label
is held to the best of several sets of prices, which are the duals for a sample of labels.
"""

from collections.abc import Iterable

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core import Problem
from goldenhour.solvers.exact.beds import Ward
from goldenhour.solvers.exact.dynamic.labels import LabelBatch, members
from goldenhour.solvers.exact.dynamic.ways import Relaxation, ways_of
from goldenhour.solvers.exact.shortcuts import first_casualty_origin
from goldenhour.travel import NO_ROAD

_LABELS_IN_CACHE = 1024


class Workload:
    def __init__(self, problem: Problem, wards: list[Ward]) -> None:
        self._problem = problem
        self._first = first_casualty_origin(problem)
        self._origins = self._first + problem.casualty_count
        ways = list(ways_of(problem))
        self._seconds = np.array([way.seconds for way in ways], float)
        self._ends = np.array([(way.out, way.casualty) for way in ways], np.int64).reshape(-1, 2)
        # [stock, way], where the stocks are the origins and then the wards
        self._uses = np.zeros((self._origins + len(wards), len(ways)))
        for uses, way in zip(self._uses.T, ways, strict=True):
            uses[way.origin] = -1 if way.out else 1
            uses[self._origins :] = [
                ward.hospital == way.hospital and ward.takes[way.casualty] for ward in wards
            ]
        self._relaxation = Relaxation(problem.casualty_count, ways, self._uses)
        beds = [ward.beds for ward in wards]
        self.most_served = self._relaxation.most_served(
            self._supply(0, problem.hospital_count, beds)
        )
        # Each row is one bound: a sum of rates for what a label has left, and a term for its place.
        self._rates = np.empty(
            (0, 1 + problem.casualty_count + problem.ambulance_count + len(wards))
        )
        self._for_place = np.empty((0, self._origins))

    def learn(self, labels: LabelBatch, row: int) -> None:
        """Add the prices that suit one label, which must have nobody aboard."""
        waiting = ~members(labels.served[[row]], self._problem.casualty_count)[:, 0]
        visits = self.most_served - int((~waiting).sum())
        supply = self._supply(labels.ambulance[row], labels.origin[row], labels.beds[:, row])
        prices = self._relaxation.prices(supply, waiting, visits)

        cheapest = np.full((2, len(waiting)), float(NO_ROAD))
        np.minimum.at(cheapest, tuple(self._ends.T), self._seconds + prices @ self._uses)
        each = cheapest.sum(axis=0)
        # What the cheapest of those who are left out would cost, or else the dearest of all.
        per_visit = np.sort(np.append(each[waiting], each.max()))[visits]
        starts = prices[self._problem.hospital_count : self._first]
        discounts, later_starts = np.maximum(0, per_visit - each), starts.sum() - np.cumsum(starts)
        rates = np.hstack([per_visit, -discounts, -later_starts, -prices[self._origins :]])
        if not np.isclose(self._rates, rates).all(axis=1).any():
            for_place = np.concatenate([-prices[: self._first], cheapest[1]])
            self._rates = np.vstack([self._rates, rates])
            self._for_place = np.vstack([self._for_place, for_place])

    def least(self, labels: LabelBatch, origin: int, possible: Bools, visits: Ints) -> Floats:
        """Return the least seconds that so many more visits, among the possible ones, can take."""
        drives = labels.ambulance == np.arange(self._problem.ambulance_count)[:, None]
        seconds = np.empty(labels.size)
        for first in range(0, labels.size, _LABELS_IN_CACHE):
            some = np.s_[..., first : first + _LABELS_IN_CACHE]
            amounts = np.vstack([visits[some], possible[some], drives[some], labels.beds[some]])
            bounds = self._rates @ amounts.astype(float)
            bounds += self._for_place[:, [origin]]
            seconds[some] = bounds.max(axis=0)
        return seconds

    def _supply(self, ambulance: int, origin: int, beds: Iterable[int]) -> Floats:
        supply = np.array([*[0] * self._origins, *beds], float)
        supply[self._problem.hospital_count + ambulance + 1 : self._first] = 1
        supply[origin] = 1
        return supply
