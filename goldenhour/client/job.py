"""A job on a farm, as its user sees it."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

from goldenhour.client.messages import FarmState, Progress
from goldenhour.collector import collector_paused
from goldenhour.errors import DiskFullError, FarmError, InputError
from goldenhour.farm.connection import DISK_IS_FULL, patiently, reaching
from goldenhour.farm.journal import Journal
from goldenhour.farm.messages import Status
from goldenhour.farm.sender import Receipt, Sender, new_batch, sender_for
from goldenhour.farm.store import JobStore, delete_job, parse_plan
from goldenhour.io.read import read_event
from goldenhour.live.log import EventEntry, Log, RevisionEntry
from goldenhour.live.preview import policy_event, previewed, search_options
from goldenhour.live.published import Published
from goldenhour.live.record.export import exported
from goldenhour.live.record.logbook import Logbook
from goldenhour.live.record.record import Record
from goldenhour.live.why import explained
from goldenhour.model.events import Event, PolicyEvent
from goldenhour.model.explanation import Explanation, PolicyPreview
from goldenhour.model.incident_record import IncidentRecord
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options

LISTEN_SECONDS = 0.5
# How long a service may be missing before the client gives up.
PATIENCE_SECONDS = 2.5
# An orchestrator that was there is likely being restarted, and the job will then go on.
RESTART_PATIENCE_SECONDS = 15.0
# An embedded farm starts its services again, which takes a while on a busy machine.
SUPERVISED_PATIENCE_SECONDS = 60.0

EventLike: TypeAlias = Event | Mapping[str, Any]
_Result = TypeVar("_Result")


class Job:
    """A scenario that is being planned. It takes events for as long as it is not cancelled."""

    def __init__(
        self,
        store: JobStore,
        url: str,
        scenario: Scenario | None = None,
        *,
        supervised: bool = False,
    ) -> None:
        """`Client.submit` and `Client.job` make these. `scenario` is no longer needed."""
        self._store = store
        self._journal = Journal(store)
        self._url = url
        self._patience = SUPERVISED_PATIENCE_SECONDS if supervised else PATIENCE_SECONDS

    def __repr__(self) -> str:
        return f"Job({self.id!r})"

    @property
    def id(self) -> str:
        """The name by which commands and `Client.job` find it."""
        return self._store.id

    @property
    def name(self) -> str:
        """The scenario's name, which may be empty."""
        return (self._ask(lambda: self._store.field("name")) or b"").decode()

    @property
    def submitted(self) -> datetime:
        """When it was submitted, in UTC."""
        return datetime.fromtimestamp(self._ask(self._store.submitted), UTC)

    @property
    def start(self) -> datetime | None:
        """When the incident began, if the scenario says. Events may then give times of day."""
        return self._sender.start

    def status(self) -> Status:
        """Return how the job stands now."""
        return self._ask(self._journal.status)

    def best(self) -> Plan | None:
        """Return the latest plan without waiting, or None if there is none yet."""
        return self._ask(self._store.plan)

    def progress(self) -> Iterator[Status]:
        """Yield the status as it changes, until the job is at rest. Lighter than `watch`."""
        position, staffed_at, orchestrated = "", time.monotonic(), False
        while True:
            progress = self._progress_after(position)
            status, position = progress.status, progress.position
            if status.state == "failed":
                raise FarmError(f"job {self.id}: {status.error}")
            yield status
            if status.at_rest:
                return
            if progress.farm.disk_full:
                raise DiskFullError(DISK_IS_FULL)
            missing = progress.farm.missing_service
            orchestrated |= missing != "orchestrator"
            restarting = orchestrated and missing == "orchestrator"
            patience = max(self._patience, RESTART_PATIENCE_SECONDS * restarting)
            if not missing:
                staffed_at = time.monotonic()
            elif time.monotonic() > staffed_at + patience:
                raise FarmError(
                    f"the farm has no {missing}. Start one with `goldenhour {missing}`; "
                    f"job {self.id} stays on the farm."
                )

    def watch(self) -> Iterator[Plan]:
        """Yield each better plan, until the job is at rest. A slow reader skips to the latest.

        Every plan includes the events that had been sent when the watch began.
        """
        seen, last, sent = 0, None, self._events_stored()
        for status in self.progress():
            if status.plans > seen and status.events >= sent:
                seen, stored = status.plans, self._plan_json()
                if stored and stored != last:
                    last = stored
                    yield parse_plan(stored)

    def result(self) -> Plan:
        """Wait until the job is at rest, and return its plan, which includes every event sent."""
        for _ in self.progress():
            pass
        plan = self.best()
        if plan is None:
            raise FarmError(f"job {self.id} ended without a plan")
        return plan

    def send(
        self,
        event: EventLike,
        *,
        role: str | None = None,
        subject: str | None = None,
        name: str | None = None,
    ) -> Receipt:
        """Store an event, for the plan to follow. A bad one raises InputError.

        `role`, `subject` and `name` are kept in the log, to say who sent it.
        Over HTTP the token decides them.
        """
        (receipt,) = self._store_events([read_event(event, self.start)], role, subject, name)
        if receipt.refused:
            raise InputError(receipt.refused)
        return receipt

    def send_all(
        self,
        events: Iterable[EventLike],
        *,
        role: str | None = None,
        subject: str | None = None,
        name: str | None = None,
    ) -> list[Receipt]:
        """Store events in one step, so that they make one revision. Return a receipt for each.

        A bad event does not hold the others up: its receipt says why it is refused.
        """
        read: list[Event | Receipt] = []
        for event in events:
            try:
                read.append(read_event(event, self.start))
            except InputError as error:
                read.append(Receipt(refused="; ".join(error.problems)))
        good = [each for each in read if not isinstance(each, Receipt)]
        stored = iter(self._store_events(good, role, subject, name))
        return [each if isinstance(each, Receipt) else next(stored) for each in read]

    def scenario(self, plan: Plan | None = None) -> Scenario:
        """Return the scenario with every event laid over it, or those that a plan includes."""
        record = self._reported()
        if plan and plan.events != record.events:
            logged = (entry.logged() for entry in self.events(0, plan.events))
            record = Logbook(record.start, logged).record
        if plan is None or set(plan.withdrawn) == record.withdrawn:
            return record.scenario()
        # A plan of an earlier release may have kept someone who was withdrawn while aboard.
        people = tuple(p for p in record.casualties.values() if p.id not in plan.withdrawn)
        return record.scenario().model_copy(update={"casualties": people})

    def record(self) -> IncidentRecord:
        """Return what has been reported, and nothing that was planned, estimated or assumed."""
        return exported(self._reported())

    def why(self, casualty: str | None = None, *, ambulance: str | None = None) -> Explanation:
        """Explain the order for one patient, by id or tag, or for one crew.

        It gives the next best hospital and crew, and what each loses when it is replayed.
        """
        plan, record = self._plan_with_all_events(), self._reported()
        options, last = self._basis_of(plan)
        aside = last.set_aside if last else ()
        if aside or plan.events != record.events:
            logged = (entry.logged() for entry in self.events(0, plan.events))
            record = Logbook(record.start, logged, aside).record
        with collector_paused():
            return explained(Published(record, plan.to_dict(), options), casualty, ambulance)

    def preview(
        self, policy: PolicyEvent | Mapping[str, Any], *, seconds: float | None = None
    ) -> PolicyPreview:
        """Compare the plan with the one that a policy would bring. The job does not change.

        The search takes `seconds`: by default 2, or the job's own budget if that is less.
        """
        event, plan = policy_event(policy), self._plan_with_all_events()
        options, last = self._basis_of(plan)
        scenario, entries = self._reported().start, self.events(0, plan.events)
        options = search_options(options, seconds)
        return previewed(scenario, options, entries, last, plan.to_dict(), event)

    def log(self) -> Log:
        """Return all that the incident can be rebuilt from."""
        return self._ask(self._journal.log)

    def events(self, after: int = 0, limit: int | None = None) -> list[EventEntry]:
        """Return the entries of the log that follow the number `after`, the oldest first."""
        last = self._events_stored()
        last = last if limit is None else min(last, after + limit)
        return self._ask(lambda: self._journal.entries(after, last))

    def cancel(self) -> None:
        """Stop solving, and take no more events. `result` returns the best plan so far."""
        self.status()  # A deleted job must not be called back into being.
        self._ask(self._store.cancel)

    def delete(self) -> None:
        """Stop the job, and remove its plan and its log from the farm for good."""
        with reaching(self._url):
            delete_job(self._store)

    @cached_property
    def _sender(self) -> Sender:
        return self._ask(lambda: sender_for(self._store))

    def _store_events(
        self, events: list[Event], role: str | None, subject: str | None, name: str | None
    ) -> list[Receipt]:
        sender, batch = self._sender, new_batch()
        return self._ask(lambda: sender.send(events, batch, role, subject, name))

    def _reported(self) -> Record:
        return self._ask(self._sender.reported)

    def _plan_with_all_events(self) -> Plan:
        """Or the latest there is, if the farm cannot bring it up to date."""
        sent, plan = self._reported().events, self.best()
        if plan and plan.events >= sent:
            return plan
        try:
            return next(self.watch(), None) or self.result()
        except FarmError:
            if plan is None:
                raise
            return plan

    def _basis_of(self, plan: Plan) -> tuple[Options, RevisionEntry | None]:
        """Return the job's options, and the log's entry for a plan's revision."""
        before = max(0, plan.revision - 1)
        entries = self._ask(lambda: self._journal.revisions(before, plan.revision))
        return self._ask(self._store.options), next(iter(entries), None)

    def _progress_after(self, position: str) -> Progress:
        """Wait briefly for news. With no position, any status is news."""
        seen = position.encode() or b"0"
        reached = self._ask(lambda: self._store.await_news(seen, LISTEN_SECONDS))
        farm = self._ask(lambda: FarmState.of(self._store.redis))
        return Progress(status=self.status(), farm=farm, position=reached.decode())

    def _events_stored(self) -> int:
        return self._ask(self._journal.wishes).events

    def _plan_json(self) -> bytes | None:
        return self._ask(self._store.plan_json)

    def _ask(self, call: Callable[[], _Result]) -> _Result:
        return patiently(self._url, call)
