"""Runs a draft's planner on the farm, and listens for what should call it off."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from celery import Celery

from goldenhour.farm.celery_executor import CeleryExecutor
from goldenhour.farm.journal import Journal
from goldenhour.farm.messages import COMPILING
from goldenhour.farm.presence import is_compiling, worker_slots
from goldenhour.farm.store import JobStore
from goldenhour.planning.budget import Budget
from goldenhour.planning.draft import Draft
from goldenhour.planning.planner import Planner
from goldenhour.planning.provers import Provers
from goldenhour_orchestrator.pace import Pace
from goldenhour_orchestrator.publisher import Publisher

# Appending the late, and writing and reading the final plan, in units of writing a plan.
FINISHING_COST = 3.0
LOOK_SECONDS = 0.05
# A worker that dies while it compiles may be started again, and would keep jobs waiting for ever.
LONGEST_COMPILE_SECONDS = 600


class ShutdownError(Exception):
    """This orchestrator is stopping."""


class _CalledOffError(Exception):
    """The job is cancelled, or has events to take in."""


class Searcher:
    def __init__(
        self, store: JobStore, app: Celery, publisher: Publisher, stop: threading.Event
    ) -> None:
        self._store = store
        self._journal = Journal(store)
        self._app = app
        self._publisher = publisher
        self._stop = stop

    def has_news(self) -> bool:
        """Whether events wait that the published plan does not include."""
        return self._journal.wishes().events > self._publisher.status.events

    def await_workers(self, until: float) -> bool:
        """Return whether the farm has a worker by then. News or a cancellation ends the wait."""
        while not worker_slots(self._store.redis):
            if not self._keep_waiting(until):
                return False
        return True

    def await_compiler(self) -> bool:
        """Wait while the only worker compiles, as `await_workers` does. Return whether it did."""
        if not self.is_compiling():
            return False
        self._publisher.announce({"phase": COMPILING, "seconds_left": None})
        until = time.monotonic() + LONGEST_COMPILE_SECONDS
        while self.is_compiling() and self._keep_waiting(until):
            pass
        return True

    def is_compiling(self) -> bool:
        return is_compiling(self._store.redis)

    def _keep_waiting(self, until: float) -> bool:
        if time.monotonic() > until or self.has_news() or self._store.cancelled():
            return False
        self._stop.wait(LOOK_SECONDS)
        self._unless_stopping()
        return True

    def improve(self, draft: Draft, budget: Budget, pace: Pace) -> None:
        """Improve the published plan, and finish it unless events overtake it."""
        publisher, planner = self._publisher, draft.planner

        def attend() -> None:
            self._unless_stopping()
            wishes = self._journal.wishes()
            overtaken = wishes.events > publisher.status.events
            if wishes.cancelled or (overtaken and not pace.sheltered):
                raise _CalledOffError
            if not overtaken:
                publisher.keep_up(draft, budget)

        searching = budget.less(FINISHING_COST * publisher.cost)
        with (
            CeleryExecutor(self._store, self._app, planner.problem, attend) as farm,
            suppress(_CalledOffError),
            self._proving(draft, searching, attend),
        ):
            for spell in pace.spells(searching, draft.began):
                attend()
                planner.run(farm, spell)
                if planner.best.proven:
                    break
                publisher.hurry()
        if not self.has_news():
            draft.note_failures(farm.failures)
            publisher.publish(draft, "cancelled" if self._store.cancelled() else "idle", budget)

    def try_out(self, planner: Planner, budget: Budget) -> None:
        """Run a short search whose plans are not published."""
        with CeleryExecutor(self._store, self._app, planner.problem, self._unless_stopping) as farm:
            planner.run(farm, budget)

    def _unless_stopping(self) -> None:
        if self._stop.is_set():
            raise ShutdownError

    @contextmanager
    def _proving(self, draft: Draft, budget: Budget, attend: Callable[[], None]) -> Iterator[None]:
        """Seek a bound beside the search, if the planner's own would not count."""
        if draft.proofs is draft.planner.best:
            yield
            return
        with CeleryExecutor(self._store, self._app, draft.proofs.problem, attend) as farm:
            provers = Provers(farm, draft.proofs, seed=0)
            provers.start_bound(budget)
            yield
            provers.wait()
