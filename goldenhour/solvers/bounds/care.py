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
from goldenhour.core.survival import chance_at
from goldenhour.solvers.bounds.care_trips import Charges, Grid, Patients, best_care
from goldenhour.solvers.bounds.descent import Descent, Memory
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.nearest import ELSEWHERE, Nearby
from goldenhour.solvers.bounds.network import LegNetwork, build_network, least_work, servable
from goldenhour.solvers.bounds.weights import ROUNDING_ERROR
from goldenhour.travel import NO_ROAD

_MOST_CHANCES = 2_000_000
_CELLS = (32, 1024)
# Each step fills a table of this many charges for bays, unless that leaves too few cells.
_MOST_CHARGES = 250_000
_CELLS_FOR_MANY_STATIONS = 512
_KNOTS = 16
_FOR_EVER = 1e12
_SAMPLE = 100
_MOST_STEPS = 2000
# A sample seldom holds a patient of any one hospital, so the descent must remember many.
_MEMORY = Memory(slope=0.9, size=0.998)
_FIRST_PROOF_AT = 0.4
_STEP_TOLERANCE = 0.002
_PROOF_TOLERANCE = 0.0005
_EFFORT_OF_A_HOSPITAL = 20
# How far prices move: a rate by its own size, or at least by this part of a typical one.
_DROP_IN_RATES = 0.4
_LEAST_RATE = 0.2
_REMOTENESS_IN_TRIPS = 5.0
_BED_IN_PRIZES = 0.6


class CarePrices(NamedTuple):
    """None is negative, so no price of a second rises with time."""

    ambulance_drop: Floats
    """[1, knot]: by how much the price of a second falls from there to the next knot."""
    remoteness: Floats
    bed: Floats
    bay_drop: Floats
    """[station, knot]"""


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
        begin = float(self._available.min())
        unit = np.median(network.done[rows]) - begin + trip * len(rows) / len(self._available) / 2
        self._grid, self._patients = _patients(problem, network, begin, max(1.0, float(unit)))
        # Time that comes after every deadline is worth nothing, and must not be counted as supply.
        deadlines = problem.casualties.deadline[network.people[rows]]
        last = float(deadlines.max()) if problem.objective.on_time_only else _FOR_EVER
        self._ambulance_tables = _tables_of_knots(self._grid, last)
        self._bay_tables = _tables_of_knots(self._grid, last + self._patients.treatment[rows].max())
        hospitals, stations = problem.hospitals, network.station_count + 1
        beds, bays = np.zeros((2, stations))
        sites = network.hospitals
        beds[: len(sites)] = np.minimum(hospitals.beds[sites], len(rows))
        bays[: len(sites)] = np.where(hospitals.bays[sites] < NO_LIMIT, hospitals.bays[sites], 0)
        self._beds, self._favourite = beds, np.zeros_like(network.people)
        self._bays = bays[:, None] * self._weights_at(_first_care(self._patients, rows, stations))

        shapes = ((1, _KNOTS), (stations,), (stations,), (stations, _KNOTS))
        self._like = CarePrices._make(map(np.zeros, shapes))
        self._descent = Descent(np.concatenate([table.ravel() for table in self._like]), _MEMORY)
        self._flat_scale = np.zeros_like(self._descent.prices)
        self._prices, self._scale = map(self._shaped, (self._descent.prices, self._flat_scale))
        prize = float(self._patients.weight[rows].mean())
        treatment = max(1.0, float(np.median(self._patients.treatment[rows])))
        self._rates = prize / trip, (bays[:, None] > 0) * prize / treatment
        self._prices.ambulance_drop[:] = self._rates[0] * np.linspace(1, 0, _KNOTS) ** 2 / _KNOTS
        self._scale.remoteness[:-1] = _REMOTENESS_IN_TRIPS * trip * self._patients.single
        self._scale.bed[:] = _BED_IN_PRIZES * prize * ((beds > 0) & (beds < len(rows)))

    @property
    def steps(self) -> int:
        return self._descent.steps

    def alone(self) -> Bound:
        """Return the bound if nobody stood in another's way."""
        return self._proven(self._like, 0.0)

    def prove(self) -> Bound:
        return self._proven(self._shaped(self._descent.settled()), _PROOF_TOLERANCE)

    def step(self, among: Ints, progress: float) -> None:
        prices, charges = self._prices, self._charges(self._prices)
        use = Charges._make(np.zeros_like(table) for table in charges)
        best_care(self._patients, among, self._grid, charges, _STEP_TOLERANCE, use, self._favourite)
        times, (_, supply) = len(self._rows) / len(among), self._supply(charges)
        ambulance, remoteness, bed, bay = (s - times * u for s, u in zip(supply, use, strict=True))
        slopes = ambulance @ self._ambulance_tables.T, remoteness, bed, bay @ self._bay_tables.T
        least_ambulance, least_bay = (_LEAST_RATE * rate for rate in self._rates)
        self._scale.ambulance_drop[:] = _DROP_IN_RATES * (
            _rates(prices.ambulance_drop) + least_ambulance
        )
        self._scale.bay_drop[:] = _DROP_IN_RATES * (_rates(prices.bay_drop) + least_bay)
        slope = np.concatenate([table.ravel() for table in slopes])
        self._descent.step(slope, self._flat_scale, progress)

    def _proven(self, prices: CarePrices, tolerance: float) -> Bound:
        charges = self._charges(prices)
        use = Charges._make(np.zeros_like(table) for table in charges)
        profit = best_care(
            self._patients, self._rows, self._grid, charges, tolerance, use, self._favourite
        )
        worth = profit + self._supply(charges)[0]
        largest = charges.ambulance[0] + charges.bay.max() + charges.bed.max()
        allowance = ROUNDING_ERROR * (worth + largest * len(self._rows))
        return Bound(float(np.ceil((worth + allowance) * 1e6) / 1e6))

    def _charges(self, prices: CarePrices) -> Charges:
        remoteness = prices.remoteness.copy()
        remoteness[-1] = remoteness.max()
        ambulance = prices.ambulance_drop[0] @ self._ambulance_tables
        bay = prices.bay_drop @ self._bay_tables
        return Charges(ambulance, remoteness, prices.bed.copy(), bay)

    def _supply(self, charges: Charges) -> tuple[float, Charges]:
        """Return the worth of all that has a price, and its slopes."""
        moments, start = self._grid.moments, self._network.start
        ready = self._available + charges.remoteness[start]
        cell = np.searchsorted(moments, ready, "right") - 1
        rates = np.diff(charges.ambulance)[cell] / np.diff(moments)[cell]
        remoteness = np.bincount(start, rates, len(charges.bed))
        fleet = self._weights_at(ready).sum(axis=0)
        worth = fleet @ charges.ambulance + self._beds @ charges.bed
        worth += (self._bays * charges.bay).sum()
        return float(worth), Charges(fleet, np.asarray(remoteness, float), self._beds, self._bays)

    def _weights_at(self, seconds: Floats) -> Floats:
        """Return [second, moment]: what reads a table at each of these seconds."""
        moments = self._grid.moments
        cell = np.searchsorted(moments, seconds, "right").clip(1, len(moments) - 1) - 1
        part = (seconds - moments[cell]) / np.diff(moments)[cell]
        weights, each = np.zeros((len(seconds), len(moments))), np.arange(len(seconds))
        weights[each, cell], weights[each, cell + 1] = 1 - part, part
        return weights

    def _shaped(self, flat: Floats) -> CarePrices:
        parts = np.split(flat, np.cumsum([table.size for table in self._like])[:-1])
        return CarePrices._make(
            p.reshape(like.shape) for p, like in zip(parts, self._like, strict=True)
        )


def _rates(drops: Floats) -> Floats:
    return drops[:, ::-1].cumsum(axis=1)[:, ::-1]


def _grid(begin: float, unit: float, curves: int, stations: int) -> Grid:
    affordable = max(_CELLS_FOR_MANY_STATIONS, _MOST_CHARGES // stations)
    cells = int(np.clip(min(_MOST_CHANCES // curves, affordable), *_CELLS))
    moments = begin + unit * np.arange(cells) / (cells - np.arange(cells))
    moments = np.append(moments, _FOR_EVER)
    return Grid(begin, unit, moments, 1 / np.diff(moments))


def _tables_of_knots(grid: Grid, until: float) -> Floats:
    """Return [knot, moment]: the worth of all later time, at a rate that is 1 until that knot.

    The knots are spread over the cells that begin by `until`, and the others are free.
    """
    cells = len(grid.moments) - 1
    priced = int(np.clip(np.searchsorted(grid.moments, until, "right"), 1, cells))
    # Where time has an end, the last knot's rate holds right up to it.
    position = np.linspace(0, _KNOTS - (priced < cells), priced)
    rates = np.clip(1 + np.arange(_KNOTS)[:, None] - position, 0, 1)
    rates = np.pad(rates, ((0, 0), (0, cells - priced)))
    later = (rates * np.diff(grid.moments))[:, ::-1].cumsum(axis=1)[:, ::-1]
    return np.pad(later, ((0, 0), (0, 1)))


def _patients(
    problem: Problem, network: LegNetwork, begin: float, unit: float
) -> tuple[Grid, Patients]:
    people, hospitals, who = problem.casualties, problem.hospitals, network.people
    traits = (people.curve, people.curve_origin, people.curve_scale, people.deadline)
    _, first, kind = np.unique(
        np.column_stack(traits)[who], axis=0, return_index=True, return_inverse=True
    )
    grid = _grid(begin, unit, len(first), network.station_count + 1)
    each, moments = np.repeat(who[first], len(grid.moments)), np.tile(grid.moments, len(first))
    if problem.objective.on_time_only:
        chances = (moments <= people.deadline[each]).astype(np.float32)
    else:
        exact = chance_at(problem.curves, people, each, moments).clip(min=0)
        chances = np.nextafter(exact.astype(np.float32), np.float32(2))
    shares = np.ones((network.station_count + 1, hospitals.share.shape[1]))
    shares[: len(network.hospitals)] = hospitals.share[network.hospitals]
    ready_at = np.zeros(len(shares))
    ready_at[: len(network.hospitals)] = hospitals.ready_at[network.hospitals]
    single = bool(problem.ambulances.seats.max() == 1)
    return grid, Patients(
        weight=people.weight[who],
        kind=kind.ravel(),
        chances=chances.reshape(len(first), -1),
        care=people.care[who],
        shares=shares,
        ready_at=ready_at,
        treatment=people.treatment[who],
        leaves=network.reached + network.work,
        work=network.work if single else least_work(problem, network)[-1].astype(np.int64),
        fetch=network.fetch,
        carry=_ways_to_care(network, direct=single or problem.travel.direct_is_quickest),
        single=single,
    )


def _ways_to_care(network: LegNetwork, *, direct: bool) -> Nearby:
    """A passenger may get to any hospital past another's scene, even with no road of their own."""
    if direct:
        return network.carry
    which = network.carry.which
    exists = (which != ELSEWHERE) | (len(network.hospitals) >= which.shape[1])
    return Nearby(which, np.where(exists, network.tail[:, None], NO_ROAD).astype(np.int32))


def _first_care(patients: Patients, rows: Ints, stations: int) -> Floats:
    """Return the second before which no bay of a station can be in use."""
    which, seconds = patients.carry.which[rows], patients.carry.seconds[rows]
    first = np.full(stations, float(NO_ROAD))
    np.minimum.at(
        first, which.ravel(), (patients.leaves[rows, None] + seconds).ravel().astype(float)
    )
    return np.asarray(np.maximum(first, patients.ready_at))
