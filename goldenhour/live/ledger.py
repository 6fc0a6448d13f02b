"""What has been reported: the scenario with every event laid over it.

It knows nothing of plans, so a client can keep one and refuse a bad event by itself.
"""

import copy
import math
from collections.abc import Iterator
from typing import Any, Self, TypeVar

from goldenhour.core import Pin
from goldenhour.core.build import minutes_to_reach
from goldenhour.live.sites import recount
from goldenhour.model.events import (
    AcknowledgeEvent,
    AmbulanceEvent,
    CasualtyEvent,
    ClockEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PinEvent,
    RoadEvent,
    SiteEvent,
)
from goldenhour.model.record import Located
from goldenhour.model.scenario import Ambulance, Casualty, Hospital, RoadChange, Scenario

COORDINATES = ("x", "y", "lat", "lon")
NOWHERE = dict.fromkeys(COORDINATES)
TRANSFER_MINUTES = 5
"""The most that it takes to move a patient from one ambulance to another."""

_Record = TypeVar("_Record", bound=Located)


class Ledger:
    def __init__(self, scenario: Scenario) -> None:
        self.start = scenario
        self.clock: float = 0
        self.events = 0
        self.keys: dict[str, int] = {}
        """The number of the event that had each key."""
        self.hospitals = {site.id: site for site in scenario.hospitals}
        self.ambulances = {unit.id: unit for unit in scenario.ambulances}
        self.casualties = {person.id: person for person in scenario.casualties}
        self.roads = {road.id: road for road in scenario.travel.changes}
        self.pins: dict[str, Pin] = {}
        self.reports: dict[str, MissionEvent] = {}
        """The furthest that a crew has reported of each casualty."""
        self.out_of_service: dict[str, float] = {}
        """Since which minute."""
        self.withdrawn: set[str] = set()
        self.limit_counts_from: dict[str, float] = {}
        """The minute from which `reach_hard` counts, where that is not the first report."""
        self.deadline_assumed: set[str] = set()
        self.sites = {site.id: site for site in scenario.sites}
        self.announced: dict[int, HospitalEvent] = {}
        """Changes that hold from a later minute, by the number of their event."""
        self.acknowledged: dict[str, AcknowledgeEvent] = {}

    def copy(self) -> Self:
        twin = copy.copy(self)
        vars(twin).update({k: v.copy() for k, v in vars(self).items() if isinstance(v, dict | set)})
        return twin

    @property
    def geographic(self) -> bool | None:
        """Whether coordinates are degrees, or None while nothing has settled that."""
        if self.start.travel.metric not in (None, "matrix"):
            return self.start.travel.metric in ("haversine", "roads")
        groups = (self.hospitals, self.ambulances, self.casualties, self.roads)
        located = (record for group in groups for record in group.values() if record.point)
        return next((record.lat is not None for record in located), None)

    def scenario(self) -> Scenario:
        """Return every record as last reported, those withdrawn or out of service included."""
        travel = self.start.travel
        if self.roads:
            travel = travel.model_copy(update={"changes": tuple(self.roads.values())})
        return self.start.model_copy(
            update={
                "travel": travel,
                "hospitals": tuple(self.hospitals.values()),
                "ambulances": tuple(self.ambulances.values()),
                "sites": tuple(self.sites.values()),
                "casualties": tuple(self.casualties.values()),
                "skipped": tuple(r for r in self.start.skipped if r.id not in self.casualties),
            }
        )

    def person(self, casualty: str) -> Casualty:
        """Return a casualty with the defaults of their colour."""
        return self.start.completed(self.casualties[casualty])

    def deadline(self, person: Casualty) -> float:
        """Return the minute by which their care must be over, or inf."""
        if person.deadline is not None:
            return person.deadline
        return person.reported_at + self._allowance(person)

    def reach_limit(self, person: Casualty) -> float:
        """Return the minute by which an ambulance must have reached them, or inf."""
        since = max(person.reported_at, self.limit_counts_from.get(person.id, 0))
        return since + minutes_to_reach(self.start, person.triage)

    def set_down(self, casualty: str) -> None:
        """Note that a crew has had to leave a patient, who has been reached and dug out."""
        person = self.casualties[casualty]
        loading = min(self.person(casualty).on_scene, TRANSFER_MINUTES)
        self.casualties[casualty] = person.model_copy(update={"on_scene": loading})
        self.limit_counts_from[casualty] = math.inf

    def is_lost(self, casualty: str) -> bool:
        return casualty in self.reports and self.reports[casualty].state == "not_found"

    def is_late(self, event: Event) -> bool:
        return event.at is not None and event.at < self.clock

    def record(self, event: Event) -> None:
        """Take in an event that is neither a duplicate nor refused."""
        for step in self.steps_of(event):
            self.take(step)

    def steps_of(self, event: Event) -> Iterator[Event]:
        """Count an event, and yield the changes that it brings. Each must be taken in turn."""
        at = self.clock if event.at is None else event.at
        self.events += 1
        if event.key is not None:
            self.keys[event.key] = self.events
        for number, change in sorted(self.announced.items(), key=lambda each: each[1].at or 0):
            if (change.at or 0) <= at:
                yield self.announced.pop(number)
        if isinstance(event, SiteEvent):
            yield ClockEvent(at=at)
            gone = self.reports.keys() | self.withdrawn
            site, changes = recount(self.sites.get(event.id), self.casualties, gone, event, at)
            self.sites[event.id] = site
            yield from changes
        elif isinstance(event, HospitalEvent) and (event.from_ or 0) > max(at, self.clock):
            yield self._announce(event, at)
        else:
            yield event

    def _announce(self, event: HospitalEvent, at: float) -> Event:
        """A hospital that is yet to open can be planned for at once, with care from that minute."""
        before = self.hospitals.get(event.id)
        shut = before is None or before.status != "open" or before.beds == 0
        if shut and event.status == "open" and event.beds != 0:
            return event.model_copy(update={"ready_at": max(event.ready_at, event.from_ or 0)})
        self.announced[self.events] = event.model_copy(update={"at": event.from_})
        return ClockEvent(at=at) if before else event

    def take(self, event: Event) -> None:
        at = self.clock if event.at is None else event.at
        self.clock = max(self.clock, at)
        match event:
            case CasualtyEvent():
                self._casualty(event, at)
            case HospitalEvent():
                self._hospital(event)
            case AmbulanceEvent():
                self._ambulance(event, at)
            case MissionEvent() if event.state != "arrived":
                self._mission(event.model_copy(update={"at": at}))
            case RoadEvent():
                self._road(event)
            case AcknowledgeEvent():
                self.acknowledged[event.ambulance] = event
            case PinEvent(ambulance=None, hospital=None):
                self.pins.pop(event.casualty, None)
            case PinEvent():
                pin = Pin(event.ambulance, event.hospital, event.force, event.next)
                self.pins[event.casualty] = pin

    def _allowance(self, person: Casualty) -> float:
        allowed = self.start.rule(person.triage).deadline if person.triage else None
        return math.inf if allowed is None else allowed

    def _casualty(self, event: CasualtyEvent, at: float) -> None:
        name, given = event.id, event.given(Casualty)
        before = self.casualties.get(name)
        if before is None:
            self.casualties[name] = Casualty(**{"reported_at": at, **given})
            return
        person = before.model_copy(update=given)
        if before.untriaged and "triage" in given:
            person = person.model_copy(update={"untriaged": event.untriaged})
        if person.triage != before.triage:
            self.limit_counts_from[name] = max(at, self.limit_counts_from.get(name, 0))
        if "deadline" in given:
            self.deadline_assumed.discard(name)
        elif person.triage != before.triage and (
            before.deadline is None or name in self.deadline_assumed
        ):
            person = person.model_copy(update={"deadline": self._retriaged(before, person, at)})
            self.deadline_assumed.add(name)
        self.casualties[name] = person
        if event.removed:
            self.withdrawn.add(name)
            self.pins.pop(name, None)
            return
        self.withdrawn.discard(name)
        treated = name in self.reports and self.reports[name].state == "treated"
        if treated and "triage" in given and "transport" not in given:
            person = self.casualties[name] = person.model_copy(update={"transport": None})
        if self.is_lost(name) or (treated and person.needs_transport):
            del self.reports[name]

    def _retriaged(self, before: Casualty, now: Casualty, at: float) -> float | None:
        """Return the deadline of a new colour, which counts from the re-triage.

        Counted from the first report, it would often be over, and whoever got worse would go last.
        """
        deadline = max(at, now.reported_at) + self._allowance(now)
        if self._allowance(now) < self._allowance(before):
            deadline = min(deadline, self.deadline(before))
        return None if math.isinf(deadline) else deadline

    def _hospital(self, event: HospitalEvent) -> None:
        given, before = event.given(Hospital), self.hospitals.get(event.id)
        if before and before.beds_by_triage and event.beds_by_triage:
            given["beds_by_triage"] = before.beds_by_triage | event.beds_by_triage
        _patch(self.hospitals, Hospital, given)

    def _ambulance(self, event: AmbulanceEvent, at: float) -> None:
        given, before = event.given(Ambulance), self.ambulances.get(event.id)
        if before and event.base not in (None, before.base) and event.point is None:
            given |= NOWHERE
        _patch(self.ambulances, Ambulance, given)
        if event.in_service:
            self.out_of_service.pop(event.id, None)
        elif event.in_service is not None:
            self.out_of_service.setdefault(event.id, at)
            self.reports = {
                name: report
                for name, report in self.reports.items()
                if (report.ambulance, report.state) != (event.id, "picked_up")
            }

    def _mission(self, event: MissionEvent) -> None:
        name, earlier = event.casualty, self.reports.get(event.casualty)
        if earlier is None or earlier.state != "delivered":
            self.reports[name] = event
        carried = event.state in ("picked_up", "delivered")
        if event.state != "not_found" and self.casualties[name].needs_transport != carried:
            self.casualties[name] = self.casualties[name].model_copy(update={"transport": carried})

    def _road(self, event: RoadEvent) -> None:
        given = event.given(RoadChange)
        if "factor" in given:
            given.setdefault("closed", False)
        _patch(self.roads, RoadChange, given)


def _patch(records: dict[str, _Record], kind: type[_Record], given: dict[str, Any]) -> None:
    before = records.get(given["id"])
    records[given["id"]] = before.model_copy(update=given) if before else kind(**given)
