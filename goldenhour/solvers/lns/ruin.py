"""The first half of a step: takes strings of visits out of nearby routes, or exchanges tails."""

from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.route import add_to_pool, arrival, drive_to, mend, position_of, remove
from goldenhour.solvers.lns.solution import back_up, open_route
from goldenhour.solvers.lns.state import NUMBER_MASK, Record, State
from goldenhour.solvers.lns.swap import swap_trips
from goldenhour.solvers.rng import below, mostly_low, uniform
from goldenhour.travel.base import NO_ROAD

_CELLS_TRIED = 4
# Even where neighbours are known, those who compete for a bed must sometimes meet.
_BY_HOSPITAL = 0.1


@inlined
def ruin(state: State) -> None:
    step, tuning = state.step, state.tuning
    seed = anyone(state)
    if state.standing.unserved > 0 and uniform(step) < tuning.unserved_seed:
        seed = state.unserved[below(step, state.standing.unserved)]
    strings, draws = 1 + below(step, tuning.strings), 1 + below(step, tuning.time_draws)
    swaps = tuning.swapping > 0 and uniform(step) < tuning.swapping
    if swaps and swap_trips(state, seed, someone_related(state, seed, draws)):
        return
    crosses = state.people[seed].route != NOBODY and uniform(step) < tuning.crossing
    if (crosses and cross_routes(state, seed, draws)) or (
        tuning.reversing > 0 and uniform(step) < tuning.reversing and _reconnect(state, seed)
    ):
        strings = 0
    if uniform(step) < tuning.far_route:
        _open_far_route(state, seed)
    _gather(state, seed, strings, draws)


@inlined
def _gather(state: State, seed: int, strings: int, draws: int) -> None:
    """Meet the seed's neighbours. Pool the unserved, and open the routes of the others."""
    step, tuning = state.step, state.tuning
    newcomers, bystanders = 1 + below(step, tuning.newcomers), tuning.bystanders
    casualty = seed
    for _ in range(tuning.meetings):
        route = state.people[casualty].route
        if route == NOBODY:
            if newcomers > 0 and not _is_pooled(step, casualty):
                add_to_pool(step, casualty)
                newcomers -= 1
        elif strings > 0:
            if open_route(state, route):
                _cut_string(state, route, position_of(state, route, casualty), tuning.string_length)
                strings -= 1
        elif bystanders > 0:
            bystanders -= open_route(state, route)
        if strings + bystanders == 0 and (newcomers == 0 or state.standing.unserved == 0):
            break
        casualty = someone_related(state, seed, draws)


@inlined
def _open_far_route(state: State, casualty: int) -> None:
    """Open a route, however far away, that may serve a casualty. Make room if few others may."""
    person, fleet = state.people[casualty], len(state.serves)
    owed = person.ordered_route != NOBODY and person.ordered_route != person.route
    route = person.ordered_route if owed else below(state.step, fleet)
    while not state.serves[route, person.crew]:
        route = (route + 1) % fleet
    opened = open_route(state, route)
    length, wanting = state.routes[route].length, person.route == NOBODY and person.choosy
    if opened and length > 0 and (owed or wanting):
        position = min(person.ordered_position, length) if owed else 1 + below(state.step, length)
        _cut_string(state, route, position, length if person.pinned else state.tuning.string_length)


@inner
def _cut_string(state: State, route: int, position: int, longest: int) -> None:
    length = state.routes[route].length
    count = 1 + below(state.step, min(length, longest))
    first = min(max(1, position - below(state.step, count)), length - count + 1)
    back_up(state, route)
    remove(state, route, first, count)
    mend(state, route, first - 1, first - 1)


@inner
def _reconnect(state: State, casualty: int) -> bool:
    """Let a neighbour follow a casualty within a trip, if one of a few makes that cheap enough.

    In the same trip, the stops between them are reversed. Otherwise two trips exchange their ends.
    """
    route = state.people[casualty].route
    if route == NOBODY:
        return False
    visits, position = state.visits[route], position_of(state, route, casualty)
    for _ in range(state.tuning.partners):
        neighbour = _someone_near(state, casualty)
        other = state.people[neighbour].route
        if other == NOBODY or neighbour == casualty or visits[position].closes:
            continue
        there = position_of(state, other, neighbour)
        if other == route:
            first, last = min(position, there) + 1, max(position, there)
            if first < last <= first - 1 + visits[first - 1].to_close:
                open_route(state, route)
                _reverse(state, route, first, last)
                return True
        elif _can_exchange_ends(state, route, position, other, there - 1):
            _exchange_tails(state, route, position, other, there - 1)
            return True
    return False


@inlined
def _reverse(state: State, route: int, first: int, last: int) -> None:
    copy, visits = back_up(state, route), state.visits[route]
    for position in range(first, last + 1):
        visits[position] = state.visits[copy, first + last - position]
        visits[position].closes = state.visits[copy, position].closes
    mend(state, route, first, last)


@inlined
def _can_exchange_ends(state: State, route: int, gap: int, other: int, other_gap: int) -> bool:
    """Whether two trips go to one hospital, and would still fit their ambulances' seats."""
    one, two = state.visits[route, gap], state.visits[other, other_gap]
    if two.closes or one.hospital != two.hospital:
        return False
    if abs(one.leave - two.leave) > state.tuning.tail_window * state.costs.trip:
        return False
    rest = state.visits[route, gap + one.to_close].load - one.load
    other_rest = state.visits[other, other_gap + two.to_close].load - two.load
    return bool(
        one.load + other_rest <= state.routes[route].seats
        and two.load + rest <= state.routes[other].seats
        and _can_take_tail(state, route, gap, other, other_gap)
        and _can_take_tail(state, other, other_gap, route, gap)
    )


@inner
def _exchange_tails(state: State, route: int, gap: int, other: int, other_gap: int) -> None:
    open_route(state, route)
    open_route(state, other)
    copy, other_copy = back_up(state, route), back_up(state, other)
    _take_tail(state, route, gap, other_copy, other_gap)
    _take_tail(state, other, other_gap, copy, gap)


@inlined
def _is_pooled(step: Record, casualty: int) -> bool:
    found = False
    for slot in range(step.pooled):
        found |= step.pool[slot] == casualty
    return found


@inlined
def anyone(state: State) -> int:
    return int(state.cells[below(state.step, len(state.cells))])


@inlined
def _someone_near(state: State, casualty: int) -> int:
    step = state.step
    if state.neighbours.shape[1] > 0 and uniform(step) >= _BY_HOSPITAL:
        return int(state.neighbours[casualty, mostly_low(step, state.neighbours.shape[1])])
    for _ in range(_CELLS_TRIED if len(state.sites) else 0):
        rank = mostly_low(step, min(state.tuning.near_cells, len(state.sites)))
        site = state.sites[state.nearest[casualty, rank] & NUMBER_MASK]
        if site.cell_size > 0:
            return int(state.cells[site.cell_start + below(step, site.cell_size)])
    return anyone(state)


@inner
def someone_related(state: State, casualty: int, draws: int) -> int:
    """Return, of several who are near in place, the nearest in time."""
    moment = state.people[casualty].moment
    best, least = casualty, NO_ROAD
    for _ in range(draws):
        other = _someone_near(state, casualty)
        apart = abs(state.people[other].moment - moment)
        if other != casualty and apart < least:
            best, least = other, apart
    return best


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
            _exchange_tails(state, route, gap, other, other_gap)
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
        there = drive_to(state, route, other_after, before.origin)
        back = drive_to(state, other, after, other_before.origin)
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
        fits &= visit.load <= state.routes[route].seats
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
    # Another kind of vehicle takes other times over the whole tail, and another shift has others.
    unlike = state.costs.mixed_fleet or state.costs.has_shifts
    retimed = state.routes[route].length if unlike else first - 1
    mend(state, route, first - 1, retimed)
