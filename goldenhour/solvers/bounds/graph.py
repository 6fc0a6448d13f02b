"""A team's legs as a graph, where the network's lists are complete."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from goldenhour.arrays import Ints
from goldenhour.core import Problem
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.bounds.nearest import Nearby
from goldenhour.solvers.bounds.network import LegNetwork
from goldenhour.solvers.bounds.walks import WalkGraph
from goldenhour.travel import NO_ROAD


class Arcs(NamedTuple):
    tail: Ints
    head: Ints
    seconds: Ints
    row: Ints
    """The casualty whose scene it leaves, or NOBODY."""
    station: Ints
    """Where it ends, or NOBODY."""
    load: Ints
    """How many it delivers."""


class TeamGraph(NamedTuple):
    graph: WalkGraph
    arcs: Arcs
    start: Ints
    """The node of each ambulance."""
    ready: Ints


def team_graph(
    problem: Problem, network: LegNetwork, rows: Ints, team: Ints, seats: int | None
) -> TeamGraph:
    """Return the graph of ambulances that may serve these rows. None is any number of seats."""
    people, casualty = problem.casualties, network.people[rows]
    loads = seats or 1
    start = loads * len(rows) + network.start[team]
    arcs = _arcs(problem, network, rows, seats)
    used = np.flatnonzero(np.isin(arcs.tail, np.append(arcs.head, start)))
    order = used[np.argsort(arcs.tail[used], kind="stable")]
    arcs = Arcs._make(column[order] for column in arcs)

    def by_node(column: NDArray[Any], at_stations: int) -> NDArray[Any]:
        return np.append(np.tile(column, loads), np.full(network.station_count, at_stations))

    row = by_node(rows, NOBODY)
    graph = WalkGraph(
        row=row,
        reached=by_node(network.reached[rows], 0),
        soft=by_node(people.reach_soft[casualty], NO_LIMIT),
        hard=by_node(people.reach_hard[casualty], NO_LIMIT),
        late_cost=by_node(people.late_cost[casualty], 0),
        first_arc=np.searchsorted(arcs.tail, np.arange(len(row) + 1)),
        head=arcs.head,
        seconds=arcs.seconds,
    )
    return TeamGraph(graph, arcs, start, problem.ambulances.available_at[team])


def _arcs(problem: Problem, network: LegNetwork, rows: Ints, seats: int | None) -> Arcs:
    """Return every leg, with the tail NOBODY where it comes from outside the rows."""
    loads = seats or 1
    first_station = loads * len(rows)
    node = np.full((loads + 1, len(network.people)), NOBODY)
    node[:0:-1, rows] = np.arange(first_station).reshape(loads, len(rows))

    row, station, seconds = _legs(network.fetch, rows)
    parts = [_stack(first_station + station, node[1, row], seconds, NOBODY, NOBODY, 0)]
    row, station, seconds = _legs(network.carry, rows)
    seconds += network.work[row]
    for load in range(1, loads + 1):
        parts.append(_stack(node[load, row], first_station + station, seconds, row, station, load))
    row, before, seconds = _legs(network.follow, rows)
    seconds += problem.casualties.on_scene[network.people[before]]
    for load, then in pairwise(range(1, seats + 1)) if seats else [(1, 1)]:
        parts.append(_stack(node[load, before], node[then, row], seconds, before, NOBODY, 0))
    return Arcs._make(np.hstack(parts))


def _stack(*columns: Ints | int) -> Ints:
    return np.array(np.broadcast_arrays(*columns))


def _legs(lists: Nearby, rows: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the row, the other end and the seconds of each leg that has a road."""
    at, rank = np.nonzero(lists.seconds[rows] < NO_ROAD)
    which, seconds = (table[rows[at], rank].astype(np.int64) for table in lists)
    return rows[at], which, seconds
