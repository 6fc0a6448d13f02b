"""Which fields of a late report have no effect, since a newer report gives them."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from goldenhour.model.events import (
    AcknowledgeEvent,
    CasualtyEvent,
    EstimateEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PinEvent,
    RoadEvent,
)

_Fact: TypeAlias = tuple[str, str | None]
"""A field, with the colour or the hospital for which it is given."""
_NOT_FACTS = {"type", "at", "key", "extra", "id", "loaded"}
_BY_COLOUR = {"counts", "beds_by_triage", "triage"}


def given_later(
    event: Event, newer: Iterable[Event], id_of: Callable[[str], str]
) -> tuple[str, ...]:
    """Return the fields of an event for which a newer one about the same thing stands."""
    about, later = _about(event, id_of), set[_Fact]()
    for other in newer:
        if _about(other, id_of) == about and not getattr(other, "from_", None):
            later.update(*_facts(other).values(), _implied(other))
    return tuple(sorted(name for name, facts in _facts(event).items() if facts & later))


def _about(event: Event, id_of: Callable[[str], str]) -> tuple[str, str | None]:
    match event:
        case CasualtyEvent():
            return "casualty", id_of(event.id)
        case MissionEvent():
            return "casualty", id_of(event.casualty or event.tag or "")
        case PinEvent():
            return "pin", id_of(event.casualty)
    return event.type, getattr(event, "id", None)


def _facts(event: Event) -> dict[str, set[_Fact]]:
    """Return what each field of an event sets."""
    names = event.model_fields_set - _NOT_FACTS
    match event:
        case MissionEvent():
            names &= {"triage", "tag"} if event.casualty or event.tag else set()
        case PinEvent():
            names -= {"casualty"}
        case AcknowledgeEvent():
            names -= {"ambulance"}
        case EstimateEvent():
            return {
                n: {(n, event.hospital if n == "handover" else None)} for n in names - {"hospital"}
            }
    by_colour = {n: v for n in names & _BY_COLOUR if isinstance(v := getattr(event, n), dict)}
    return {name: {(name, part) for part in by_colour.get(name, [None])} for name in names}


def _implied(event: Event) -> set[_Fact]:
    """Return what an event sets without naming it."""
    names: Iterable[str] = ()
    match event:
        case PinEvent() | AcknowledgeEvent():
            names = type(event).model_fields
        case HospitalEvent(evacuate=True):
            names = ["status"]
        case HospitalEvent() if "status" in event.model_fields_set and event.status != "closed":
            names = ["evacuate"]
        case RoadEvent() if "factor" in event.model_fields_set:
            names = ["closed"]
    return {(name, None) for name in names}
