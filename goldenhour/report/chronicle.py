"""A live incident's events and new orders, as the report page lists them."""

from typing import Any

from goldenhour.live.log import Log
from goldenhour.live.record.export import exported
from goldenhour.live.record.logbook import Logbook
from goldenhour.model.events import (
    AcknowledgeEvent,
    ClockEvent,
    Event,
    MissionEvent,
    PinEvent,
    PositionEvent,
    UndoEvent,
)
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.report.case_file import CaseFile, Marks

_NOT_NEWS = {"type", "at", "key", "extra", "id", "loaded"}
_DEEDS = {
    "arrived": "has arrived for",
    "picked_up": "has loaded",
    "delivered": "has handed over",
    "treated": "has treated",
    "not_found": "has not found",
}


def case_at(plan: Plan, log: Log) -> CaseFile:
    """Return the incident as a plan knew it. The log may have gone on since."""
    logged = (entry.logged() for entry in log.events[: plan.events])
    record = Logbook(Scenario.model_validate(log.scenario), logged).record
    return CaseFile(exported(record), log, Marks())


def order_rows(case: CaseFile, revision: int) -> list[dict[str, Any]]:
    """Return the last new order of each crew that has had one, the newest first."""
    last = {}
    for entry in case.log.revisions:
        # The logs of earlier releases say who was redirected, and not to what.
        given = {order["ambulance"]: order["missions"] for order in entry.orders}
        for name in entry.redirected if entry.revision <= revision else ():
            last[name] = {
                "ambulance": name,
                "revision": entry.revision,
                "minute": entry.clock,
                "missions": given.get(name),
            }
    return sorted(last.values(), key=lambda row: -row["revision"])


def event_rows(case: CaseFile) -> list[dict[str, Any]]:
    """Return the events that stand, the newest first, but for ticks of the clock and fixes."""
    return [
        {
            "number": entry.number,
            "minute": at,
            "by": entry.name or entry.subject or entry.role,
            "words": _in_words(case, event),
        }
        for at, event, entry in reversed(list(case.reports()))
        if not isinstance(event, ClockEvent | PositionEvent)
    ]


def _in_words(case: CaseFile, event: Event) -> str:
    match event:
        case MissionEvent():
            whom = event.casualty or event.tag or (event.triage and f"one {event.triage}")
            place = case.site(event.site) if event.site else None
            if event.hospital and event.state != "picked_up":
                place = case.hospital(event.hospital)
            deed = _DEEDS[event.state] if whom or event.state != "arrived" else "has arrived"
            whom = whom or ("anyone" if event.state == "not_found" else None)
            return " ".join(filter(None, (event.ambulance, deed, whom, place and f"at {place}")))
        case AcknowledgeEvent():
            whom = ", ".join(event.casualties) or "standing by"
            return f"{event.ambulance} acknowledges {whom}{_bound_for(case, event.hospital)}"
        case PinEvent() if event.ambulance or event.hospital:
            by = f" by {event.ambulance}" * bool(event.ambulance) + ", next" * event.next
            return f"{event.casualty} is pinned:{by}{_bound_for(case, event.hospital)}"
        case PinEvent():
            return f"The pin on {event.casualty} is lifted"
        case UndoEvent():
            target = case.logbook.target_of(event)
            undone = case.logbook.entries[target - 1].event
            said = "" if isinstance(undone, UndoEvent) else f" ({_in_words(case, undone)})"
            return f"Event {target} is taken back{said}"
    name = getattr(event, "id", "")
    named = {"hospital": case.hospital, "site": case.site}.get(event.type, str)(name)
    given = {field: value for field, value in event.to_dict().items() if field not in _NOT_NEWS}
    return f"{event.type.capitalize()} {named}".strip() + f": {_listed(given)}" * bool(given)


def _bound_for(case: CaseFile, hospital: str | None) -> str:
    return f" to {case.hospital(hospital)}" if hospital else ""


def _listed(fields: dict[str, Any]) -> str:
    return ", ".join(_field(name.replace("_", " "), value) for name, value in fields.items())


def _field(name: str, value: Any) -> str:
    match value:
        case bool():
            return name if value else f"not {name}"
        case None:
            return f"{name} not set"
        case dict():
            return f"{name} ({_listed(value)})"
        case list():
            return f"{name} {' and '.join(map(str, value)) or 'none'}"
        case float():
            return f"{name} {value:.10g}"
    return f"{name} {value}"
