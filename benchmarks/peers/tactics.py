"""What a user of a general router would do about a city's size, and about a makespan."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.peers.hospitals import least_driving, shortest_trips_first
from benchmarks.peers.model import Model, Report
from goldenhour.arrays import Floats, Ints
from goldenhour.core import Problem, Routes, Subproblem, merge, replay, score
from goldenhour.core.columns import NOBODY
from goldenhour.planning.repair import repair

Router: TypeAlias = Callable[[Model, float, int, Report], None]
"""Solves a model for so many seconds, with a seed."""

MOST_JOBS_WHOLE = 2000
JOBS_A_DISTRICT = 400
MOST_UNEVEN = 0.25
MAKESPAN_ROUNDS = 5
FIRST_MARGIN = 0.03


def route(router: Router, problem: Problem, seconds: float, seed: int, report: Report) -> None:
    nothing = Routes.empty(problem.ambulance_count)
    saving = problem.objective.on_time_only
    hospitals = shortest_trips_first(problem) if saving else least_driving(problem, nothing)
    model = Model.of(problem, hospitals)
    if not model.size:
        report(nothing)
    elif model.size > MOST_JOBS_WHOLE:
        _by_district(router, model, seconds, seed, report)
    elif problem.objective.last_completion:
        _by_tightening(router, model, seconds, seed, report)
    else:
        router(model, seconds, seed, report)


def _by_district(router: Router, model: Model, seconds: float, seed: int, report: Report) -> None:
    """A city's matrix alone takes gigabytes, and the time is up before a first plan."""
    problem, end = model.problem, time.monotonic() + seconds
    count = min(math.ceil(model.size / JOBS_A_DISTRICT), problem.ambulance_count)
    anchors = problem.casualties.place[model.casualty]
    carried = model.hospital != NOBODY
    anchors[carried] = problem.hospitals.place[model.hospital[carried]]
    districts = _split(np.arange(model.size), problem.travel.layout()[anchors], count)
    fleets = _fleets(model, districts)
    routes, hospitals = Routes.empty(problem.ambulance_count), np.arange(problem.hospital_count)
    for number, (jobs, fleet) in enumerate(zip(districts, fleets, strict=True)):
        # The beds were shared out when the hospitals were chosen, so districts cannot clash.
        subproblem = Subproblem.with_all_beds(problem, model.casualty[jobs], fleet, hospitals)
        part = Model(
            subproblem.of(problem), np.arange(len(jobs)), model.hospital[jobs], model.shared
        )
        share = max(0, end - time.monotonic()) / (count - number)
        if len(fleet):
            routes = merge(routes, [(subproblem, _best(router, part, share, seed))])
            report(routes)


def _best(router: Router, model: Model, seconds: float, seed: int) -> Routes:
    problem = model.problem
    found = [Routes.empty(problem.ambulance_count)]
    router(model, seconds, seed, found.append)
    valid = (repair(problem, routes) for routes in found)
    return max(valid, key=lambda routes: score(problem, routes).rank)


def _split(jobs: Ints, points: Floats, count: int) -> list[Ints]:
    """Halve the jobs across the longer side, between two hospitals if that is nearly as even."""
    if count == 1:
        return [np.sort(jobs)]
    along = points[jobs, points[jobs].std(axis=0).argmax()]
    order, cut = np.argsort(along, kind="stable"), len(jobs) * (count // 2) // count
    borders = np.flatnonzero(np.diff(along[order])) + 1
    borders = borders[abs(borders - cut) < len(jobs) / count * MOST_UNEVEN]
    first, second = np.split(jobs[order], [min(borders, key=lambda b: abs(b - cut), default=cut)])
    return _split(first, points, count // 2) + _split(second, points, count - count // 2)


def _fleets(model: Model, districts: list[Ints]) -> list[Ints]:
    """Share the ambulances by the districts' sizes, at the least driving to get there."""
    problem = model.problem
    from_starts = problem.travel.table_to(
        problem.casualties.place[model.casualty], problem.ambulances.place
    )
    drives = np.array([from_starts[jobs].mean(axis=0) for jobs in districts])
    sizes = [len(jobs) for jobs in districts]
    middles = (np.arange(problem.ambulance_count) + 0.5) * model.size / problem.ambulance_count
    district_of_post = np.searchsorted(np.cumsum(sizes), middles)
    district_of = district_of_post[linear_sum_assignment(drives[district_of_post].T)[1]]
    return [np.flatnonzero(district_of == number) for number in range(len(districts))]


def _by_tightening(router: Router, model: Model, seconds: float, seed: int, report: Report) -> None:
    """Find the least driving, and then ask for everyone by a time a little above its mean.

    A hospital on the way to the next casualty beats the nearest, so each round chooses them again.
    """

    def solve(within: Model) -> Routes:
        routes = _best(router, within, seconds / MAKESPAN_ROUNDS, seed)
        report(routes)
        return routes

    problem, routes = model.problem, solve(model)
    margin = FIRST_MARGIN
    for _ in range(MAKESPAN_ROUNDS - 1):
        finishes = problem.ambulances.available_at.copy()
        np.maximum.at(finishes, routes.drivers(), replay(problem, routes).depart)
        model = Model.of(problem, least_driving(problem, routes))
        found = solve(replace(model, closing=round(finishes.mean() * (1 + margin))))
        if len(found.served()) >= len(routes.served()):
            routes, margin = found, margin / 2
        else:
            margin *= 2
