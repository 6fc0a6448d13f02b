"""The most profitable walk from each place and time, which may serve a casualty twice."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.bounds.tables import BEST, SECOND
from goldenhour.solvers.compiling import compiled, inlined


class WalkGraph(NamedTuple):
    """Nodes are arrivals at casualties, fullest ambulance first, and then stations."""

    row: Ints
    """The node's casualty, or NOBODY at a station."""
    reached: Ints
    soft: Floats
    hard: Ints
    late_cost: Floats
    first_arc: Ints
    head: Ints
    seconds: Ints


class Clock(NamedTuple):
    """Time in ticks. Nothing is to be gained after the last."""

    tick: int
    """Seconds."""
    last: int
    ticks: Ints
    """Each arc's. Those that end at a station may be 0 only where no circuit then gains."""


class Worth(NamedTuple):
    """[tick, node]"""

    profit: Floats
    """With a third axis. SECOND is the best that starts with another casualty than BEST does."""
    arc: Ints
    """With the same third axis: the arc to take, or NOBODY."""
    next_row: Ints

    @classmethod
    def blank(cls, nodes: int, last: int) -> "Worth":
        shape = (last + 2, nodes)
        return cls(np.zeros((*shape, 2)), np.full((*shape, 2), NOBODY), np.full(shape, NOBODY))


@compiled
def price_walks(graph: WalkGraph, clock: Clock, gain: Floats, worth: Worth) -> None:
    """Fill in `worth`, given what each arc gains."""
    instant = False
    for arc in range(len(graph.head)):
        instant |= clock.ticks[arc] == 0 and graph.row[graph.head[arc]] == NOBODY
    for now in range(clock.last, -1, -1):
        for node in range(len(graph.row)):
            worth.profit[now, node, BEST] = worth.profit[now, node, SECOND] = 0
            worth.next_row[now, node] = NOBODY
        for _ in range(2 * len(graph.row) if instant else 1):
            changed = False
            for node in range(len(graph.row)):
                if _leave(graph, clock, gain, worth, node, now) and graph.row[node] == NOBODY:
                    changed = True
            if not changed:
                break


@compiled
def count_arcs(graph: WalkGraph, clock: Clock, worth: Worth, starts: Ints, taken: Floats) -> None:
    """Follow the best walk from each (node, tick), and count the arcs. None may take no time."""
    for start in range(len(starts)):
        node, now, way = starts[start, 0], starts[start, 1], BEST
        while now <= clock.last and worth.arc[now, node, way] != NOBODY:
            arc = worth.arc[now, node, way]
            taken[arc] += 1
            now = min(
                clock.last + 1, max(now, graph.reached[node] // clock.tick) + clock.ticks[arc]
            )
            row, node = graph.row[node], graph.head[arc]
            way = SECOND if row != NOBODY and worth.next_row[now, node] == row else BEST


@inlined
def _leave(graph: WalkGraph, clock: Clock, gain: Floats, worth: Worth, node: int, now: int) -> bool:
    """Find the two best ways on from a node. Return whether its worth has changed."""
    row, there = graph.row[node], graph.reached[node] // clock.tick
    most = second = 0.0 if row == NOBODY else -np.inf
    arrival, chosen, other = max(now * clock.tick, graph.reached[node]), NOBODY, NOBODY
    if now < there <= clock.last:
        most, chosen = worth.profit[there, node, BEST], worth.arc[there, node, BEST]
        second, other = worth.profit[there, node, SECOND], worth.arc[there, node, SECOND]
    elif row == NOBODY or arrival <= graph.hard[node]:
        late = graph.late_cost[node] * max(0, arrival - graph.soft[node])
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            head, then = graph.head[arc], min(clock.last + 1, max(now, there) + clock.ticks[arc])
            way = SECOND if row != NOBODY and worth.next_row[then, head] == row else BEST
            profit = gain[arc] + worth.profit[then, head, way] - late
            if profit > most:
                most, second, chosen, other = profit, most, arc, chosen
            elif profit > second:
                second, other = profit, arc
    changed: bool = (
        most != worth.profit[now, node, BEST] or second != worth.profit[now, node, SECOND]
    )
    worth.profit[now, node, BEST], worth.profit[now, node, SECOND] = most, second
    worth.arc[now, node, BEST], worth.arc[now, node, SECOND] = chosen, other
    worth.next_row[now, node] = NOBODY if chosen == NOBODY else graph.row[graph.head[chosen]]
    return changed
