"""Short lists of the nearest places, so that no table of all pairs is ever held."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from goldenhour.arrays import Floats, Ints, Table
from goldenhour.solvers.control import Control
from goldenhour.travel import NO_ROAD, Travel
from goldenhour.travel.straight import StraightTravel

ELSEWHERE = -1
"""Stands for all that a list leaves out. Its seconds are no more than those of any of them."""

_BLOCK_CELLS = 1 << 18
# A tree pays only where the list is a small part of all there is.
_TREE_SHARE = 8
_INDEX_BITS = 32


class OutOfTimeError(Exception):
    """The budget ended before the lists were ready."""


class Nearby(NamedTuple):
    """[place, rank], nearest first. Entries with NO_ROAD are to be skipped."""

    which: Table
    seconds: Table

    @classmethod
    def none(cls, places: int, width: int) -> "Nearby":
        shape = (places, width + 1)
        return cls(np.full(shape, ELSEWHERE, np.int32), np.full(shape, NO_ROAD, np.int32))

    @classmethod
    def anywhere(cls, places: int) -> "Nearby":
        """Return lists that claim nothing: any other place may be no time away."""
        return cls(np.full((places, 1), ELSEWHERE, np.int32), np.zeros((places, 1), np.int32))

    def least(self) -> Ints:
        least: Ints = self.seconds.min(axis=1).astype(np.int64)
        return least

    def in_order(self) -> "Nearby":
        order = np.argsort(self.seconds, axis=1, kind="stable")
        return Nearby(*(np.take_along_axis(table, order, axis=1) for table in self))


def nearest(
    travel: Travel, places: Ints, others: Ints, width: int, control: Control, *, outward: bool
) -> Nearby:
    """List for each place the `width` nearest of the others, and then ELSEWHERE."""
    listed = min(width + 1, len(others))
    found = Nearby.none(len(places), min(width, len(others)))
    if not listed:
        return found
    tree = None
    if isinstance(travel, StraightTravel) and listed * _TREE_SHARE < len(others):
        tree = _PlaceTree(travel, others)
    rows = max(1, _BLOCK_CELLS // (listed if tree else len(others)))
    for first in range(0, len(places), rows):
        if control.should_stop():
            raise OutOfTimeError
        block = places[first : first + rows]
        if tree:
            which = tree.nearest(block, listed)
            seconds = travel.seconds(block[:, None], others[which])
        else:
            table = travel.table_from if outward else travel.table_to
            which, seconds = _smallest(table(block, others), listed)
        found.which[first : first + rows, :listed] = which
        found.seconds[first : first + rows, :listed] = seconds
    found.which[:, -1] = ELSEWHERE
    return found


def _smallest(table: Table, count: int) -> tuple[Ints, Table]:
    # Sorting numbers that carry their index is much quicker than an argsort.
    keys = table.astype(np.int64) << _INDEX_BITS | np.arange(table.shape[1])
    if count < table.shape[1]:
        keys = np.partition(keys, count - 1, axis=1)[:, :count]
    keys.sort(axis=1)
    return keys & ((1 << _INDEX_BITS) - 1), (keys >> _INDEX_BITS).astype(np.int32)


class _PlaceTree:
    """Ranks places just as the metric does."""

    def __init__(self, travel: StraightTravel, others: Ints) -> None:
        self._points = _on_sphere(travel.points) if travel.metric == "haversine" else travel.points
        self._norm = 1 if travel.metric == "manhattan" else 2
        self._tree = KDTree(self._points[others])

    def nearest(self, places: Ints, count: int) -> Ints:
        _, which = self._tree.query(self._points[places], count, p=self._norm)
        return np.asarray(which, np.int64).reshape(len(places), count)


def _on_sphere(degrees: Floats) -> Floats:
    lon, lat = np.radians(degrees.T)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
