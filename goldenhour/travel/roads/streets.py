"""Where the streets lie, as short segments on a plane, and which of them is nearest to a point."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.travel.plane import Plane
from goldenhour.travel.roads.network import STEPS_PER_DEGREE, Network
from goldenhour.travel.roads.water import Water

# Short enough that the nearest segment is among those with the nearest middles.
LONGEST_SEGMENT_KM = 0.06
# A part of the network with this share of its length, or this length, is more than a scrap.
_SOUND_SHARE = 0.2
_SOUND_KM = 20
# A motorway, bridge or tunnel is chosen only when it is this many times nearer than a street.
_ALOOF_HANDICAP = 5
# Whoever is this near a bridge is on it, on whichever side of the river's course.
_ON_A_BRIDGE_KM = 0.03
_CANDIDATES_ON_ITS_BANK = (32, 256, 2048)
OFF_THE_MAP_KM = 2
"""A place further than this from every road cannot be reached."""


class Snap(NamedTuple):
    """For each point, the place on a segment that is nearest to it."""

    segment: Ints
    share: Floats
    km_away: Floats
    by_water: Bools
    """A nearer segment was passed over, because it lies across water."""


class Streets:
    def __init__(self, network: Network) -> None:
        self.network = network
        degrees = network.lines / STEPS_PER_DEGREE
        self.plane = Plane.around(degrees[:, 0])
        lines = self.plane.project(degrees)
        across = lines[:, 1] - lines[:, 0]
        # Far north or south of the plane's origin, its east-west scale is off.
        stretch = np.cos(np.radians(degrees[:, :, 1].mean(axis=1)))
        stretch /= np.cos(np.radians(self.plane.lat))
        line_km = np.hypot(across[:, 0] * stretch, across[:, 1])
        pieces = np.ceil(line_km / LONGEST_SEGMENT_KM).clip(min=1).astype(np.int64)
        line = np.repeat(np.arange(len(lines)), pieces)
        piece = counted_off(pieces)

        self.step: Floats = (across / pieces[:, None])[line]
        self.start: Floats = lines[line, 0] + piece[:, None] * self.step
        self.km: Floats = (line_km / pieces)[line]
        self.begins_line: Bools = np.append(piece == 0, True)
        self.edge: Ints = np.repeat(np.arange(len(network.way)), network.line_count)[line]
        self.first: Ints = np.searchsorted(self.edge, np.arange(len(network.way) + 1))
        """Edge e has the segments from `first[e]` up to `first[e + 1]`."""
        self.junction_count = int(network.ends.max()) + 1
        self.sound = self._sound_edges()
        """The edges that are no scrap: one can drive to them from much else, and back."""
        self._water = Water(self.plane.project(network.water / STEPS_PER_DEGREE), network.is_shore)
        self._tree = KDTree(self.start + self.step / 2, balanced_tree=False, compact_nodes=False)

    def parts(self, drivable: Bools) -> Ints:
        """Return [edge, end]: its strongly connected part, given [edge, direction] to drive on."""
        ends = self.network.ends
        arcs = (np.ones(drivable.sum(), np.bool_), (ends[drivable], ends[:, ::-1][drivable]))
        graph = coo_array(arcs, shape=(self.junction_count, self.junction_count))
        return connected_components(graph, connection="strong")[1][ends].astype(np.int64)

    def nearest(self, points: Floats, among: int, usable: Bools | None = None) -> Snap:
        """Return the best of the `among` nearest segments, infinitely far if none is usable.

        If it lies across water, the best on the point's own bank takes its place.
        """
        segments, share, km_away = self._ranked(points, among, usable, 1)
        by_water = self._is_across_water(points, segments, share, km_away)
        for row in np.flatnonzero(by_water):
            km_away[row] = np.inf
            if found := self._on_its_bank(points[row], usable):
                segments[row], share[row], km_away[row] = found
        return Snap(segments, share, km_away, by_water)

    def _ranked(
        self, points: Floats, among: int, usable: Bools | None, most: int
    ) -> tuple[Ints, Floats, Floats]:
        """Return each point's `most` best segments, how far along each, and how far away."""
        found = self._tree.query(points, min(among, len(self.km)))[1]
        segments = np.reshape(found, (len(points), min(among, len(self.km))))
        share, km_away = self.approach(segments, points[:, None])
        if usable is not None:
            km_away[~usable[segments]] = np.inf
        handicap = np.where(self.network.aloof[self.edge[segments]], _ALOOF_HANDICAP, 1)
        order = np.argsort(km_away * handicap, axis=1, kind="stable")[:, :most]
        best = np.arange(len(points))[:, None], order
        return segments[best].ravel(), share[best].ravel(), km_away[best].ravel()

    def _on_its_bank(self, point: Floats, usable: Bools | None) -> tuple[int, float, float] | None:
        for among in _CANDIDATES_ON_ITS_BANK:
            segments, share, km = self._ranked(point[None], among, usable, among)
            points = np.broadcast_to(point, (len(km), 2))
            dry = (km <= OFF_THE_MAP_KM) & ~self._is_across_water(points, segments, share, km)
            # A bridge is a last resort, so the search goes on for a street.
            streets = dry & ~self.network.aloof[self.edge[segments]]
            if streets.any() or (dry.any() and among == _CANDIDATES_ON_ITS_BANK[-1]):
                best = dry.argmax()
                return segments[best], share[best], km[best]
        return None

    def _is_across_water(self, points: Floats, segments: Ints, share: Floats, km: Floats) -> Bools:
        on_a_bridge = self.network.aloof[self.edge[segments]] & (km < _ON_A_BRIDGE_KM)
        walks = np.flatnonzero((km <= OFF_THE_MAP_KM) & ~on_a_bridge)
        across = np.zeros(len(points), np.bool_)
        kerbs = self.position(segments[walks], share[walks])
        across[walks] = self._water.lies_between(points[walks], kerbs)
        return across

    def around(self, point: Floats, km: float) -> Ints:
        """Return every segment within `km` of a point, and a few more."""
        return np.array(self._tree.query_ball_point(point, km + LONGEST_SEGMENT_KM), np.int64)

    def approach(self, segments: Ints, points: Floats) -> tuple[Floats, Floats]:
        """Return how far along each segment it comes closest to its point, and how close."""
        offset, step = points - self.start[segments], self.step[segments]
        squared = (step * step).sum(axis=-1).clip(min=np.finfo(float).eps)
        share = ((offset * step).sum(axis=-1) / squared).clip(0, 1)
        return share, np.linalg.norm(offset - share[..., None] * step, axis=-1)

    def position(self, segments: Ints, shares: Floats) -> Floats:
        return self.start[segments] + shares[..., None] * self.step[segments]

    @cached_property
    def traps(self) -> Bools:
        """The scraps that join a sound road, and that only one-way streets cut off from it."""
        part = self.parts(np.ones_like(self.network.kmh, np.bool_))[:, 0]
        return np.isin(part, part[self.sound]) & ~self.sound

    def _sound_edges(self) -> Bools:
        part, other = self.parts(self.network.kmh > 0).T
        inside = part == other
        km = np.bincount(part, np.add.reduceat(self.km, self.first[:-1]) * inside)
        enough = min(_SOUND_KM, _SOUND_SHARE * km.sum(), km.max())
        return np.asarray(inside & (km[part] >= enough))


def counted_off(sizes: Ints) -> Ints:
    """Return 0, 1, 2... within each of several runs that lie end to end."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
