"""The most weight that can be saved."""

from collections.abc import Iterator

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.core import Bound, Problem
from goldenhour.solvers.bounds.calls import list_calls
from goldenhour.solvers.bounds.dual import LagrangianDual, Prices
from goldenhour.solvers.bounds.layers import ways_to_price
from goldenhour.solvers.bounds.long_trips import has_long_trips, weight_lost
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.network import build_network, least_work, servable
from goldenhour.solvers.bounds.pooled import fleet_seconds, pooled_bound
from goldenhour.solvers.bounds.pricing import PriceSearch, shares_of
from goldenhour.solvers.bounds.teams import Teams, form_teams
from goldenhour.solvers.bounds.weights import heaviest_with_beds, prizes_of, round_down

# The trip that is just worth making is somewhat longer than the median.
_MARGINAL_TRIP = 1.5


def saved_bounds(problem: Problem, meter: Meter) -> Iterator[Bound]:
    people = problem.casualties
    worthwhile = servable(problem) & (people.weight > 0)
    yield Bound(heaviest_with_beds(problem, worthwhile, problem.casualty_count))

    network = build_network(problem, worthwhile, meter.control)
    deadline = people.deadline[network.people]
    wanted = worthwhile[network.people] & (network.done <= deadline)
    for work in least_work(problem, network):
        ready = problem.ambulances.available_at
        yield pooled_bound(problem, network.people[wanted], work[wanted], ready)
    if not wanted.any():
        return

    teams, weights = form_teams(problem), people.weight[network.people[wanted]]
    calls = list_calls(problem, network, teams, wanted, deadline)
    ways = ways_to_price(calls, teams.seats, direct=problem.travel.direct_is_quickest, timed=True)
    rate = weights.mean() / (_MARGINAL_TRIP * max(1, float(np.median(work[wanted]))))
    long_trips = has_long_trips(problem, network, wanted)
    for layers, share in shares_of(ways):
        if long_trips and layers is ways[-1]:
            most = weights.sum() - weight_lost(problem, network, wanted, meter)
            yield Bound(round_down(most, prizes_of(problem, weights)))
            return
        dual = LagrangianDual(problem, network, teams, calls, layers)
        _limit_seconds(problem, teams, dual)
        for value in _MostWeight(dual, weights.mean(), rate).bounds(meter, share):
            yield Bound(round_down(value, prizes_of(problem, weights)))


def _limit_seconds(problem: Problem, teams: Teams, dual: LagrangianDual) -> None:
    calls = dual.calls
    for team, seconds in enumerate(dual.supply.second):
        own = np.flatnonzero(calls.able[team])
        own = own[np.argsort(calls.deadline[own])]
        ready = problem.ambulances.available_at[teams.of == team]
        so_far = np.searchsorted(calls.band[own], np.arange(len(seconds)), "right")
        seconds[:] = np.append(0, fleet_seconds(calls.deadline[own], ready))[so_far]


class _MostWeight(PriceSearch):
    def __init__(self, dual: LagrangianDual, prize: float, rate: float) -> None:
        super().__init__(dual, prize, rate)
        self.scale.reward[:] = 0
        self._supply = dual.supply.flat()

    def supply_for(self, use: Floats) -> Floats:
        return self._supply

    def conclude(self, prices: Prices, worth: float) -> float:
        return worth
