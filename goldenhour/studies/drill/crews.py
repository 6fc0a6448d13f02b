"""Simulated crews. They follow their latest orders, and use their sense where those fail."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from goldenhour.model.events import MissionEvent
from goldenhour.model.record import Located
from goldenhour.model.scenario import Ambulance
from goldenhour.studies.drill.agenda import Agenda, seconds
from goldenhour.studies.drill.driving import Drive, Roads, Traffic
from goldenhour.studies.drill.orders import Call, Handover, Order
from goldenhour.studies.drill.patients import Patient
from goldenhour.studies.drill.surprises import Luck
from goldenhour.studies.drill.wards import Beds, Ward
from goldenhour.travel import NO_ROAD


class Work(NamedTuple):
    """What a crew is doing at a scene or at a hospital."""

    patients: list[Patient]
    ward: Ward | None
    stated_end: int
    """The second at which it would be over by the scenario."""


@dataclass(eq=False)
class Crew:
    unit: Ambulance
    place: Located
    """Where it is, or where its drive began."""
    orders: deque[Order] = field(default_factory=deque)
    """While it drives, the first is the one that it is driving to."""
    aboard: list[Patient] = field(default_factory=list)
    drive: Drive | None = None
    work: Work | None = None
    in_service: bool = True
    stands_until: int = 0
    silent_until: int = 0
    visited: set[str] = field(default_factory=set)
    turned_away_by: set[str] = field(default_factory=set)

    @property
    def is_idle(self) -> bool:
        return self.in_service and not (self.drive or self.work or self.aboard)


def nearest_hospital(
    roads: Roads, unit: Ambulance, place: Located, patient: Patient, beds: Iterable[Beds]
) -> Beds | None:
    """Prefer one that admits the patient, and then one that has their speciality."""
    choices = [each for each in beds if each.open_to(unit)]
    drives = roads.seconds_to_each(unit, place, [each.site for each in choices]).tolist()
    ranks = {
        each: (not each.admit(patient.person), not each.suit(patient.person), drive)
        for each, drive in zip(choices, drives, strict=True)
        if drive < NO_ROAD
    }
    return min(ranks, key=ranks.__getitem__, default=None)


def handover_seconds(ward: Ward, patients: Sequence[Patient]) -> int:
    return seconds(ward.site.handover) + sum(seconds(each.person.handover) for each in patients)


@dataclass(eq=False)
class Crews:
    agenda: Agenda
    traffic: Traffic
    luck: Luck
    patients: Mapping[str, Patient]
    wards: Mapping[str, Ward]
    report: Callable[[MissionEvent], None]
    by_id: dict[str, Crew] = field(default_factory=dict)
    turns: int = 0
    """How often new orders have stopped a crew on the road, or sent it somewhere else."""

    def give_orders(self, crew: Crew, orders: Iterable[Order]) -> None:
        before, crew.orders = crew.drive, deque(orders)
        self.proceed(crew)
        if before and before.set_off < self.agenda.now:
            self.turns += not (crew.drive and _same_spot(crew.drive.end, before.end))

    def proceed(self, crew: Crew) -> None:
        """Have a crew drive on, turn, set off or stand, as its orders and the roads now say."""
        if crew.work or not crew.in_service:
            return
        end, drive = self._next_place(crew), crew.drive
        if drive and end and self._still_holds(drive, crew.unit, end):
            return
        self.halt(crew)
        if end is None:
            return
        order, ready = crew.orders[0], crew.unit.available_at
        if isinstance(order, Call):
            ready = max(ready, self.patients[order.casualty].person.reported_at)
        set_off = max(self.agenda.now, crew.stands_until, crew.silent_until, seconds(ready))
        crew.drive = self.traffic.drive(crew.unit, crew.place, end, set_off)
        self.agenda.schedule(crew.drive.arrive, partial(self._arrive, crew, crew.drive))

    def halt(self, crew: Crew) -> None:
        if drive := crew.drive:
            now = self.agenda.now
            crew.place, crew.drive = drive.place_at(now), None
            crew.stands_until = max(crew.stands_until, now + drive.seconds_to_break_off(now))

    def break_down(self, crew: Crew) -> None:
        """Those aboard are set down. A handover that has begun is finished."""
        self.halt(crew)
        crew.in_service = False
        crew.orders.clear()
        if crew.work and not crew.work.ward:
            self.let_go(crew.work.patients[0])
        for patient in [
            each for each in crew.aboard if not (crew.work and each in crew.work.patients)
        ]:
            crew.aboard.remove(patient)
            patient.left_at = crew.place
            self.let_go(patient)

    def let_go(self, patient: Patient) -> None:
        """Note that someone who is not aboard must be fetched after all."""
        crew, patient.crew = self.by_id.get(patient.crew or ""), None
        if crew and crew.work and patient in crew.work.patients:
            crew.work = None
        for each in self.by_id.values():
            each.visited.discard(patient.person.id)

    def _still_holds(self, drive: Drive, unit: Ambulance, end: Located) -> bool:
        return (
            _same_spot(drive.end, end)
            and (drive.set_off < self.agenda.now or drive.end.id == end.id)
            and drive.unit == unit
            and drive.stated == self.traffic.roads.seconds(unit, drive.origin, end)
        )

    def _next_place(self, crew: Crew) -> Located | None:
        """Bring the order that it is to carry out to the front, and return its place."""
        while crew.orders and not self._can_be_done(crew, crew.orders[0]):
            crew.orders.popleft()
        order = crew.orders[0] if crew.orders else None
        if isinstance(order, Handover):
            return self.wards[order.hospital].site
        if order and self._has_room(crew, patient := self.patients[order.casualty]):
            return patient.place
        if crew.aboard and (beds := self._own_choice(crew)):
            names = tuple(patient.person.id for patient in crew.aboard)
            full = not beds.admit(crew.aboard[0].person)
            crew.orders.appendleft(Handover(beds.site.id, names, over_capacity=full))
            return beds.site
        return None

    def _can_be_done(self, crew: Crew, order: Order) -> bool:
        if isinstance(order, Call):
            patient = self.patients.get(order.casualty)
            if patient is None or not patient.wanted or order.casualty in crew.visited:
                return False
            end, fits = patient.place, patient.person.seats <= crew.unit.seats
            possible = fits or not patient.person.needs_transport
        else:
            if order.hospital not in self.wards:
                return False
            end = self.wards[order.hospital].site
            possible = any(each.person.id in order.casualties for each in crew.aboard) and (
                order.over_capacity or order.hospital not in crew.turned_away_by
            )
        return possible and self._can_reach(crew, end)

    def _can_reach(self, crew: Crew, end: Located) -> bool:
        return self.traffic.roads.seconds(crew.unit, crew.place, end) < NO_ROAD

    def _has_room(self, crew: Crew, patient: Patient) -> bool:
        if not patient.person.needs_transport:
            return not crew.aboard
        return sum(each.person.seats for each in (*crew.aboard, patient)) <= crew.unit.seats

    def _own_choice(self, crew: Crew) -> Beds | None:
        """A loaded crew that is told of no hospital keeps to its way, or takes the nearest."""
        ward = self.wards.get(crew.drive.end.id) if crew.drive else None
        if ward and ward.beds.admit(crew.aboard[0].person) and self._can_reach(crew, ward.site):
            return ward.beds
        return self._nearest(crew, crew.aboard[0])

    def _nearest(self, crew: Crew, patient: Patient) -> Beds | None:
        beds = (ward.beds for ward in self.wards.values())
        return nearest_hospital(self.traffic.roads, crew.unit, crew.place, patient, beds)

    def _arrive(self, crew: Crew, drive: Drive) -> None:
        if crew.drive is not drive:
            return
        crew.place, crew.drive, order = drive.end, None, crew.orders.popleft()
        if isinstance(order, Call):
            self._reach(crew, self.patients[order.casualty])
        else:
            self._reach_hospital(crew, order)
        self.proceed(crew)

    def _reach(self, crew: Crew, patient: Patient) -> None:
        crew.visited.add(patient.person.id)
        if not patient.can_be_fetched:
            self._tap(crew, "not_found", patient)
            return
        if patient.hospital:
            self.wards[patient.hospital].release(patient)
        patient.crew = crew.unit.id
        patient.reached = self.agenda.now if patient.reached is None else patient.reached
        self._tap(crew, "arrived", patient)
        self._begin(crew, [patient], None, patient.seconds_on_scene)

    def _reach_hospital(self, crew: Crew, order: Handover) -> None:
        ward, admitted = self.wards[order.hospital], list[Patient]()
        later = {n for each in crew.orders if isinstance(each, Handover) for n in each.casualties}
        for patient in crew.aboard:
            if patient.person.id in later.difference(order.casualties):
                continue
            if (
                ward.beds.admit(patient.person)
                or (order.over_capacity and ward.beds.open_to(crew.unit))
                or self._nearest(crew, patient) is ward.beds
            ):
                ward.beds.take(patient.person)
                admitted.append(patient)
            else:
                crew.turned_away_by.add(order.hospital)
        if admitted:
            self._tap(crew, "arrived", admitted[0], ward)
            self._begin(crew, admitted, ward, handover_seconds(ward, admitted))

    def _begin(self, crew: Crew, patients: list[Patient], ward: Ward | None, stated: int) -> None:
        surprises, now = self.luck.surprises, self.agenda.now
        about = f"{'door' if ward else 'scene'} {patients[0].person.id}"
        factor = surprises.work * self.luck.factor(surprises.work_noise, about)
        crew.work = Work(patients, ward, now + stated)
        finish: Callable[[], None] = partial(self._finish, crew, crew.work)
        if ward and not any(each.truly.triage == "red" for each in patients):
            finish = partial(ward.when_the_door_is_free, finish)
        self.agenda.schedule(now + seconds(stated * factor / 60), finish)

    def _finish(self, crew: Crew, work: Work) -> None:
        if crew.work is not work:
            return
        crew.work = None
        for patient in work.patients:
            if work.ward:
                crew.aboard.remove(patient)
                work.ward.receive(patient)
                self._tap(crew, "delivered", patient, work.ward)
            elif patient.person.needs_transport:
                self._load(crew, patient)
            else:
                patient.treat_on_scene(self.agenda.now)
                self._tap(crew, "treated", patient)
        if not crew.aboard:
            crew.turned_away_by.clear()
        self.proceed(crew)

    def _load(self, crew: Crew, patient: Patient) -> None:
        crew.aboard.append(patient)
        self._tap(crew, "picked_up", patient)
        if self.luck.happens(self.luck.surprises.silences, f"silence {patient.person.id}"):
            crew.silent_until = self.agenda.now + seconds(self.luck.surprises.silent_minutes)

    def _tap(self, crew: Crew, state: str, patient: Patient, ward: Ward | None = None) -> None:
        """A crew that finds nobody always says so, since it wants another call."""
        name, forgotten = patient.person.id, self.luck.surprises.forgotten_taps
        if state == "not_found" or not self.luck.happens(forgotten, f"{state} {name} {bool(ward)}"):
            fields = {"ambulance": crew.unit.id, "casualty": name, "at": self.agenda.now / 60}
            where = {"hospital": ward.site.id} if ward else {}
            self.report(MissionEvent.model_validate({"state": state, **fields, **where}))


def _same_spot(one: Located, other: Located) -> bool:
    if one.point or other.point:
        return one.point == other.point
    return (getattr(one, "site", None) or one.id) == (getattr(other, "site", None) or other.id)
