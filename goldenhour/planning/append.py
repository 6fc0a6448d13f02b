"""Adds trips at the ends of routes, where they delay nobody.

It needs no worker, so it makes the first plan and finishes the last one whatever the farm's state.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Routes, replay
from goldenhour.core.admissions import beds_taken
from goldenhour.core.columns import COLOURS, NO_LIMIT, NOBODY
from goldenhour.core.problem import at_speed
from goldenhour.core.survival import chance_at
from goldenhour.core.timeline import legs_of
from goldenhour.planning.beds import Backlogs, FreeBeds, carry_table
from goldenhour.planning.districts import bisect
from goldenhour.planning.regions import members
from goldenhour.travel import NO_ROAD

_URGENCY = np.array(
    [["red", "yellow", None, "expectant", "green", "black"].index(c) for c in COLOURS]
)
_BATCH = 256
_CHANCE_KEPT = 0.5
_TRIPS_PUT_OFF = 12
_TRIP_WEIGHT = 4
# A drive delays all of a crew's later patients too, so thrift counts it so many times more.
_FETCH_SURCHARGE = 4
_WAIT_DISCOUNT = 0.6
_WAITS = np.append(0, np.geomspace(600, 24 * 3600, 24)).astype(np.int64)
# Trying every ambulance for every casualty is quadratic, so a larger fleet is taken by districts.
DISTRICT_AMBULANCES = 250


def append_by_chance(problem: Problem, hospital_of: Ints) -> Routes:
    """Begin a plan with those who gain most for the time they take, where the value counts chances.

    `hospital_of` has a likely hospital for each casualty, or NOBODY.
    """
    nothing, people = Routes.empty(problem.ambulance_count), problem.casualties
    by_chance = problem.objective.by_chance and not people.pinned.any()
    who = np.flatnonzero(problem.at_stake & ~problem.may_stay & (hospital_of != NOBODY))
    if not by_chance or not len(who):
        return nothing
    reported, site, weight = people.reported_at[who], hospital_of[who], people.weight[who]
    drive = problem.travel.seconds(people.place[who], problem.hospitals.place[site])
    trip = 1 + 2 * drive.astype(np.int64) + people.on_scene[who] + problem.hospitals.handover[site]
    limit = np.full(problem.casualty_count, NO_LIMIT)
    waits = (0, _TRIPS_PUT_OFF * int(np.median(trip))) if problem.queues else _WAITS
    chances = np.array([chance_at(problem.curves, people, who, reported + wait) for wait in waits])
    if problem.queues:
        order = np.argsort(weight * (chances[1] - chances[0]) / (trip + people.treatment[who]))
    else:
        # Whoever could get care only after much of their chance is gone is left for later.
        limit[who] = reported + _WAITS[(chances >= _CHANCE_KEPT * chances[0]).sum(axis=0) - 1]
        order = np.lexsort([limit[who] + _TRIP_WEIGHT * trip, -np.round(weight * chances[0], 1)])
    appender = _Appender(problem, nothing, limit=limit, thrifty=True)
    appender.add_by_district(who[order])
    return appender.routes()


def append_on_time(problem: Problem, routes: Routes) -> Routes:
    """Append those at stake who can still be on time, the earliest limit first."""
    people, on_time_only = problem.casualties, problem.objective.on_time_only
    waiting = _waiting(problem, routes)
    waiting = waiting[problem.at_stake[waiting]]
    limit = people.deadline if on_time_only else people.reach_hard
    keys = (_URGENCY[people.colour], limit, ~people.pinned)
    order = waiting[np.lexsort([key[waiting] for key in keys])]
    appender = _Appender(problem, routes, limit=people.deadline if on_time_only else NO_LIMIT)
    appender.add_by_district(order)
    if not on_time_only:
        appender.add_from_anywhere(order)
    return appender.routes()


def append_rest(problem: Problem, routes: Routes) -> Routes:
    """Append whoever is left, by colour: the late too, if the problem serves them."""
    people = problem.casualties
    waiting = _waiting(problem, routes)
    keys = (people.deadline, _URGENCY[people.colour], ~people.pinned)
    order = waiting[np.lexsort([key[waiting] for key in keys])]
    late = problem.serves_late or not problem.objective.on_time_only
    limit = np.where(late | people.pinned, NO_LIMIT, people.deadline)
    appender = _Appender(problem, routes, limit=limit)
    appender.add_by_district(order)
    appender.add_from_anywhere(order)
    return appender.routes()


def _waiting(problem: Problem, routes: Routes) -> Ints:
    """Those who may stay where they are have care already. Only the search moves them."""
    waiting = ~problem.may_stay
    waiting[routes.served()] = False
    return np.flatnonzero(waiting)


class _Call(NamedTuple):
    """A casualty's row as plain numbers, which are several times quicker than numpy's."""

    casualty: int
    place: int
    colour: int
    crew: int
    transport: bool
    seats: int
    treatment: int
    reported_at: int
    on_scene: int
    handover: int
    reach_hard: int
    deadline: int


class _Ending(NamedTuple):
    place: int
    at: int


class _Appender:
    """Gives each casualty the ambulance that gets there first, and the soonest care."""

    def __init__(
        self, problem: Problem, routes: Routes, *, limit: Ints | int, thrifty: bool = False
    ) -> None:
        """`limit` is the last second at which each casualty's care may start.

        If `thrifty`, it lets a casualty wait longer where that spares much driving.
        """
        self._problem, self._thrifty = problem, thrifty
        self._districts = max(1, problem.ambulance_count // DISTRICT_AMBULANCES)
        fleet = problem.ambulances
        self._deadline = np.broadcast_to(limit, problem.casualty_count)
        self._drivers, self._stops = routes.drivers().tolist(), routes.stops.tolist()
        busy = np.diff(routes.offsets) > 0
        last_stop = routes.offsets[1:][busy] - 1
        self._place, self._free_at = fleet.place.copy(), fleet.available_at.copy()
        self._place[busy] = legs_of(problem, routes)[1][last_stop]
        self._free_at[busy] = replay(problem, routes).depart[last_stop]
        self._beds = FreeBeds(problem, beds_taken(problem, routes))
        self._backlogs = Backlogs(problem, routes) if problem.queues else None

    def routes(self) -> Routes:
        drivers, stops = np.array(self._drivers, np.int64), np.array(self._stops, np.int64)
        return Routes.from_drivers(self._problem.ambulance_count, drivers, stops)

    def add_by_district(self, casualties: Ints) -> None:
        problem, districts = self._problem, self._districts
        places = [self._place, problem.casualties.place[casualties], problem.hospitals.place]
        if districts == 1:
            self._add(casualties, np.arange(len(places[0])), np.arange(len(places[2])))
        else:
            layout = problem.travel.layout()
            found = bisect([layout[some] for some in places], districts, np.random.default_rng(0))
            for fleet, some, sites in zip(*(members(of, districts) for of in found), strict=True):
                self._add(casualties[some], fleet, sites)

    def add_from_anywhere(self, casualties: Ints) -> None:
        """Serve those whose own district had no ambulance or no bed for them."""
        if self._districts > 1:
            problem, left = self._problem, casualties[~np.isin(casualties, self._stops)]
            self._add(left, np.arange(problem.ambulance_count), np.arange(problem.hospital_count))

    def _add(self, casualties: Ints, fleet: Ints, hospitals: Ints) -> None:
        """Try again for whoever was cut off, since a later stop may have a road to them."""
        while len(casualties) and len(fleet):
            stops, cut_off = len(self._stops), []
            for first in range(0, len(casualties), _BATCH):
                sites = hospitals[self._beds.anywhere()[hospitals]]
                cut_off += self._add_batch(casualties[first : first + _BATCH], fleet, sites)
            casualties = np.array(cut_off if len(self._stops) > stops else (), np.int64)

    def _add_batch(self, batch: Ints, fleet: Ints, sites: Ints) -> list[int]:
        """Return those whom no ambulance can get to."""
        problem, people = self._problem, self._problem.casualties
        free_at = self._free_at[fleet]
        hopeful = free_at.min() + people.on_scene[batch] <= self._deadline[batch]
        batch = batch[hopeful & (~people.transport[batch] | bool(len(sites)))]
        places, site_places = people.place[batch], problem.hospitals.place[sites]
        # An ambulance is where it stood before the batch, at a hospital, or where it last treated.
        treated = places[~people.transport[batch]]
        origins = np.unique(np.concatenate([self._place[fleet], site_places, treated]))
        column_of = dict(zip(origins.tolist(), itertools.count()))
        origin_of = np.searchsorted(origins, self._place[fleet])
        reach = problem.travel.table_to(places, origins).astype(np.int64)
        carry = carry_table(problem, batch, sites).astype(np.int64)
        flight, airlift = self._by_air(batch, origins, sites) if problem.flight else (reach, carry)
        units = problem.ambulances
        speed, flies, until = units.speed[fleet], units.flies[fleet], units.available_until[fleet]
        barred: dict[tuple[int, int], Ints | None] = {}
        cut_off = []
        for row, call in enumerate(self._calls(batch)):
            arrive = reach[row].take(origin_of)
            surcharge = _FETCH_SURCHARGE * arrive if self._thrifty else None
            if problem.mixed_fleet:
                arrive = at_speed(np.where(flies, flight[row].take(origin_of), arrive), speed)
                if call.transport and not self._beds.among(call.colour, sites, airlift[row]):
                    arrive[flies] = NO_ROAD
            arrive += np.maximum(free_at, call.reported_at) if call.reported_at else free_at
            if (need := (call.crew, call.seats * call.transport)) not in barred:
                able = units.serves[fleet, need[0]] & (units.seats[fleet] >= need[1])
                barred[need] = None if able.all() else ~able * NO_ROAD
            if (bar := barred[need]) is not None:
                arrive += bar
            if problem.shifts:
                arrive[arrive + self._least_work(call, sites, carry[row]) > until] = NO_ROAD
            first = (arrive if surcharge is None else arrive + surcharge).argmin()
            if arrive.item(first) >= NO_ROAD:
                cut_off.append(call.casualty)
                continue
            onward = carry[row]
            if problem.mixed_fleet:
                onward = at_speed(airlift[row] if flies[first] else onward, speed[first])
            if ending := self._serve(call, fleet.item(first), arrive.item(first), sites, onward):
                origin_of[first], free_at[first] = column_of[ending.place], ending.at
        return cut_off

    def _least_work(self, call: _Call, sites: Ints, carry: Ints) -> int:
        """Return the seconds from the arrival at a casualty to the end of their trip, by road."""
        if not call.transport:
            return call.on_scene
        delivery = int((carry + self._beds.admission[call.colour].take(sites)).min())
        return call.on_scene + call.handover + (delivery if delivery < NO_ROAD else 0)

    def _by_air(self, batch: Ints, origins: Ints, sites: Ints) -> tuple[Ints, Ints]:
        """Return the times of flights to the casualties, and from them to the hospitals."""
        problem = self._problem
        assert problem.flight
        reach = problem.flight.table_to(problem.casualties.place[batch], origins)
        carry = carry_table(problem, batch, sites, problem.flight)
        carry[:, ~problem.hospitals.helipad[sites]] = NO_ROAD
        return reach.astype(np.int64), carry.astype(np.int64)

    def _calls(self, batch: Ints) -> Iterator[_Call]:
        people = self._problem.casualties._replace(deadline=self._deadline)
        columns = (getattr(people, field)[batch].tolist() for field in _Call._fields[1:])
        return map(_Call, batch.tolist(), *columns)

    def _serve(
        self, call: _Call, ambulance: int, arrive: int, sites: Ints, carry: Ints
    ) -> _Ending | None:
        done = arrive + call.on_scene
        if arrive > call.reach_hard or done > call.deadline:
            return None
        stops, place = [call.casualty], call.place
        if call.transport:
            carry += self._beds.admission[call.colour].take(sites)
            care = carry = carry + (done + call.handover)
            if self._backlogs:
                care = self._backlogs.care_times(sites, call.colour, carry)
            if self._problem.shifts:
                until = self._problem.ambulances.available_until[ambulance]
                care = np.where(carry <= until, care, NO_ROAD)
            discounted = self._thrifty and self._backlogs
            nearest = (care - _WAIT_DISCOUNT * (care - carry) if discounted else care).argmin()
            if care.item(nearest) > call.deadline:
                return None
            hospital, done = sites.item(nearest), carry.item(nearest)
            if self._backlogs:
                self._backlogs.join(hospital, done, call.treatment)
            self._beds.take(hospital, call.colour)
            stops, place = [call.casualty, ~hospital], self._problem.hospitals.place.item(hospital)
        self._stops += stops
        self._drivers += [ambulance] * len(stops)
        self._place[ambulance], self._free_at[ambulance] = place, done
        return _Ending(place, done)
