"""A problem as a general router can take it: optional stops, time windows and one matrix."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints, Table
from goldenhour.core import Problem, Routes
from goldenhour.core.columns import NOBODY

# Stands for "no limit", and is small enough for every router's sums. Over eleven days.
HORIZON = 1_000_000

Report: TypeAlias = Callable[[Routes], None]
"""Takes each better plan that a contestant finds."""


@dataclass(frozen=True)
class Model:
    """A job is a casualty and their hospital. All work is folded into the arcs that lead to it.

    With one seat a job is one stop, which ends with the handover. With several (`shared`) it is a
    pickup and a delivery. The locations are the jobs, the ambulances' starts, the hospitals if
    `shared`, and last a free end.
    """

    problem: Problem
    casualty: Ints
    hospital: Ints
    """NOBODY for those treated on scene."""
    shared: bool
    closing: int = HORIZON - 1
    """The second by which all care must have ended."""

    @classmethod
    def of(cls, problem: Problem, hospital: Ints) -> "Model":
        people = problem.casualties
        crewed = problem.ambulances.serves.any(axis=0)[people.crew]
        jobs = np.flatnonzero(
            problem.at_stake & crewed & ((hospital != NOBODY) | ~people.transport)
        )
        seats = (problem.ambulances.seats > 1).any()
        shared = problem.objective.on_time_only and bool(seats and people.transport[jobs].all())
        model = cls(problem, jobs, hospital[jobs], shared)
        possible = model.earliest <= model.latest
        return cls(problem, jobs[possible], hospital[jobs[possible]], shared)

    @property
    def size(self) -> int:
        return len(self.casualty)

    @property
    def end(self) -> int:
        hospitals = self.problem.hospital_count if self.shared else 0
        return self.size + self.problem.ambulance_count + hospitals

    def start(self, ambulance: int) -> int:
        return self.size + ambulance

    def destination(self, job: int) -> int:
        return self.size + self.problem.ambulance_count + int(self.hospital[job])

    def ready(self, job: int) -> int:
        """Return the earliest second at which a pickup can end."""
        people, casualty = self.problem.casualties, self.casualty[job]
        return int(people.reported_at[casualty] + people.on_scene[casualty])

    def handover(self, job: int) -> int:
        """Return the seconds that a delivery adds to the hospital's own."""
        return int(self.problem.casualties.handover[self.casualty[job]])

    @cached_property
    def work(self) -> Ints:
        """Seconds from reaching each casualty to the end of their care, with no detour."""
        problem, people = self.problem, self.problem.casualties
        carried = self.hospital != NOBODY
        patient, hospital = self.casualty[carried], self.hospital[carried]
        seconds = people.on_scene[self.casualty].copy()
        seconds[carried] += problem.legs.carry[patient, hospital] + people.handover[patient]
        seconds[carried] += problem.hospitals.handover[hospital]
        return seconds

    @cached_property
    def earliest(self) -> Ints:
        """With `latest`, the window in which each job's care ends."""
        return self.problem.casualties.reported_at[self.casualty] + self.work

    @cached_property
    def latest(self) -> Ints:
        people = self.problem.casualties
        if self.problem.objective.on_time_only:
            return np.minimum(people.deadline[self.casualty], self.closing)
        limit = np.minimum(people.reach_hard[self.casualty] + self.work, self.closing)
        return np.maximum(limit, self.earliest)

    @cached_property
    def worth(self) -> Floats:
        """Each job's weight, as a share of the greatest."""
        if not self.problem.objective.on_time_only:
            return np.ones(self.size)
        weights = self.problem.casualties.weight[self.casualty]
        return weights / weights.max()

    @cached_property
    def typical_trip(self) -> int:
        """The seconds of a round trip from a hospital."""
        approach = self.problem.legs.reach[self.casualty, self.hospital.clip(min=0)]
        return max(1, int(np.median(self.work + approach)))

    @cached_property
    def may_serve(self) -> Bools:
        """[ambulance, job]"""
        return self.problem.ambulances.serves[:, self.problem.casualties.crew[self.casualty]]

    def matrix(self) -> Table:
        """Return the seconds from each location to each, with the work on arrival."""
        problem, jobs, end = self.problem, self.size, self.end
        sites, fleet = problem.hospital_count, problem.ambulance_count
        scenes = sites + fleet + self.casualty
        leaves_from = np.where(self.shared | (self.hospital == NOBODY), scenes, self.hospital)
        origins = np.concatenate([leaves_from, sites + np.arange(fleet), np.arange(sites)])[:end]
        work = problem.casualties.on_scene[self.casualty] if self.shared else self.work
        rows = np.zeros(
            (sites + fleet + problem.chained * problem.casualty_count, end + 1), np.int32
        )
        rows[:, :jobs] = np.minimum(problem.legs.reach[self.casualty].T + work, HORIZON)
        seconds = rows[np.append(origins, 0)]
        if self.shared:
            places = [problem.casualties.place[self.casualty], problem.ambulances.place]
            places.append(problem.hospitals.place)
            drives = problem.travel.table_from(np.concatenate(places), problem.hospitals.place)
            seconds[:end, end - sites : end] = np.minimum(
                drives + problem.hospitals.handover, HORIZON
            )
        np.fill_diagonal(seconds, 0)
        return seconds

    def routes(self, tours: dict[int, list[int]]) -> Routes:
        """Read each ambulance's stops: a job's number or, if `shared`, `~job` for its delivery."""
        casualty, hospital = self.casualty.tolist(), self.hospital.tolist()
        routes: list[list[int]] = [[] for _ in range(self.problem.ambulance_count)]
        for ambulance, tour in tours.items():
            route = routes[ambulance]
            for stop in tour:
                if stop >= 0:
                    route.append(casualty[stop])
                    if not self.shared and hospital[stop] != NOBODY:
                        route.append(~hospital[stop])
                elif route[-1] >= 0:  # A delivery unloads everyone.
                    route.append(~hospital[~stop])
        return Routes.from_lists(routes)
