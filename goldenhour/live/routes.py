"""Joins what each crew has done to what is planned for it, as a plan's routes."""

from collections.abc import Iterable, Mapping

from goldenhour.core.plan_writer import Document
from goldenhour.live.clock import minute_of
from goldenhour.live.estimate.estimate import Estimate
from goldenhour.live.estimate.stops import Crew


def whole_routes(
    estimate: Estimate, future: Iterable[Document], care: Mapping[str, float]
) -> list[Document]:
    """`future` has the remainder's routes, which begin by fetching those who are aboard."""
    planned = {route["ambulance"]: route["stops"] for route in future}
    routes = (
        _route(estimate, crew, planned.get(name, [])) for name, crew in estimate.crews.items()
    )
    routes_with_news = [
        route
        for route in routes
        if route.keys() > {"ambulance", "stops", "settled"} or route["stops"]
    ]
    for route in routes_with_news:
        for stop in route["stops"]:
            if "hospital" in stop:
                # Someone who is moved on has no care where they were first taken.
                stop["care"] = [care.get(name, stop["depart"]) for name in stop["casualties"]]
    return routes_with_news


def _route(estimate: Estimate, crew: Crew, planned: list[Document]) -> Document:
    planned = (
        [stop for stop in planned if stop.get("casualty") not in crew.aboard]
        if crew.aboard
        else planned
    )
    stops = [stop.written() for stop in (*crew.past, *crew.settled)]
    head = crew.ahead[0] if crew.ahead else None
    goes_on = bool(planned and head) and _target(planned[0]) == _target(
        head.written() if head else {}
    )
    driving = bool(planned) and (
        bool(crew.aboard) or (crew.under_way and goes_on and not crew.settled)
    )
    trip = next((n + 1 for n, stop in enumerate(planned) if stop["action"] != "pickup"), 0)
    route: Document = {
        "ambulance": crew.id,
        "stops": stops + planned,
        "settled": len(stops) + trip * driving,
    }
    for present in route["stops"][len(crew.past) :][:1]:
        if crew.settled or driving:
            present["state"] = "under_way"
        kept = crew.overdue or (crew.due_stands and (goes_on or bool(crew.settled)))
        route["due"] = minute_of(crew.due) if kept and crew.due is not None else present["depart"]
    if crew.overdue and estimate.evidence.confirm:
        route["due"] = minute_of(crew.due or 0)
    place, second = crew.drives_from or (crew.place, crew.free)
    resting = crew.past and place is estimate.evidence.place_of(crew.past[-1])
    at_start = not crew.past and place is estimate.record.start_of(
        estimate.record.crews[crew.id].joined_as
    )
    if "due" in route or not (resting or at_start):
        route["start"] = {"at": minute_of(second), **estimate.learned.driving.written(place)}
    if told := acknowledged(estimate, crew.id):
        route["acknowledged"] = told
    return route


def acknowledged(estimate: Estimate, ambulance: str) -> Document | None:
    told = estimate.record.crews[ambulance].acknowledged
    return {"casualties": list(told.casualties), "hospital": told.hospital} if told else None


def _target(stop: Document) -> tuple[str | None, str | None]:
    return stop.get("casualty"), stop.get("hospital")
