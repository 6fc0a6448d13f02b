"""Cuts a plan into groups that can be solved apart and merged without conflict."""

import numpy as np
from numpy.random import Generator

from goldenhour.arrays import Floats, Ints
from goldenhour.core import Problem, Routes, Subproblem, visits_of
from goldenhour.core.columns import COLOURS, NO_LIMIT
from goldenhour.planning.districts import bisect
from goldenhour.planning.regions import members

# Every group may deliver to this many of the hospitals with a free bed that are nearest to it.
NEAR_HOSPITALS = 24
# A route that does little is moved to the nearest of this many unserved casualties.
ERRANDS_SAMPLED = 3


class Cutter:
    def __init__(self, problem: Problem, rng: Generator) -> None:
        self._problem = problem
        self._rng = rng
        layout = problem.travel.layout()
        self._casualty_at = layout[problem.casualties.place]
        self._hospital_at = layout[problem.hospitals.place]
        self._start_at = layout[problem.ambulances.place]

    def cut(self, routes: Routes, groups: int, most_casualties: int) -> list[Subproblem]:
        """Return groups of neighbouring routes, the unserved near them, and shares of the beds."""
        problem = self._problem
        waiting = problem.at_stake.copy()
        waiting[routes.served()] = False
        unserved = np.flatnonzero(waiting)
        points = [
            self._route_points(routes, unserved),
            self._casualty_at[unserved],
            self._hospital_at,
        ]
        of_route, of_unserved, of_hospital = bisect(points, groups, self._rng)

        visits = visits_of(problem, routes)
        of_visit = of_route[routes.drivers()[visits.stop]]
        carried = problem.casualties.transport[visits.casualty]
        taken = np.zeros((groups, problem.hospital_count, len(COLOURS)), np.int64)
        colour = problem.casualties.colour[visits.casualty[carried]]
        np.add.at(taken, (of_visit[carried], ~routes.stops[visits.last_stop[carried]], colour), 1)

        casualties = [
            self._fill(visits.casualty[served], unserved[near], most_casualties)
            for served, near in zip(
                members(of_visit, groups), members(of_unserved, groups), strict=True
            )
        ]
        claims = self._claims(taken.sum(axis=2), of_hospital, casualties)
        beds, colour_beds = self._share_beds(taken, claims)
        subproblems = []
        for group, ambulances in enumerate(members(of_route, groups)):
            sites = np.flatnonzero((claims[group] > 0) & (beds[group] > 0))
            origins = problem.stays.hospital[np.isin(problem.stays.casualty, casualties[group])]
            sites = np.union1d(sites, origins)
            shares = beds[group, sites], colour_beds[group, sites]
            subproblems.append(Subproblem(casualties[group], ambulances, sites, *shares))
        return subproblems

    def _route_points(self, routes: Routes, unserved: Ints) -> Floats:
        """Place each route at one of its casualties or, if it does little, by the unserved."""
        rng, points = self._rng, self._start_at.copy()
        served = routes.keep(routes.stops >= 0)
        load = np.diff(served.offsets)
        busy = load > 0
        chosen = served.offsets[:-1][busy] + rng.integers(load[busy])
        points[busy] = self._casualty_at[served.stops[chosen]]
        if len(unserved) and busy.any():
            spare = np.flatnonzero(rng.random(len(load)) > 2 * load / load.mean())
            errands = self._casualty_at[rng.choice(unserved, (len(spare), ERRANDS_SAMPLED))]
            nearest = np.linalg.norm(errands - points[spare, None], axis=2).argmin(axis=1)
            points[spare] = errands[np.arange(len(spare)), nearest]
        return points

    def _fill(self, served: Ints, unserved: Ints, most: int) -> Ints:
        room = max(most - len(served), most // 8)
        if len(unserved) > room:
            unserved = self._rng.choice(unserved, room, replace=False)
        return np.sort(np.concatenate([served, unserved]))

    def _claims(self, deliveries: Ints, of_hospital: Ints, casualties: list[Ints]) -> Floats:
        """Return [group, hospital]: how strong a claim the group has on its free beds."""
        claims = deliveries.astype(float)
        claims[of_hospital, np.arange(len(of_hospital))] += 1
        spare = np.flatnonzero(self._problem.hospitals.beds > deliveries.sum(axis=0))
        for group, some in enumerate(casualties):
            if len(some):
                centre = self._casualty_at[self._rng.choice(some)]
                distance = np.linalg.norm(self._hospital_at[spare] - centre, axis=1)
                claims[group, spare[np.argsort(distance)[:NEAR_HOSPITALS]]] += 1
        return claims

    def _share_beds(self, taken: Ints, claims: Floats) -> tuple[Ints, Ints]:
        """Each group keeps the beds that it uses, and the free ones are dealt out by the claims."""
        hospitals = self._problem.hospitals
        queues = hospitals.bays < NO_LIMIT
        # Two groups that sent more patients to one queue would each count on the same free bay.
        claims = np.where(queues, np.arange(len(claims))[:, None] == claims.argmax(axis=0), claims)
        edges = np.cumsum(claims, axis=0)
        edges = (edges / edges[-1])[:, :, None]
        # One draw for each hospital, so that its last bed and its last red bed go together.
        luck = self._rng.random((len(hospitals.beds), 1)) * 0.999
        limits = np.column_stack([hospitals.beds, hospitals.colour_beds])
        used = np.concatenate([taken.sum(axis=2, keepdims=True), taken], axis=2)
        dealt = np.floor(edges * (limits - used.sum(axis=0)) + luck).astype(np.int64)
        shares = used + np.diff(dealt, axis=0, prepend=0)
        shares = np.where(
            (limits >= NO_LIMIT) & (~queues | (claims > 0))[:, :, None], NO_LIMIT, shares
        )
        return shares[:, :, 0], shares[:, :, 1:]
