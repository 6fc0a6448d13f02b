"""Keeps crews' next missions as they were, wherever a change would save nobody."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core import OBJECTIVES, Problem, Routes, Score, judge, score, visits_of
from goldenhour.core.admissions import beds_taken
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.planning.repair import repair

MeritOf: TypeAlias = Callable[[Routes, Score], tuple[float, ...]]
"""What routes with this score are worth to the whole incident. Greater is better."""


def steadied(problem: Problem, told: Routes, found: Routes, merit_of: MeritOf) -> Routes:
    """Return the routes `found`, less the changes to next missions that gain nothing.

    The result is never worth less than `told`.
    """
    if merit_of(found, score(problem, found)) < merit_of(told, score(problem, told)):
        return told
    found = _with_hospitals_kept(problem, told, found, merit_of)
    changed = (_next_missions(problem, told) != _next_missions(problem, found)).any(axis=0)
    group = _exchange_groups(problem, told, found)
    merit = merit_of(found, score(problem, found))
    for number in np.unique(group[changed]).tolist():
        undone = _mixed(told, found, group == number)
        if (verdict := judge(problem, undone)) and (worth := merit_of(undone, verdict)) >= merit:
            found, merit = undone, worth
    return found


def with_tails(
    problem: Problem, routes: Routes, told: Routes, *, late: bool, whole: bool
) -> Routes:
    """Put back, at the ends of the routes, the trips told earlier for those whom they leave out.

    Unless `whole`, only the next mission of an ambulance that has no other is put back.
    """
    left_out = np.ones(problem.casualty_count, np.bool_)
    left_out[routes.served()] = False
    left_out &= late | (problem.casualties.deadline >= NO_LIMIT)
    kept = (told.stops < 0) | np.append(left_out, False)[np.maximum(told.stops, NOBODY)]
    if not whole:
        idle = np.diff(routes.offsets) == 0
        kept &= idle[told.drivers()] & _in_first_trip(problem, told)
    taken, hospitals = beds_taken(problem, routes), problem.hospitals
    left = hospitals._replace(
        beds=hospitals.beds - taken.sum(axis=1), colour_beds=hospitals.colour_beds - taken
    )
    # Under makespan a repair keeps the late.
    tails = repair(
        replace(problem, objective=OBJECTIVES["makespan"], hospitals=left), told.keep(kept)
    )
    joined = _joined(routes, tails)
    found = judge(problem, joined)
    # In a queue, those at the ends can still delay the others.
    return joined if found and found.merit >= score(problem, routes).merit else routes


def first_trip_ends(problem: Problem, routes: Routes) -> Ints:
    """Return the position of the last stop of each ambulance's first trip, or NOBODY."""
    visits, ends = visits_of(problem, routes), np.full(problem.ambulance_count, NOBODY)
    drivers, first = np.unique(routes.drivers()[visits.stop], return_index=True)
    ends[drivers] = visits.last_stop[first]
    return ends


def _in_first_trip(problem: Problem, routes: Routes) -> Bools:
    return np.arange(len(routes.stops)) <= first_trip_ends(problem, routes)[routes.drivers()]


def _next_missions(problem: Problem, routes: Routes) -> Ints:
    """Return rows that tell first trips apart: the first stop, the last, and their sum."""
    ends, stops = first_trip_ends(problem, routes), np.append(routes.stops, 0)
    starts, total = routes.offsets[:-1], np.cumsum(stops)
    rows = [stops[starts] + 1, stops[ends], total[ends] - total[starts]]
    return np.where(ends == NOBODY, 0, rows)


def _with_hospitals_kept(
    problem: Problem, told: Routes, found: Routes, merit_of: MeritOf
) -> Routes:
    was, now = _next_missions(problem, told), _next_missions(problem, found)
    same_call = (was[0] == now[0]) & (was[1] != now[1]) & (was[1] < 0) & (now[1] < 0)
    ends, merit = first_trip_ends(problem, found), merit_of(found, score(problem, found))
    for ambulance in np.flatnonzero(same_call).tolist():
        undone = Routes(found.offsets, found.stops.copy())
        undone.stops[ends[ambulance]] = was[1, ambulance]
        if (verdict := judge(problem, undone)) and merit_of(undone, verdict) >= merit:
            found = undone
    return found


def _exchange_groups(problem: Problem, told: Routes, found: Routes) -> Ints:
    """Group the ambulances that have passed casualties among them."""
    before = np.full(problem.casualty_count, NOBODY)
    before[told.served()] = told.drivers()[told.stops >= 0]
    givers, takers = before[found.served()], found.drivers()[found.stops >= 0]
    links = np.array([givers, takers])[:, (givers != NOBODY) & (givers != takers)]
    group = np.arange(problem.ambulance_count)
    while (group[links[0]] != group[links[1]]).any():
        for ends in links:
            np.minimum.at(group, ends, group[links].min(axis=0))
    return group


def _mixed(one: Routes, other: Routes, from_one: Bools) -> Routes:
    return _joined(one.keep(from_one[one.drivers()]), other.keep(~from_one[other.drivers()]))


def _joined(first: Routes, then: Routes) -> Routes:
    drivers = np.append(first.drivers(), then.drivers())
    return Routes.from_drivers(len(first.offsets) - 1, drivers, np.append(first.stops, then.stops))
