"""Plans in this process, with no farm. Under iterations the plan is the one that a farm gives."""

import time
from collections.abc import Callable, Iterable

from goldenhour.core import Problem, Routes
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.draft import Draft
from goldenhour.planning.local_executor import LocalExecutor
from goldenhour.planning.options import Options
from goldenhour.planning.planner import Planner
from goldenhour.solvers.registry import DEFAULT_SOLVERS


def plan_scenario(
    scenario: Scenario,
    options: Options,
    *,
    warm_start: Plan | None = None,
    workers: int | None = None,
) -> Plan:
    """Return a scenario's finished plan."""
    prepare(options.solvers)
    draft = Draft.first(scenario, options, time.monotonic(), warm_start)
    improve(draft, options, workers)
    return draft.plan(final=True)


def plan_problem(
    problem: Problem, options: Options, *, start: Routes | None = None, workers: int | None = None
) -> Routes:
    """Return a problem's finished routes. `start` is a warm start, which may be stale."""
    prepare(options.solvers)
    budget = options.budget(time.monotonic())
    names = [str(number) for number in range(problem.hospital_count)]
    planner = Planner(problem, names, options, start=start)
    with LocalExecutor(planner.problem, workers) as executor:
        planner.run(executor, budget)
    return planner.finished()


def improve(
    draft: Draft,
    options: Options,
    workers: int | None = None,
    attend: Callable[[], None] = lambda: None,
) -> None:
    """Spend the options' budget on a draft. `attend` runs between waits, and may raise."""
    with LocalExecutor(draft.planner.problem, workers, attend) as executor:
        draft.planner.run(executor, options.budget(draft.began))
    draft.note_failures(executor.failures)


def prepare(solvers: Iterable[str] = ()) -> None:
    """Load the usual solvers and these, or compile them, so that no budget pays for it."""
    from goldenhour.solvers.warming import ready  # An orchestrator loads no solver library.

    for name in (*DEFAULT_SOLVERS, *solvers):
        ready(name)
