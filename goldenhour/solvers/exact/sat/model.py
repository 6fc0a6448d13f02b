"""What the models share: beds, the goals in the order of their rank, and whole numbers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT, SatParameters

from goldenhour.arrays import Floats
from goldenhour.core import Problem, Routes
from goldenhour.solvers.bounds.weights import whole_scale
from goldenhour.solvers.exact.beds import scarce_wards
from goldenhour.solvers.exact.terms import Terms

# CP-SAT reports its bounds as floats, which hold whole numbers exactly up to 2**53.
_LARGEST_SUM = 2**50
_SCALE_FOR_FRACTIONS = 1e9


class Goal(NamedTuple):
    """A whole number to make as large as can be."""

    expression: LinearExprT
    unit: float = 1
    """What 1 of it is worth. Negative for a value that is to be made small."""


class Model(ABC):
    """A problem in CP-SAT's terms. A subclass builds its constraints as it is made."""

    def __init__(self, problem: Problem, terms: Terms) -> None:
        self.problem = problem
        self.terms = terms
        self.cp = CpModel()

    @abstractmethod
    def counted(self, casualty: int) -> LinearExprT:
        """Return 1 if the casualty is saved or, under the other objectives, served."""

    @abstractmethod
    def admitted(self, casualty: int, hospital: int) -> LinearExprT: ...

    @abstractmethod
    def value(self) -> Goal: ...

    @abstractmethod
    def choices(self) -> Iterable[IntVar]:
        """Return the Booleans that decide a plan."""

    @abstractmethod
    def chosen(self, routes: Routes) -> Iterable[IntVar]:
        """Return those of them that are true of these routes."""

    @abstractmethod
    def routes(self, values: Sequence[int]) -> Routes:
        """Return the routes of a solution, given each variable's value by its index."""

    @abstractmethod
    def tune(self, parameters: SatParameters) -> None: ...

    def count(self, casualties: Iterable[int]) -> Goal:
        return Goal(total(self.counted(casualty) for casualty in casualties))

    def limit_beds(self) -> None:
        for ward in scarce_wards(self.problem):
            patients = np.flatnonzero(ward.takes).tolist()
            self.cp.add(total(self.admitted(c, ward.hospital) for c in patients) <= ward.beds)

    def weight_saved(self) -> Goal:
        """Weights are rounded up, so that a bound on the goal is one on the weight."""
        weights = self.problem.casualties.weight
        scale = scale_for(weights, float(weights.sum()))
        worth = [-scaled_down(-weight, scale) for weight in weights.tolist()]
        return Goal(total(each * self.counted(c) for c, each in enumerate(worth)), 1 / scale)


def total(terms: Iterable[LinearExprT]) -> LinearExpr:
    return LinearExpr.sum(list(terms))


def scale_for(numbers: Floats, largest_sum: float) -> float:
    """Return a power of ten that makes the numbers whole, or as nearly so as there is room for."""
    room = 10.0 ** math.floor(math.log10(_LARGEST_SUM / max(1, largest_sum)))
    return min(room, whole_scale(numbers) or _SCALE_FOR_FRACTIONS)


def scaled_down(number: float, scale: float) -> int:
    """Round down, except from what is whole but for the noise of floating point."""
    scaled = number * scale
    return (
        round(scaled) if math.isclose(scaled, round(scaled), rel_tol=1e-13) else math.floor(scaled)
    )
