"""A problem seen as jobs on parallel machines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core import Bound, Problem, Routes
from goldenhour.solvers.bounds.pooled import pooled_bound
from goldenhour.travel import NO_ROAD


def worth_of(problem: Problem) -> Floats:
    """Return weights in which keeping one pin outweighs saving everyone else."""
    people = problem.casualties
    worth: Floats = people.weight + people.pinned * (np.ceil(people.weight.sum()) + 1)
    return worth


def routes_of(queues: list[list[int]]) -> Routes:
    """Return the routes on which each ambulance fetches its casualties one at a time."""
    return Routes.from_lists([[stop for c in queue for stop in (c, ~0)] for queue in queues])


@dataclass(frozen=True, eq=False)
class ParallelMachines:
    """Every trip ends at the one hospital, so only an ambulance's first depends on who makes it."""

    problem: Problem

    @cached_property
    def trip(self) -> Ints:
        """Seconds from the hospital to each casualty and back, to the end of the handover."""
        return self.problem.legs.reach[:, 0] + self._after_arrival

    @cached_property
    def allowed(self) -> Bools:
        """[casualty, ambulance]: it may serve them, and the hospital may admit them."""
        problem = self.problem
        crewed: Bools = problem.ambulances.serves.T[problem.casualties.crew]
        return crewed & problem.admits(np.arange(problem.casualty_count))

    @cached_property
    def first_trip(self) -> Ints:
        """[casualty, ambulance]: seconds of a trip from where the ambulance starts."""
        return self.problem.legs.reach[:, 1:] + self._after_arrival[:, None]

    @cached_property
    def away(self) -> Bools:
        """Which ambulances' first trips differ from their later ones."""
        differs: Bools = np.logical_or.reduce(self.first_trip != self.trip[:, None])
        return differs

    @cached_property
    def first_done(self) -> Ints:
        """[casualty, ambulance]: when the handover ends if it fetches them first, or NO_ROAD."""
        problem = self.problem
        sets_off = np.maximum(
            problem.casualties.reported_at[:, None], problem.ambulances.available_at
        )
        return np.where(self.allowed, sets_off + self.first_trip, NO_ROAD)

    @cached_property
    def later_done(self) -> Ints:
        """[casualty, ambulance]: the earliest end of the handover if it fetches another first."""
        back = self.first_done.min(axis=0, initial=NO_ROAD)
        sets_off = np.maximum(self.problem.casualties.reported_at[:, None], back)
        done: Ints = sets_off + self.trip[:, None]
        return done

    @cached_property
    def savable(self) -> Bools:
        """[casualty, ambulance]: false where it cannot get them there on time."""
        deadline = self.problem.casualties.deadline[:, None]
        on_time: Bools = np.minimum(self.first_done, self.later_done) <= deadline
        return self.allowed & on_time

    @cached_property
    def jobs(self) -> Ints:
        """Those at stake who might be saved, by deadline and then by the length of the trip."""
        found = np.flatnonzero(self.problem.at_stake & self.savable.any(axis=1))
        return found[np.lexsort((self.trip[found], self.problem.casualties.deadline[found]))]

    @cached_property
    def work(self) -> Ints:
        """Seconds that each casualty is charged. With `ready`, they never overstate a route."""
        only_first = self.trip > self.problem.casualties.deadline
        shortest = np.minimum(self.trip, self.first_trip.min(axis=1, initial=NO_ROAD))
        return np.where(only_first, shortest, self.trip)

    @cached_property
    def ready(self) -> Ints:
        """When each ambulance would be ready at the hospital to end its first trip as soon."""
        sets_off = np.where(self.allowed, self.first_done - self.work[:, None], NO_ROAD)
        earliest: Ints = sets_off.min(axis=0, initial=NO_ROAD)
        return earliest

    def bound(self) -> Bound:
        return pooled_bound(self.problem, self.jobs, self.work[self.jobs], self.ready)

    @cached_property
    def _after_arrival(self) -> Ints:
        problem, people = self.problem, self.problem.casualties
        handover = people.handover + problem.hospitals.handover[0]
        seconds: Ints = people.on_scene + problem.legs.carry[:, 0] + handover
        return seconds
