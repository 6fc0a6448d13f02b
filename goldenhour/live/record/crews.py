"""What has been reported of an ambulance, apart from its patients."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from goldenhour.live.record.report import (
    SAME_PLACE_KM,
    Report,
    km_between,
)
from goldenhour.model.events import (
    AcknowledgeEvent,
    AmbulanceEvent,
    CasualtyEvent,
    HospitalEvent,
    MissionEvent,
    PositionEvent,
    SiteEvent,
)
from goldenhour.model.record import NOWHERE, Located, Point
from goldenhour.model.scenario import Ambulance, Scenario

FASTEST_KMH = 200
DOUBT_MINUTES = 5
"""A crew may have left a place this long before a report had it there."""


class Sighting(NamedTuple):
    at: float
    place: Point


class Outage(NamedTuple):
    since: float
    number: int
    until: float | None = None


class Fix(NamedTuple):
    at: float
    number: int
    place: Located
    moved_at: int
    """The number of the last fix that showed the ambulance at a new place."""


@dataclass
class CrewReports:
    ambulance: Ambulance
    joined_as: Ambulance
    """As it was before any report changed it."""
    outages: list[Outage] = field(default_factory=list)
    placed: Report | None = None
    """The last event that gave it a position or another base."""
    changed: Report | None = None
    """The last event about the ambulance itself."""
    at_site: Report | None = None
    """Its last arrival at a site, which names no patient."""
    acknowledged: AcknowledgeEvent | None = None
    acknowledged_in: int = 0

    @property
    def out_since(self) -> float | None:
        return self.outages[-1].since if self.outages and self.outages[-1].until is None else None


def crew_after(first: Ambulance | None, reports: Sequence[Report]) -> CrewReports:
    """`first` is the ambulance as the scenario has it, if it does."""
    if first is None:
        events = [event for *_, event in reports if isinstance(event, AmbulanceEvent)]
        joining = next((event for event in events if event.point or event.base), events[0])
        first = Ambulance(**joining.given(Ambulance))
    crew = CrewReports(first, first)
    for report in reports:
        if isinstance(event := report.event, AcknowledgeEvent):
            crew.acknowledged, crew.acknowledged_in = event, report.number
        elif isinstance(event, AmbulanceEvent):
            _change(crew, report, event)
        else:
            crew.at_site = report
    return crew


def _change(crew: CrewReports, report: Report, event: AmbulanceEvent) -> None:
    given, rebased = event.given(Ambulance), event.base not in (None, crew.ambulance.base)
    if rebased and event.point is None:
        given |= NOWHERE
    crew.ambulance, crew.changed = crew.ambulance.model_copy(update=given), report
    if rebased or event.point:
        crew.placed = report
    if event.in_service and crew.out_since is not None:
        crew.outages[-1] = crew.outages[-1]._replace(until=report.at)
    elif event.in_service is False and crew.out_since is None:
        crew.outages.append(Outage(report.at, report.number))


class Track:
    """The fixes of one ambulance that can be believed, in order of time."""

    def __init__(self, fastest_kmh: float) -> None:
        self.fixes: list[Fix] = []
        self._halt: Fix | None = None
        self._km_a_minute = fastest_kmh / 60

    def add(self, report: Report, event: PositionEvent, known: Sighting) -> None:
        """`known` is where other reports last had the ambulance."""
        place, last = Located(id=event.ambulance, **event.coordinates()), self.fixes[-1:]
        origin = last[0] if last and last[0].at >= known.at else known
        reach = SAME_PLACE_KM + self._km_a_minute * (
            abs(report.at - origin.at) + DOUBT_MINUTES * (origin is known)
        )
        is_jump = origin.place.point is not None and km_between(origin.place, place) > reach
        if is_jump or (last and report.at < last[0].at):
            return
        fix = Fix(report.at, report.number, place, report.number)
        if self._halt and km_between(self._halt.place, place) <= SAME_PLACE_KM:
            fix = fix._replace(moved_at=self._halt.number)
        else:
            self._halt = fix
        self.fixes.append(fix)


class Sightings:
    """Where each crew last was by the scenario, an event or a tap, as the reports arrive."""

    def __init__(self, scenario: Scenario) -> None:
        self._hospitals: dict[str, Point] = {site.id: site for site in scenario.hospitals}
        self._scenes: dict[str, Point] = {p.id: p for p in (*scenario.sites, *scenario.casualties)}
        self.last: dict[str, Sighting] = {}
        for unit in scenario.ambulances:
            self._saw(unit.id, 0, unit if unit.point else self._hospitals.get(unit.base or ""))

    def take(self, report: Report) -> None:
        match event := report.event:
            case HospitalEvent() if event.point:
                self._hospitals[event.id] = event
            case CasualtyEvent() | SiteEvent() if event.point:
                self._scenes[event.id] = event
            case AmbulanceEvent():
                base = self._hospitals.get(event.base or "")
                self._saw(event.id, report.at, event if event.point else base)
            case MissionEvent(state="arrived" | "delivered"):
                self._saw(event.ambulance, report.at, self._hospitals.get(event.hospital or ""))
            case MissionEvent():
                # A patient's later legs begin somewhere else.
                scene = self._scenes.pop(event.casualty or "", None)
                self._saw(event.ambulance, report.at, self._scenes.get(event.site or "", scene))

    def _saw(self, ambulance: str, at: float, place: Point | None) -> None:
        if ambulance not in self.last or (place and at >= self.last[ambulance].at):
            self.last[ambulance] = Sighting(at, place or Point())
