"""From a clusters file to an answer."""

import math
from collections.abc import Iterator, Sequence
from typing import cast, get_args

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import quoted, some_of, suggestion
from goldenhour.studies.clusters.answer import Allocation, Move, Reallocation, Share, printed
from goldenhour.studies.clusters.backlog import Backlog
from goldenhour.studies.clusters.case import Case
from goldenhour.studies.clusters.course import Course, Epoch, Schedule
from goldenhour.studies.clusters.model import MOST, ClusterObjective, Clusters
from goldenhour.studies.clusters.opening import opening_allocation
from goldenhour.studies.clusters.read import Source, read_clusters
from goldenhour.studies.clusters.reshuffle import SPARE
from goldenhour.studies.clusters.stability import stability_of

SHORTEST_INTERVAL = 0.01
MOST_CASES = 100_000


def allocate(
    clusters: Source,
    objective: str = "makespan",
    *,
    ambulances: int | None = None,
    reallocate_at: Sequence[float] = (),
    reallocate_every: float | None = None,
    cases: int = 100,
    seed: int = 0,
) -> Allocation:
    """Share a fleet among casualty clusters, given as a JSON file or a dict. Times are hours.

    `objective` is makespan, flow or weighted-flow. `ambulances` replaces the file's fleet. Where
    parameters are ranges, the answer is for their middles, and is tried on `cases` random draws.
    """
    objective = objective.lower().replace("_", "-")
    schedule = Schedule(tuple(reallocate_at), reallocate_every)
    if problems := list(_option_problems(objective, schedule, cases, seed)):
        raise InputError(*problems)
    given = read_clusters(clusters, ambulances)
    case = Case.of(given, cast(ClusterObjective, objective))
    opening = opening_allocation(case)
    course = Course(case, opening, schedule)
    names = [cluster.id for cluster in given.clusters]
    first_move = course.epochs[0].at if course.epochs else math.inf
    shares = (
        Share(
            id=name,
            ambulances=count,
            finish=_if_ever(finish),
            total=printed(backlog.curve.total),
            idle_from=_idle_from(backlog, count, min(finish, first_move)),
        )
        for name, count, finish, backlog in zip(
            names, opening, course.finishes, case.backlogs, strict=True
        )
    )
    stability = None
    if cases and given.ambulances and any(cluster.uncertain for cluster in given.clusters):
        stability = stability_of(given, case.objective, opening, schedule, cases, seed)
    return Allocation(
        objective=case.objective,
        makespan=_if_ever(case.value("makespan", course.finishes)),
        flow_time=_if_ever(case.value("flow", course.finishes)),
        weighted_flow_time=_if_ever(case.value("weighted-flow", course.finishes)),
        clusters=tuple(shares),
        spare=case.ambulances - sum(opening),
        reallocations=tuple(_reallocation(epoch, names) for epoch in course.epochs),
        stability=stability,
        notes=(*_fleet_notes(names, case, opening), *_method_notes(given, case, course, schedule)),
    )


def _option_problems(objective: str, schedule: Schedule, cases: int, seed: int) -> Iterator[str]:
    if objective not in (known := get_args(ClusterObjective)):
        yield f"there is no objective {quoted(objective)}; {suggestion(objective, known)}"
    for hour in schedule.at:
        if not 0 < hour <= MOST:
            yield f"cannot reallocate at hour {hour:g}; give an hour after 0"
    if schedule.every is not None and not SHORTEST_INTERVAL <= schedule.every <= MOST:
        yield f"cannot reallocate every {schedule.every:g} hours; give {SHORTEST_INTERVAL} or more"
    if not 0 <= cases <= MOST_CASES:
        yield f"cases is {cases}; give 0 to {MOST_CASES:,}"
    if seed < 0:
        yield f"seed is {seed}; give 0 or more"


def _if_ever(hour: float) -> float | None:
    return printed(hour) if hour < math.inf else None


def _idle_from(backlog: Backlog, ambulances: int, before: float) -> float | None:
    if not ambulances:
        return None
    hour = backlog.curve.caught_up(ambulances * backlog.service_rate)
    return printed(hour) if printed(hour) < printed(before) else None


def _reallocation(epoch: Epoch, names: Sequence[str]) -> Reallocation:
    moves = (
        Move(
            origin=None if origin == SPARE else names[origin],
            destination=names[destination],
            ambulances=count,
            arrive=printed(arrive),
        )
        for origin, destination, count, arrive in epoch.transfers
    )
    working = {names[cluster]: count for cluster, count in epoch.ambulances.items()}
    return Reallocation(at=printed(epoch.at), moves=tuple(moves), ambulances=working)


def _fleet_notes(names: Sequence[str], case: Case, opening: Sequence[int]) -> Iterator[str]:
    clusters = list(zip(names, case.backlogs, opening, strict=True))
    if not clusters:
        yield "There are no clusters."
    if small := [name for name, backlog, _ in clusters if backlog.goal == 0]:
        yield f"Never above the threshold, and so given no ambulance: {some_of(small)}."
    if not case.ambulances:
        yield "There are no ambulances, so no cluster is ever cleared."
    elif waiting := [name for name, backlog, count in clusters if backlog.is_open and not count]:
        yield (
            f"There are fewer ambulances ({case.ambulances}) than clusters "
            f"({case.ambulances + len(waiting)}). Waiting for one to come free: {some_of(waiting)}."
        )
    if spare := case.ambulances - sum(opening):
        yield f"{spare:,} spare at hour 0: no cluster would finish sooner with more ambulances."


def _method_notes(given: Clusters, case: Case, course: Course, schedule: Schedule) -> Iterator[str]:
    if course.on_demand and course.epochs:
        yield "So that all are served, ambulances move whenever a cluster is reported or cleared."
    has_travel = given.travel_hours is not None or given.speed_kmh is not None
    if course.epochs and not has_travel:
        yield "Moving between clusters is taken to cost no time: give travel_hours or speed_kmh."
    if has_travel and not course.on_demand and schedule == Schedule():
        yield "Travel between clusters plays no part, since no reallocation was asked for."
    if case.objective != "weighted-flow" and any(cluster.weight for cluster in given.clusters):
        yield "The weights steer only the objective weighted-flow."
    if any(cluster.uncertain for cluster in given.clusters):
        yield "The allocation is for the middle of each range."
