"""The prices of the bound on care: few enough to search for, and the tables that they make."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import coo_array

from goldenhour.arrays import Floats, Ints, Singles
from goldenhour.solvers.bounds.care_tables import BLOCK, LEAD, Charges, Grid

_KNOTS = 24
# Chances fall fastest at first, so the knots lie closer together then, by this share.
_CROWDING = 0.6


class CarePrices(NamedTuple):
    ambulance_drop: Floats
    """[knot]: by how much the price of a second falls from there to the next knot."""
    remoteness: Floats
    """[station]: an ambulance there is worth as much as one that is so many seconds later."""
    discount: Floats
    """[station, knot]: by how much less it is worth besides. This alone may be negative."""
    bay_drop: Floats
    """[station, knot]"""
    bay_peak: Floats
    """[station, knot]: what a second costs besides. A hospital may fill only after a while."""
    bed: Floats
    """[station]"""

    @property
    def ambulance_rates(self) -> Floats:
        return _from_there_on(self.ambulance_drop)

    @property
    def bay_rates(self) -> Floats:
        return _from_there_on(self.bay_drop) + self.bay_peak


class Holdings(NamedTuple):
    """Ambulances or bays that are free from some moment on, or with a negative count are taken."""

    station: Ints
    moment: Floats
    number: Floats

    def plus(self, *others: "Holdings") -> "Holdings":
        return Holdings._make(map(np.concatenate, zip(self, *others, strict=True)))

    def worth(self, table: Singles) -> float:
        cell, part = _cells(self.moment, table.shape[1])
        before, after = table[self.station, cell], table[self.station, cell + 1]
        return float(self.number @ ((1 - part) * before + part * after))

    def after_waiting(self, table: Singles) -> "Holdings":
        """Move those in a level stretch of a falling table to its end, which sets their worth."""
        cell, _ = _cells(self.moment, table.shape[1])
        worth, moment = table[self.station, cell], self.moment.copy()
        level = np.flatnonzero(worth == table[self.station, cell + 1])
        moment[level] = (table[self.station[level]] >= worth[level, None]).sum(axis=1) - 1
        return self._replace(moment=moment)

    def by_station(self, table: Floats | Singles, stations: int) -> Floats:
        """Return [station, column]: their sum of a [moment, column] table."""
        cell, part = _cells(self.moment, len(table))
        weights = np.concatenate([self.number * (1 - part), self.number * part])
        places = np.tile(self.station % stations, 2), np.concatenate([cell, cell + 1])
        return np.asarray(coo_array((weights, places), (stations, len(table))) @ table)


class PriceTables:
    def __init__(self, grid: Grid, stations: int, *, even: bool) -> None:
        """Unless `even`, the knots lie closer together at first."""
        self._grid, self._stations = grid, stations
        width = 2 * grid.cells + LEAD + 2 * BLOCK
        self._width = grid.cells + LEAD + BLOCK + 4
        driving, treating = (_peaks(n, width, even=even) for n in (grid.driving_cells, grid.cells))
        # These three are [moment, knot].
        self._discounts = driving[: self._width - LEAD].astype(np.float32)
        self._drops = _from_there_on(driving.cumsum(axis=1).T).T / grid.pace
        self._bays = np.ascontiguousarray(_from_there_on(treating.T).T / grid.pace)
        by_knot = (stations, _KNOTS)
        self._shapes = ((_KNOTS,), (stations,), by_knot, by_knot, by_knot, (stations,))

    def flat(self) -> Floats:
        """Return zeros for all prices, in one array."""
        return np.zeros(sum(np.prod(shape) for shape in self._shapes))

    def shaped(self, flat: Floats) -> CarePrices:
        parts = np.split(flat, np.cumsum([np.prod(shape) for shape in self._shapes])[:-1])
        return CarePrices._make(map(np.reshape, parts, self._shapes))

    def charges(self, prices: CarePrices) -> Charges:
        fleet = (self._drops @ prices.ambulance_drop).astype(np.float32)
        cell, part = _cells(self._shifts(prices), self._grid.cells + 2)
        later = sliding_window_view(fleet, self._width - LEAD + 1)[cell]
        worth = later[:, :-1] + part.astype(np.float32)[:, None] * np.diff(later)
        worth -= prices.discount.astype(np.float32) @ self._discounts.T
        ambulance = np.empty((self._stations, self._width), np.float32)
        # An ambulance can wait, so it is worth no less than it will be.
        np.maximum.accumulate(worth[:, ::-1], axis=1, out=ambulance[:, : LEAD - 1 : -1])
        for moment in reversed(range(LEAD)):
            ambulance[:, moment] = 2 * ambulance[:, moment + 1] - ambulance[:, moment + 2]
        bay = prices.bay_rates.astype(np.float32) @ self._bays.T.astype(np.float32)
        return Charges(ambulance, bay, prices.bed.copy())

    def slopes(
        self, prices: CarePrices, ambulances: Holdings, bays: Holdings, beds: Floats
    ) -> CarePrices:
        """Return about how the worth of all that is spare changes with each price."""
        moments = ambulances.moment + self._shifts(prices)[ambulances.station]
        cell, _ = _cells(moments, len(self._drops))
        rates = np.diff(self._drops @ prices.ambulance_drop)[cell] * self._grid.pace
        stations = ambulances.station % self._stations
        by_remoteness = np.bincount(stations, ambulances.number * rates, self._stations)
        by_peak = bays.by_station(self._bays, self._stations)
        return CarePrices(
            ambulance_drop=ambulances._replace(moment=moments).by_station(self._drops, 1)[0],
            remoteness=np.asarray(by_remoteness, float),
            discount=-ambulances.by_station(self._discounts, self._stations),
            bay_drop=by_peak.cumsum(axis=1),
            bay_peak=by_peak,
            bed=beds,
        )

    def _shifts(self, prices: CarePrices) -> Floats:
        return np.minimum(prices.remoteness * self._grid.pace, self._grid.cells)


def _from_there_on(rates: Floats) -> Floats:
    return rates[..., ::-1].cumsum(axis=-1)[..., ::-1]


def _cells(moments: Floats, size: int) -> tuple[Ints, Floats]:
    """Return where a table of this size is read: in which cell, and how far into it."""
    moments = np.minimum(moments, size - 2)
    cells = np.maximum(0, moments).astype(np.int64)
    return cells, moments - cells


def _peaks(cells: int, width: int, *, even: bool) -> Floats:
    """Return [cell, knot]: a rate that is 1 at that knot, and 0 at the others and afterwards."""
    share = np.linspace(0, 1, _KNOTS)
    knots = (cells - 1) * (share if even else share * (1 - _CROWDING + _CROWDING * share**2))
    position = np.interp(np.arange(cells), knots, np.arange(_KNOTS))
    peaks = np.clip(1 - np.abs(np.arange(_KNOTS) - position[:, None]), 0, 1)
    return np.pad(peaks, ((0, width - cells), (0, 0)))
