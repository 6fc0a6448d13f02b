"""The most worth that care can give, by pricing ambulances' time, beds and bays' time.

Whatever the prices, no plan gains more than all of these are worth, plus each casualty's best
profit after paying for what they take. That holds for any order in the queues, and with idling.
"""

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core import Bound, Problem
from goldenhour.core.columns import NO_LIMIT
from goldenhour.solvers.bounds.care_patients import grid_for, patients_of
from goldenhour.solvers.bounds.care_trips import BLOCK, Charges, Grid, Patients, demand, most_profit
from goldenhour.solvers.bounds.descent import Descent, Memory
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.network import LegNetwork, build_network, least_work, servable
from goldenhour.travel import NO_ROAD

_KNOTS = 24
# Under `survivors` the knots lie closer together at first, when chances fall fastest.
_CROWDING = 1.6
_SAMPLE = 100
_MOST_STEPS = 5000
_MEMORY = Memory(slope=0.9, size=0.96)
# Before the first step, care is taken to start when this much of the chance is left.
_FIRST_GUESS = 0.8
_FIRST_PROOF_AT = 0.4
_EFFORT_OF_A_HOSPITAL = 12
# How far prices move. A rate moves by a share of itself, and of at least this part of a typical one.
_LEAST_RATE = 0.2
_AMBULANCE_DROP, _BAY_DROP, _BAY_PEAK = 0.3, 0.3, 1.0
_REMOTENESS_IN_TRIPS = 8.0
_BED_IN_PRIZES = 0.6
# Profits are added up from a dozen single-precision terms, each good to a part in sixteen million.
_ROUNDING_ERROR = 2e-6


class CarePrices(NamedTuple):
    """None is negative. The price of an ambulance's second never rises, while a bay's may."""

    ambulance_drop: Floats
    """[1, knot]: by how much the price of a second falls from there to the next knot."""
    bay_drop: Floats
    """[station, knot]"""
    bay_peak: Floats
    """[station, knot]: what a second costs besides, between the knots on either side."""
    remoteness: Floats
    bed: Floats


def care_bounds(problem: Problem, meter: Meter, share: float) -> Iterator[Bound]:
    worthwhile = servable(problem) & (problem.casualties.weight > 0)
    network = build_network(problem, worthwhile, meter.control)
    rows = np.flatnonzero(network.done < NO_ROAD)
    if not len(rows):
        yield Bound(0)
        return
    dual, proven = _Dual(problem, network, rows), False
    yield dual.alone()
    count = max(1, len(rows) // _SAMPLE)
    order = rows[np.lexsort((network.tail[rows], network.carry.which[rows, 0]))]
    samples = [np.sort(order[turn::count]) for turn in np.random.default_rng(0).permutation(count)]
    effort = len(samples[0]) * network.carry.which.shape[1] * _EFFORT_OF_A_HOSPITAL
    for progress, among in zip(meter.steps(share, effort, _MOST_STEPS), cycle(samples)):
        dual.step(among, progress)
        if not proven and progress >= _FIRST_PROOF_AT:
            proven = True
            yield dual.prove()
    if dual.steps:
        yield dual.prove()


class _Dual:
    def __init__(self, problem: Problem, network: LegNetwork, rows: Ints) -> None:
        self._rows, self._network = rows, network
        self._available = problem.ambulances.available_at.astype(float)
        trip = max(1.0, float(np.median(least_work(problem, network)[-1][rows])))
        self._grid = grid = grid_for(problem, network, rows, trip)
        self._patients = patients_of(problem, network, grid)
        chances = self._patients.chances
        self._best_moments = (chances < _FIRST_GUESS * chances[:, :1]).argmax(axis=1)[
            self._patients.kind
        ] - 1.0
        crowding = 1 if problem.objective.on_time_only else _CROWDING
        self._bay_tables = _worth_from(grid, _peaks(grid.cells, crowding))
        drops = _worth_from(grid, _peaks(grid.driving_cells, crowding).cumsum(axis=0))
        early = drops[:, :1] + np.arange(grid.cells, 0, -1) / grid.pace
        self._ambulance_tables = np.hstack([early, drops])
        hospitals, stations = problem.hospitals, network.station_count + 1
        self._beds, bays = np.zeros((2, stations))
        sites = network.hospitals
        self._beds[: len(sites)] = np.minimum(hospitals.beds[sites], len(rows))
        bays[: len(sites)] = np.where(hospitals.bays[sites] < NO_LIMIT, hospitals.bays[sites], 0)
        self._queuing = np.flatnonzero(bays)
        first_care = self._moments(_first_care(self._patients, rows, stations))
        self._bays = np.zeros((stations, self._bay_tables.shape[1]))
        for station in self._queuing:
            self._bays[station] = bays[station] * _spread(
                first_care[[station]], self._bays.shape[1]
            )

        by_bay = (len(self._queuing), _KNOTS)
        self._like = CarePrices._make(
            map(np.zeros, ((1, _KNOTS), by_bay, by_bay, stations, stations))
        )
        self._descent = Descent(np.concatenate([table.ravel() for table in self._like]), _MEMORY)
        self._flat_scale = np.zeros_like(self._descent.prices)
        self._prices, self._scale = map(self._shaped, (self._descent.prices, self._flat_scale))
        prize = float(self._patients.weight[rows].mean())
        treatment = max(1.0, float(np.median(self._patients.treatment[rows])))
        self._rates = prize / trip, prize / treatment
        self._prices.ambulance_drop[:] = self._rates[0] * np.linspace(1, 0, _KNOTS) ** 2 / _KNOTS
        self._scale.remoteness[:-1] = _REMOTENESS_IN_TRIPS * trip * self._patients.single
        self._scale.bed[:] = _BED_IN_PRIZES * prize * ((self._beds > 0) & (self._beds < len(rows)))

    @property
    def steps(self) -> int:
        return self._descent.steps

    def alone(self) -> Bound:
        """Return the bound if nobody stood in another's way."""
        return self._proven(self._like)

    def prove(self) -> Bound:
        return self._proven(self._shaped(self._descent.settled()))

    def step(self, among: Ints, progress: float) -> None:
        prices, scale, charges = self._prices, self._scale, self._charges(self._prices)
        use = demand(self._patients, among, self._grid, charges, self._best_moments, self.steps)
        times, (_, supply) = len(self._rows) / len(among), self._supply(charges)
        ambulance, bay, remoteness, bed = (s - times * u for s, u in zip(supply, use, strict=True))
        by_peak = bay[self._queuing] @ self._bay_tables.T
        slopes = (
            ambulance @ self._ambulance_tables.T,
            by_peak.cumsum(axis=1),
            by_peak,
            remoteness,
            bed,
        )
        least_ambulance, least_bay = (_LEAST_RATE * rate for rate in self._rates)
        scale.ambulance_drop[:] = _AMBULANCE_DROP * (
            _rates(prices.ambulance_drop) + least_ambulance
        )
        bay_rates = _rates(prices.bay_drop) + prices.bay_peak + least_bay
        scale.bay_drop[:], scale.bay_peak[:] = _BAY_DROP * bay_rates, _BAY_PEAK * bay_rates
        slope = np.concatenate([table.ravel() for table in slopes])
        self._descent.step(slope, self._flat_scale, progress)

    def _proven(self, prices: CarePrices) -> Bound:
        charges = self._charges(prices)
        profit = most_profit(self._patients, self._rows, self._grid, charges)
        worth = profit + self._supply(charges)[0]
        largest = charges.ambulance[0] + charges.bay.max() + charges.bed.max()
        terms = self._patients.weight[self._rows].sum() + largest * len(self._rows)
        return Bound(float(np.ceil((worth + _ROUNDING_ERROR * terms) * 1e6) / 1e6))

    def _charges(self, prices: CarePrices) -> Charges:
        remoteness, bay = prices.remoteness.copy(), np.zeros_like(self._bays)
        remoteness[-1] = remoteness.max()
        bay[self._queuing] = (_rates(prices.bay_drop) + prices.bay_peak) @ self._bay_tables
        ambulance = prices.ambulance_drop[0] @ self._ambulance_tables
        return Charges(ambulance, bay, remoteness, prices.bed.copy())

    def _supply(self, charges: Charges) -> tuple[float, Charges]:
        """Return the worth of all that has a price, and its slopes."""
        start = self._network.start
        ready = self._grid.cells + self._moments(self._available + charges.remoteness[start])
        rates = np.diff(charges.ambulance)[ready.astype(int)] * self._grid.pace
        remoteness = np.bincount(start, rates, len(charges.bed))
        fleet = _spread(ready, len(charges.ambulance))
        worth = (
            fleet @ charges.ambulance + self._beds @ charges.bed + np.vdot(self._bays, charges.bay)
        )
        return float(worth), Charges(fleet, self._bays, np.asarray(remoteness, float), self._beds)

    def _moments(self, seconds: Floats) -> Floats:
        return np.clip((seconds - self._grid.begin) * self._grid.pace, 0, self._grid.cells)

    def _shaped(self, flat: Floats) -> CarePrices:
        parts = np.split(flat, np.cumsum([table.size for table in self._like])[:-1])
        return CarePrices._make(
            p.reshape(like.shape) for p, like in zip(parts, self._like, strict=True)
        )


def _rates(drops: Floats) -> Floats:
    return drops[:, ::-1].cumsum(axis=1)[:, ::-1]


def _spread(moments: Floats, size: int) -> Floats:
    """Return the weights that read a table at each of these moments, and add up what they read."""
    cells = moments.astype(int)
    parts = moments - cells
    return np.asarray(
        np.bincount(cells, 1 - parts, size) + np.bincount(cells + 1, parts, size), float
    )


def _peaks(cells: int, crowding: float) -> Floats:
    """Return [knot, cell]: a rate that is 1 at that knot, and 0 at all the others."""
    position = (_KNOTS - 1) * np.linspace(0, 1, cells) ** (1 / crowding)
    return np.clip(1 - np.abs(np.arange(_KNOTS)[:, None] - position), 0, 1)


def _worth_from(grid: Grid, rates: Floats) -> Floats:
    """Return [row, moment]: the worth of all later time at these rates, for two grids' length."""
    return np.pad(
        _rates(rates) / grid.pace, ((0, 0), (0, 2 * grid.cells + BLOCK + 2 - rates.shape[1]))
    )


def _first_care(patients: Patients, rows: Ints, stations: int) -> Floats:
    """Return the second before which no bay of a station can be in use."""
    which, seconds = patients.carry.which[rows], patients.carry.seconds[rows]
    first = np.full(stations, float(NO_ROAD))
    np.minimum.at(
        first, which.ravel(), (patients.leaves[rows, None] + seconds).ravel().astype(float)
    )
    return np.asarray(np.maximum(first, patients.ready_at))
