"""Patients who are in a hospital already: who of them may be moved, and until when."""

from dataclasses import replace

import numpy as np

from goldenhour.arrays import Bools
from goldenhour.core.columns import NO_STAYS, Inbound, joined, rows_of
from goldenhour.core.objectives.base import DECIMALS, Bound, Service
from goldenhour.core.problem import Problem
from goldenhour.core.service import care_of_all, service_with_care


def fetched_too_late(problem: Problem, service: Service) -> Bools:
    """Return who of the served is fetched from a hospital once it would have given them a bay."""
    late = np.zeros(problem.casualty_count, np.bool_)
    reached, hospital = np.zeros((2, problem.casualty_count))
    reached[service.casualty], hospital[service.casualty] = service.reached, service.hospital
    stays = problem.stays
    moved = stays.rows(stays.until_care & (hospital[stays.casualty] != stays.hospital))
    if len(moved.casualty):
        # With no treatment they have their turn in the queue, and delay nobody.
        patients = rows_of(problem.casualties, moved.casualty)
        waiting = Inbound(patients._replace(treatment=0 * patients.treatment), *moved[1:3])
        if others := problem.inbound:
            times = (np.append(*pair) for pair in zip(others[1:], waiting[1:], strict=True))
            waiting = Inbound(joined(others.patients, waiting.patients), *times)
        columns = service.casualty, service.hospital, service.done
        turns = care_of_all(replace(problem, inbound=waiting), *columns)[-len(moved.casualty) :]
        late[moved.casualty] = reached[moved.casualty] >= turns
    return late[service.casualty]


def without_stays(problem: Problem) -> Problem:
    """Return the problem in which those who may stay hold no bay, and count for nothing."""
    if not len(problem.stays.casualty):
        return problem
    people = problem.casualties
    weight = people.weight.copy()
    weight[problem.stays.casualty] = 0
    return replace(problem, casualties=people._replace(weight=weight), stays=NO_STAYS)


def with_room_for_stays(problem: Problem, bound: Bound) -> Bound:
    """Return a bound on the problem, given one on `without_stays` of it."""
    who, hospital, since, movable, _ = problem.stays
    if not len(who):
        return bound
    ready = np.maximum(since, problem.hospitals.ready_at[hospital])
    soonest = np.where(movable, problem.casualties.reported_at[who], ready)
    best = service_with_care(problem, who, hospital, since, since, soonest)
    best = best._replace(share=np.where(movable, 1, best.share), chance=best.chance.clip(min=0))
    value = problem.objective.value(problem.casualties, best)
    if problem.objective.maximises:
        return Bound(round(bound.value + value, DECIMALS))
    return Bound(round(max(bound.value, value), DECIMALS), bound.served + len(who))
