"""The least cost, in weighted seconds, of reaching casualties after `reach_soft`.

It holds for plans that serve all of the `possible` rows but `left_out` of them.
"""

import numpy as np

from goldenhour.arrays import Bools, Floats
from goldenhour.core import Problem
from goldenhour.core.columns import NO_LIMIT
from goldenhour.solvers.bounds.finish import quick_finish
from goldenhour.solvers.bounds.graph import team_graph
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.network import LegNetwork, least_work
from goldenhour.solvers.bounds.teams import form_teams
from goldenhour.solvers.bounds.walk_dual import WalkDual, proof_tick
from goldenhour.solvers.bounds.weights import ROUNDING_ERROR

# Past these sizes, too few steps would fit into any budget.
_MOST_ARCS = 60_000
_MOST_NODES = 1000
# Walks are followed for this many times the least that the work could take.
_HORIZON = 2.5


def quick_lateness(problem: Problem, network: LegNetwork, possible: Bools, left_out: int) -> float:
    people, casualty = problem.casualties, network.people
    cost, soft = people.late_cost[casualty], people.reach_soft[casualty]
    alone = np.sort((np.maximum(0, network.reached - soft) * cost)[possible])
    costly, queued = _costly(problem, network, possible), 0.0
    # A cost is a sum of steps, each of which is paid by all who cost at least so much.
    levels = np.unique(cost[costly])
    for level, step in zip(levels, np.diff(levels, prepend=0), strict=True):
        rows = costly & (cost >= level)
        limits = np.sort(soft[rows])[left_out:]
        arrivals = _arrivals_in_turn(problem, network, rows)[: len(limits)]
        queued += step * np.maximum(0, arrivals - limits).sum()
    return float(max(alone[: len(alone) - left_out].sum(), queued)) * (1 - ROUNDING_ERROR)


def priced_lateness(
    problem: Problem,
    network: LegNetwork,
    possible: Bools,
    left_out: int,
    meter: Meter,
    share: float,
) -> float:
    """Search for prices within a share of the budget that is left. Large problems get 0."""
    people, costly = problem.casualties, _costly(problem, network, possible)
    if costly.sum() <= left_out or not network.complete or meter.is_spent():
        return 0
    hard = people.reach_hard[network.people]
    urgent = costly | (possible & (hard < NO_LIMIT))
    visited = urgent if problem.travel.direct_is_quickest else possible
    teams = form_teams(problem)
    seats = np.minimum(teams.seats, visited.sum())
    width = sum(each.which.shape[1] for each in (network.fetch, network.follow, network.carry))
    if (
        seats.max() * visited.sum() > _MOST_NODES
        or seats.sum() * visited.sum() * width > _MOST_ARCS
    ):
        return 0
    serves = teams.serves[:, people.crew[network.people]] & visited
    graphs = [
        team_graph(problem, network, np.flatnonzero(rows), np.flatnonzero(teams.of == team), most)
        for team, (rows, most) in enumerate(zip(serves, seats.tolist(), strict=True))
    ]
    finish = quick_finish(problem, network, urgent, int(urgent.sum()) - left_out)
    horizon = int(min(hard[urgent].max(), _HORIZON * finish))
    tick = proof_tick(horizon, sum(len(graph.arcs.head) for graph in graphs))
    # A trip that could round to no time would win its prize for ever.
    lasts = people.on_scene[network.people] + network.tail >= seats.max() * tick
    most_prize = np.where(urgent & lasts, _cost_of_missing(problem, network, horizon), 0)
    dual = WalkDual(problem, network, graphs, most_prize, left_out, horizon, tick)
    scale = np.full(len(urgent), people.late_cost[network.people[costly]].mean() * finish)
    return dual.prove(dual.best_prices(scale, meter, share))


def _cost_of_missing(problem: Problem, network: LegNetwork, horizon: int) -> Floats:
    """Return the least cost of coming for each row only after the horizon."""
    people, casualty = problem.casualties, network.people
    cost = (horizon - people.reach_soft[casualty]).clip(0) * people.late_cost[casualty]
    return np.where(people.reach_hard[casualty] <= horizon, np.inf, cost)


def _costly(problem: Problem, network: LegNetwork, possible: Bools) -> Bools:
    people = problem.casualties
    costly: Bools = (people.reach_soft < NO_LIMIT) & (people.late_cost > 0)
    return possible & costly[network.people]


def _arrivals_in_turn(problem: Problem, network: LegNetwork, rows: Bools) -> Floats:
    """Return the earliest second of the first arrival among these rows, the second, and so on.

    By each arrival, all who were reached before are done, except those who can still be aboard.
    """
    fleet = problem.ambulances
    able = fleet.serves[:, np.unique(problem.casualties.crew[network.people[rows]])].any(axis=1)
    ready, aboard = np.sort(fleet.available_at[able]), int(fleet.seats[able].sum())
    work = np.max([np.sort(each[rows]).cumsum() for each in least_work(problem, network)], axis=0)
    # With all of the fleet's seconds pooled, this much work can be done by each ready time.
    supplied = np.arange(1, len(ready) + 1) * ready - ready.cumsum()
    working = np.searchsorted(supplied, work, "right")
    done = np.where(work > 0, (work + ready.cumsum()[working - 1]) / working, 0)
    queued = np.append(np.zeros(min(aboard, len(done))), done)[: len(done)]
    arrivals: Floats = np.maximum(queued, np.sort(network.reached[rows]))
    return arrivals
