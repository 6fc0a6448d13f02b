"""The solver `insertion`: a quick first plan, which keeps the start and adds whoever fits."""

import math
from collections.abc import Iterator

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core import Problem, Routes
from goldenhour.core.columns import NOBODY
from goldenhour.solvers import Findings
from goldenhour.solvers.compiling import by_reference, compiled, inlined
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.costs import set_levels
from goldenhour.solvers.lns.dispatch import dispatched
from goldenhour.solvers.lns.prepare import prepare, sample_problem, with_room
from goldenhour.solvers.lns.recreate import invite_offers, limit_offer, seek_offer
from goldenhour.solvers.lns.route import take_offer
from goldenhour.solvers.lns.solution import (
    back_up,
    begin,
    best_routes,
    keep_if_best,
    load,
    open_route,
    record_route,
    settle,
)
from goldenhour.solvers.lns.state import State
from goldenhour.solvers.lns.tuning import dispatching_for, tuning_for

# Each call compares a casualty with up to all others, and must return within milliseconds.
_COMPARISONS_PER_CALL = 2_000_000
_EFFORT_WITH_CARE = 20
_LIMIT_GROWTH = 1.25


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    state = prepare(problem, start, control.seed, tuning_for(problem))
    for built in _constructions(problem, state, start, control):
        yield best_routes(built)


def build(problem: Problem, state: State, start: Routes, control: Control) -> State:
    """Return the state once it holds the best of the constructions."""
    *_, state = _constructions(problem, state, start, control)
    return state


def _constructions(
    problem: Problem, state: State, start: Routes, control: Control
) -> Iterator[State]:
    """Try a dispatch and cheapest insertion, where each suits. The state keeps the better plan."""
    breadth = state.tuning["hospitals"]
    directed = problem.casualties.pinned.any() or len(problem.orders.casualty)
    if not problem.objective.maximises or len(start.stops) or directed:
        yield construct(state, control, breadth)
        return
    routes = dispatched(state, dispatching_for(problem), control)
    state = with_room(state, np.bincount(routes.drivers()[routes.stops >= 0]).max(initial=0))
    load(state, routes)
    yield state
    if state.standing["unserved"]:
        yield (state := construct(state, control, breadth))
    if problem.chained:
        load(state, start)
        yield construct(state, control, breadth)


def warm_up() -> None:
    for objective in ("saved", "survivors"):
        list(solve(sample_problem(objective), Routes.empty(1), Control()))


def construct(state: State, control: Control, breadth: int) -> State:
    """Add whoever fits, in rounds that allow an ever higher cost for the prize.

    Each casualty is tried with as many hospitals as `breadth` says.
    """
    people = state.people
    waiting = state.unserved[: state.standing["unserved"]]
    quotes = np.full(len(people), np.inf)
    quotes[waiting] = people["least"][waiting] / people["prize"][waiting]
    at_once = state.costs["counts_time"] or state.costs["counts_care"]
    effort = _EFFORT_WITH_CARE if state.costs["counts_care"] else 1
    batch = 1 + _COMPARISONS_PER_CALL // (1 + effort * len(people))
    state.step["blink"], state.step["capricious"], state.step["window"] = 0, False, 0
    while (lowest := quotes.min(initial=np.inf)) < np.inf and not control.should_stop():
        limit = np.inf if at_once else max(0.0, _LIMIT_GROWTH * lowest)
        queue = np.flatnonzero((quotes <= limit) & (quotes < np.inf))
        queue = queue[np.argsort(quotes[queue], kind="stable")]
        while len(queue) and not control.should_stop():
            state = with_room(state)
            queue = queue[fill(state, queue[:batch], quotes, limit, breadth) :]
    return state


@compiled
def fill(whole: State, queue: Ints, quotes: Floats, limit: float, breadth: int) -> int:
    """Add those whose cost for their prize is within a limit, and quote it for the others.

    Return how many were dealt with, which is not all if a route has filled its row.
    """
    state, turn, cramped = by_reference(whole), 0, False
    while turn < len(queue) and not cramped:
        casualty = queue[turn]
        turn += 1
        quotes[casualty] = math.inf
        if not invite_offers(state, casualty, breadth):
            continue
        if state.costs.counts_time:
            set_levels(state)
        if state.costs.counts_care:
            limit_offer(state, casualty)
        least = state.offer.least + 0
        for route in range(len(state.serves)):
            if state.routes[route].seats > 1 or state.routes[route].room >= least:
                seek_offer(state, casualty, route)
        if state.offer.route == NOBODY:
            continue
        quote = state.offer.cost / state.people[casualty].prize
        if quote <= limit:
            _insert(state, casualty)
            cramped = state.routes[state.offer.route].length + 2 == state.visits.shape[1]
        else:
            quotes[casualty] = quote
    keep_if_best(state)
    return turn


@inlined
def _insert(state: State, casualty: int) -> None:
    route = state.offer.route
    if state.costs.has_queues:  # The offer's cost was an estimate.
        begin(state)
        open_route(state, route)
        back_up(state, route)
        take_offer(state, casualty)
        settle(state, 0.0)
    else:
        take_offer(state, casualty)
        record_route(state, route)
