"""Step 3: in every region a heuristic, a search and an exact solver race."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from goldenhour.core import Bound, Problem, Routes, Score, Subproblem, merge, score
from goldenhour.core.objectives.base import same_value
from goldenhour.core.ranking import evident_bound
from goldenhour.planning.budget import Budget, Effort
from goldenhour.planning.executor import CROWDED_SLICE_SECONDS, Executor, Racer
from goldenhour.planning.incumbent import FIRST_PLAN
from goldenhour.planning.lineup import Lineup
from goldenhour.planning.race import CELLS_AT_THE_MOST, Race

FIRST_SLICE_SECONDS = 0.04
LONGEST_SLICE_SECONDS = 5.0
# An exact solver starts again with each slice, so its slices are the longer.
EXACT_SLICES = 5
SHORTEST_SLICE_SECONDS = 0.005


class RaceResult(NamedTuple):
    """How a region's race stands."""

    value: float
    bound: float | None
    winner: str | None

    @property
    def closed(self) -> bool:
        return self.bound is not None and same_value(self.bound, self.value)


class Region:
    """One region's race. Its start, if it has one, stands until a racer has done as well."""

    def __init__(
        self, label: str, whole: Problem, subproblem: Subproblem, start: Routes | None
    ) -> None:
        self.race = race = Race(label, whole, subproblem, start)
        self.too_large = subproblem.table_cells(whole) > CELLS_AT_THE_MOST
        stays = whole.may_stay[subproblem.casualties].any()
        found = score(race.problem, race.routes) if start or stays else Score(whole.objective)
        self._start = race.routes, found, FIRST_PLAN if start else None
        if not len(subproblem.ambulances) or not whole.at_stake[subproblem.casualties].any():
            race.score, race.bound = (
                self._start[1],
                evident_bound(race.problem) if stays else Bound(0),
            )

    def best(self) -> tuple[Routes, Score, str | None]:
        race = self.race
        if race.score and race.score.merit >= self._start[1].merit:
            return race.routes, race.score, race.winner
        return self._start

    def outcome(self) -> RaceResult:
        _, found, winner = self.best()
        bound = self.race.bound
        return RaceResult(
            found.value, bound.value if bound and bound.speaks_of(found) else None, winner
        )


class RegionRace:
    def __init__(self, problem: Problem, regions: Mapping[int, Region], rng: Generator) -> None:
        self._problem = problem
        self.regions = regions
        self._rng = rng

    def merged(self, routes: Routes) -> Routes:
        """Return the routes with each region's best in the place of its ambulances' own."""
        return merge(routes, [(r.race.subproblem, r.best()[0]) for r in self.regions.values()])

    def bound(self) -> Bound | None:
        """Return a bound on plans that keep to these regions, if each of them has one."""
        bounds = [region.race.bound for region in self.regions.values() if region.race.bound]
        outside = not np.isin(self._problem.stays.hospital, list(self.regions)).all()
        if outside or len(bounds) < len(self.regions):
            return None
        return self._problem.objective.joint_bound(bounds)

    def sprint(self, executor: Executor, lineup: Lineup, budget: Budget) -> None:
        """Run the heuristics, which close some regions and give the others a warm start."""
        effort = budget.split(1, 1, LONGEST_SLICE_SECONDS)
        entries = [(race, solver, effort) for solver in lineup.heuristics for race in self._open()]
        self._heat(executor, entries, budget)

    def improve(self, executor: Executor, lineup: Lineup, budget: Budget) -> Iterator[None]:
        """Race the open regions in heats of growing length, and yield after each."""
        entrants = [(r, s, EXACT_SLICES) for r in self._open() for s in lineup.exact_for(r.problem)]
        entrants += [(race, solver, 1) for solver in lineup.searches for race in self._open()]
        seconds = FIRST_SLICE_SECONDS
        while (
            entrants and budget.seconds_left() >= SHORTEST_SLICE_SECONDS and budget.iterations != 0
        ):
            longest = CROWDED_SLICE_SECONDS if executor.crowded else LONGEST_SLICE_SECONDS
            entries = [
                (
                    race,
                    solver,
                    budget.split(len(entrants), executor.slots, min(longest, seconds * share)),
                )
                for race, solver, share in entrants
            ]
            self._heat(executor, entries, budget)
            yield
            if not budget.timed:
                return
            entrants = [e for e in entrants if not e[0].closed and e[1] not in executor.failures]
            seconds *= 2

    def _open(self) -> list[Race]:
        return [r.race for r in self.regions.values() if not (r.race.closed or r.too_large)]

    def _heat(
        self, executor: Executor, entries: list[tuple[Race, str, Effort]], budget: Budget
    ) -> None:
        seed = int(self._rng.integers(2**31))
        racers = [Racer(race, solver, _at_least_a_slice(e), seed) for race, solver, e in entries]
        # Racers that overlap share their incumbent at moments that no seed decides.
        solvers = dict.fromkeys(racer.solver for racer in racers)
        in_turn = [[racer for racer in racers if racer.solver == solver] for solver in solvers]
        for stage in [racers] if budget.timed else in_turn:
            executor.run((racer for racer in stage if not racer.race.closed), budget)


def _at_least_a_slice(effort: Effort) -> Effort:
    """Where time is short, some regions get a useful slice, not all a useless one."""
    if effort.seconds is None:
        return effort
    return effort._replace(seconds=max(effort.seconds, FIRST_SLICE_SECONDS))
