"""Joins places to the network. A place's kerb is the point on a street that serves it."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.travel.roads.streets import OFF_THE_MAP_KM, Snap
from goldenhour.travel.roads.traffic import BACKWARD, FORWARD, MS_PER_HOUR, Traffic

OFF_ROAD_KMH = 10
NEXT_TO_KM = 0.25
"""How much further a place goes for a good road, if its nearest is a scrap or is closed."""

_CANDIDATES = 16
_CANDIDATES_FOR_A_GOOD_ROAD = 512
# A kerb so close to a junction is at it, whichever way its street runs.
_AT_JUNCTION_MS = 50


class Kerbs(NamedTuple):
    """A row for each place. Times are milliseconds, and inf where there is no way."""

    segment: Ints
    share: Floats
    km_away: Floats
    edge: Ints
    ends: Ints
    """[place, end]: the junctions of its edge."""
    leave: Floats
    """[place, end]: from the kerb to that junction."""
    enter: Floats
    """[place, end]: from that junction to the kerb."""
    clock: Floats
    """[place, direction]: its position on `Traffic.clock`."""
    barred: Bools
    """Nobody may drive to it."""
    by_water: Bools
    """A nearer road lies across water."""
    moved: Bools
    """Its own street is closed or cut off, and it is served from another."""

    def take(self, rows: Ints | slice) -> "Kerbs":
        return Kerbs._make(column[rows] for column in self)

    @property
    def off_road_ms(self) -> Floats:
        ms = (self.km_away / OFF_ROAD_KMH * MS_PER_HOUR).round()
        return np.where(self.km_away > OFF_THE_MAP_KM, np.inf, ms)


def find_kerbs(traffic: Traffic, degrees: Floats) -> Kerbs:
    """Return the kerbs of (lon, lat) rows."""
    streets = traffic.streets
    points = streets.plane.project(degrees)
    cordoned = traffic.in_closed_zone(points)
    (segment, share, km_away, by_water), moved = _snap(traffic, points, cordoned)
    edge = streets.edge[segment]
    first, end = streets.first[edge], streets.first[edge + 1]
    clock = traffic.clock[segment] + (share[:, None] * traffic.ms[segment]).round()

    def stretch(ms: Floats, first: Ints, end: Ints) -> Floats:
        clear = traffic.allowed[edge] & (traffic.blocks[first] == traffic.blocks[end])
        return np.where(clear | (ms <= _AT_JUNCTION_MS), ms, np.inf)

    before = stretch(clock - traffic.clock[first], first, segment)
    after = stretch(traffic.clock[end] - clock, segment + 1, end)
    leave = np.column_stack([before[:, BACKWARD], after[:, FORWARD]])
    enter = np.column_stack([before[:, FORWARD], after[:, BACKWARD]])
    barred = cordoned | traffic.closed[segment]
    enter[barred] = np.inf
    ends = streets.network.ends[edge].astype(np.int64)
    return Kerbs(segment, share, km_away, edge, ends, leave, enter, clock, barred, by_water, moved)


def along_one_edge(traffic: Traffic, origins: Kerbs, destinations: Kerbs) -> Floats:
    """Return [pair, direction]: the time from kerb to kerb that passes no junction, or inf."""
    ms = (destinations.clock - origins.clock) * (1, -1)
    low = np.minimum(origins.segment, destinations.segment)
    high = np.maximum(origins.segment, destinations.segment)
    clear = traffic.allowed[origins.edge] & (traffic.blocks[high] <= traffic.blocks[low + 1])
    possible = (origins.edge == destinations.edge) & ~destinations.barred
    return np.where(possible[:, None] & clear & (ms >= 0), ms, np.inf)


def _snap(traffic: Traffic, points: Floats, cordoned: Bools) -> tuple[Snap, Bools]:
    streets = traffic.streets
    snap = streets.nearest(points, _CANDIDATES)
    on_scrap = ~streets.sound[streets.edge[snap.segment]]
    poor = np.flatnonzero(on_scrap | (traffic.closed[snap.segment] & ~cordoned))
    moved = np.zeros(len(points), np.bool_)
    if len(poor):
        good = streets.sound[streets.edge] & ~traffic.closed
        second = streets.nearest(points[poor], _CANDIDATES_FOR_A_GOOD_ROAD, good)
        # An ambulance that drove into a trap would never come out.
        trapped = streets.traps[streets.edge[snap.segment[poor]]]
        limit = np.where(trapped, OFF_THE_MAP_KM, snap.km_away[poor] + NEXT_TO_KM)
        near_enough = (second.km_away <= limit) & np.isfinite(second.km_away)
        moved[poor[near_enough]] = True
        for column, better in zip(snap, second, strict=True):
            column[poor[near_enough]] = better[near_enough]
    return snap, moved
