"""A racer's side of a race, in a worker or a thread: run the solver, and offer what it finds."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from goldenhour.core import Bound, Objective, Problem, Routes, Score, Subproblem, judge
from goldenhour.core.ranking import with_room_for_inbound
from goldenhour.solvers import Solve
from goldenhour.solvers.control import Checkpoint, Control
from goldenhour.solvers.registry import SOLVERS

KEPT_CELLS = 8_000_000
"""A whole problem with no more driving times than this keeps them between rounds."""


class SolverError(Exception):
    """A solver's run came to nothing, for the reason given."""


class Scoreboard(Protocol):
    """Where the racers of one race leave their findings."""

    def offer_routes(self, routes: Routes, score: Score, solver: str) -> bool:
        """Keep the routes if they are the best so far. Return whether the race goes on."""

    def offer_bound(self, bound: Bound, objective: Objective) -> bool:
        """Keep the bound if it is the tightest so far. Return whether the race goes on."""

    def leave(self, checkpoint: Checkpoint) -> None:
        """Keep the state from which an annealing search goes on."""


def problem_for(solver: str, whole: Problem, subproblem: Subproblem) -> Problem:
    """Return a subproblem as the problem that this solver is given."""
    everything = Subproblem.whole(whole)
    if all(map(np.array_equal, subproblem, everything)):
        return whole
    # Round after round cuts the same city, so its driving times are worth keeping if they fit.
    if SOLVERS[solver].role == "search" and everything.table_cells(whole) <= KEPT_CELLS:
        return subproblem.with_legs_of(whole)
    return subproblem.of(whole)


def run_racer(
    board: Scoreboard, name: str, solve: Solve, problem: Problem, start: Routes, control: Control
) -> None:
    """Offer a solver's findings until it ends or the race does."""
    for finding in solve(problem, start, replace(control, leave=board.leave)):
        if isinstance(finding, Bound):
            goes_on = board.offer_bound(with_room_for_inbound(problem, finding), problem.objective)
        elif score := judge(problem, finding):
            goes_on = board.offer_routes(finding, score, name)
        else:
            raise SolverError("its plan breaks the rules")
        if not goes_on:
            break


def cause_of(failure: BaseException) -> str:
    """Say why a solver failed, for the plan's notes."""
    return str(failure) if isinstance(failure, SolverError) else repr(failure)
