"""Sums of weights: which values they can take, and the most that the beds allow."""

import math

import numpy as np

from goldenhour.arrays import Bools, Floats
from goldenhour.core import Problem

FINEST_SCALE = 10**6
"""Values are ranked to six decimals."""
ROUNDING_ERROR = 1e-10
"""Far more than the relative error of any sum of prices, and too little to show in a bound."""
_NOISE = 1e-7


def whole_scale(weights: Floats) -> int | None:
    """Return the least power of ten that makes every weight whole, if there is one to be had."""
    scale = 1
    while scale <= FINEST_SCALE:
        if np.allclose(weights * scale, np.rint(weights * scale), rtol=1e-13, atol=0):
            return scale
        scale *= 10
    return None


def prizes_of(problem: Problem, weights: Floats) -> Floats:
    """Return all that casualties of these weights can add to `saved`, at any hospital."""
    return np.outer(np.unique(weights), np.union1d(problem.hospitals.share, [1])).ravel()


def round_down(value: float, weights: Floats) -> float:
    """Lower a bound to a multiple of the weights' greatest common divisor, as every sum is."""
    scale = whole_scale(weights)
    if scale is None:
        return value
    step = math.gcd(*map(round, np.unique(weights * scale).tolist())) or 1
    return math.floor(value * scale / step * (1 + 1e-12) + _NOISE) * step / scale


def heaviest_with_beds(problem: Problem, among: Bools, most: int) -> float:
    """Return the weight of the heaviest `most` of these casualties for whom there are beds.

    The caps are nested, a colour's within all beds within `most`, so choosing greedily is optimal.
    """
    people, hospitals = problem.casualties, problem.hospitals
    colour_beds = np.minimum(hospitals.colour_beds, hospitals.beds[:, None]).sum(axis=0)
    carried = among & people.transport
    wards = [
        _heaviest(people.weight[carried & (people.colour == colour)], beds)
        for colour, beds in enumerate(colour_beds.tolist())
    ]
    admitted = _heaviest(np.concatenate(wards), int(hospitals.beds.sum()))
    treated = people.weight[among & ~people.transport]
    return float(_heaviest(np.concatenate([admitted, treated]), most).sum())


def _heaviest(weights: Floats, count: int) -> Floats:
    return np.sort(weights)[::-1][:count]
