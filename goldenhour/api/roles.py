"""Which events a crew or a hospital may send. A dispatcher may send any."""

from collections.abc import Sequence
from functools import cached_property

from pydantic_core import from_json

from goldenhour.api.access import DISPATCHERS
from goldenhour.api.tokens import Grant
from goldenhour.farm.journal import Journal
from goldenhour.farm.sender import sender_for
from goldenhour.farm.store import JobStore
from goldenhour.live.record.record import Record
from goldenhour.model.events import (
    AcknowledgeEvent,
    AmbulanceEvent,
    BaseEvent,
    CasualtyEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PositionEvent,
    UndoEvent,
)
from goldenhour.model.record import COORDINATES

_SEEN_AT_THE_BEDSIDE = {
    *(*BaseEvent.model_fields, "id", "name", "tag"),
    *("triage", "untriaged", "child", "needs", "transport"),
}
_SAID_BY_A_HOSPITAL = {*_SEEN_AT_THE_BEDSIDE, "at_hospital", "transfer", "level", "reported_at"}


def speaks_of_itself(grant: Grant, event: Event) -> bool:
    """Whether the event is a crew's about its ambulance, or a hospital's about itself."""
    if isinstance(event, AmbulanceEvent):
        return (grant.role, grant.subject) == ("crew", event.id)
    if isinstance(event, HospitalEvent):
        return (grant.role, grant.subject) == ("hospital", event.id)
    by_crew = isinstance(event, MissionEvent | AcknowledgeEvent | PositionEvent)
    return by_crew and (grant.role, grant.subject) == ("crew", getattr(event, "ambulance", None))


def may_send(store: JobStore, grant: Grant, events: Sequence[Event]) -> bool:
    if grant.role in DISPATCHERS:
        return True
    return grant.subject is not None and all(map(_Request(store, grant, events).allows, events))


class _Request:
    """The events that one crew or hospital sends together, as a phone does after a gap."""

    def __init__(self, store: JobStore, grant: Grant, events: Sequence[Event]) -> None:
        self._store, self._grant = store, grant
        missions = [event for event in events if isinstance(event, MissionEvent)]
        walk_ins = [e for e in events if isinstance(e, CasualtyEvent) and e.at_hospital]
        self._named = {name for each in missions for name in (each.casualty, each.tag)}
        """The ids and tags of those whom these very events make the sender's patients."""
        self._named |= {name for each in walk_ins for name in (each.id, each.tag)}

    def allows(self, event: Event) -> bool:
        grant = self._grant
        match event:
            case UndoEvent():
                return self._is_its_own(event)
            case CasualtyEvent():
                return self._may_describe(event)
            case MissionEvent():
                here = (grant.role, grant.subject) == ("hospital", event.hospital)
                if here and event.state in ("arrived", "delivered"):
                    return True
        return speaks_of_itself(grant, event)

    def _is_its_own(self, undo: UndoEvent) -> bool:
        number = undo.number or sender_for(self._store).number_of(undo.of or "")
        if number is None:
            return True  # The key is that of an earlier event of this request, or of none.
        journal = Journal(self._store)
        if number > journal.wishes().events:
            return False
        (entry,) = journal.entries(number - 1, number)
        return (entry.role, entry.subject) == (self._grant.role, self._grant.subject)

    def _may_describe(self, event: CasualtyEvent) -> bool:
        subject, fields = self._grant.subject, event.model_fields_set
        if self._grant.role == "crew":
            is_new = self._record.id_of(event.id) not in self._record.casualties
            if is_new and event.id in self._named:
                return fields <= {*_SEEN_AT_THE_BEDSIDE, *COORDINATES, "reported_at"}
            return fields <= _SEEN_AT_THE_BEDSIDE and self._is_with_the_crew(event.id)
        if not fields <= _SAID_BY_A_HOSPITAL:
            return False
        if "at_hospital" in fields:
            return event.at_hospital == subject
        patient = self._record.patients.get(self._record.id_of(event.id))
        return event.id in self._named or bool(patient and patient.hospital == subject)

    def _is_with_the_crew(self, name: str) -> bool:
        """Whether the crew has reported on them, or is sent to them."""
        casualty, crew = self._record.id_of(name), self._grant.subject
        patient = self._record.patients.get(casualty)
        if name in self._named or (patient and any(leg.ambulance == crew for leg in patient.legs)):
            return True
        plan = self._store.plan_json()
        routes = from_json(plan)["routes"] if plan else ()
        stops = (stop for route in routes if route["ambulance"] == crew for stop in route["stops"])
        return any(stop.get("casualty") == casualty for stop in stops)

    @cached_property
    def _record(self) -> Record:
        return sender_for(self._store).reported()
