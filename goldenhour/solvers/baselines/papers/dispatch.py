"""A plan under `saved` that grows a trip at a time, and never takes a trip back."""

from collections.abc import Sequence

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core import Problem, Routes
from goldenhour.travel import NO_ROAD


class GreedyDispatch:
    """Where and when each ambulance is next free, who still waits, and which beds are left."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.origin = problem.hospital_count + np.arange(problem.ambulance_count)
        """A column of `legs.reach`."""
        self.free_at = problem.ambulances.available_at.copy()
        self.waiting = problem.at_stake.copy()
        self.beds = problem.hospitals.beds.copy()
        self.colour_beds = problem.hospitals.colour_beds.copy()
        self._stops: list[list[int]] = [[] for _ in range(problem.ambulance_count)]

    def routes(self) -> Routes:
        return Routes.from_lists(self._stops)

    def origin_at(self, casualty: int) -> int:
        return self.problem.hospital_count + self.problem.ambulance_count + casualty

    def ready_to_leave(self, casualties: Ints, ambulances: Ints) -> Ints:
        """Return [casualty, ambulance]: when work on scene would end, if it went there next.

        NO_ROAD or more means never.
        """
        people, rows = self.problem.casualties, casualties[:, None]
        set_off = np.maximum(self.free_at[ambulances], people.reported_at[rows])
        drive = self.problem.legs.reach[rows, self.origin[ambulances]]
        able = self.problem.ambulances.serves[ambulances, people.crew[rows]]
        return np.where(able, set_off + drive + people.on_scene[rows], NO_ROAD)

    def has_bed(self, casualties: Ints) -> Bools:
        """Return [casualty, hospital]: it offers their care and still has a bed for them."""
        people = self.problem.casualties
        offers: Bools = self.problem.hospitals.offers.T[people.care[casualties]]
        has_bed: Bools = self.colour_beds.T[people.colour[casualties]] > 0
        return offers & has_bed & (self.beds > 0)

    def seconds_to_bed(self, casualties: Ints) -> Ints:
        """Return [casualty, hospital]: from the scene to the end of the handover, or NO_ROAD."""
        problem = self.problem
        handover = problem.hospitals.handover + problem.casualties.handover[casualties, None]
        seconds = problem.legs.carry[casualties] + handover
        return np.where(self.has_bed(casualties), seconds, NO_ROAD)

    def send(self, ambulance: int, stops: Sequence[int]) -> None:
        """Add stops to an ambulance's route. They must keep the rules, and leave it empty."""
        people, legs = self.problem.casualties, self.problem.legs
        clock, origin = int(self.free_at[ambulance]), int(self.origin[ambulance])
        aboard: list[int] = []
        for stop in stops:
            if stop >= 0:
                clock = max(clock, int(people.reported_at[stop]))
                clock += int(legs.reach[stop, origin] + people.on_scene[stop])
                origin, self.waiting[stop] = self.origin_at(stop), False
                if people.transport[stop]:
                    aboard.append(stop)
            else:
                origin = ~stop
                clock += int(legs.carry[aboard[-1], origin] + self._admit(aboard, origin))
                aboard = []
        self.free_at[ambulance], self.origin[ambulance] = clock, origin
        self._stops[ambulance] += stops

    def _admit(self, patients: list[int], hospital: int) -> int:
        """Take their beds, and return the seconds that the handover lasts."""
        people = self.problem.casualties
        self.beds[hospital] -= len(patients)
        np.subtract.at(self.colour_beds[hospital], people.colour[patients], 1)
        return int(self.problem.hospitals.handover[hospital] + people.handover[patients].sum())


def remaining_time(problem: Problem) -> Ints:
    """Return each casualty's deadline less the time to dig them out: the paper's urgency."""
    return (problem.casualties.deadline - problem.casualties.on_scene).clip(min=1)
