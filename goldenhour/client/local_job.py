"""A job that is solved in this process, with no farm."""

import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime

from goldenhour.client.job import Job
from goldenhour.core.plan_writer import Document
from goldenhour.errors import ClosedError
from goldenhour.farm.messages import Status
from goldenhour.farm.sender import new_batch
from goldenhour.live.amendment import amended
from goldenhour.live.clock import minute_since
from goldenhour.live.first_draft import FirstDraft
from goldenhour.live.incident import Incident
from goldenhour.live.intake import Intake, Receipt
from goldenhour.live.log import EventEntry, Log, RevisionEntry
from goldenhour.live.record.logbook import Logbook
from goldenhour.live.record.record import Record
from goldenhour.model.events import Event
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning import local
from goldenhour.planning.budget import Budget
from goldenhour.planning.draft import Draft
from goldenhour.planning.experience import Experience
from goldenhour.planning.local_executor import LocalExecutor
from goldenhour.planning.options import Options
from goldenhour.planning.planner import Planner

PROGRESS_SECONDS = 0.1
NEEDS_A_FARM = "the local executor keeps no jobs: leave it out, to use a farm"


class _CalledOffError(Exception):
    pass


class LocalJob(Job):
    """It has a first plan from the start, and a thread improves it and follows the events.

    Under `wall_clock`, only an event brings the clock up to date.
    """

    def __init__(
        self, scenario: Scenario, options: Options, warm_start: Plan | None, workers: int | None
    ) -> None:
        self._id, self._submitted = secrets.token_hex(6), datetime.now(UTC)
        self._scenario, self._options, self._workers = scenario, options, workers
        self._experience = Experience()
        self._draft: Draft = FirstDraft.first(scenario, options, time.monotonic(), warm_start)
        self._logbook: Logbook | None = None
        self._incident: Incident | None = None
        self._entries: list[EventEntry] = []
        self._revisions: list[RevisionEntry] = []
        self._published: tuple[Document, Document | None] | None = None
        """The last full plan and its amendment. Until there is one, the first draft speaks."""
        self._plans = 0
        self._lock, self._cancelled, self._done = threading.Lock(), False, threading.Event()
        self._failure: BaseException | None = None
        threading.Thread(target=self._work, daemon=True).start()

    @property
    def id(self) -> str:
        return self._id

    @property
    def name(self) -> str:
        return self._scenario.name or ""

    @property
    def submitted(self) -> datetime:
        return self._submitted

    @property
    def start(self) -> datetime | None:
        return self._scenario.start

    def status(self) -> Status:
        draft, done = self._draft, self._done.is_set()
        if self._failure:
            return Status(state="failed", error=repr(self._failure))
        state = ("cancelled" if self._cancelled else "idle") if done else "solving"
        progress = draft.progress(state, self._options.budget(draft.began))
        for entry in self._revisions[-1:]:
            progress |= entry.model_dump(include={"revision", "events", "clock"})
        waiting = len(self._entries) - progress.get("events", 0)
        plans = self._plans if self._published else len(draft.planner.best.steps)
        return Status(plans=plans, events_waiting=waiting, **progress)

    def best(self) -> Plan:
        if published := self._published:
            return Plan.model_validate(amended(*published))
        return self._draft.plan(final=False)

    def progress(self) -> Iterator[Status]:
        while not (status := self.status()).at_rest:
            yield status
            self._done.wait(PROGRESS_SECONDS)
        if self._failure:
            raise self._failure
        yield status

    def watch(self) -> Iterator[Plan]:
        seen, sent = 0, len(self._entries)
        for status in self.progress():
            if status.plans > seen and status.events >= sent:
                seen = status.plans
                yield self.best()

    def log(self) -> Log:
        plan = self.best()
        return Log.of(
            self._scenario, self._options, self._entries, self._revisions[: plan.revision], plan
        )

    def events(self, after: int = 0, limit: int | None = None) -> list[EventEntry]:
        return self._entries[after:][:limit]

    def cancel(self) -> None:
        self._cancelled = True

    def delete(self) -> None:
        self.cancel()

    def close(self) -> None:
        """Stop a search that still runs."""
        self._cancelled |= not self._done.is_set()

    def _reported(self) -> Record:
        with self._lock:
            return self._logbook.record.snapshot() if self._logbook else Record(self._scenario)

    def _basis_of(self, plan: Plan) -> tuple[Options, RevisionEntry | None]:
        return self._options, next(
            (e for e in self._revisions if e.revision == plan.revision), None
        )

    def _store_events(
        self, events: list[Event], role: str | None, subject: str | None, name: str | None
    ) -> list[Receipt]:
        with self._lock:
            if self._cancelled:
                raise ClosedError(f"job {self.id} is cancelled, and takes no more events")
            self._logbook, received = self._logbook or Logbook(self._scenario), time.time()
            clock = minute_since(self._scenario.began or self._submitted.timestamp(), received)
            intake = Intake(
                self._logbook, self._options, clock, lambda: self.best().to_dict()["routes"]
            )
            receipts = [intake.take(event) for event in events]
            self._entries += intake.entries(
                received=received, batch=new_batch(), role=role, subject=subject, name=name
            )
            if self._news() and self._done.is_set():
                self._done.clear()
                threading.Thread(target=self._work, daemon=True).start()
        return receipts

    def _news(self) -> list[EventEntry]:
        return self._entries[self._incident.entry.events if self._incident else 0 :]

    def _work(self) -> None:
        try:
            finished = self._published is not None or self._open()
            while True:
                with self._lock:
                    if not (news := self._news()):
                        self._done.set()
                        return
                finished = self._follow(news, finished)
        except BaseException as failure:  # `progress` raises it in the thread that waits.
            self._failure = failure
            self._done.set()

    def _open(self) -> bool:
        loading = time.monotonic()
        local.prepare(self._options.solvers)
        self._draft.began += time.monotonic() - loading
        return self._search(self._draft)

    def _follow(self, news: list[EventEntry], finished: bool) -> bool:
        """Return whether the plan that includes this news has had its search."""
        assert self._published
        incident = self._incident = self._incident or Incident(self._scenario, self._options)
        incident.hear(news)
        if finished and (amendment := incident.amendment(self._published[0])):
            self._publish(self._published[0], amendment)
            self._revisions.append(incident.entry)
            return True
        afresh = not finished and not self._revisions
        revision, plan = incident.revise(*self._published, time.monotonic(), afresh=afresh)
        self._publish(plan)
        self._draft = revision
        self._revisions.append(revision.logged(plan))
        incident.price_pins(revision, self._try_out, self._options.budget(revision.began))
        finished = self._search(revision)
        incident.entry = self._revisions[-1] = revision.logged(self._published[0])
        return finished

    def _search(self, draft: Draft) -> bool:
        """News cuts a search short, unless it counts steps and must end alike every time."""

        def attend() -> None:
            if self._cancelled or (self._news() and not self._options.iterations):
                raise _CalledOffError

        finished = False
        if not self._options.iterations:
            draft.planner.experience = self._experience
        with suppress(_CalledOffError):
            local.improve(draft, self._options, self._workers, attend)
            finished = True
        self._publish(draft.document(draft.routes(final=True)))
        return finished

    def _try_out(self, planner: Planner, budget: Budget) -> None:
        with LocalExecutor(planner.problem, self._workers, lambda: None) as executor:
            planner.run(executor, budget)

    def _publish(self, plan: Document, amendment: Document | None = None) -> None:
        self._plans = max(self._plans, len(self._draft.planner.best.steps)) + 1
        self._published = plan, amendment
