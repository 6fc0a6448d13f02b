"""Counts beds, in compiled code, while one tour's hospitals are chosen."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core.columns import Hospitals
from goldenhour.solvers.compiling import inlined


class BedsLeft(NamedTuple):
    """Those still free."""

    total: Ints
    by_colour: Ints


def new_beds(hospitals: Hospitals) -> BedsLeft:
    return BedsLeft(np.empty_like(hospitals.beds), np.empty(hospitals.colour_beds.shape, np.int64))


@inlined
def free_all(beds: BedsLeft, hospitals: Hospitals) -> None:
    for hospital in range(len(beds.total)):
        beds.total[hospital] = hospitals.beds[hospital]
        for colour in range(beds.by_colour.shape[1]):
            beds.by_colour[hospital, colour] = hospitals.colour_beds[hospital, colour]


@inlined
def has_bed(beds: BedsLeft, hospital: int, colour: int) -> bool:
    return bool(beds.total[hospital] > 0 and beds.by_colour[hospital, colour] > 0)


@inlined
def take_bed(beds: BedsLeft, hospital: int, colour: int) -> None:
    beds.total[hospital] -= 1
    beds.by_colour[hospital, colour] -= 1
