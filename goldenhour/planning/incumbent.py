"""The best routes and the tightest bound so far for the whole problem."""

import time
from typing import NamedTuple

from goldenhour.core import Bound, Problem, Routes, Score, judge, score
from goldenhour.core.ranking import evident_bound, with_room_for_inbound

FIRST_PLAN = "first-plan"


class Step(NamedTuple):
    at: float
    """By `time.monotonic`."""
    value: float
    bound: float | None
    solver: str


class Incumbent:
    def __init__(self, problem: Problem, routes: Routes) -> None:
        self.problem = problem
        self.routes = routes
        self.score = score(problem, routes)
        evident = evident_bound(problem)
        self._bounds = [with_room_for_inbound(problem, evident)] if evident else []
        self.steps = [Step(time.monotonic(), self.score.value, self.bound, FIRST_PLAN)]
        """A step for each change of the value or the bound."""

    def bound_for(self, found: Score) -> float | None:
        """Return the tightest bound that speaks of a plan with this score."""
        values = [bound.value for bound in self._bounds if bound.speaks_of(found)]
        return (min if self.problem.objective.maximises else max)(values, default=None)

    @property
    def bound(self) -> float | None:
        return self.bound_for(self.score)

    @property
    def proven(self) -> bool:
        """Whether nothing better can be found."""
        pins_kept = self.score.pins_kept == self.problem.casualties.pinned.sum()
        return bool(pins_kept) and any(bound.is_met_by(self.score) for bound in self._bounds)

    def offer(self, routes: Routes, solver: str) -> Score | None:
        """Keep routes that are valid and better. Return their score if they are valid."""
        found = judge(self.problem, routes)
        if found and found.rank > self.score.rank:
            self.routes, self.score = routes, found
            self._note(solver)
        return found

    def limit(self, bound: Bound, solver: str) -> None:
        if bound not in self._bounds:
            self._bounds.append(bound)
            self._note(solver)

    def _note(self, solver: str) -> None:
        if (self.score.value, self.bound) != (self.steps[-1].value, self.steps[-1].bound):
            self.steps.append(Step(time.monotonic(), self.score.value, self.bound, solver))
