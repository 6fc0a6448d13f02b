"""A city's starting plan, which a worker builds while the orchestrator makes its first."""

from collections.abc import Callable
from typing import TypeAlias

from goldenhour.core import Problem, Subproblem
from goldenhour.planning.borders import CELLS_IN_A_PIECE, LONGEST_PASS_SECONDS
from goldenhour.planning.budget import Budget
from goldenhour.planning.executor import Executor, Racer
from goldenhour.planning.incumbent import Incumbent
from goldenhour.planning.race import Race

SOLVER = "insertion"
OPENING_SHARE = 0.3
# With fewer, the first plan is out before a worker could have begun.
FEWEST_CASUALTIES = 2000


class EarlyOpening:
    def __init__(self, executor: Executor, problem: Problem, budget: Budget) -> None:
        """Send it off. The planner must later be run with the same executor."""
        self._executor, self._race = executor, Race("city", problem, Subproblem.whole(problem))
        effort = budget.part(OPENING_SHARE).split(1, 1, LONGEST_PASS_SECONDS)
        executor.start(Racer(self._race, SOLVER, effort, 0), budget)

    @staticmethod
    def suits(problem: Problem) -> bool:
        fits = Subproblem.whole(problem).table_cells(problem) <= CELLS_IN_A_PIECE
        return fits and problem.ambulance_count > 0 and problem.casualty_count >= FEWEST_CASUALTIES

    def finish(self, best: Incumbent) -> bool:
        """Wait for it, and offer each construction as it comes. Return whether there was any."""
        executor, race, offered = self._executor, self._race, None
        while True:
            executor.refresh(race)
            if race.winner and race.routes is not offered:
                best.offer(offered := race.routes, SOLVER)
            if not executor.is_running(race):
                executor.close([race])
                return offered is not None
            executor.listen()


HeadStart: TypeAlias = Callable[[Problem], EarlyOpening | None]
