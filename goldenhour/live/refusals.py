"""Why an event cannot be taken. Whatever passes here, an incident can apply."""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from typing import TypeAlias, get_args

from goldenhour.core import OBJECTIVES
from goldenhour.io.reading.positions import mistaken_position
from goldenhour.live.ledger import COORDINATES, Ledger
from goldenhour.model.events import (
    AcknowledgeEvent,
    AmbulanceEvent,
    CasualtyEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PinEvent,
    RoadEvent,
    SiteEvent,
    UndoEvent,
)
from goldenhour.model.record import Level
from goldenhour.model.scenario import Ambulance, Casualty, Hospital, RoadChange

Reasons: TypeAlias = Iterator[str]
_Placed: TypeAlias = CasualtyEvent | SiteEvent | HospitalEvent | AmbulanceEvent | RoadEvent
_LEVELS = get_args(Level)
MOST_IN_A_COUNT = 20_000


def refusal(ledger: Ledger, event: Event) -> str | None:
    """Return the first reason to refuse an event, with its cure, or None if it can be taken."""
    match event:
        case CasualtyEvent():
            reasons = _casualty(ledger, event)
        case HospitalEvent():
            reasons = _place(ledger, event, ledger.hospitals)
        case AmbulanceEvent():
            reasons = _ambulance(ledger, event)
        case MissionEvent():
            reasons = _mission(ledger, event)
        case RoadEvent():
            reasons = _road(ledger, event)
        case PinEvent():
            reasons = _pin(ledger, event)
        case SiteEvent():
            reasons = _site(ledger, event)
        case AcknowledgeEvent():
            reasons = _unknown("ambulance", event.ambulance, ledger.ambulances)
        case UndoEvent():
            reasons = _undo(ledger, event)
        case _:
            return None
    return next(reasons, None)


def is_equipped(unit: Ambulance, person: Casualty) -> bool:
    return _LEVELS.index(unit.level) >= _LEVELS.index(person.least_level)


def _unknown(kind: str, name: str | None, known: Collection[str], cure: str = "") -> Reasons:
    if name is not None and name not in known:
        close = [f"did you mean {near!r}?" for near in get_close_matches(name, known, n=1)]
        cures = " ".join([*close, cure]).strip() or f"report it first in an event of type {kind}"
        yield f"no {kind} has the id {name!r}; {cures}"


def _pair(ledger: Ledger) -> str:
    names = {True: "lat and lon", False: "x and y", None: "lat and lon, or x and y"}
    return names[ledger.geographic]


def _coordinates(ledger: Ledger, event: _Placed) -> Reasons:
    named = event.model_fields_set.intersection(COORDINATES)
    given = {name for name in named if getattr(event, name) is not None}
    fitting = [{"x", "y"}] * (not ledger.geographic)
    fitting += [{"lat", "lon"}] * (ledger.geographic is not False)
    if named and given not in fitting:
        found = " and ".join(sorted(given)) or "null coordinates"
        yield f"{event.id!r} has {found}; give {_pair(ledger)}"


def _place(ledger: Ledger, event: _Placed, known: Collection[str]) -> Reasons:
    yield from _coordinates(ledger, event)
    if complaint := mistaken_position(event, ledger.hospitals.values()):
        yield f"{event.id!r}: {complaint}"
    if ledger.start.travel.metric != "matrix":
        if event.point is None:
            yield from _unknown(event.type, event.id, known, f"a new one needs {_pair(ledger)}")
    elif event.id not in (ledger.start.travel.ids or ()):
        yield from _unknown(event.type, event.id, known, "a new one must be in travel.ids")
        if event.point:
            yield f"{event.id!r} is not in travel.ids, so it can only be moved to a base"


def _casualty(ledger: Ledger, event: CasualtyEvent) -> Reasons:
    name, report = event.id, ledger.reports.get(event.id)
    if event.removed:
        yield from _unknown("casualty", name, ledger.casualties, "nobody was withdrawn")
        if name in ledger.withdrawn:
            yield f"{name!r} is withdrawn already"
        if report and report.state != "not_found":
            yield f"{name!r} cannot be withdrawn: {_as_reported(report)}"
    elif name in ledger.withdrawn and not (event.point or "removed" in event.model_fields_set):
        yield f'{name!r} is withdrawn; to bring them back, give a position or "removed": false'
    yield from _place(ledger, event, ledger.casualties)
    person = ledger.casualties.get(name, event).model_copy(update=event.given(Casualty))
    by_deadline = OBJECTIVES[ledger.start.objective].on_time_only
    if by_deadline and person.deadline is None and person.triage is None:
        yield f"{name!r} has neither a deadline nor a triage colour; the objective saved needs one"


def _site(ledger: Ledger, event: SiteEvent) -> Reasons:
    yield from _place(ledger, event, ledger.sites)
    if sum(event.counts.values()) > MOST_IN_A_COUNT:
        yield f"{event.id!r} counts over {MOST_IN_A_COUNT:,} people; check the counts"


def _undo(ledger: Ledger, event: UndoEvent) -> Reasons:
    if (event.number is None) == (event.of is None):
        yield "an undo names one event: give its number, or its key as `of`"
    if event.number and event.number > ledger.events:
        yield f"there is no event {event.number} to undo; the log has {ledger.events}"
    if event.of and event.of not in ledger.keys:
        yield f"no event has the key {event.of!r}; give the number from its receipt"


def _ambulance(ledger: Ledger, event: AmbulanceEvent) -> Reasons:
    yield from _unknown("hospital", event.base, ledger.hospitals)
    if event.flight_kmh and ledger.start.travel.metric == "matrix" and not _all_placed(ledger):
        yield f"{event.id!r} flies, which needs coordinates; this scenario has a matrix"
    if event.starts_at_base:
        yield from _coordinates(ledger, event)
    elif event.id in ledger.ambulances and "base" in event.model_fields_set and not event.point:
        yield f"{event.id!r} cannot be left without a base; name one, or give its position"
    else:
        for reason in _place(ledger, event, ledger.ambulances):
            yield reason + ", or have a base" * ("a new one" in reason)


def _all_placed(ledger: Ledger) -> bool:
    return all(each.point for each in (*ledger.hospitals.values(), *ledger.casualties.values()))


def _as_reported(report: MissionEvent) -> str:
    state = report.state.replace("_", " ")
    return f"{report.ambulance!r} reported them {state} at minute {report.at:g}"


def _named(ledger: Ledger, event: MissionEvent | PinEvent) -> Reasons:
    yield from _unknown("casualty", event.casualty, ledger.casualties)
    yield from _unknown("ambulance", event.ambulance, ledger.ambulances)
    yield from _unknown("hospital", event.hospital, ledger.hospitals)
    if event.casualty in ledger.withdrawn:
        yield f"{event.casualty!r} is withdrawn; bring them back first in a casualty event"
    if event.ambulance in ledger.out_of_service and not _ended_in_service(ledger, event):
        yield f'{event.ambulance!r} is out of service; first send "in_service": true'


def _ended_in_service(ledger: Ledger, event: MissionEvent | PinEvent) -> bool:
    """Whether it reports a mission that was over before the ambulance broke down."""
    return (
        isinstance(event, MissionEvent)
        and event.state in ("delivered", "treated")
        and event.at is not None
        and event.at < ledger.out_of_service[event.ambulance]
    )


def _mission(ledger: Ledger, event: MissionEvent) -> Reasons:
    yield from _named(ledger, event)
    if event.hospital and event.state in ("treated", "not_found"):
        yield f"the state {event.state} involves no hospital; leave it out"
    if event.state == "delivered" and not ledger.hospitals:
        yield "there is no hospital to deliver to; report it first in an event of type hospital"
    earlier = ledger.reports.get(event.casualty)
    if earlier and event.state != "arrived" and not _may_follow(earlier, event):
        yield f"the report on {event.casualty!r} contradicts another: {_as_reported(earlier)}"


def _may_follow(earlier: MissionEvent, event: MissionEvent) -> bool:
    if earlier.state == "not_found":
        return event.state != "not_found"
    if earlier.ambulance != event.ambulance:
        return False
    is_older = event.at is not None and event.at < (earlier.at or 0)
    if (earlier.state, event.state) == ("delivered", "picked_up"):
        return is_older
    return (earlier.state, event.state) == ("picked_up", "delivered") and not is_older


def _pin(ledger: Ledger, event: PinEvent) -> Reasons:
    yield from _named(ledger, event)
    if event.next and event.ambulance is None:
        yield "a pin with next needs the ambulance that is to go"
    if event.ambulance is None and event.hospital is None:
        return
    name, person = event.casualty, ledger.person(event.casualty)
    report = ledger.reports.get(name)
    if report and (report.state != "picked_up" or event.ambulance not in (None, report.ambulance)):
        yield f"{name!r} cannot be pinned so: {_as_reported(report)}"
    if person.triage == "black":
        yield f"{name!r} is triaged black, and is never served; re-triage them first"
    unit = ledger.ambulances.get(event.ambulance or "")
    site = ledger.hospitals.get(event.hospital or "")
    if unit and person.needs_transport and person.seats > unit.seats:
        yield f"{name!r} takes {person.seats} seats, and {unit.id!r} has {unit.seats}"
    if site and not person.needs_transport:
        yield f'{name!r} is to be treated on scene; first send "transport": true'
    if unit and site and unit.flight_kmh and not site.helipad:
        yield f"{unit.id!r} flies, and {site.id!r} has no helipad"
    if not event.force:
        for reason in _rules_against(ledger, person, unit, site):
            yield f'{reason}, or overrule that with "force": true'


def _rules_against(
    ledger: Ledger, person: Casualty, unit: Ambulance | None, site: Hospital | None
) -> Reasons:
    if unit and not is_equipped(unit, person):
        level = person.least_level
        yield f"{person.id!r} needs the level {level}, which {unit.id!r} lacks; choose another"
    if site and site.status != "open":
        yield f"{site.id!r} is {site.status}; open it first in an event of type hospital"
    if site and not ledger.start.fallback and (lacking := set(person.needs) - set(site.offers)):
        needs = ", ".join(sorted(lacking))
        yield f"{person.id!r} needs {needs}, which {site.id!r} does not offer; choose another"


def _road(ledger: Ledger, event: RoadEvent) -> Reasons:
    yield from _coordinates(ledger, event)
    if event.point is None and event.way is None:
        cure = f"a new one needs {_pair(ledger)} with radius_km, or a way"
        yield from _unknown("road", event.id, ledger.roads, cure)
    road = ledger.roads.get(event.id, event).model_copy(update=event.given(RoadChange))
    if event.id not in ledger.roads and not event.model_fields_set & {"factor", "closed"}:
        yield f'{event.id!r} changes nothing; give a factor, or "closed": true'
    if road.way is not None:
        if road.point or road.radius_km:
            yield f"{event.id!r} would be both a zone and a way; give each an id of its own"
        if ledger.start.travel.metric != "roads":
            yield "a way needs the metric roads; give a centre and radius_km instead"
        else:
            from goldenhour.travel.roads import way_faults

            yield from way_faults(ledger.start.travel, road.way)
    elif road.point is None or road.radius_km is None:
        yield f"the zone {event.id!r} needs both a centre and radius_km"
    elif not all(site.point for site in ledger.hospitals.values()):
        yield "a zone needs coordinates, and this scenario's matrix has none"
