"""The optimum of a tiny problem, found by trying every plan.

It takes about 0.02 s for 4 casualties, 2 hospitals and 2 ambulances, and ten times as long for
each casualty more.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from goldenhour.core import Routes, Rule, Score, breaches, judge, replay, visits_of
from goldenhour.core.columns import COLOURS, GREEN, NOBODY, Ambulances

# Two routes must be seen together to tell whether these are kept.
SHARED_RULES = (Rule.SERVED_TWICE, Rule.NO_BED)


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


def optimum(problem, *, stepping_stones=True, pins=True):
    """Return a plan with the most pins kept and then the best value. Further ties fall anyhow.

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

    counted, value = _values(problem, plans)
    pins_kept = (counted & problem.casualties.pinned).sum(axis=1) * pins
    keys = (value,) if problem.objective == "saved" else (-value, counted.sum(axis=1))
    best = np.lexsort((*keys, pins_kept, _within_beds(problem, plans)))[-1]
    routes = Routes.from_lists([each[n] for each, n in zip(options, chosen[best], strict=True)])
    score = judge(problem, routes)
    assert score is not None and abs(score.value - value[best]) < 1e-5
    return Optimum(routes, score)


def holds(bound, score):
    """Return whether a bound is true of a plan with this score."""
    if score.objective == "saved":
        return score.value <= bound.value + 1e-6
    return (-score.served, score.value) >= (-bound.served, bound.value - 1e-6)


def _nothing(problem, rows=1):
    return Outcomes(*np.zeros((4, rows, problem.casualty_count), np.int64))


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

    valid = np.ones(len(sequences), bool)
    faults = [stop for rule, stop in breaches(copied, routes, timeline) if rule not in SHARED_RULES]
    valid[drivers[faults]] = False
    if problem.objective == "saved" and not stepping_stones:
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


def _within_beds(problem, plans):
    within = np.ones(len(plans.served), bool)
    wards = problem.casualties.colour[:, None] == np.arange(len(COLOURS))
    for hospital in range(problem.hospital_count):
        admitted = (plans.hospital == hospital + 1).astype(int)
        within &= admitted.sum(axis=1) <= problem.hospitals.beds[hospital]
        within &= (admitted @ wards <= problem.hospitals.colour_beds[hospital]).all(axis=1)
    return within


def _values(problem, plans):
    """Return who counts in each plan, and its value."""
    people, served = problem.casualties, plans.served > 0
    if problem.objective == "saved":
        saved = served & (plans.done <= people.deadline)
        return saved, (saved @ people.weight).round(6)
    if problem.objective == "makespan":
        return served, plans.done.max(axis=1, initial=0) / 60
    weighted = plans.done * people.colour_weight
    last = sum(weighted[:, people.colour == c].max(axis=1, initial=0) for c in range(GREEN + 1))
    overdue = np.maximum(0, plans.reached - people.reach_soft) * served
    return served, (last + overdue @ people.late_cost) / 60
