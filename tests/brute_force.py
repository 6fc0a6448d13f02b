"""The optimum of a tiny problem, found by trying every plan.

It takes about 0.02 s for 4 casualties, 2 hospitals and 2 ambulances, and ten times as long for
each casualty more.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from goldenhour.core import Routes, Rule, Score, breaches, judge, replay, service_of, visits_of
from goldenhour.core.columns import COLOURS, GREEN, NOBODY, RED, URGENCY, Ambulances
from goldenhour.core.survival import chance_at

# Two routes must be seen together to tell whether these are kept.
SHARED_RULES = (Rule.SERVED_TWICE, Rule.NO_BED, Rule.CARE_HAS_BEGUN)


class Optimum(NamedTuple):
    routes: Routes
    score: Score


class Outcomes(NamedTuple):
    """[route or plan, casualty], with 0 for a casualty who is not in it."""

    served: np.ndarray
    reached: np.ndarray
    done: np.ndarray
    hospital: np.ndarray
    """Counted from 1."""
    driving: np.ndarray
    """The drive to them, and for the last of a load the drive to the hospital."""


def optimum(problem, *, stepping_stones=True, pins=True):
    """Return the plan that ranks highest.

    Without `stepping_stones`, plans under `saved` hold only those on time and at stake, as the
    answers of solvers do. Without `pins`, the value alone counts, as it does for a bound.
    """
    chosen, plans, options = np.zeros((1, 0), int), _nothing(problem), []
    for ambulance in range(problem.ambulance_count):
        routes, outcomes = _valid_routes(problem, ambulance, stepping_stones)
        old, new = _disjoint_pairs(plans.served, outcomes.served)
        plans = Outcomes(*(a[old] + b[new] for a, b in zip(plans, outcomes, strict=True)))
        chosen = np.column_stack([chosen[old], new])
        options.append(routes)

    best = None
    hopes = _ranks_without_queues(problem, _with_stays(problem, plans))[
        :, _within_beds(problem, plans)
    ]
    chosen, first = chosen[_within_beds(problem, plans)], 0 if pins else 1
    # A queue only delays, so no plan ranks above its hope.
    for plan in np.lexsort(hopes[first:][::-1])[::-1]:
        if best and tuple(hopes[first:, plan]) <= best.score.rank[first:]:
            break
        routes = Routes.from_lists([each[n] for each, n in zip(options, chosen[plan], strict=True)])
        score = judge(problem, routes)
        if score is None:  # A transfer comes too late, given who else is in the queue.
            assert problem.stays.until_care.any()
            continue
        assert score.rank <= tuple(hopes[:, plan] + 1e-5)
        if not stepping_stones and not _all_count(problem, routes):
            continue
        if not best or score.rank[first:] > best.score.rank[first:]:
            best = Optimum(routes, score)
    return best


def best_of_all(problem):
    """Return the highest score, by judging every plan. Unlike `optimum`, it knows live problems."""
    plans = [[]]
    for ambulance in range(problem.ambulance_count):
        routes, _ = _valid_routes(problem, ambulance, stepping_stones=True)
        plans = [
            [*plan, route]
            for plan in plans
            for route in routes
            if not any(stop >= 0 and stop in other for other in plan for stop in route)
        ]
    scores = (judge(problem, Routes.from_lists(plan)) for plan in plans)
    return max(filter(None, scores), key=lambda score: score.rank)


def _all_count(problem, routes):
    on_time = service_of(problem, routes).on_time[: len(routes.served())]
    return not problem.objective.on_time_only or on_time.all()


def holds(bound, score):
    """Return whether a bound is true of a plan with this score."""
    if score.objective.maximises:
        return score.value <= bound.value + 1e-6
    return (-score.served, score.value) >= (-bound.served, bound.value - 1e-6)


def _nothing(problem, rows=1):
    return Outcomes(*np.zeros((5, rows, problem.casualty_count), np.int64))


def _sequences(problem, seats, route=(), aboard=0):
    """Yield every order of stops that ends with the ambulance empty."""
    if not aboard:
        yield route
    else:
        for hospital in range(problem.hospital_count):
            yield from _sequences(problem, seats, (*route, ~hospital))
    for casualty, carried in enumerate(problem.casualties.transport.tolist()):
        if casualty not in route and (aboard < seats if carried else not aboard):
            yield from _sequences(problem, seats, (*route, casualty), aboard + carried)


def _valid_routes(problem, ambulance, stepping_stones):
    """Replay all of an ambulance's routes at once, each on a copy of it."""
    sequences = list(_sequences(problem, int(problem.ambulances.seats[ambulance])))
    copies = np.full(len(sequences), ambulance)
    fleet = Ambulances._make(column[copies] for column in problem.ambulances)
    copied, routes = replace(problem, ambulances=fleet), Routes.from_lists(sequences)
    timeline, visits, drivers = replay(copied, routes), visits_of(copied, routes), routes.drivers()

    outcomes = _nothing(problem, len(sequences))
    cell = (drivers[visits.stop], visits.casualty)
    outcomes.served[cell] = 1
    outcomes.reached[cell] = timeline.arrive[visits.stop]
    outcomes.done[cell] = timeline.depart[visits.last_stop]
    outcomes.hospital[cell] = np.maximum(NOBODY, ~routes.stops[visits.last_stop]) + 1
    onward = timeline.drive[visits.last_stop] * (visits.last_stop == visits.stop + 1)
    outcomes.driving[cell] = timeline.drive[visits.stop] + onward

    valid = np.ones(len(sequences), bool)
    faults = [stop for rule, stop in breaches(copied, routes, timeline) if rule not in SHARED_RULES]
    valid[drivers[faults]] = False
    if problem.objective.on_time_only and not stepping_stones:
        useful = problem.at_stake & (outcomes.done <= problem.casualties.deadline)
        valid &= (useful | (outcomes.served == 0)).all(axis=1)
    kept = np.flatnonzero(valid)
    return [sequences[n] for n in kept], Outcomes(*(table[kept] for table in outcomes))


def _disjoint_pairs(left, right):
    bits = 1 << np.arange(left.shape[1])
    left, right = left @ bits, right @ bits
    grids = [
        np.meshgrid(np.flatnonzero(left == mask), np.flatnonzero(right & mask == 0))
        for mask in np.unique(left)
    ]
    return (np.concatenate([grid[side].ravel() for grid in grids]) for side in (0, 1))


def _with_stays(problem, plans):
    plans = Outcomes(*(table.copy() for table in plans))
    for who, hospital, joined in zip(*problem.stays[:3], strict=True):
        left = plans.served[:, who] == 0
        plans.served[left, who], plans.hospital[left, who] = 1, hospital + 1
        plans.reached[left, who] = plans.done[left, who] = joined
    return plans


def _within_beds(problem, plans):
    within = np.ones(len(plans.served), bool)
    wards = problem.casualties.colour[:, None] == np.arange(len(COLOURS))
    for hospital in range(problem.hospital_count):
        admitted = (plans.hospital == hospital + 1).astype(int)
        within &= admitted.sum(axis=1) <= problem.hospitals.beds[hospital]
        within &= (admitted @ wards <= problem.hospitals.colour_beds[hospital]).all(axis=1)
    return within


def _ranks_without_queues(problem, plans):
    """Return [term of Score.rank, plan], as if care started at the handover."""
    people, served, name = problem.casualties, plans.served > 0, problem.objective.name
    on_time = served & (plans.done <= people.deadline)
    everywhere = np.vstack(
        [
            np.ones(people.care.max(initial=0) + 1),
            problem.hospitals.share[:, : people.care.max(initial=0) + 1],
        ]
    )
    worth = people.weight * everywhere[plans.hospital, people.care]
    count = served.sum(axis=1)
    if name == "saved":
        reds = (on_time & (people.colour == RED)).sum(axis=1)
        terms = [(worth * on_time).sum(axis=1).round(6), reds, count]
    elif name == "survivors":
        who = np.tile(np.arange(problem.casualty_count), len(served))
        chance = chance_at(problem.curves, people, who, plans.done.ravel()).reshape(served.shape)
        terms = [(worth * chance * served).sum(axis=1).round(6), count]
    elif name == "makespan":
        terms = [count, -(plans.done.max(axis=1, initial=0) / 60).round(6)]
    else:
        weighted = plans.done * people.colour_weight
        last = sum(weighted[:, people.colour == c].max(axis=1, initial=0) for c in range(GREEN + 1))
        overdue = np.maximum(0, plans.reached - people.reach_soft) * served
        terms = [count, -((last + overdue @ people.late_cost) / 60).round(6)]
    pins_kept = ((on_time if name == "saved" else served) & people.pinned).sum(axis=1)
    waiting = ((plans.done - people.reported_at) * served) @ URGENCY[people.colour]
    return np.array([pins_kept, *terms, -waiting, -plans.driving.sum(axis=1)], float)
