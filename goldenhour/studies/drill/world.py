"""What really happens in a drill. It knows orders, and nothing of how they are made."""

import math
from collections import deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial

from goldenhour.core.plan_writer import Document
from goldenhour.model.events import (
    AmbulanceEvent,
    CasualtyEvent,
    ClockEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PositionEvent,
    SiteEvent,
)
from goldenhour.model.record import MAX_MINUTES, Located, Point
from goldenhour.model.scenario import Ambulance, Casualty, Scenario
from goldenhour.studies.drill.agenda import Agenda, seconds
from goldenhour.studies.drill.crews import Crew, Crews
from goldenhour.studies.drill.driving import Roads, Traffic
from goldenhour.studies.drill.orders import Order, orders_of
from goldenhour.studies.drill.patients import Patient
from goldenhour.studies.drill.reported import Reported
from goldenhour.studies.drill.surprises import AS_TOLD, Luck, Surprises
from goldenhour.studies.drill.wards import Beds, Ward
from goldenhour.travel import NO_ROAD

HOSPITAL_REPORT_MINUTES = 15
_WALK_IN_DELAY_MINUTES = (4, 12)
_PRIVATE_CAR = Ambulance(id="car", speed_factor=0.55)


class World:
    """Plays checked events, crews and hospitals on a clock that `run_to` moves.

    The ambulances and hospitals in `played` are left to people, whose reports `take` brings in.
    """

    def __init__(
        self,
        scenario: Scenario,
        events: Iterable[Event] = (),
        surprises: Surprises = AS_TOLD,
        seed: int = 0,
        played: Collection[str] = (),
    ) -> None:
        self.start, self.reported = scenario, Reported(scenario)
        self.coming = deque(events)
        self.changes = 0
        """How often events have changed the scenario."""
        self.agenda, self._luck, self._played = Agenda(), Luck(surprises, seed), played
        self.patients: dict[str, Patient] = {}
        self.walk_ins: list[Patient] = []
        self.wards: dict[str, Ward] = {}
        self._reports: list[Event] = []
        self._hospitals_due = seconds(HOSPITAL_REPORT_MINUTES)
        self._traffic = Traffic(scenario, self._luck)
        self.crews = Crews(
            self.agenda, self._traffic, self._luck, self.patients, self.wards, self._reports.append
        )
        self._catch_up()

    @property
    def clock(self) -> float:
        return self.agenda.now / 60

    @property
    def roads(self) -> Roads:
        return self._traffic.roads

    @property
    def next_minute(self) -> float:
        """When something is next due to happen, or inf."""
        event = max(self.clock, self.coming[0].at or 0) if self.coming else math.inf
        return min(event, self.agenda.next_second / 60)

    def follow(self, routes: Iterable[Document]) -> None:
        """Give the crews the orders in a plan's routes."""
        self.give_orders({route["ambulance"]: orders_of(route["stops"]) for route in routes})

    def give_orders(self, orders: Mapping[str, Sequence[Order]]) -> None:
        """Replace every crew's orders. One that is not named has none."""
        for name, crew in self.crews.by_id.items():
            self.crews.give_orders(crew, orders.get(name, ()))

    def run_to(self, minute: float) -> None:
        until = seconds(min(minute, MAX_MINUTES))
        while self.coming and (due := seconds(self.coming[0].at or 0)) <= until:
            self.agenda.run_to(due)
            while self.coming and seconds(self.coming[0].at or 0) <= self.agenda.now:
                self._reports.append(self._apply(_without_queue(self.coming.popleft())))
            self._catch_up()
        self.agenda.run_to(until)

    def finish(self) -> None:
        """Let the crews carry out the orders that they have, and the queues run empty."""
        while self.clock < MAX_MINUTES and math.isfinite(minute := self.next_minute):
            self.run_to(minute)

    def take(self, event: Event) -> None:
        """Make true, as of now, what a person has reported. It is not reported again."""
        if isinstance(event, MissionEvent):
            self._take_tap(event)
        else:
            self._apply(event)
        self._catch_up()

    def take_reports(self) -> list[Event]:
        """Return, once, the events and taps since the last call, and the hospitals' counts."""
        reports, self._reports[:] = [*self._reports], []
        if self.agenda.now >= self._hospitals_due:
            interval = seconds(HOSPITAL_REPORT_MINUTES)
            self._hospitals_due = interval * (self.agenda.now // interval + 1)
            wards = (ward for name, ward in self.wards.items() if name not in self._played)
            reports += [ward.report() for ward in wards if ward.site.bays]
        return reports

    def positions(self) -> list[PositionEvent]:
        """Return a fix from each crew that is on a call, unless it is silent."""
        busy = (crew for crew in self.crews.by_id.values() if crew.drive or crew.work)
        return [fix for crew in busy for fix in self._fix(crew)]

    def _fix(self, crew: Crew) -> list[PositionEvent]:
        if crew.silent_until > self.agenda.now or not self.roads.has_places_between():
            return []
        place = crew.drive.place_at(self.agenda.now) if crew.drive else crew.place
        point = place.model_dump(include=set(Point.model_fields), exclude_none=True)
        return [PositionEvent(ambulance=crew.unit.id, at=self.clock, **point)]

    def _apply(self, event: Event) -> Event:
        """Return the event as the dispatcher is to hear it."""
        if event.at is None:
            event = event.model_copy(update={"at": self.clock})
        if isinstance(event, SiteEvent) and event.loaded is None:
            there = (each for each in self.patients.values() if each.person.site == event.id)
            gone = tuple(each.person.id for each in there if each.reached is not None)
            event = event.model_copy(update={"loaded": gone})
        self.reported.take(event)
        match event:
            case CasualtyEvent() if event.point and event.id in self.patients:
                if not (patient := self.patients[event.id]).hospital:
                    patient.left_at = None
            case HospitalEvent() if (event.from_ or 0) > self.clock:
                self.agenda.schedule(seconds(event.from_ or 0), partial(self._announced, event))
            case HospitalEvent():
                self._hospital(event)
            case AmbulanceEvent() if crew := self.crews.by_id.get(event.id):
                self._ambulance(crew, event)
        return event

    def _announced(self, event: HospitalEvent) -> None:
        self.reported.take(ClockEvent(at=self.clock))
        self._hospital(event)
        self._catch_up()

    def _hospital(self, event: HospitalEvent) -> None:
        if ward := self.wards.get(event.id):
            ward.beds.recount(event)
            if event.evacuate:
                ward.evacuate()
                for patient in self.patients.values():
                    if patient.hospital == event.id and patient.care is None:
                        self.crews.let_go(patient)

    def _ambulance(self, crew: Crew, event: AmbulanceEvent) -> None:
        if event.point or event.base not in (None, crew.unit.base):
            self.crews.halt(crew)
            crew.place = event if event.point else self.reported.hospital(event.base or "")
        if event.in_service is False:
            self._reports += self._fix(crew)
            self.crews.break_down(crew)
        crew.in_service |= bool(event.in_service)

    def _take_tap(self, event: MissionEvent) -> None:
        patient, now = self.patients.get(event.casualty or ""), self.agenda.now
        if patient is None or event.state in ("arrived", "not_found") or patient.care is not None:
            return
        if patient.crew in self.crews.by_id:
            return  # A simulated crew was there first.
        if patient.hospital:
            self.wards[patient.hospital].release(patient)
        patient.crew = event.ambulance
        patient.reached = now if patient.reached is None else patient.reached
        if event.state == "treated":
            patient.treat_on_scene(now)
        elif event.state == "delivered" and (ward := self.wards.get(event.hospital or "")):
            ward.beds.take(patient.person)
            ward.receive(patient)

    def _catch_up(self) -> None:
        """Bring hospitals, casualties, roads and crews into line with the events so far."""
        scenario, self.changes = self.reported.scenario(), self.changes + 1
        if scenario.travel.changes != self.roads.settings.changes:
            self._traffic.roads = Roads(scenario)
        for site in scenario.hospitals:
            if site.id not in self.wards:
                beds = Beds(site, fallback=scenario.fallback > 0)
                self.wards[site.id] = Ward(beds, self.agenda, self._luck.surprises.longest_queue)
            self.wards[site.id].change(site)
        withdrawn = self.reported.withdrawn()
        for person in scenario.casualties:
            self._update_patient(scenario, person, withdrawn=person.id in withdrawn)
        for unit in scenario.ambulances:
            if unit.id not in self._played:
                crew = self.crews.by_id.get(unit.id) or Crew(unit, self._start_of(unit))
                self.crews.by_id[unit.id], crew.unit = crew, unit
                self.crews.proceed(crew)

    def _start_of(self, unit: Ambulance) -> Located:
        return self.wards[unit.base].site if unit.base and unit.starts_at_base else unit

    def _update_patient(self, scenario: Scenario, person: Casualty, *, withdrawn: bool) -> None:
        patient = self.patients.get(person.id)
        if patient is None:
            patient = self.patients[person.id] = self._new_patient(scenario, person)
        elif person is not patient.reported_as:
            patient.describe(scenario, person, self._luck)
            if patient.care is not None and not patient.hospital and person.needs_transport:
                patient.handed_over = patient.care = None
                self.crews.let_go(patient)
        patient.wanted = not withdrawn and person.triage != "black"
        crew = self.crews.by_id.get(patient.crew or "")
        if crew and not patient.wanted and patient not in crew.aboard:
            self.crews.let_go(patient)

    def _new_patient(self, scenario: Scenario, person: Casualty) -> Patient:
        patient = Patient.of(scenario, person, self._luck, row=len(self.patients))
        found = max(self.agenda.now, seconds(person.reported_at))
        if ward := self.wards.get(person.at_hospital or ""):
            patient.left_at = ward.site
            if person.transfer != "required":
                self.agenda.schedule(found, partial(ward.receive, patient))
                patient.handed_over = found
        elif self._luck.happens(self._luck.surprises.walk_ins, f"walk-in {person.id}"):
            self._send_neighbour(scenario, person, found)
        return patient

    def _send_neighbour(self, scenario: Scenario, person: Casualty, found: int) -> None:
        """Someone as badly hurt is driven to the nearest hospital, whether or not it has a bed."""
        if not person.needs_transport or person.triage == "black":
            return
        sites = [ward.site for ward in self.wards.values() if ward.site.status != "closed"]
        drives = self.roads.seconds_to_each(_PRIVATE_CAR, person, sites)
        if not sites or drives.min() >= NO_ROAD:
            return
        neighbour = person.model_copy(update={"id": f"{person.id} (walk-in)", "tag": None})
        patient = Patient.of(scenario, neighbour, self._luck, row=-1 - len(self.walk_ins))
        self.walk_ins.append(patient)
        delay = self._luck.draw(f"delay {person.id}").uniform(*_WALK_IN_DELAY_MINUTES)
        arrival = found + seconds(delay) + int(drives.min())
        self.agenda.schedule(
            arrival, partial(self.wards[sites[drives.argmin()].id].receive, patient)
        )


def _without_queue(event: Event) -> Event:
    """Simulated hospitals count their own queues."""
    if not isinstance(event, HospitalEvent):
        return event
    kept = event.model_fields_set - {"waiting", "in_care"}
    return HospitalEvent(**{name: getattr(event, name) for name in kept})
