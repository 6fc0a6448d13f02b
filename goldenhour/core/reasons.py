"""Why a casualty is unserved or late. A reason is given only where it is certainly true."""

from enum import StrEnum

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core.admissions import beds_taken
from goldenhour.core.columns import BLACK
from goldenhour.core.problem import Problem
from goldenhour.core.routes import Routes
from goldenhour.core.timeline import legs_of
from goldenhour.travel import NO_ROAD

_CELLS_AT_ONCE = 1 << 17


class Reason(StrEnum):
    """In the order in which they are tried."""

    BLACK = "triaged black"
    NO_AMBULANCE = "no ambulance"
    NO_LEVEL = "no ambulance of the level"
    NO_SPECIALITY = "no hospital with the speciality"
    NO_ROAD = "no road"
    OUT_OF_REACH = "out of reach even if served first"
    NO_BED = "no bed"
    DISPLACED = "displaced by others"


class Explainer:
    """Gives reasons. What does not depend on the routes is worked out once for each casualty."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known = np.zeros(problem.casualty_count, np.bool_)
        self._soonest_reached = np.zeros(problem.casualty_count, np.int64)
        self._soonest_done = np.zeros(problem.casualty_count, np.int64)

    def reasons(self, routes: Routes, missed: Ints) -> list[Reason]:
        """Return the reason for each of `missed`, who are late or unserved in these routes."""
        problem, people = self._problem, self._problem.casualties
        hospitals, carried = problem.hospitals, people.transport[missed]
        if len(new := missed[~self._known[missed]]):
            self._soonest_reached[new], self._soonest_done[new] = served_first(problem, new)
            self._known[new] = True
        reached, done = self._soonest_reached[missed], self._soonest_done[missed]
        no_beds = np.zeros_like(hospitals.colour_beds)
        admissible = ~carried | self._has_bed(no_beds, missed)
        unserved = ~np.isin(missed, routes.stops)
        too_late = (reached > people.reach_hard[missed]) | (done >= NO_ROAD)
        too_late |= (done > people.deadline[missed]) & (
            ~unserved | (problem.objective.on_time_only)
        )
        no_way_on = done - reached >= NO_ROAD
        offered = _any_row(hospitals.offers)[people.care[missed]] | (not len(hospitals.place))
        holds = [
            people.colour[missed] == BLACK,
            np.full(len(missed), problem.ambulance_count == 0),
            ~_any_row(problem.ambulances.serves)[people.crew[missed]],
            carried & ~offered,
            unserved & (self._cut_off(routes, missed) | (admissible & no_way_on)),
            admissible & too_late,
            carried & unserved & ~self._has_bed(beds_taken(problem, routes), missed),
            np.ones(len(missed), np.bool_),
        ]
        reasons = list(Reason)
        return [reasons[first] for first in np.argmax(holds, axis=0).tolist()]

    def _has_bed(self, taken: Ints, casualties: Ints) -> Bools:
        hospitals, people = self._problem.hospitals, self._problem.casualties
        free = (hospitals.colour_beds > taken) & (hospitals.beds > taken.sum(axis=1))[:, None]
        by_care_and_colour: Bools = hospitals.offers.T @ free
        return by_care_and_colour[people.care[casualties], people.colour[casualties]]

    def _cut_off(self, routes: Routes, casualties: Ints) -> Bools:
        """Return whom no road leads to, from where an ambulance starts or stops."""
        problem = self._problem
        cut_off: Bools = self._soonest_reached[casualties] >= NO_ROAD
        if cut_off.any() and not problem.travel.direct_is_quickest:
            stops = legs_of(problem, routes)[1][problem.chained | (routes.stops < 0)]
            places = problem.casualties.place[casualties[cut_off]]
            cut_off[cut_off] = (problem.travel.table_to(places, np.unique(stops)) >= NO_ROAD).all(1)
        return cut_off


def _any_row(table: Bools) -> Bools:
    return np.asarray(table.any(axis=0))


def served_first(problem: Problem, casualties: Ints) -> tuple[Ints, Ints]:
    """Return when each would be reached, and done with, if the best ambulance went at once.

    A time of NO_ROAD or more means never.
    """
    fleet = problem.ambulances
    # Ambulances that start together and are alike need one column between them.
    alike = np.column_stack([fleet.place, fleet.available_at, fleet.serves])
    distinct = np.unique(alike, axis=0, return_index=True)[1]
    chunks = 1 + len(casualties) * (len(distinct) + problem.hospital_count) // _CELLS_AT_ONCE
    times = (_soonest(problem, some, distinct) for some in np.array_split(casualties, chunks))
    reached, done = map(np.concatenate, zip(*times, strict=True))
    return reached, done


def _soonest(problem: Problem, casualties: Ints, distinct: Ints) -> tuple[Ints, Ints]:
    people, fleet, hospitals = problem.casualties, problem.ambulances, problem.hospitals
    places = people.place[casualties]
    arrive = np.maximum(fleet.available_at[distinct], people.reported_at[casualties, None])
    arrive += problem.travel.table_to(places, fleet.place[distinct])
    able = fleet.serves[distinct].T[people.crew[casualties]]
    reached = _least(arrive, able)
    carry = problem.travel.table_from(places, hospitals.place) + hospitals.handover
    to_bed = _least(carry, problem.admits(casualties))
    onward = np.where(people.transport[casualties], to_bed + people.handover[casualties], 0)
    return reached, reached + people.on_scene[casualties] + onward


def _least(seconds: Ints, allowed: Bools) -> Ints:
    # Several times quicker than numpy's own masked minimum.
    seconds[~allowed] = NO_ROAD
    return np.asarray(seconds.min(axis=1, initial=NO_ROAD))
