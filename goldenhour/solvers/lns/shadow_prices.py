"""What a second of an ambulance, a second of a bay and a bed are worth to the rest of a plan.

They are a simpler form of the prices in `bounds.care`, found roughly and quickly: on a coarse grid
of time, from samples of the calls, by Adam's descent (Kingma and Ba).
"""

import math
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints, Singles
from goldenhour.core.columns import COLOURS, NO_LIMIT
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.state import Record, Records, State, record_type

CELLS = 64
"""Of the grid, from the first free ambulance to the horizon."""
LEAD_IN = CELLS // 4
"""The fleet's tables begin so many cells sooner, and end later, since remoteness shifts a trip."""
FLEET_CELLS = 2 * CELLS
BAY_CELLS = CELLS + CELLS // 4
CELLS_TO_A_KNOT = 4
"""One hospital has few patients, so the price of its bays bends only at every so many cells."""

PRICE = record_type(("value", "f4"), ("slope", "f4"), ("size", "f4"), ("mean", "f4"))
UNIT = record_type(("free_at", "i8"), ("origin", "i8"), ("station", "i8"))
"""An ambulance. `origin` is a column of `State.reach`, and `station` the hospital it counts for."""
DESCENT = record_type(("stride", "f4"), ("slope_warmth", "f4"), ("size_warmth", "f4"))

_REMOTENESS, _ANY_BED, _COLOUR = range(3)

# A rate moves by a part of its own size, and of at least this part of a typical one.
_LEAST_RATE = 0.2
_FIRST_RATE = 0.4
# What each step counts for in the running means of a slope, of its square and of a price.
_SLOPE_GAIN, _SIZE_GAIN = np.float32(0.13), np.float32(0.006)
_MEAN_GAIN = np.float32(0.07)
_FLAT = 1e-9
# A mean that decayed towards zero would become a subnormal number, and those are slow.
_NEVER_ZERO = np.float32(1e-15)


class Prices(NamedTuple):
    """Worth is in a typical casualty's loss. The last column of a table is for no hospital."""

    begin: float
    cell: float
    """In seconds."""
    pace: float
    """1 ÷ `cell`, since dividing is slow."""
    treatment: float
    """A typical one."""
    remoteness: Singles
    """[hospital]: an ambulance there is worth as much as one that is so many seconds later."""
    bed: Singles
    """[colour, hospital]"""
    ambulance: Singles
    """[fleet cell]: the worth of all of one ambulance's time from then on."""
    bay: Singles
    """[bay cell, hospital]: the worth of one bay for that cell."""
    emphasis: Singles
    """[fleet cell]: what a trip then counts for in `remoteness`, which must suit the next trips."""
    by_site: Records
    """[hospital, column]: its remoteness, any of its beds, and then a bed for each colour."""
    fleet_drop: Records
    """[fleet cell]: by how much the worth of a cell falls after it. So it never rises."""
    bay_drop: Records
    """[knot, hospital]: the same."""
    spare_by_site: Singles
    """With the next two: supply less demand, for one step."""
    spare_fleet: Singles
    """[fleet cell]: the ambulances that become free, less those that set off."""
    spare_bays: Singles
    """[hospital, knot]: the same."""
    descent: Record
    settings: Record


def first_prices(state: State, who: Ints, begin: int, horizon: float, settings: Record) -> Prices:
    sites, knots, cell = len(state.sites) + 1, BAY_CELLS // CELLS_TO_A_KNOT, horizon / CELLS
    prices = Prices(
        float(begin),
        cell,
        1 / cell,
        max(1.0, float(state.patients["treatment"][who].mean())),
        remoteness=np.zeros(sites, np.float32),
        bed=np.zeros((len(COLOURS), sites), np.float32),
        ambulance=np.zeros(FLEET_CELLS + 2, np.float32),
        bay=np.zeros((BAY_CELLS + 1, sites), np.float32),
        emphasis=np.exp(-np.arange(FLEET_CELLS + 2) / settings["focus"]).astype(np.float32),
        by_site=np.zeros((sites, _COLOUR + len(COLOURS)), PRICE),
        fleet_drop=np.zeros(FLEET_CELLS, PRICE),
        bay_drop=np.zeros((knots, sites), PRICE),
        spare_by_site=np.zeros((sites, _COLOUR + len(COLOURS)), np.float32),
        spare_fleet=np.zeros(FLEET_CELLS + 2, np.float32),
        spare_bays=np.zeros((sites, knots + 2), np.float32),
        descent=np.zeros(1, DESCENT)[0],
        settings=settings,
    )
    prices.fleet_drop["value"][LEAD_IN:][:CELLS] = _FIRST_RATE * cell / state.costs["trip"] / CELLS
    prices.ambulance[:-2] = prices.fleet_drop["value"][::-1].cumsum().cumsum()[::-1]
    return prices


@inlined
def cell_of(prices: Prices, second: float) -> float:
    return (second - prices.begin) * prices.pace


@inlined
def fleet_cell(prices: Prices, station: int, second: float) -> float:
    """Return where the fleet's tables are read for an ambulance that is free at a hospital."""
    return LEAD_IN + cell_of(prices, second + prices.remoteness[station])


@inlined
def read(table: Singles, cell: float) -> float:
    cell = min(max(cell, 0.0), len(table) - 1.001)
    below = int(cell)
    return float(table[below] + (cell - below) * (table[below + 1] - table[below]))


@inlined
def fall(table: Singles, cell: float) -> float:
    """Return by how much a table falls in one cell."""
    below = min(max(int(cell), 0), len(table) - 2)
    return float(table[below] - table[below + 1])


@inlined
def bay_charge(prices: Prices, hospital: int, care: float, treatment: int) -> float:
    middle = min(max(cell_of(prices, care + treatment / 2), 0.0), BAY_CELLS - 0.001)
    before, after = prices.bay[int(middle), hospital], prices.bay[int(middle) + 1, hospital]
    return float((before + (middle - int(middle)) * (after - before)) * treatment * prices.pace)


@inner
def note_ambulances(prices: Prices, station: int, cell: float, count: float) -> None:
    """Note that so many become free at a hospital, or with a negative count that they set off."""
    _add(prices.spare_fleet, cell, count)
    weight = fall(prices.ambulance, cell) * read(prices.emphasis, cell)
    prices.spare_by_site[station, _REMOTENESS] -= count * weight


@inlined
def note_bays(prices: Prices, hospital: int, second: float, count: float) -> None:
    _add(prices.spare_bays[hospital], cell_of(prices, second) / CELLS_TO_A_KNOT, count)


@inlined
def note_admission(prices: Prices, hospital: int, colour: int, count: float) -> None:
    prices.spare_by_site[hospital, _ANY_BED] -= count
    prices.spare_by_site[hospital, _COLOUR + colour] -= count


@inlined
def _add(table: Singles, cell: float, amount: float) -> None:
    cell = min(max(cell, 0.0), len(table) - 1.001)
    below = int(cell)
    table[below] += amount * (1 - cell + below)
    table[below + 1] += amount * (cell - below)


@inner
def note_supply(state: State, prices: Prices, fleet: Records, backlog: Singles, now: int) -> None:
    for route in range(len(fleet)):
        unit, until = fleet[route], state.routes[route].available_until
        if unit.free_at < until:
            note_ambulances(prices, unit.station, fleet_cell(prices, unit.station, unit.free_at), 1)
            if until < NO_LIMIT:
                _add(prices.spare_fleet, fleet_cell(prices, unit.station, until), -1)
    for hospital in range(len(state.sites) if state.costs.has_queues else 0):
        first_care = max(backlog[hospital], now + state.costs.trip)
        note_bays(prices, hospital, first_care, state.queues[hospital].bays)


@inner
def move_prices(state: State, prices: Prices, stride: float) -> None:
    """Lower the price of what is spare and raise that of what is short. Then forget the count."""
    descent = prices.descent
    descent.stride = stride
    descent.slope_warmth += _SLOPE_GAIN * (1 - descent.slope_warmth)
    descent.size_warmth += _SIZE_GAIN * (1 - descent.size_warmth)
    for hospital in range(len(state.sites)):
        _move_site_prices(state, prices, hospital)
    _move_fleet_prices(prices, prices.cell / state.costs.trip)
    if state.costs.has_queues:
        _move_bay_prices(prices, _LEAST_RATE * prices.cell / prices.treatment)


@inlined
def steady_prices(prices: Prices) -> None:
    """Put the hospitals' recent means in place of their prices, which zigzag around better ones."""
    for hospital in range(len(prices.remoteness)):
        own = prices.by_site[hospital]
        prices.remoteness[hospital] = own[_REMOTENESS].mean
        for colour in range(len(prices.bed)):
            prices.bed[colour, hospital] = own[_ANY_BED].mean + own[_COLOUR + colour].mean


@inlined
def _move_site_prices(state: State, prices: Prices, hospital: int) -> None:
    site, own = state.sites[hospital], prices.by_site[hospital]
    spare, scale, most = prices.spare_by_site[hospital], prices.settings.bed, len(state.people)
    seconds = prices.settings.remoteness * state.costs.trip
    _descend(prices, own[_REMOTENESS], spare[_REMOTENESS], seconds)
    _descend(prices, own[_ANY_BED], spare[_ANY_BED] + min(site.beds, most), scale)
    prices.remoteness[hospital], spare[_REMOTENESS], spare[_ANY_BED] = own[_REMOTENESS].value, 0, 0
    for colour in range(len(prices.bed)):
        column, beds = _COLOUR + colour, site.colour_beds[colour]
        if beds < most:
            _descend(prices, own[column], spare[column] + beds, scale)
        prices.bed[colour, hospital], spare[column] = own[_ANY_BED].value + own[column].value, 0


@inlined
def _move_fleet_prices(prices: Prices, trips_a_cell: float) -> None:
    least = _LEAST_RATE * _FIRST_RATE * trips_a_cell
    free, spare_so_far, table = 0.0, 0.0, prices.ambulance
    for cell in range(FLEET_CELLS):
        free, prices.spare_fleet[cell] = free + prices.spare_fleet[cell], 0
        spare_so_far += free
        scale = prices.settings.ambulance * (table[cell] - table[cell + 1] + least)
        _descend(prices, prices.fleet_drop[cell], spare_so_far, scale)
    rate = prices.settings.thrift * trips_a_cell
    for cell in range(FLEET_CELLS - 1, -1, -1):
        rate += prices.fleet_drop[cell].value
        table[cell] = table[cell + 1] + rate


@inlined
def _move_bay_prices(prices: Prices, least: float) -> None:
    for hospital in range(len(prices.remoteness) - 1):
        free, spare_so_far, spare = 0.0, 0.0, prices.spare_bays[hospital]
        for knot in range(len(prices.bay_drop)):
            free, spare[knot] = free + spare[knot], 0
            spare_so_far += free
            scale = prices.settings.bay * (prices.bay[CELLS_TO_A_KNOT * knot, hospital] + least)
            _descend(prices, prices.bay_drop[knot, hospital], spare_so_far, scale)
    for cell in range(BAY_CELLS - 1, -1, -1):
        rates, later = prices.bay[cell], prices.bay[cell + 1]
        drops = prices.bay_drop[cell // CELLS_TO_A_KNOT]
        for hospital in range(len(rates)):
            rates[hospital] = later[hospital] + drops[hospital].value / np.float32(CELLS_TO_A_KNOT)


@inlined
def _descend(prices: Prices, price: Record, spare: float, scale: float) -> None:
    descent = prices.descent
    slope = np.float32(spare) + _NEVER_ZERO
    price.slope += _SLOPE_GAIN * (slope - price.slope)
    price.size += _SIZE_GAIN * (slope * slope - price.size)
    size = descent.slope_warmth * math.sqrt(price.size / descent.size_warmth) + np.float32(_FLAT)
    price.value = max(0.0, price.value - descent.stride * scale * (price.slope / size))
    price.mean += _MEAN_GAIN * (price.value - price.mean)
