"""A good dispatcher with a whiteboard, who hears of everything at once and misses no tap.

A free crew gets the nearest call of the colour that goes first. It takes them to the hospital where
care would start soonest, counting the drive back, by the board's book and the hospitals' reports.
"""

import heapq
import math
from collections.abc import Iterable, Sequence

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core.columns import COLOURS, NO_LIMIT
from goldenhour.model.events import HospitalEvent
from goldenhour.model.record import MAX_MINUTES, Colour, Located
from goldenhour.studies.drill.agenda import seconds
from goldenhour.studies.drill.orders import Call, Handover, Order
from goldenhour.studies.drill.outlook import Outlook
from goldenhour.studies.drill.world import World
from goldenhour.travel import NO_ROAD

RULES: dict[str, Colour | None] = {
    "reds-first": "red",
    "yellows-first": "yellow",
    "nearest-first": None,
}


def direct(world: World, first: Colour | None) -> None:
    """Give the orders until nothing more happens."""
    book = _Book(world)
    board = _Board(world, book, first)
    while True:
        counts = [
            report
            for report in world.take_reports()
            if isinstance(report, HospitalEvent) and report.in_care is not None
        ]
        free = board.free_crews()
        if counts or board.is_outdated(free):
            board = _Board(world, book, first)
            book.correct(counts, board.outlook)
            free = board.free_crews()
        if free:
            board.send(free)
        if math.isinf(minute := world.next_minute) or world.clock >= MAX_MINUTES:
            return
        world.run_to(minute)


class _Book:
    """The second at which each bay should next be free, if patients are treated as they come."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._bays: dict[str, list[int]] = {}

    def first_free(self, hospital: str) -> int:
        ready = seconds(self._world.wards[hospital].site.ready_at)
        return max(ready, self._bays_of(hospital)[0])

    def enter(self, hospital: str, handed_over: int, treatment: int) -> None:
        if self._world.wards[hospital].site.bays:
            care = max(handed_over, self.first_free(hospital))
            heapq.heapreplace(self._bays_of(hospital), care + treatment)

    def correct(self, counts: Iterable[HospitalEvent], outlook: Outlook) -> None:
        """Start again from hospitals' own counts, with those in care taken to be half done."""
        now, scenario = self._world.agenda.now, self._world.start
        treatment = outlook.whole.casualties.treatment
        half_done = now + int(treatment.mean() / 2) if len(treatment) else now
        inbound = sorted(outlook.inbound, key=lambda each: each.handed_over)
        for count in counts:
            bays, in_care = len(self._bays_of(count.id)), count.in_care or 0
            self._bays[count.id] = sorted(half_done if n < in_care else now for n in range(bays))
            for colour, waiting in (count.waiting or {}).items():
                for _ in range(waiting):
                    self.enter(count.id, now, seconds(scenario.rule(colour).treatment or 0))
            for each in (each for each in inbound if each.hospital == count.id):
                self.enter(count.id, now, int(treatment[each.patient.row]))

    def _bays_of(self, hospital: str) -> list[int]:
        count, bays = self._world.wards[hospital].site.bays or 1, self._bays.get(hospital, [])
        if len(bays) != count:
            bays = self._bays[hospital] = sorted([*bays, *[0] * count][:count])
        return bays


class _Board:
    """The calls and the free beds, from one piece of news to the next."""

    def __init__(self, world: World, book: _Book, first: Colour | None) -> None:
        self._world, self._book, self._changes = world, book, world.changes
        self.outlook = outlook = Outlook(world)
        self._problem = problem = outlook.whole
        world.give_orders({trip.crew.unit.id: trip.orders for trip in outlook.trips})
        self._calls = outlook.waiting[problem.at_stake[outlook.waiting]]
        self._goes_later = problem.casualties.colour != COLOURS.index(first)
        self._goes_later &= first is not None
        self._number_of = {_key(place): number for number, place in enumerate(outlook.places)}
        self._beds, self._colour_beds = problem.hospitals.beds, problem.hospitals.colour_beds
        self._without_a_call: set[int] = set()
        """Free crews for which there is nothing to do."""
        self._look_again = math.inf
        """The second at which a call or a crew that is announced for later comes up."""

    def free_crews(self) -> list[int]:
        free = (n for n, trip in enumerate(self.outlook.trips) if trip.crew.is_idle)
        return [n for n in free if n not in self._without_a_call]

    def is_outdated(self, free: Sequence[int]) -> bool:
        places = (_key(self.outlook.trips[n].crew.place) for n in free)
        return (
            self._changes != self._world.changes
            or self._world.agenda.now >= self._look_again
            or not set(places) <= self._number_of.keys()
        )

    def send(self, crews: Sequence[int]) -> None:
        problem, people, trips = self._problem, self._problem.casualties, self.outlook.trips
        now, calls = self._world.agenda.now, self._calls
        self._without_a_call.update(crews)
        ready = np.array([seconds(trips[n].crew.unit.available_at) for n in crews])
        later = np.append(people.reported_at[calls], ready)
        if (soonest := later[later > now].min(initial=NO_LIMIT)) < min(self._look_again, NO_LIMIT):
            self._look_again = int(soonest)
            self._world.agenda.schedule(int(soonest), lambda: None)
        free, calls = np.array(crews)[ready <= now], calls[people.reported_at[calls] <= now]
        places = np.array([self._number_of[_key(trips[n].crew.place)] for n in free], np.int64)
        drive = problem.seconds(free[:, None], places[:, None], people.place[calls])
        able = self._able(free, calls, drive)
        rank = np.where(able, drive + NO_ROAD * self._goes_later[calls], np.inf)
        flies = problem.ambulances.flies[free]
        while np.isfinite(rank).any():
            row, column = np.unravel_index(rank.argmin(), rank.shape)
            if self._give_call(int(free[row]), int(calls[column]), now + int(drive[row, column])):
                rank[row, :] = rank[:, column] = np.inf
                self._without_a_call.discard(int(free[row]))
            # If the nearest crew finds no hospital in time, no other of its kind will.
            rank[flies == flies[row], column] = np.inf

    def _able(self, free: Ints, calls: Ints, drive: Ints) -> Bools:
        """Return [crew, call]."""
        problem, people, now = self._problem, self._problem.casualties, self._world.agenda.now
        able: Bools = problem.ambulances.serves[free][:, people.crew[calls]] & (drive < NO_ROAD)
        able &= (people.seats * people.transport)[calls] <= problem.ambulances.seats[free, None]
        able &= now + drive <= people.reach_hard[calls]
        if problem.objective.on_time_only:
            able &= now + drive + people.on_scene[calls] <= people.deadline[calls]
        return able

    def _give_call(self, ambulance: int, casualty: int, reached: int) -> bool:
        """Return False if no hospital can take them, or under `saved` none in time."""
        problem, people = self._problem, self._problem.casualties
        name = self.outlook.patients[casualty].person.id
        orders: list[Order] = [Call(name)]
        if people.transport[casualty]:
            hospitals, names = problem.hospitals, self.outlook.hospitals
            carry = problem.seconds(
                np.array([ambulance]), people.place[[casualty]], hospitals.place
            )
            work = people.on_scene[casualty] + people.handover[casualty] + hospitals.handover
            care: Ints = np.maximum(reached + carry + work, [*map(self._book.first_free, names)])
            usable = self._admitting(ambulance, casualty) & (carry < NO_ROAD)
            if problem.objective.on_time_only:
                usable &= care <= people.deadline[casualty]
            if not usable.any():
                return False
            lacks_a_need = hospitals.share[:, people.care[casualty]] < 1
            site = int(np.where(usable, care + carry + NO_ROAD * lacks_a_need, np.inf).argmin())
            self._book.enter(names[site], int(care[site]), int(people.treatment[casualty]))
            self._beds[site] -= 1
            self._colour_beds[site, people.colour[casualty]] -= 1
            orders.append(Handover(names[site], (name,)))
        self._calls = self._calls[self._calls != casualty]
        self._world.crews.give_orders(self.outlook.trips[ambulance].crew, orders)
        return True

    def _admitting(self, ambulance: int, casualty: int) -> Bools:
        problem = self._problem
        can_land = problem.hospitals.helipad | ~problem.ambulances.flies[ambulance]
        admits: Bools = problem.admits(np.array([casualty]))[0] & can_land
        return admits


def _key(place: Located) -> tuple[object, ...]:
    return place.id, place.point
