"""The figures of a drill, from what has really become of each casualty."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from goldenhour.core import Problem, Service, build_problem
from goldenhour.core.columns import NOBODY, RED
from goldenhour.core.outcome import outcome_of
from goldenhour.core.plan_writer import printed
from goldenhour.core.ranking import value_of
from goldenhour.core.service import service_at
from goldenhour.model.record import Located
from goldenhour.model.scenario import Scenario, TravelSettings
from goldenhour.studies.drill.patients import Patient
from goldenhour.studies.drill.world import World


class DrillResult(NamedTuple):
    policy: str
    value: int | float
    on_time: int
    late: int
    unserved: int
    survivors: float
    """Expected, among the reported, from the minute at which each one's care really began."""
    survivors_with_walk_ins: float
    red_median_wait: float | None
    """Minutes from report to care. None if there is no red, or half of them get no care."""
    turns: int
    forecast: float | None = None
    """What a live job expected `survivors` to be, once it had heard of the last casualty."""
    forecast_low: float | None = None
    forecast_high: float | None = None


def score(world: World, policy: str) -> DrillResult:
    scenario = world.reported.scenario()
    withdrawn = world.reported.withdrawn()
    patients = [
        each
        for name, each in world.patients.items()
        if each.care is not None or name not in withdrawn
    ]
    problem, service = _service(scenario, patients)
    outcome = outcome_of(problem, service)
    walked_in = outcome_of(*_service(scenario, world.walk_ins)).expected_survivors
    return DrillResult(
        policy,
        printed(value_of(problem, service)),
        outcome.on_time,
        outcome.served - outcome.on_time,
        len(patients) - outcome.served + len(scenario.skipped),
        round(outcome.expected_survivors, 2),
        round(outcome.expected_survivors + walked_in, 2),
        _red_median_wait(problem, service),
        world.crews.turns,
    )


def _service(scenario: Scenario, patients: Sequence[Patient]) -> tuple[Problem, Service]:
    """The times are known, so the problem needs neither roads nor queues."""
    sites = [site.model_copy(update={"bays": None, "ready_at": 0}) for site in scenario.hospitals]
    people = [each.truly.model_copy(update={"at_hospital": None}) for each in patients]
    bare = {"hospitals": sites, "casualties": people, "ambulances": (), "districts": ()}
    problem = build_problem(
        scenario.model_copy(update=bare | {"travel": TravelSettings(metric="euclidean")}),
        places=[Located(id="anywhere", x=0, y=0)] * (len(sites) + len(people) + 1),
    )
    number_of: dict[str | None, int] = {site.id: number for number, site in enumerate(sites)}
    rows = [
        (
            number,
            number_of.get(each.hospital, NOBODY),
            each.reached or 0,
            each.handed_over,
            each.care,
        )
        for number, each in enumerate(patients)
        if each.care is not None
    ]
    who, hospital, reached, handed_over, care = np.array(rows, np.int64).reshape(-1, 5).T
    return problem, service_at(problem, who, hospital, reached, care)._replace(done=handed_over)


def _red_median_wait(problem: Problem, service: Service) -> float | None:
    people, care = problem.casualties, np.full(problem.casualty_count, np.inf)
    care[service.casualty] = service.care
    waits = (care - people.reported_at)[people.colour == RED] / 60
    median = float(np.median(waits)) if len(waits) else np.inf
    return round(median, 1) if np.isfinite(median) else None
