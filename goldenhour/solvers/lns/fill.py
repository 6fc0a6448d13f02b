"""Adds casualties to a plan, each at the cheapest place in any route."""

import math

from goldenhour.arrays import Floats, Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import compiled
from goldenhour.solvers.lns.costs import set_levels
from goldenhour.solvers.lns.edits import take_offer
from goldenhour.solvers.lns.journal import record_route
from goldenhour.solvers.lns.placing import invite_offers, seek_offer
from goldenhour.solvers.lns.ranking import keep_if_best
from goldenhour.solvers.lns.reference import by_reference
from goldenhour.solvers.lns.state import State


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
        for route in range(len(state.serves)):
            if state.routes[route].seats > 1 or state.routes[route].room >= state.offer.least:
                seek_offer(state, casualty, route)
        if state.offer.route == NOBODY:
            continue
        quote = state.offer.cost / state.people[casualty].prize
        if quote <= limit:
            take_offer(state, casualty)
            record_route(state, state.offer.route)
            cramped = state.routes[state.offer.route].length + 2 == state.visits.shape[1]
        else:
            quotes[casualty] = quote
    keep_if_best(state)
    return turn
