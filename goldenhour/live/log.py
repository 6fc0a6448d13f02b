"""An incident's log: its events, and its revisions with the orders that they published."""

import base64
import json
from collections.abc import Iterable, Sequence
from typing import Literal

from pydantic import BaseModel, ConfigDict

from goldenhour.core.plan_writer import Document
from goldenhour.live.record.logbook import Logged
from goldenhour.model.events import stored_event
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options


class _Entry(BaseModel):
    model_config = ConfigDict(frozen=True)


class EventEntry(_Entry):
    number: int
    received: float
    """Unix time, by the farm's clock."""
    late: bool = False
    """Its `at` was before the clock, as it then stood."""
    clock: float | None = None
    """The minute at which it was received, in a job that follows the wall clock."""
    batch: str = ""
    """Shared by events that were sent together."""
    role: str | None = None
    """The role of whoever sent it, if they said: `dispatcher`, `crew` or `hospital`, say."""
    subject: str | None = None
    """The ambulance or the hospital for which they spoke."""
    name: str | None = None
    """Who they are: the name of their token, say."""
    event: Document

    def logged(self) -> Logged:
        return Logged(stored_event(self.event), self.clock)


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
    orders: tuple[Document, ...] = ()
    """For each of those, the `missions` that it was given."""
    set_aside: tuple[int, ...] = ()
    """The events so far with which no plan could be made, and which have no effect on it."""
    followed: tuple[Document, ...] = ()
    """With the next two, filled only in the logs of earlier releases."""
    released: tuple[str, ...] = ()
    overflows: bool = False


class Action(_Entry):
    """Something that was done through the service, and is no event."""

    at: float
    """Unix time."""
    role: str
    name: str | None = None
    did: str
    """`started`, `ended`, `exported`, `made_link`, `revoked_link`, `accepted` or `dismissed`;
    for a preset also `saved`."""
    what: str = ""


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
    actions: tuple[Action, ...] = ()

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        options: Options,
        events: Iterable[EventEntry],
        revisions: Iterable[RevisionEntry],
        plan: Plan | None,
    ) -> "Log":
        network = scenario.travel.network
        return cls(
            options=options.model_dump(mode="json"),
            scenario=scenario.to_dict(),
            events=tuple(events),
            revisions=tuple(revisions),
            plan=plan,
            network=base64.b64encode(network).decode() if network else None,
        )

    def to_dict(self) -> Document:
        empty = {name for name in ("network", "actions") if not getattr(self, name)}
        return self.model_dump(mode="json", exclude=empty)

    def to_json(self) -> str:
        """Return JSON with a line for each event and each revision."""
        fields = []
        for name, value in self.to_dict().items():
            lines = isinstance(value, list) and ",\n".join(map(json.dumps, value))
            fields.append(f'"{name}": ' + (f"[\n{lines}\n]" if lines else json.dumps(value)))
        return "{\n" + ",\n".join(fields) + "\n}\n"


def as_fields(*entries: EventEntry | RevisionEntry) -> dict[str, bytes]:
    """Return entries as the fields of a job."""
    return {
        event_field(entry.number)
        if isinstance(entry, EventEntry)
        else revision_field(entry.revision): entry.model_dump_json().encode()
        for entry in entries
    }


def actions_as_fields(actions: Sequence[Action]) -> dict[str, bytes]:
    fields = {action_field(n): each.model_dump_json().encode() for n, each in enumerate(actions, 1)}
    return fields | {"actions": str(len(actions)).encode()}


def action_field(number: int) -> str:
    return f"action:{number}"


def event_field(number: int) -> str:
    return f"event:{number}"


def revision_field(number: int) -> str:
    return f"revision:{number}"
