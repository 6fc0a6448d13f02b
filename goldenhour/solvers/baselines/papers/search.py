"""What every search over tours needs: a budget, the cost of tours, and the best so far."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core import Problem, Routes, build_problem
from goldenhour.model.scenario import Scenario
from goldenhour.solvers import Findings, Solve
from goldenhour.solvers.baselines.papers.beds import new_beds
from goldenhour.solvers.baselines.papers.decode import (
    COST_COLUMNS,
    DRIVING,
    MISSED,
    OVERSHOOT,
    VALUE,
    decode,
    new_log,
)
from goldenhour.solvers.baselines.papers.moves import Moves, make_moves
from goldenhour.solvers.baselines.papers.repair import repair
from goldenhour.solvers.baselines.papers.tours import Tours, ground_of, tour_of
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact_limits import is_uniform

# About two milliseconds of work between looks at the clock.
_GENES_AT_ONCE = 60_000
_SHARE_BETWEEN_REPORTS = 0.02
# The triage paper leaves the coefficients of its equation 28 to the user.
_OVERSHOOT_COST = 10


class OutOfTime(Exception):  # noqa: N818
    """Ends a search from wherever it is."""


class Rated(NamedTuple):
    """Repaired tours, and a row of costs for each."""

    tours: Tours
    costs: Floats

    @classmethod
    def joined(cls, parts: list["Rated"]) -> "Rated":
        if len(parts) == 1:
            return parts[0]
        genes = np.concatenate([part.tours.genes for part in parts])
        hospital = np.concatenate([part.tours.hospital for part in parts])
        return cls(Tours(genes, hospital), np.concatenate([part.costs for part in parts]))

    def rows(self, chosen: Ints) -> "Rated":
        return Rated(self.tours.rows(chosen), self.costs[chosen])

    def penalised(self) -> Floats:
        """Return each value, with a charge for the hard limits that its tour would pass."""
        return self.costs[:, VALUE] + _OVERSHOOT_COST * self.costs[:, OVERSHOOT]

    def ranking(self) -> Ints:
        """Return the rows as a search prefers them, the best first."""
        return np.lexsort((self.costs[:, DRIVING], self.penalised(), self.costs[:, MISSED]))

    def best(self) -> "Rated":
        return self.rows(self.ranking()[:1])

    def beats(self, other: "Rated") -> bool:
        """Compare the first rows."""
        return self._key() < other._key()

    def _key(self) -> tuple[float, float, float]:
        missed, value, driving, overshoot = self.costs[0].tolist()
        return missed, value + _OVERSHOOT_COST * overshoot, driving


class Search:
    """One run of a method. An iteration of its budget is one tour driven."""

    def __init__(self, problem: Problem, start: Routes, control: Control) -> None:
        self.problem, self.start, self.control = problem, start, control
        self.ground = ground_of(problem)
        self.beds = new_beds(problem.hospitals)
        self.rng = np.random.default_rng(control.seed)
        self.length = problem.casualty_count + problem.ambulance_count - 1
        self._log = new_log(problem.casualty_count, problem.ambulance_count)
        self._driven = 0
        self._best_cost: list[float] = [np.inf]
        self._unreported: Tours | None = None

    def progress(self) -> float:
        return self.control.progress(self._driven)

    def batches(self, count: int, effort: int = 1) -> Iterator[Ints]:
        """Split the numbers below `count` into runs of tours that are soon dealt with.

        `effort` is the work of making one, as a multiple of driving it.
        """
        size = max(1, _GENES_AT_ONCE // (self.length * effort))
        for first in range(0, count, size):
            if self._driven and self.control.should_stop(self._driven):
                raise OutOfTime
            yield np.arange(first, min(count, first + size))

    def rate(self, tours: Tours) -> Rated:
        """Repair the tours in place, and drive them."""
        repair(self.ground, tours, self.beds, self.rng)
        costs = self._drive(tours)
        self._driven += tours.size
        best = int(np.lexsort((costs[:, DRIVING], costs[:, VALUE], costs[:, MISSED]))[0])
        cost = costs[best, :OVERSHOOT].tolist()
        if cost < self._best_cost:
            self._best_cost, self._unreported = cost, tours.copies(best)
        return Rated(tours, costs)

    def warm_start(self) -> Rated | None:
        """Return the routes that the run was given, if there are any."""
        return self.rate(tour_of(self.problem, self.start)) if len(self.start.stops) else None

    def neighbours(self, current: Rated, moves: Moves) -> Iterator[tuple[Ints, Rated]]:
        """Make each move on a copy of a tour. Yield the moves' numbers and results in batches."""
        for batch in self.batches(len(moves.kind)):
            tours = current.tours.copies(0, len(batch))
            make_moves(tours, moves.rows(batch), self.ground.admits)
            yield batch, self.rate(tours)

    def news(self) -> Findings:
        """Yield the best routes so far, if they have not been yielded yet."""
        if self._unreported is not None:
            routes, self._unreported = self._routes(self._unreported), None
            yield routes

    def left_out(self, plan: Rated) -> Ints:
        """Return the casualties whom a tour passes over."""
        return np.setdiff1d(np.arange(self.problem.casualty_count), self._routes(plan.tours).stops)

    def _routes(self, tour: Tours) -> Routes:
        self._drive(tour)
        offsets, stops, _ = self._log
        return Routes(offsets.copy(), stops[: offsets[-1]].copy())

    def _drive(self, tours: Tours) -> Floats:
        costs = np.zeros((tours.size, COST_COLUMNS))
        decode(self.ground, tours, costs, self._log)
        return costs


def run(
    method: Callable[[Search], Iterator[None]], problem: Problem, start: Routes, control: Control
) -> Findings:
    """Run a method, which yields between its steps, until it ends or the budget does."""
    if not problem.casualty_count or not problem.ambulance_count or not is_uniform(problem):
        yield start
        return
    search = Search(problem, start, control)
    reported_at = -np.inf
    try:
        for _ in method(search):
            # Early on nearly every step improves, and whoever listens must replay each answer.
            if (progress := search.progress()) >= reported_at + _SHARE_BETWEEN_REPORTS:
                reported_at = progress
                yield from search.news()
    except OutOfTime:
        pass
    yield from search.news()


def rehearse(solve: Solve) -> None:
    """Compile a solver's kernels, by running it for a moment."""
    scenario = Scenario.model_validate(
        {
            "objective": "triage",
            "hospitals": [{"id": "H", "x": 0, "y": 0}],
            "ambulances": [{"id": "A", "base": "H"}],
            "casualties": [{"id": f"C{n}", "x": n, "y": 0} for n in range(2)],
        }
    )
    list(solve(build_problem(scenario), Routes.empty(1), Control(iterations=200)))
