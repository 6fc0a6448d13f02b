"""The compact model of a region: a Boolean for each casualty and ambulance, and no times.

An ambulance does best to go by deadline, so a prefix sum for each deadline decides who is on time.
Only one that starts away from the hospital also chooses whom it fetches first.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExprT, SatParameters

from goldenhour.core import Problem, Routes
from goldenhour.solvers.baselines.regional.region import ParallelMachines, routes_of
from goldenhour.solvers.bounds.pooled import fleet_seconds
from goldenhour.solvers.bounds.weights import whole_scale
from goldenhour.solvers.exact.sat.model import Goal, Model, total
from goldenhour.solvers.exact.terms import Terms
from goldenhour.travel import NO_ROAD

_TERMS_IN_A_ROW = 128


class RegionModel(Model):
    def __init__(self, problem: Problem, terms: Terms) -> None:
        super().__init__(problem, terms)
        region = self._region = ParallelMachines(problem)
        self._deadline = problem.casualties.deadline
        fleet = range(problem.ambulance_count)
        self._first = [self._first_trips(ambulance) for ambulance in fleet]
        self._later = [
            {c: self.cp.new_bool_var("") for c in region.jobs.tolist() if region.savable[c, unit]}
            for unit in fleet
        ]
        for casualty in range(problem.casualty_count):
            self.cp.add_at_most_one(self._trips_for(casualty))
        for ambulance in fleet:
            self._keep_deadlines(ambulance)
        if len(fleet) > 1:
            self._pool_the_fleet()
        self.limit_beds()

    def counted(self, casualty: int) -> LinearExprT:
        on_time = self._region.first_done[casualty] <= self._deadline[casualty]
        first = (trips for trips, kept in zip(self._first, on_time, strict=True) if kept)
        return total(trips[casualty] for trips in chain(first, self._later) if casualty in trips)

    def admitted(self, casualty: int, hospital: int) -> LinearExprT:
        return total(self._trips_for(casualty))

    def value(self) -> Goal:
        goal, weights = self.weight_saved(), self.problem.casualties.weight
        # Weights that were rounded up may add up to more than the region's bound.
        if (whole_scale(weights) or math.inf) <= round(1 / goal.unit):
            self.cp.add(goal.expression <= round(self._region.bound().value / goal.unit))
        return goal

    def tune(self, parameters: SatParameters) -> None:
        # Simplifying the model takes longer than searching it.
        parameters.cp_model_presolve = False
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        parameters.linearization_level = 2

    def choices(self) -> Iterable[IntVar]:
        return chain.from_iterable(trips.values() for trips in (*self._first, *self._later))

    def chosen(self, routes: Routes) -> Iterator[IntVar]:
        for first, later, stops in zip(self._first, self._later, routes.to_lists(), strict=True):
            for position, casualty in enumerate(stops[::2]):
                yield first[casualty] if first and not position else later[casualty]

    def routes(self, values: Sequence[int]) -> Routes:
        return routes_of(
            [
                [c for c, trip in chain(first.items(), later.items()) if values[trip.index]]
                for first, later in zip(self._first, self._later, strict=True)
            ]
        )

    def _trips_for(self, casualty: int) -> list[IntVar]:
        return [trips[casualty] for trips in (*self._first, *self._later) if casualty in trips]

    def _first_trips(self, ambulance: int) -> dict[int, IntVar]:
        if not self._region.away[ambulance]:
            return {}
        done = self._region.first_done[:, ambulance]
        useful = self.problem.at_stake & (done <= self._deadline)
        possible = done < NO_ROAD if self.terms.stones else useful
        return {c: self.cp.new_bool_var("") for c in np.flatnonzero(possible).tolist()}

    def _keep_deadlines(self, ambulance: int) -> None:
        region, first, later = self._region, self._first[ambulance], self._later[ambulance]
        backs = [int(self.problem.ambulances.available_at[ambulance])]
        back: LinearExprT = backs[0]
        if region.away[ambulance]:
            backs = region.first_done[list(first), ambulance].tolist()
            back = total(done * trip for done, trip in zip(backs, first.values(), strict=True))
            started = self.cp.new_bool_var("")
            self.cp.add_exactly_one([~started, *first.values()])
            self.cp.add_bool_and([~trip for trip in later.values()]).only_enforce_if(~started)
        latest_back = max(backs, default=0)
        load = _Load(self.cp, back, latest_back)
        for casualty, trip in later.items():
            deadline = int(self._deadline[casualty])
            load.add(int(region.trip[casualty]), trip)
            if load.most > deadline:
                on_time = self.cp.add(load.seconds() <= deadline)
                if latest_back > deadline:
                    on_time.only_enforce_if(trip)

    def _pool_the_fleet(self) -> None:
        """Add the rows of the region's bound, which no sum of the ambulances' own rows implies."""
        region, load = self._region, _Load(self.cp, 0, 0)
        capacity = fleet_seconds(self._deadline[region.jobs], region.ready)
        for casualty, limit in zip(region.jobs.tolist(), capacity.tolist(), strict=True):
            saved = self.cp.new_bool_var("")
            self.cp.add(saved == self.counted(casualty))
            load.add(int(region.work[casualty]), saved)
            if load.most > limit:
                self.cp.add(load.seconds() <= limit)


class _Load:
    """A growing sum of trips. Subtotals keep the model linear in their number."""

    def __init__(self, cp: CpModel, start: LinearExprT, most: int) -> None:
        self._cp = cp
        self._terms = [start]
        self.most = most

    def add(self, seconds: int, taken: IntVar) -> None:
        if len(self._terms) > _TERMS_IN_A_ROW:
            subtotal = self._cp.new_int_var(0, self.most, "")
            self._cp.add(subtotal == self.seconds())
            self._terms = [subtotal]
        self._terms.append(seconds * taken)
        self.most += seconds

    def seconds(self) -> LinearExprT:
        return total(self._terms)
