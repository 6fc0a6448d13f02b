"""What the recipes of all families are made of."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator

from goldenhour.arrays import Floats, Ints

Row: TypeAlias = dict[str, Any]
Draft: TypeAlias = dict[str, Any]
"""A scenario as plain data."""


class Size(NamedTuple):
    casualties: int
    hospitals: int
    ambulances: int


def rows(prefix: str, count: int, **columns: Any) -> list[Row]:
    """Return numbered records. A column is one value for all of them, or one for each."""
    cells = {name: np.broadcast_to(column, count).tolist() for name, column in columns.items()}
    return [
        {"id": f"{prefix}{number + 1}"} | {name: column[number] for name, column in cells.items()}
        for number in range(count)
    ]


def placed(prefix: str, points: Floats | Ints, **columns: Any) -> list[Row]:
    """Return numbered records at points on the plane, to the nearest ten metres."""
    x, y = points.round(2).T
    return rows(prefix, len(points), x=x, y=y, **columns)


def stationed(hospital_numbers: Ints, **columns: Any) -> list[Row]:
    """Return an ambulance at each of these hospitals, which are numbered from 0."""
    bases = [f"H{number + 1}" for number in hospital_numbers]
    return rows("A", len(bases), base=bases, **columns)


def spread_evenly(count: int, places: int) -> Ints:
    """Return a place for each of `count` things, so that no place has two more than another."""
    return np.arange(count, dtype=np.int64) * places // max(1, count)


def share_out(total: int, weights: Floats) -> Ints:
    """Return whole shares, in proportion to the weights, that add up to `total`."""
    running = np.cumsum(weights)
    shares: Ints = np.diff(np.rint(running / running[-1] * total).astype(np.int64), prepend=0)
    return shares


def usual_deadlines(rng: Generator, count: int) -> Ints:
    """Half an hour to five hours, as in Babaqi and Vizvári (2023)."""
    return rng.integers(30, 300, count, endpoint=True)
