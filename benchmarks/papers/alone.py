"""One solver by itself, as its paper ran it: no farm, no first plan, no last pass."""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

from goldenhour import solvers
from goldenhour.core import Problem, Routes, Score, judge, merge
from goldenhour.planning.regions import find_regions
from goldenhour.solvers.control import Control
from goldenhour.solvers.registry import SOLVERS


class Outcome(NamedTuple):
    routes: Routes
    score: Score
    seconds: float


def plans(
    name: str, problem: Problem, seconds: float = math.inf, seed: int = 0
) -> Iterator[Routes]:
    """Yield a solver's plans. One that needs a single hospital gets each Voronoi region in turn."""
    solve, control = solvers.load(name), Control(seed, seconds)

    def found(part: Problem) -> Iterator[Routes]:
        yield (nothing := Routes.empty(part.ambulance_count))
        yield from (each for each in solve(part, nothing, control) if isinstance(each, Routes))

    if SOLVERS[name].regional:
        subproblems = find_regions(problem).subproblems(problem).values()
        answers = [(subproblem, [*found(subproblem.of(problem))][-1]) for subproblem in subproblems]
        yield merge(Routes.empty(problem.ambulance_count), answers)
    else:
        yield from found(problem)


def run_alone(name: str, problem: Problem, seconds: float = math.inf, seed: int = 0) -> Outcome:
    """Return a solver's last plan, and refuse one that breaks a rule."""
    began = time.monotonic()
    *_, routes = plans(name, problem, seconds, seed)
    spent = time.monotonic() - began
    score = judge(problem, routes)
    if score is None:
        raise RuntimeError(f"a plan by {name} breaks a rule")
    return Outcome(routes, score, spent)
