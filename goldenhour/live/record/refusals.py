"""Why an event cannot be stored: it cannot be read, or it names something that is not known.

No report is refused for what it says. Only a pin is, since it is an order.
"""

from collections.abc import Collection, Iterator
from difflib import get_close_matches
from typing import TypeAlias

from goldenhour.core import OBJECTIVES
from goldenhour.io.reading.limits import MOST_RECORDS
from goldenhour.io.reading.positions import mistaken_position
from goldenhour.live.record.record import Record
from goldenhour.model.events import (
    AcknowledgeEvent,
    AmbulanceEvent,
    CasualtyEvent,
    EstimateEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PinEvent,
    PositionEvent,
    RoadEvent,
    SiteEvent,
)
from goldenhour.model.record import COORDINATES
from goldenhour.model.scenario import Ambulance, Casualty, Hospital, RoadChange

Reasons: TypeAlias = Iterator[str]
_Placed: TypeAlias = CasualtyEvent | SiteEvent | HospitalEvent | AmbulanceEvent | RoadEvent
MOST_IN_A_COUNT = 20_000
MOST_ROAD_CHANGES = 1000
_MOST_SEARCHED_FOR_A_NEAR_ID = 20_000


def refusal(record: Record, event: Event) -> str | None:
    """Return the first reason why a record cannot take an event, with its cure."""
    return next(_CHECKS.get(event.type, lambda *_: iter(()))(record, event), None)  # type: ignore[operator]


def objection(record: Record, event: Event) -> str | None:
    """Return why a new event is refused although a record could take it."""
    reasons = _pin_against_rules(record, event) if isinstance(event, PinEvent) else iter(())
    return next(reasons, None) or next(_too_many(record, event), None)


def _unknown(kind: str, name: str | None, known: Collection[str], cure: str = "") -> Reasons:
    if name is not None and name not in known:
        near = known if len(known) <= _MOST_SEARCHED_FOR_A_NEAR_ID else ()
        close = [f"did you mean {each!r}?" for each in get_close_matches(name, near, n=1)]
        cures = " ".join([*close, cure]).strip() or f"report it first in an event of type {kind}"
        yield f"no {kind} has the id {name!r}; {cures}"


def _unknown_person(record: Record, name: str | None, cure: str = "") -> Reasons:
    return _unknown("casualty", name and record.id_of(name), record.casualties, cure)


def _pair(record: Record) -> str:
    names = {True: "lat and lon", False: "x and y", None: "lat and lon, or x and y"}
    return names[record.geographic]


def _coordinates(record: Record, event: _Placed | PositionEvent, name: str) -> Reasons:
    named = event.model_fields_set.intersection(COORDINATES)
    given = {field for field in named if getattr(event, field) is not None}
    fitting = [{"x", "y"}] * (not record.geographic)
    fitting += [{"lat", "lon"}] * (record.geographic is not False)
    if (named or isinstance(event, PositionEvent)) and given not in fitting:
        found = " and ".join(sorted(given)) or "no coordinates"
        yield f"{name!r} has {found}; give {_pair(record)}"


def _place(record: Record, event: _Placed, known: Collection[str]) -> Reasons:
    yield from _coordinates(record, event, event.id)
    if complaint := mistaken_position(event, record.hospitals.values()):
        yield f"{event.id!r}: {complaint}"
    if record.start.travel.metric != "matrix":
        if event.point is None:
            yield from _unknown(event.type, event.id, known, f"a new one needs {_pair(record)}")
    elif event.id not in (record.start.travel.ids or ()):
        yield from _unknown(event.type, event.id, known, "a new one must be in travel.ids")
        if event.point:
            yield f"{event.id!r} is not in travel.ids, so it can only be moved to a base"
    elif event.id not in known and not event.point and _needs_coordinates(record):
        yield f"{event.id!r} needs {_pair(record)}, since a helicopter flies in this incident"


def _needs_coordinates(record: Record) -> bool:
    return any(unit.flight_kmh for unit in record.ambulances.values())


def _casualty(record: Record, event: CasualtyEvent) -> Reasons:
    name = record.id_of(event.id)
    yield from _unknown("hospital", event.at_hospital, record.hospitals)
    yield from _unknown_person(record, event.same_as)
    if event.removed or event.same_as:
        yield from _unknown_person(record, name, "nobody was withdrawn" * event.removed)
    site = record.sites.get(event.site or "")
    placed_by_site = site and site.point and record.start.travel.metric != "matrix"
    if (event.at_hospital or placed_by_site) and not event.point:
        yield from _coordinates(record, event, name)
    else:
        yield from _place(record, event.model_copy(update={"id": name}), record.casualties)
    person = record.casualties.get(name, event).model_copy(update=event.given(Casualty))
    if "at_hospital" in event.model_fields_set and not (person.at_hospital or person.point):
        yield f"{name!r} would be nowhere; name a hospital, or give {_pair(record)}"
    by_deadline = OBJECTIVES[record.start.objective].on_time_only
    if by_deadline and person.deadline is None and person.triage is None:
        yield f"{name!r} has neither a deadline nor a triage colour; the objective saved needs one"


def _site(record: Record, event: SiteEvent) -> Reasons:
    yield from _place(record, event, record.sites)
    if sum(event.counts.values()) > MOST_IN_A_COUNT:
        yield f"{event.id!r} counts over {MOST_IN_A_COUNT:,} people; check the counts"


def _hospital(record: Record, event: HospitalEvent) -> Reasons:
    return _place(record, event, record.hospitals)


def _ambulance(record: Record, event: AmbulanceEvent) -> Reasons:
    yield from _unknown("hospital", event.base, record.hospitals)
    if event.flight_kmh and record.start.travel.metric == "matrix" and not _all_placed(record):
        yield f"{event.id!r} flies, which needs coordinates; this scenario has a matrix"
    if event.starts_at_base:
        yield from _coordinates(record, event, event.id)
    elif event.id in record.ambulances and "base" in event.model_fields_set and not event.point:
        yield f"{event.id!r} cannot be left without a base; name one, or give its position"
    else:
        for reason in _place(record, event, record.ambulances):
            yield reason + ", or have a base" * ("a new one" in reason)


def _all_placed(record: Record) -> bool:
    groups = (record.hospitals, record.casualties, record.ambulances)
    return all(
        each.point or getattr(each, "base", None) or getattr(each, "at_hospital", None)
        for group in groups
        for each in group.values()
    )


def _position(record: Record, event: PositionEvent) -> Reasons:
    yield from _unknown("ambulance", event.ambulance, record.ambulances)
    yield from _coordinates(record, event, event.ambulance)


def _acknowledgement(record: Record, event: AcknowledgeEvent) -> Reasons:
    return _unknown("ambulance", event.ambulance, record.ambulances)


def _estimate(record: Record, event: EstimateEvent) -> Reasons:
    return _unknown("hospital", event.hospital, record.hospitals)


def _named(record: Record, event: MissionEvent | PinEvent) -> Reasons:
    yield from _unknown_person(record, event.casualty)
    yield from _unknown("ambulance", event.ambulance, record.ambulances)
    yield from _unknown("hospital", event.hospital, record.hospitals)


def _mission(record: Record, event: MissionEvent) -> Reasons:
    yield from _named(record, event)
    yield from _unknown("site", event.site, record.sites)
    if not (event.casualty or event.site):
        yield from _unknown_person(record, event.tag, "for a new tag, give site and triage too")
        if not event.tag:
            yield "it names nobody; give casualty, or site and triage"
    if event.state == "delivered" and not record.hospitals:
        yield "there is no hospital to deliver to; report it first in an event of type hospital"


def _road(record: Record, event: RoadEvent) -> Reasons:
    yield from _coordinates(record, event, event.id)
    if event.point is None and event.way is None:
        cure = f"a new one needs {_pair(record)} with radius_km, or a way"
        yield from _unknown("road", event.id, record.roads, cure)
    road = record.roads.get(event.id, event).model_copy(update=event.given(RoadChange))
    if event.id not in record.roads and not event.model_fields_set & {"factor", "closed"}:
        yield f'{event.id!r} changes nothing; give a factor, or "closed": true'
    if road.way is not None:
        if road.point or road.radius_km:
            yield f"{event.id!r} would be both a zone and a way; give each an id of its own"
        if record.start.travel.metric != "roads":
            yield "a way needs the metric roads; give a centre and radius_km instead"
        else:
            from goldenhour.travel.roads import way_faults

            yield from way_faults(record.start.travel, road.way)
    elif road.point is None or road.radius_km is None:
        yield f"the zone {event.id!r} needs both a centre and radius_km"
    elif not all(site.point for site in record.hospitals.values()):
        yield "a zone needs coordinates, and this scenario's matrix has none"


def _too_many(record: Record, event: Event) -> Reasons:
    lists: dict[str, tuple[str, Collection[str]]] = {
        "hospital": ("hospitals", record.hospitals),
        "ambulance": ("ambulances", record.ambulances),
        "casualty": ("casualties", record.casualties),
        "site": ("sites", record.sites),
        "road": ("road changes", record.roads),
    }
    kind, known = lists.get(event.type, ("", ()))
    counts = {kind: len(known) + (getattr(event, "id", None) not in known)} if kind else {}
    if isinstance(event, SiteEvent):
        counts["casualties"] = len(record.casualties) + sum(event.counts.values())
    for kind, count in counts.items():
        if count > (most := MOST_RECORDS.get(kind, MOST_ROAD_CHANGES)):
            yield f"the incident would have over {most:,} {kind}; split it by district"


def _pin_against_rules(record: Record, event: PinEvent) -> Reasons:
    if event.next and event.ambulance is None:
        yield "a pin with next needs the ambulance that is to go"
    if event.ambulance is None and event.hospital is None:
        return
    name = record.id_of(event.casualty)
    person, patient = record.person(name), record.patient(name)
    yield from _pin_against_reports(record, event, person)
    unit = record.ambulances.get(event.ambulance or "")
    site = record.hospitals.get(event.hospital or "")
    if unit and person.needs_transport and person.seats > unit.seats:
        yield f"{name!r} takes {person.seats} seats, and {unit.id!r} has {unit.seats}"
    if site and not (person.needs_transport or patient.has_left):
        yield f'{name!r} is to be treated on scene; first send "transport": true'
    if unit and site and unit.flight_kmh and not site.helipad:
        yield f"{unit.id!r} flies, and {site.id!r} has no helipad"
    for reason in () if event.force else _rules_against(record, person, unit, site):
        yield f'{reason}, or overrule that with "force": true'


def _pin_against_reports(record: Record, event: PinEvent, person: Casualty) -> Reasons:
    name, patient, out = person.id, record.patient(person.id), record.out_of_service
    if patient.state == "withdrawn":
        yield f"{name!r} is withdrawn; bring them back first in a casualty event"
    if event.ambulance in out:
        yield f'{event.ambulance!r} is out of service; first send "in_service": true'
    movable = person.transfer or record.was_evacuated(patient.hospital)
    movable = movable or record.is_sought_again(patient)
    with_another = event.ambulance and patient.ambulance not in (None, event.ambulance, *out)
    over = patient.state in ("treated", "not_found", "hospital") and not movable
    if over or with_another:
        yield f"{name!r} cannot be pinned so: {patient.standing()} at minute {patient.since:g}"
    if person.triage == "black":
        yield f"{name!r} is triaged black, and is never served; re-triage them first"


def _rules_against(
    record: Record, person: Casualty, unit: Ambulance | None, site: Hospital | None
) -> Reasons:
    if unit and not unit.is_equipped_for(person):
        level = person.least_level
        yield f"{person.id!r} needs the level {level}, which {unit.id!r} lacks; choose another"
    if site and site.status != "open":
        yield f"{site.id!r} is {site.status}; open it first in an event of type hospital"
    if site and not site.accepts_age_of(person):
        yield f"{site.id!r} takes no {'children' if person.child else 'adults'}; choose another"
    if site and not record.start.fallback and (lacking := set(person.needs) - set(site.offers)):
        needs = ", ".join(sorted(lacking))
        yield f"{person.id!r} needs {needs}, which {site.id!r} does not offer; choose another"


_CHECKS = {
    "casualty": _casualty,
    "site": _site,
    "hospital": _hospital,
    "ambulance": _ambulance,
    "mission": _mission,
    "position": _position,
    "acknowledge": _acknowledgement,
    "estimate": _estimate,
    "road": _road,
    "pin": _named,
}
