"""Checks events against all that has been reported, and stores those that can be taken."""

import secrets
import threading
from collections.abc import Sequence
from dataclasses import dataclass

from goldenhour.errors import FarmError, InputError
from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore, server_time
from goldenhour.live.ledger import Ledger
from goldenhour.live.log import EventEntry
from goldenhour.live.refusals import refusal
from goldenhour.model.events import Event, stored_event
from goldenhour.model.margin import tightened
from goldenhour.model.scenario import Scenario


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


class Sender:
    """Keeps a ledger of its own, so that a bad event is refused even with no orchestrator up."""

    def __init__(self, store: JobStore, scenario: Scenario) -> None:
        self._store = store
        self._journal = Journal(store)
        self._ledger = Ledger(scenario)
        self._margin = store.options().margin
        self.start = scenario.start
        self._lock = threading.Lock()

    def send(
        self, events: Sequence[Event], batch: str, role: str | None, subject: str | None
    ) -> list[Receipt]:
        """Store the events in one step. To repeat the call with the same `batch` is harmless."""
        events = [tightened(event, self._margin) for event in events]
        with self._lock:
            while True:
                stored = self._catch_up(until_batch=batch)
                ledger, received = self._ledger.copy(), server_time(self._store.redis)
                receipts = [_take(ledger, event) for event in events]
                entries = [
                    EventEntry(
                        number=receipt.number,
                        received=received,
                        late=receipt.late,
                        batch=batch,
                        role=role,
                        subject=subject,
                        event=event.to_dict(),
                    )
                    for event, receipt in zip(events, receipts, strict=True)
                    if receipt.number and not receipt.duplicate
                ]
                if stored or not entries or self._journal.append(entries):
                    self._ledger = ledger
                    return receipts

    def _catch_up(self, until_batch: str) -> bool:
        """Take in what others have sent. Return whether this batch is stored already."""
        status, wishes = self._store.status(), self._journal.wishes()
        for entry in self._journal.entries(self._ledger.events, wishes.events):
            if entry.batch == until_batch:
                return True
            self._ledger.record(stored_event(entry.event))
        if wishes.cancelled:
            raise InputError(f"job {self._store.id} is cancelled, and takes no more events")
        if status.state == "failed":
            raise FarmError(f"job {self._store.id} takes no more events: {status.error}")
        return False


def new_batch() -> str:
    return secrets.token_hex(6)


def _take(ledger: Ledger, event: Event) -> Receipt:
    if event.key in ledger.keys:
        return Receipt(ledger.keys[event.key], duplicate=True)
    if reason := refusal(ledger, event):
        return Receipt(refused=reason)
    late = ledger.is_late(event)
    ledger.record(event)
    return Receipt(ledger.events, late=late)
