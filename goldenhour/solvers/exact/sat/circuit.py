"""The general model: one circuit through every ambulance's start and the casualties served.

Two casualties are joined by several arcs: one for each hospital that the ambulance may call at in
between, and one for going straight on. Times may be later than the rules', which never pays.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import Domain, IntVar, LinearExprT, LiteralT, SatParameters

from goldenhour.core import Problem, Routes
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.exact.sat.model import Goal, Model, total
from goldenhour.solvers.exact.sat.survival import expected_survivors
from goldenhour.solvers.exact.sat.visits import VisitVariables, horizon_of, latest_done, triage_cost
from goldenhour.solvers.exact.shortcuts import first_casualty_origin
from goldenhour.solvers.exact.terms import Terms
from goldenhour.travel import NO_ROAD


class _Arc(NamedTuple):
    """The nodes are the casualties, and after them the ambulances' starts."""

    tail: int
    hospital: int
    """Where the ambulance unloads on the way, or NOBODY."""
    head: int


class Circuit(Model):
    def __init__(self, problem: Problem, terms: Terms) -> None:
        super().__init__(problem, terms)
        self._horizon = horizon_of(problem)
        self._visits = [
            VisitVariables(self, casualty, self._horizon)
            for casualty in range(problem.casualty_count)
        ]
        self._arcs: dict[_Arc, IntVar] = {}
        self._busy: list[LinearExprT] = []
        self._driver = [self._driver_of(visit) for visit in self._visits]
        self._add_starts_and_ends()
        for tail, head in product(self._visits, repeat=2):
            if tail is not head:
                self._add_successions(tail, head)
        self._close_circuit()
        self.limit_beds()

    def counted(self, casualty: int) -> LinearExprT:
        return self._visits[casualty].counted

    def admitted(self, casualty: int, hospital: int) -> LinearExprT:
        return self._visits[casualty].admitted.get(hospital, 0)

    def value(self) -> Goal:
        if self.problem.objective.on_time_only:
            return self.weight_saved()
        if self.problem.objective.maximises:
            return expected_survivors(self, self._visits, self._horizon)
        if self.problem.objective.by_colour:
            return triage_cost(self, self._visits, self._horizon)
        makespan = latest_done(self, self._visits, self._horizon)
        self.cp.add(self.problem.ambulance_count * makespan >= total(self._busy))
        return Goal(-makespan, -1 / 60)

    def tune(self, parameters: SatParameters) -> None:
        parameters.linearization_level = 0

    def choices(self) -> Iterable[IntVar]:
        return self._arcs.values()

    def chosen(self, routes: Routes) -> Iterator[IntVar]:
        for ambulance, stops in enumerate(routes.to_lists()):
            tail, hospital = self._start(ambulance), NOBODY
            for stop in (*stops, self._start(ambulance + 1)):
                if stop < 0:
                    hospital = ~stop
                else:
                    yield self._arcs[_Arc(tail, hospital, stop)]
                    tail, hospital = stop, NOBODY

    def routes(self, values: Sequence[int]) -> Routes:
        leaving = {arc.tail: arc for arc, taken in self._arcs.items() if values[taken.index]}
        routes: list[list[int]] = []
        for ambulance in range(self.problem.ambulance_count):
            routes.append([])
            arc = leaving[self._start(ambulance)]
            while arc.head < len(self._visits):
                arc = leaving[arc.head]
                routes[-1] += [arc.tail] if arc.hospital == NOBODY else [arc.tail, ~arc.hospital]
        return Routes.from_lists(routes)

    def _start(self, ambulance: int) -> int:
        return len(self._visits) + ambulance % self.problem.ambulance_count

    def _driver_of(self, visit: VisitVariables) -> IntVar:
        fleet = self.problem.ambulances
        able = np.flatnonzero(fleet.serves[:, self.problem.casualties.crew[visit.casualty]])
        driver = self.cp.new_int_var_from_domain(Domain.from_values(able.tolist() or [0]), "")
        if not len(able):
            self.cp.add(visit.served == 0)
        seats = np.minimum(fleet.seats, len(self._visits)).tolist()
        self.cp.add_element(driver, seats, visit.seats)
        if self.problem.shifts and not self.problem.aboard[visit.casualty]:
            shift_ends = self.cp.new_int_var(0, self._horizon, "")
            ends = np.minimum(fleet.available_until, self._horizon).tolist()
            self.cp.add_element(driver, ends, shift_ends)
            self.cp.add(visit.done <= shift_ends).only_enforce_if(visit.served)
        return driver

    def _add_starts_and_ends(self) -> None:
        for ambulance, free_at in enumerate(self.problem.ambulances.available_at.tolist()):
            start, end = self._start(ambulance), self._start(ambulance + 1)
            self._add_arc(_Arc(start, NOBODY, end))
            for visit in self._visits:
                drives = self._driver[visit.casualty] == ambulance
                origin = self.problem.hospital_count + ambulance
                first = self._fetch(_Arc(start, NOBODY, visit.casualty), origin, free_at)
                if first is not None:
                    self._busy.append(free_at * first)
                    self.cp.add(drives).only_enforce_if(first)
                for hospital in visit.ends:
                    last = self._add_arc(_Arc(visit.casualty, hospital, end))
                    self.cp.add(drives).only_enforce_if(last)

    def _add_successions(self, tail: VisitVariables, head: VisitVariables) -> None:
        scene = first_casualty_origin(self.problem) + tail.casualty
        arcs = [
            self._fetch(
                _Arc(tail.casualty, site, head.casualty),
                scene if site == NOBODY else site,
                tail.done,
            )
            for site in tail.ends
        ]
        if self.problem.ambulances.seats.max() > 1 and tail.admitted.keys() & head.admitted.keys():
            arcs.append(self._fetch(_Arc(tail.casualty, NOBODY, head.casualty), scene, tail.leave))
            if arcs[-1] is not None:
                head.rides_with(tail, arcs[-1])
        same_driver = self._driver[tail.casualty] == self._driver[head.casualty]
        for taken in arcs:
            if taken is not None:
                self.cp.add(same_driver).only_enforce_if(taken)

    def _fetch(self, arc: _Arc, origin: int, free_at: LinearExprT) -> IntVar | None:
        """Add an arc on which the ambulance sets off from `origin`, unless there is no road."""
        drive = int(self.problem.legs.reach[arc.head, origin])
        if drive >= NO_ROAD:
            return None
        taken, visit = self._add_arc(arc), self._visits[arc.head]
        self.cp.add(visit.reached >= free_at + drive).only_enforce_if(taken)
        if reported_at := int(self.problem.casualties.reported_at[arc.head]):
            self.cp.add(visit.reached >= reported_at + drive).only_enforce_if(taken)
        self._busy.append((drive + visit.care_seconds) * taken)
        return taken

    def _add_arc(self, arc: _Arc) -> IntVar:
        taken = self._arcs[arc] = self.cp.new_bool_var("")
        if arc.hospital != NOBODY:
            visit = self._visits[arc.tail]
            visit.unloads_at(arc.hospital, taken)
            self._busy.append(visit.onward[arc.hospital] * taken)
        return taken

    def _close_circuit(self) -> None:
        arcs: list[tuple[int, int, LiteralT]] = [
            (arc.tail, arc.head, taken) for arc, taken in self._arcs.items()
        ]
        arcs += [(visit.casualty, visit.casualty, ~visit.served) for visit in self._visits]
        self.cp.add_circuit(arcs)
