"""The earliest moment by which so many of some casualties can have been served."""

import math
from collections.abc import Iterator

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core import Problem
from goldenhour.core.columns import NO_LIMIT
from goldenhour.solvers.bounds.calls import list_calls
from goldenhour.solvers.bounds.dual import LagrangianDual, Prices
from goldenhour.solvers.bounds.layers import ways_to_price
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.network import LegNetwork, least_work
from goldenhour.solvers.bounds.pricing import PriceSearch, shares_of
from goldenhour.solvers.bounds.teams import Teams, form_teams
from goldenhour.solvers.bounds.weights import ROUNDING_ERROR

# A real trip, which must find a bed and an ambulance, takes several times the least work.
_REAL_WORK = 4


def quick_finish(problem: Problem, network: LegNetwork, wanted: Bools, count: int) -> int:
    """Return a second before which `count` of the wanted rows cannot be done."""
    if count <= 0:
        return 0
    fleet = problem.ambulances
    able = fleet.serves[:, np.unique(problem.casualties.crew[network.people[wanted]])].any(axis=1)
    work = max(np.sort(each[wanted])[:count].sum() for each in least_work(problem, network))
    pooled = _time_to_supply(work, fleet.available_at, able.astype(float))
    return max(_whole_seconds(pooled), int(np.sort(network.done[wanted])[count - 1]))


def priced_finishes(
    problem: Problem, network: LegNetwork, wanted: Bools, count: int, meter: Meter, share: float
) -> Iterator[int]:
    """Yield more such seconds, within a share of the budget that is left."""
    if count <= 0 or meter.is_spent():
        return
    teams = form_teams(problem)
    calls = list_calls(problem, network, teams, wanted, np.full(len(wanted), NO_LIMIT))
    ways = ways_to_price(calls, teams.seats, direct=problem.travel.direct_is_quickest, timed=False)
    work = np.sort(least_work(problem, network)[-1][wanted])[:count]
    for layers, part in shares_of(ways):
        dual = LagrangianDual(problem, network, teams, calls, layers)
        dual.supply.reward[:] = -count
        pricing = _EarliestFinish(dual, teams, problem.ambulances.available_at, work)
        yield from map(_whole_seconds, pricing.bounds(meter, share * part))


class _EarliestFinish(PriceSearch):
    """Prices are in seconds. The fleet's time is whatever it takes to pay for the work."""

    def __init__(self, dual: LagrangianDual, teams: Teams, ready: Ints, work: Ints) -> None:
        super().__init__(dual, _REAL_WORK * max(1.0, work.mean()), 1.0)
        self._team, self._ready = teams.of, ready
        self.prices.reward[:] = self.scale.reward[:] = _REAL_WORK * max(1, work.max())
        self._flat_supply = dual.supply.flat()
        self._supply = dual.supply.shaped(self._flat_supply)

    def supply_for(self, use: Floats) -> Floats:
        rates = self.prices.second[:, 0]
        # The seconds are the first of the flat prices.
        spent = float(rates @ use[: len(rates)])
        finish = _time_to_supply(spent, self._ready, rates[self._team])
        self._supply.second[:, 0] = np.bincount(self._team, np.maximum(0, finish - self._ready))
        return self._flat_supply

    def step(self, among: Ints, progress: float) -> None:
        super().step(among, progress)
        # Scaling all prices alike changes no bound, so nothing else would hold their level.
        rates = self.prices.second
        rates[:] = rates / mean if (mean := rates[self._team].mean()) else 1

    def conclude(self, prices: Prices, worth: float) -> float:
        return _time_to_supply(-worth, self._ready, prices.second[self._team, 0])


def _time_to_supply(worth: float, ready: Ints, rates: Floats) -> float:
    """Return when ambulances that each earn a rate from their ready time have earned so much."""
    earning = np.flatnonzero(rates > 0)
    if worth <= 0 or not len(earning):
        return 0
    order = earning[np.argsort(ready[earning], kind="stable")]
    return float(((worth + np.cumsum((rates * ready)[order])) / np.cumsum(rates[order])).min())


def _whole_seconds(seconds: float) -> int:
    return math.ceil(seconds * (1 - ROUNDING_ERROR))
