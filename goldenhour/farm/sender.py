"""Checks events against all that has been reported, and stores those that can be taken."""

import secrets
import threading
from collections import OrderedDict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile

from pydantic_core import from_json
from redis import RedisError

from goldenhour.errors import ClosedError, FarmError
from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore, server_time
from goldenhour.live.checkpoint import checkpoint, restored
from goldenhour.live.ledger import Ledger
from goldenhour.live.log import EventEntry
from goldenhour.live.refusals import refusal
from goldenhour.live.sites import with_loaded
from goldenhour.live.undo import replayed, target_of
from goldenhour.model.events import JUMP_MINUTES, Event, SiteEvent, UndoEvent, stored_event
from goldenhour.model.margin import tightened
from goldenhour.model.record import MAX_MINUTES
from goldenhour.model.scenario import Scenario

CHECKPOINT_EVENTS = 100
KEPT_SENDERS = 8
_CHECKPOINT = "ledger"
# A start that is only a time of day has a date long ago.
_FIRST_REAL_YEAR = 2001


@dataclass(frozen=True)
class Receipt:
    """What became of an event."""

    number: int | None = None
    """Its place in the job's log. A plan includes it once `plan.events` has reached this."""
    duplicate: bool = False
    """Its key had been used, by the event of that number, so nothing was stored."""
    late: bool = False
    """Its `at` was before the clock, so it is applied now."""
    refused: str | None = None
    """Why it was not stored."""
    jump: bool = False
    """It moved the clock by more than 120 minutes. It is taken, and an undo takes it back."""
    differs: bool = False
    """It is a duplicate, but the event that first had its key said something else."""
    dependents: tuple[int, ...] = ()
    """For an undo: the numbers of the later events that have no effect without the undone one."""

    def warnings(self) -> list[str]:
        """Say what the sender should know of an event that was not refused."""
        later = ", ".join(map(str, self.dependents))
        said = {
            f"its key is that of event {self.number}": self.duplicate,
            "that event said something else, and this one is not stored": self.differs,
            "late, so it is applied now": self.late,
            f"the clock jumped by over {JUMP_MINUTES} minutes; if that is a slip, "
            f"undo event {self.number}": self.jump,
            f"these later events depended on it, and now have no effect: {later}": bool(later),
        }
        return [warning for warning, holds in said.items() if holds]


class Sender:
    """Keeps a ledger of its own, so that a bad event is refused even with no orchestrator up."""

    def __init__(self, store: JobStore, scenario: Scenario) -> None:
        self._store, self._journal, self._options = store, Journal(store), store.options()
        self._scenario = scenario
        self._ledger: Ledger | None = None
        self._last_batch: str | None = None
        self.start = scenario.start
        dated = scenario.start is not None and scenario.start.year >= _FIRST_REAL_YEAR
        self.began = scenario.start.timestamp() if scenario.start and dated else store.submitted()
        """Minute 0, in Unix time."""
        self._lock = threading.Lock()

    def minute_at(self, unix_time: float) -> float:
        return min(MAX_MINUTES, max(0.0, round((unix_time - self.began) / 60, 2)))

    def reported(self) -> Ledger:
        """Return a copy of all that has been reported."""
        with self._lock:
            return self._caught_up(None)[0].copy()

    def send(
        self, events: Sequence[Event], batch: str, role: str | None, subject: str | None
    ) -> list[Receipt]:
        """Store the events in one step. To repeat the call with the same `batch` is harmless."""
        with self._lock:
            while True:
                ledger, stored = self._caught_up(batch)
                self._last_batch = batch
                if not stored:
                    self._require_open()
                # Until the events are stored, the ledger is ahead of the log.
                self._ledger, received = None, server_time(self._store.redis)
                intake = _Intake(self._scenario, ledger, self._journal)
                receipts = [
                    intake.take(e, self._completed(e, intake.ledger, received)) for e in events
                ]
                entries = [
                    EventEntry(
                        number=number,
                        received=received,
                        late=late,
                        batch=batch,
                        role=role,
                        subject=subject,
                        event=event.to_dict(),
                    )
                    for number, event, late in intake.taken
                ]
                if stored or (not entries and any(receipt.duplicate for receipt in receipts)):
                    self._journal.confirm()
                if stored or not entries or self._journal.append(entries):
                    self._ledger = intake.ledger
                    self._keep_checkpoint(intake.ledger, len(entries))
                    return receipts

    def _completed(self, event: Event, ledger: Ledger, received: float) -> Event:
        """Return an event with what must be fixed now, so that every replay reads it alike."""
        event = tightened(event, self._options.margin)
        if self._options.wall_clock and event.at is None and not isinstance(event, UndoEvent):
            event = event.model_copy(update={"at": max(ledger.clock, self.minute_at(received))})
        recounts = isinstance(event, SiteEvent) and event.id in ledger.sites
        if isinstance(event, SiteEvent) and recounts and event.loaded is None:
            plan = None if self._options.confirm else self._store.field("plan")
            routes = from_json(plan)["routes"] if plan else ()
            return with_loaded(event, ledger.casualties, routes, max(ledger.clock, event.at or 0))
        return event

    def _caught_up(self, until_batch: str | None) -> tuple[Ledger, bool]:
        """Take in what others have sent, and say whether this batch is stored already."""
        last = self._journal.wishes().events
        ledger, self._ledger = self._ledger, None
        if ledger is None or ledger.events > last:  # A failover can lose the end of a log.
            # A checkpoint may be newer than the batch that is being repeated.
            repeated = until_batch is not None and until_batch == self._last_batch
            ledger = restored(self._scenario, None if repeated else self._store.field(_CHECKPOINT))
        entries = self._journal.entries(ledger.events, last)
        earlier = list(takewhile(lambda entry: entry.batch != until_batch, entries))
        events = [stored_event(entry.event) for entry in earlier]
        if any(isinstance(event, UndoEvent) for event in events):
            ledger = replayed(self._scenario, self._journal.events(0, earlier[-1].number)).ledger
        else:
            for event in events:
                ledger.record(event)
        self._ledger = ledger
        return ledger, len(earlier) < len(entries)

    def _require_open(self) -> None:
        if self._journal.wishes().cancelled:
            raise ClosedError(f"job {self._store.id} is cancelled, and takes no more events")
        if (status := self._store.status()).state == "failed":
            raise FarmError(f"job {self._store.id} takes no more events: {status.error}")

    def _keep_checkpoint(self, ledger: Ledger, added: int) -> None:
        if ledger.events // CHECKPOINT_EVENTS > (ledger.events - added) // CHECKPOINT_EVENTS:
            with suppress(RedisError):
                self._journal.keep(_CHECKPOINT, checkpoint(ledger))


class _Intake:
    """Takes one batch of events into a ledger."""

    def __init__(self, scenario: Scenario, ledger: Ledger, journal: Journal) -> None:
        self._scenario, self._journal, self._stored = scenario, journal, ledger.events
        self.ledger = ledger
        self.taken: list[tuple[int, Event, bool]] = []
        """The number, the event, and whether it was late."""

    def take(self, given: Event, event: Event) -> Receipt:
        ledger = self.ledger
        if event.key in ledger.keys:
            number = ledger.keys[event.key]
            filled_in = {name for name in ("at", "loaded") if getattr(given, name, None) is None}
            now, before = (_content(e, filled_in) for e in (event, *self._log(number - 1, number)))
            return Receipt(number, duplicate=True, differs=now != before)
        if reason := refusal(ledger, event):
            return Receipt(refused=reason)
        if isinstance(event, UndoEvent):
            return self._undo(event)
        late, clock = ledger.is_late(event), ledger.clock
        ledger.record(event)
        self.taken.append((ledger.events, event, late))
        return Receipt(ledger.events, late=late, jump=ledger.clock - clock > JUMP_MINUTES)

    def _undo(self, event: UndoEvent) -> Receipt:
        log, target = self._log(0, self.ledger.events), target_of(event, self.ledger)
        before = replayed(self._scenario, log)
        if target in before.undone:
            return Receipt(refused=f"event {target} is undone already; undo the undo to restore it")
        after = replayed(self._scenario, [*log, event])
        self.ledger = after.ledger
        self.taken.append((after.ledger.events, event, False))
        dependents = tuple(sorted(after.dependents - before.dependents))
        jump = after.ledger.clock - before.ledger.clock > JUMP_MINUTES
        return Receipt(after.ledger.events, jump=jump, dependents=dependents)

    def _log(self, after: int, last: int) -> list[Event]:
        new = [event for number, event, _ in self.taken if after < number <= last]
        return self._journal.events(after, min(last, self._stored)) + new


def _content(event: Event, without: set[str]) -> dict[str, object]:
    return {name: value for name, value in event.to_dict().items() if name not in without}


def new_batch() -> str:
    return secrets.token_hex(6)


_senders: OrderedDict[tuple[int, str], Sender] = OrderedDict()
_senders_lock = threading.Lock()


def sender_for(store: JobStore) -> Sender:
    """Return the job's sender. The last few are kept, so that a new handle replays nothing."""
    key = id(store.redis), store.id
    with _senders_lock:
        sender = _senders.pop(key, None)
    sender = sender or Sender(store, store.scenario())
    with _senders_lock:
        _senders[key] = sender
        while len(_senders) > KEPT_SENDERS:
            _senders.popitem(last=False)
    return sender
