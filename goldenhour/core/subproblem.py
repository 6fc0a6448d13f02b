"""A share of a problem: some casualties, some ambulances, and some of the beds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core.columns import (
    NO_LIMIT,
    NOBODY,
    Ambulances,
    Hospitals,
    Inbound,
    Legs,
    Orders,
    Stays,
    joined,
    rows_of,
)
from goldenhour.core.objectives.base import Service
from goldenhour.core.problem import Problem
from goldenhour.core.routes import Routes

_NO_OTHERS = np.empty((3, 0), np.int64)


class Subproblem(NamedTuple):
    """Its members by their numbers in the whole, in rising order, and its beds by hospital."""

    casualties: Ints
    ambulances: Ints
    hospitals: Ints
    beds: Ints
    colour_beds: Ints
    others: Ints = _NO_OTHERS
    """[3, patient]: whom the other ambulances bring to its hospitals' queues, where, and when."""

    @classmethod
    def with_all_beds(
        cls, problem: Problem, casualties: Ints, ambulances: Ints, hospitals: Ints
    ) -> "Subproblem":
        beds, colour_beds = problem.hospitals.beds, problem.hospitals.colour_beds
        return cls(casualties, ambulances, hospitals, beds[hospitals], colour_beds[hospitals])

    @classmethod
    def whole(cls, problem: Problem) -> "Subproblem":
        counts = (problem.casualty_count, problem.ambulance_count, problem.hospital_count)
        return cls.with_all_beds(problem, *(np.arange(count) for count in counts))

    def beside(self, whole: Problem, service: Service) -> "Subproblem":
        """Return it with the patients that a plan for the whole adds to its queues."""
        queuing = self.hospitals[whole.hospitals.bays[self.hospitals] < NO_LIMIT]
        others = np.isin(service.hospital, queuing) & ~np.isin(service.casualty, self.casualties)
        columns = (service.casualty, service.hospital, service.done)
        return self._replace(others=np.array([column[others] for column in columns], np.int64))

    def of(self, whole: Problem) -> Problem:
        """Return the subproblem as a problem of its own, numbered from 0."""
        hospitals = Hospitals._make(column[self.hospitals] for column in whole.hospitals)
        ambulances = Ambulances._make(column[self.ambulances] for column in whole.ambulances)
        return replace(
            whole,
            casualties=rows_of(whole.casualties, self.casualties),
            inbound=self._inbound(whole),
            hospitals=hospitals._replace(beds=self.beds, colour_beds=self.colour_beds),
            ambulances=ambulances._replace(base=_position(self.hospitals, ambulances.base)),
            orders=self._orders(whole.orders),
            stays=self._stays(whole.stays),
        )

    def _stays(self, stays: Stays) -> Stays:
        """Whoever makes a subproblem gives it the hospitals at which its casualties may stay."""
        stays = stays._replace(
            casualty=_position(self.casualties, stays.casualty),
            hospital=_position(self.hospitals, stays.hospital),
        )
        return stays.rows((stays.casualty != NOBODY) & (stays.hospital != NOBODY))

    def _orders(self, orders: Orders) -> Orders:
        orders = orders._replace(
            casualty=_position(self.casualties, orders.casualty),
            ambulance=_position(self.ambulances, orders.ambulance),
            hospital=_position(self.hospitals, orders.hospital),
        )
        return orders.rows((orders.casualty != NOBODY) & (orders.ambulance != NOBODY))

    def _inbound(self, whole: Problem) -> Inbound | None:
        if not whole.inbound and not self.others.size:
            return None
        who, hospital, handed_over = self.others
        patients = rows_of(whole.casualties, who)
        if earlier := whole.inbound:
            patients = joined(patients, earlier.patients)
            hospital = np.append(hospital, earlier.hospital)
            handed_over = np.append(handed_over, earlier.handed_over)
        hospital = _position(self.hospitals, hospital)
        here = hospital != NOBODY
        return (
            Inbound(rows_of(patients, here), hospital[here], handed_over[here])
            if here.any()
            else None
        )

    def with_legs_of(self, whole: Problem) -> Problem:
        """Like `of`, with `legs` copied from the whole's, which beats working them out again."""
        problem, legs, sites = self.of(whole), whole.legs, whole.hospital_count
        origins = [self.hospitals, sites + self.ambulances]
        if problem.chained:
            origins.append(sites + whole.ambulance_count + self.casualties)
        vars(problem)["legs"] = Legs(
            legs.reach[self.casualties].take(np.concatenate(origins), axis=1),
            legs.carry[self.casualties].take(self.hospitals, axis=1),
        )
        return problem

    def table_cells(self, whole: Problem) -> int:
        """Return how many driving times its `legs` hold, at the most."""
        people = len(self.casualties)
        return people * (2 * len(self.hospitals) + len(self.ambulances) + people * whole.chained)

    def inward(self, routes: Routes) -> Routes:
        """Return its ambulances' routes in its own numbers. All their stops must be its members."""
        first, end = routes.offsets[self.ambulances], routes.offsets[self.ambulances + 1]
        offsets = np.concatenate([[0], np.cumsum(end - first)])
        stops = routes.stops[np.repeat(first - offsets[:-1], end - first) + np.arange(offsets[-1])]
        visits = np.searchsorted(self.casualties, stops)
        deliveries = ~np.searchsorted(self.hospitals, ~stops)
        return Routes(offsets, np.where(stops >= 0, visits, deliveries))

    def outward(self, routes: Routes) -> tuple[Ints, Ints]:
        """Return the driver of each of its stops, and the stop, in the numbers of the whole."""
        # A delivery is negative, so it counts back from the end of this table.
        renumbered = np.concatenate([self.casualties, ~self.hospitals[::-1]])
        return self.ambulances[routes.drivers()], renumbered[routes.stops]


def merge(routes: Routes, answers: list[tuple[Subproblem, Routes]]) -> Routes:
    """Return the routes with those of each subproblem's ambulances replaced by its answer."""
    fleet = len(routes.offsets) - 1
    untouched = np.ones(fleet, np.bool_)
    for subproblem, _ in answers:
        untouched[subproblem.ambulances] = False
    kept = routes.keep(untouched[routes.drivers()])
    parts = [
        (kept.drivers(), kept.stops),
        *(subproblem.outward(found) for subproblem, found in answers),
    ]
    drivers, stops = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Routes.from_drivers(fleet, drivers, stops)


def _position(members: Ints, numbers: Ints) -> Ints:
    """Return each number's position among the members, or NOBODY."""
    position = np.searchsorted(members, numbers)
    found = np.append(members, NOBODY)[position] == numbers
    return np.where(found & (numbers != NOBODY), position, NOBODY)
