"""One or two ambulances at a region's hospital: a dynamic programme over their loads.

Casualties are taken by deadline. A state is the weight saved so far and the second at which each
ambulance is free. Only those are kept from which the fleet, as one machine, could reach a target.
"""

import math
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Bound, Problem, Routes, score
from goldenhour.core.columns import NOBODY
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.regional.region import ParallelMachines, routes_of
from goldenhour.solvers.bounds.pooled import fleet_seconds
from goldenhour.solvers.bounds.weights import whole_scale
from goldenhour.solvers.exact.dynamic.effort import SpentError, WorkCounter
from goldenhour.travel import NO_ROAD

_PAIR = 2
_ANY_LOAD = _PAIR * NO_ROAD
# About 100 MB each.
_MOST_STATES_AT_ONCE = 200_000
_MOST_STATES_IN_ALL = 20_000_000


class _States(NamedTuple):
    worth: Ints
    free_at: Ints
    """[ambulance, state]"""
    parent: Ints
    driver: Ints
    """Who fetched the last casualty, or NOBODY."""

    def take(self, rows: Ints) -> "_States":
        return _States._make(column.take(rows, axis=-1) for column in self)


def search(problem: Problem, start: Routes, effort: WorkCounter) -> Findings:
    """Aim at the bound, and ever further below it. A target that is missed lowers the bound."""
    region = ParallelMachines(problem)
    bound = region.bound()
    yield bound
    if bound.is_met_by(score(problem, start)):
        return
    loads = _Loads(region)
    most, known = (
        round(value / loads.unit) for value in (bound.value, score(problem, start).value)
    )
    leeway = 0
    while most > known:
        target = max(known + 1, most - leeway)
        if queues := loads.best_from(target, effort):
            found = routes_of(queues)
            yield found
            yield Bound(score(problem, found).value)
            return
        most, leeway = target - 1, 2 * leeway + 1
        yield Bound(round(most * loads.unit, 6))


class _Loads:
    def __init__(self, region: ParallelMachines) -> None:
        problem, jobs = region.problem, region.jobs
        weights = problem.casualties.weight[jobs]
        scale = whole_scale(weights) or 1
        scaled = np.rint(weights * scale).astype(np.int64)
        step = math.gcd(*scaled.tolist())
        self.unit = step / scale
        self._jobs, self._worth, self._trip = jobs, scaled // step, region.trip[jobs]
        self._deadline, self._able = problem.casualties.deadline[jobs], region.savable[jobs]
        self._beds = int(problem.hospitals.beds[0])
        self._fleet = problem.ambulance_count
        self._ready = np.resize(problem.ambulances.available_at, _PAIR)
        allowed = region.allowed[jobs]
        self._alike = self._fleet == _PAIR and bool((allowed[:, 0] == allowed[:, 1]).all())
        if self._alike:
            self._able = allowed
        self._room = self._room_table(problem.ambulances.available_at)

    def best_from(self, target: int, effort: WorkCounter) -> list[list[int]] | None:
        """Return the best queues, or None if they are worth less than the target."""
        nothing = np.zeros(1, np.int64)
        states, history = _States(nothing, self._ready[:, None], nothing, nothing), []
        before = effort.states
        for job in range(len(self._jobs)):
            states = self._extend(states, job)
            work = states.free_at.sum(axis=0) - self._ready.sum()
            room = self._room[job + 1, np.maximum(0, target - states.worth)]
            states = _undominated(states.take(np.flatnonzero(work <= room)))
            if not len(states.worth):
                return None
            history.append((states.parent.astype(np.int32), states.driver.astype(np.int8)))
            effort.spend(len(states.worth))
            in_all = effort.states - before
            if len(states.worth) > _MOST_STATES_AT_ONCE or in_all > _MOST_STATES_IN_ALL:
                raise SpentError
        state, drivers = int(states.worth.argmax()), []
        for parent, driver in reversed(history):
            drivers.append(int(driver[state]))
            state = parent[state]
        return self._queues(drivers[::-1])

    def _room_table(self, ready: Ints) -> Ints:
        """[job, worth]: the most work already done with which that much more can still be saved."""
        room = np.full((len(self._jobs) + 1, self._worth.sum() + 1), -1, np.int64)
        room[:, 0] = _ANY_LOAD
        capacity, worths = fleet_seconds(self._deadline, ready), np.arange(room.shape[1])
        for job in reversed(range(len(self._jobs))):
            rest = room[job + 1, np.maximum(0, worths - self._worth[job])]
            room[job] = np.maximum(room[job + 1], np.minimum(rest, capacity[job]) - self._trip[job])
        return room

    def _extend(self, states: _States, job: int) -> _States:
        everyone = np.arange(len(states.worth))
        parts = [states._replace(parent=everyone, driver=np.full_like(everyone, NOBODY))]
        for ambulance in np.flatnonzero(self._able[job]):
            on_time = states.free_at[ambulance] + self._trip[job] <= self._deadline[job]
            part = parts[0].take(np.flatnonzero(on_time))
            part.free_at[ambulance] += self._trip[job]
            part.worth[:] += self._worth[job]
            part.driver[:] = ambulance
            parts.append(part)
        joined = _States._make(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        if not self._alike:
            return joined
        # Which of two like ambulances is the freer makes no difference.
        ordered = np.stack([np.minimum(*joined.free_at), np.maximum(*joined.free_at)])
        return joined._replace(free_at=ordered)

    def _queues(self, drivers: list[int]) -> list[list[int]]:
        """Replay the choices. Where beds are short, all weigh the same, and the first are kept."""
        queues: list[list[int]] = [[] for _ in range(self._fleet)]
        free_at, places = self._ready.tolist(), list(range(self._fleet))
        for casualty, trip, driver in zip(self._jobs.tolist(), self._trip, drivers, strict=True):
            if driver != NOBODY and sum(map(len, queues)) < self._beds:
                queues[places[driver]].append(casualty)
                free_at[places[driver]] += trip
            if self._alike:
                places.sort(key=free_at.__getitem__)
        return queues


def _undominated(states: _States) -> _States:
    """Among states of the same worth, keep those that no other matches on both loads."""
    first, second = states.free_at
    order = np.lexsort((first * _ANY_LOAD + second, states.worth))
    # The offset makes a running minimum start afresh with each worth.
    falling = second[order] - states.worth[order] * _ANY_LOAD
    kept = np.ones(len(order), np.bool_)
    kept[1:] = falling[1:] < np.minimum.accumulate(falling)[:-1]
    return states.take(order[kept])
