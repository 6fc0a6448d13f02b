"""Runs racers in threads of this process, with no broker and no fork.

The compiled solvers release the interpreter's lock, so they use a core each.
"""

import logging
import math
import queue
import threading
import time
from collections import deque
from collections.abc import Callable

from goldenhour.core import Bound, Objective, Problem, Routes, Score
from goldenhour.machine import usable_cores
from goldenhour.planning.budget import Budget
from goldenhour.planning.executor import Executor, Racer
from goldenhour.planning.race import Race, Standing
from goldenhour.planning.racing import cause_of, problem_for, run_racer
from goldenhour.solvers.control import Checkpoint, Control

JOIN_SECONDS = 1.0
"""How long solvers get to stop at the end. A thread cannot be killed, so one that hangs stays."""

log = logging.getLogger(__name__)


class LocalExecutor(Executor):
    """Solves in `workers` threads, or one for each core."""

    def __init__(
        self,
        problem: Problem,
        workers: int | None = None,
        attend: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__(attend)
        self._problem, self._slots = problem, workers or usable_cores()
        self._boards: dict[str, _Scoreboard] = {}
        self._queued: deque[tuple[str, Racer, _Scoreboard, float]] = deque()
        self._threads: dict[str, threading.Thread] = {}
        self._answers: queue.SimpleQueue[tuple[str, float, str | None]] = queue.SimpleQueue()

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        give_up_at = time.monotonic() + JOIN_SECONDS
        for thread in self._threads.values():
            thread.join(max(0, give_up_at - time.monotonic()))

    @property
    def slots(self) -> int:
        return self._slots

    def refresh(self, race: Race) -> None:
        if board := self._boards.get(race.id):
            race.update(board.standing)

    def _send(self, task: str, racer: Racer, budget: Budget) -> None:
        race = racer.race
        if race.id not in self._open:
            self._open[race.id], self._boards[race.id] = race, _Scoreboard(race)
        self._queued.append((task, racer, self._boards[race.id], budget.end))
        self._fill_slots()

    def _collect(self, seconds: float) -> bool:
        self._fill_slots()
        try:
            answer = self._answers.get(timeout=max(0, seconds))
        except queue.Empty:
            return False
        del self._threads[answer[0]]
        self._fill_slots()
        self._take(*answer)
        return True

    def _discard(self, races: list[Race]) -> None:
        for race in races:
            self._boards.pop(race.id).closed = True

    def _fill_slots(self) -> None:
        """A racer that is no longer waited for loses its slot, since it may never end."""
        while self._queued and len(self._threads.keys() - self._left_behind) < self._slots:
            task, racer, *_ = arguments = self._queued.popleft()
            self._threads[task] = threading.Thread(None, self._race, racer.solver, arguments)
            self._threads[task].daemon = True
            self._threads[task].start()

    def _race(self, task: str, racer: Racer, board: "_Scoreboard", until: float) -> None:
        from goldenhour.solvers.warming import ready  # An orchestrator loads no solver library.

        began, effort, error = time.monotonic(), racer.effort, None
        seconds = min(effort.seconds or math.inf, until - began)
        control = Control(
            racer.seed,
            seconds,
            effort.iterations,
            effort.stretch,
            lambda: board.closed,
            racer.race.prices,
        )
        try:
            if seconds > 0 and not board.closed:
                problem = problem_for(racer.solver, self._problem, racer.race.subproblem)
                run_racer(board, racer.solver, ready(racer.solver), problem, board.routes, control)
        except BaseException as failure:  # One broken solver must not stop a race.
            log.debug("%s failed", racer.solver, exc_info=True)
            error = cause_of(failure)
        self._answers.put((task, time.monotonic() - began, error))


class _Scoreboard:
    """A race's best routes and bound, as the threads share them."""

    def __init__(self, race: Race) -> None:
        self._lock = threading.Lock()
        self._score = race.score
        self.routes = race.routes
        self.standing = Standing(None, None, None, None)
        self.closed = False

    def offer_routes(self, routes: Routes, score: Score, solver: str) -> bool:
        with self._lock:
            if not self._score or score.rank > self._score.rank:
                self.routes, self._score = routes, score
                self.standing = self.standing._replace(routes=routes, winner=solver)
            return self._goes_on()

    def offer_bound(self, bound: Bound, objective: Objective) -> bool:
        with self._lock:
            held = self.standing.bound
            if not held or bound.tightness(objective) > held.tightness(objective):
                bound = Bound(float(bound.value), int(bound.served))
                self.standing = self.standing._replace(bound=bound)
            return self._goes_on()

    def leave(self, checkpoint: Checkpoint) -> None:
        with self._lock:
            self.standing = self.standing._replace(checkpoint=checkpoint)

    def _goes_on(self) -> bool:
        bound = self.standing.bound
        self.closed |= bool(bound and self._score and bound.is_met_by(self._score))
        return not self.closed
