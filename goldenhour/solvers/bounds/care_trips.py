"""Each casualty's most profitable hospital and start of care, at given prices.

Profits are worked out only at the moments of an even grid. Every table is raised or lowered just so
far that the straight line between two such profits is no less than the true profit between them.
"""

import math
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints, Singles
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.bounds.nearest import ELSEWHERE, Nearby
from goldenhour.solvers.compiling import by_reference, compiled, inlined, inner
from goldenhour.travel.base import NO_ROAD

# Whole numbers can be compared many at a time, so a profit is counted in so many parts.
_PARTS = 2**28
BLOCK = 32
"""Vector instructions take so many moments at a time, so every table has so many to spare."""
_TINY = 1e-20
_NEARLY_AS_GOOD = 0.02
_TURNS = 19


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
    last_moment: Ints
    """[kind]: from then on the chance is 0, unless that is the end of the grid."""
    due: Ints
    """Care that starts later is worth nothing."""
    care: Ints
    shares: Floats
    """[station, care]"""
    ready_at: Floats
    """[station]"""
    treatment: Ints
    leaves: Ints
    """The earliest end of their work, on scene and in the handover."""
    work: Ints
    """The seconds that they cost an ambulance besides `fetch` and `carry`."""
    fetch: Nearby
    carry: Nearby
    single: bool
    """Whether each has a trip to themselves. If not, `work` has their share of the driving."""


class Charges(NamedTuple):
    """The last station is ELSEWHERE."""

    ambulance: Floats
    """[moment]: the worth of all of one ambulance's time from then on. Its slope never steepens.

    It begins a whole grid early, and like the next it ends a whole grid late.
    """
    bay: Floats
    """[station, moment]: the worth of all of one bay's time from then on."""
    remoteness: Floats
    """[station]: an ambulance there is worth as much as one that is so many seconds later."""
    bed: Floats
    """[station]"""


class _Tables(NamedTuple):
    """`Charges` as they are read when an ambulance or a bay is taken, and when it is free again."""

    ambulance_taken: Singles
    ambulance_freed: Singles
    bay_taken: Singles
    bay_freed: Singles


class _Trip(NamedTuple):
    """Times are in cells."""

    row: int
    station: int
    worth: float
    """At a chance of 1."""
    fixed: float
    """What it gains or pays whenever care starts."""
    soonest: float
    """The earliest start of care."""
    before: float
    """With the next: the ambulance is charged from so long before the care to so long after."""
    after: float
    handover: float
    """NOBODY if that is with the care. A trip that leaves the ambulance better placed ends soon."""


def most_profit(patients: Patients, among: Ints, grid: Grid, charges: Charges) -> float:
    """Return no less than the profit of all trips worth making."""
    ambulance, bay = charges.ambulance.astype(np.float32), charges.bay.astype(np.float32)
    # A table that is read between its moments bends within a cell of the care's grid.
    tables = _Tables(ambulance - _bulge(ambulance), ambulance, bay, bay + _bulge(-bay))
    return _best_care(patients, among, grid, charges, tables, _unused(charges), np.zeros(0), 0)


def demand(
    patients: Patients, among: Ints, grid: Grid, charges: Charges, moments: Floats, turn: int
) -> Charges:
    """Return about how much of each thing those trips use, several times sooner.

    `moments` has when each casualty's care was best last time, and is brought up to date. Only the
    hospitals that are good for that moment are tried for others, and some of the rest by `turn`.
    """
    ambulance, bay = charges.ambulance.astype(np.float32), charges.bay.astype(np.float32)
    tables, use = _Tables(ambulance, ambulance, bay, bay), _unused(charges)
    _best_care(patients, among, grid, charges, tables, use, moments, turn)
    return use


def _unused(charges: Charges) -> Charges:
    return Charges._make(np.zeros(table.shape) for table in charges)


def _bulge(table: Singles) -> Singles:
    """Return how far a table can sag below a chord that is one cell long and ends near there."""
    bend = np.zeros((*table.shape[:-1], table.shape[-1] + 2), np.float32)
    bend[..., 2:-2] = np.diff(table, 2)
    return np.maximum(np.maximum(bend[..., :-2], bend[..., 2:]), bend[..., 1:-1].clip(0)) / 4


@compiled
def _best_care(
    everyone: Patients,
    among: Ints,
    grid: Grid,
    charges: Charges,
    all_tables: _Tables,
    use: Charges,
    moments: Floats,
    turn: int,
) -> float:
    """With no `moments`, every hospital is tried."""
    patients, tables, total = by_reference(everyone), by_reference(all_tables), 0.0
    guesses = np.zeros(patients.carry.which.shape[1])
    for row in among:
        origin, fetch = _cheapest_origin(patients, charges, row)
        most, best = 0.0, _Trip(row, NOBODY, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        last, good = patients.last_moment[patients.kind[row]], -math.inf
        for rank in range(len(guesses) if len(moments) else 0):
            trip = _trip(patients, grid, charges, row, rank, fetch)
            guesses[rank] = _profit_at(patients, grid, charges, trip, moments[row])
            good = max(good, guesses[rank] - _NEARLY_AS_GOOD * patients.weight[row])
        for rank in range(len(guesses) if fetch < NO_ROAD / 2 else 0):
            passed_over = guesses[rank] < good and (row + rank + turn) % _TURNS
            if passed_over or patients.carry.seconds[row, rank] >= NO_ROAD:
                continue
            trip = _trip(patients, grid, charges, row, rank, fetch)
            first = int(trip.soonest)
            if _limit(patients, trip, first) > most:
                count = (max(0, last - first) // BLOCK + 1) * BLOCK
                profit = _most_profit(patients, grid, tables, trip, first, count)
                profit = max(profit, _limit(patients, trip, grid.cells))
                if profit > most:
                    most, best = profit, trip
        total += most
        if most > 0 and len(moments):
            care = _best_moment(patients, grid, tables, best, most)
            moments[row] = min(care, last - 1)
            _note_use(grid, charges, best, origin, care, patients.treatment[row], use)
    return total


@inlined
def _profit_at(patients: Patients, grid: Grid, charges: Charges, trip: _Trip, care: float) -> float:
    moment = int(max(trip.soonest, care))
    treated = min(moment + patients.treatment[trip.row] * grid.pace, 2.0 * grid.cells)
    profit = _limit(patients, trip, moment) - charges.bay[trip.station, moment]
    profit += _at(charges.bay[trip.station], treated)
    profit -= _at(charges.ambulance, grid.cells + moment - trip.before)
    return float(profit + _at(charges.ambulance, grid.cells + moment + trip.after))


@inlined
def _best_moment(
    patients: Patients, grid: Grid, tables: _Tables, trip: _Trip, most: float
) -> float:
    """Halve the moments until one is left. Care that is best after the grid is taken to be long after."""
    if _limit(patients, trip, grid.cells) >= most:
        return 2.0 * grid.cells
    first, end = int(trip.soonest), grid.cells + 1
    while end - first > 1:
        middle = (first + end) // 2
        early = _most_profit(patients, grid, tables, trip, first, middle - first)
        if early > _most_profit(patients, grid, tables, trip, middle, end - middle):
            end = middle
        else:
            first = middle
    return max(trip.soonest, float(first))


@inlined
def _cheapest_origin(patients: Patients, charges: Charges, row: int) -> tuple[int, float]:
    best, least = ELSEWHERE, 0.0 if not patients.single else float(NO_ROAD)
    for rank in range(patients.fetch.which.shape[1] if patients.single else 0):
        station, seconds = patients.fetch.which[row, rank], patients.fetch.seconds[row, rank]
        if seconds < NO_ROAD and seconds - charges.remoteness[station] < least:
            best, least = station, seconds - charges.remoteness[station]
    return best, least


@inlined
def _trip(
    patients: Patients, grid: Grid, charges: Charges, row: int, rank: int, fetch: float
) -> _Trip:
    station, carry = patients.carry.which[row, rank] + 0, patients.carry.seconds[row, rank]
    pace, before, after = grid.pace, float(patients.work[row]), 0.0
    if patients.single:
        before += fetch + carry
        # As an origin, ELSEWHERE is as remote as any station. As an end, it is not remote at all.
        after = 0.0 if station == ELSEWHERE else charges.remoteness[station]
    done = patients.leaves[row] + carry
    care = max(done, patients.ready_at[station])
    worth = patients.weight[row] * patients.shares[station, patients.care[row]]
    before, after, fixed, handover = (
        before * pace,
        after * pace,
        -charges.bed[station],
        float(NOBODY),
    )
    if before + after < 0:
        handover = max(0.0, done - grid.begin) * pace
        fixed += _at(charges.ambulance, grid.cells + handover + after)
        fixed -= _at(charges.ambulance, grid.cells + handover - before)
    soonest = min(max(0.0, care - grid.begin) * pace, grid.cells)
    return _Trip(
        row, station, worth * (care <= patients.due[row]), fixed, soonest, before, after, handover
    )


@inner
def _most_profit(
    patients: Patients, grid: Grid, tables: _Tables, trip: _Trip, first: int, count: int
) -> float:
    """Return the most at so many moments of care, but no less than 0."""
    # A shift of more than the grid is cut short, which charges no more.
    before, after = min(max(trip.before, -grid.cells), grid.cells), min(trip.after, grid.cells)
    if trip.handover != NOBODY:
        before = after = 0.0
    treated = first + min(patients.treatment[trip.row] * grid.pace, grid.cells)
    starts, ends = grid.cells + first - before, grid.cells + first + after
    taken, freed = tables.ambulance_taken[int(starts) :], tables.ambulance_freed[int(ends) :]
    bay_taken, bay_freed = (
        tables.bay_taken[trip.station][first:],
        tables.bay_freed[trip.station][int(treated) :],
    )
    chances = patients.chances[patients.kind[trip.row]][first:]
    worth, fixed = np.float32(trip.worth), np.float32(trip.fixed)
    scale, most = np.float32(_PARTS / max(_limit(patients, trip, first), _TINY)), np.int32(0)
    for moment in range(count):
        profit = worth * chances[moment] + fixed
        profit -= _between(taken, moment, starts) - _between(freed, moment, ends)
        profit -= bay_taken[moment] - _between(bay_freed, moment, treated)
        most = max(most, np.int32(min(max(profit * scale, np.float32(0)), np.float32(_PARTS))))
    return float(most / scale)


@inlined
def _limit(patients: Patients, trip: _Trip, moment: int) -> float:
    """Return the profit of care at a moment if time were free. No later care gains more."""
    return float(trip.worth * patients.chances[patients.kind[trip.row], moment] + trip.fixed)


@inlined
def _between(table: Singles, moment: int, shift: float) -> np.float32:
    part = np.float32(shift - int(shift))
    return np.float32(table[moment] + part * (table[moment + 1] - table[moment]))


@inlined
def _note_use(
    grid: Grid,
    charges: Charges,
    trip: _Trip,
    origin: int,
    care: float,
    treatment: int,
    use: Charges,
) -> None:
    use.bed[trip.station] += 1
    handover = grid.cells + (care if trip.handover == NOBODY else trip.handover)
    if handover >= 3 * grid.cells:
        return
    _add_at(use.ambulance, handover - trip.before, 1.0)
    _add_at(use.ambulance, handover + trip.after, -1.0)
    use.remoteness[origin] -= _fall(charges.ambulance, handover - trip.before) * grid.pace
    use.remoteness[trip.station] += _fall(charges.ambulance, handover + trip.after) * grid.pace
    _add_at(use.bay[trip.station], care, 1.0)
    _add_at(use.bay[trip.station], care + treatment * grid.pace, -1.0)


@inlined
def _cell(table: Floats, moment: float) -> int:
    return min(len(table) - 2, int(max(0.0, moment)))


@inlined
def _fall(table: Floats, moment: float) -> float:
    cell = _cell(table, moment)
    return float(table[cell] - table[cell + 1])


@inlined
def _at(table: Floats, moment: float) -> float:
    """Read a table between its moments. Outside them, the nearest slope goes on."""
    cell = _cell(table, moment)
    return float(table[cell] - (moment - cell) * _fall(table, moment))


@inlined
def _add_at(table: Floats, moment: float, amount: float) -> None:
    cell = _cell(table, moment)
    table[cell] += amount * (1 - moment + cell)
    table[cell + 1] += amount * (moment - cell)
