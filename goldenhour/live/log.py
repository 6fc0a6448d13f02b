"""An incident's log: its events, and its revisions with the orders that crews followed."""

import json
from collections.abc import Iterable, Sequence
from typing import Literal

from pydantic import BaseModel, ConfigDict

from goldenhour.core.plan_writer import Document
from goldenhour.live.incident import Incident
from goldenhour.model.events import Event
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario


class _Entry(BaseModel):
    model_config = ConfigDict(frozen=True)


class EventEntry(_Entry):
    number: int
    received: float
    """Unix time, by the farm's clock."""
    late: bool = False
    """Its `at` was before the clock, so it was applied at the clock."""
    batch: str = ""
    """Shared by events that were sent together."""
    role: str | None = None
    """The role of whoever sent it, if they said: `dispatcher`, `crew` or `hospital`, say."""
    subject: str | None = None
    """The ambulance or the hospital for which they spoke."""
    event: Document


class RevisionEntry(_Entry):
    revision: int
    events: int
    """It includes the events up to this number."""
    clock: int | float
    value: int | float
    """That of its latest plan."""
    requeued: tuple[str, ...] = ()
    """The hospitals whose regions raced again."""
    redirected: tuple[str, ...] = ()
    """The ambulances whose next mission changed."""
    followed: tuple[Document, ...] = ()
    """The stops of the revision before that crews began while the clock moved to this one."""


class Log(_Entry):
    """All that a farm keeps of a job."""

    format: Literal["goldenhour-log/1"] = "goldenhour-log/1"
    options: Document
    scenario: Document
    """As it was submitted."""
    events: tuple[EventEntry, ...]
    revisions: tuple[RevisionEntry, ...]
    plan: Plan | None
    """The latest."""

    def to_dict(self) -> Document:
        return self.model_dump(mode="json")

    def to_json(self) -> str:
        """Return JSON with a line for each event and each revision."""
        fields = []
        for name, value in self.to_dict().items():
            lines = isinstance(value, list) and ",\n".join(map(json.dumps, value))
            fields.append(f'"{name}": ' + (f"[\n{lines}\n]" if lines else json.dumps(value)))
        return "{\n" + ",\n".join(fields) + "\n}\n"


def rebuild(
    scenario: Scenario, events: Sequence[Event], revisions: Iterable[RevisionEntry]
) -> Incident:
    """Return the incident as it stood after the last of these revisions."""
    incident = Incident(scenario)
    for revision in revisions:
        incident.advance(revision.followed, events[incident.ledger.events : revision.events])
    return incident


def as_fields(*entries: EventEntry | RevisionEntry) -> dict[str, bytes]:
    """Return entries as the fields of a job."""
    return {
        event_field(entry.number)
        if isinstance(entry, EventEntry)
        else revision_field(entry.revision): entry.model_dump_json().encode()
        for entry in entries
    }


def event_field(number: int) -> str:
    return f"event:{number}"


def revision_field(number: int) -> str:
    return f"revision:{number}"
