"""The most weight that can be saved where time ends a trip, and seats hardly ever do."""

import numpy as np

from goldenhour.arrays import Bools
from goldenhour.core import Problem
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.bounds.graph import TeamGraph, team_graph
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.network import LegNetwork
from goldenhour.solvers.bounds.teams import form_teams
from goldenhour.solvers.bounds.walk_dual import WalkDual, proof_tick

# Past this, too few steps would fit into any budget.
_MOST_ROWS = 250
_LEAST_SHARE_PRICED = 0.9


def has_long_trips(problem: Problem, network: LegNetwork, wanted: Bools) -> bool:
    """Whether `weight_lost` holds for this problem, and is likely to be the tighter bound."""
    return bool(
        problem.long_trips
        and problem.travel.direct_is_quickest
        and len(wanted) <= _MOST_ROWS
        and network.complete
        and problem.casualties.deadline[network.people[wanted]].max() < NO_LIMIT
        and _clock(problem, network, wanted)[2][wanted].mean() >= _LEAST_SHARE_PRICED
    )


def _clock(problem: Problem, network: LegNetwork, wanted: Bools) -> tuple[int, int, Bools]:
    """Return the horizon, the tick, and the rows whose legs all last a tick."""
    people, casualty = problem.casualties, network.people
    horizon = int(people.deadline[casualty[wanted]].max())
    tick = proof_tick(horizon, len(form_teams(problem).seats) * int(wanted.sum()) ** 2)
    onward = network.follow.least() + people.on_scene[casualty[wanted]].min()
    return horizon, tick, np.minimum(onward, network.work + network.tail) >= tick


def weight_lost(problem: Problem, network: LegNetwork, wanted: Bools, meter: Meter) -> float:
    """Return a weight of the wanted rows that no plan saves, even with seats for everyone."""
    people, casualty, teams = problem.casualties, network.people, form_teams(problem)
    # A leg that rounds to no time could be driven for ever, so its casualty counts as saved.
    horizon, tick, lasts = _clock(problem, network, wanted)
    serves = teams.serves[:, people.crew[casualty]] & wanted & lasts

    def graph_of(team: int) -> TeamGraph:
        fleet = np.flatnonzero(teams.of == team)
        found = team_graph(problem, network, np.flatnonzero(serves[team]), fleet, None)
        graph, latest = found.graph, people.deadline[casualty] - network.work - network.tail
        hard = np.where(graph.row == NOBODY, NO_LIMIT, np.minimum(graph.hard, latest[graph.row]))
        return found._replace(graph=graph._replace(hard=hard, late_cost=0 * graph.late_cost))

    graphs = [graph_of(team) for team in range(len(teams.seats))]
    weights = people.weight[casualty] * (wanted & lasts)
    dual = WalkDual(problem, network, graphs, weights, 0, horizon, tick)
    return dual.prove(dual.best_prices(weights, meter, 1))
