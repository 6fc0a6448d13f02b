"""Which solvers take part."""

from typing import NamedTuple

from goldenhour.core import Problem
from goldenhour.solvers.exact_limits import quickest_prover, takes
from goldenhour.solvers.registry import SOLVERS


class Lineup(NamedTuple):
    heuristics: list[str]
    searches: list[str]
    exact: list[str] | None
    """None unless the user chose: each problem then gets the one that suits it."""

    def exact_for(self, problem: Problem) -> list[str]:
        if self.exact is None:
            return [solver] if (solver := quickest_prover(problem)) else []
        return [solver for solver in self.exact if takes(solver, problem)]


def in_regions(named: tuple[str, ...], problem: Problem) -> Lineup:
    if named:
        return _by_role(named)
    plain = problem.objective.on_time_only and problem.plain and not problem.chained
    return Lineup(
        ["eddbf" if plain and not problem.shifts else "insertion"], ["ruin-recreate"], None
    )


def across_borders(named: tuple[str, ...]) -> Lineup:
    if named:
        return _by_role(tuple(name for name in named if not SOLVERS[name].regional))
    return Lineup(["insertion"], ["ruin-recreate"], None)


def _by_role(names: tuple[str, ...]) -> Lineup:
    heuristics, searches, exact = (
        [name for name in names if SOLVERS[name].role == role]
        for role in ("heuristic", "search", "exact")
    )
    return Lineup(heuristics, searches, exact)
