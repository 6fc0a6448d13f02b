"""Sends racers to the workers, a few at a time, and collects what they find."""

import math
import secrets
import time
from collections.abc import Callable
from typing import Self

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from goldenhour.arrays import pack
from goldenhour.core import Problem
from goldenhour.farm import metrics
from goldenhour.farm.blobs import write_blob
from goldenhour.farm.capacity import (
    PRECEDENCE_SECONDS,
    Capacity,
    claim_precedence,
    end_precedence,
    is_live,
)
from goldenhour.farm.connection import is_out_of_memory
from goldenhour.farm.messages import Order
from goldenhour.farm.presence import worker_slots
from goldenhour.farm.race_store import RaceStore
from goldenhour.farm.store import SCRATCH_SECONDS, JobStore, server_time
from goldenhour.farm.task_sender import TaskSender
from goldenhour.planning.budget import Budget
from goldenhour.planning.executor import CROWDED_SECONDS, Executor, Racer, Running
from goldenhour.planning.race import Race
from goldenhour.solvers.registry import SOLVERS

# How often orders are looked for, in case the queue has lost them.
ROLL_CALL_SECONDS = 1.0
# A racer waits this long for room in Redis, and then its job goes on with what it has.
FULL_SECONDS = 20.0
GIVING_WAY_SECONDS = 0.5
FARM = "the farm"
"""Stands in `failures` for what is no solver's fault."""


class CeleryExecutor(Executor):
    """The farm, as one problem's planner sees it."""

    def __init__(
        self, store: JobStore, app: Celery, problem: Problem, attend: Callable[[], None]
    ) -> None:
        super().__init__(attend)
        self._store, self._problem = store, problem
        self._sender = TaskSender(store.redis, app)
        self._problem_stored = self._heard_from_racers = False
        self._full_since = math.inf
        self._next_roll_call = time.monotonic() + ROLL_CALL_SECONDS
        self._problem_key = store.key("problem", secrets.token_hex(6))
        self._position = store.inbox_end()
        self._clock_offset = server_time(store.redis) - time.monotonic()
        self._orders: dict[str, Order] = {}
        self._postponed: set[str] = set()
        """The orders that wait here while a live incident has the workers."""
        self.gave_way = False
        """Whether that has cost this search some of its time."""
        self._capacity = Capacity(store)
        self._live, self._first_until = is_live(store), -math.inf

    def __enter__(self) -> Self:
        if self._live:
            claim_precedence(self._store)
            self._first_until = time.monotonic() + PRECEDENCE_SECONDS
        return self

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        if self._live:
            end_precedence(self._store)
        self._store.redis.delete(self._problem_key)
        if self._problem_stored and not self.solving_seconds and not self._heard_from_racers:
            why = "no worker was free in time" if worker_slots(self._store.redis) else "no worker"
            self.failures.setdefault(FARM, f"{why}, so this is only a first plan")

    @property
    def slots(self) -> int:
        return self._capacity.slots

    @property
    def jobs(self) -> int:
        return self._capacity.jobs

    def refresh(self, race: Race) -> None:
        race.update(self._race_store(race).standing())
        self._heard_from_racers |= race.winner is not None

    def _send(self, task: str, racer: Racer, budget: Budget) -> None:
        self._orders[task] = Order(
            job=self._store.id,
            region=racer.race.label,
            solver=racer.solver,
            race=racer.race.id,
            id=task,
            seed=racer.seed,
            until=budget.end + self._clock_offset if budget.timed else None,
            sent_at=time.monotonic() + self._clock_offset,
            **racer.effort._asdict(),
        )
        self._queue(racer.race, self._orders[task])

    def _collect(self, seconds: float) -> bool:
        if self._capacity.gives_way:
            # Dozens of jobs that looked about more often would hold up the incident's thread.
            self.gave_way |= any(order.until for order in self._orders.values())
            soonest = min(running.give_up_at for running in self._running.values())
            seconds = min(GIVING_WAY_SECONDS, soonest - time.monotonic())
        answers, self._position = self._store.await_mail(self._position, seconds)
        for answer in answers:
            if answer.postponed:
                self._postponed.add(answer.order)
                continue
            metrics.QUEUE_WAIT.observe(answer.waited)
            self._sender.solving_seconds += answer.solving
            if solver := self._take(answer.order, answer.solving, answer.error):
                metrics.SOLVING.labels(solver).inc(answer.solving)
                if answer.error:
                    metrics.FAILURES.labels(solver).inc()
        if time.monotonic() > self._full_since + FULL_SECONDS:
            for task in list(self._running):
                self._leave_behind(task)
        if self._postponed:
            self._resume_postponed()
        if self.crowded:
            self._make_room()
        if time.monotonic() >= self._next_roll_call:
            self._call_roll()
        return bool(answers)

    def _discard(self, races: list[Race]) -> None:
        self._store.redis.delete(*(self._race_store(race).key for race in races))
        for winner in filter(None, (race.winner for race in races)):
            metrics.WINS.labels(winner).inc()

    def _queue(self, race: Race, order: Order) -> None:
        """If Redis is full the order is left unsent, and the roll call finds it missing."""
        if self._capacity.gives_way:
            self._postponed.add(order.id)
            return
        try:
            if not self._problem_stored:
                stored = pack(self._problem.to_arrays())
                write_blob(self._store.redis, self._problem_key, "arrays", stored, SCRATCH_SECONDS)
                self._problem_stored = True
            if race.id not in self._open:
                self._race_store(race).open(
                    self._problem_key, race.subproblem, race.routes, race.score, race.prices
                )
                self._open[race.id] = race
            self._sender.send(order, live=time.monotonic() < self._first_until)
        except (RedisError, OperationalError) as error:
            if not is_out_of_memory(error):
                raise
            self._full_since = min(self._full_since, time.monotonic())
            self.failures[FARM] = "its Redis was out of memory, so the search had less time"
        else:
            self._full_since = math.inf

    def _resume_postponed(self) -> None:
        """Send the orders again once the workers are free. Until then they are not overdue."""
        waiting, self._postponed = self._postponed & self._running.keys(), set()
        for task in waiting:
            racer, order = self._running[task].racer, self._orders[task]
            if order.until is None:
                self._running[task] = Running(racer, time.monotonic() + self.patience_with(racer))
            self.gave_way |= order.until is not None
            sent_at = time.monotonic() + self._clock_offset
            self._orders[task] = order.model_copy(update={"sent_at": sent_at})
            self._queue(racer.race, self._orders[task])

    def _make_room(self) -> None:
        for task, (racer, _) in self._running.items():
            ends_by_itself = SOLVERS[racer.solver].role in ("heuristic", "finish")
            if (racer.effort.seconds or 0) > CROWDED_SECONDS and not ends_by_itself:
                self._race_store(racer.race).recall(task)

    def _call_roll(self) -> None:
        """Send lost orders again, and keep what long races need from expiring."""
        now = time.monotonic()
        self._next_roll_call = now + ROLL_CALL_SECONDS
        long_ago = now + self._clock_offset - ROLL_CALL_SECONDS
        self._orders = {task: self._orders[task] for task in self._running}
        old = [task for task, order in self._orders.items() if order.sent_at < long_ago]
        for task in self._sender.lost(old):
            self._queue(self._running[task].racer.race, self._orders[task])
        with self._store.redis.pipeline(transaction=False) as batch:
            for key in (self._problem_key, *(self._race_store(r).key for r in self._open.values())):
                batch.expire(key, SCRATCH_SECONDS)
            batch.execute()

    def _race_store(self, race: Race) -> RaceStore:
        return RaceStore(self._store.redis, self._store.key("race", race.id))
