"""The whole plan: undoing or keeping a step, the best plan so far, and its way in and out."""

import numpy as np

from goldenhour.arrays import Floats, Ints, Table
from goldenhour.core import Routes
from goldenhour.core.columns import NOBODY, RED
from goldenhour.core.objectives.base import ABOARD_IN_PINS
from goldenhour.solvers.compiling import by_reference, compiled, inlined, inner
from goldenhour.solvers.lns.beds import book_route
from goldenhour.solvers.lns.care import note_shortfall
from goldenhour.solvers.lns.costs import orders_kept, route_cost
from goldenhour.solvers.lns.queues import (
    announce,
    announce_route,
    are_fetched_in_time,
    commit_queues,
    has_queue,
    mark_changed,
    run_changed_queues,
    undo_queues,
    withdraw_if_unannounced,
)
from goldenhour.solvers.lns.route import begin_visit, mend, room_between, waiting_in
from goldenhour.solvers.lns.screening import estimate_changed_queues
from goldenhour.solvers.lns.state import MOST_OPEN_ROUTES, RANK_FIELDS, REDS, TIME, State

# Finer than a plan's value is given, and coarser than the noise of adding in another order.
_TIME_STEPS_PER_SECOND = 1e5


@inlined
def begin(state: State) -> None:
    state.step.opened, state.step.pooled, state.step.balance = 0, 0, 0.0


@inlined
def open_route(state: State, route: int) -> bool:
    """Let the step use a route. Return False if it already may, or has too many."""
    step = state.step
    for slot in range(step.opened):
        if step.routes[slot] == route:
            return False
    if step.opened == MOST_OPEN_ROUTES:
        return False
    step.routes[step.opened], step.backed_up[step.opened] = route, False
    step.opened += 1
    return True


@inner
def back_up(state: State, route: int) -> int:
    """Call this before each change to an open route. Return where the copy is."""
    step, slot = state.step, 0
    while step.routes[slot] != route:
        slot += 1
    if not step.backed_up[slot]:
        step.backed_up[slot] = True
        _copy_route(state, route, _backup(state, slot))
    return _backup(state, slot)


@inlined
def _announce_step(state: State) -> None:
    step = state.step
    for slot in range(step.opened):
        if step.backed_up[slot]:
            announce_route(state, step.routes[slot])
    for slot in range(step.opened):
        backup = _backup(state, slot)
        for position in range(1, state.routes[backup].length + 1 if step.backed_up[slot] else 0):
            withdraw_if_unannounced(state, state.visits[backup, position].casualty)


@inner
def settle(state: State, allowance: float) -> bool:
    """Keep the step if it costs no more than this, or else undo it. Return whether it is kept."""
    step = state.step
    for slot in range(step.opened):
        if step.backed_up[slot] and _is_same(state, step.routes[slot], _backup(state, slot)):
            step.backed_up[slot] = False
    allowance -= _cost_of_step(state)
    if not (_queues_allow(state, allowance) if state.costs.has_queues else allowance >= 0):
        _undo(state)
        return False
    _commit(state)
    keep_if_best(state)
    return True


@inlined
def _queues_allow(state: State, allowance: float) -> bool:
    _announce_step(state)
    if estimate_changed_queues(state) > allowance:
        return False
    return bool(run_changed_queues(state) <= allowance and _transfers_hold(state))


@inlined
def _transfers_hold(state: State) -> bool:
    hold = True
    for slot in range(state.step.queues if state.costs.has_transfers else 0):
        hold = hold and are_fetched_in_time(state, state.changed_queues[slot], False)
    return hold


@inlined
def _cost_of_step(state: State) -> float:
    step = state.step
    cost: float = step.balance
    for slot in range(step.opened):
        if step.backed_up[slot]:
            cost += route_cost(state, step.routes[slot]) - route_cost(state, _backup(state, slot))
    return cost


@inlined
def _undo(state: State) -> None:
    step = state.step
    undo_queues(state)
    for slot in range(step.opened):
        if step.backed_up[slot]:
            route = step.routes[slot]
            book_route(state, route, -1)
            _copy_route(state, _backup(state, slot), route)
            book_route(state, route, 1)
            for position in range(state.routes[route].length if state.costs.has_transfers else 0):
                visit = state.visits[route, position + 1]
                state.patients[visit.casualty].fetched_at = visit.arrive


@inlined
def _commit(state: State) -> None:
    step = state.step
    if state.costs.has_queues:
        commit_queues(state)
    for slot in range(step.opened):
        backup = _backup(state, slot)
        if step.backed_up[slot]:
            for position in range(1, state.routes[backup].length + 1):
                mark_unserved(state, state.visits[backup, position].casualty)
    for slot in range(step.opened):
        if step.backed_up[slot]:
            record_route(state, step.routes[slot])


@inner
def record_route(state: State, route: int) -> None:
    """Bring the lists and the rank up to date with a route that has changed."""
    visits = state.visits[route]
    room = room_between(visits[0], visits[1])
    for position in range(1, state.routes[route].length + 1):
        person = state.people[visits[position].casualty]
        if person.route == NOBODY and person.wanted:
            state.standing.unserved -= 1
            moved = state.unserved[state.standing.unserved]
            state.unserved[person.slot], state.people[moved].slot = moved, person.slot
        person.route, person.moment = route, visits[position].arrive
        room = max(room, room_between(visits[position], visits[position + 1]))
    state.routes[route].room = room
    rerank(state, route)


@inlined
def mark_unserved(state: State, casualty: int) -> None:
    person = state.people[casualty]
    person.route, person.moment = NOBODY, person.last_call
    if person.wanted:
        person.slot = state.standing.unserved
        state.unserved[person.slot] = casualty
        state.standing.unserved += 1


@inlined
def _backup(state: State, slot: int) -> int:
    return len(state.serves) + slot


@inlined
def _is_same(state: State, route: int, other: int) -> bool:
    for position in range(1, state.routes[route].length + 2):
        one, two = state.visits[route, position], state.visits[other, position]
        if one.casualty != two.casualty or (one.casualty != NOBODY and one.origin != two.origin):
            return False
    return True


@inlined
def _copy_route(state: State, source: int, target: int) -> None:
    state.routes[target] = state.routes[source]
    originals, copies = state.visits[source], state.visits[target]
    for position in range(1, state.routes[source].length + 2):
        copies[position] = originals[position]


@inlined
def rerank(state: State, route: int) -> None:
    summary, total = state.routes[route], state.standing.rank
    pins, weight, reds, served, driving = 0, 0.0, 0, 0, 0
    for position in range(1, summary.length + 1):
        visit = state.visits[route, position]
        person = state.people[visit.casualty]
        driving += visit.drive
        if visit.closes and person.transport:
            driving += visit.delivery - state.sites[visit.hospital].handover
        pins += person.pinned + ABOARD_IN_PINS * person.aboard
        if not person.may_stay:
            weight += person.weight
            reds += person.colour == RED
            served += 1
    summary.kept = orders_kept(state, route)
    share = (
        float(pins),
        weight + (0.0 if state.costs.counts_time else summary.kept),
        0.0,
        float(reds * state.costs.counts_reds),
        float(served),
        -float(waiting_in(state, route)),
        -float(driving),
    )
    for field in range(RANK_FIELDS):
        total[field] -= summary.rank[field]
        summary.rank[field] = share[field]
    for position in range(1, summary.length + 1 if state.costs.counts_care else 0):
        visit = state.visits[route, position]
        if not has_queue(state, visit.hospital):
            done = state.visits[route, position + visit.to_close].free
            patient = state.patients[visit.casualty]
            note_shortfall(state, summary.rank, patient, visit.hospital, done)
    for field in range(RANK_FIELDS):
        total[field] += summary.rank[field]
    summary.differs_from_best = True


@inner
def keep_if_best(state: State) -> bool:
    """Return whether the plan is better than any before it, and if so copy it."""
    standing = state.standing
    if state.costs.counts_time:
        standing.rank[TIME] = -round(_time_value(state) * _TIME_STEPS_PER_SECOND)
    if not _outranks(standing.rank, standing.best_rank):
        return False
    for field in range(RANK_FIELDS):
        if field < REDS and standing.rank[field] != standing.best_rank[field]:
            standing.last_gain = standing.steps
        standing.best_rank[field] = standing.rank[field]
    standing.improvements += 1
    for route in range(len(state.serves)):
        if state.routes[route].differs_from_best:
            state.routes[route].differs_from_best = False
            write_stops(state, route, state.best)
    return True


@inlined
def write_stops(state: State, route: int, table: Table) -> None:
    count = 0
    for position in range(1, state.routes[route].length + 1):
        visit = state.visits[route, position]
        count += 1
        table[route, count] = visit.casualty
        if visit.closes and visit.hospital != NOBODY:
            count += 1
            table[route, count] = ~visit.hospital
    table[route, 0] = count


@inlined
def _outranks(rank: Floats, other: Floats) -> bool:
    for field in range(RANK_FIELDS):
        if rank[field] != other[field]:
            return bool(rank[field] > other[field])
    return False


@inlined
def _time_value(state: State) -> float:
    value = 0.0
    for peak in range(state.costs.peaks):
        last = 0.0
        for route in range(len(state.serves)):
            last = max(last, state.routes[route].finish[peak])
        value += state.costs.peak_weight[peak] * last
    for route in range(len(state.serves)):
        value += state.routes[route].lateness - state.costs.changed_order * state.routes[route].kept
    return value


def load(state: State, routes: Routes) -> None:
    """Put these routes in place of the state's own. The best plan seen is not forgotten."""
    _load(state, np.ascontiguousarray(routes.offsets), np.ascontiguousarray(routes.stops))


@compiled
def _load(whole: State, offsets: Ints, stops: Ints) -> None:
    state = by_reference(whole)
    state.standing.unserved = 0
    for casualty in range(len(state.people)):
        mark_unserved(state, casualty)
    for route in range(len(state.serves)):
        book_route(state, route, -1)
        _read_stops(state, route, stops, offsets[route], offsets[route + 1])
        book_route(state, route, 1)
        mend(state, route, 1, state.routes[route].length)
        record_route(state, route)
    if state.costs.has_queues:
        _load_queues(state)
    keep_if_best(state)


@inlined
def _load_queues(state: State) -> None:
    for route in range(len(state.serves)):
        announce_route(state, route)
    for casualty in range(len(state.people)):
        withdraw_if_unannounced(state, casualty)
    for number in range(state.inbound.shape[1]):
        hospital, handed_over = state.inbound[0, number], state.inbound[1, number]
        if has_queue(state, hospital):
            announce(state, len(state.people) + number, hospital, handed_over)
    # The stakes may have changed since the queues last ran.
    for hospital in range(len(state.sites)):
        if has_queue(state, hospital):
            mark_changed(state, hospital)
            row = state.queues[hospital].row
            for place in range(state.totals[row].count):
                state.arrivals[row, place].start = NOBODY
    run_changed_queues(state)
    commit_queues(state)


def best_routes(state: State) -> Routes:
    return _routes_in(state.best)


def current_routes(state: State) -> Routes:
    table = np.empty_like(state.best)
    _write_all_stops(state, table)
    return _routes_in(table)


def _routes_in(table: Table) -> Routes:
    counts = table[:, 0]
    offsets = np.zeros(len(table) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    used = np.arange(table.shape[1] - 1) < counts[:, None]
    return Routes(offsets, table[:, 1:][used].astype(np.int64))


@compiled
def _write_all_stops(whole: State, table: Table) -> None:
    state = by_reference(whole)
    for route in range(len(table)):
        write_stops(state, route, table)


@inlined
def _read_stops(state: State, route: int, stops: Ints, first: int, end: int) -> None:
    length, trip_start = 0, 1
    for index in range(first, end):
        stop = stops[index]
        if stop >= 0:
            length += 1
            treated = not state.people[stop].transport
            begin_visit(state, state.visits[route, length], stop, NOBODY, treated)
        else:
            for position in range(trip_start, length + 1):
                state.visits[route, position].hospital = ~stop
            state.visits[route, length].closes = True
        if state.visits[route, length].closes:
            trip_start = length + 1
    state.routes[route].length = length
