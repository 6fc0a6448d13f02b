"""Racers that run beside the search, on the whole problem, to prove a bound."""

import math
import time

from goldenhour.core import Subproblem
from goldenhour.planning.budget import Budget
from goldenhour.planning.executor import CROWDED_SECONDS, Executor, Racer
from goldenhour.planning.incumbent import Incumbent
from goldenhour.planning.race import Race

BOUND_SOLVER = "relaxation"
BOUND_SHARE = 0.08
# Bays need many more prices.
BOUND_SHARE_WITH_QUEUES = 0.3
# In a short job the bound gets more than its share, so that it is worth having.
SHORTEST_BOUND_SECONDS = 0.8
MOST_BOUND_SHARE = 0.3
# A proof that takes longer is unlikely, and the search has a use for the worker.
LONGEST_SECONDS = 30.0


class Provers:
    def __init__(self, executor: Executor, best: Incumbent, seed: int) -> None:
        self._executor = executor
        self._best = best
        self._seed = seed
        self._races: list[Race] = []

    def start_bound(self, budget: Budget) -> None:
        if self._best.proven:
            return
        left = budget.seconds_left()
        share = BOUND_SHARE_WITH_QUEUES if self._best.problem.queues else BOUND_SHARE
        seconds = max(min(SHORTEST_BOUND_SECONDS, left * MOST_BOUND_SHARE), left * share)
        self._start(BOUND_SOLVER, budget if budget.timed else budget.part(share), seconds)

    def start_exact(self, solvers: list[str], budget: Budget, *, alone: bool) -> None:
        """`alone` says that no search will want a share of the time."""
        share = 1 if alone or self._executor.slots > 1 or not budget.timed else 0.5
        for solver in solvers:
            self._start(solver, budget.part(share), math.inf)

    def look(self) -> None:
        """Take in what those still running have found so far."""
        for race in self._races:
            if self._executor.is_running(race):
                self._executor.refresh(race)

    def wait(self) -> None:
        for race in self._races:
            if not self._best.proven:
                self._executor.wait(race)

    def stop(self) -> None:
        self._executor.close(self._races)

    def _start(self, solver: str, budget: Budget, seconds: float) -> None:
        best = self._best  # `take` must not hold `self`: the cycle would outlive the search

        def take(race: Race) -> None:
            if race.winner:
                best.offer(race.routes, solver)
            if race.bound:
                best.limit(race.bound, solver)

        race = Race("city", best.problem, Subproblem.whole(best.problem), best.routes, take)
        race.score = best.score
        longest = min(seconds, CROWDED_SECONDS if self._executor.crowded else LONGEST_SECONDS)
        effort = budget.split(1, 1, longest)
        race.ends_at = time.monotonic() + (effort.seconds or math.inf)
        self._executor.start(Racer(race, solver, effort, self._seed), budget)
        self._races.append(race)
        if not budget.timed:
            self._executor.wait(race)
