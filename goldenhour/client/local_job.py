"""A job that is solved in this process, with no farm."""

import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NoReturn

from goldenhour.client.job import Job
from goldenhour.errors import InputError
from goldenhour.farm.messages import Status
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning import local
from goldenhour.planning.draft import Draft
from goldenhour.planning.options import Options

PROGRESS_SECONDS = 0.1
NEEDS_A_FARM = "the local executor keeps no jobs and takes no events: leave it out, to use a farm"


class _CancelledError(Exception):
    pass


class LocalJob(Job):
    """It has a first plan from the start, and a thread improves it. It takes no events."""

    def __init__(
        self, scenario: Scenario, options: Options, warm_start: Plan | None, workers: int | None
    ) -> None:
        self._id, self._submitted = secrets.token_hex(6), datetime.now(UTC)
        self._options = options
        self._draft = Draft.first(scenario, options, time.monotonic(), warm_start)
        self._cancelled, self._done = threading.Event(), threading.Event()
        self._final: Plan | None = None
        self._failure: BaseException | None = None
        threading.Thread(target=self._solve, args=(workers,), daemon=True).start()

    @property
    def id(self) -> str:
        return self._id

    @property
    def name(self) -> str:
        return self._draft.scenario.name or ""

    @property
    def submitted(self) -> datetime:
        return self._submitted

    @property
    def start(self) -> datetime | None:
        return self._draft.scenario.start

    def status(self) -> Status:
        draft, done = self._draft, self._done.is_set()
        if self._failure:
            return Status(state="failed", error=repr(self._failure))
        state = ("cancelled" if self._cancelled.is_set() else "idle") if done else "solving"
        progress = draft.progress(state, self._options.budget(draft.began))
        return Status(plans=len(draft.planner.best.steps) + done, **progress)

    def best(self) -> Plan:
        return self._final or self._draft.plan(final=False)

    def progress(self) -> Iterator[Status]:
        while not (status := self.status()).at_rest:
            yield status
            self._done.wait(PROGRESS_SECONDS)
        if self._failure:
            raise self._failure
        yield status

    def watch(self) -> Iterator[Plan]:
        seen = 0
        for status in self.progress():
            if status.plans > seen:
                seen = status.plans
                yield self.best()

    def scenario(self, plan: Plan | None = None) -> Scenario:
        return self._draft.scenario

    def cancel(self) -> None:
        if not self._done.is_set():
            self._cancelled.set()

    def delete(self) -> None:
        self.cancel()

    def _needs_a_farm(self, *_: Any, **__: Any) -> NoReturn:
        raise InputError(NEEDS_A_FARM)

    send = send_all = log = events = _needs_a_farm

    def _solve(self, workers: int | None) -> None:
        draft = self._draft
        try:
            loading = time.monotonic()
            local.prepare(self._options.solvers)
            draft.began += time.monotonic() - loading
            with suppress(_CancelledError):
                local.improve(draft, self._options, workers, self._unless_cancelled)
            self._final = draft.plan(final=True)
        except BaseException as failure:  # `progress` raises it in the thread that waits.
            self._failure = failure
        finally:
            self._done.set()

    def _unless_cancelled(self) -> None:
        if self._cancelled.is_set():
            raise _CancelledError
