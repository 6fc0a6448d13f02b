"""Why a casualty is unserved or late. A reason is given only where it is certainly true."""

from enum import StrEnum

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core.admissions import beds_taken
from goldenhour.core.columns import BLACK, NO_LIMIT, NOBODY
from goldenhour.core.problem import Problem
from goldenhour.core.routes import Routes
from goldenhour.core.service import service_of
from goldenhour.core.soonest import Openings, Soonest, served_first
from goldenhour.travel import NO_ROAD


class Reason(StrEnum):
    """In the order in which they are tried."""

    BLACK = "triaged black"
    NO_AMBULANCE = "no ambulance"
    NO_LEVEL = "no ambulance of the level"
    NO_SEATS = "no ambulance with enough seats"
    NOT_ACCEPTED = "no suitable hospital accepts their age"
    NO_SPECIALITY = "no hospital with the speciality"
    NO_ROAD = "no road"
    OUT_OF_REACH = "out of reach even if served first"
    SHIFTS_END = "every shift ends too soon"
    NO_BED = "no bed"
    QUEUE = "waits for a bay"
    DISPLACED = "displaced by others"


class Explainer:
    """Gives reasons. What does not depend on the routes is worked out once for each casualty."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known = np.zeros(problem.casualty_count, np.bool_)
        self._soonest = Soonest(*np.zeros((2, problem.casualty_count), np.int64))

    def reasons(self, routes: Routes, missed: Ints) -> list[Reason]:
        """Return the reason for each of `missed`, who are late or unserved in these routes."""
        problem, people = self._problem, self._problem.casualties
        hospitals, fleet, carried = problem.hospitals, problem.ambulances, people.transport[missed]
        if len(new := missed[~self._known[missed]]):
            self._soonest.reached[new], self._soonest.care[new] = served_first(problem, new)
            self._known[new] = True
        reached, care = self._soonest.reached[missed], self._soonest.care[missed]
        admitted = hospitals.offers.T @ Openings.at_first(problem).wards
        admissible = ~carried | admitted[people.care[missed], people.colour[missed]]
        unserved = ~np.isin(missed, routes.stops)
        by_deadline = ~unserved | problem.objective.on_time_only
        limit = np.where(by_deadline, people.deadline[missed], NO_LIMIT)
        most_seats = (fleet.serves * fleet.seats[:, None]).max(axis=0, initial=0)
        offered = (hospitals.offers.sum(axis=0)[people.care[missed]] > 0) | (
            not len(hospitals.beds)
        )
        holds = [
            people.colour[missed] == BLACK,
            np.full(len(missed), problem.ambulance_count == 0),
            most_seats[people.crew[missed]] == 0,
            carried & (most_seats[people.crew[missed]] < people.seats[missed]),
            carried & ~offered & (hospitals.share.sum(axis=0) > 0)[people.care[missed]],
            carried & ~offered,
            (reached >= NO_ROAD) | (admissible & (care >= NO_ROAD)),
            admissible & ((reached > people.reach_hard[missed]) | (care > limit)),
            admissible & self._past_every_shift(missed, reached, care),
        ]
        still_open = ~np.any(holds, axis=0) & carried
        holds += self._short_of_room(routes, missed, still_open, limit)
        reasons = list(Reason)
        firsts = np.argmax([*holds, np.ones(len(missed), np.bool_)], axis=0)
        since = np.zeros(problem.casualty_count, np.int64)
        since[problem.stays.casualty] = problem.stays.joined
        staying, came_in_time = unserved & problem.may_stay[missed], since <= people.deadline
        firsts[staying] = reasons.index(Reason.OUT_OF_REACH)
        firsts[staying & came_in_time[missed]] = reasons.index(Reason.QUEUE)
        return [reasons[first] for first in firsts.tolist()]

    def _past_every_shift(self, missed: Ints, reached: Ints, care: Ints) -> Bools:
        problem = self._problem
        # A hospital that is not yet ready takes the patient over before their care starts.
        done = np.where(care > problem.hospitals.ready_at.max(initial=0), care, reached)
        return done > problem.last_shift_ends[missed]

    def _short_of_room(
        self, routes: Routes, missed: Ints, asked: Bools, limit: Ints
    ) -> list[Bools]:
        """Return who has no free bed within reach, and who has only a queue to blame."""
        problem, hospitals = self._problem, self._problem.hospitals
        no_bed, queue = np.zeros((2, len(missed)), np.bool_)
        if not asked.any():
            return [no_bed, queue]
        taken, service = beds_taken(problem, routes), service_of(problem, routes)
        who = missed[asked]
        free = (hospitals.colour_beds > taken) & (hospitals.beds > taken.sum(axis=1))[:, None]
        own, handed_over = np.full((2, problem.casualty_count), NOBODY)
        own[service.casualty], handed_over[service.casualty] = service.hospital, service.done
        no_bed[asked] = served_first(problem, who, Openings(free, own)).care > limit[asked]
        queue[asked] = (own[who] != NOBODY) & (handed_over[who] <= limit[asked])
        return [no_bed, queue]
