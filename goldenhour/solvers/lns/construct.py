"""Cheapest insertion over a whole problem."""

import numpy as np

from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.fill import fill
from goldenhour.solvers.lns.prepare import with_room
from goldenhour.solvers.lns.state import State

# Each call compares a casualty with up to all others, and must return within milliseconds.
_COMPARISONS_PER_CALL = 2_000_000
_LIMIT_GROWTH = 1.25


def construct(state: State, control: Control, breadth: int) -> State:
    """Add whoever fits, in rounds that allow an ever higher cost for the prize.

    Each casualty is tried with as many hospitals as `breadth` says.
    """
    people = state.people
    waiting = state.unserved[: state.standing["unserved"]]
    quotes = np.full(len(people), np.inf)
    quotes[waiting] = people["least"][waiting] / people["prize"][waiting]
    batch = 1 + _COMPARISONS_PER_CALL // (1 + len(people))
    while (lowest := quotes.min(initial=np.inf)) < np.inf and not control.should_stop():
        limit = np.inf if state.costs["counts_time"] else max(0.0, _LIMIT_GROWTH * lowest)
        queue = np.flatnonzero((quotes <= limit) & (quotes < np.inf))
        queue = queue[np.argsort(quotes[queue], kind="stable")]
        while len(queue) and not control.should_stop():
            state = with_room(state)
            queue = queue[fill(state, queue[:batch], quotes, limit, breadth) :]
    return state
