"""Each casualty's most profitable trip and start of care, at given prices.

Profits are worked out only at the moments of an even grid. Every table is raised or lowered just so
far that the straight line between two such profits is no less than the true profit between them.
"""

import math
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints, Singles
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.bounds.nearest import Nearby
from goldenhour.solvers.compiling import by_reference, compiled, inlined, inner
from goldenhour.travel.base import NO_ROAD

BLOCK = 32
"""Vector instructions take so many moments at a time, so every table has so many to spare."""
LEAD = 2
"""An ambulance's tables begin so many moments early."""

# Whole numbers can be compared many at a time, so a profit is counted in so many parts.
_PARTS, _TINY = np.float32(2**28), np.float32(1e-20)
# The search for prices tries the stations that are nearly the best for one moment, and a few more.
_NEARLY_AS_GOOD = 0.02
_TRIED_IN_TURN = 12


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


class Trips(NamedTuple):
    """A column for each casualty asked about. Times are moments of the grid."""

    profit: Floats
    """0 if no trip is worth making."""
    origin: Ints
    sets_off: Floats
    station: Ints
    handover: Floats
    care: Floats


class _Tables(NamedTuple):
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


def most_profit(patients: Patients, among: Ints, grid: Grid, charges: Charges) -> float:
    """Return no less than the profit of all trips worth making."""
    tables = _tables(patients, charges)
    # A table that is read between its moments bends within a cell of the reader's.
    tables = tables._replace(
        ambulance_taken=tables.ambulance_taken - _sag(tables.ambulance_taken),
        bay_freed=charges.bay + _sag(-charges.bay),
    )
    trips = _no_trips(len(among))
    _best_trips(patients, among, grid, tables, np.zeros(0), 0, trips)
    return float(trips.profit.sum())


def likely_trips(
    patients: Patients, among: Ints, grid: Grid, charges: Charges, moments: Floats, turn: int
) -> Trips:
    """Return about the same trips, several times sooner.

    `moments` has when each casualty's handover was best before, and is brought up to date. Only
    the stations that are good for that moment are tried for others, and some more by `turn`.
    """
    trips = _no_trips(len(among))
    _best_trips(patients, among, grid, _tables(patients, charges), moments, turn, trips)
    return trips


def _tables(patients: Patients, charges: Charges) -> _Tables:
    taken, freed = charges.ambulance.copy(), charges.ambulance.copy()
    taken[-1], freed[-1] = taken.min(axis=0), freed.max(axis=0)
    fetched, costs, profits = np.zeros((3, taken.shape[1]), np.float32)
    guesses = np.zeros(max(patients.fetch.which.shape[1], patients.carry.which.shape[1]))
    return _Tables(
        taken, freed, charges.bay, charges.bay, charges.bed, fetched, costs, profits, guesses
    )


def _no_trips(count: int) -> Trips:
    (origin, station), times = np.zeros((2, count), np.int64), np.zeros((4, count))
    return Trips(times[0], origin, times[1], station, times[2], times[3])


def _sag(table: Singles) -> Singles:
    """Return how far a table can fall below a chord that is one cell long and ends near there."""
    bend = np.zeros((len(table), table.shape[1] + 2), np.float32)
    bend[:, 2:-2] = np.diff(table, 2)
    sag: Singles = np.maximum(np.maximum(bend[:, :-2], bend[:, 2:]), bend[:, 1:-1].clip(0)) / 4
    return sag


@compiled
def _best_trips(
    everyone: Patients,
    among: Ints,
    grid: Grid,
    all_tables: _Tables,
    moments: Floats,
    turn: int,
    trips: Trips,
) -> None:
    """With no `moments`, every station is tried, and only the profits are filled in."""
    patients, tables = by_reference(everyone), by_reference(all_tables)
    for column, row in enumerate(among):
        likely = moments[row] if len(moments) else float(NOBODY)
        if not _fetch(patients, grid, tables, row, likely, turn):
            continue
        good, best = _guess_hospitals(patients, grid, tables, row, likely), NOBODY
        for rank in range(patients.carry.which.shape[1]):
            tried = tables.guesses[rank] >= good or _has_turn(patients.carry, rank, row + turn)
            if tried and patients.carry.seconds[row, rank] < NO_ROAD:
                profit = _deliver(patients, grid, tables, row, rank)
                if profit > trips.profit[column]:
                    trips.profit[column], best = profit, rank
        if best != NOBODY and len(moments):
            _note_trip(patients, grid, tables, row, best, trips, column)
            moments[row] = trips.handover[column] if trips.care[column] < grid.cells else likely


@inlined
def _fetch(
    patients: Patients, grid: Grid, tables: _Tables, row: int, likely: float, turn: int
) -> bool:
    """Fill in `fetched`, fit to be read between its moments. Return whether anyone can come."""
    least, which, seconds = tables.profits, patients.fetch.which[row], patients.fetch.seconds[row]
    arrival, good, soonest = likely - _delivery(patients, grid, row, 0), math.inf, len(least)
    for moment in range(len(least)):
        least[moment] = math.inf if patients.single else tables.ambulance_taken[-1, moment]
    for rank in range(len(which) if patients.single and likely != NOBODY else 0):
        sets_off = arrival - seconds[rank] * grid.pace
        tables.guesses[rank] = _at(tables.ambulance_taken[which[rank]], LEAD + sets_off)
        if sets_off >= 0:
            good = min(good, tables.guesses[rank] + _NEARLY_AS_GOOD * patients.weight[row])
    for rank in range(len(which) if patients.single else 0):
        tried = tables.guesses[rank] <= good or _has_turn(patients.fetch, rank, row + turn)
        if seconds[rank] < NO_ROAD and (tried or soonest == len(least)):
            # No ambulance sets off before the grid begins. One that comes after it costs nothing.
            drive = min(seconds[rank] * grid.pace, grid.cells)
            first, shift = LEAD + int(drive), LEAD + int(drive) - drive
            worth, own = tables.ambulance_taken[which[rank]][int(shift) :], least[first:]
            for moment in range(_whole_blocks(grid.cells + 2 - int(drive))):
                own[moment] = min(own[moment], _between(worth, moment, shift))
            soonest = min(soonest, first)
    if patients.single and soonest == len(least):
        return False
    for moment in range(soonest - 1 if patients.single else -1, -1, -1):  # Nobody is there by then.
        least[moment] = least[moment + 1] + least[moment + 1] - least[moment + 2]
    if likely == NOBODY:
        _lower_by_sag(least, tables.fetched, LEAD + grid.cells + 1)
    else:
        for moment in range(LEAD + grid.cells + 2):
            tables.fetched[moment] = least[moment]
    return True


@inlined
def _lower_by_sag(table: Singles, lowered: Singles, last: int) -> None:
    """As with `_sag`, up to the last moment that counts."""
    before = here = np.float32(0)
    for moment in range(last + 1):
        after = np.float32(0)
        if moment + 2 <= last:
            after = table[moment] - table[moment + 1] - (table[moment + 1] - table[moment + 2])
        lowered[moment] = table[moment] - max(before, here, after, np.float32(0)) / np.float32(4)
        before, here = here, after


@inlined
def _guess_hospitals(
    patients: Patients, grid: Grid, tables: _Tables, row: int, likely: float
) -> float:
    """Fill in `guesses` with the profits of a handover at about this moment. Return a good one."""
    chances, best = patients.chances[patients.kind[row]], -math.inf
    treatment = min(patients.treatment[row] * grid.pace, grid.cells)
    for rank in range(patients.carry.which.shape[1] if likely != NOBODY else 0):
        station = patients.carry.which[row, rank]
        moment = int(max(likely, _soonest(patients, grid, row, rank)))
        profit = _worth(patients, row, rank) * chances[moment] - tables.bed[station]
        profit += (
            _at(tables.bay_freed[station], moment + treatment) - tables.bay_taken[station, moment]
        )
        profit -= _at(tables.fetched, LEAD + moment - _delivery(patients, grid, row, rank))
        tables.guesses[rank] = profit + tables.ambulance_freed[station, LEAD + moment]
        best = max(best, tables.guesses[rank])
    return float(best - _NEARLY_AS_GOOD * patients.weight[row])


@inner
def _deliver(patients: Patients, grid: Grid, tables: _Tables, row: int, rank: int) -> float:
    """Fill in `costs` and `profits` for one hospital. Return the most profit, and at least 0."""
    station, soonest = patients.carry.which[row, rank], _soonest(patients, grid, row, rank)
    _fill_costs(patients, grid, tables, row, rank, soonest)
    ready = _moment(grid, patients.ready_at[station])
    first = int(max(soonest, ready))
    treated = first + min(patients.treatment[row] * grid.pace, grid.cells)
    chances, costs, profits = (
        patients.chances[patients.kind[row]][first:],
        tables.costs[first:],
        tables.profits[first:],
    )
    taken, freed = tables.bay_taken[station][first:], tables.bay_freed[station][int(treated) :]
    worth, bed = np.float32(_worth(patients, row, rank)), np.float32(tables.bed[station])
    count = _whole_blocks(grid.cells + 2 - first)
    for moment in range(count):
        bay = taken[moment] - _between(freed, moment, treated)
        profits[moment] = worth * chances[moment] - bed - bay - costs[moment]
    if ready <= soonest:  # Care cannot start at the cell's beginning. `costs` has allowed for that.
        change = profits[1] + costs[1] - profits[0] - costs[0]
        profits[0] += np.float32(soonest - first) * change
    # No trip gains more than care at once and the whole worth of its ambulance.
    limit = worth * chances[0] + tables.ambulance_freed[station, 0] + _TINY
    scale, most = _PARTS / limit, np.int32(0)
    for moment in range(count):
        most = max(most, np.int32(min(max(profits[moment] * scale, np.float32(0)), _PARTS)))
    return float(most / scale)


@inlined
def _fill_costs(
    patients: Patients, grid: Grid, tables: _Tables, row: int, rank: int, soonest: float
) -> None:
    first, station = int(soonest), patients.carry.which[row, rank]
    arrives = max(0.0, LEAD + first - _delivery(patients, grid, row, rank))
    costs, fetched = tables.costs[first:], tables.fetched[int(arrives) :]
    freed, count = tables.ambulance_freed[station][LEAD + first :], grid.cells + 1 - first
    for moment in range(_whole_blocks(count)):
        costs[moment] = _between(fetched, moment, arrives) - freed[moment]
    least = costs[0] = _between(costs, 0, soonest) if count > 1 else costs[0]
    for moment in range(count if patients.queues else 0):
        least = costs[moment] = min(least, costs[moment])
    # The last moment stands for all later ones, when an ambulance may cost nothing.
    least = min(costs[count - 1], np.float32(0))
    for moment in range(count - 1, count + BLOCK + 1):
        costs[moment] = least


@inlined
def _soonest(patients: Patients, grid: Grid, row: int, rank: int) -> float:
    """Return the moment of the earliest handover."""
    return _moment(grid, patients.worked[row] + patients.carry.seconds[row, rank])


@inlined
def _note_trip(
    patients: Patients, grid: Grid, tables: _Tables, row: int, rank: int, trips: Trips, column: int
) -> None:
    _deliver(patients, grid, tables, row, rank)
    station, soonest = patients.carry.which[row, rank], _soonest(patients, grid, row, rank)
    best = int(max(soonest, _moment(grid, patients.ready_at[station])))
    for moment in range(best, grid.cells + 1):
        best = moment if tables.profits[moment] >= tables.profits[best] else best
    cheapest = best
    while (
        patients.queues and cheapest > soonest and tables.costs[cheapest - 1] == tables.costs[best]
    ):
        cheapest -= 1
    handover, care = max(soonest, float(cheapest)), max(soonest, float(best))
    arrival, least = handover - _delivery(patients, grid, row, rank), math.inf
    trips.origin[column], trips.sets_off[column] = NOBODY, arrival
    for other in range(patients.fetch.which.shape[1] if patients.single else 0):
        origin, seconds = patients.fetch.which[row, other], patients.fetch.seconds[row, other]
        sets_off = arrival - seconds * grid.pace
        worth = _at(tables.ambulance_taken[origin], LEAD + sets_off)
        if seconds < NO_ROAD and worth < least and (sets_off >= -1 or least == math.inf):
            least, trips.origin[column], trips.sets_off[column] = worth, origin, sets_off
    if cheapest == grid.cells and tables.costs[cheapest] == 0:
        trips.sets_off[column] = grid.cells
    trips.station[column], trips.handover[column], trips.care[column] = station, handover, care


@inlined
def _worth(patients: Patients, row: int, rank: int) -> float:
    """Return what their care at this hospital is worth at a chance of 1."""
    station, done = (
        patients.carry.which[row, rank],
        patients.worked[row] + patients.carry.seconds[row, rank],
    )
    in_time = max(done, patients.ready_at[station]) <= patients.due[row]
    return float(in_time * patients.weight[row] * patients.shares[station, patients.care[row]])


@inlined
def _delivery(patients: Patients, grid: Grid, row: int, rank: int) -> float:
    """Return the cells for which an ambulance is charged from its arrival on."""
    return float(
        (patients.work[row] + patients.single * patients.carry.seconds[row, rank]) * grid.pace
    )


@inlined
def _moment(grid: Grid, second: float) -> float:
    return min(max(0.0, (second - grid.begin) * grid.pace), grid.cells)


@inlined
def _has_turn(stations: Nearby, rank: int, turn: int) -> bool:
    return bool((rank + turn) % (1 + (stations.which.shape[1] - 1) // _TRIED_IN_TURN) == 0)


@inlined
def _whole_blocks(count: int) -> int:
    return (count + BLOCK - 1) // BLOCK * BLOCK


@inlined
def _between(table: Singles, moment: int, shift: float) -> np.float32:
    part = np.float32(shift - int(shift))
    return np.float32(table[moment] + part * (table[moment + 1] - table[moment]))


@inlined
def _at(table: Singles, moment: float) -> float:
    moment = min(max(0.0, moment), len(table) - 2)
    return float(_between(table, int(moment), moment))
