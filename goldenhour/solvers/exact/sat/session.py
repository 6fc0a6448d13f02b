"""Runs CP-SAT on one thread, passes on what it finds, and stops it on time."""

import math
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import NamedTuple, TypeAlias

from ortools.sat.python import cp_model

from goldenhour.core import Routes
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact.sat.model import Goal, Model

_POLL_SECONDS = 0.005
SECONDS_PER_ITERATION = 10e-6
"""About as long as a step of ruin and recreate."""
# CP-SAT's deterministic time runs slower than the clock.
_WORK_PER_ITERATION = SECONDS_PER_ITERATION / 3
_SEEDS = 2**31


class Limit(NamedTuple):
    """No solution has more of the goal."""

    most: int


_News: TypeAlias = Routes | Limit


class Session:
    """One model, whose goals are pursued one after another on one budget."""

    def __init__(self, model: Model, start: Routes, control: Control) -> None:
        self._model = model
        self._control = control
        iterations = control.iterations
        self._work_left = math.inf if iterations is None else iterations * _WORK_PER_ITERATION
        self.best = start
        self.optimum: int | None = None
        """Of the last goal, if it was proven."""

    def maximise(self, goal: Goal) -> Iterator[_News]:
        """Search from the best routes so far. A goal's optimum, once proven, binds the next."""
        self.optimum = None
        self._model.cp.maximize(goal.expression)
        if self._work_left <= 0 or not self.hint():
            return
        solver = self._solver()
        self._model.tune(solver.parameters)
        solver.parameters.max_deterministic_time = self._work_left
        for news in self._run(solver):
            if isinstance(news, Routes):
                self.best = news
            yield news
        self._work_left -= solver.deterministic_time
        if solver.response_proto.status == cp_model.OPTIMAL:
            self.optimum = round(solver.objective_value)
            self._model.cp.add(goal.expression == self.optimum)
            yield Limit(self.optimum)

    def hint(self) -> bool:
        """Hint every variable: the choices are the best routes', and CP-SAT works out the rest."""
        if self._control.should_stop():
            return False
        chosen = {choice.index for choice in self._model.chosen(self.best)}
        self._set_hint({each.index: int(each.index in chosen) for each in self._model.choices()})
        solver = self._solver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        list(self._run(solver))
        self._set_hint(dict(enumerate(solver.response_proto.solution)))
        return bool(solver.response_proto.status == cp_model.OPTIMAL)

    def _set_hint(self, values: Mapping[int, int]) -> None:
        self._model.cp.proto.clear_solution_hint()
        hint = self._model.cp.proto.solution_hint
        hint.vars.extend(list(values))
        hint.values.extend(list(values.values()))

    def _solver(self) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = self._control.seed % _SEEDS
        solver.parameters.max_time_in_seconds = max(0, self._control.seconds_left())
        solver.parameters.catch_sigint_signal = False
        return solver

    def _run(self, solver: cp_model.CpSolver) -> Iterator[_News]:
        found: SimpleQueue[list[int] | Limit | None] = SimpleQueue()
        solver.best_bound_callback = lambda most: found.put(Limit(round(most)))
        with ThreadPoolExecutor(1) as thread:
            search = thread.submit(solver.solve, self._model.cp, _Listener(found))
            search.add_done_callback(lambda _: found.put(None))
            try:
                while (news := self._next(found, solver)) is not None:
                    yield news if isinstance(news, Limit) else self._model.routes(news)
            finally:
                # CP-SAT forgets a stop that comes before its search has begun.
                while not search.done():
                    solver.stop_search()
                    wait([search], _POLL_SECONDS)
        if search.result() in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
            raise RuntimeError(
                f"CP-SAT refuses a plan that keeps the rules: {solver.solution_info()}"
            )

    def _next(
        self, found: SimpleQueue[list[int] | Limit | None], solver: cp_model.CpSolver
    ) -> list[int] | Limit | None:
        while True:
            if self._control.should_stop():
                solver.stop_search()
            with suppress(Empty):
                return found.get(timeout=_POLL_SECONDS)


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, found: SimpleQueue[list[int] | Limit | None]) -> None:
        super().__init__()
        self._found = found

    def on_solution_callback(self) -> None:
        self._found.put(list(self.response_proto.solution))
