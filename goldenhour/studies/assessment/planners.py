"""The two ways in which a study gets its plans: quickly in this process, or with a budget."""

from collections import defaultdict
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias

import numpy as np
from pydantic import BaseModel

from goldenhour.client import Client
from goldenhour.core import Problem, Routes, build_problem, service_of
from goldenhour.core.columns import NO_CURVE, NOBODY
from goldenhour.core.outcome import outcome_of
from goldenhour.machine import usable_cores
from goldenhour.model.plan import Delivery, Outcome, Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.append import append_rest
from goldenhour.solvers.control import Control
from goldenhour.studies.batch import solve_each

MOST_SEARCHED = 2000
"""In a larger city, the search gains too little in the time that a study has for each plan."""
_STEPS_EACH = 10
_MOST_STEPS = 2000


class Trial(BaseModel):
    """What a study keeps of one plan."""

    outcome: Outcome
    hospital_of: dict[str, str]
    queueing: dict[str, float]
    """By hospital: the minutes that its patients wait for a bay, in all."""


Planner: TypeAlias = Callable[[Sequence[Scenario]], Generator[Trial, None, None]]
"""Yields a trial for each scenario, in their order."""


def with_budget(client: Client, options: dict[str, Any]) -> Planner:
    """Return the planner that gives each scenario to the client, as a job with these options."""
    return lambda scenarios: (_of_plan(plan) for plan in solve_each(client, scenarios, **options))


def quick(scenario: Scenario, seed: int, workers: int | None = None) -> Planner:
    """Return the planner that leaves out all that a study never reads: bounds, reasons, orders.

    The given scenario settles the method, so that samples of every size are planned alike.
    """
    searched = len(scenario.casualties) <= MOST_SEARCHED
    steps = min(_STEPS_EACH * len(scenario.casualties), _MOST_STEPS) if searched else 0

    def trial(each: Scenario) -> Trial:
        problem = build_problem(each)
        return _of_routes(each, problem, _quick_routes(problem, seed, steps))

    def planner(scenarios: Sequence[Scenario]) -> Generator[Trial, None, None]:
        # The compiled solvers release the interpreter's lock.
        with ThreadPoolExecutor(workers or usable_cores()) as pool:
            yield from pool.map(trial, scenarios)

    return planner


def _quick_routes(problem: Problem, seed: int, steps: int) -> Routes:
    # Imported here, so that a study on a farm loads no solver library.
    from goldenhour.solvers.lns.dispatch import dispatched
    from goldenhour.solvers.lns.prepare import prepare
    from goldenhour.solvers.lns.tuning import dispatching_for, tuning_for
    from goldenhour.solvers.warming import ready

    routes = Routes.empty(problem.ambulance_count)
    if not problem.ambulance_count or not problem.casualty_count:
        return routes
    if steps or problem.chained:  # A dispatch carries one patient a trip.
        solve = ready("ruin-recreate" if steps else "insertion")
        found = solve(problem, routes, Control(seed, iterations=steps or None))
        *_, routes = (each for each in found if isinstance(each, Routes))
    else:
        state = prepare(problem, routes, seed, tuning_for(problem))
        routes = dispatched(state, dispatching_for(problem), Control())
    # Solvers pass over those with no weight, who may still have a chance of survival.
    has_curve = problem.curves.form[problem.casualties.curve] != NO_CURVE
    return append_rest(problem, routes) if (has_curve & ~problem.at_stake).any() else routes


def _of_routes(scenario: Scenario, problem: Problem, routes: Routes) -> Trial:
    service, sites = service_of(problem, routes), [site.id for site in scenario.hospitals]
    admitted = service.hospital != NOBODY
    who, where = service.casualty[admitted], service.hospital[admitted]
    waits = np.bincount(where, (service.care - service.done)[admitted] / 60, len(sites))
    pairs = zip(who.tolist(), where.tolist(), strict=True)
    return Trial(
        outcome=outcome_of(problem, service, len(scenario.skipped)),
        hospital_of={scenario.casualties[person].id: sites[site] for person, site in pairs},
        queueing=dict(zip(sites, waits.tolist(), strict=True)),
    )


def _of_plan(plan: Plan) -> Trial:
    stops = [s for route in plan.routes for s in route.stops if isinstance(s, Delivery)]
    queueing: dict[str, float] = defaultdict(float)
    for stop in stops:
        queueing[stop.hospital] += sum(care - stop.depart for care in stop.care)
    hospital_of = {name: stop.hospital for stop in stops for name in stop.casualties}
    return Trial(outcome=plan.outcome or Outcome(), hospital_of=hospital_of, queueing=queueing)
