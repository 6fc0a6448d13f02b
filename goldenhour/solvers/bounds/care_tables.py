"""The tables of the bound on care, and how they are read.

They have values only at the moments of an even grid. For a proof, each is raised or lowered just so
far that the straight line between two profits is no less than the true profit between them.
"""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints, Singles
from goldenhour.solvers.bounds.nearest import Nearby
from goldenhour.solvers.compiling import inlined

BLOCK = 32
"""Vector instructions take so many moments at a time, so every table has so many to spare."""
LEAD = 2
"""An ambulance's tables begin so many moments early."""


class Grid(NamedTuple):
    begin: float
    pace: float
    """Cells in a second."""
    cells: int
    """Time after these has no price."""
    driving_cells: int
    """Nor has an ambulance's after these."""


class Patients(NamedTuple):
    """A row for each of the network's."""

    weight: Floats
    kind: Ints
    chances: Singles
    """[kind, moment]: the line between two of these is never below the curve."""
    due: Ints
    """Care that starts later is worth nothing."""
    care: Ints
    shares: Floats
    """[station, care]"""
    ready_at: Floats
    """[station]"""
    treatment: Ints
    worked: Ints
    """The earliest end of their work, on scene and in the handover."""
    work: Ints
    """The seconds that they cost an ambulance besides `fetch` and `carry`."""
    fetch: Nearby
    carry: Nearby
    single: bool
    """Whether each has a trip to themselves. If not, `work` has their share of the driving."""
    queues: bool


class Charges(NamedTuple):
    """No table rises with time, and all are 0 after the grid. The last station is ELSEWHERE."""

    ambulance: Singles
    """[station, moment]: the worth of an ambulance that is free there and then."""
    bay: Singles
    """[station, moment]: the worth of all of one bay's time from then on. It is two grids long."""
    bed: Floats
    """[station]"""


class Tables(NamedTuple):
    """`Charges` as they are read when an ambulance or a bay is taken, and when it is free again."""

    ambulance_taken: Singles
    ambulance_freed: Singles
    bay_taken: Singles
    bay_freed: Singles
    bed: Floats
    fetched: Singles
    """This and the rest is scratch. [moment]: the least worth of an ambulance that arrives then."""
    costs: Singles
    """[moment]: the least that an ambulance costs which has handed over by then."""
    profits: Singles
    """[moment of care]"""
    guesses: Floats
    """[rank]"""


def tables_of(patients: Patients, charges: Charges) -> Tables:
    taken, freed = charges.ambulance.copy(), charges.ambulance.copy()
    taken[-1], freed[-1] = taken.min(axis=0), freed.max(axis=0)
    fetched, costs, profits = np.zeros((3, taken.shape[1]), np.float32)
    guesses = np.zeros(max(patients.fetch.which.shape[1], patients.carry.which.shape[1]))
    return Tables(
        taken, freed, charges.bay, charges.bay, charges.bed, fetched, costs, profits, guesses
    )


def widened(tables: Tables) -> Tables:
    """Allow for this: a table that is read between its moments bends within the reader's cell."""
    return tables._replace(
        ambulance_taken=tables.ambulance_taken - _sag(tables.ambulance_taken),
        bay_freed=tables.bay_freed + _sag(-tables.bay_freed),
    )


def _sag(table: Singles) -> Singles:
    """Return how far a table can fall below a chord that is one cell long and ends near there."""
    bend = np.zeros((len(table), table.shape[1] + 2), np.float32)
    bend[:, 2:-2] = np.diff(table, 2)
    sag: Singles = np.maximum(np.maximum(bend[:, :-2], bend[:, 2:]), bend[:, 1:-1].clip(0)) / 4
    return sag


@inlined
def lower_by_sag(table: Singles, lowered: Singles, last: int) -> None:
    """As with `_sag`, up to the last moment that counts."""
    before = here = np.float32(0)
    for moment in range(last + 1):
        after = np.float32(0)
        if moment + 2 <= last:
            after = table[moment] - table[moment + 1] - (table[moment + 1] - table[moment + 2])
        lowered[moment] = table[moment] - max(before, here, after, np.float32(0)) / np.float32(4)
        before, here = here, after


@inlined
def whole_blocks(count: int) -> int:
    return (count + BLOCK - 1) // BLOCK * BLOCK


@inlined
def between(table: Singles, moment: int, shift: float) -> np.float32:
    part = np.float32(shift - int(shift))
    return np.float32(table[moment] + part * (table[moment + 1] - table[moment]))


@inlined
def read(table: Singles, moment: float) -> float:
    moment = min(max(0.0, moment), len(table) - 2)
    return float(between(table, int(moment), moment))
