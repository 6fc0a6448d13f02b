"""Sends racers to the workers, a few at a time, and collects what they find."""

import math
import secrets
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from goldenhour.arrays import pack
from goldenhour.core import Problem
from goldenhour.farm import metrics
from goldenhour.farm.capacity import Capacity
from goldenhour.farm.connection import is_out_of_memory
from goldenhour.farm.messages import Answer, Order
from goldenhour.farm.presence import worker_slots
from goldenhour.farm.race_store import RaceStore
from goldenhour.farm.store import SCRATCH_SECONDS, JobStore, server_time
from goldenhour.farm.task_sender import TaskSender
from goldenhour.planning.budget import STEP_SECONDS, Budget, Effort
from goldenhour.planning.executor import CROWDED_SECONDS, Racer
from goldenhour.planning.race import Race
from goldenhour.solvers.registry import SOLVERS

LISTEN_SECONDS = 0.1
# How long after its time a racer may still hand in.
GRACE_SECONDS = 0.05
# A racer that is this much overdue is taken for dead, and the race goes on without it.
PATIENCE_SECONDS = 2.0
# How often orders are looked for, in case the queue has lost them.
ROLL_CALL_SECONDS = 1.0
# A racer waits this long for room in Redis, and then its job goes on with what it has.
FULL_SECONDS = 20.0
# Under a budget of iterations, only a racer that hangs should ever run out of time.
UNTIMED_SECONDS = 60.0
UNTIMED_SLOWDOWN = 50
FARM = "the farm"
"""Stands in `failures` for what is no solver's fault."""


class _Running(NamedTuple):
    racer: Racer
    give_up_at: float
    order: Order


def _longest(effort: Effort) -> float:
    if effort.iterations is None:
        return effort.seconds or 0
    return UNTIMED_SECONDS + effort.iterations * STEP_SECONDS * UNTIMED_SLOWDOWN


class CeleryExecutor:
    """The farm, as one problem's planner sees it. Leaving it as a context calls everything off."""

    def __init__(
        self, store: JobStore, app: Celery, problem: Problem, attend: Callable[[], None]
    ) -> None:
        """`attend` runs between waits, and may raise."""
        self._store, self._problem, self._attend = store, problem, attend
        self._sender = TaskSender(store.redis, app)
        self._problem_stored = False
        self._full_since = math.inf
        self._next_roll_call = time.monotonic() + ROLL_CALL_SECONDS
        self._problem_key = store.key("problem", secrets.token_hex(6))
        self._position = store.inbox_end()
        self._clock_offset = server_time(store.redis) - time.monotonic()
        self._running: dict[str, _Running] = {}
        self._left_behind: dict[str, str] = {}
        """The solvers of orders that are no longer waited for, and may yet report a failure."""
        self._open: dict[str, Race] = {}
        self._capacity = Capacity(store.redis)
        self.solving_seconds: dict[str, float] = {}
        self.failures: dict[str, str] = {}

    def __enter__(self) -> "CeleryExecutor":
        return self

    def __exit__(self, *_: object) -> None:
        self.close(list(self._open.values()))
        self._store.redis.delete(self._problem_key)
        if self._problem_stored and not self.solving_seconds:
            why = "no worker was free in time" if worker_slots(self._store.redis) else "no worker"
            self.failures.setdefault(FARM, f"{why}, so this is only a first plan")

    @property
    def slots(self) -> int:
        return self._capacity.slots

    @property
    def crowded(self) -> bool:
        return self._capacity.crowded

    @property
    def free_slots(self) -> int:
        return max(1, self._capacity.slots - len(self._running))

    def start(self, racer: Racer, budget: Budget) -> str:
        """Queue a racer, and return its order's id."""
        race, effort, now = racer.race, racer.effort, time.monotonic()
        order = Order(
            job=self._store.id,
            region=race.label,
            solver=racer.solver,
            race=race.id,
            id=secrets.token_hex(6),
            seed=racer.seed,
            until=budget.end + self._clock_offset if budget.timed else None,
            sent_at=now + self._clock_offset,
            **effort._asdict(),
        )
        self._send(race, order)
        patience = (2 * _longest(effort) + PATIENCE_SECONDS) * self._capacity.jobs
        give_up_at = min(now + patience, budget.end + GRACE_SECONDS)
        self._running[order.id] = _Running(racer, give_up_at, order)
        return order.id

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
            room = self._capacity.slots * (1 if self._capacity.crowded else 2)
            while len(started) < room and budget.seconds_left():
                if (racer := next(waiting, None)) is None:
                    break
                started.add(self.start(racer, budget))
            if not started:
                return
            self._listen()

    def wait(self, race: Race) -> None:
        """Wait until no racer of this race is running."""
        while self.is_running(race):
            self._listen()

    def is_running(self, race: Race) -> bool:
        return any(running.racer.race is race for running in self._running.values())

    def refresh(self, race: Race) -> None:
        race.update(self._race_store(race).standing())

    def close(self, races: list[Race]) -> None:
        """End races. What their racers have offered so far still counts."""
        for order, (racer, *_) in list(self._running.items()):
            if racer.race in races:
                self._leave_behind(order)
        if closing := [race for race in races if self._open.pop(race.id, None)]:
            self._store.redis.delete(*(self._race_store(race).key for race in closing))
        for winner in filter(None, (race.winner for race in closing)):
            metrics.WINS.labels(winner).inc()

    def _send(self, race: Race, order: Order) -> None:
        """If Redis is full the order is left unsent, and the roll call finds it missing."""
        try:
            if not self._problem_stored:
                stored = pack(self._problem.to_arrays())
                self._store.redis.set(self._problem_key, stored, ex=SCRATCH_SECONDS)
                self._problem_stored = True
            if race.id not in self._open:
                self._race_store(race).open(
                    self._problem_key, race.subproblem, race.routes, race.score
                )
                self._open[race.id] = race
            self._sender.send(order)
        except (RedisError, OperationalError) as error:
            if not is_out_of_memory(error):
                raise
            self._full_since = min(self._full_since, time.monotonic())
            self.failures[FARM] = "its Redis was out of memory, so the search had less time"
        else:
            self._full_since = math.inf

    def _listen(self) -> None:
        soonest = min(self._deadline(running) for running in self._running.values())
        seconds = min(LISTEN_SECONDS, soonest - time.monotonic())
        answers, self._position = self._store.await_mail(self._position, seconds)
        for answer in answers:
            self._take(answer)
        for order, running in list(self._running.items()):
            if time.monotonic() >= self._deadline(running) and not answers:
                self._leave_behind(order)
        if self._capacity.crowded:
            self._make_room()
        if time.monotonic() >= self._next_roll_call:
            self._call_roll()
        self._attend()

    def _make_room(self) -> None:
        for name, (racer, _, order) in self._running.items():
            ends_by_itself = SOLVERS[racer.solver].role in ("heuristic", "finish")
            if (order.seconds or 0) > CROWDED_SECONDS and not ends_by_itself:
                self._race_store(racer.race).recall(name)

    def _leave_behind(self, order: str) -> None:
        racer = self._running.pop(order).racer
        self._left_behind[order] = racer.solver
        self.refresh(racer.race)

    def _deadline(self, running: _Running) -> float:
        return min(running.give_up_at, self._full_since + FULL_SECONDS)

    def _call_roll(self) -> None:
        """Send lost orders again, and keep what long races need from expiring."""
        now = time.monotonic()
        self._next_roll_call = now + ROLL_CALL_SECONDS
        long_ago = now + self._clock_offset - ROLL_CALL_SECONDS
        old = {name: run for name, run in self._running.items() if run.order.sent_at < long_ago}
        for name in self._sender.lost(old):
            self._send(old[name].racer.race, old[name].order)
        with self._store.redis.pipeline(transaction=False) as batch:
            for key in (self._problem_key, *(self._race_store(r).key for r in self._open.values())):
                batch.expire(key, SCRATCH_SECONDS)
            batch.execute()

    def _take(self, answer: Answer) -> None:
        metrics.QUEUE_WAIT.observe(answer.waited)
        self._sender.solving_seconds += answer.solving
        running = self._running.pop(answer.order, None)
        solver = running.racer.solver if running else self._left_behind.pop(answer.order, None)
        if solver is None:  # a second delivery, or an earlier revision's
            return
        self.solving_seconds[solver] = self.solving_seconds.get(solver, 0) + answer.solving
        metrics.SOLVING.labels(solver).inc(answer.solving)
        if answer.error:
            self.failures[solver] = answer.error
            metrics.FAILURES.labels(solver).inc()
        if running:
            self.refresh(running.racer.race)

    def _race_store(self, race: Race) -> RaceStore:
        return RaceStore(self._store.redis, self._store.key("race", race.id))
