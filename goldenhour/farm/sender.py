"""Checks events against all that has been reported, and stores those that can be taken."""

import secrets
import threading
from collections import OrderedDict
from collections.abc import Sequence
from itertools import takewhile

from pydantic_core import from_json

from goldenhour.core.plan_writer import Document
from goldenhour.errors import ClosedError, FarmError
from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore, server_time
from goldenhour.live.clock import minute_since
from goldenhour.live.intake import Intake, Receipt as Receipt
from goldenhour.live.record.logbook import Logbook
from goldenhour.live.record.record import Record
from goldenhour.model.events import Event
from goldenhour.model.scenario import Scenario

KEPT_SENDERS = 8


class Sender:
    """Keeps a record of its own, so that receipts are given even with no orchestrator up."""

    def __init__(self, store: JobStore, scenario: Scenario) -> None:
        self._store, self._journal, self._options = store, Journal(store), store.options()
        self._scenario = scenario
        self._logbook: Logbook | None = None
        self.start = scenario.start
        self.began = scenario.began or store.submitted()
        """Minute 0, in Unix time."""
        self._lock = threading.Lock()

    def minute_at(self, unix_time: float) -> float:
        return minute_since(self.began, unix_time)

    def reported(self) -> Record:
        """Return all that has been reported so far."""
        with self._lock:
            return self._caught_up(None)[0].record.snapshot()

    def undone(self) -> frozenset[int]:
        """Return the numbers of the events that have been taken back."""
        with self._lock:
            return frozenset(self._caught_up(None)[0].undone)

    def number_of(self, key: str) -> int | None:
        """Return the number of the event that had this key, if one had."""
        with self._lock:
            return self._caught_up(None)[0].keys.get(key)

    def send(
        self,
        events: Sequence[Event],
        batch: str,
        role: str | None,
        subject: str | None,
        name: str | None = None,
    ) -> list[Receipt]:
        """Store the events in one step. To repeat the call with the same `batch` is harmless."""
        with self._lock:
            while True:
                logbook, stored = self._caught_up(batch)
                if not stored:
                    self._require_open()
                # Until the events are stored, the logbook is ahead of the log.
                self._logbook, received = None, server_time(self._store.redis)
                intake = Intake(logbook, self._options, self.minute_at(received), self._routes)
                receipts = [intake.take(event) for event in events]
                entries = intake.entries(
                    received=received, batch=batch, role=role, subject=subject, name=name
                )
                if stored or (not entries and any(receipt.duplicate for receipt in receipts)):
                    self._journal.confirm()
                if stored or not entries or self._journal.append(entries):
                    self._logbook = None if stored else logbook
                    return receipts

    def _routes(self) -> list[Document]:
        plan = self._store.field("plan")
        return list(from_json(plan)["routes"]) if plan else []

    def _caught_up(self, until_batch: str | None) -> tuple[Logbook, bool]:
        """Take in what others have sent, and say whether this batch is stored already."""
        last = self._journal.wishes().events
        logbook, self._logbook = self._logbook, None
        if logbook is None or len(logbook.entries) > last:  # A failover can lose the end of a log.
            logbook = Logbook(self._scenario)
        entries = self._journal.entries(len(logbook.entries), last)
        earlier = list(takewhile(lambda entry: entry.batch != until_batch, entries))
        logbook.extend(entry.logged() for entry in earlier)
        self._logbook = logbook
        return logbook, len(earlier) < len(entries)

    def _require_open(self) -> None:
        if self._journal.wishes().cancelled:
            raise ClosedError(f"job {self._store.id} is cancelled, and takes no more events")
        if (status := self._store.status()).state == "failed":
            raise FarmError(f"job {self._store.id} takes no more events: {status.error}")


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
