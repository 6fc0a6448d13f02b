"""The best that can still come of a partial plan."""

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.solvers.bounds.fastest import with_fastest_fleet
from goldenhour.solvers.exact.dynamic.labels import CLOCK, FIRST_LAST, PENALTY, LabelBatch, members
from goldenhour.solvers.exact.dynamic.transitions import Transitions
from goldenhour.solvers.exact.dynamic.workload import Workload
from goldenhour.solvers.exact.shortcuts import first_casualty_origin, shortest_legs
from goldenhour.travel import NO_ROAD


class CompletionBound:
    def __init__(self, transitions: Transitions) -> None:
        problem, people = with_fastest_fleet(transitions.problem), transitions.problem.casualties
        self._problem, self._groups = problem, transitions.groups
        self._workload = Workload(problem, transitions.wards)
        self.learn(transitions.empty_plan(), 1)
        self._pins = int((1 << np.flatnonzero(people.pinned)).sum()) * transitions.terms.pins

        legs = shortest_legs(problem)
        admits = problem.admits(np.arange(problem.casualty_count))
        to_bed = np.where(admits, legs.carry + problem.hospitals.handover, NO_ROAD)
        to_bed = to_bed.min(axis=1, initial=NO_ROAD) + people.handover
        self._care = people.on_scene + to_bed * people.transport
        self._reach = legs.reach.astype(float)
        # However near the ambulance has come, it sets off on its last leg after the report.
        last_leg = problem.legs.reach.min(axis=1)
        self._not_before = (people.reported_at + last_leg).astype(float)
        self._latest = np.minimum(people.reach_hard, np.inf)
        if problem.objective.on_time_only:
            self._latest = np.where(problem.at_stake, people.deadline - self._care, -1.0)
        self._latest[self._care >= NO_ROAD] = -1

        self._unable = np.where(problem.ambulances.serves.T[people.crew], 0.0, NO_ROAD)
        starts = slice(problem.hospital_count, first_casualty_origin(problem))
        direct = self._reach[:, starts] + problem.ambulances.available_at + self._unable
        fleet = range(problem.ambulance_count)
        self._by_later = np.column_stack(
            [direct[:, a + 1 :].min(1, initial=NO_ROAD) for a in fleet]
        )

    def learn(self, empty: LabelBatch, samples: int) -> None:
        """Sharpen the completion bound for labels like these, which have nobody aboard."""
        if self._problem.objective.last_completion and empty.size:
            for row in np.unique(np.linspace(0, empty.size - 1, samples, dtype=np.int64)).tolist():
                self._workload.learn(empty, row)

    def gain(self, pins_kept: Ints, served: Ints) -> Ints:
        if self._problem.objective.on_time_only:
            return pins_kept
        return pins_kept * (self._problem.casualty_count + 1) + served

    def as_they_are(self, labels: LabelBatch) -> LabelBatch:
        """Rate labels with nobody aboard as finished plans."""
        gain = self.gain(_count(labels.served & self._pins), _count(labels.served))
        return labels._replace(gain=gain, cost=labels.spent[PENALTY:].sum(axis=0))

    def at_best(self, labels: LabelBatch, origin: int) -> LabelBatch:
        """Rate labels, all at this origin, by what no completion can beat."""
        people, count = self._problem.casualties, self._problem.casualty_count
        reached = self._unable.take(labels.ambulance, axis=1)
        reached += labels.spent[CLOCK]
        reached += self._reach[:, origin, None]
        np.minimum(reached, self._by_later.take(labels.ambulance, axis=1), out=reached)
        np.maximum(reached, self._not_before[:, None], out=reached)
        possible = ~members(labels.served, count) & (reached <= self._latest[:, None])

        served, more = _count(labels.served), possible.sum(axis=0)
        passed_over = np.maximum(0, served + more - self._workload.most_served)
        pins = _count(labels.served & self._pins)
        if self._pins:
            pins += possible[people.pinned].sum(axis=0)
        gain = self.gain(pins, served + more - passed_over)
        if self._problem.objective.on_time_only:
            cost = labels.spent[PENALTY] - people.weight @ self._heaviest(possible, passed_over)
        else:
            cost = self._cost_of_waiting(labels, reached, possible & (passed_over == 0))
        if self._problem.objective.last_completion:
            work = self._workload.least(labels, origin, possible, more - passed_over)
            cost = np.maximum(cost, self._shared_out(labels, work))
        return labels._replace(gain=gain, cost=cost)

    def _cost_of_waiting(self, labels: LabelBatch, reached: Floats, certain: Bools) -> Floats:
        """As if each of those who are sure to be served were the very next."""
        people = self._problem.casualties
        cost: Floats = labels.spent[PENALTY].copy()
        if self._problem.objective.by_colour:
            overdue = np.maximum(0, reached - people.reach_soft[:, None])
            cost += people.late_cost @ (overdue * certain)
        reached += self._care[:, None]
        reached *= certain
        for last, weights in zip(labels.spent[FIRST_LAST:], self._groups, strict=True):
            cost += np.maximum(last, reached[weights > 0].max(axis=0) * weights.max())
        return cost

    def _shared_out(self, labels: LabelBatch, work: Floats) -> Floats:
        """When the work would end if the ambulances that are left could split it at will."""
        available_at, end = self._problem.ambulances.available_at, np.zeros(labels.size)
        for ambulance in np.flatnonzero(np.bincount(labels.ambulance)):
            rows = np.flatnonzero(labels.ambulance == ambulance)
            ready = np.cumsum([0, *np.sort(available_at[ambulance + 1 :])])[:, None]
            helpers = np.arange(len(ready))[:, None]
            with_this = (work[rows] + labels.spent[CLOCK, rows] + ready) / (helpers + 1)
            without = (work[rows] + ready[1:]) / helpers[1:]
            end[rows] = np.vstack([with_this, without]).min(axis=0)
        return np.where(work >= 1, end, 0)

    def _heaviest(self, possible: Bools, passed_over: Ints) -> Bools:
        """Return the possible without so many of the lightest."""
        if not passed_over.any():
            return possible
        kept, left = possible.copy(), passed_over.copy()
        for casualty in np.argsort(self._problem.casualties.weight, kind="stable"):
            kept[casualty] &= left <= 0
            left -= possible[casualty]
        return kept


def _count(sets: Ints) -> Ints:
    return np.bitwise_count(sets).astype(np.int64)
