"""Slow and closed zones, laid over any metric whose places have coordinates.

A zone is a disc. A leg is taken to run straight, and grows by the share that the zones add to it.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from goldenhour.arrays import Arrays, Bools, Floats, Ints, prefixed, under
from goldenhour.model.record import Located
from goldenhour.model.scenario import RoadChange
from goldenhour.travel.base import Travel
from goldenhour.travel.straight import EARTH_RADIUS_KM


class Zones(NamedTuple):
    """A row for each zone."""

    centre: Floats
    radius: Floats
    factor: Floats
    """inf where it is closed."""
    avoidable: Bools


class SlowArea(RoadChange):
    """A zone that was measured on the ways that crews really take, so that none goes around it."""


def with_zones(travel: Travel, places: Sequence[Located], changes: Sequence[RoadChange]) -> Travel:
    """Return the travel among `places` with the zones among `changes` laid over it."""
    discs = [zone for zone in changes if zone.point and (zone.closed or zone.factor > 1)]
    if not discs:
        return travel
    zones = Zones(
        np.array([zone.point for zone in discs], float),
        np.array([zone.radius_km for zone in discs], float),
        np.array([np.inf if zone.closed else zone.factor for zone in discs], float),
        np.array([not isinstance(zone, SlowArea) for zone in discs]),
    )
    # A place with no coordinates, as a matrix allows, is taken to be clear of every zone.
    points = np.array([place.point or (np.nan, np.nan) for place in places], float).reshape(-1, 2)
    return ZonedTravel(travel, points, zones, geographic=discs[0].lat is not None)


class ZonedTravel(Travel):
    """One may drive out of a closed zone but not into it, so the times are not symmetric."""

    kind = "zoned"

    def __init__(self, clear: Travel, points: Floats, zones: Zones, *, geographic: bool) -> None:
        self.clear = clear
        self.points = points
        self.zones = zones
        self.geographic = geographic
        self.exact_between_casualties = clear.exact_between_casualties
        self._offsets = [self._km_from(centre) for centre in zones.centre]
        self._sides = list(map(_sides, self._offsets, zones.radius))

    def _km_from(self, centre: Floats) -> Floats:
        """Return rows of east and north. Each zone has a projection of its own, true near it."""
        east, north = (self.points - centre).T
        if not self.geographic:
            return np.array([east, north])
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(centre[1]))
        return np.radians([east, north]) * EARTH_RADIUS_KM

    def minutes(self, origins: Ints, destinations: Ints) -> Floats:
        clear = self.clear.minutes(origins, destinations)
        starts, ends = (places.ravel() for places in np.broadcast_arrays(origins, destinations))
        stretch = np.ones(clear.size)
        for offsets, sides, _, radius, factor, avoidable in zip(
            self._offsets, self._sides, *self.zones, strict=True
        ):
            near = np.flatnonzero((sides[origins] & sides[destinations]) == 0)
            start, end = offsets.take(starts[near], axis=1), offsets.take(ends[near], axis=1)
            crossing, share = _added_share(start, end, radius, factor, avoidable)
            stretch[near[crossing]] += share
        return clear * stretch.reshape(clear.shape)

    def layout(self) -> Floats:
        return self.clear.layout()

    def to_arrays(self) -> Arrays:
        return {
            "points": self.points,
            "geographic": np.array(self.geographic),
            **prefixed("zones", self.zones._asdict()),
            **prefixed("clear", {"kind": np.array(self.clear.kind), **self.clear.to_arrays()}),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        # The package's index imports this module, so it cannot be imported at the top.
        from goldenhour.travel import restore_travel

        clear, zones = restore_travel(under("clear", arrays)), Zones(**under("zones", arrays))
        return cls(clear, arrays["points"], zones, geographic=bool(arrays["geographic"]))


def _sides(offsets: Floats, radius: float) -> NDArray[np.uint8]:
    """Return a bit for each side of the disc that a place lies beyond.

    A leg whose ends share a bit cannot touch the disc, which rules out most legs cheaply.
    """
    beyond = np.concatenate([offsets > radius, offsets < -radius])
    return np.packbits(beyond, axis=0).ravel()


def _added_share(
    start: Floats, end: Floats, radius: float, factor: float, avoidable: bool
) -> tuple[Ints, Floats]:
    """Return the legs that cross a disc at the origin, and the share of its length each gains."""
    step = end - start
    length_squared = (step * step).sum(axis=0)
    sideways = start[0] * step[1] - start[1] * step[0]
    room = radius**2 * length_squared - sideways**2
    legs = np.flatnonzero(room > 0)
    start, end, step, length_squared = (
        start[:, legs],
        end[:, legs],
        step[:, legs],
        length_squared[legs],
    )
    closest = -(start * step).sum(axis=0) / length_squared
    half_chord = np.sqrt(room[legs]) / length_squared
    inside = np.minimum(closest + half_chord, 1) - np.maximum(closest - half_chord, 0)
    crosses = inside > 0
    if not avoidable:
        return legs[crosses], inside[crosses] * (factor - 1)
    start, end, inside = start[:, crosses], end[:, crosses], inside[crosses]
    starts_in, ends_in = np.hypot(*start) < radius, np.hypot(*end) < radius
    around = _way_around(start, end, radius) / np.sqrt(length_squared[crosses]) - 1
    if np.isinf(factor):
        share = np.where(ends_in, np.inf, np.where(starts_in, 0, around))
    else:
        through = inside * (factor - 1)
        share = np.where(starts_in | ends_in, through, np.minimum(through, around))
    return legs[crosses], np.maximum(share, 0)


def _way_around(start: Floats, end: Floats, radius: float) -> Floats:
    """Return the length of a tangent to the disc, an arc along it, and a tangent away."""
    apart = np.abs(np.arctan2(start[0] * end[1] - start[1] * end[0], (start * end).sum(axis=0)))
    length: Floats = radius * apart
    for point in (start, end):
        tangent = np.sqrt(np.maximum((point * point).sum(axis=0) - radius**2, 0))
        length += tangent - radius * np.arctan2(tangent, radius)
    return length
