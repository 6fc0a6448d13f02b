"""What has been reported of an ambulance, apart from its patients."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from goldenhour.live.record.report import (
    SAME_PLACE_KM,
    Report,
    km_between,
)
from goldenhour.model.events import AcknowledgeEvent, AmbulanceEvent, PositionEvent
from goldenhour.model.record import NOWHERE, Located
from goldenhour.model.scenario import Ambulance

FASTEST_KMH = 200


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

    def __init__(self, start: Located, since: float, fastest_kmh: float) -> None:
        self.fixes: list[Fix] = []
        self._last = self._halt = Fix(since, 0, start, 0)
        self._doubted: Fix | None = None
        self._km_a_minute = fastest_kmh / 60

    def add(self, report: Report, event: PositionEvent) -> bool:
        """Return whether it is believed. A jump is, once the next fix bears it out."""
        place = Located(id=event.ambulance, **event.coordinates())
        fix = Fix(report.at, report.number, place, report.number)
        if self.fixes and fix.at < self._last.at:
            return False
        if not self._may_follow(self._last, fix) and not self._may_follow(self._doubted, fix):
            self._doubted = fix
            return False
        if self.fixes and km_between(self._halt.place, place) <= SAME_PLACE_KM:
            fix = fix._replace(moved_at=self._halt.number)
        else:
            self._halt = fix
        self._last, self._doubted = fix, None
        self.fixes.append(fix)
        return True

    def _may_follow(self, earlier: Fix | None, fix: Fix) -> bool:
        if earlier is None or earlier.place.point is None:
            return earlier is not None
        reach = SAME_PLACE_KM + self._km_a_minute * (fix.at - earlier.at)
        return km_between(earlier.place, fix.place) <= reach
