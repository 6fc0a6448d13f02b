"""A quick first plan: keeps the start, and adds whoever fits."""

import numpy as np

from goldenhour.core import Problem, Routes
from goldenhour.core.columns import NOBODY
from goldenhour.solvers import Findings
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.construct import construct
from goldenhour.solvers.lns.loading import best_routes, load
from goldenhour.solvers.lns.prepare import prepare, with_room
from goldenhour.solvers.lns.sample import sample_problem
from goldenhour.solvers.lns.state import State
from goldenhour.solvers.lns.sweeping import best_sweep
from goldenhour.solvers.lns.tuning import tuning_for


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    state = prepare(problem, start, control.seed, tuning_for(problem)._replace(blink=0.0))
    yield best_routes(build(problem, state, start, control))


def build(problem: Problem, state: State, start: Routes, control: Control) -> State:
    """Try a sweep and cheapest insertion, where each suits. The state keeps the better plan."""
    breadth = state.tuning["hospitals"]
    directed = problem.casualties.pinned.any() or (problem.ambulances.promised != NOBODY).any()
    if not problem.objective.on_time_only or len(start.stops) or directed:
        return construct(state, control, breadth)
    swept = best_sweep(state, control)
    state = with_room(state, np.bincount(swept.drivers()[swept.stops >= 0]).max(initial=0))
    load(state, swept)
    state = construct(state, control, breadth)
    if problem.chained:
        load(state, start)
        state = construct(state, control, breadth)
    return state


def warm_up() -> None:
    list(solve(sample_problem(), Routes.empty(1), Control()))
