"""The compact model of `makespan` with single trips: who drives which legs, and no times.

Nobody waits, so a route lasts as long as its legs together, in whatever order. Legs make a route
if no hospital is left more often than it is entered and all hang together (Euler).
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExprT, SatParameters

from goldenhour.core import Problem, Routes
from goldenhour.solvers.exact.sat.model import Goal, Model, total
from goldenhour.solvers.exact.terms import Terms
from goldenhour.travel import NO_ROAD


class _Legs(NamedTuple):
    """One ambulance's, by casualty and then by origin or hospital."""

    start: int
    out: dict[int, dict[int, IntVar]]
    back: dict[int, dict[int, IntVar]]


class Shuttles(Model):
    def __init__(self, problem: Problem, terms: Terms) -> None:
        super().__init__(problem, terms)
        everyone = np.arange(problem.casualty_count)
        self._admits = problem.admits(everyone) & (problem.legs.carry < NO_ROAD)
        self._fleet = [self._legs_of(ambulance) for ambulance in range(problem.ambulance_count)]
        for legs in self._fleet:
            self._balance(legs)
            self._connect(legs)
        for casualty in everyone.tolist():
            self.cp.add(self.counted(casualty) <= 1)
        self.limit_beds()

    def counted(self, casualty: int) -> LinearExprT:
        return total(leg for legs in self._fleet for leg in legs.back.get(casualty, {}).values())

    def admitted(self, casualty: int, hospital: int) -> LinearExprT:
        return total(legs.back.get(casualty, {}).get(hospital, 0) for legs in self._fleet)

    def value(self) -> Goal:
        makespan = self.cp.new_int_var(0, NO_ROAD * (2 * self.problem.casualty_count + 1), "")
        for ambulance, legs in enumerate(self._fleet):
            self.cp.add(makespan >= total(self._seconds(ambulance, legs)))
        return Goal(-makespan, -1 / 60)

    def tune(self, parameters: SatParameters) -> None:
        parameters.linearization_level = 2

    def choices(self) -> Iterable[IntVar]:
        options = (
            each for legs in self._fleet for each in (*legs.out.values(), *legs.back.values())
        )
        return chain.from_iterable(each.values() for each in options)

    def chosen(self, routes: Routes) -> Iterator[IntVar]:
        for legs, stops in zip(self._fleet, routes.to_lists(), strict=True):
            origin = legs.start
            for casualty, delivery in zip(stops[::2], stops[1::2], strict=True):
                yield legs.out[casualty][origin]
                yield legs.back[casualty][~delivery]
                origin = ~delivery

    def routes(self, values: Sequence[int]) -> Routes:
        return Routes.from_lists([_euler_path(legs, values) for legs in self._fleet])

    def _legs_of(self, ambulance: int) -> _Legs:
        problem = self.problem
        legs = _Legs(problem.hospital_count + ambulance, {}, {})
        origins = [*np.flatnonzero(self._admits.any(axis=0)).tolist(), legs.start]
        allowed = problem.ambulances.serves[ambulance, problem.casualties.crew]
        for casualty in np.flatnonzero(allowed).tolist():
            roads = [origin for origin in origins if problem.legs.reach[casualty, origin] < NO_ROAD]
            hospitals = np.flatnonzero(self._admits[casualty]).tolist()
            out = legs.out[casualty] = {origin: self.cp.new_bool_var("") for origin in roads}
            back = legs.back[casualty] = {site: self.cp.new_bool_var("") for site in hospitals}
            fetched = self.cp.new_bool_var("")
            self.cp.add_exactly_one([~fetched, *out.values()])
            self.cp.add_exactly_one([~fetched, *back.values()])
        return legs

    def _balance(self, legs: _Legs) -> None:
        self.cp.add_at_most_one(_at(legs.out, legs.start).values())
        for site in range(self.problem.hospital_count):
            self.cp.add(total(_at(legs.out, site).values()) <= total(_at(legs.back, site).values()))

    def _connect(self, legs: _Legs) -> None:
        """A hospital in use is first entered with a casualty fetched from one entered earlier."""
        cp, sites = self.cp, self.problem.hospital_count
        fetched_at = {casualty: cp.new_int_var(0, sites, "") for casualty in legs.out}
        for site in range(sites):
            entered_at, used = cp.new_int_var(1, sites, ""), cp.new_bool_var("")
            for casualty, leg in _at(legs.out, site).items():
                cp.add_implication(leg, used)
                cp.add(fetched_at[casualty] >= entered_at).only_enforce_if(leg)
            firsts = []
            for casualty, leg in _at(legs.back, site).items():
                firsts.append(cp.new_bool_var(""))
                cp.add_implication(firsts[-1], leg)
                cp.add(entered_at > fetched_at[casualty]).only_enforce_if(firsts[-1])
            cp.add_exactly_one([~used, *firsts])
        starts = total(_at(legs.out, legs.start).values())
        for back in legs.back.values():
            cp.add(total(back.values()) <= starts)

    def _seconds(self, ambulance: int, legs: _Legs) -> Iterator[LinearExprT]:
        problem, people = self.problem, self.problem.casualties
        for casualty, out in legs.out.items():
            for origin, leg in out.items():
                idle = problem.ambulances.available_at[ambulance] * (origin == legs.start)
                yield int(idle + problem.legs.reach[casualty, origin]) * leg
            care = people.on_scene[casualty] + people.handover[casualty]
            for site, leg in legs.back[casualty].items():
                onward = problem.legs.carry[casualty, site] + problem.hospitals.handover[site]
                yield int(care + onward) * leg


def _at(legs: dict[int, dict[int, IntVar]], place: int) -> dict[int, IntVar]:
    """Return the legs that touch a place, by casualty."""
    return {casualty: ends[place] for casualty, ends in legs.items() if place in ends}


def _euler_path(legs: _Legs, values: Sequence[int]) -> list[int]:
    """Put the chosen trips in an order in which each begins where the last ended (Hierholzer)."""
    leaving: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for casualty, out in legs.out.items():
        for origin in (origin for origin, leg in out.items() if values[leg.index]):
            site = next(site for site, leg in legs.back[casualty].items() if values[leg.index])
            leaving[origin].append((casualty, site))
    walk, backwards = leaving[legs.start], []
    while walk:
        casualty, site = walk[-1]
        if leaving[site]:
            walk.append(leaving[site].pop())
        else:
            walk.pop()
            backwards += [~site, casualty]
    return backwards[::-1]
