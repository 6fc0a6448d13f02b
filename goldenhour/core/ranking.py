"""What routes are worth, and the one comparison that ranks them."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core.columns import GREEN, NOBODY, RED, YELLOW
from goldenhour.core.problem import Problem
from goldenhour.core.routes import Routes
from goldenhour.core.timeline import Timeline, replay, visits_of
from goldenhour.core.violations import breaches, well_formed
from goldenhour.model.record import Objective

# Sums of the same weights in another order must tie.
_DECIMALS = 6


def same_value(one: float, other: float) -> bool:
    return abs(one - other) < 0.1**_DECIMALS / 2


class Score(NamedTuple):
    objective: Objective
    value: float = 0
    """Weight saved, or minutes."""
    served: int = 0
    pins_kept: int = 0
    orders_changed: int = 0
    reds_saved: int = 0
    yellows_saved: int = 0
    driving: int = 0

    @property
    def merit(self) -> tuple[float, ...]:
        """The rank without its tie-breakers."""
        if self.objective == "saved":
            return self.pins_kept, self.value
        return self.pins_kept, self.served, -self.value

    @property
    def rank(self) -> tuple[float, ...]:
        """Greater is better."""
        colours = (self.reds_saved, self.yellows_saved) if self.objective == "saved" else ()
        return *self.merit, -self.orders_changed, *colours, -self.driving


class Bound(NamedTuple):
    """A proof that no plan does better.

    Under `saved`, no plan saves more than `value`, and `served` is 0. Under the other objectives
    no plan serves more than `served`, and none that serves so many has a value below `value`.
    """

    value: float
    served: int = 0

    def tightness(self, objective: Objective) -> tuple[float, ...]:
        """Greater is tighter."""
        return (-self.value,) if objective == "saved" else (-self.served, self.value)

    def speaks_of(self, score: Score) -> bool:
        """Whether `value` limits plans like this one."""
        return score.objective == "saved" or score.served == self.served

    def is_met_by(self, score: Score) -> bool:
        gap = self.value - score.value if score.objective == "saved" else score.value - self.value
        return self.speaks_of(score) and (gap < 0 or same_value(gap, 0))


def judge(problem: Problem, routes: Routes) -> Score | None:
    """Return the score of routes from anywhere, or None if they break a rule."""
    if not well_formed(problem, routes):
        return None
    timeline = replay(problem, routes)
    return None if breaches(problem, routes, timeline) else score(problem, routes, timeline)


def score(problem: Problem, routes: Routes, timeline: Timeline | None = None) -> Score:
    """Return the score of routes that are known to keep the rules."""
    timeline = timeline or replay(problem, routes)
    people, visits = problem.casualties, visits_of(problem, routes)
    casualty, done = visits.casualty, timeline.depart[visits.last_stop]
    on_time = done <= people.deadline[casualty]
    counted = casualty[on_time] if problem.objective == "saved" else casualty
    colours = people.colour[counted[people.weight[counted] > 0]]
    return Score(
        objective=problem.objective,
        value=value_of(problem, casualty, timeline.arrive[visits.stop], done, on_time),
        served=len(casualty),
        pins_kept=int(people.pinned[counted].sum()),
        orders_changed=_orders_changed(problem, routes),
        reds_saved=int((colours == RED).sum()),
        yellows_saved=int((colours == YELLOW).sum()),
        driving=int(timeline.drive.sum()),
    )


def value_of(
    problem: Problem, served: Ints, reached: Ints | Floats, done: Ints | Floats, on_time: Bools
) -> float:
    """Return the objective's value, given the seconds at which each of the served is seen to."""
    people = problem.casualties
    if problem.objective == "saved":
        value = people.weight[served[on_time]].sum()
    elif problem.objective == "makespan":
        value = done.max(initial=0) / 60
    else:
        weighted, colour = done * people.colour_weight[served], people.colour[served]
        last = sum(weighted[colour == each].max(initial=0) for each in (RED, YELLOW, GREEN))
        overdue = np.maximum(0, reached - people.reach_soft[served])
        value = (last + (overdue * people.late_cost[served]).sum()) / 60
    return round(float(value), _DECIMALS)


def _orders_changed(problem: Problem, routes: Routes) -> int:
    promised = problem.ambulances.promised
    first = np.append(routes.stops, NOBODY)[routes.offsets[:-1]]
    kept = (np.diff(routes.offsets) > 0) & (first == promised)
    return int(((promised != NOBODY) & ~kept).sum())
