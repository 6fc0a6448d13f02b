"""Ruin and recreate under simulated annealing."""

import time

from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.insertion import build
from goldenhour.solvers.lns.loading import best_routes, current_routes, load
from goldenhour.solvers.lns.prepare import prepare, with_room
from goldenhour.solvers.lns.pricing import infer_prices
from goldenhour.solvers.lns.sample import sample_problem
from goldenhour.solvers.lns.schedule import Schedule
from goldenhour.solvers.lns.tuning import tuning_for

_STEPS_PER_CALL = 512
_FEWEST_TEMPERATURES = 32
_SECONDS_BETWEEN_YIELDS = 0.4


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    tuning = tuning_for(problem)
    state = prepare(problem, start, control.seed, tuning)
    if not len(start.stops):
        state = build(problem, state, start, control)
        load(state, best_routes(state))
    schedule, (first, last) = Schedule(state, tuning), control.stretch
    infer_prices(state, tuning.price_markup)
    steps, yielded, yielded_at = 0, 1, time.monotonic()
    while len(state.cells) and not control.should_stop(steps):
        state, count = with_room(state), _steps_next(control, steps)
        schedule.advance(state, count, first + (last - first) * control.progress(steps))
        steps += count
        due = control.iterations is None and time.monotonic() > yielded_at + _SECONDS_BETWEEN_YIELDS
        if due and state.standing["improvements"] > yielded:
            yield best_routes(state)
            yielded, yielded_at = state.standing["improvements"], time.monotonic()
    yield best_routes(state)
    if last < 1:
        yield current_routes(state)


def _steps_next(control: Control, done: int) -> int:
    if control.iterations is None:
        return _STEPS_PER_CALL
    most = 1 + control.iterations // _FEWEST_TEMPERATURES
    return min(_STEPS_PER_CALL, control.iterations - done, most)


def warm_up() -> None:
    list(solve(sample_problem(), Routes.empty(1), Control(iterations=1, stretch=(0, 0.5))))
