"""The one task: run a solver in a race, and offer what it finds."""

import logging
import math
import time
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from redis import Redis, RedisError

from goldenhour.arrays import unpack
from goldenhour.core import Bound, Problem, Routes, Subproblem
from goldenhour.farm.blobs import read_blob
from goldenhour.farm.capacity import must_give_way
from goldenhour.farm.messages import Answer, Order
from goldenhour.farm.race_store import Entry, RaceStore
from goldenhour.farm.store import JobStore, server_time
from goldenhour.planning.racing import SolverError, cause_of, problem_for, run_racer
from goldenhour.solvers import warming
from goldenhour.solvers.control import Control
from goldenhour_workers.watchdog import watched

# A task that kills its process is delivered again, and would be for ever.
MAX_ATTEMPTS = 3
POLL_SECONDS = 0.02

log = logging.getLogger(__name__)


class _PostponedError(Exception):
    """A live incident needs this worker."""


def solve(redis: Redis, **arguments: Any) -> dict[str, Any]:
    """Carry out an order. Running it twice is harmless, since only better findings are kept."""
    order = Order.model_validate(arguments)
    try:
        return _answer(redis, order)
    except RedisError as failure:  # Unanswered, the order is found missing and sent again.
        log.warning("task interrupted: %s", failure, extra=_about(order))
        return {"error": str(failure)}


def _answer(redis: Redis, order: Order) -> dict[str, Any]:
    store = JobStore(redis, order.job)
    race_store = RaceStore(redis, store.key("race", order.race))
    now = server_time(redis)
    solving, error, postponed = 0.0, None, False
    try:
        if must_give_way(redis, order.job):
            raise _PostponedError
        seconds = min(order.seconds or math.inf, (order.until or math.inf) - now)
        entry = race_store.enter(order.id)
        if entry and seconds > 0:
            solving = _race(store, race_store, order, entry, seconds)
    except _PostponedError:
        postponed = True
    except RedisError:
        raise
    except Exception as failure:  # One broken solver must not stop a race that others can win.
        log.exception("the solver failed", extra=_about(order))
        error = cause_of(failure)
    summary = race_store.summary(order.solver)
    waited = now - order.sent_at
    store.answer(
        Answer(order=order.id, waited=waited, solving=solving, error=error, postponed=postponed)
    )
    if postponed:
        return {"postponed": "a live incident comes first"}
    return summary | ({"error": error} if error else {})


def _about(order: Order) -> dict[str, str]:
    return {"job": order.job, "region": order.region, "solver": order.solver}


def _race(
    store: JobStore, race_store: RaceStore, order: Order, entry: Entry, seconds: float
) -> float:
    """Run the solver until it ends or the race does, and return the seconds that it had."""

    def give_up() -> None:
        log.error("the solver did not stop, so its process is ended", extra=_about(order))
        race_store.bar(order.id, MAX_ATTEMPTS)
        store.answer(Answer(order=order.id, error="it did not stop in time"))

    if entry.attempt > MAX_ATTEMPTS:
        raise SolverError("it ended its worker's process")
    call_off = _CallOff(store, race_store, order.id)
    control = Control(order.seed, seconds, order.iterations, order.stretch, call_off, entry.prices)
    problem = _subproblem(store.redis, entry.problem_key, entry.subproblem, order.solver)
    solver, began = warming.ready(order.solver), time.monotonic()

    def findings(problem: Problem, start: Routes, control: Control) -> Iterator[Routes | Bound]:
        """Under iterations, what a run finds as it is cut short would change the plan."""
        for finding in solver(problem, start, control):
            if call_off.gives_way and order.iterations is not None:
                break
            yield finding
        if call_off.gives_way:
            race_store.postpone(order.id, entry)
            raise _PostponedError

    with watched(control, give_up):
        run_racer(race_store, order.solver, findings, problem, entry.incumbent, control)
    return time.monotonic() - began


class _CallOff:
    """Says whether the solver should stop. It asks Redis now and then."""

    def __init__(self, store: JobStore, race_store: RaceStore, order_id: str) -> None:
        self._store, self._race_store, self._order_id = store, race_store, order_id
        self.gives_way = False
        """Whether it was called off for a live incident, and not because its race is over."""
        self._next_poll = time.monotonic() + POLL_SECONDS
        self._closed = False

    def __call__(self) -> bool:
        if not self._closed and time.monotonic() >= self._next_poll:
            self._next_poll = time.monotonic() + POLL_SECONDS
            try:
                wanted = self._race_store.is_open(self._order_id)
                self.gives_way = wanted and must_give_way(self._store.redis, self._store.id)
                self._closed = self.gives_way or not wanted
            except RedisError:
                self._closed = True
        return self._closed


@lru_cache(maxsize=1)
def _subproblem(redis: Redis, problem_key: str, stored: bytes, solver: str) -> Problem:
    """Cached, since a small scenario is the same subproblem round after round."""
    return problem_for(solver, _whole(redis, problem_key), Subproblem(**unpack(stored)))


@lru_cache(maxsize=2)
def _whole(redis: Redis, problem_key: str) -> Problem:
    stored = read_blob(redis, problem_key, "arrays")
    if stored is None:
        raise SolverError("its problem is no longer stored")
    return Problem.from_arrays(unpack(stored))
