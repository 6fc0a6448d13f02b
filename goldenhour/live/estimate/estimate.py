"""Joins the crews' courses into one picture, in which each patient is in exactly one place."""

import math
from collections import defaultdict
from typing import NamedTuple

from goldenhour.core.plan_writer import Document
from goldenhour.live.clock import duration, second_from
from goldenhour.live.estimate.beds import Beds
from goldenhour.live.estimate.evidence import Evidence
from goldenhour.live.estimate.follower import Follower
from goldenhour.live.estimate.lateness import allow_for_lateness
from goldenhour.live.estimate.learning import Learned
from goldenhour.live.estimate.queues import Queue, Waiting
from goldenhour.live.estimate.stops import Crew, Stop
from goldenhour.live.record.patient import Patient
from goldenhour.live.record.record import Record
from goldenhour.model.plan import Estimates
from goldenhour.model.record import Located


class Journey(NamedTuple):
    """A patient's latest leg. Without `end` they are aboard."""

    crew: Crew | None
    """None for someone who came to a hospital by other means."""
    visit: Stop
    end: Stop | None = None


class Estimate:
    def __init__(
        self, record: Record, plan: Document, estimates: Estimates | None, *, confirm: bool
    ) -> None:
        """`plan` is the published one."""
        self.record, self.learned = record, Learned(record, estimates)
        self.evidence = evidence = Evidence(record, plan, self.learned, confirm=confirm)
        self.now = evidence.now
        # Those that broke down come first, since others fetch their patients where they stand.
        names = sorted(
            record.crews,
            key=lambda n: min((o.since for o in record.crews[n].outages), default=math.inf),
        )
        followed = {name: Follower(evidence, name).crew() for name in names}
        self.crews = {name: followed[name] for name in record.ambulances}
        for crew in self.crews.values():
            allow_for_lateness(crew, evidence)
        self.beds = Beds(record)
        self.journeys: dict[str, Journey] = {}
        """Of everyone who no longer waits at a scene."""
        self._follow_patients()
        self._count_beds()
        self._keep_only_sure_work()
        self.transfers: dict[str, str] = {}
        """Whether each patient who is still to be moved from a hospital must be, or may be."""
        self.queues = self._queues()

    def _follow_patients(self) -> None:
        journeys = self.journeys
        for crew in self.crews.values():
            visits: dict[str, Stop] = {}
            for stop in crew.past:
                if stop.is_visit:
                    visits[stop.patients[0]] = stop
                for name in stop.patients:
                    journey = Journey(crew, visits[name], None if stop.action == "pickup" else stop)
                    known = journeys.get(name)
                    # A crew's own stops are in order, even those of one second.
                    follows = known and known.crew is crew and journey.visit.action == "pickup"
                    if known is None or follows or self._rank(journey) > self._rank(known):
                        journeys[name] = journey
        for name, patient in self.record.patients.items():
            known = journeys.get(name)
            if patient.state == "scene" and known and known.visit.state == "confirmed":
                del journeys[name]  # They were treated, and have been reported again since.
            elif self.record.is_sought_again(patient):
                if not known or known.visit.depart <= second_from(patient.placed[0]):
                    journeys.pop(name, None)
            elif patient.state == "hospital" and patient.hospital:
                self._take_hospitals_word(patient)

    def _rank(self, journey: Journey) -> tuple[bool, int]:
        """A visit that only treats never outranks a journey to a hospital."""
        last = journey.end if journey.end and journey.end.state == "confirmed" else journey.visit
        return journey.visit.action == "pickup", last.depart

    def _take_hospitals_word(self, patient: Patient) -> None:
        since, known = second_from(patient.since), self.journeys.get(patient.id)
        visit, end = known[1:] if known else (None, None)
        fetched = visit and visit.action == "pickup" and visit.hospital == patient.hospital
        moved_on = fetched and visit and visit.depart >= since
        brought = end and end.action == "deliver" and end.hospital == patient.hospital
        if not (moved_on or brought):
            stay = Stop("deliver", [patient.id], patient.hospital, since, since, "confirmed")
            self.journeys[patient.id] = Journey(None, stay, stay)

    def _count_beds(self) -> None:
        for name, (crew, _, end) in self.journeys.items():
            # The scenario's count allows for those whom the scenario has there.
            if (
                end
                and end.action == "deliver"
                and end.hospital
                and (crew or self.record.patient(name).number)
            ):
                came = end.depart if end.state == "confirmed" else end.arrive
                self.beds.take(end.hospital, [name], came / 60 - 0.001)

    def _keep_only_sure_work(self) -> None:
        """A crew goes on with the stop at which it is, unless that is in doubt or of no use."""
        at_work = [crew for crew in self.crews.values() if crew.settled]
        pins = self.record.pins()
        for crew in sorted(at_work, key=lambda c: (not c.settled[0].arrived, c.settled[0].arrive)):
            stop = crew.settled[0]
            pinned = [pins[name] for name in stop.patients if name in pins]
            if stop.is_visit:
                for_another = any(pin.ambulance not in (None, crew.id) for pin in pinned)
                doubted = (
                    self.evidence.confirm and not stop.arrived and bool(crew.overdue or for_another)
                )
                sure = (
                    not doubted
                    and self._is_to_fetch(stop)
                    and crew.id not in self.record.out_of_service
                )
            else:
                elsewhere = any(pin.hospital not in (None, stop.hospital) for pin in pinned)
                sure = not self.evidence.confirm or (self._is_admitted(stop) and not elsewhere)
            if sure:
                self._settle(crew, stop)
            else:
                self._release(crew, stop)

    def _is_to_fetch(self, visit: Stop) -> bool:
        name = visit.patients[0]
        if (known := self.journeys.get(name)) is None:
            return True
        if not (visit.hospital and known.end and known.end.hospital == visit.hospital):
            return False
        return visit.arrived or self._transfer(name, known.visit, known.end) is not None

    def _is_admitted(self, delivery: Stop) -> bool:
        site = self.record.hospitals[delivery.hospital or ""]
        if delivery.over_capacity and site.status != "closed":
            return True
        return self.beds.has_room(site, [self.record.casualties[n] for n in delivery.patients])

    def _settle(self, crew: Crew, stop: Stop) -> None:
        crew.free, stop.state = max(self.now, stop.depart), "under_way"
        for name in stop.patients:
            if stop.is_visit:
                self.journeys[name] = Journey(crew, stop, stop if stop.action == "treat" else None)
            elif self.carries(crew, name):
                self.journeys[name] = self.journeys[name]._replace(end=stop)
        if not stop.is_visit:
            came = None if self.evidence.confirm else stop.arrive / 60 - 0.001
            self.beds.take(stop.hospital or "", stop.patients, came)

    def _release(self, crew: Crew, stop: Stop) -> None:
        crew.settled, crew.on_schedule = [], False
        crew.ahead.insert(0, stop)
        crew.free = crew.free if crew.overdue else self.now
        if stop.action == "deliver":
            crew.aboard = [*stop.patients, *crew.aboard]
        else:
            crew.aboard = [name for name in crew.aboard if name not in stop.patients]

    def carries(self, crew: Crew, name: str) -> bool:
        """Whether a patient counts as this crew's. In a conflict, two crews may say so."""
        journey = self.journeys.get(name)
        return journey is not None and journey.crew is crew and journey.end is None

    def moved_from(self, name: str) -> str | None:
        """Return the hospital at which a patient's present or next leg begins, if at any."""
        if (journey := self.journeys.get(name)) is None:
            return self.record.casualties[name].at_hospital
        if name in self.transfers:
            return journey.end.hospital if journey.end else None
        return None if journey.end else journey.visit.hospital

    def place_of(self, name: str) -> Located:
        """Return where a patient waits to be fetched."""
        hospital = self.moved_from(name) if name in self.transfers else None
        return self.evidence.scene_of(name, hospital)

    def reach_counts_from(self, name: str) -> float:
        """Return the minute from which `reach_hard` counts, which is inf once it has been met."""
        if name in self.transfers or name in self.evidence.left_at:
            return math.inf
        return max(self.record.casualties[name].reported_at, self.record.patient(name).retriaged_at)

    def is_carried(self, name: str) -> bool:
        """Whether a patient who waits is to be taken to a hospital."""
        return self.record.casualties[name].needs_transport or self.moved_from(name) is not None

    def treatment(self, name: str) -> int:
        person = self.record.person(name)
        usual = self.record.rules.rule(person.triage).treatment or 0
        return duration(usual if person.treatment is None else person.treatment)

    def overdue(self) -> list[Document]:
        found = (crew.overdue for crew in self.crews.values() if crew.overdue)
        return sorted(found, key=lambda entry: -entry["minutes"])

    def is_lost(self, name: str) -> bool:
        """Whether nobody is sent for them any more, as they were not found."""
        patient = self.record.patients.get(name)
        gone = patient is not None and (patient.missed or patient.state == "not_found")
        return gone and name not in self.journeys

    def _queues(self) -> dict[str, Queue]:
        record, patients = self.record, defaultdict(list)
        ordered = {
            s.patients[0] for c in self.crews.values() for s in c.ahead if s.is_visit and s.hospital
        }
        queuing = {
            n
            for n, site in record.hospitals.items()
            if site.bays or site.ready_at or n in record.wards
        }
        rows = {name: row for row, name in enumerate(record.casualties)} if queuing else {}
        for name, (_, visit, end) in self.journeys.items():
            if (
                end is None
                or end.action != "deliver"
                or end.depart > self.now
                or end.state == "under_way"
            ):
                continue
            person = record.casualties[name]
            if transfer := self._transfer(name, visit, end):
                self.transfers[name] = transfer
            lacking = transfer and not record.hospitals[end.hospital or ""].offers_needs_of(
                record.person(name)
            )
            if end.hospital in queuing and not (
                transfer == "required" or lacking or (transfer and name in ordered)
            ):
                patients[end.hospital].append(
                    Waiting.of(name, person.triage, end.depart, rows[name], self.treatment(name))
                )
            elif transfer == "allowed" and end.hospital not in queuing and not lacking:
                del self.transfers[name]
        queues = {
            name: Queue(site, record.wards.get(name), patients[name], record.rules, self.now)
            for name, site in record.hospitals.items()
            if name in queuing
        }
        for queue in queues.values():
            for name in queue.care.keys() & self.transfers.keys():
                del self.transfers[name]
        return queues

    def _transfer(self, name: str, visit: Stop, end: Stop) -> str | None:
        """A transfer that was asked for holds until one has been made."""
        patient, ward = self.record.patients.get(name), self.record.wards.get(end.hospital or "")
        if patient and patient.missed:
            return None
        left = self.evidence.left_at.get(name)
        on_the_road = left and left.from_hospital == end.hospital and left.second >= end.depart
        if on_the_road or (ward and ward.evacuated):
            return "required"
        if patient and patient.was_moved_on:
            return None
        transfer = self.record.casualties[name].transfer
        asked = second_from(patient.transfer_at or 0) if patient else 0
        moved_on = visit is not end and visit.hospital not in (None, end.hospital)
        return None if moved_on and end.depart > asked else transfer

    def estimates(self) -> Estimates | None:
        """Return what has been learned, with each hospital's queue."""
        if (learned := self.learned.estimates) is None:
            return None
        hospitals = {
            name: known.model_copy(update={"queue": self.queues[name].summary()})
            if name in self.queues and self.queues[name].bays
            else known
            for name, known in learned.hospitals.items()
        }
        return learned.model_copy(update={"hospitals": hospitals})
