"""What runs a planner's solvers: the farm's workers, or threads of this process."""

import math
import secrets
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import NamedTuple, Self

from goldenhour.planning.budget import STEP_SECONDS, Budget, Effort
from goldenhour.planning.race import Race

# The longest task while other jobs wait for workers. Longer ones are recalled when a job comes.
CROWDED_SECONDS = 1.0
# A search can stop anywhere, so it then takes shorter turns still.
CROWDED_SLICE_SECONDS = 0.25
LISTEN_SECONDS = 0.1
# How long after the end of its budget a racer may still hand in.
GRACE_SECONDS = 0.05
# A racer that is this much overdue is taken for dead, and the race goes on without it.
PATIENCE_SECONDS = 2.0
# Under a budget of iterations, only a racer that hangs should ever run out of time.
UNTIMED_SECONDS = 60.0
UNTIMED_SLOWDOWN = 50


class Racer(NamedTuple):
    """One solver's turn in a race."""

    race: Race
    solver: str
    effort: Effort
    seed: int


class Running(NamedTuple):
    """A racer that has been started, and has not yet answered."""

    racer: Racer
    give_up_at: float


class Executor(ABC):
    """Runs racers on one problem. Leaving it as a context calls them all off.

    A subclass says how a racer is sent off, and how its findings come back.
    """

    def __init__(self, attend: Callable[[], None]) -> None:
        """`attend` runs between waits. It may raise, to end the planning."""
        self.attend = attend
        self._running: dict[str, Running] = {}
        self._left_behind: dict[str, str] = {}
        """The solvers of tasks that are no longer waited for, and may yet report a failure."""
        self._open: dict[str, Race] = {}
        self.solving_seconds: dict[str, float] = {}
        """By solver."""
        self.failures: dict[str, str] = {}
        """By solver: the last thing that went wrong."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close(list(self._open.values()))

    @property
    @abstractmethod
    def slots(self) -> int:
        """How many solvers this job may count on running at once."""

    @property
    def jobs(self) -> int:
        """How many jobs share the workers, this one included."""
        return 1

    @property
    def crowded(self) -> bool:
        """Whether other jobs are waiting for workers too."""
        return self.jobs > 1

    def free_slots(self, within: float) -> int:
        """Return the slots that no racer will hold after so many seconds, or 1 if there is none."""
        then, running = time.monotonic() + within, self._running.values()
        return max(1, self.slots - sum(each.racer.race.ends_at > then for each in running))

    def seconds_until_more_slots(self) -> float:
        """Return how soon the first of the racers that are running should end."""
        ends = (running.racer.race.ends_at for running in self._running.values())
        return min(ends, default=math.inf) - time.monotonic()

    def patience_with(self, racer: Racer) -> float:
        """Return the seconds after which a racer that has not answered is taken for dead."""
        return (2 * _longest(racer.effort) + PATIENCE_SECONDS) * self.jobs

    def start(self, racer: Racer, budget: Budget) -> str:
        """Queue a racer, and return the id of its task."""
        task = secrets.token_hex(6)
        give_up_at = min(time.monotonic() + self.patience_with(racer), budget.end + GRACE_SECONDS)
        self._send(task, racer, budget)
        self._running[task] = Running(racer, give_up_at)
        return task

    def run(
        self, racers: Iterable[Racer], budget: Budget, enough: Callable[[], bool] = lambda: False
    ) -> None:
        """Run racers until all are done, the budget is spent or `enough` says so.

        Each is drawn only when a worker is nearly free, so none is queued for a race that has
        closed, and no job fills the queue.
        """
        waiting, started = iter(racers), set[str]()
        while not enough():
            started &= self._running.keys()
            room = self.slots * (1 if self.crowded else 2)
            while len(started) < room and budget.seconds_left():
                if (racer := next(waiting, None)) is None:
                    break
                started.add(self.start(racer, budget))
            if not started:
                return
            self.listen()

    def wait(self, race: Race) -> None:
        """Wait until no racer of this race is running."""
        while self.is_running(race):
            self.listen()

    def is_running(self, race: Race) -> bool:
        """Whether any racer of this race has yet to answer."""
        return any(running.racer.race is race for running in self._running.values())

    def listen(self) -> None:
        """Wait briefly for running racers to answer, and give up on those that are overdue."""
        soonest = min(running.give_up_at for running in self._running.values())
        if not self._collect(min(LISTEN_SECONDS, soonest - time.monotonic())):
            for task, running in list(self._running.items()):
                if time.monotonic() >= running.give_up_at:
                    self._leave_behind(task)
        self.attend()

    def close(self, races: list[Race]) -> None:
        """End races. What their racers have offered so far still counts."""
        ending = {race.id for race in races}
        for task, (racer, _) in list(self._running.items()):
            if racer.race.id in ending:
                self._leave_behind(task)
        if closing := [race for race in races if self._open.pop(race.id, None)]:
            self._discard(closing)

    @abstractmethod
    def refresh(self, race: Race) -> None:
        """Bring a race up to date with what its racers have offered."""

    @abstractmethod
    def _send(self, task: str, racer: Racer, budget: Budget) -> None:
        """Queue a racer. If its race is not yet in `_open`, open it."""

    @abstractmethod
    def _collect(self, seconds: float) -> bool:
        """Wait so long for answers, and pass each to `_take`. Return whether any came."""

    @abstractmethod
    def _discard(self, races: list[Race]) -> None:
        """Forget these races, which calls their racers off."""

    def _take(self, task: str, seconds: float, error: str | None) -> str | None:
        """Note that a task is done. Return its solver, or None if the task is not known."""
        running = self._running.pop(task, None)
        solver = running.racer.solver if running else self._left_behind.pop(task, None)
        if solver:
            self.solving_seconds[solver] = self.solving_seconds.get(solver, 0) + seconds
            if error:
                self.failures[solver] = error
        if running:
            self.refresh(running.racer.race)
        return solver

    def _leave_behind(self, task: str) -> None:
        racer = self._running.pop(task).racer
        self._left_behind[task] = racer.solver
        self.refresh(racer.race)


def _longest(effort: Effort) -> float:
    if effort.iterations is None:
        return effort.seconds or 0
    return UNTIMED_SECONDS + effort.iterations * STEP_SECONDS * UNTIMED_SLOWDOWN
