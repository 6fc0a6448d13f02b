"""A job that is reached through the HTTP service."""

import json
import secrets
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any

from pydantic import TypeAdapter

from goldenhour.client.http_connection import HttpConnection
from goldenhour.client.job import PATIENCE_SECONDS, Job
from goldenhour.client.messages import MOST_EVENT_BYTES, Identity, ListedJob, Progress
from goldenhour.client.restoring import stored_scenario
from goldenhour.errors import UnknownJobError
from goldenhour.farm.messages import Status
from goldenhour.farm.store import parse_plan
from goldenhour.live.intake import Receipt
from goldenhour.live.log import EventEntry, Log
from goldenhour.live.preview import policy_event
from goldenhour.live.record.logbook import Logbook
from goldenhour.live.record.record import Record
from goldenhour.model.events import Event, PolicyEvent
from goldenhour.model.explanation import Explanation, PolicyPreview
from goldenhour.model.incident_record import IncidentRecord
from goldenhour.model.local_time import in_zone
from goldenhour.model.plan import Plan

_RECEIPTS = TypeAdapter(list[Receipt])


class HttpJob(Job):
    """It can do what its token's role allows, and the log names that role."""

    def __init__(self, service: HttpConnection, listed: ListedJob) -> None:
        self._service, self._listed = service, listed
        self._patience = PATIENCE_SECONDS
        self._logbook: Logbook | None = None
        self._lock = threading.Lock()

    @property
    def id(self) -> str:
        return self._listed.id

    @property
    def name(self) -> str:
        return self._listed.name

    @property
    def submitted(self) -> datetime:
        return self._listed.submitted

    @property
    def start(self) -> datetime | None:
        return self._identity.start and in_zone(self._identity.start, self._identity.zone)

    @cached_property
    def _identity(self) -> Identity:
        if isinstance(self._listed, Identity):
            return self._listed
        return Identity.model_validate_json(self._get("/identity"))

    def status(self) -> Status:
        return Status.model_validate_json(self._get(""))

    def best(self) -> Plan | None:
        # The route would wait for a first plan.
        return parse_plan(self._plan_json()) if self.status().plans else None

    def record(self) -> IncidentRecord:
        return IncidentRecord.model_validate_json(self._get("/record"))

    def why(self, casualty: str | None = None, *, ambulance: str | None = None) -> Explanation:
        reply = self._get("/why", casualty=casualty, ambulance=ambulance)
        return Explanation.model_validate_json(reply)

    def preview(
        self, policy: PolicyEvent | Mapping[str, Any], *, seconds: float | None = None
    ) -> PolicyPreview:
        body, path = json.dumps(policy_event(policy).to_dict()).encode(), f"/jobs/{self.id}/preview"
        reply = self._service.request("POST", path, body, {"seconds": seconds})
        return PolicyPreview.model_validate_json(reply)

    def log(self) -> Log:
        return Log.model_validate(json.loads(self._get("/log")))

    def events(self, after: int = 0, limit: int | None = None) -> list[EventEntry]:
        entries: list[EventEntry] = []
        while limit is None or len(entries) < limit:
            wanted = None if limit is None else limit - len(entries)
            page = json.loads(self._get("/events", after=after + len(entries), limit=wanted))
            entries += map(EventEntry.model_validate, page["events"])
            if not page["next"]:
                break
        return entries

    def cancel(self) -> None:
        self._service.request("POST", f"/jobs/{self.id}/cancel")

    def delete(self) -> None:
        with suppress(UnknownJobError):
            self._service.request("DELETE", f"/jobs/{self.id}")

    def _store_events(self, events: list[Event], *_: Any, **__: Any) -> list[Receipt]:
        """An event with no key gets one, so that it is stored once even if a reply is lost."""
        bodies = [
            json.dumps(event.as_sent() | {"key": event.key or secrets.token_hex(8)})
            for event in events
        ]
        receipts = []
        for part in _in_requests(bodies):
            reply = self._service.request("POST", f"/jobs/{self.id}/events", part)
            receipts += _RECEIPTS.validate_json(reply)
        return [_as_for(event, receipt) for event, receipt in zip(events, receipts, strict=True)]

    def _reported(self) -> Record:
        with self._lock:
            if self._logbook is None or len(self._logbook.entries) > self._events_stored():
                submission = Log.model_validate_json(self._get("/submission"))
                self._logbook = Logbook(stored_scenario(submission))
            entries = self.events(len(self._logbook.entries))
            self._logbook.extend(entry.logged() for entry in entries)
            return self._logbook.record.snapshot()

    def _progress_after(self, position: str) -> Progress:
        return Progress.model_validate_json(self._get("/progress", after=position))

    def _events_stored(self) -> int:
        status = self.status()
        return status.events + status.events_waiting

    def _plan_json(self) -> bytes:
        return self._get("/plan")

    def _get(self, route: str, **query: Any) -> bytes:
        return self._service.get(f"/jobs/{self.id}{route}", **query)


def _in_requests(bodies: Sequence[str]) -> Iterator[bytes]:
    """Yield as few JSON lists as the service's limit allows. The bodies are ASCII."""
    part: list[str] = []
    size = 1
    for body in bodies:
        if part and size + len(body) + 1 > MOST_EVENT_BYTES:
            yield f"[{','.join(part)}]".encode()
            part, size = [], 1
        part.append(body)
        size += len(body) + 1
    if part:
        yield f"[{','.join(part)}]".encode()


def _as_for(event: Event, receipt: Receipt) -> Receipt:
    """Unknown fields were set aside here, and a key that was made here is nobody's duplicate."""
    if event.key is None:
        receipt = replace(receipt, duplicate=False, differs=False)
    if receipt.refused or receipt.duplicate:
        return receipt
    return replace(receipt, ignored=(*event.ignored, *receipt.ignored))
