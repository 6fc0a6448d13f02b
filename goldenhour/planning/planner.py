"""One static problem's way from a first plan to a finished one."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from goldenhour.core import Problem, Routes, judge
from goldenhour.planning import lineup
from goldenhour.planning.append import append_by_chance, append_on_time, append_rest
from goldenhour.planning.borders import Borders
from goldenhour.planning.budget import Budget
from goldenhour.planning.executor import Executor
from goldenhour.planning.experience import Experience
from goldenhour.planning.incumbent import Incumbent
from goldenhour.planning.opening import OPENING_SHARE, HeadStart
from goldenhour.planning.options import Options
from goldenhour.planning.provers import Provers
from goldenhour.planning.region_race import RaceResult, Region, RegionRace
from goldenhour.planning.region_stage import FEW_REGIONS, RegionStage
from goldenhour.planning.regions import Regions, find_regions
from goldenhour.planning.repair import repair
from goldenhour.solvers.exact_limits import takes

# Inside a region a heuristic is within a few per cent of the optimum, so regions get little time.
REGION_SHARE = 0.01
ONLY_REGION_SHARE = 0.3
# With more regions than this for each second of the budget, their races would starve the search.
MOST_REGIONS_A_SECOND = 25
# A long search stays hot for long, so a short one gives it, and the user, a good plan first.
FIRST_SEARCH_SECONDS_EACH = 250e-6
FIRST_SEARCH_SHARE = 0.1
# A warm start has been annealed before, and heating it fully would undo that.
WARM_START_COOLED = 0.4
COLD = 0.9
# With less time than this for each casualty, as in a stream of events, a revision only searches.
HURRIED_SECONDS_EACH = 60e-6
# Once the value is proven, this many steps of search for each casualty settle the ties.
TIE_STEPS_EACH = 20
LAST_PASS = "last-pass"
LAST_PASS_SECONDS = 0.06
LAST_PASS_SECONDS_EACH = 100e-6
MOST_LAST_PASS_SHARE = 0.1
# In a city, a last pass with less time than this would end before it had begun.
LAST_PASS_SET_UP_SECONDS_EACH = 15e-6
ALWAYS_PASSED = 2000


class Revising(NamedTuple):
    """What a planner needs to revise an earlier plan, which it does not build anew."""

    outcomes: Mapping[int, RaceResult]
    """How the regions' races ended before, by hospital."""
    touched: Callable[[Regions], set[int]]
    """Says which regions must race again."""


class Planner:
    """Has a valid plan from the moment it is made, and improves it on the farm in `run`."""

    def __init__(
        self,
        problem: Problem,
        names: Sequence[str],
        options: Options,
        *,
        start: Routes | None = None,
        revising: Revising | None = None,
        head_start: HeadStart | None = None,
    ) -> None:
        """`names` are the hospitals' ids. `start` is a warm start, which may be stale."""
        if not options.late:
            problem = replace(problem, serves_late=False)
        self._given, self._names, self._options = problem, names, options
        self._start, self._revising = start, revising
        self._opened = False
        self._solvers = lineup.across_borders(options.solvers)
        self._rng = np.random.default_rng(options.seed)
        self.problem = self._division.confine(problem) if options.regions_only else problem
        self.phase = "first plan"
        self.solver_share: float | None = None
        self._nothing = Routes.empty(problem.ambulance_count)
        from_nothing = not (start or revising or options.solvers or options.regions_only)
        self._early = head_start(problem) if head_start and from_nothing else None
        self.experience = Experience()
        """Whoever keeps one for a job puts it here before `run`."""
        if start:
            first = repair(self.problem, start)
        elif problem.objective.by_chance:
            first = append_by_chance(self.problem, self._division.of_casualty)
        else:
            first = self._nothing
        first = append_on_time(self.problem, first)
        self.best = Incumbent(self.problem, first)
        self.racing: dict[int, Region] = {}
        # Crews wait for the first plan, so a revision or a city finds its regions after it.
        self._stage = None if revising or self._early else self._new_stage()

    @cached_property
    def _division(self) -> Regions:
        return find_regions(self._given)

    @property
    def _regions(self) -> RegionStage:
        self._stage = self._stage or self._new_stage()
        return self._stage

    def _new_stage(self) -> RegionStage:
        problem, regions, settled = self._given, self._division, None
        if self._revising:
            untouched = set(regions.hospitals.tolist()) - self._revising.touched(regions)
            settled = {site: o for site, o in self._revising.outcomes.items() if site in untouched}
        start = self.best.routes if self._options.regions_only else None
        self.racing = {
            site: Region(
                self._names[site], problem, subproblem, subproblem.inward(start) if start else None
            )
            for site, subproblem in regions.subproblems(problem).items()
            if site not in (settled or ())
        }
        race = RegionRace(problem, self.racing, self._rng)
        return RegionStage(self.best, regions, race, self._options, settled)

    def run(self, executor: Executor, budget: Budget) -> None:
        """Improve the plan until the budget is spent or it is proven. A second run goes on."""
        problem = self.problem
        hurried = budget.seconds_left() < HURRIED_SECONDS_EACH * problem.casualty_count
        if not problem.ambulance_count or not problem.casualty_count:
            return
        if self._options.regions_only:
            self._race_regions(executor, budget, 1)
        elif self._revising and hurried:
            self.phase = "borders"
            self._search_cold(self._borders(executor), budget)
        else:
            self._plan_city(executor, budget)

    def finished(self) -> Routes:
        """Return the best routes, with everyone appended who can be served at no cost to them."""
        self.best.offer(append_on_time(self.problem, self.best.routes), LAST_PASS)
        # Repair drops worthless stops, though a warm start may have gained by passing through one.
        given = judge(self.problem, self._start) if self._start else None
        if self._start and given and given.merit > self.best.score.merit:
            return self._start
        if not self.problem.objective.maximises:
            return self.best.routes
        return append_rest(self.problem, self._without_late(self.best.routes))

    def _without_late(self, routes: Routes) -> Routes:
        """A queue can make someone late whom a solver took to be on time."""
        problem = self.problem
        return repair(problem, routes) if problem.queues and not problem.serves_late else routes

    def outcomes(self) -> dict[int, RaceResult]:
        """Return how each region's race stands, by its hospital."""
        if self._early and not self._stage:
            return {}
        if self._revising and not self._stage:
            beds = self._given.hospitals.beds
            return {site: was for site, was in self._revising.outcomes.items() if beds[site]}
        return self._regions.outcomes()

    def notes(self) -> list[str]:
        """Say what is too large to be raced as the user would expect."""
        named = () if self._options.regions_only else self._solvers.exact or ()
        return (self._stage.notes() if self._stage else []) + [
            f"{solver} cannot hold the whole scenario in its model."
            for solver in named
            if not takes(solver, self.problem)
        ]

    def _plan_city(self, executor: Executor, budget: Budget) -> None:
        borders = self._borders(executor)
        provers = Provers(executor, self.best, int(self._rng.integers(2**31)))
        size = self.problem.casualty_count
        last_pass = LAST_PASS_SECONDS + LAST_PASS_SECONDS_EACH * size
        last_pass = min(last_pass, budget.seconds_left() * MOST_LAST_PASS_SHARE)
        passes = size <= ALWAYS_PASSED or last_pass >= LAST_PASS_SET_UP_SECONDS_EACH * size
        searching = budget.less(last_pass * passes)

        try:
            if self._division.borderless:
                self._race_regions(executor, searching, ONLY_REGION_SHARE)
            # The opening cannot keep every worker busy, so the bound runs beside it.
            provers.start_bound(searching)
            if not self._opened:
                self._open(executor, borders, searching)
            if not self.best.proven:
                self._cross_borders(executor, borders, provers, searching)
        finally:
            provers.stop()
        self.phase = "last pass"
        if self.best.proven:
            self._search_cold(borders, searching.at_most(TIE_STEPS_EACH * size))
        if passes:
            self.best.offer(self.finished(), LAST_PASS)
            borders.run_over_all(LAST_PASS, self.best.routes, budget)

    def _borders(self, executor: Executor) -> Borders:
        return Borders(executor, self.best, self._rng, self._names, self.experience)

    def _search_cold(self, borders: Borders, budget: Budget) -> None:
        for _ in borders.search(self._solvers.searches, budget, COLD):
            pass

    def _open(self, executor: Executor, borders: Borders, budget: Budget) -> None:
        """Find the best start for the border rounds: over the whole city, and by regions."""
        self.phase = "opening"
        start = self.best.routes if self._revising else self._nothing
        early = self._early and self._early.finish(self.best)
        for solver in self._solvers.heuristics:
            if not self.best.proven and not early:
                borders.run_over_all(solver, start, budget, OPENING_SHARE)
        if self._solvers.heuristics and not self._start and not self.best.proven:
            self._search_briefly(borders, budget)
        most = max(FEW_REGIONS, MOST_REGIONS_A_SECOND * budget.seconds_left())
        affordable = len(self._division.hospitals) <= most or not self._solvers.heuristics
        if not self._division.borderless and affordable:
            self._race_regions(executor, budget, 0 if self._revising else REGION_SHARE)
        if not self._solvers.heuristics and not self._revising:
            from_regions = append_on_time(self.problem, self._regions.routes())
            self.best.offer(from_regions, self._regions.leader())
        self._opened = True

    def _search_briefly(self, borders: Borders, budget: Budget) -> None:
        seconds = FIRST_SEARCH_SECONDS_EACH * self.problem.casualty_count
        if budget.timed and 1 < seconds < FIRST_SEARCH_SHARE * budget.seconds_left():
            for _ in borders.search(self._solvers.searches, Budget(time.monotonic() + seconds), 0):
                pass

    def _race_regions(self, executor: Executor, budget: Budget, share: float) -> None:
        self.phase = "regions"
        self._regions.run(executor, budget, share)

    def _cooled(self, executor: Executor, budget: Budget) -> float:
        """Return how far into its schedule the search begins."""
        if not self._start:
            return 0
        seconds = executor.slots * budget.seconds_left()
        return max(WARM_START_COOLED, self.experience.cooled(self.problem, seconds))

    def _cross_borders(
        self, executor: Executor, borders: Borders, provers: Provers, budget: Budget
    ) -> None:
        solvers, self.phase = self._solvers, "borders"
        began, solving_before = time.monotonic(), sum(executor.solving_seconds.values())
        rounds = borders.search(solvers.searches, budget, self._cooled(executor, budget))
        # An exact solver reads the incumbent once, and proves far sooner from a good one.
        next(rounds, None)
        if not self.best.proven:
            provers.start_exact(solvers.exact_for(self.problem), budget, alone=not solvers.searches)
        for _ in rounds:
            provers.look()
            solving = sum(executor.solving_seconds.values()) - solving_before
            self.solver_share = solving / (time.monotonic() - began) / executor.slots
        provers.wait()
