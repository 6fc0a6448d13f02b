"""Plans in this process, with no farm. Under iterations the plan is the one that a farm gives."""

from collections.abc import Callable, Iterable

from goldenhour.planning.draft import Draft
from goldenhour.planning.local_executor import LocalExecutor
from goldenhour.planning.options import Options
from goldenhour.solvers.registry import DEFAULT_SOLVERS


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
