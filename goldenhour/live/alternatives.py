"""The changes of one order that are worth replaying: each kind, the likeliest first."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core import Problem, Routes, Service, replay, service_of, visits_of
from goldenhour.core.admissions import beds_taken
from goldenhour.core.columns import NOBODY, QUEUE_CLASS, URGENCY, Ambulances
from goldenhour.core.service import hospitals_of, service_with_care
from goldenhour.travel import NO_ROAD

MOST_STOPS_ESTIMATED = 120_000
"""For one kind of change. Beyond it, the turns and the patients that lie furthest off are left."""
HOSPITALS_FOR_THE_UNSERVED = 3
_WEIGHT_OF_A_SECOND = 1e-9


class Move(NamedTuple):
    choice: int
    """The hospital, the ambulance or the casualty that it chooses."""
    routes: dict[int, list[int]]
    """The routes that it changes, by ambulance."""


class Call(NamedTuple):
    ambulance: int
    stop: int
    """With the next, a position in that ambulance's route."""
    last_stop: int
    hospital: int


class _Queues:
    """Care starts no sooner than for the last patient of that class who came in the plan."""

    def __init__(self, problem: Problem, planned: Service) -> None:
        self._problem = problem
        lines = self._lines(planned.casualty, planned.hospital)
        order = np.lexsort((planned.done, lines))
        self._line, self._care = np.append(NOBODY, lines[order]), np.append(0, planned.care[order])
        self._joined = np.append(NOBODY, (lines * NO_ROAD + planned.done)[order])

    def care(self, who: Ints, hospital: Ints, done: Ints) -> Ints:
        if not self._problem.queues:
            return done
        lines = self._lines(who, hospital)
        last = np.searchsorted(self._joined, lines * NO_ROAD + done, "right") - 1
        return np.asarray(np.maximum(done, self._care[last] * (self._line[last] == lines)))

    def _lines(self, who: Ints, hospital: Ints) -> Ints:
        classes = QUEUE_CLASS[self._problem.casualties.colour[who]]
        return np.asarray((hospital + 1) * len(QUEUE_CLASS) + classes)


class Alternatives:
    def __init__(self, problem: Problem, routes: Routes) -> None:
        self._problem, self.routes = problem, routes.to_lists()
        visits, timeline = visits_of(problem, routes), replay(problem, routes)
        driver = routes.drivers()[visits.stop]
        first = routes.offsets[driver]
        columns = driver, visits.stop - first, visits.last_stop - first
        self._calls = np.full((problem.casualty_count, len(Call._fields)), NOBODY)
        self._calls[visits.casualty] = np.stack([*columns, hospitals_of(routes, visits)], axis=1)
        self._departs = [timeline.depart[a:b].tolist() for a, b in pairwise(routes.offsets)]
        self._taken = beds_taken(problem, routes)
        self._queues = _Queues(problem, service_of(problem, routes, timeline))
        self._worth = self._estimated(list(enumerate(self.routes)))

    def call_at(self, casualty: int) -> Call | None:
        call = Call(*self._calls[casualty].tolist())
        return None if call.ambulance == NOBODY else call

    def trip_of(self, casualty: int) -> Ints:
        """Return who is handed over together with a casualty."""
        own, calls = self._calls[casualty], self._calls
        together = np.flatnonzero((calls[:, 0] == own[0]) & (calls[:, 2] == own[2]))
        return together[np.argsort(calls[together, 1])]

    def has_beds_for(self, load: Ints) -> Bools:
        """Return the hospitals that have a bed left for each of these."""
        sites, taken = self._problem.hospitals, self._taken
        wanted = np.bincount(self._problem.casualties.colour[load], minlength=taken.shape[1])
        wards = (taken + wanted <= sites.colour_beds) | (wanted == 0)
        return np.asarray((taken.sum(axis=1) + len(load) <= sites.beds) & wards.all(axis=1))

    def hospitals_for(self, load: Ints) -> Bools:
        offered = self._problem.hospitals.offers[:, self._problem.casualties.care[load]]
        return np.asarray(offered.all(axis=1) & self.has_beds_for(load))

    def other_hospitals(self, casualty: int) -> list[Move]:
        """The trip ends elsewhere, with everyone who is on it."""
        if (call := self.call_at(casualty)) is None or call.hospital == NOBODY:
            return []
        stops, end = self.routes[call.ambulance], call.last_stop
        return self._ranked(
            Move(site, {call.ambulance: [*stops[:end], ~site, *stops[end + 1 :]]})
            for site in np.flatnonzero(self.hospitals_for(self.trip_of(casualty))).tolist()
            if site != call.hospital
        )

    def other_crews(self, casualty: int) -> list[Move]:
        """Another crew makes a trip for them, between two of its own."""
        problem, call = self._problem, self.call_at(casualty)
        if problem.aboard[casualty]:
            return []
        able = problem.ambulances.serves[:, problem.casualties.crew[casualty]]
        crews = [n for n in np.flatnonzero(able).tolist() if not call or n != call.ambulance]
        trips, left = self._trips_for(casualty), self._without(casualty)
        stops = len(trips) * sum(len(self.routes[crew]) + 2 for crew in crews)
        second = self._departs[call.ambulance][call.stop] if call else 0
        return self._ranked(
            Move(crew, left | {crew: [*self.routes[crew][:at], *trip, *self.routes[crew][at:]]})
            for crew in crews
            for at in self._turns_near(crew, second, MOST_STOPS_ESTIMATED // max(1, stops))
            for trip in trips
        )

    def other_patients(self, crew: int) -> list[Move]:
        """The crew goes to someone else first, as soon as it is empty."""
        problem, people, stops = self._problem, self._problem.casualties, self.routes[crew]
        at = self._turns(crew)[0]
        able = problem.ambulances.serves[crew, people.crew] & ~problem.aboard
        for first in stops[at : at + 1]:
            # To go to another of the same colour at the same place is no other choice.
            apart = problem.travel.seconds(people.place[[first]], people.place) > 0
            able &= apart | (people.colour != people.colour[first])
            able[first] = False
        place = problem.hospitals.place[~stops[at - 1]] if at else problem.ambulances.place[crew]
        others = np.flatnonzero(able)
        drives = problem.seconds(np.array([crew]), np.array([place]), people.place[others])
        most = MOST_STOPS_ESTIMATED // (2 * max(map(len, self.routes)) + 2)
        moves = []
        for casualty in others[np.argsort(drives, kind="stable")][:most].tolist():
            left = self._without(casualty)
            own = left.get(crew, stops)
            moves += [
                Move(casualty, left | {crew: [*own[:at], *trip, *own[at:]]})
                for trip in self._trips_for(casualty)
            ]
        return self._ranked(moves)

    def after(self, move: Move) -> Routes:
        return Routes.from_lists([move.routes.get(n, own) for n, own in enumerate(self.routes)])

    def _trips_for(self, casualty: int) -> list[list[int]]:
        """A patient keeps their hospital. One who has none gets the nearest few with room."""
        problem, call = self._problem, self.call_at(casualty)
        if not problem.casualties.transport[casualty]:
            return [[casualty]]
        if call:
            return [[casualty, ~call.hospital]]
        sites = np.flatnonzero(self.hospitals_for(np.array([casualty])))
        scene = problem.casualties.place[[casualty]]
        nearest = sites[np.argsort(problem.travel.seconds(scene, problem.hospitals.place[sites]))]
        return [[casualty, ~site] for site in nearest[:HOSPITALS_FOR_THE_UNSERVED].tolist()]

    def _without(self, casualty: int) -> dict[int, list[int]]:
        if (call := self.call_at(casualty)) is None:
            return {}
        stops, at = self.routes[call.ambulance], call.stop
        alone = call.last_stop == at + 1 and not (at and self._loads(stops[at - 1]))
        return {call.ambulance: stops[:at] + stops[at + 1 + alone :]}

    def _loads(self, stop: int) -> bool:
        return stop >= 0 and bool(self._problem.casualties.transport[stop])

    def _turns(self, crew: int) -> list[int]:
        """Return the positions in a route at which the ambulance is empty."""
        stops = self.routes[crew]
        loaded = stops and self._problem.aboard[stops[0]]
        return [0] * (not loaded) + [n for n, s in enumerate(stops, 1) if not self._loads(s)]

    def _turns_near(self, crew: int, second: int, most: int) -> list[int]:
        free = [0, *self._departs[crew]]
        return sorted(self._turns(crew), key=lambda at: abs(free[at] - second))[: max(2, most)]

    def _ranked(self, given: Iterable[Move]) -> list[Move]:
        if not (moves := list(given)):
            return []
        changed = [pair for move in moves for pair in move.routes.items()]
        gains = self._estimated(changed) - self._worth[[crew for crew, _ in changed]]
        owner = np.repeat(np.arange(len(moves)), [len(move.routes) for move in moves])
        gain = np.bincount(owner, gains)
        return [moves[n] for n in np.argsort(-gain, kind="stable") if np.isfinite(gain[n])]

    def _estimated(self, pairs: Sequence[tuple[int, list[int]]]) -> Floats:
        """Return about what each ambulance's route is worth, if the queues stay as they are."""
        problem, people = self._problem, self._problem.casualties
        crews = np.array([crew for crew, _ in pairs], np.int64)
        fleet = Ambulances._make(column[crews] for column in problem.ambulances)
        routes = Routes.from_lists([stops for _, stops in pairs])
        timeline = replay(replace(problem, ambulances=fleet), routes)
        visits = visits_of(problem, routes)
        who, reached = visits.casualty, timeline.arrive[visits.stop]
        done = np.minimum(timeline.depart[visits.last_stop], NO_ROAD)
        hospital = hospitals_of(routes, visits)
        care = self._queues.care(who, hospital, done)
        served = service_with_care(problem, who, hospital, reached, done, care)
        worth = -_WEIGHT_OF_A_SECOND * URGENCY[people.colour[who]] * care
        if problem.objective.maximises:
            won = served.chance if problem.objective.by_chance else served.on_time
            worth += people.weight[who] * served.share * won
        worth[(reached > people.reach_hard[who]) | (done == NO_ROAD)] = -np.inf
        return np.bincount(routes.drivers()[visits.stop], worth, len(pairs)).astype(float)
