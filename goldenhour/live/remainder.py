"""What is left to plan, as a static problem in which the trips under way are still open."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Pin, Problem, Routes, Subproblem, build_problem
from goldenhour.core.build import minutes_to_reach, seconds_down, seconds_up
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.live.backlog import Backlog
from goldenhour.live.estimate.estimate import Estimate
from goldenhour.live.estimate.evidence import RELOADING_MINUTES
from goldenhour.live.estimate.stops import Crew, Stop
from goldenhour.live.pins import with_beds_for_forced
from goldenhour.live.prices import Prices, priced_orders, prices_in
from goldenhour.live.repair import Repair, Trip
from goldenhour.model.record import NOWHERE, Located
from goldenhour.model.scenario import Ambulance, Casualty, Hospital, Scenario

# A drive that is timed afresh from half way may come out this much longer, by rounding or by kerbs.
_RETIMING_SECONDS = 30


class Remainder:
    """`whole` has everyone who has been reported, and `problem` those who are not yet in hospital.

    `scenario` names the records of `problem`. Only `problem` says where and when they start.
    """

    def __init__(self, estimate: Estimate, *, settles: bool, free: bool = False) -> None:
        """`Repair` explains `settles`. With `free`, changing an order has no price."""
        self.estimate, record = estimate, estimate.record
        self.reported = record.scenario()
        names = (person.id for person in self.reported.casualties)
        waiting = {n for n in names if n not in estimate.journeys and not estimate.is_lost(n)}
        waiting |= estimate.transfers.keys()
        self.repair = repair = Repair(estimate, waiting, settles=settles)
        self.crews, pins = repair.crews, self._pins()
        everyone, places = self._everyone()
        self.whole = self._as_estimated(build_problem(everyone, pins, places))

        aboard = {name for crew in self.crews for name in crew.aboard}
        self.row_of = {person.id: row for row, person in enumerate(everyone.casualties)}
        self.rows = np.array(sorted(self.row_of[name] for name in waiting | aboard), np.int64)
        people = tuple(everyone.casualties[row] for row in self.rows.tolist())
        self.scenario = everyone.model_copy(update={"casualties": people})
        self.casualty_number = {person.id: number for number, person in enumerate(people)}
        self.hospital_number = {site.id: number for number, site in enumerate(everyone.hospitals)}
        self.backlog = Backlog(estimate, self.whole, self.row_of, self.hospital_number)

        problem = Subproblem.whole(self.whole)._replace(casualties=self.rows).of(self.whole)
        forced = [
            (self.casualty_number[name], self.hospital_number[pin.hospital])
            for name, pin in pins.items()
            if pin.force and pin.hospital
        ]
        problem = self._with_crews(with_beds_for_forced(problem, forced))
        prices = Prices(0, 0, 0) if free else prices_in(problem)
        orders = priced_orders(record, repair, prices, self.casualty_number, self.hospital_number)
        self.problem = replace(problem, inbound=self.backlog.inbound, orders=orders)
        self.agenda = self._agenda()
        """What the crews were told. Its later trips may break rules by now."""

    def _pins(self) -> dict[str, Pin]:
        pins, kept = self.estimate.record.pins(), dict(self.repair.pins)
        for crew in self.repair.crews:
            for name in crew.aboard:
                site = pins[name].hospital if name in pins else None
                if site and site == self.repair.told[crew.id][0].hospital:
                    kept[name] = Pin(hospital=site)
        return kept

    def _everyone(self) -> tuple[Scenario, list[Located]]:
        estimate, record = self.estimate, self.estimate.record
        hospitals = tuple(map(self._hospital, estimate.learned.hospitals.values()))
        units = tuple(map(self._unit, self.crews))
        people: Sequence[Casualty] = self.reported.casualties
        scenes: Sequence[Located] = people
        if estimate.transfers or estimate.evidence.left_at or record.patients:
            people = [
                self._casualty(person)
                if person.at_hospital or person.id in estimate.journeys
                else person
                for person in people
            ]
            moved = estimate.transfers.keys() | estimate.evidence.left_at.keys()
            scenes = [
                estimate.place_of(p.id) if p.id in moved or p.point is None else p
                for p in self.reported.casualties
            ]
        changes = {"hospitals": hospitals, "ambulances": units, "casualties": tuple(people)}
        everyone = self.reported.model_copy(
            update=changes | {"travel": estimate.learned.driving.settings}
        )
        starts = (crew.place for crew, unit in zip(self.crews, units, strict=True) if not unit.base)
        return everyone, [*hospitals, *scenes, *starts]

    def _hospital(self, site: Hospital) -> Hospital:
        site = self.estimate.beds.with_beds_left(site)
        if (queue := self.estimate.queues.get(site.id)) and queue.bays:
            ready_at = max(site.ready_at, self.estimate.now / 60)
            return site.model_copy(update={"bays": queue.bays, "ready_at": ready_at})
        opened = site.ready_at and site.ready_at * 60 <= self.estimate.now
        return site.model_copy(update={"ready_at": 0}) if opened else site

    def _unit(self, crew: Crew) -> Ambulance:
        site = self.estimate.record.hospitals.get(crew.place.id)
        station = site.id if site and site.point == crew.place.point else None
        unit = self.estimate.record.ambulances[crew.id]
        return unit.model_copy(update={"base": station, **NOWHERE})

    def _casualty(self, person: Casualty) -> Casualty:
        """Say from which hospital the next leg begins, if from any."""
        estimate, name = self.estimate, person.id
        origin = estimate.moved_from(name)
        if origin is None and person.at_hospital is None:
            return person
        transfer = origin and estimate.transfers.get(name, "required")
        return person.model_copy(
            update={"at_hospital": origin, "transfer": transfer, "transport": True}
        )

    def _as_estimated(self, whole: Problem) -> Problem:
        """Put in what has been learned of times on scene, and what a scenario cannot say."""
        estimate, people, record = self.estimate, whole.casualties, self.estimate.record
        if estimate.learned.estimates:
            people.on_scene[:] = seconds_up(
                np.asarray(estimate.learned.on_scene(people.on_scene / 60))
            )
        again = estimate.transfers.keys() | estimate.evidence.left_at.keys()
        anew = (
            {n for n, p in record.patients.items() if p.retriaged_at}
            if whole.objective.by_colour
            else set()
        )
        for stay, row in enumerate(whole.stays.casualty.tolist()):
            if end := estimate.journeys[self.reported.casualties[row].id].end:
                whole.stays.joined[stay] = end.depart
        for row, person in enumerate(self.reported.casualties if again or anew else ()):
            if person.id in again:
                people.on_scene[row] = min(people.on_scene[row], 60 * RELOADING_MINUTES)
            if person.id in again or person.id in anew:
                limit = estimate.reach_counts_from(person.id) + minutes_to_reach(
                    record.rules, person.triage
                )
                people.reach_hard[row] = seconds_down(np.array(limit))
        return whole

    def _with_crews(self, problem: Problem) -> Problem:
        """Start each ambulance where and when it can drive on, with its patients waiting there."""
        fleet, people, record = problem.ambulances, problem.casualties, self.estimate.record
        free = np.maximum(fleet.available_at, [crew.free for crew in self.crews]).astype(np.int64)
        free = self._keeping_time(problem, free)
        bases = (record.ambulances[crew.id].base or "" for crew in self.crews)
        home = np.array([self.hospital_number.get(base, NOBODY) for base in bases], np.int64)
        pairs = [
            (self.casualty_number[name], n) for n, c in enumerate(self.crews) for name in c.aboard
        ]
        serves = fleet.serves
        if pairs:
            who, carrier = np.array(pairs).T
            people.place[who], people.crew[who] = fleet.place[carrier], serves.shape[1] + carrier
            people.transport[who], people.on_scene[who], people.reach_soft[who] = True, 0, NO_LIMIT
            people.reported_at[who] = np.minimum(people.reported_at[who], free[carrier])
            standing = problem.seconds(carrier, fleet.place[carrier], fleet.place[carrier])
            people.reach_hard[who] = free[carrier] + standing * np.bincount(carrier)[carrier]
            serves = np.hstack([serves, np.eye(len(serves), dtype=bool)])
        base = np.where(fleet.base == NOBODY, home, fleet.base)
        return replace(
            problem, ambulances=fleet._replace(available_at=free, base=base, serves=serves)
        )

    def _keeping_time(self, problem: Problem, free: Ints) -> Ints:
        """A crew that drives on as it was told arrives to the second when it was to."""
        evidence, places = self.estimate.evidence, problem.casualties.place
        targets = [
            (
                n,
                stop,
                places[self.casualty_number[stop.patients[0]]]
                if stop.is_visit
                else self.hospital_number[stop.hospital or ""],
            )
            for n, crew in enumerate(self.crews)
            if crew.on_schedule and crew.under_way and not crew.settled
            for stop in crew.ahead[:1]
            if not stop.is_visit or stop.patients[0] in self.casualty_number
        ]
        if targets and self.estimate.record.roads_changed_in <= evidence.known:
            drivers, arrive, ends = np.array([(n, stop.arrive, end) for n, stop, end in targets]).T
            leaves = arrive - problem.seconds(drivers, problem.ambulances.place[drivers], ends)
            close = abs(leaves - free[drivers]) <= _RETIMING_SECONDS
            free[drivers[close]] = leaves[close].clip(min=0)
        return free

    def _agenda(self) -> Routes:
        told = {name for trips in self.repair.told.values() for t in trips for name in t.patients}
        later = {name: number for name, number in self.casualty_number.items() if name not in told}
        return Routes.from_lists(
            [
                self._numbered(self.repair.told[crew.id])
                + self._stops(self.repair.later[crew.id], later)
                for crew in self.crews
            ]
        )

    def _numbered(self, trips: Iterable[Trip]) -> list[int]:
        stops: list[int] = []
        for trip in trips:
            stops += (self.casualty_number[name] for name in trip.patients)
            stops += [~self.hospital_number[trip.hospital]] if trip.hospital else []
        return stops

    def _stops(self, stops: Iterable[Stop], casualties: Mapping[str, int]) -> list[int]:
        sites = self.hospital_number
        numbers = (
            ~sites[s.hospital or ""] if s.action == "deliver" else casualties.get(s.patients[0])
            for s in stops
        )
        return [number for number in numbers if number is not None]

    def adopted(self, earlier: Scenario, routes: Routes) -> Routes:
        """Return routes of an earlier remainder, without whoever is no longer to be planned for."""
        units = {crew.id: number for number, crew in enumerate(self.crews)}
        driver = np.array([units.get(unit.id, NOBODY) for unit in earlier.ambulances], np.int64)
        gone = -NO_LIMIT
        casualty = [self.casualty_number.get(person.id, gone) for person in earlier.casualties]
        sites = [~self.hospital_number.get(site.id, ~gone) for site in earlier.hospitals]
        stops = np.array([*casualty, *sites[::-1]], np.int64)[routes.stops]
        drivers = driver[routes.drivers()]
        kept = (drivers != NOBODY) & (stops != gone)
        return Routes.from_drivers(len(units), drivers[kept], stops[kept])
