"""Moves routes into the state and out of it."""

import numpy as np

from goldenhour.arrays import Ints, Table
from goldenhour.core import Routes
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import compiled, inlined
from goldenhour.solvers.lns.beds import book_route
from goldenhour.solvers.lns.edits import begin_visit, mend
from goldenhour.solvers.lns.journal import mark_unserved, record_route
from goldenhour.solvers.lns.ranking import keep_if_best, write_stops
from goldenhour.solvers.lns.reference import by_reference
from goldenhour.solvers.lns.state import State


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
    keep_if_best(state)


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
