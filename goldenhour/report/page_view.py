"""The data of the report page. Every time comes with what it rests on, as in the sheets."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby
from typing import Any, TypeAlias

from goldenhour.model.local_time import time_at
from goldenhour.model.plan import Delivery, Route
from goldenhour.model.scenario import Hospital
from goldenhour.report.case_file import CaseFile
from goldenhour.report.chronicle import event_rows, order_rows
from goldenhour.report.digest import Digest
from goldenhour.report.districts import survivor_shares
from goldenhour.report.fate import Arrival, Fate
from goldenhour.report.headline import VALUE_NAMES, causes, cautions, figures
from goldenhour.report.legs import Basis, calls_of
from goldenhour.report.overlay import embedded_map, position_of, region_borders, route_legs
from goldenhour.report.sheets import loading_of, sequel_of

View: TypeAlias = dict[str, Any]

_FROM_PLAN = {"clock", "revision", "events", "pins", "withdrawn", "history", "abandoned"}
_FOR_ENGINEERS = ("Bound", "Weighted value")
# The page's table of who is where says these, and more.
_FACTS = ("Reported done", "Assumed done")
_AS_FORECASTS = {
    "Survivors": "Expected survivors",
    "Saved": "Expected to be saved",
    "On time": "Expected on time",
    "Late": "Expected late",
    "Reached late": "Expected to be reached late",
    "Longest wait": "Longest expected wait",
    "Unserved": "Left out of the plan",
}


def page_view(digest: Digest, case: CaseFile | None) -> View:
    """`case` has what only an incident's log can tell."""
    plan, scenario = digest.plan, digest.scenario
    start = case.start if case else scenario.start
    outcome = plan.outcome.model_dump() if plan.outcome else {}
    shares = survivor_shares(scenario, plan)
    not_found = {p.id for p in case.record.patients if p.state == "not_found"} if case else set()
    return plan.model_dump(mode="json", include=_FROM_PLAN) | {
        "title": digest.title,
        "start": start and start.replace(tzinfo=None).isoformat(timespec="seconds"),
        "clockChanges": [change._asdict() for change in digest.clock_changes],
        "asOf": _as_of(digest, case) if plan.revision else None,
        "valueName": VALUE_NAMES[plan.objective],
        **_figures(digest),
        "redsFirst": scenario.reds_first,
        "warnings": [*digest.warnings, *cautions(plan, scenario)],
        "notes": plan.notes,
        "causes": [cause._asdict() for cause in causes(digest)],
        "solvers": _solvers(digest),
        "colours": outcome.get("by_colour", {}),
        "districts": [
            {"name": name, "share": shares[name]} | outcome["by_district"][name]
            for name in sorted(shares, key=lambda name: (shares[name] is None, shares[name]))
        ],
        "map": embedded_map(scenario, shares)
        | {"borders": region_borders(scenario), "routes": route_legs(digest)},
        "casualties": _in_columns(_casualty(digest, f, not_found) for f in digest.fates.values()),
        "sites": [{"id": s.id, "name": s.name, "at": position_of(s)} for s in scenario.sites],
        "hospitals": [_hospital(digest, site) for site in digest.hospitals.values()],
        "ambulances": _ambulances(digest, case),
        "stops": _in_columns(stop for route in plan.routes for stop in _stops(digest, route)),
        "arrivals": _in_columns(
            _arrival(digest, hospital, arrival)
            for hospital, arrivals in digest.inbound.items()
            for arrival in arrivals
        ),
        "changed": [
            {"ambulance": change.ambulance, "mission": next(iter(change.now), None)}
            for change in plan.changes.ambulances
            if change.next_changed
        ],
        "log": case
        and {
            "orders": order_rows(case, plan.revision),
            "events": event_rows(case),
            "conflicts": [conflict.message for conflict in case.record.conflicts],
        },
    }


def _in_columns(rows: Iterable[View]) -> View:
    """A long table gives each field's name once, and once too a value that all its rows share."""
    table = list(rows)
    columns = {field: [row[field] for row in table] for field in (table[0] if table else ())}
    shared = {
        f: values[0] for f, values in columns.items() if values.count(values[0]) == len(table)
    }
    varying = {field: values for field, values in columns.items() if field not in shared}
    return {"length": len(table), "shared": shared, "varying": varying}


def _as_of(digest: Digest, case: CaseFile | None) -> str:
    start, clock = case.start if case else digest.scenario.start, digest.plan.clock
    if start is None:
        return f"minute {clock:,.0f}"
    moment = time_at(start, round(clock))
    if digest.scenario.start and digest.scenario.began is None:
        return f"{moment:%H:%M}"
    return f"{moment:%H:%M on %Y-%m-%d} {moment.tzname() or ''}".strip()


def _figures(digest: Digest) -> View:
    shown = [figure for figure in figures(digest) if figure.label not in _FACTS]
    return {
        "forecasts": [
            figure._replace(label=_AS_FORECASTS.get(figure.label, figure.label))._asdict()
            for figure in shown
            if figure.label not in _FOR_ENGINEERS
        ],
        "proof": [figure._asdict() for figure in shown if figure.label in _FOR_ENGINEERS],
        "range": digest.plan.forecast and digest.plan.forecast.model_dump(),
    }


def _casualty(digest: Digest, fate: Fate, not_found: set[str]) -> View:
    person = fate.casualty
    where, basis = ("not found", Basis.REPORTED) if person.id in not_found else _where(fate)
    return {
        "id": person.id,
        "name": person.name,
        "tag": person.tag,
        "triage": fate.triage,
        "site": person.site,
        "at": position_of(person),
        "foundIn": person.at_hospital,
        "where": where,
        "whereIs": basis,
        "outcome": fate.outcome.value,
        "reason": fate.explanation,
        "assumed": fate.assumed,
        "deadline": fate.deadline,
        "ambulance": fate.ambulance,
        "hospital": fate.hospital,
        "chance": fate.chance,
        "care": _minute(fate.care),
        "careIs": digest.care_basis(fate),
    }


def _where(fate: Fate) -> tuple[str, Basis]:
    """Return where the stops that are finished have left someone."""
    begun = [leg for leg in fate.legs if any(call.finished for call in leg.calls)]
    if not begun:
        moved_from = any(leg.moved_from for leg in fate.legs)
        there = fate.casualty.at_hospital or moved_from or (fate.hospital and not fate.legs)
        return "hospital" if there else "scene", Basis.REPORTED
    last = [call for call in begun[-1].calls if call.finished][-1]
    wheres = {"pickup": "aboard", "deliver": "hospital", "treat": "treated"}
    return wheres[last.stop.action], last.depart_basis


def _hospital(digest: Digest, site: Hospital) -> View:
    """The count of beds allows for those who came by other means."""
    legs = (arrival.leg for arrival in digest.inbound[site.id] if arrival.leg)
    deliveries = [leg.calls[-1] for leg in legs]
    coming = [call.stop.arrive for call in deliveries if not call.finished]
    free = None if site.beds is None else max(0, site.beds - len(deliveries) + len(coming))
    fills_at = coming[free - 1] if free and free <= len(coming) else None
    state = "full" if free == 0 else "open" if fills_at is None else "filling"
    return {
        "id": site.id,
        "name": site.name,
        "at": position_of(site),
        "bays": site.bays,
        "free": free,
        "fillsAt": fills_at,
        "state": state if site.status == "open" else site.status,
    }


def _ambulances(digest: Digest, case: CaseFile | None) -> list[View]:
    crews = {crew.id: crew for crew in case.record.crews} if case else {}
    routes = {route.ambulance: route for route in digest.plan.routes}
    overdue = {each.ambulance: each.minutes for each in digest.plan.overdue}
    rows = []
    # A crew that is out of service and has done nothing is in neither the scenario nor the plan.
    for name in {**digest.ambulances, **crews}:
        crew, route = crews.get(name), routes.get(name)
        unit = digest.ambulances.get(name) or crews[name]
        base = digest.start_of(name) if name in digest.ambulances else None
        rows.append(
            {
                "id": name,
                "name": unit.name,
                "listedAt": base and position_of(base),
                "fix": crew and crew.position and crew.position.model_dump(exclude_none=True),
                "start": route and route.start and route.start.model_dump(exclude_none=True),
                "outSince": crew and crew.out_since,
                "overdue": overdue.get(name),
            }
        )
    return rows


def _stops(digest: Digest, route: Route) -> Iterable[View]:
    for call, order in zip(calls_of(route, digest.plan.clock), digest.orders(route), strict=True):
        stop, place = call.stop, digest.place_of(call.stop)
        yield {
            "ambulance": route.ambulance,
            "action": stop.action,
            "order": order,
            "casualties": stop.casualties if isinstance(stop, Delivery) else [stop.casualty],
            "hospital": place.id if isinstance(place, Hospital) else None,
            "state": call.state,
            "past": call.finished,
            "arrive": _minute(stop.arrive),
            "arriveIs": call.arrive_basis,
            "depart": _minute(stop.depart),
            "departIs": call.depart_basis,
            "overCapacity": isinstance(stop, Delivery) and stop.over_capacity,
        }


def _arrival(digest: Digest, hospital: str, arrival: Arrival) -> View:
    fate, leg = arrival
    call = leg.calls[-1] if leg else None
    return {
        "hospital": hospital,
        "casualty": fate.casualty.id,
        "stays": arrival.stays,
        "ambulance": leg and leg.ambulance,
        "movedFrom": leg and leg.moved_from,
        "past": call is None or call.finished,
        "loaded": leg and loading_of(leg),
        # A report says when a handover ended, and a forecast when the crew will be at the door.
        "minute": call and _minute(call.stop.depart if call.finished else call.stop.arrive),
        "minuteIs": call and (call.depart_basis if call.finished else call.arrive_basis),
        "remark": sequel_of(digest, arrival) or _origin(digest, arrival),
    }


def _origin(digest: Digest, arrival: Arrival) -> str:
    origin = arrival.leg and arrival.leg.moved_from
    return f"transfer from {digest.hospitals[origin].name or origin}" if origin else ""


def _minute(minute: float | None) -> float | None:
    return minute and round(minute, 2)


def _solvers(digest: Digest) -> list[View]:
    """Return each solver with the regions that it won and the better plans that it found."""
    races = Counter(region.winner for region in digest.plan.regions if region.winner)
    # A step that moved only the bound found no plan.
    steps = groupby(digest.plan.history, key=lambda step: step.value)
    gains = Counter(next(alike).solver for _, alike in steps)
    return [
        {"name": solver, "regions": races[solver], "plans": gains[solver]}
        for solver, _ in (races + gains).most_common()
    ]
