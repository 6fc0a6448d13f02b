"""The last pass: settles ties, and leaves nobody unserved who can be added for free."""

from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.insertion import construct
from goldenhour.solvers.lns.prepare import prepare, sample_problem, with_room
from goldenhour.solvers.lns.ruin_recreate import anneal, begin_ties
from goldenhour.solvers.lns.solution import best_routes, load
from goldenhour.solvers.lns.state import State
from goldenhour.solvers.lns.tuning import tuning_for

_FEWEST_STEPS = 2000
_STEPS_PER_CASUALTY = 1
_STEPS_PER_CALL = 256
# The rest of the time is kept for adding people.
_DESCENT_SHARE = 0.4


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    state = prepare(problem, start, control.seed, tuning_for(problem))
    begin_ties(state)
    state = _descend(state, control)
    load(state, best_routes(state))
    yield best_routes(_add_all(state, control))


def _add_all(state: State, control: Control) -> State:
    """Go round until nobody is added, since one visit can open a road to another."""
    while True:
        unserved = state.standing["unserved"]
        state = construct(state, control, len(state.sites))
        if state.standing["unserved"] == unserved:
            return state


def _descend(state: State, control: Control) -> State:
    steps = _FEWEST_STEPS + _STEPS_PER_CASUALTY * len(state.cells)
    for _ in range(0, steps if len(state.cells) else 0, _STEPS_PER_CALL):
        if control.progress() > _DESCENT_SHARE or control.called_off():
            break
        state = with_room(state)
        anneal(state, _STEPS_PER_CALL, 0.0, 0.0)
    return state


def warm_up() -> None:
    list(solve(sample_problem(), Routes.empty(1), Control()))
