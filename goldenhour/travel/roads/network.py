"""The street network as it is cached and sent to a farm: arrays, with no trace of the file."""

import zlib
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from goldenhour.arrays import Bools, Floats, Ints, Table, pack, unpack
from goldenhour.errors import FarmError

FORMAT = 2
"""The version of the arrays. Jobs keep them, so every later release must open each version."""
STEPS_PER_DEGREE = 10_000_000
_KM_PER_DEGREE = 111.2
_LONGEST_POND_SHORE_KM = 1


class Ways(NamedTuple):
    """Three columns with a row for each way, then five with a row for each node of each way."""

    id: Ints
    kmh: Floats
    aloof: Bools
    way_of: Ints
    node: Ints
    point: Ints
    located: Bools
    barrier: Bools


class Waters(NamedTuple):
    """A column with a row for each way, then three with a row for each node of each way."""

    is_shore: Bools
    way_of: Ints
    point: Ints
    located: Bools


class Network(NamedTuple):
    """An edge is the stretch of a way between two junctions, made of straight lines."""

    ends: Table
    """[edge, end]: the junctions at its start and at its finish."""
    way: Ints
    kmh: Floats
    """[edge, direction]: forward, then backward; 0 where that is forbidden."""
    aloof: Bools
    line_count: Table
    lines: Table
    """[line, end, axis]: longitude and latitude in steps, edge after edge."""
    water: Table = np.empty((0, 2, 2), np.int32)
    """[line, end, axis]: the courses of rivers and canals, and shores. Version 1 has none."""
    is_shore: Bools = np.empty(0, np.bool_)

    def to_bytes(self) -> bytes:
        return zlib.compress(pack({"format": np.array(FORMAT), **self._asdict()}), 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Network":
        arrays = dict(unpack(zlib.decompress(data)))
        if arrays.pop("format") > FORMAT:
            raise FarmError("a newer goldenhour stored this job's roads; upgrade this one")
        return cls(**arrays)


def join_ways(ways: Ways) -> Network:
    """Cut ways into edges where they meet, at barriers, and where the extract lacks a node."""
    is_line = (np.diff(ways.way_of) == 0) & (np.diff(ways.node) != 0)
    start = np.flatnonzero(is_line & ways.located[:-1] & ways.located[1:])
    rows = np.column_stack([start, start + 1])
    nodes = np.unique(ways.node, return_inverse=True)[1][rows]
    # Each line that touches a barrier gets a node of its own there, so that none leads past it.
    barred = ways.barrier[rows]
    nodes[barred] = len(ways.node) + np.arange(barred.sum())

    way_of, degree = ways.way_of[start], np.bincount(nodes.ravel())
    begins = np.ones(len(start), np.bool_)
    begins[1:] = (np.diff(way_of) != 0) | (nodes[1:, 0] != nodes[:-1, 1])
    begins |= degree[nodes[:, 0]] != 2
    first = np.flatnonzero(begins)
    line_count = np.diff(first, append=len(start))
    end_lines, sides = np.column_stack([first, first + line_count - 1]), np.arange(2)
    way = way_of[first]
    return Network(
        ends=_number_junctions(nodes[end_lines, sides], ways.point[rows[end_lines, sides]]),
        way=ways.id[way],
        kmh=ways.kmh[way],
        aloof=ways.aloof[way],
        line_count=line_count.astype(np.int32),
        lines=ways.point[rows].astype(np.int32),
    )


def with_water(network: Network, waters: Waters) -> Network:
    """Add the lines of the waters, but for ponds so small that anyone would walk round."""
    is_line = (np.diff(waters.way_of) == 0) & waters.located[:-1] & waters.located[1:]
    start = np.flatnonzero(is_line)
    lines, way = waters.point[np.column_stack([start, start + 1])], waters.way_of[start]
    across = (lines[:, 1] - lines[:, 0]) / STEPS_PER_DEGREE * _KM_PER_DEGREE
    across[:, 0] *= np.cos(np.radians(lines[:, 0, 1] / STEPS_PER_DEGREE))
    km, east, north = (
        np.bincount(way, each, len(waters.is_shore)) for each in (np.hypot(*across.T), *across.T)
    )
    is_ring = np.hypot(east, north) < 0.01 * km
    kept = ~(waters.is_shore & is_ring & (km < _LONGEST_POND_SHORE_KM))[way]
    return network._replace(water=lines[kept].astype(np.int32), is_shore=waters.is_shore[way[kept]])


def _number_junctions(nodes: Ints, points: Ints) -> Table:
    """Number them from 0, neighbours close together, which keeps a search in the CPU's cache."""
    _, seen_at, junction = np.unique(nodes.ravel(), return_index=True, return_inverse=True)
    order = KDTree(points.reshape(-1, 2)[seen_at]).indices
    return np.argsort(order)[junction].reshape(-1, 2).astype(np.int32)
