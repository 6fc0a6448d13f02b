"""The rules, applied to many partial plans at once."""

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core import Problem
from goldenhour.core.columns import GREEN, NOBODY, RED, YELLOW
from goldenhour.core.problem import at_speed
from goldenhour.solvers.exact.beds import scarce_wards
from goldenhour.solvers.exact.dynamic.labels import CLOCK, FIRST_LAST, PENALTY, LabelBatch, members
from goldenhour.solvers.exact.shortcuts import first_casualty_origin
from goldenhour.solvers.exact.terms import Terms
from goldenhour.travel import NO_ROAD


class Transitions:
    """Costs are seconds, weighted under `triage`. Under `saved` they are minus the weight."""

    def __init__(self, problem: Problem, terms: Terms) -> None:
        self.problem = problem
        self.terms = terms
        self.wards = scarce_wards(problem)
        self.groups = _groups(problem)
        self._admits = problem.admits(np.arange(problem.casualty_count))
        self._saving = problem.objective.on_time_only
        self.wanted = problem.at_stake | terms.stones
        self._seats = problem.casualties.seats * problem.casualties.transport
        self._reach, self._carry = _legs_of_each(problem)

    def empty_plan(self) -> LabelBatch:
        zeros = np.zeros(1, np.int64)
        nothing = LabelBatch(
            served=zeros,
            aboard=zeros,
            ambulance=zeros,
            origin=zeros,
            beds=np.array([ward.beds for ward in self.wards], np.int8).reshape(-1, 1),
            spent=np.zeros((FIRST_LAST + len(self.groups), 1)),
            step=np.array([NOBODY]),
            gain=zeros,
            cost=np.zeros(1),
        )
        return self.begin(nothing, 0)

    def begin(self, labels: LabelBatch, ambulance: int) -> LabelBatch:
        """Leave the ambulances so far as they are, and plan another."""
        spent = labels.spent.copy()
        spent[CLOCK] = self.problem.ambulances.available_at[ambulance]
        return labels._replace(
            ambulance=np.full(labels.size, ambulance),
            origin=np.full(labels.size, self.problem.hospital_count + ambulance),
            spent=spent,
        )

    def visit(self, labels: LabelBatch, casualty: int) -> LabelBatch:
        """Fetch or treat a casualty. Every label must have a seat free."""
        problem, people, bit = self.problem, self.problem.casualties, 1 << casualty
        drive = self._reach[labels.ambulance, casualty, labels.origin]
        reached = np.maximum(labels.spent[CLOCK], people.reported_at[casualty]) + drive
        able = problem.ambulances.serves[:, people.crew[casualty]][labels.ambulance]
        able &= (labels.served & bit == 0) & (drive < NO_ROAD)
        able &= reached <= people.reach_hard[casualty]
        if not people.transport[casualty]:
            able &= labels.aboard == 0
        elif self._seats.max() > 1:
            taken = self._seats @ members(labels.aboard, problem.casualty_count)
            able &= taken + self._seats[casualty] <= problem.ambulances.seats[labels.ambulance]
        labels, reached = labels.where(able), reached[able]

        labels.served[:] |= bit
        labels.aboard[:] |= bit
        labels.origin[:] = first_casualty_origin(problem) + casualty
        labels.spent[CLOCK] = reached + people.on_scene[casualty]
        if self._saving:
            labels.spent[PENALTY] -= people.weight[casualty]
        else:
            overdue = np.maximum(0, reached - people.reach_soft[casualty])
            labels.spent[PENALTY] += overdue * people.late_cost[casualty]
        if people.transport[casualty]:
            return labels
        return self._complete(labels, members(labels.aboard, problem.casualty_count))

    def deliver(self, labels: LabelBatch, hospital: int) -> LabelBatch:
        """Unload at a hospital. Every label must have somebody aboard."""
        problem = self.problem
        refused = (1 << np.flatnonzero(~self._admits[:, hospital])).sum()
        last = labels.origin - first_casualty_origin(problem)
        drive = self._carry[labels.ambulance, last, hospital]
        able = (labels.aboard & refused == 0) & (drive < NO_ROAD)
        beds = labels.beds.copy()
        for left, ward in zip(beds, self.wards, strict=True):
            if ward.hospital == hospital:
                left -= np.bitwise_count(labels.aboard & (1 << np.flatnonzero(ward.takes)).sum())
                able &= left >= 0
        labels = labels._replace(beds=beds).where(able)

        aboard = members(labels.aboard, problem.casualty_count)
        handovers = problem.casualties.handover.astype(float) @ aboard
        labels.spent[CLOCK] += drive[able] + problem.hospitals.handover[hospital] + handovers
        labels.origin[:] = hospital
        return self._complete(labels, aboard)

    def _complete(self, labels: LabelBatch, aboard: Bools) -> LabelBatch:
        """End, at each label's clock, the care of those aboard."""
        clock = labels.spent[CLOCK]
        for last, weights in zip(labels.spent[FIRST_LAST:], self.groups, strict=True):
            np.maximum(last, clock * weights.max() * aboard[weights > 0].any(axis=0), out=last)
        labels.aboard[:] = 0
        if self.problem.shifts:
            on_shift = clock <= self.problem.ambulances.available_until[labels.ambulance]
            able = on_shift | ~aboard[~self.problem.aboard].any(axis=0)
            labels, aboard, clock = labels.where(able), aboard[:, able], clock[able]
        if not self._saving:
            return labels
        late = aboard & (self.problem.casualties.deadline[:, None] < clock)
        if not self.terms.stones:
            return labels.where(~late.any(axis=0))
        labels.spent[PENALTY] += self.problem.casualties.weight @ late
        return labels


def _legs_of_each(problem: Problem) -> tuple[Ints, Ints]:
    """Return `Legs.reach` and `Legs.carry` by ambulance. A helicopter reaches only helipads."""
    fleet, driven = problem.ambulances, problem.legs
    flown = problem.legs_by(problem.flight) if problem.flight else driven
    flown = flown._replace(carry=np.where(problem.hospitals.helipad, flown.carry, NO_ROAD))
    flies, speed = fleet.flies[:, None, None], fleet.speed[:, None, None]
    return (
        at_speed(np.where(flies, flown.reach, driven.reach), speed),
        at_speed(np.where(flies, flown.carry, driven.carry), speed),
    )


def _groups(problem: Problem) -> Floats:
    """[group, casualty]: what a second of the group's last completion costs, for its members."""
    people = problem.casualties
    if problem.objective.last_completion:
        return np.ones((1, problem.casualty_count))
    by_colour: Floats = (people.colour == np.c_[[RED, YELLOW, GREEN]]) * people.colour_weight
    kept: Floats = by_colour[by_colour.any(axis=1)]
    return kept
