"""A plan as the front end draws it, for the report page and for the board."""

from collections import Counter
from itertools import groupby
from typing import Any, TypeAlias

from goldenhour.model.plan import Delivery, Mission, Route, Stop, Visit
from goldenhour.model.record import Located
from goldenhour.model.scenario import Hospital
from goldenhour.report.digest import Digest
from goldenhour.report.districts import at_risk, drawn
from goldenhour.report.fate import Fate
from goldenhour.report.headline import VALUE_NAMES, causes, cautions, figures
from goldenhour.report.map_frame import MapFrame

View: TypeAlias = dict[str, Any]
FINISHED = ("assumed", "confirmed")
_FROM_PLAN = {"clock", "revision", "events", "changes", "pins", "overdue", "withdrawn", "history"}
_FROM_PLAN.add("abandoned")
_CASUALTY_COLUMNS = (
    *("id", "name", "triage", "site", "at", "outcome", "reason", "assumed", "ambulance"),
    *("hospital", "deadline", "reached", "arrives", "done", "care", "chance"),
)


def view_of(digest: Digest) -> View:
    """Casualties and stops are rows, because their keys would double the size."""
    plan, scenario, frame = digest.plan, digest.scenario, MapFrame(digest)
    routes = {route.ambulance: route for route in plan.routes}
    legs = frame.legs() if scenario.metric == "roads" else {}
    outcome = plan.outcome.model_dump() if plan.outcome else {}
    districts = outcome.get("by_district", {})
    risks = Counter(district for _, district in (at_risk(scenario) if districts else ()))
    for name, tally in districts.items():
        tally["share"] = tally["expected_survivors"] / risks[name] if risks[name] else None
    return plan.model_dump(mode="json", include=_FROM_PLAN) | {
        "title": digest.title,
        "start": start_of(digest),
        "zone": scenario.zone,
        "clockChanges": [change._asdict() for change in digest.clock_changes],
        "valueName": VALUE_NAMES[plan.objective],
        "figures": [figure._asdict() for figure in figures(digest)],
        "warnings": [*digest.warnings, *cautions(plan, scenario)],
        "notes": plan.notes,
        "causes": [cause._asdict() for cause in causes(digest)],
        "winners": _winners(digest),
        "colours": outcome.get("by_colour", {}),
        "districts": drawn(scenario, frame, districts),
        "map": frame.backdrop(),
        "columns": _CASUALTY_COLUMNS,
        "casualties": [_casualty(fate, frame) for fate in digest.fates.values()],
        "sites": [_named(site) | {"at": frame.position(site)} for site in scenario.sites],
        "hospitals": [
            hospital_state(site) | {"at": frame.position(site)}
            for site in digest.hospitals.values()
        ],
        "ambulances": [
            _named(unit)
            | _route(routes.get(name, Route(ambulance=name, stops=())))
            | {"at": frame.position(digest.start_of(name)), "legs": legs.get(name)}
            for name, unit in digest.ambulances.items()
        ],
    }


def start_of(digest: Digest) -> str | None:
    """Return the start as the incident's own wall clock showed it."""
    start = digest.scenario.start
    return start.replace(tzinfo=None).isoformat(timespec="seconds") if start else None


def hospital_state(site: Hospital) -> View:
    return site.model_dump(include={"id", "name", "beds", "bays", "status"})


def mission_of(route: Route) -> Mission:
    """Return the trip that the crew is on, or is to make next. It is empty for standing by."""
    trip: list[Stop] = []
    aboard: set[str] = set()
    for stop in route.stops:
        trip.append(stop)
        if isinstance(stop, Delivery):
            aboard -= set(stop.casualties)
        elif stop.action == "pickup":
            aboard.add(stop.casualty)
        if not aboard and stop.state not in FINISHED:
            break
        if not aboard:
            trip = []
    ends = (s.hospital for s in trip if isinstance(s, Delivery) and s.state not in FINISHED)
    people = tuple(stop.casualty for stop in trip if isinstance(stop, Visit))
    return Mission(casualties=people, hospital=next(ends, None))


def is_told(route: Route) -> bool:
    """Return whether the crew has acknowledged its present mission."""
    mission, told = mission_of(route), route.acknowledged or Mission(casualties=())
    # A crew that has finished what it was told needs no new word to stand by.
    done = {s.casualty for s in route.stops if isinstance(s, Visit) and s.state in FINISHED}
    if not mission.casualties:
        return set(told.casualties) <= done
    return (set(mission.casualties), mission.hospital) == (set(told.casualties), told.hospital)


def _named(record: Located) -> View:
    return {"id": record.id, "name": record.name}


def _route(route: Route) -> View:
    stops = [
        [s.action, s.casualty, s.arrive, s.depart, s.state]
        if isinstance(s, Visit)
        else [s.action, s.hospital, s.arrive, s.depart, s.state, s.casualties, s.over_capacity]
        for s in route.stops
    ]
    return {"stops": stops, "mission": mission_of(route).model_dump(), "told": is_told(route)}


def _casualty(fate: Fate, frame: MapFrame) -> list[Any]:
    person = fate.casualty
    return [
        *(person.id, person.name, fate.triage, person.site, frame.position(person)),
        *(fate.outcome.value, fate.explanation, fate.assumed, fate.ambulance, fate.hospital),
        *(fate.deadline, fate.reached, fate.arrives, fate.done, fate.care, fate.chance),
    ]


def _winners(digest: Digest) -> list[tuple[str, int, int]]:
    """Return each solver with the regions that it won and the better plans that it found."""
    races = Counter(region.winner for region in digest.plan.regions if region.winner)
    # A step that moved only the bound found no plan.
    steps = groupby(digest.plan.history, key=lambda step: step.value)
    gains = Counter(next(alike).solver for _, alike in steps)
    return [(solver, races[solver], gains[solver]) for solver, _ in (races + gains).most_common()]
