"""Rivers, canals and shores, which the walk from a place to its street does not cross."""

import numpy as np
from scipy.spatial import KDTree

from goldenhour.arrays import Bools, Floats

_LONGEST_PIECE_KM = 0.2


class Water:
    def __init__(self, lines: Floats, is_shore: Bools) -> None:
        """`lines` is [line, end, axis], on the streets' plane."""
        across = lines[:, 1] - lines[:, 0]
        pieces = np.ceil(np.hypot(*across.T) / _LONGEST_PIECE_KM).clip(min=1).astype(np.int64)
        line = np.repeat(np.arange(len(lines)), pieces)
        piece = np.arange(len(line)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        self._step = (across / pieces[:, None])[line]
        self._start = lines[line, 0] + piece[:, None] * self._step
        # Whoever is on a pier or a boat passes one shore. To cross the water is to pass two.
        self._weight = np.where(is_shore[line], 0.5, 1)
        self._tree = KDTree(self._start + self._step / 2)

    def lies_between(self, origins: Floats, ends: Floats) -> Bools:
        """Return whether each straight walk crosses a river, a canal, a lake or the sea."""
        if not len(self._start) or not len(origins):
            return np.zeros(len(origins), np.bool_)
        reach = (np.linalg.norm(ends - origins, axis=1) + _LONGEST_PIECE_KM) / 2
        near = self._tree.query_ball_point((origins + ends) / 2, reach, return_sorted=False)
        walk = np.repeat(np.arange(len(origins)), list(map(len, near)))
        piece = np.concatenate(list(near)).astype(np.int64)
        origin, end, start, step = origins[walk], ends[walk], self._start[piece], self._step[piece]
        parted = _is_left(step, origin - start) != _is_left(step, end - start)
        way = end - origin
        met = _is_left(way, start - origin) != _is_left(way, start + step - origin)
        crossings = np.bincount(walk, self._weight[piece] * (parted & met), len(origins))
        return np.asarray(crossings >= 1)


def _is_left(directions: Floats, offsets: Floats) -> Bools:
    """A point on the line, to within rounding, is on its right, so a joint is crossed once."""
    return np.asarray(directions[:, 0] * offsets[:, 1] - directions[:, 1] * offsets[:, 0] > 1e-12)
