"""The least value of the objective `triage`: its finishing times and its lateness, apart."""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from goldenhour.arrays import Bools
from goldenhour.core import Problem
from goldenhour.core.columns import GREEN, RED, YELLOW
from goldenhour.solvers.bounds.finish import priced_finishes, quick_finish
from goldenhour.solvers.bounds.lateness import priced_lateness, quick_lateness
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.network import LegNetwork

_LATENESS_SHARE = 0.6
_Group = frozenset[int]


def triage_costs(
    problem: Problem, network: LegNetwork, possible: Bools, served: int, meter: Meter
) -> Iterator[float]:
    """Yield weighted seconds that no plan beats which serves so many of the possible rows."""
    people, left_out = problem.casualties, int(possible.sum()) - served
    colour, weight = people.colour[network.people], people.colour_weight[network.people]
    rows = {each: possible & (colour == each) for each in (RED, YELLOW, GREEN)}
    weights = {each: float(weight[own].min()) for each, own in rows.items() if own.any()}
    members = {
        frozenset(group): possible & np.isin(colour, group)
        for size in range(1, len(weights) + 1)
        for group in combinations(weights, size)
    }
    counts = {group: int(own.sum()) - left_out for group, own in members.items()}
    finish = {g: quick_finish(problem, network, members[g], counts[g]) for g in members}
    lateness = quick_lateness(problem, network, possible, left_out)
    yield _least_blend(weights, finish) + lateness

    priced = priced_lateness(problem, network, possible, left_out, meter, _LATENESS_SHARE)
    lateness = max(lateness, priced)
    yield _least_blend(weights, finish) + lateness

    for done, (group, own) in enumerate(members.items()):
        share = 1 / (len(members) - done)
        found = priced_finishes(problem, network, own, counts[group], meter, share)
        finish[group] = max([finish[group], *found])
        yield _least_blend(weights, finish) + lateness


def _least_blend(weights: dict[int, float], finish: dict[_Group, int]) -> float:
    """In whatever order the colours finish, each finishes no sooner than all up to it can."""

    def earliest(colours: _Group) -> int:
        return max(seconds for group, seconds in finish.items() if group <= colours)

    return min(
        sum(weights[each] * earliest(frozenset(order[: n + 1])) for n, each in enumerate(order))
        for order in permutations(weights)
    )
