"""Puts lives, pins, promises, colours and time on one scale."""

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.core import Problem
from goldenhour.core.columns import NO_LIMIT, RED, YELLOW
from goldenhour.solvers.lns.state import COSTS, PEAKS, Record, Records, State
from goldenhour.solvers.lns.tuning import Tuning

# In typical trips. Under `makespan` and `triage` a promise only breaks ties.
_SERVING_PRIZE = 1e5
_CHANGED_ORDER_IN_TIME = 0.02
_CHANGED_ORDER_IN_LIVES = 0.1
# In typical trips, for a casualty who weighs as much as the mean of those left out.
_MARGINAL_PRIZE = 20.0
# Seconds. A longer one may stand for a missing road.
_LONGEST_TYPICAL_TRIP = 24 * 3600


def costs_of(problem: Problem, people: Records, tuning: Tuning) -> Record:
    costs = np.zeros(1, COSTS)[0]
    least = people["least"][people["wanted"] & (people["least"] < _LONGEST_TYPICAL_TRIP)]
    trip = costs["trip"] = max(1.0, least.mean()) if len(least) else 1.0
    if problem.objective.on_time_only:
        costs["busy"], costs["scale"] = 1, trip
        costs["changed_order"] = _CHANGED_ORDER_IN_LIVES * tuning.life * trip
        return costs
    costs["changed_order"] = _CHANGED_ORDER_IN_TIME * trip
    costs["softness"] = tuning.softness * trip
    costs["counts_time"] = True
    costs["counts_lateness"] = (people["reach_soft"] < NO_LIMIT).any()
    if problem.objective.last_completion:
        costs["peaks"] = costs["peak_weight"][0] = 1
    else:
        costs["peaks"] = PEAKS
        for peak in range(PEAKS):
            weights = problem.casualties.colour_weight[people["peak"] == peak]
            costs["peak_weight"][peak] = weights.max(initial=0)
    costs["busy"] = tuning.thrift * _finish_weight(costs) / max(1, problem.ambulance_count)
    return costs


def set_scale(state: State) -> None:
    """Work out what it costs if one route of the plan takes a typical trip longer.

    That depends on the user's weights and on how many are late, and the temperature must follow.
    """
    people, costs = state.people, state.costs
    if costs["counts_time"]:
        lateness = people["late_cost"][people["moment"] > people["reach_soft"]].sum()
        costs["scale"] = (
            costs["trip"] * (_finish_weight(costs) + lateness) / max(1, len(state.serves))
        )


def _finish_weight(costs: Record) -> float:
    """Where no finish counts, working time must still settle the ties."""
    return float(costs["peak_weight"].sum()) or 1.0


def set_prizes(problem: Problem, people: Records, costs: Record, tuning: Tuning) -> None:
    prize = np.full(len(people), _SERVING_PRIZE)
    weight = problem.casualties.weight
    if problem.objective.on_time_only and weight.any():
        people["share"] = weight / weight[weight > 0].mean()
        urgency = (people["colour"] == RED) + (people["colour"] == YELLOW) / 2
        prize = tuning.life * weight / weight[weight > 0].min() + tuning.red_bonus * urgency
    people["prize"] = costs["trip"] * (prize + people["pinned"] * (prize.sum() + 1))


def opening_prizes(state: State) -> Floats:
    """Return prizes under which the light give way, where heavier casualties are left out.

    At their full prizes they fill every scrap of time, and no room gathers for a heavier one.
    """
    people, waiting = state.people, state.unserved[: state.standing["unserved"]]
    weight, prizes = people["weight"], people["prize"].copy()
    if state.costs["counts_time"] or not weight[waiting].any() or not np.ptp(weight[state.cells]):
        return prizes
    share = weight / weight[waiting].mean()
    lowered = state.costs["trip"] * _MARGINAL_PRIZE * share * np.minimum(1, share) ** 2
    return np.where(people["pinned"], prizes, np.minimum(prizes, lowered))
