"""Finds the discs in which crews are slower than elsewhere."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints

RADII_KM = np.array([0.5, 1, 1.5, 2, 3, 4.5])
MOST_AREAS = 3
LEAST_FACTOR = 1.4
FEWEST_STRETCHES = 4
FEWEST_CREWS = 2
"""One crew that is slow somewhere may only be slow."""
# How many times the variance a disc must explain, since hundreds are tried.
_SIGNIFICANT = 14
_LEAST_VARIANCE = 0.03
_CENTRES_TRIED = 20
_STEPS_KM = (1.0, 0.5, 0.25)
_FACTORS = np.array([1.4, 1.7, 2, 2.5, 3, 3.5, 4, 5, 6, 8])


class Stretches(NamedTuple):
    """Places are in kilometres."""

    start: Floats
    end: Floats
    slowness: Floats
    """The logarithm of the true time over the assumed one."""
    weight: Floats
    crew: Ints


class Disc(NamedTuple):
    centre: Floats
    radius: float
    factor: float
    stretches: int


def slow_areas(seen: Stretches, known: Floats) -> tuple[list[Disc], Floats]:
    """Return the discs, and each stretch's slowness without them.

    `known` has a row of x, y and radius for each that was found before.
    """
    discs: list[Disc] = []
    while len(discs) < MOST_AREAS and len(seen.weight) >= 2 * FEWEST_STRETCHES:
        shape = _best_shape(seen, known)
        share = _shares(seen, shape[None])[0]
        effects = np.log1p(np.outer(_FACTORS - 1, share))
        errors = _variance(seen.slowness - effects, seen.weight)
        best, inside = errors.argmin(), share > 0.3
        explained = (_variance(seen.slowness, seen.weight) - errors[best]) * seen.weight.sum()
        if (
            explained < _SIGNIFICANT * max(_LEAST_VARIANCE, errors[best])
            or inside.sum() < FEWEST_STRETCHES
            or len(set(seen.crew[inside].tolist())) < FEWEST_CREWS
            or (share < 0.3).sum() < FEWEST_STRETCHES
        ):
            break
        discs.append(Disc(shape[:2], float(shape[2]), float(_FACTORS[best]), int(inside.sum())))
        seen = seen._replace(slowness=seen.slowness - effects[best])
    return discs, seen.slowness


def _best_shape(seen: Stretches, known: Floats) -> Floats:
    """Search from the slowest stretches. A known disc stays unless another is clearly better."""
    slowest = np.argsort(-seen.slowness * np.sqrt(seen.weight))[:_CENTRES_TRIED]
    centres = np.repeat((seen.start + seen.end)[slowest] / 2, len(RADII_KM), axis=0)
    shapes = np.vstack([known, np.column_stack([centres, np.resize(RADII_KM, len(centres))])])
    fits = _explained(seen, shapes)
    best, moves = shapes[fits.argmax()], np.array(np.meshgrid(*[[-1, 0, 1]] * 3)).reshape(3, -1).T
    for step in np.repeat(_STEPS_KM, 2):
        near = best + step * moves
        near[:, 2] = near[:, 2].clip(RADII_KM[0], RADII_KM[-1])
        best = near[_explained(seen, near).argmax()]
    if len(known) and fits[: len(known)].max() >= 0.95 * _explained(seen, best[None])[0]:
        best = known[fits[: len(known)].argmax()]
    return np.asarray(best)


def _explained(seen: Stretches, shapes: Floats) -> Floats:
    """Return the variance that each disc explains, if it is slow and not quick."""
    effect = np.log1p(2 * _shares(seen, shapes))
    effect -= np.average(effect, axis=1, weights=seen.weight)[:, None]
    along = np.maximum(0, effect @ (seen.weight * seen.slowness))
    return np.asarray(along**2 / (effect**2 @ seen.weight + 1e-9))


def _shares(seen: Stretches, shapes: Floats) -> Floats:
    """Return [disc, stretch]: the share of the stretch that lies inside."""
    step, offset = seen.end - seen.start, seen.start - shapes[:, None, :2]
    length_squared = (step**2).sum(axis=1)
    closest = -(offset * step).sum(axis=2) / length_squared
    room = closest**2 - ((offset**2).sum(axis=2) - shapes[:, 2:] ** 2) / length_squared
    half = np.sqrt(room.clip(min=0))
    return np.asarray(((closest + half).clip(max=1) - (closest - half).clip(min=0)).clip(min=0))


def _variance(values: Floats, weight: Floats) -> Floats:
    mean = np.average(values, axis=-1, weights=weight)
    return np.asarray(np.average(values**2, axis=-1, weights=weight) - mean**2)
