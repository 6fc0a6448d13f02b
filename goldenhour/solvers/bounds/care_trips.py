"""Each casualty's most profitable hospital and start of care, at given prices.

No price of time rises as time goes on. So a later start of care never gains more and never pays
more, and a span of time is bounded by its gain at the beginning and its payment at the end.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from goldenhour.arrays import Floats, Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.bounds.nearest import ELSEWHERE, Nearby
from goldenhour.solvers.compiling import compiled, inlined
from goldenhour.travel.base import NO_ROAD

_DEEPEST = 64


class Grid(NamedTuple):
    """Moments that cover all time. Of n + 1, moment i is `begin` + `unit` × i ÷ (n − i)."""

    begin: float
    unit: float
    moments: Floats
    pace: Floats
    """[cell]: 1 ÷ its length."""


class Patients(NamedTuple):
    """A row for each of the network's."""

    weight: Floats
    kind: Ints
    chances: NDArray[np.float32]
    """[kind, moment], rounded up."""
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
    """[moment]: the worth of all of one ambulance's time from then on."""
    remoteness: Floats
    """[station]: an ambulance there is worth as much as one that is so many seconds later."""
    bed: Floats
    """[station]"""
    bay: Floats
    """[station, moment]: the worth of all of one bay's time from then on."""


class _Trip(NamedTuple):
    row: int
    station: int
    soonest: float
    """The earliest handover."""
    before: float
    """With the next: the ambulance is charged from so long before the handover to so long after."""
    after: float


@compiled
def best_care(
    patients: Patients,
    among: Ints,
    grid: Grid,
    charges: Charges,
    tolerance: float,
    use: Charges,
    favourite: Ints,
) -> float:
    """Return no less than the profit of all trips worth making, and add its slopes to `use`.

    Each casualty's may be too high by `tolerance` times their weight.
    """
    total, spans = 0.0, np.empty((_DEEPEST, 2), np.int64)
    for row in among:
        origin, fetch = _cheapest_origin(patients, charges, row)
        margin = tolerance * patients.weight[row]
        most, proven, best_cell, best = 0.0, 0.0, NOBODY, _Trip(row, NOBODY, 0.0, 0.0, 0.0)
        for turn in range(patients.carry.which.shape[1] + 1):
            # The hospital that was best last time leaves the others least to beat.
            rank = turn - 1 if turn else favourite[row]
            station, seconds = patients.carry.which[row, rank], patients.carry.seconds[row, rank]
            if seconds >= NO_ROAD or fetch >= NO_ROAD / 2:
                continue
            trip = _trip(patients, charges, row, station, fetch, seconds)
            profit, cell, limit = _best_cell(patients, grid, charges, trip, most, margin, spans)
            proven = max(proven, limit)
            if cell != NOBODY:
                most, best_cell, best = profit, cell, trip
                favourite[row] = rank
        total += max(most, proven)
        if best_cell != NOBODY:
            _note_use(patients, grid, charges, best, origin, best_cell, use)
    return total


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
    patients: Patients, charges: Charges, row: int, station: int, fetch: float, carry: int
) -> _Trip:
    soonest = float(patients.leaves[row] + carry)
    if not patients.single:
        return _Trip(row, station, soonest, float(patients.work[row]), 0.0)
    # As an origin, ELSEWHERE is as remote as any station. As an end, it is not remote at all.
    after = 0.0 if station == ELSEWHERE else charges.remoteness[station]
    return _Trip(row, station, soonest, fetch + patients.work[row] + carry, after)


@inlined
def _best_cell(
    patients: Patients,
    grid: Grid,
    charges: Charges,
    trip: _Trip,
    to_beat: float,
    margin: float,
    spans: Ints,
) -> tuple[float, int, float]:
    """Halve spans of cells. Return the best profit and its cell, and a limit on all the others."""
    row, station = trip.row, trip.station
    worth = patients.weight[row] * patients.shares[station, patients.care[row]]
    chances, best, limit = patients.chances[patients.kind[row]], NOBODY, 0.0
    # Care starts on a whole second, which rounding must not put into the next cell.
    spans[0, 0] = _cell(grid, max(trip.soonest, patients.ready_at[station]) - 0.001)
    spans[0, 1], depth = len(grid.moments) - 1, 1
    while depth:
        depth -= 1
        first, end = spans[depth, 0], spans[depth, 1]
        profit = worth * chances[first] - charges.bed[station]
        # A trip that leaves the ambulance better placed earns more than the care is worth.
        if profit > to_beat + margin or trip.before + trip.after < 0:
            moment = grid.moments[end]
            handover = _cheapest_handover(trip, moment)
            profit -= _at(grid, charges.ambulance, handover - trip.before)
            profit += _at(grid, charges.ambulance, handover + trip.after)
            if charges.bay[station, end] > 0:
                profit -= charges.bay[station, end]
                profit += _at(grid, charges.bay[station], moment + patients.treatment[row])
        if profit <= to_beat + margin:
            limit = max(limit, profit)
        elif end == first + 1:
            to_beat, best = profit, first
        else:
            middle = (first + end) // 2
            spans[depth, 0], spans[depth + 1, 0], spans[depth + 1, 1] = middle, first, middle
            depth += 2
    return to_beat, best, limit


@inlined
def _cheapest_handover(trip: _Trip, care: float) -> float:
    """That is the latest, unless the trip leaves the ambulance better placed than it was."""
    return care if trip.before + trip.after >= 0 else trip.soonest


@inlined
def _note_use(
    patients: Patients,
    grid: Grid,
    charges: Charges,
    trip: _Trip,
    origin: int,
    cell: int,
    use: Charges,
) -> None:
    care = grid.moments[cell + 1]
    handover = _cheapest_handover(trip, care)
    _add_at(grid, use.ambulance, handover - trip.before, 1.0)
    _add_at(grid, use.ambulance, handover + trip.after, -1.0)
    use.remoteness[origin] -= _rate(grid, charges.ambulance, handover - trip.before)
    use.remoteness[trip.station] += _rate(grid, charges.ambulance, handover + trip.after)
    use.bed[trip.station] += 1
    _add_at(grid, use.bay[trip.station], care, 1.0)
    _add_at(grid, use.bay[trip.station], care + patients.treatment[trip.row], -1.0)


@inlined
def _cell(grid: Grid, second: float) -> int:
    elapsed, cells = max(0.0, second - grid.begin), len(grid.moments) - 1
    return min(cells - 1, int(cells * elapsed / (elapsed + grid.unit)))


@inlined
def _rate(grid: Grid, table: Floats, second: float) -> float:
    cell = _cell(grid, second)
    return float((table[cell] - table[cell + 1]) * grid.pace[cell])


@inlined
def _at(grid: Grid, table: Floats, second: float) -> float:
    """Read a table between its moments. Before the first, its first slope goes on."""
    cell = _cell(grid, second)
    part = (second - grid.moments[cell]) * grid.pace[cell]
    return float(table[cell] + part * (table[cell + 1] - table[cell]))


@inlined
def _add_at(grid: Grid, table: Floats, second: float, amount: float) -> None:
    cell = _cell(grid, second)
    part = (second - grid.moments[cell]) * grid.pace[cell]
    table[cell] += amount * (1 - part)
    table[cell + 1] += amount * part
