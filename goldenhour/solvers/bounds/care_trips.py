"""Each casualty's most profitable trip and start of care, at given prices."""

import math
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.bounds.care_tables import (
    BLOCK,
    LEAD,
    Charges,
    Grid,
    Patients,
    Tables,
    between,
    lower_by_sag,
    read,
    tables_of,
    whole_blocks,
    widened,
)
from goldenhour.solvers.bounds.nearest import Nearby
from goldenhour.solvers.compiling import by_reference, compiled, inlined, inner
from goldenhour.travel.base import NO_ROAD

# Whole numbers can be compared many at a time, so a profit is counted in so many parts.
_PARTS, _TINY = np.float32(2**28), np.float32(1e-20)
# The search for prices tries the stations that are nearly the best for one moment, and a few more.
_NEARLY_AS_GOOD = 0.02
_TRIED_IN_TURN = 12


class Trips(NamedTuple):
    """A column for each casualty asked about. Times are moments of the grid."""

    profit: Floats
    """0 if no trip is worth making."""
    origin: Ints
    sets_off: Floats
    station: Ints
    handover: Floats
    care: Floats


def most_profit(patients: Patients, among: Ints, grid: Grid, charges: Charges) -> float:
    """Return no less than the profit of all trips worth making."""
    tables, trips = widened(tables_of(patients, charges)), _no_trips(len(among))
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
    _best_trips(patients, among, grid, tables_of(patients, charges), moments, turn, trips)
    return trips


def _no_trips(count: int) -> Trips:
    (origin, station), times = np.zeros((2, count), np.int64), np.zeros((4, count))
    return Trips(times[0], origin, times[1], station, times[2], times[3])


@compiled
def _best_trips(
    everyone: Patients,
    among: Ints,
    grid: Grid,
    all_tables: Tables,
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
    patients: Patients, grid: Grid, tables: Tables, row: int, likely: float, turn: int
) -> bool:
    """Fill in `fetched`, fit to be read between its moments. Return whether anyone can come."""
    least, last = tables.profits, LEAD + grid.cells + 1
    for moment in range(len(least)):
        least[moment] = math.inf if patients.single else tables.ambulance_taken[-1, moment]
    if patients.single and not _try_origins(patients, grid, tables, row, likely, turn):
        return False
    if likely == NOBODY:
        lower_by_sag(least, tables.fetched, last)
    else:
        for moment in range(last + 1):
            tables.fetched[moment] = least[moment]
    return True


@inlined
def _try_origins(
    patients: Patients, grid: Grid, tables: Tables, row: int, likely: float, turn: int
) -> bool:
    """Lower `profits`, as scratch, to the worth of the cheapest ambulance that can arrive then."""
    least, which, seconds = tables.profits, patients.fetch.which[row], patients.fetch.seconds[row]
    good, soonest = _guess_origins(patients, grid, tables, row, likely), len(least)
    for rank in range(len(which)):
        tried = tables.guesses[rank] <= good or _has_turn(patients.fetch, rank, row + turn)
        if seconds[rank] < NO_ROAD and (tried or soonest == len(least)):
            # No ambulance sets off before the grid begins.
            drive = min(seconds[rank] * grid.pace, grid.cells)
            first, shift = LEAD + int(drive), LEAD + int(drive) - drive
            worth, own = tables.ambulance_taken[which[rank]][int(shift) :], least[first:]
            for moment in range(whole_blocks(grid.cells + 2 - int(drive))):
                own[moment] = min(own[moment], between(worth, moment, shift))
            soonest = min(soonest, first)
    if soonest == len(least):
        return False
    for moment in range(soonest - 1, -1, -1):  # Nobody is there by then, so any value will do.
        least[moment] = least[moment + 1] + least[moment + 1] - least[moment + 2]
    return True


@inlined
def _guess_origins(
    patients: Patients, grid: Grid, tables: Tables, row: int, likely: float
) -> float:
    """Fill in `guesses` with each origin's cost for a handover then. Return a good one."""
    arrival, least = likely - _delivery(patients, grid, row, 0), math.inf
    for rank in range(patients.fetch.which.shape[1] if likely != NOBODY else 0):
        origin, seconds = patients.fetch.which[row, rank], patients.fetch.seconds[row, rank]
        sets_off = arrival - seconds * grid.pace
        tables.guesses[rank] = read(tables.ambulance_taken[origin], LEAD + sets_off)
        least = min(least, tables.guesses[rank]) if sets_off >= 0 else least
    return float(least + _NEARLY_AS_GOOD * patients.weight[row])


@inlined
def _guess_hospitals(
    patients: Patients, grid: Grid, tables: Tables, row: int, likely: float
) -> float:
    """Fill in `guesses` with the profits of a handover at about this moment. Return a good one."""
    chances, best = patients.chances[patients.kind[row]], -math.inf
    treatment = min(patients.treatment[row] * grid.pace, grid.cells)
    for rank in range(patients.carry.which.shape[1] if likely != NOBODY else 0):
        station = patients.carry.which[row, rank]
        moment = int(max(likely, _soonest(patients, grid, row, rank)))
        profit = _worth(patients, row, rank) * chances[moment] - tables.bed[station]
        profit -= tables.bay_taken[station, moment]
        profit += read(tables.bay_freed[station], moment + treatment)
        profit -= read(tables.fetched, LEAD + moment - _delivery(patients, grid, row, rank))
        tables.guesses[rank] = profit + tables.ambulance_freed[station, LEAD + moment]
        best = max(best, tables.guesses[rank])
    return float(best - _NEARLY_AS_GOOD * patients.weight[row])


@inner
def _deliver(patients: Patients, grid: Grid, tables: Tables, row: int, rank: int) -> float:
    """Fill in `costs` and `profits` for one hospital. Return the most profit, and at least 0."""
    station, soonest = patients.carry.which[row, rank], _soonest(patients, grid, row, rank)
    _fill_costs(patients, grid, tables, row, rank, soonest)
    ready = _moment(grid, patients.ready_at[station])
    first = int(max(soonest, ready))
    treated = first + min(patients.treatment[row] * grid.pace, grid.cells)
    chances = patients.chances[patients.kind[row]][first:]
    costs, profits = tables.costs[first:], tables.profits[first:]
    taken, freed = tables.bay_taken[station][first:], tables.bay_freed[station][int(treated) :]
    worth, bed = np.float32(_worth(patients, row, rank)), np.float32(tables.bed[station])
    count = whole_blocks(grid.cells + 2 - first)
    for moment in range(count):
        bay = taken[moment] - between(freed, moment, treated)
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
    patients: Patients, grid: Grid, tables: Tables, row: int, rank: int, soonest: float
) -> None:
    first, station = int(soonest), patients.carry.which[row, rank]
    arrives = max(0.0, LEAD + first - _delivery(patients, grid, row, rank))
    costs, fetched = tables.costs[first:], tables.fetched[int(arrives) :]
    freed, count = tables.ambulance_freed[station][LEAD + first :], grid.cells + 1 - first
    for moment in range(whole_blocks(count)):
        costs[moment] = between(fetched, moment, arrives) - freed[moment]
    least = costs[0] = between(costs, 0, soonest) if count > 1 else costs[0]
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
    patients: Patients, grid: Grid, tables: Tables, row: int, rank: int, trips: Trips, column: int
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
        worth = read(tables.ambulance_taken[origin], LEAD + sets_off)
        if seconds < NO_ROAD and worth < least and (sets_off >= -1 or least == math.inf):
            least, trips.origin[column], trips.sets_off[column] = worth, origin, sets_off
    if cheapest == grid.cells and tables.costs[cheapest] == 0:
        trips.sets_off[column] = grid.cells
    trips.station[column], trips.handover[column], trips.care[column] = station, handover, care


@inlined
def _worth(patients: Patients, row: int, rank: int) -> float:
    """Return what their care at this hospital is worth at a chance of 1."""
    station = patients.carry.which[row, rank]
    done = patients.worked[row] + patients.carry.seconds[row, rank]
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
