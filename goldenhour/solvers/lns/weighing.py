"""Puts lives, pins, orders and time on one scale of costs."""

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.core import Problem
from goldenhour.core.columns import NO_LIMIT, NOBODY, RED
from goldenhour.solvers.lns.costs import mean_cost_of_delay
from goldenhour.solvers.lns.state import COSTS, PEAKS, Record, Records, State
from goldenhour.solvers.lns.tuning import Tuning

# In typical trips.
_SERVING_PRIZE = 1e5
_SECONDS_IN_A_MILLIONTH = 60e-6
# With no more casualties than this, the search can afford to weigh making an ordered patient late.
_FEW_FOR_SOFT_DEADLINES = 60
# In typical trips, for a casualty who weighs as much as the mean of those left out.
_MARGINAL_PRIZE = 20.0
# When ties are settled: what each term of the rank counts for, beside its neighbour.
_NEXT_TERM = 100.0
_WAITING_BESIDE_TIME = 1e-6
_DRIVING_BESIDE_WAITING = 1e-3
_NEIGHBOUR = 4
# At a site the hop is next to nothing, and no prize would then pay for the drive out to it.
_MOST_HOPS = 6
# A trip that is longer than both of these may stand for a missing road.
_A_DAY = 24 * 3600
_FAR_BEYOND_TYPICAL = 20


def counts_care(problem: Problem, everyone: bool) -> bool:
    """Whether what a casualty is worth depends on where and when their care starts."""
    objective = problem.objective
    soft = problem.casualty_count <= _FEW_FOR_SOFT_DEADLINES and problem.kept_if_late.any()
    by_deadline_alone = objective.on_time_only and not (problem.fallback or everyone or soft)
    return problem.queues or (objective.maximises and not by_deadline_alone)


def costs_of(problem: Problem, people: Records, tuning: Tuning, everyone: bool) -> Record:
    costs = np.zeros(1, COSTS)[0]
    trip = costs["trip"] = _typical_trip(people)
    if tuning.long_trips and people["wanted"].sum() > _NEIGHBOUR:
        trip = costs["trip"] = min(trip, max(_typical_hop(problem), trip / _MOST_HOPS))
    objective = problem.objective
    costs["mixed_fleet"], costs["has_queues"] = problem.mixed_fleet, problem.queues
    costs["has_transfers"], costs["has_shifts"] = problem.stays.until_care.any(), problem.shifts
    costs["counts_reds"] = objective.on_time_only
    costs["counts_care"] = counts_care(problem, everyone)
    if objective.maximises:
        costs["busy"] = 1 if objective.on_time_only else tuning.thrift * tuning.life
        costs["scale"] = trip
        return costs
    costs["changed_order"] = _SECONDS_IN_A_MILLIONTH
    costs["softness"] = tuning.softness * trip
    costs["counts_time"] = costs["counts_delay"] = True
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


def _typical_trip(people: Records) -> float:
    least = people["least"][people["wanted"] & (people["least"] < NO_LIMIT)]
    if len(least):
        least = least[least <= max(_A_DAY, _FAR_BEYOND_TYPICAL * np.quantile(least, 0.25))]
    return max(1.0, least.mean()) if len(least) else 1.0


def _typical_hop(problem: Problem) -> float:
    """Return what one more stop adds to a long trip: the work there, and the way from near by."""
    between = problem.legs.reach[:, problem.hospital_count + problem.ambulance_count :]
    drive = np.median(np.partition(between, _NEIGHBOUR, axis=1)[:, _NEIGHBOUR])
    people = problem.casualties
    work = (people.on_scene + people.handover).sum() / max(1, problem.casualty_count)
    return max(1.0, float(drive + work))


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
    elif not costs["counts_reds"]:
        costs["scale"] = max(costs["trip"], mean_cost_of_delay(state, int(costs["trip"])))


def _finish_weight(costs: Record) -> float:
    """Where no finish counts, working time must still settle the ties."""
    return float(costs["peak_weight"].sum()) or 1.0


def weigh_value(state: State, tuning: Tuning) -> None:
    """Set the prizes for the search after the objective's value."""
    trip = state.costs["trip"]
    if state.costs["counts_time"]:
        _set_prizes(state, life=0.0, red=0.0, serving=_SERVING_PRIZE * trip)
    else:
        life, share = tuning.life * trip, state.people["share"]
        if (weight := state.people["weight"]).any():
            share[:] = weight / weight[weight > 0].mean()
            life *= share[weight > 0].min() if tuning.long_trips else 1
        _set_prizes(state, life=life, red=tuning.red_bonus * trip, serving=0.0)


def _set_prizes(state: State, *, life: float, red: float, serving: float) -> None:
    """`life` is the prize for the lightest casualty, and `red` what a red on time earns besides."""
    people, patients = state.people, state.patients
    per_weight = life / people["weight"][people["weight"] > 0].min(initial=np.inf)
    red *= state.costs["counts_reds"]
    prize = per_weight * people["weight"] + red * (people["colour"] == RED) + serving
    pin = prize.sum() + state.costs["trip"]
    prize[people["may_stay"]] = 0
    people["prize"] = np.maximum(prize, 1e-9) + pin * people["pinned"]
    people["prize"] += pin * (1 + people["pinned"].sum()) * people["aboard"]
    if life:
        state.costs["changed_order"] = per_weight or life / 1e6
    patients["stake"] = per_weight * patients["weight"]
    patients["late_cost"] = red * patients["counts_as_red"] + pin * patients["counts_as_pin"]


def weigh_ties(state: State) -> None:
    """Set the costs and prizes so that each term of the rank outweighs the next."""
    people, costs, fleet = state.people, state.costs, max(1, len(state.serves))
    urgency = max(1.0, people["urgency"][people["route"] != NOBODY].sum() / fleet)
    unit = _WAITING_BESIDE_TIME * _finish_weight(costs) if costs["counts_time"] else 1.0
    costs["counts_delay"], costs["slack"], costs["softness"] = True, 0, 1
    costs["waiting"], costs["scale"] = unit / urgency, unit * costs["trip"]
    costs["busy"] = _DRIVING_BESIDE_WAITING * costs["waiting"]
    state.sites["price"] = 0
    term = _NEXT_TERM * unit * _typical_trip(people)
    if not costs["counts_time"]:
        _set_prizes(state, life=_NEXT_TERM**3 * term, red=_NEXT_TERM * term, serving=term)


def opening_prizes(state: State) -> Floats:
    """Return prizes under which the light give way, where heavier casualties are left out.

    At their full prizes they fill every scrap of time, and no room gathers for a heavier one.
    """
    people, waiting = state.people, state.unserved[: state.standing["unserved"]]
    weight, prizes = people["weight"], people["prize"].copy()
    fixed = state.costs["counts_time"] or state.costs["counts_care"] or state.tuning["long_trips"]
    if fixed or not weight[waiting].any() or not np.ptp(weight[state.cells]):
        return prizes
    share = weight / weight[waiting].mean()
    lowered = state.costs["trip"] * _MARGINAL_PRIZE * share * np.minimum(1, share) ** 2
    return np.where(people["pinned"] | people["aboard"], prizes, np.minimum(prizes, lowered))
