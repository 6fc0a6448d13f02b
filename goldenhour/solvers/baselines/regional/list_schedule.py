"""List scheduling, with the Voronoi paper's rule of giving up the longest trip."""

from bisect import insort
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.regional.jobs import LATE, Jobs
from goldenhour.solvers.baselines.regional.region import ParallelMachines, routes_of
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact_limits import is_region

Fit: TypeAlias = Callable[[list[tuple[int, int]]], tuple[int, int]]
"""Picks one of the (load, ambulance) pairs that would be on time."""
LEAST_LOADED: Fit = min
MOST_LOADED: Fit = max

_JOBS_BETWEEN_CHECKS = 32


class Accepted:
    """The casualties accepted so far, and the beds that they take."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._ranked: list[tuple[float, int]] = []
        self._by_colour: Counter[int] = Counter()

    def add(self, casualty: int) -> None:
        insort(self._ranked, self._jobs.dispensability(casualty))
        self._by_colour[self._jobs.colour[casualty]] += 1

    def remove(self, casualty: int) -> None:
        self._ranked.remove(self._jobs.dispensability(casualty))
        self._by_colour[self._jobs.colour[casualty]] -= 1

    def has_bed(self, casualty: int) -> bool:
        return len(self._ranked) < self._jobs.beds and not self._ward_is_full(casualty)

    def victims(self, newcomer: int) -> Iterator[int]:
        """Yield those whose place and bed the newcomer deserves more, most dispensable first."""
        jobs, worth = self._jobs, self._jobs.worth[newcomer]
        own_ward_only, has_bed = self._ward_is_full(newcomer), self.has_bed(newcomer)
        rank = jobs.dispensability(newcomer)[0]
        for other_rank, other in reversed(self._ranked):
            # While beds last, time is what is scarce. After that, a bed goes to more weight.
            if has_bed and other_rank <= rank:
                return
            deserved = (jobs.worth[other], rank) < (worth, other_rank)
            if deserved and (not own_ward_only or jobs.colour[other] == jobs.colour[newcomer]):
                yield other

    def _ward_is_full(self, casualty: int) -> bool:
        colour = self._jobs.colour[casualty]
        return self._by_colour[colour] >= self._jobs.colour_beds[colour]


class ListSchedule:
    """A queue of casualties for each ambulance, all of them on time."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self.queues: list[list[int]] = [[] for _ in jobs.fleet]
        self.driver: dict[int, int] = {}
        self._back_at: list[int | None] = [None for _ in jobs.fleet]

    def load(self, ambulance: int) -> int:
        return self._back_at[ambulance] or self.jobs.available_at[ambulance]

    def append(self, casualty: int, fit: Fit) -> bool:
        """Put a casualty last in a queue where they are on time, if there is one."""
        jobs, back_at = self.jobs, self._back_at
        choices = [
            (self.load(ambulance), ambulance)
            for ambulance in jobs.ambulances_for(casualty)
            if jobs.done_after(ambulance, back_at[ambulance], casualty) != LATE
        ]
        if not choices:
            return False
        _, ambulance = fit(choices)
        back_at[ambulance] = jobs.done_after(ambulance, back_at[ambulance], casualty)
        self.queues[ambulance].append(casualty)
        self.driver[casualty] = ambulance
        return True

    def replace(self, victim: int, casualty: int, fit: Fit) -> bool:
        """Give up the victim and append the casualty, or do neither."""
        ambulance = self.driver[victim]
        queue = self.queues[ambulance]
        if not self.assign({ambulance: [other for other in queue if other != victim]}):
            return False
        if self.append(casualty, fit):
            del self.driver[victim]
            return True
        self.assign({ambulance: queue})
        return False

    def assign(self, queues: dict[int, list[int]]) -> bool:
        """Give ambulances new queues, unless somebody in them would be late."""
        ends = [self.jobs.finish(ambulance, queue) for ambulance, queue in queues.items()]
        if LATE in ends:
            return False
        for (ambulance, queue), end in zip(queues.items(), ends, strict=True):
            self.queues[ambulance], self._back_at[ambulance] = queue, end
            self.driver.update(dict.fromkeys(queue, ambulance))
        return True

    def routes(self) -> Routes:
        return routes_of(self.queues)


def displace(schedule: ListSchedule, accepted: Accepted, newcomer: int, fit: Fit) -> None:
    """Give up the most dispensable casualty who makes room for the newcomer, if any does."""
    for victim in accepted.victims(newcomer):
        if schedule.replace(victim, newcomer, fit):
            accepted.remove(victim)
            accepted.add(newcomer)
            return


def schedule_list(
    problem: Problem, control: Control, order: Callable[[Jobs], Iterable[int]], fit: Fit
) -> Findings:
    """Take a region's casualties in order. One who does not fit may displace one other."""
    if not is_region(problem):
        return
    region = ParallelMachines(problem)
    jobs = Jobs(region)
    schedule, accepted = ListSchedule(jobs), Accepted(jobs)
    for count, casualty in enumerate(order(jobs), 1):
        if count % _JOBS_BETWEEN_CHECKS == 0 and control.should_stop():
            break
        if accepted.has_bed(casualty) and schedule.append(casualty, fit):
            accepted.add(casualty)
        else:
            displace(schedule, accepted, casualty, fit)
    yield schedule.routes()
    yield region.bound()
