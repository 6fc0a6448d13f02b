"""The search for the prices that prove the most."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.solvers.bounds.descent import Descent
from goldenhour.solvers.bounds.dual import LagrangianDual, Prices
from goldenhour.solvers.bounds.layers import cells
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.tables import Layers
from goldenhour.solvers.bounds.weights import ROUNDING_ERROR

MOST_STEPS = 600
# A sample of this many calls shows well enough which way the prices should go.
_SAMPLE = 500
_SAMPLE_PER_HOSPITAL = 2
_QUICK_SHARE = 0.15
_PROOFS_AT = (0.3, 0.6)
# How far prices move: that of a second by its own size, the others by a typical prize.
_RATE_SCALE = 1.0
_EARLY_RATE_SCALE = 0.1
_LEAST_RATE = 0.02
_HASTE_SCALE = 1.5
# The first price, in prizes, of leaving a station that no ambulance can reach.
_FORBIDDING = 100


def shares_of(ways: list[Layers]) -> Iterator[tuple[Layers, float]]:
    """Give each way its share of the budget that is then left. The last is the tightest."""
    return ((way, 1.0 if way is ways[-1] else _QUICK_SHARE) for way in ways)


class PriceSearch(ABC):
    """A subclass says what the fleet's seconds are limited by, and what prices then prove."""

    def __init__(self, dual: LagrangianDual, prize: float, rate: float) -> None:
        """`prize` and `rate` are guesses at the worth of a casualty and of a second."""
        self.dual = dual
        self._rate = rate
        self._descent = Descent(np.zeros_like(dual.supply.flat()))
        self.prices = dual.supply.shaped(self._descent.prices)
        self.prices.second[:, -1] = rate
        self.prices.stand[~dual.visited] = _FORBIDDING * prize
        self._flat_scale = np.full_like(self._descent.prices, prize)
        self.scale = dual.supply.shaped(self._flat_scale)
        hasty = np.isin(np.arange(len(self.scale.haste)), dual.layers.team[dual.layers.hurried])
        self.scale.haste[:] *= _HASTE_SCALE * hasty[:, None]
        self.scale.colour[:] *= dual.chained

    @abstractmethod
    def supply_for(self, use: Floats) -> Floats:
        """Return, flat, how much there is of all that has a price."""

    @abstractmethod
    def conclude(self, prices: Prices, worth: float) -> float:
        """Return the bound, given the trips' profit plus the worth of the dual's supply."""

    def bounds(self, meter: Meter, share: float) -> Iterator[float]:
        samples, due = self._samples(), list(_PROOFS_AT)
        cost = cells(self.dual.calls, self.dual.layers) // len(samples)
        for progress, among in zip(meter.steps(share, cost, MOST_STEPS), cycle(samples)):
            if self._descent.steps and due and progress >= due[0]:
                due = [later for later in due if later > progress]
                yield self._prove()
            self.step(among, progress)
        if self._descent.steps:
            yield self._prove()

    def step(self, among: Ints, progress: float) -> None:
        use = self.dual.trade(self.prices, among).use * (len(self.dual.calls.row) / len(among))
        rate = np.maximum(self.prices.second.sum(axis=1), _LEAST_RATE * self._rate)
        self.scale.second[:] = _EARLY_RATE_SCALE * rate[:, None]
        self.scale.second[:, -1] = _RATE_SCALE * rate
        self._descent.step(self.supply_for(use) - use, self._flat_scale, progress)

    def _samples(self) -> list[Ints]:
        """Deal the calls into samples that each hold some from around every hospital."""
        calls = self.dual.calls
        size = max(_SAMPLE, _SAMPLE_PER_HOSPITAL * len(self.prices.bed))
        count = 1 if self.dual.chained else max(1, len(calls.row) // size)
        order = np.lexsort((calls.tail, calls.carry.which[calls.row, 0], calls.prized))
        turns = np.random.default_rng(0).permutation(count)
        return [np.sort(order[turn::count]) for turn in turns]

    def _prove(self) -> float:
        """Price every call, and allow for rounding. Nothing else bears on a bound's truth."""
        dual, flat = self.dual, self._descent.settled()
        prices, supply = dual.supply.shaped(flat), dual.supply.flat()
        profit = dual.trade(prices, np.arange(len(dual.calls.row))).profit
        largest = (flat.max() + dual.calls.weight.max()) * dual.layers.load.max()
        size = profit + np.abs(supply) @ flat + largest * len(dual.calls.row)
        return self.conclude(prices, profit + supply @ flat + ROUNDING_ERROR * size)
