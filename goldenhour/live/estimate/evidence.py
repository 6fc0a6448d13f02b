"""All that a crew's course is estimated from."""

import math
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from goldenhour.core.plan_writer import Document
from goldenhour.live.clock import duration, second_from, second_until
from goldenhour.live.estimate.driving import Driving
from goldenhour.live.estimate.learning import Learned, travel_with
from goldenhour.live.estimate.stops import FINISHED, Stop
from goldenhour.live.record.patient import Leg, Patient
from goldenhour.live.record.record import Record
from goldenhour.model.record import Located

RELOADING_MINUTES = 5
"""The most that it takes to move a patient from one ambulance to another."""
BROKE_DOWN, NOT_FOUND = "the ambulance broke down", "not found"


class SetDown(NamedTuple):
    """Where a patient was left by an ambulance that broke down."""

    second: int
    place: Located
    from_hospital: str | None


class Evidence:
    def __init__(self, record: Record, plan: Document, learned: Learned, *, confirm: bool) -> None:
        self.record, self.learned, self.driving = record, learned, learned.driving
        self.confirm = confirm
        """No stop is taken as made just because its time has passed."""
        self.now = second_from(record.clock)
        """The first second at which anything may still be planned."""
        self.elapsed = second_until(record.clock)
        """The last second that is over. It differs from `now` while the clock is between two."""
        self.plan, self.planned_at = plan, second_from(plan.get("clock", 0))
        self.known: int = plan.get("events", 0)
        """The plan was made in the knowledge of the events up to this number."""
        self.routes = {route["ambulance"]: route for route in plan["routes"]}
        self.legs = record.legs()
        self.left_at: dict[str, SetDown] = {}
        self._transfers = {
            stop["casualty"]
            for route in plan["routes"]
            for stop in route["stops"]
            if stop.get("at_hospital")
        }
        self._full_from = self._beds_run_out()

    @cached_property
    def driving_as_planned(self) -> Driving:
        """On the roads as the plan knew them. A crew on schedule has come by those."""
        record = self.record
        if record.roads_changed_in <= self.known:
            return self.driving
        roads = record.roads_known_by(self.known)
        return Driving(travel_with(record, roads, self.learned.estimates))

    def is_corrected(self, name: str) -> bool:
        """Whether the plan may rest on a report about this id that has been taken back."""
        return self.record.corrected.get(name, 0) > self.known

    def place_of(self, stop: Stop) -> Located:
        if stop.place:
            return stop.place
        if stop.is_visit:
            return self.scene_of(stop.patients[0], stop.hospital, stop.depart or math.inf)
        return self.record.hospitals[stop.hospital or ""]

    def scene_of(self, name: str, hospital: str | None = None, second: float = math.inf) -> Located:
        """Return where a patient is fetched at a second. A transfer is from a `hospital`."""
        left = self.left_at.get(name)
        if left and left.second < second and hospital in (None, left.from_hospital):
            return left.place
        person = self.record.casualties[name]
        hospital = hospital or person.at_hospital
        return self.record.hospitals[hospital] if hospital else person

    def work_at(self, stop: Stop) -> int:
        people = [self.record.person(name) for name in stop.patients]
        if stop.action == "deliver":
            site = self.learned.hospitals[stop.hospital or ""]
            return duration(site.handover) + sum(duration(person.handover) for person in people)
        minutes = float(self.learned.on_scene(people[0].on_scene)) if people else 0
        reloads = stop.hospital or self.left_at.keys() & stop.patients
        return duration(min(minutes, RELOADING_MINUTES) if reloads else minutes)

    def turns_away(self, delivery: Stop) -> bool:
        """Whether a hospital has said, since the plan was made, that it cannot take an arrival."""
        ward = self.record.wards.get(delivery.hospital or "")
        if ward is None or delivery.arrive <= self.planned_at:
            return False
        status = ward.before(delivery.arrive / 60).status
        if delivery.over_capacity:
            return status == "closed"
        return status != "open" or delivery.arrive >= self._full_from[delivery.hospital]

    def _beds_run_out(self) -> defaultdict[str | None, float]:
        """Return the first planned arrival for which a new count of beds has none."""
        found: defaultdict[str | None, float] = defaultdict(lambda: math.inf)
        for name, ward in self.record.wards.items():
            counted, beds = ward.counted_at.get(None, -1), self.record.hospitals[name].beds
            if beds is not None and self.planned_at <= second_from(counted) < self.elapsed:
                arrivals = sorted(
                    stop["arrive"]
                    for route in self.routes.values()
                    for stop in route["stops"]
                    if stop.get("hospital") == name and stop["arrive"] > counted
                    for _ in stop["casualties"]
                )
                found[name] = second_from(arrivals[beds]) if beds < len(arrivals) else math.inf
        return found

    def against(self, visit: Stop, crew: str) -> str | None:
        """Return why the reports rule out a visit that its crew has not reported, if they do."""
        person, patient = (
            self.record.casualties[visit.patients[0]],
            self.record.patients.get(visit.patients[0]),
        )
        if patient is None:
            return None
        if patient.state == "withdrawn":
            return "withdrawn"
        if person.triage == "black" and second_from(patient.retriaged_at) < visit.depart:
            return "triaged black"
        if visit.action == "treat" and person.needs_transport and person.triage != "black":
            return "needs transport after all"
        if patient.moved and patient.moved.number > self.known and not visit.hospital:
            visit.place = patient.moved.origin
            return ""
        return "" if self._is_with_others(patient, visit, crew) else None

    def _is_with_others(self, patient: Patient, visit: Stop, crew: str) -> bool:
        legs, earlier = patient.legs, visit.state in FINISHED
        if any(leg.ambulance == crew and leg.left is None and leg.outcome for leg in legs):
            return False  # The crew has reported what follows this visit.
        if legs and all(self._explains_empty_site(visit, crew, leg) for leg in legs):
            return False
        if earlier and not visit.hospital and patient.id in self._transfers:
            return False
        if any(self._has_just_come(leg) for leg in legs if leg.ambulance != crew) or patient.missed:
            return not (earlier and visit.hospital)
        if patient.state == "aboard":
            last = next(leg for leg in legs[::-1] if leg.ambulance == patient.ambulance)
            return not self.record.went_out(last.ambulance, last.heard_at, math.inf)
        if patient.state == "hospital" and not self.record.is_sought_again(patient):
            moved_on = any(leg.from_hospital == visit.hospital and leg.outcome for leg in legs)
            return not visit.hospital or (moved_on and patient.hospital != visit.hospital)
        return patient.state in ("treated", "not_found")

    def _explains_empty_site(self, visit: Stop, crew: str, leg: Leg) -> bool:
        """Whether one crew is taken to have fetched them before another found nobody left."""
        is_assumed = visit.state in FINISHED or not self.confirm
        came_later = leg.ambulance != crew and second_from(leg.heard_at) > visit.depart
        return leg.site_empty and came_later and is_assumed

    def _has_just_come(self, leg: Leg) -> bool:
        return leg.outcome is None and leg.number > self.known
