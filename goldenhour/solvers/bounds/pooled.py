"""The fleet as one machine, whose time is that of all the ambulances together."""

import heapq
import math

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core import Bound, Problem
from goldenhour.solvers.bounds.weights import heaviest_with_beds, prizes_of, round_down


def pooled_bound(problem: Problem, candidates: Ints, work: Ints, ready: Ints) -> Bound:
    """Bound the weight saved.

    `candidates` are all who could be on time, `work` the least seconds that each costs an
    ambulance before their deadline, and `ready` the second from which each ambulance can work.
    """
    order = np.argsort(problem.casualties.deadline[candidates], kind="stable")
    candidates, work = candidates[order], work[order]
    weights = problem.casualties.weight[candidates]
    capacity = fleet_seconds(problem.casualties.deadline[candidates], ready)
    among = np.zeros(problem.casualty_count, np.bool_)
    among[candidates] = True
    value = heaviest_with_beds(problem, among, moore_hodgson(work, capacity))
    if len(np.unique(weights)) > 1:
        value = min(value, _most_weight_in_fractions(work, capacity, weights))
    return Bound(round_down(value, prizes_of(problem, weights)))


def fleet_seconds(deadlines: Ints, ready: Ints) -> Ints:
    """Return, for rising deadlines, the most work that can go to the jobs up to each.

    Each ambulance ends on a job of its own, so at best they work until the last few deadlines.
    """
    ready, jobs = np.sort(ready), np.arange(len(deadlines))
    # The nth ambulance to be ready is paired with the nth deadline from the end.
    first_useful = np.searchsorted(deadlines, ready, "right") + np.arange(len(ready))
    working = np.searchsorted(first_useful, jobs, "right")
    due, begun = (np.concatenate([[0], np.cumsum(times)]) for times in (deadlines, ready))
    seconds: Ints = due[jobs + 1] - due[jobs + 1 - working] - begun[working]
    return seconds


def moore_hodgson(work: Ints, capacity: Ints) -> int:
    """Return the most jobs that one machine can finish, each within its own rising capacity."""
    longest_first: list[int] = []
    load = 0
    for seconds, limit in zip(work.tolist(), capacity.tolist(), strict=True):
        heapq.heappush(longest_first, -seconds)
        load += seconds
        if load > limit:
            load += heapq.heappop(longest_first)
    return len(longest_first)


def _most_weight_in_fractions(work: Ints, capacity: Ints, weights: Floats) -> float:
    """Moore and Hodgson's rule with weights, which is optimal once jobs may be split."""
    poorest_first: list[tuple[float, int]] = []
    load, lost = 0, []
    for seconds, limit, weight in zip(
        work.tolist(), capacity.tolist(), weights.tolist(), strict=True
    ):
        if seconds:
            heapq.heappush(poorest_first, (weight / seconds, seconds))
            load += seconds
        while load > limit:
            rate, held = heapq.heappop(poorest_first)
            cut = min(held, load - limit)
            load -= cut
            lost.append(rate * cut)
            if cut < held:
                heapq.heappush(poorest_first, (rate, held - cut))
    return math.fsum(weights.tolist()) - math.fsum(lost)
