"""What a dispatcher with no live job expects: the trips under way, and what is left to plan.

It knows where each crew is and whom it has, but expects the scenario's times and colours.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from goldenhour.core import Problem, Routes, Subproblem, build_problem
from goldenhour.core.columns import NO_LIMIT
from goldenhour.model.record import Located
from goldenhour.model.scenario import Ambulance
from goldenhour.studies.drill.agenda import seconds
from goldenhour.studies.drill.crews import Crew, handover_seconds, nearest_hospital
from goldenhour.studies.drill.orders import Call, Handover, Order
from goldenhour.studies.drill.patients import Patient
from goldenhour.studies.drill.world import World

_NOWHERE = dict.fromkeys(("x", "y", "lat", "lon"))


class Trip(NamedTuple):
    """What is left of a crew's trip under way, and where and at which second it will end."""

    crew: Crew
    orders: list[Order]
    place: Located
    end: int


class Arrival(NamedTuple):
    patient: Patient
    hospital: str
    handed_over: int


class Outlook:
    def __init__(self, world: World) -> None:
        self._world = world
        self._beds = {name: ward.beds.copy() for name, ward in world.wards.items()}
        self._taken: set[Patient] = set()
        self.inbound: list[Arrival] = []
        """Those whom the trips under way will hand over."""
        crews = [crew for crew in world.crews.by_id.values() if crew.in_service]
        # Loaded crews get beds first.
        trips = {crew: self._trip(crew) for crew in sorted(crews, key=lambda c: not c.aboard)}
        self.trips = [trip for crew in crews if (trip := trips[crew])]
        self.patients = list(world.patients.values())
        self.hospitals = list(world.wards)
        self.waiting = np.flatnonzero(
            [each.waits_for_a_crew and each not in self._taken for each in self.patients]
        )
        self.places: list[Located] = []
        self.whole = self._whole()
        """Every casualty, the beds that nobody holds, and each crew from the end of its trip."""

    def remainder(self) -> Problem:
        """Return the problem of those who wait, with everyone else in the queues."""
        number_of = {name: number for number, name in enumerate(self.hospitals)}
        arrivals = self.inbound + [
            Arrival(each, each.hospital, each.handed_over)
            for each in self.patients
            if each.hospital and each.handed_over is not None
        ]
        others = [
            (each.patient.row, number_of[each.hospital], each.handed_over)
            for each in arrivals
            if self._beds[each.hospital].site.bays
        ]
        part = Subproblem.whole(self.whole)._replace(
            casualties=self.waiting, others=np.array(others, np.int64).reshape(-1, 3).T
        )
        return part.of(self.whole)

    def orders(self, routes: Routes) -> dict[str, list[Order]]:
        """Return each crew's trip under way, followed by its route in the `remainder`."""
        pairs = zip(self.trips, routes.to_lists(), strict=True)
        return {trip.crew.unit.id: [*trip.orders, *self._named(stops)] for trip, stops in pairs}

    def _named(self, stops: Sequence[int]) -> Iterator[Order]:
        load: list[str] = []
        for stop in stops:
            if stop < 0:
                yield Handover(self.hospitals[~stop], tuple(load))
                load = []
            else:
                load.append(self.patients[self.waiting[stop]].person.id)
                yield Call(load[-1])

    def _trip(self, crew: Crew) -> Trip | None:
        """Return None for a loaded crew that no hospital can take."""
        world, now, drive = self._world, self._world.agenda.now, crew.drive
        place, second = crew.place, max(now, crew.stands_until, seconds(crew.unit.available_at))
        load, orders = [*crew.aboard], list[Order]()
        if work := crew.work:
            second = max(second, work.stated_end)
            if work.ward:
                self.inbound += [Arrival(p, work.ward.site.id, second) for p in work.patients]
                load = [each for each in load if each not in work.patients]
            else:
                load += [each for each in work.patients if each.person.needs_transport]
        under_way = bool(load) or (drive is not None and drive.set_off < now)
        if drive and drive.set_off < now:
            # As if it had set off just so long ago that it would now be where it is.
            second = now - round(drive.share_driven(now) * drive.stated)
        heading = None
        for order in crew.orders if under_way else ():
            if isinstance(order, Handover):
                heading = order.hospital
                break
            if not (patient := world.patients[order.casualty]).waits_for_a_crew:
                continue
            second = max(second, seconds(patient.person.reported_at)) if orders else second
            second += world.roads.seconds(crew.unit, place, patient.place)
            second, place = second + patient.seconds_on_scene, patient.place
            orders.append(order)
            self._taken.add(patient)
            if not patient.person.needs_transport:
                break
            load.append(patient)
        trip = Trip(crew, orders, place, second)
        return self._to_hospital(trip, load, heading) if load else trip

    def _to_hospital(self, trip: Trip, load: list[Patient], heading: str | None) -> Trip | None:
        """Keep to the hospital while it has a bed, and otherwise take the nearest that has."""
        world, unit, beds = self._world, trip.crew.unit, self._beds.get(heading or "")
        if not (beds and beds.admit(load[0].person)):
            beds = nearest_hospital(world.roads, unit, trip.place, load[0], self._beds.values())
        if beds is None:
            return None
        site, full = beds.site, not beds.admit(load[0].person)
        end = max(world.agenda.now, trip.end + world.roads.seconds(unit, trip.place, site))
        end += handover_seconds(world.wards[site.id], load)
        for patient in load:
            beds.take(patient.person)
            self.inbound.append(Arrival(patient, site.id, end))
        order = Handover(site.id, tuple(each.person.id for each in load), over_capacity=full)
        return Trip(trip.crew, [*trip.orders, order], site, end)

    def _whole(self) -> Problem:
        world, hospitals = self._world, tuple(beds.left() for beds in self._beds.values())
        units = tuple(map(self._at_end_of, self.trips))
        away = [trip.place for trip, unit in zip(self.trips, units, strict=True) if not unit.base]
        self.places = [*hospitals, *(each.place for each in self.patients), *away]
        people = tuple(each.reported_as for each in self.patients)
        scenario = world.reported.scenario().model_copy(
            update={"hospitals": hospitals, "ambulances": units, "casualties": people}
        )
        able = {None, *(unit.id for unit in units)}
        pins = {name: pin for name, pin in world.reported.pins().items() if pin.ambulance in able}
        whole = build_problem(scenario, pins, self.places)
        again = [each for each in self.patients if each.left_at and each.waits_for_a_crew]
        rows = [each.row for each in again]
        whole.casualties.on_scene[rows] = [each.seconds_on_scene for each in again]
        whole.casualties.reach_hard[rows] = NO_LIMIT
        free_at = np.array([trip.end for trip in self.trips], np.int64)
        free_at = free_at.clip(world.agenda.now, NO_LIMIT)
        return replace(whole, ambulances=whole.ambulances._replace(available_at=free_at))

    def _at_end_of(self, trip: Trip) -> Ambulance:
        beds = self._beds.get(trip.place.id)
        base = trip.place.id if beds and beds.site.point == trip.place.point else None
        return trip.crew.unit.model_copy(update={"base": base, **_NOWHERE})
