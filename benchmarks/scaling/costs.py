"""What a border round costs the orchestrator and Redis. This process plays the orchestrator."""

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

import goldenhour as gh
from benchmarks.chaos.rig import Rig
from goldenhour.core import Problem, Routes, build_problem, judge, merge
from goldenhour.farm.broker import celery_app
from goldenhour.farm.celery_executor import CeleryExecutor
from goldenhour.farm.store import JobStore
from goldenhour.planning.append import append_on_time
from goldenhour.planning.borders import GROUP_CASUALTIES
from goldenhour.planning.budget import Budget, Effort
from goldenhour.planning.cut import Cutter
from goldenhour.planning.executor import Racer
from goldenhour.planning.race import Race

# Enough for a racer to hand back new routes. What it costs the worker is not measured.
_BRIEF = Effort(iterations=200, stretch=(0, 0.5))
_POLLS = 3000


class RoundCost(NamedTuple):
    casualties: int
    ambulances: int
    tasks: int
    orchestrator: float
    """Seconds of processor time, as is `redis`."""
    redis: float
    traffic: float
    """Bytes to and from Redis."""


def round_costs(
    rig: Rig, scenario: gh.Scenario, group_counts: Sequence[int], rounds: int
) -> Iterator[RoundCost]:
    problem = build_problem(scenario)
    routes = append_on_time(problem, Routes.empty(problem.ambulance_count))
    cutter = Cutter(problem, np.random.default_rng(0))
    store = JobStore(rig.redis, "0" * 12)
    with CeleryExecutor(store, celery_app(rig.url), problem, lambda: None) as farm:
        _round(farm, problem, routes, cutter, min(group_counts))  # stores and loads the problem
        for groups in group_counts:
            before = _meters(rig)
            tasks = sum(_round(farm, problem, routes, cutter, groups) for _ in range(rounds))
            spent = (_meters(rig) - before) / rounds
            size = (problem.casualty_count, problem.ambulance_count)
            yield RoundCost(*size, round(tasks / rounds), *spent.tolist())


def poll_cost(rig: Rig) -> float:
    """Return the seconds that Redis spends when a solver asks whether its race is still on."""
    before = _meters(rig)
    for _ in range(_POLLS):
        rig.redis.hget("race", "state")
    return float((_meters(rig) - before)[1] / _POLLS)


def _round(
    farm: CeleryExecutor, problem: Problem, routes: Routes, cutter: Cutter, groups: int
) -> int:
    subproblems = cutter.cut(routes, groups, 3 * GROUP_CASUALTIES)
    races = [
        Race("group", problem, subproblem, subproblem.inward(routes)) for subproblem in subproblems
    ]
    farm.run((Racer(race, "ruin-recreate", _BRIEF, 0) for race in races), Budget(iterations=1))
    farm.close(races)
    merge(routes, [(race.subproblem, race.last) for race in races])
    best = merge(routes, [(race.subproblem, race.routes) for race in races])
    if farm.failures or not judge(problem, best):
        raise RuntimeError(f"the round failed: {farm.failures}")
    return len(races)


def _meters(rig: Rig) -> np.ndarray:
    info = rig.redis.info()
    redis_seconds = info["used_cpu_user"] + info["used_cpu_sys"]
    traffic = info["total_net_input_bytes"] + info["total_net_output_bytes"]
    return np.array([time.process_time(), redis_seconds, traffic])
