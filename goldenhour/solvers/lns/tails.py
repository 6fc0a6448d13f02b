"""Two ambulances exchange what is left of their routes."""

from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.chance import below
from goldenhour.solvers.lns.edits import mend, position_of, remove
from goldenhour.solvers.lns.journal import back_up, open_route
from goldenhour.solvers.lns.related import someone_related
from goldenhour.solvers.lns.state import State
from goldenhour.solvers.lns.timing import arrival, drive_to


@inlined
def cross_routes(state: State, casualty: int, draws: int) -> bool:
    """Exchange the tail that starts at or after a casualty's trip with one that suits, if any."""
    route = state.people[casualty].route
    gap = position_of(state, route, casualty) - below(state.step, 2)
    while not state.visits[route, gap].closes:
        gap -= 1
    for _ in range(state.tuning.partners):
        other = state.people[someone_related(state, casualty, draws)].route
        if other == route or other < 0:
            continue
        other_gap = _best_gap(state, route, gap, other)
        if (
            other_gap != NOBODY
            and _can_take_tail(state, route, gap, other, other_gap)
            and _can_take_tail(state, other, other_gap, route, gap)
        ):
            open_route(state, route)
            open_route(state, other)
            copy, other_copy = back_up(state, route), back_up(state, other)
            _take_tail(state, route, gap, other_copy, other_gap)
            _take_tail(state, other, other_gap, copy, gap)
            return True
    return False


@inlined
def _best_gap(state: State, route: int, gap: int, other: int) -> int:
    """Return the gap of another route at which the exchange costs least, or NOBODY."""
    before, after = state.visits[route, gap], state.visits[route, gap + 1]
    visits, window = state.visits[other], state.tuning.tail_window * state.costs.trip
    best, least = NOBODY, int(state.tuning.tail_detour * state.costs.trip)
    for other_gap in range(state.routes[other].length + 1):
        other_before, other_after = visits[other_gap], visits[other_gap + 1]
        if other_before.free > before.free + window:
            break
        no_tails = after.casualty == NOBODY and other_after.casualty == NOBODY
        if other_before.free < before.free - window or no_tails or not other_before.closes:
            continue
        there = drive_to(state, other_after, before.origin)
        back = drive_to(state, after, other_before.origin)
        cost = there + back - after.drive - other_after.drive
        cost += max(0, arrival(other_after, before.free, there) - other_after.latest)
        cost += max(0, arrival(after, other_before.free, back) - after.latest)
        if cost < least:
            best, least = other_gap, cost
    return best


@inner
def _can_take_tail(state: State, route: int, gap: int, other: int, other_gap: int) -> bool:
    """Return whether an ambulance has the seats and the crew for another's later visits."""
    length = state.routes[other].length
    fits = gap + length - other_gap + 2 <= state.visits.shape[1]
    for position in range(other_gap + 1, length + 1):
        visit = state.visits[other, position]
        fits &= visit.aboard <= state.routes[route].seats
        fits &= state.serves[route, state.people[visit.casualty].crew]
    return bool(fits)


@inner
def _take_tail(state: State, route: int, gap: int, source: int, source_gap: int) -> None:
    """Graft a tail on, and perhaps move the visits on either side of the joint to the pool."""
    count = state.routes[source].length - source_gap
    visits, tail = state.visits[route], state.visits[source]
    for offset in range(1, count + 1):
        visits[gap + offset] = tail[source_gap + offset]
    state.routes[route].length = gap + count
    first = max(1, gap + 1 - below(state.step, state.tuning.joint + 1))
    last = gap + min(count, below(state.step, state.tuning.joint + 1))
    remove(state, route, first, last - first + 1)
    mend(state, route, first - 1, first - 1)
