"""The quickest drives between kerbs, by Dijkstra's search from junction to junction."""

from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra

from goldenhour.arrays import Floats, Ints
from goldenhour.machine import usable_cores
from goldenhour.travel.roads.kerbs import Kerbs, along_one_edge
from goldenhour.travel.roads.searches import Arcs, Doors, shared_table, table, with_sources
from goldenhour.travel.roads.shrinking import Core, arcs_from, shrink
from goldenhour.travel.roads.traffic import Traffic

_SEARCHES_WORTH_SHRINKING = 32


class Graph:
    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic
        self._size = size = traffic.streets.junction_count
        ends, ms = traffic.streets.network.ends.astype(np.int64), traffic.edge_ms().ravel()
        keys = (ends * size + ends[:, ::-1]).ravel()
        lanes = np.flatnonzero(np.isfinite(ms) & (ends != ends[:, ::-1]).ravel())
        self._forward, rows = arcs_from(size, keys[lanes], ms[lanes])
        self._lanes, self._keys = lanes[rows], keys[lanes[rows]]
        self._whole = self._core = Core(self._forward, np.arange(size))

    @cached_property
    def _backward(self) -> Arcs:
        return self._forward.T.tocsr()

    def expect(self, searches: int, among: Kerbs) -> None:
        """Get ready for this many searches among these kerbs."""
        if searches >= _SEARCHES_WORTH_SHRINKING and self._core_of(among) is self._whole:
            self._core = shrink(self._forward, among.ends.ravel(), searches)

    def lanes_between(self, junctions: Ints) -> tuple[Ints, Ints]:
        """Return the edge from each junction to the next, and the direction in which it is run."""
        arcs = np.searchsorted(self._keys, junctions[:-1] * self._size + junctions[1:])
        return np.divmod(self._lanes[arcs], 2)

    def times(self, origins: Kerbs, destinations: Kerbs) -> Floats:
        """Return [origin, destination], searching from whichever are fewer."""
        core = self._core_of(origins, destinations)
        out = Doors(core.number[origins.ends], origins.leave)
        into = Doors(core.number[destinations.ends], destinations.enter)
        if len(origins.edge) <= len(destinations.edge):
            ms = shared_table(core.arcs, out, into, usable_cores())
        else:
            ms = shared_table(core.arcs.T.tocsr(), into, out, usable_cores()).T
        return self._with_shared_edges(ms, origins, destinations)

    def times_within(self, origins: Kerbs, others: Kerbs, limit: float) -> tuple[Ints, Floats]:
        """Return the others that may be within `limit`, and [origin, those]: inf beyond it.

        The searches run on just the part of the graph that is so near to any origin.
        """
        arcs, number = self._core_of(origins, others)
        starts, ends = number[origins.ends], number[others.ends]
        inside = np.isfinite(dijkstra(arcs, indices=np.unique(starts), limit=limit, min_only=True))
        junctions, renumbered = np.flatnonzero(inside), np.cumsum(inside) - 1
        near = np.flatnonzero(inside[ends].any(axis=1))
        others, ends = others.take(near), ends[near]
        out = Doors(renumbered[starts], origins.leave)
        into = Doors(renumbered[ends], np.where(inside[ends], others.enter, np.inf))
        ms = table(arcs[junctions][:, junctions], out, into, limit)
        ms = self._with_shared_edges(ms, origins, others)
        return near, np.where(ms <= limit, ms, np.inf)

    def tree(self, root: Kerbs, limit: float, *, outward: bool) -> tuple[Floats, Ints]:
        """Return each junction's time from one kerb, or to it, and the next one toward the kerb.

        That is negative at the last junction before the kerb.
        """
        arcs, door_ms = (self._forward, root.leave) if outward else (self._backward, root.enter)
        (ms,), (toward,) = dijkstra(
            with_sources(arcs, Doors(root.ends, door_ms)),
            indices=[self._size],
            limit=limit,
            return_predecessors=True,
        )
        return ms, np.where(toward == self._size, -1, toward).astype(np.int64)

    def _core_of(self, *among: Kerbs) -> Core:
        core = self._core
        return core if all((core.number[k.ends] >= 0).all() for k in among) else self._whole

    def _with_shared_edges(self, ms: Floats, origins: Kerbs, destinations: Kerbs) -> Floats:
        rows, columns = np.nonzero(origins.edge[:, None] == destinations.edge)
        direct = along_one_edge(self.traffic, origins.take(rows), destinations.take(columns))
        ms[rows, columns] = np.minimum(ms[rows, columns], direct.min(axis=1))
        return ms
