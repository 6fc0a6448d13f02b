"""An incident's log: its events, and its revisions with the orders that crews followed."""

import json
from collections.abc import Iterable, Sequence
from typing import Literal

from pydantic import BaseModel, ConfigDict

from goldenhour.core.plan_writer import Document
from goldenhour.live.incident import Incident
from goldenhour.live.undo import replayed
from goldenhour.model.events import Event, UndoEvent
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
    released: tuple[str, ...] = ()
    """The empty ambulances that were stopped on their way, so that they could be sent elsewhere."""
    overflows: bool = False
    """Whether a loaded crew was sent to a hospital with no bed, if no other would do."""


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
    network: str | None = None
    """In base64: the road network of a job on roads, so that restoring it needs no extract."""

    def to_dict(self) -> Document:
        return self.model_dump(mode="json", exclude=None if self.network else {"network"})

    def to_json(self) -> str:
        """Return JSON with a line for each event and each revision."""
        fields = []
        for name, value in self.to_dict().items():
            lines = isinstance(value, list) and ",\n".join(map(json.dumps, value))
            fields.append(f'"{name}": ' + (f"[\n{lines}\n]" if lines else json.dumps(value)))
        return "{\n" + ",\n".join(fields) + "\n}\n"


def rebuild(
    scenario: Scenario,
    events: Sequence[Event],
    revisions: Iterable[RevisionEntry],
    *,
    confirm: bool = False,
) -> Incident:
    """Return the incident as it stood after the last of these revisions, less what is undone."""
    return rebuilt(scenario, events, revisions, confirm=confirm)[0]


def rebuilt(
    scenario: Scenario,
    events: Sequence[Event],
    revisions: Iterable[RevisionEntry],
    *,
    confirm: bool,
) -> tuple[Incident, list[Document]]:
    """Like `rebuild`, and return too what was followed in the last revision."""
    doubtful, undone = list[range](), set[int]()
    if any(isinstance(event, UndoEvent) for event in events):
        _, events, undone, _, doubtful = replayed(scenario, events)
    incident, followed = Incident(scenario, confirm=confirm), list[Document]()
    for revision in revisions:
        fleet, seen = incident.fleet, incident.ledger.events
        fleet.router.overflows = revision.overflows
        doubt = any(seen in span for span in doubtful)
        followed = incident.advance(
            revision.followed, events[seen : revision.events], doubtful=doubt
        )
        # A crew that was stopped only for what has been undone drives on.
        void = seen < revision.events and undone.issuperset(range(seen + 1, revision.events + 1))
        for crew in (fleet.crews.get(name) for name in revision.released if not void):
            if crew and crew.trip and not crew.aboard:
                fleet.release(crew)
    incident.fleet.router.overflows = True
    return incident, followed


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
