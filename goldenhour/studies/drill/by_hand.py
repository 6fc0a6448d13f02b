"""How dispatchers work with no optimiser: take the calls in order, and send the nearest crew."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Routes
from goldenhour.core.columns import COLOURS, NO_LIMIT
from goldenhour.travel import NO_ROAD

_SPREAD_OVER = 3
_USUAL_BAYS = 20
_CRITICAL_FIRST = np.array(
    [["red", "yellow", None, "expectant", "green", "black"].index(colour) for colour in COLOURS]
)


class Rule(NamedTuple):
    queue: Callable[[Problem], Ints]
    looks_ahead: bool = False
    """It passes over whoever would arrive too late, and not only those whose time is up."""
    spreads: bool = False
    """Of the nearest few hospitals, it takes the one that has had the fewest patients a bay."""


def _first_come(problem: Problem) -> Ints:
    return np.argsort(problem.casualties.reported_at, kind="stable")


def _critical_first(problem: Problem) -> Ints:
    people = problem.casualties
    return np.lexsort([people.deadline, _CRITICAL_FIRST[people.colour]])


RULES = {
    "first-come": Rule(_first_come),
    "critical-first": Rule(_critical_first),
    "savable-first": Rule(_critical_first, looks_ahead=True),
    "spreading": Rule(_critical_first, spreads=True),
}


def dispatch(problem: Problem, rule: Rule, until: float, sent: Ints) -> Routes:
    """Give the first call in the queue to the nearest free ambulance, up to the second `until`.

    Each trip carries one patient to the nearest hospital with a bed. `sent` counts the patients
    that each hospital has been sent before.
    """
    desk = _Desk(problem, rule, sent)
    now = int(desk.free_at.min(initial=NO_LIMIT))
    while now <= min(until, NO_LIMIT - 1):
        if not desk.send_one(now):
            moments = np.append(desk.free_at, problem.casualties.reported_at[desk.queue])
            now = int(moments[moments > now].min(initial=NO_LIMIT))
    return Routes.from_lists(desk.routes)


class _Desk:
    def __init__(self, problem: Problem, rule: Rule, sent: Ints) -> None:
        self._spreads, self._sent = rule.spreads, sent.copy()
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
        limit = people.deadline[calls, None] if problem.objective.on_time_only else NO_LIMIT
        able = problem.ambulances.serves[free].T[people.crew[calls]]
        able &= (done <= NO_LIMIT) & (arrive <= people.reach_hard[calls, None])
        able &= (done if self._looks_ahead else now) <= limit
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
            if self._spreads:
                site = self._least_loaded(casualty)
                self.free_at[ambulance] += self._carry[casualty, site] - self._carry[casualty].min()
            self._sent[site] += 1
            self.routes[ambulance].append(~site)
            self._place[ambulance] = self._problem.hospitals.place[site]
            self._beds[site] -= 1
            self._colour_beds[site, colour] -= 1
            if not (self._beds[site] and self._colour_beds[site, colour]):
                self._find_hospitals()

    def _least_loaded(self, casualty: int) -> int:
        near = np.argsort(self._carry[casualty], kind="stable")[:_SPREAD_OVER]
        near = near[self._carry[casualty, near] < NO_ROAD]
        bays = self._problem.hospitals.bays[near]
        load = self._sent[near] / np.where((bays > 0) & (bays < NO_LIMIT), bays, _USUAL_BAYS)
        return int(near[load.argmin()])

    def _find_hospitals(self) -> None:
        people, hospitals = self._problem.casualties, self._problem.hospitals
        has_bed = (self._colour_beds.T > 0) & (self._beds > 0)
        admits = hospitals.offers.T[people.care] & has_bed[people.colour]
        carry = self._problem.travel.table_from(people.place, hospitals.place) + hospitals.handover
        # The last column stands for no hospital at all.
        carry = np.pad(np.where(admits, carry, NO_ROAD), [(0, 0), (0, 1)], constant_values=NO_ROAD)
        self._carry, self._nearest = carry, carry.argmin(axis=1)
        self._onward = np.where(people.transport, carry.min(axis=1) + people.handover, 0)
