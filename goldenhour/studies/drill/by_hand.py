"""How dispatchers work with no optimiser: take the calls in order, and send the nearest crew."""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Routes
from goldenhour.core.columns import COLOURS, NO_LIMIT
from goldenhour.travel import NO_ROAD

_CRITICAL_FIRST = np.array(
    [["red", "yellow", None, "expectant", "green", "black"].index(colour) for colour in COLOURS]
)


class DispatchRule(NamedTuple):
    queue: Callable[[Problem], Ints]
    looks_ahead: bool = False
    """It passes over whoever would arrive too late, and not only those whose time is up."""
    spreads: bool = False
    """It chooses the hospital at which care would start soonest, and not the nearest."""


def _first_come(problem: Problem) -> Ints:
    return np.argsort(problem.casualties.reported_at, kind="stable")


def _critical_first(problem: Problem) -> Ints:
    people = problem.casualties
    return np.lexsort([people.deadline, _CRITICAL_FIRST[people.colour]])


RULES = {
    "first-come": DispatchRule(_first_come),
    "critical-first": DispatchRule(_critical_first),
    "savable-first": DispatchRule(_critical_first, looks_ahead=True),
    "spreading": DispatchRule(_critical_first, spreads=True),
}


def dispatch(problem: Problem, rule: DispatchRule, until: float) -> Routes:
    """Give the first call in the queue to the nearest free ambulance, up to the second `until`.

    Each trip carries one patient to a hospital with a bed.
    """
    desk = _Desk(problem, rule)
    now = int(desk.free_at.min(initial=NO_LIMIT))
    while now <= min(until, NO_LIMIT - 1):
        if not desk.send_one(now):
            moments = np.append(desk.free_at, problem.casualties.reported_at[desk.queue])
            now = int(moments[moments > now].min(initial=NO_LIMIT))
    return Routes.from_lists(desk.routes)


class _Desk:
    def __init__(self, problem: Problem, rule: DispatchRule) -> None:
        self._bays = _Bays(problem) if rule.spreads else None
        self._problem = problem
        self._looks_ahead = rule.looks_ahead
        queue = rule.queue(problem)
        self.queue = queue[problem.at_stake[queue]]
        self.routes: list[list[int]] = [[] for _ in range(problem.ambulance_count)]
        self.free_at = problem.ambulances.available_at.copy()
        self._place = problem.ambulances.place.copy()
        self._beds = problem.hospitals.beds.copy()
        self._colour_beds = problem.hospitals.colour_beds.copy()
        self._find_hospitals()

    def send_one(self, now: int) -> bool:
        problem, people = self._problem, self._problem.casualties
        free = np.flatnonzero(self.free_at <= now)
        calls = self.queue[people.reported_at[self.queue] <= now]
        arrive = now + problem.travel.table_to(people.place[calls], self._place[free])
        done = arrive + (people.on_scene + self._onward)[calls, None]
        able = problem.ambulances.serves[free].T[people.crew[calls]]
        able &= (done <= NO_LIMIT) & (arrive <= people.reach_hard[calls, None])
        seats = people.seats * people.transport
        able &= seats[calls, None] <= problem.ambulances.seats[free]
        in_time = able & ((done if self._looks_ahead else now) <= people.deadline[calls, None])
        # Where the late may still survive, they get a crew that has no other call.
        if problem.objective.on_time_only or (problem.objective.maximises and in_time.any()):
            able = in_time
        if not able.any():
            return False
        row = able.any(axis=1).argmax()
        column = np.where(able[row], arrive[row], NO_ROAD).argmin()
        self._send(int(free[column]), int(calls[row]), int(done[row, column]))
        return True

    def _send(self, ambulance: int, casualty: int, done: int) -> None:
        people = self._problem.casualties
        self.queue = self.queue[self.queue != casualty]
        self.routes[ambulance].append(casualty)
        self.free_at[ambulance], self._place[ambulance] = done, people.place[casualty]
        if people.transport[casualty]:
            site, colour = int(self._nearest[casualty]), people.colour[casualty]
            if self._bays:
                handed_over = done + self._carry[casualty] - self._carry[casualty, site]
                usable = np.flatnonzero(self._carry[casualty] < NO_ROAD).tolist()
                site = self._bays.soonest(usable, handed_over)
                self._bays.admit(site, int(handed_over[site]), int(people.treatment[casualty]))
                self.free_at[ambulance] = handed_over[site]
            self.routes[ambulance].append(~site)
            self._place[ambulance] = self._problem.hospitals.place[site]
            self._beds[site] -= 1
            self._colour_beds[site, colour] -= 1
            if not (self._beds[site] and self._colour_beds[site, colour]):
                self._find_hospitals()

    def _find_hospitals(self) -> None:
        people, hospitals = self._problem.casualties, self._problem.hospitals
        has_bed = (self._colour_beds.T > 0) & (self._beds > 0)
        admits = hospitals.offers.T[people.care] & has_bed[people.colour]
        carry = self._problem.travel.table_from(people.place, hospitals.place) + hospitals.handover
        # The last column stands for no hospital at all.
        carry = np.pad(np.where(admits, carry, NO_ROAD), [(0, 0), (0, 1)], constant_values=NO_ROAD)
        self._carry, self._nearest = carry, carry.argmin(axis=1)
        self._onward = np.where(people.transport, carry.min(axis=1) + people.handover, 0)


class _Bays:
    """When each bay is next free, if patients are treated in the order in which they were sent."""

    def __init__(self, problem: Problem) -> None:
        hospitals = problem.hospitals
        self._limited = hospitals.bays < NO_LIMIT
        counts = np.where(self._limited, hospitals.bays, 1).tolist()
        self._free_at = [[int(at)] * n for at, n in zip(hospitals.ready_at, counts, strict=True)]
        if problem.inbound:
            patients, sites, handed_over = problem.inbound
            for n in np.argsort(handed_over, kind="stable"):
                self.admit(int(sites[n]), int(handed_over[n]), int(patients.treatment[n]))

    def soonest(self, sites: list[int], handed_over: Ints) -> int:
        return min(sites, key=lambda n: (max(handed_over[n], self._free_at[n][0]), handed_over[n]))

    def admit(self, site: int, handed_over: int, treatment: int) -> None:
        if self._limited[site]:
            bays = self._free_at[site]
            heapq.heapreplace(bays, max(bays[0], handed_over) + treatment)
