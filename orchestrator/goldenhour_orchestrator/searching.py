"""Runs a draft's planner on the farm, and listens for what should call it off."""

import logging
import threading
import time

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from goldenhour.core import Problem
from goldenhour.farm.celery_executor import CeleryExecutor
from goldenhour.farm.journal import Journal
from goldenhour.farm.messages import COMPILING
from goldenhour.farm.presence import is_compiling, worker_slots
from goldenhour.farm.store import JobStore, LeaseLostError
from goldenhour.planning.budget import Budget
from goldenhour.planning.draft import Draft
from goldenhour.planning.opening import EarlyOpening
from goldenhour.planning.planner import Planner
from goldenhour_orchestrator.pace import Pace
from goldenhour_orchestrator.publisher import Publisher
from goldenhour_orchestrator.waiting_news import WaitingNews

# Appending the late, and writing and reading the final plan, in units of writing a plan.
FINISHING_COST = 3.0
LOOK_SECONDS = 0.05
# A worker that dies while it compiles may be started again, and would keep jobs waiting for ever.
LONGEST_COMPILE_SECONDS = 600

log = logging.getLogger(__name__)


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
        self._opened_early: CeleryExecutor | None = None

    def head_start(self, problem: Problem, budget: Budget) -> EarlyOpening | None:
        """Give a city's opening to an idle farm. `improve` must come next."""
        if not (budget.timed and EarlyOpening.suits(problem)) or self.is_compiling():
            return None
        farm = CeleryExecutor(self._store, self._app, problem, self._unless_stopping)
        if farm.crowded or not worker_slots(self._store.redis):
            return None
        self._opened_early = farm
        return EarlyOpening(farm, problem, budget)

    def has_news(self) -> bool:
        """Whether events wait that the published plan does not include."""
        return self._journal.wishes().events > self._publisher.status.events

    def gather_fixes(self, until: float) -> None:
        """Wait for as long as nothing but positions has come."""
        waiting = WaitingNews(self._journal, self._publisher.status, until)
        while (
            waiting.may_gather((wishes := self._journal.wishes()).events) and not wishes.cancelled
        ):
            self._stop.wait(LOOK_SECONDS)
            self._unless_stopping()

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

    def improve(self, draft: Draft, budget: Budget, pace: Pace) -> bool:
        """Improve the published plan, and finish it unless events overtake it. Say if it is."""
        publisher, planner = self._publisher, draft.planner
        waiting = WaitingNews(self._journal, publisher.status, pace.fixes_due)

        def attend() -> None:
            self._unless_stopping()
            wishes = self._journal.wishes()
            overtaken = waiting.is_pressing(wishes.events)
            if wishes.cancelled or (overtaken and not pace.sheltered):
                raise _CalledOffError
            if not overtaken:
                publisher.keep_up(draft, budget)

        searching, ended = budget.less(FINISHING_COST * publisher.cost), True
        farm = self._opened_early or CeleryExecutor(self._store, self._app, planner.problem, attend)
        self._opened_early, farm.attend = None, attend
        with farm:
            try:
                for spell in pace.spells(searching, draft.began):
                    attend()
                    planner.run(farm, spell)
                    if planner.best.proven:
                        break
                    publisher.hurry()
            except _CalledOffError:
                ended = False
            except (ShutdownError, LeaseLostError, RedisError, OperationalError):
                raise
            except Exception as error:  # The published plan is valid, so the job can go on.
                log.exception("search failed", extra={"job": self._store.id})
                farm.failures["The search"] = repr(error)
        if self.has_news() and not (ended and waiting.is_quiet(self._journal.wishes().events)):
            return False
        draft.note_failures(farm.failures)
        if farm.gave_way:
            draft.notes.append("A live incident came first, so this search had less time.")
        publisher.publish(draft, "cancelled" if self._store.cancelled() else "idle", budget)
        return True

    def try_out(self, planner: Planner, budget: Budget) -> None:
        """Run a short search whose plans are not published."""
        with CeleryExecutor(self._store, self._app, planner.problem, self._unless_stopping) as farm:
            planner.run(farm, budget)

    def _unless_stopping(self) -> None:
        if self._stop.is_set():
            raise ShutdownError
