"""What a job's searches have learned, for its later rounds and its later revisions."""

from collections.abc import Sequence

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.core import Problem
from goldenhour.planning.budget import STEP_SECONDS
from goldenhour.planning.race import Race

# Until a round has measured it, a step with queues is taken to cost so many without.
STEPS_FOR_ONE_WITH_QUEUES = 3
# Beyond so many steps for each casualty, a plan is as settled as heat could make it again.
MOST_STEPS_EACH = 300
COLDEST = 0.9


class Experience:
    def __init__(self) -> None:
        self._prices: dict[str, float] = {}
        self._step_seconds: float | None = None
        self._steps = 0

    def prices(self, names: Sequence[str]) -> Floats | None:
        """Return what a bed was last worth at each of these hospitals, if any search has said."""
        return np.array([self._prices.get(name, 0.0) for name in names]) if self._prices else None

    def step_seconds(self, problem: Problem) -> float:
        usual = STEP_SECONDS * (STEPS_FOR_ONE_WITH_QUEUES if problem.queues else 1)
        return self._step_seconds or usual

    def cooled(self, problem: Problem, seconds: float) -> float:
        """Return how far into its schedule a search begins that has so many workers' seconds.

        It goes on as one long annealing would, since heat undoes more than a short search can redo.
        """
        taken = min(self._steps, MOST_STEPS_EACH * problem.casualty_count)
        return min(COLDEST, taken / max(1, taken + seconds / self.step_seconds(problem)))

    def learn(self, names: Sequence[str], races: Sequence[Race]) -> None:
        """Take in one round's races. Each counts for a hospital by the trips that end there."""
        paid, trips, steps, seconds = np.zeros(len(names)), np.zeros(len(names)), 0, 0.0
        for race in races:
            if last := race.checkpoint:
                sites, stops = race.subproblem.hospitals, last.routes.stops
                ending = np.bincount(~stops[stops < 0], minlength=len(sites))
                paid[sites] += ending * last.prices
                trips[sites] += ending
                steps, seconds = steps + last.steps, seconds + last.seconds
        self._prices |= {names[n]: paid[n] / trips[n] for n in np.flatnonzero(trips).tolist()}
        self._steps += steps
        if steps:
            self._step_seconds = seconds / steps
