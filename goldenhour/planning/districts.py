"""Splits the plane into districts, for work that is too large to do over a whole city."""

import numpy as np
from numpy.random import Generator

from goldenhour.arrays import Floats, Ints

# Points at one spot must still fall on different sides of a line.
_JITTER = 1e-6


def bisect(points: list[Floats], districts: int, rng: Generator) -> list[Ints]:
    """Split the plane by random lines into districts with equally many of the first set of points.

    Return the district of each point of each set.
    """
    first, *others = points
    return _bisect([first + rng.normal(0, _JITTER, first.shape), *others], districts, rng)


def _bisect(points: list[Floats], districts: int, rng: Generator) -> list[Ints]:
    if districts == 1:
        return [np.zeros(len(some), np.int64) for some in points]
    shared, left_districts = points[0], districts // 2
    # The line between two random points tends to run along the longer side.
    one, other = rng.choice(shared, 2, replace=False)
    along = [some @ (one - other) for some in points]
    left_share = len(shared) * left_districts // districts
    order = np.argsort(along[0])
    border = along[0][order[left_share - 1 : left_share + 1]].mean()
    on_left = [np.isin(np.arange(len(shared)), order[:left_share])]
    on_left += [position < border for position in along[1:]]
    sides = list(zip(points, on_left, strict=True))
    left = _bisect([some[side] for some, side in sides], left_districts, rng)
    right = _bisect([some[~side] for some, side in sides], districts - left_districts, rng)
    found = [np.empty(len(some), np.int64) for some in points]
    for district, side, in_left, in_right in zip(found, on_left, left, right, strict=True):
        district[side], district[~side] = in_left, in_right + left_districts
    return found
