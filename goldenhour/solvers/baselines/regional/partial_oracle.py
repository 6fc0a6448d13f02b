"""Can all of these casualties be on time? Yes with a schedule, no with a proof, or unknown.

Equations and lemmas are those of Babaqi and Vizvári (2023).
"""

import heapq
from enum import Enum, auto
from itertools import product

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.solvers.baselines.regional.jobs import Jobs
from goldenhour.solvers.baselines.regional.list_schedule import (
    LEAST_LOADED,
    MOST_LOADED,
    Fit,
    ListSchedule,
)
from goldenhour.solvers.baselines.regional.region import ParallelMachines
from goldenhour.solvers.bounds.pooled import fleet_seconds
from goldenhour.solvers.control import Control


class OracleAnswer(Enum):
    NO = auto()
    UNKNOWN = auto()


class PartialOracle:
    def __init__(self, region: ParallelMachines, jobs: Jobs, control: Control) -> None:
        self._region = region
        self._jobs = jobs
        self._control = control
        self._position = {casualty: n for n, casualty in enumerate(jobs.by_deadline())}

    def ask(self, casualties: list[int]) -> ListSchedule | OracleAnswer:
        """Answer for casualties who are in deadline order. Beds are the caller's to count."""
        if self._disproved(np.array(casualties, np.int64)):
            return OracleAnswer.NO
        return (
            self._by_deadline(casualties, LEAST_LOADED)
            or self._by_deadline(casualties, MOST_LOADED)
            or self._longest_first(casualties)
            or OracleAnswer.UNKNOWN
        )

    def extend(self, schedule: ListSchedule, casualty: int) -> ListSchedule | None:
        """Return a schedule with this casualty too. An unknown counts as a no."""
        if schedule.append(casualty, LEAST_LOADED):
            return schedule
        answer = self.ask([*sorted(schedule.driver, key=self._position.__getitem__), casualty])
        return answer if isinstance(answer, ListSchedule) else None

    def _interchange(self, schedule: ListSchedule, casualty: int) -> bool:
        """Append a casualty after moving one trip, or swapping two, between ambulances (12, 13)."""
        jobs = self._jobs
        for own, other in product(jobs.ambulances_for(casualty), jobs.fleet):
            if self._control.should_stop():
                return False
            if own != other and self._interchange_between(schedule, casualty, own, other):
                return True
        return False

    def _interchange_between(
        self, schedule: ListSchedule, casualty: int, own: int, other: int
    ) -> bool:
        jobs, trip = self._jobs, self._jobs.trip
        lateness = schedule.load(own) + trip[casualty] - jobs.deadline[casualty]
        room = jobs.deadline[casualty] - schedule.load(other)
        if room < lateness:
            return False
        for given, taken in product(schedule.queues[own], [None, *schedule.queues[other]]):
            relief = trip[given] - (0 if taken is None else trip[taken])
            if not lateness <= relief <= room or other not in jobs.ambulances_for(given):
                continue
            if taken is not None and own not in jobs.ambulances_for(taken):
                continue
            own_queue = [*self._swapped(schedule.queues[own], given, taken), casualty]
            other_queue = self._swapped(schedule.queues[other], taken, given)
            if schedule.assign({own: own_queue, other: other_queue}):
                return True
        return False

    def _swapped(self, queue: list[int], leaves: int | None, joins: int | None) -> list[int]:
        members = (each for each in (*queue, joins) if each is not None and each != leaves)
        return sorted(members, key=self._position.__getitem__)

    def _by_deadline(self, casualties: list[int], fit: Fit) -> ListSchedule | None:
        schedule = ListSchedule(self._jobs)
        for casualty in casualties:
            if not (schedule.append(casualty, fit) or self._interchange(schedule, casualty)):
                return None
        return schedule

    def _longest_first(self, casualties: list[int]) -> ListSchedule | None:
        """Share out the trips longest first, and let each ambulance go by deadline."""
        jobs, loads, driver = self._jobs, list(self._jobs.available_at), {}
        for casualty in sorted(casualties, key=jobs.trip.__getitem__, reverse=True):
            driver[casualty] = min(jobs.ambulances_for(casualty), key=loads.__getitem__)
            loads[driver[casualty]] += jobs.trip[casualty]
        queues: dict[int, list[int]] = {ambulance: [] for ambulance in jobs.fleet}
        for casualty in casualties:
            queues[driver[casualty]].append(casualty)
        schedule = ListSchedule(jobs)
        return schedule if schedule.assign(queues) else None

    def _disproved(self, casualties: Ints) -> bool:
        ready, work = self._region.ready, self._region.work[casualties]
        deadlines = self._region.problem.casualties.deadline[casualties]
        horizon = int(deadlines[-1] - ready.min())
        return (
            _makespan_floor(work, len(ready)) > horizon
            or _least_late(work, int(fleet_seconds(deadlines, ready)[-1])) > 0
            or _graham_floor(work, len(ready)) > horizon
        )


def _makespan_floor(work: Ints, fleet: int) -> float:
    """The mean load and the longest trip (14)."""
    return max(int(work.sum()) / fleet, int(work.max()))


def _least_late(work: Ints, capacity: int) -> int:
    """Lemma 2: how many do not fit, shortest first, into the last deadlines of (15)."""
    return int((np.cumsum(np.sort(work)) > capacity).sum())


def _graham_floor(work: Ints, fleet: int) -> float:
    """Longest first is within 4/3 − 1/(3m) of the least makespan (20)."""
    loads = [0] * fleet
    for seconds in np.sort(work)[::-1].tolist():
        heapq.heapreplace(loads, loads[0] + seconds)
    return 3 * fleet * max(loads) / (4 * fleet - 1)
