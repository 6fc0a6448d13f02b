"""The last pass: places those who add nothing to the value, and settles ties."""

from goldenhour.core import Problem, Routes
from goldenhour.core.columns import NOBODY
from goldenhour.solvers import Findings
from goldenhour.solvers.compiling import by_reference, compiled, inlined
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.driving import fetch_time
from goldenhour.solvers.lns.insertion import construct
from goldenhour.solvers.lns.prepare import prepare, sample_problem, with_room
from goldenhour.solvers.lns.recreate import invite_offers, seek_offer
from goldenhour.solvers.lns.route import arrival, may_carry, mend, position_of, remove, take_offer
from goldenhour.solvers.lns.ruin_recreate import anneal_ties, begin_ties
from goldenhour.solvers.lns.solution import back_up, begin, best_routes, load, open_route, settle
from goldenhour.solvers.lns.state import State
from goldenhour.solvers.lns.tuning import tuning_for

_FEWEST_STEPS = 6000
_STEPS_PER_CASUALTY = 4
_STEPS_PER_CALL = 128
_CASUALTIES_PER_CALL = 512
# The rest of the time is kept for adding people, and for idle ambulances.
_ANNEALING_SHARE = 0.4
_HOSPITALS_WITH_QUEUES = 8
_MOST_IDLE_TRIED = 4
# In seconds of driving. A smaller gain is an error of rounding.
_NOISE = 0.5


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    state = prepare(problem, start, control.seed, tuning_for(problem), everyone=True)
    begin_ties(state)
    state = _anneal(state, control)
    load(state, best_routes(state))
    state = _use_idle_ambulances(_add_all(state, control), control)
    yield best_routes(_add_all(state, control))


def _anneal(state: State, control: Control) -> State:
    steps = _FEWEST_STEPS + _STEPS_PER_CASUALTY * len(state.cells)
    steps = min(steps, _FEWEST_STEPS + (control.iterations or steps))
    for done in range(0, steps if len(state.cells) else 0, _STEPS_PER_CALL):
        progress = max(done / steps, control.progress() / _ANNEALING_SHARE)
        if progress >= 1 or control.called_off():
            break
        state = with_room(state)
        anneal_ties(state, _STEPS_PER_CALL, progress)
    return state


def _add_all(state: State, control: Control) -> State:
    """Go round until nobody is added, since one visit can open a road to another."""
    breadth = _HOSPITALS_WITH_QUEUES if state.costs["has_queues"] else len(state.sites)
    while True:
        unserved = state.standing["unserved"]
        state = construct(state, control, breadth)
        if state.standing["unserved"] == unserved:
            return state


def _use_idle_ambulances(state: State, control: Control) -> State:
    """Go round until nobody is better off with an ambulance that has nothing more to do."""
    before = None
    while before != state.standing["improvements"]:
        before, first = state.standing["improvements"], 0
        while first < len(state.people) and not control.should_stop():
            state = with_room(state)
            first = hand_to_idle(state, first, first + _CASUALTIES_PER_CALL)
    return state


@compiled
def hand_to_idle(whole: State, first: int, end: int) -> int:
    """Offer these casualties to the idle. Return the next, which is sooner if a row is full."""
    state = by_reference(whole)
    for casualty in range(first, min(end, len(state.people))):
        route = state.people[casualty].route
        if route == NOBODY:
            continue
        begin(state)
        open_route(state, route)
        position = position_of(state, route, casualty)
        if not _open_idle_routes(state, casualty, state.visits[route, position].arrive):
            continue
        back_up(state, route)
        remove(state, route, position, 1)
        mend(state, route, position - 1, position - 1)
        if invite_offers(state, casualty, state.tuning.hospitals):
            for slot in range(1, state.step.opened):
                seek_offer(state, casualty, state.step.routes[slot])
        taker = state.offer.route
        if taker != NOBODY:
            back_up(state, taker)
            take_offer(state, casualty)
        kept = settle(state, -_NOISE * state.costs.busy)
        if kept and taker != NOBODY and state.routes[taker].length + 2 == state.visits.shape[1]:
            return casualty + 1
    return end


@inlined
def _open_idle_routes(state: State, casualty: int, reached: int) -> bool:
    """Open ever quicker routes that could be with a casualty sooner, after their last stop."""
    person, step = state.people[casualty], state.step
    for route in range(len(state.serves)):
        last = state.visits[route, state.routes[route].length]
        if last.free < reached and route != person.route and may_carry(state, route, person):
            arrive = arrival(person, last.free, fetch_time(state, route, casualty, last.origin))
            if arrive < reached:
                reached, step.opened = arrive, min(step.opened, _MOST_IDLE_TRIED)
                open_route(state, route)
    return bool(step.opened > 1)


def warm_up() -> None:
    list(solve(sample_problem(), Routes.empty(1), Control()))
