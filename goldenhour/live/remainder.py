"""What is left to plan, as a static problem."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import (
    Routes,
    Service,
    Subproblem,
    build_problem,
    service_of,
)
from goldenhour.core.build import seconds_down
from goldenhour.core.columns import NOBODY
from goldenhour.core.plan_writer import Document
from goldenhour.core.ranking import value_of
from goldenhour.live.crew import Stop
from goldenhour.live.incident import Incident
from goldenhour.live.ledger import NOWHERE
from goldenhour.live.past import Past
from goldenhour.live.pins import booked_trips, pins_in_force, with_beds_for_forced
from goldenhour.model.record import Located
from goldenhour.model.scenario import Scenario


class Remainder:
    """The casualties whom nobody has set off for, the beds that nobody holds, and each ambulance
    from where and when its trip under way ends.

    `scenario` names the records of `problem`. Only `problem` says where and when they start.
    """

    def __init__(self, incident: Incident) -> None:
        self._incident = incident
        with booked_trips(incident.fleet) as booked:
            self._lay_out(incident, booked)

    def _lay_out(self, incident: Incident, booked: dict[str, list[Stop]]) -> None:
        ledger, fleet = incident.ledger, incident.fleet
        self.reported = ledger.scenario()
        crews = [
            crew
            for crew in fleet.crews.values()
            if crew.id not in ledger.out_of_service and not crew.stuck
        ]
        ends = {name: (stops[-1].place, stops[-1].depart) for name, stops in booked.items()}
        free = [ends.get(crew.id) or crew.next_free(fleet.now) for crew in crews]
        starts = [place for place, _ in free]
        stations = [self._hospital_at(place) for place in starts]
        units = [
            ledger.ambulances[crew.id].model_copy(update={"base": station, **NOWHERE})
            for crew, station in zip(crews, stations, strict=True)
        ]
        hospitals = tuple(map(fleet.beds.with_beds_left, self.reported.hospitals))
        everyone = self.reported.model_copy(
            update={"hospitals": hospitals, "ambulances": tuple(units)}
        )
        places = [
            *hospitals,
            *(ledger.casualties | fleet.router.stranded).values(),
            *(place for place, station in zip(starts, stations, strict=True) if not station),
        ]
        taken = {s.target for stops in booked.values() for s in stops if s.action != "deliver"}
        pins = {name: pin for name, pin in pins_in_force(fleet).items() if name not in taken}
        self.whole = whole = build_problem(everyone, pins, places)
        """The problem with everyone in it who has been reported."""
        if whole.objective.by_colour:
            moved = ledger.limit_counts_from
            anew = [number for number, name in enumerate(ledger.casualties) if name in moved]
            limits = np.array([ledger.reach_limit(everyone.casualties[n]) for n in anew])
            whole.casualties.reach_hard[anew] = seconds_down(limits)
        self.past = Past(incident, whole, booked)

        closed = {*fleet.carrier, *ledger.withdrawn, *self.past.lost, *taken}
        waiting = [name not in closed for name in ledger.casualties]
        self._numbers = np.flatnonzero(waiting)
        people = tuple(compress(everyone.casualties, waiting))
        self.scenario = everyone.model_copy(update={"casualties": people})
        self.casualty_number = {person.id: number for number, person in enumerate(people)}
        self.hospital_number = {site.id: number for number, site in enumerate(hospitals)}
        self._delivery_at = {name: ~number for name, number in self.hospital_number.items()}
        self.agenda = Routes.from_lists([self._numbered(crew.agenda()) for crew in crews])
        """What the crews had been told to do next. It may break rules by now."""

        subproblem = Subproblem.whole(whole)._replace(
            casualties=self._numbers, others=self.past.queues.queuing()
        )
        forced = [
            (self.casualty_number[name], self.hospital_number[pin.hospital])
            for name, pin in pins.items()
            if pin.force and pin.hospital
        ]
        problem = with_beds_for_forced(subproblem.of(whole), forced)
        free_at = np.array([second for _, second in free], np.int64)
        bases = [ledger.ambulances[crew.id].base or "" for crew in crews]
        home = np.array([self.hospital_number.get(base, NOBODY) for base in bases], np.int64)
        self.problem = replace(
            problem,
            ambulances=problem.ambulances._replace(
                available_at=np.maximum(problem.ambulances.available_at, free_at),
                base=np.where(problem.ambulances.base == NOBODY, home, problem.ambulances.base),
                promised=_first_calls(self.agenda),
            ),
        )

    def adopted(self, earlier: Scenario, routes: Routes) -> Routes:
        """Return routes of an earlier remainder, without whoever is no longer waiting."""
        units = {unit.id: number for number, unit in enumerate(self.scenario.ambulances)}
        driver = np.array([units.get(unit.id, NOBODY) for unit in earlier.ambulances], np.int64)
        casualty = [self.casualty_number.get(person.id, NOBODY) for person in earlier.casualties]
        drivers, stops, visits = driver[routes.drivers()], routes.stops.copy(), routes.stops >= 0
        # Hospitals are only ever added, so they keep their numbers.
        stops[visits] = np.array(casualty, np.int64)[stops[visits]]
        kept = (drivers != NOBODY) & ~(visits & (stops == NOBODY))
        return Routes.from_drivers(len(units), drivers[kept], stops[kept])

    def value_of(self, routes: Routes) -> float:
        """Return the value of the past and these routes together."""
        return value_of(self.whole, self.service_of(routes))

    def service_of(self, routes: Routes) -> Service:
        """Return what becomes of everyone in `whole`, by the past and these routes."""
        future = service_of(self.problem, routes)
        return self.past.service_with(future._replace(casualty=self._numbers[future.casualty]))

    def _numbered(self, stops: Sequence[Document]) -> list[int]:
        """Return a plan's stops in the problem's numbers, without whoever is not waiting."""
        casualty, hospital = self.casualty_number.get, self._delivery_at.get
        numbers = [
            casualty(stop["casualty"]) if "casualty" in stop else hospital(stop["hospital"])
            for stop in stops
        ]
        return [number for number in numbers if number is not None]

    def _hospital_at(self, place: Located) -> str | None:
        site = self._incident.ledger.hospitals.get(place.id)
        return site.id if site and site.point == place.point else None


def _first_calls(routes: Routes) -> Ints:
    """Return each ambulance's first casualty, or NOBODY."""
    calls = routes.keep(routes.stops >= 0)
    first = np.append(calls.stops, NOBODY)[calls.offsets[:-1]]
    return np.where(np.diff(calls.offsets) > 0, first, NOBODY)
