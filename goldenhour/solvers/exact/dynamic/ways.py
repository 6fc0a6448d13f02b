"""A linear programme in which each casualty who is served takes a way in and a way out.

No bed is filled twice, and no place is left more often than it is entered. Routes, and so their
order and their number, are left out.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from goldenhour.arrays import Bools, Floats
from goldenhour.core import Problem
from goldenhour.solvers.exact.shortcuts import first_casualty_origin
from goldenhour.travel import NO_ROAD

_TOLERANCE = 1e-4


class Way(NamedTuple):
    casualty: int
    out: bool
    seconds: int
    origin: int
    """The place that a way in uses up, or that a way out provides."""
    hospital: int | None = None


class Relaxation:
    """`uses` is [stock, way]. A stock is an origin or a ward, and has a `supply`."""

    def __init__(self, casualties: int, ways: list[Way], uses: Floats) -> None:
        lp = self._lp = pywraplp.Solver.CreateSolver("GLOP")
        self._stocks = [lp.Constraint(-math.inf, 0) for _ in uses]
        self._once = [lp.Constraint(0, 1) for _ in range(casualties)]
        self._visits = lp.Constraint(0, math.inf)
        in_and_out = [lp.Constraint(0, 0) for _ in range(casualties)]
        self._shares = [(way, lp.NumVar(0, math.inf, "")) for way in ways]
        for (way, share), used in zip(self._shares, uses.T, strict=True):
            for stock in np.flatnonzero(used):
                self._stocks[stock].SetCoefficient(share, used[stock])
            in_and_out[way.casualty].SetCoefficient(share, -1 if way.out else 1)
            self._once[way.casualty].SetCoefficient(share, int(way.out))
            self._visits.SetCoefficient(share, int(way.out))

    def most_served(self, supply: Floats) -> int:
        solved = self._minimise(lambda way: -way.out, supply)
        return int(_TOLERANCE - self._lp.Objective().Value()) if solved else len(self._once)

    def prices(self, supply: Floats, waiting: Bools, visits: int) -> Floats:
        for once, waits in zip(self._once, waiting.tolist(), strict=True):
            once.SetUb(int(waits))
        self._visits.SetLb(visits)
        if not self._minimise(lambda way: way.seconds, supply):
            return np.zeros(len(supply))
        return np.array([max(0.0, -stock.dual_value()) for stock in self._stocks])

    def _minimise(self, cost: Callable[[Way], int], supply: Floats) -> bool:
        for stock, amount in zip(self._stocks, supply.tolist(), strict=True):
            stock.SetUb(amount)
        for way, share in self._shares:
            self._lp.Objective().SetCoefficient(share, float(cost(way)))
        return bool(self._lp.Solve() == self._lp.OPTIMAL)


def ways_of(problem: Problem) -> Iterator[Way]:
    people, legs, first = problem.casualties, problem.legs, first_casualty_origin(problem)
    admits = problem.admits(np.arange(problem.casualty_count))
    crewed = problem.ambulances.serves[:, people.crew].any(axis=0)
    for casualty in np.flatnonzero(crewed).tolist():
        scene, carried = first + casualty, people.transport[casualty]
        care = people.on_scene[casualty] + people.handover[casualty] * carried
        for origin, drive in enumerate(legs.reach[casualty].tolist()):
            if drive < NO_ROAD and origin != scene:
                yield Way(casualty, False, drive + care, origin)
        if not carried:
            yield Way(casualty, True, 0, scene)
        for site in np.flatnonzero(admits[casualty] & carried).tolist():
            if (drive := legs.carry[casualty, site]) < NO_ROAD:
                yield Way(casualty, True, drive + problem.hospitals.handover[site], site, site)
            if problem.ambulances.seats.max() > 1:
                yield Way(casualty, True, 0, scene, site)
