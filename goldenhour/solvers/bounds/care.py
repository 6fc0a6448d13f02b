"""The most worth that care can give, by pricing ambulances' time, beds and bays' time.

Whatever the prices, no plan gains more than all of these are worth, plus each casualty's best
profit after paying for what they take. That holds for any order in the queues, and with idling.
"""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core import Bound, Problem
from goldenhour.core.columns import NO_LIMIT
from goldenhour.solvers.bounds.care_patients import grid_for, patients_of, worth_alone
from goldenhour.solvers.bounds.care_prices import CarePrices, Holdings, PriceTables
from goldenhour.solvers.bounds.care_tables import LEAD, Patients
from goldenhour.solvers.bounds.care_trips import likely_trips, most_profit
from goldenhour.solvers.bounds.descent import Descent, Memory
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.network import LegNetwork, build_network, least_work, servable
from goldenhour.solvers.bounds.weights import FINEST_SCALE, prizes_of, round_down
from goldenhour.travel import NO_ROAD

_SAMPLE = 128
_MOST_STEPS = 2000
_MEMORY = Memory(slope=0.9, size=0.96)
# Before the first step, care is taken to start when this much of the chance is left.
_FIRST_GUESS = 0.8
_FIRST_PROOF_AT = 0.4
# A proof costs as much as two rounds of samples, so an early one must be earned.
_ROUNDS_BEFORE_PROOF = 8
_EFFORT_OF_A_HOSPITAL = 16
# How far prices move. A rate moves by a share of itself plus this part of a typical one.
_LEAST_RATE = 0.2
_AMBULANCE_DROP, _BAY_DROP, _BAY_PEAK = 0.3, 0.3, 0.6
_REMOTENESS_IN_TRIPS, _DISCOUNT_IN_TRIPS = 8.0, 0.6
_LEAST_DISCOUNT = 0.02
# Until the other prices have settled, discounts would only add noise.
_DISCOUNTS_FROM = 0.2
# Few ambulances can be anywhere at first, so the rates before this knot could grow without end.
_FIRST_STEADY_KNOT = 3
_BED_IN_PRIZES = 0.6
# Profits are added up from a dozen single-precision terms, each good to a part in sixteen million.
_ROUNDING_ERROR = 2e-6


def care_bounds(problem: Problem, meter: Meter, share: float) -> Iterator[Bound]:
    worthwhile = servable(problem) & (problem.casualties.weight > 0)
    network = build_network(problem, worthwhile, meter.control)
    rows = np.flatnonzero(network.done < NO_ROAD)
    if not len(rows):
        yield Bound(0)
        return
    yield _bound(problem, worth_alone(problem, network, rows))
    dual, proven = _Dual(problem, network, rows), False
    count = max(1, len(rows) // _SAMPLE)
    order = rows[np.lexsort((network.tail[rows], network.carry.which[rows, 0]))]
    samples = [np.sort(order[turn::count]) for turn in np.random.default_rng(0).permutation(count)]
    effort = len(samples[0]) * network.carry.which.shape[1] * _EFFORT_OF_A_HOSPITAL
    for progress, among in zip(meter.steps(share, effort, _MOST_STEPS), cycle(samples)):
        dual.step(among, progress)
        earned = progress >= _FIRST_PROOF_AT and dual.steps >= _ROUNDS_BEFORE_PROOF * count
        if earned and not proven:
            proven = True
            yield _bound(problem, dual.prove())
    if dual.steps:
        yield _bound(problem, dual.prove())


def _bound(problem: Problem, worth: float) -> Bound:
    worth = float(np.ceil(worth * FINEST_SCALE) / FINEST_SCALE)
    if problem.objective.on_time_only:
        return Bound(round_down(worth, prizes_of(problem, problem.casualties.weight)))
    return Bound(worth)


class _Dual:
    def __init__(self, problem: Problem, network: LegNetwork, rows: Ints) -> None:
        self._rows = rows
        self._trip = max(1.0, float(np.median(least_work(problem, network)[-1][rows])))
        self._grid = grid = grid_for(problem, network, rows, self._trip)
        self._patients = patients = patients_of(problem, network, grid)
        turning = (patients.chances < _FIRST_GUESS * patients.chances[:, :1]).argmax(axis=1)
        self._likely_moments = np.maximum(0.0, turning[patients.kind] - 2)

        self._note_supply(problem, network)
        stations, even = len(self._beds), problem.objective.on_time_only
        self._tables = tables = PriceTables(grid, stations, even=even)
        self._descent, self._flat_scale = Descent(tables.flat(), _MEMORY), tables.flat()
        self._prices, self._scale = map(tables.shaped, (self._descent.prices, self._flat_scale))
        tables.shaped(self._descent.floor).discount[:] = -np.inf

        prize = float(patients.weight[rows].mean())
        treatment = max(1.0, float(np.median(patients.treatment[rows])))
        queuing = np.isin(np.arange(stations), self._bays.station)
        self._typical_rates = prize / self._trip, queuing[:, None] * prize / treatment
        drops = self._prices.ambulance_drop
        drops[:] = self._typical_rates[0] * np.linspace(1, 0, drops.size) ** 2 / drops.size
        self._scale.remoteness[:-1] = _REMOTENESS_IN_TRIPS * self._trip * patients.single
        self._scale.bed[:] = _BED_IN_PRIZES * prize * ((self._beds > 0) & (self._beds < len(rows)))

    def _note_supply(self, problem: Problem, network: LegNetwork) -> None:
        hospitals, sites, stations = problem.hospitals, network.hospitals, network.station_count + 1
        self._beds = np.zeros(stations)
        self._beds[: len(sites)] = np.minimum(hospitals.beds[sites], len(self._rows))
        self._fleet = self._holdings(network.start, problem.ambulances.available_at, 1.0)
        queuing = np.flatnonzero(hospitals.bays[sites] < NO_LIMIT)
        first_care = _first_care(self._patients, self._rows, stations)[queuing]
        self._bays = self._holdings(
            queuing, first_care, hospitals.bays[sites][queuing].astype(float)
        )

    @property
    def steps(self) -> int:
        return self._descent.steps

    def prove(self) -> float:
        charges = self._tables.charges(self._tables.shaped(self._descent.settled()))
        worth = most_profit(self._patients, self._rows, self._grid, charges)
        worth += float(self._beds @ charges.bed)
        worth += self._fleet.worth(charges.ambulance[:, LEAD:]) + self._bays.worth(charges.bay)
        largest = charges.ambulance.max() + charges.bay.max() + charges.bed.max()
        terms = self._patients.weight[self._rows].sum() * float(self._patients.chances.max())
        terms += float(largest) * len(self._rows)
        return float(worth + _ROUNDING_ERROR * terms)

    def step(self, among: Ints, progress: float) -> None:
        patients, grid, charges = self._patients, self._grid, self._tables.charges(self._prices)
        trips = likely_trips(patients, among, grid, charges, self._likely_moments, self.steps)
        count = (trips.profit > 0) * len(self._rows) / len(among)
        treated = trips.care + patients.treatment[among] * grid.pace
        spare_ambulances = self._fleet.plus(
            Holdings(trips.origin, trips.sets_off, -count),
            Holdings(trips.station, trips.handover, count),
        )
        spare_ambulances = spare_ambulances.after_waiting(charges.ambulance[:, LEAD:])
        spare_bays = self._bays.plus(
            Holdings(trips.station, trips.care, -count), Holdings(trips.station, treated, count)
        )
        stations = len(self._beds)
        spare_beds = self._beds - np.bincount(trips.station % stations, count, stations)
        self._rescale(self._prices, self._scale, progress)
        slopes = self._tables.slopes(self._prices, spare_ambulances, spare_bays, spare_beds)
        self._descent.step(np.concatenate([s.ravel() for s in slopes]), self._flat_scale, progress)

    def _rescale(self, prices: CarePrices, scale: CarePrices, progress: float) -> None:
        rates = prices.ambulance_rates
        rates = np.minimum(rates, rates[_FIRST_STEADY_KNOT])
        scale.ambulance_drop[:] = _AMBULANCE_DROP * (rates + _LEAST_RATE * self._typical_rates[0])
        if self._patients.single and progress >= _DISCOUNTS_FROM:
            discount = (
                _DISCOUNT_IN_TRIPS * self._trip * (rates + _LEAST_DISCOUNT * self._typical_rates[0])
            )
            scale.discount[:-1, :-1] = discount[:-1]
        bay = prices.bay_rates + _LEAST_RATE * self._typical_rates[1]
        scale.bay_drop[:], scale.bay_peak[:] = _BAY_DROP * bay, _BAY_PEAK * bay

    def _holdings(self, stations: Ints, seconds: Ints | Floats, count: Floats | float) -> Holdings:
        moments = (seconds - self._grid.begin) * self._grid.pace
        return Holdings(stations, moments, np.broadcast_to(count, len(stations)))


def _first_care(patients: Patients, rows: Ints, stations: int) -> Floats:
    """Return the second before which no bay of a station can be in use."""
    which, seconds = patients.carry.which[rows], patients.carry.seconds[rows]
    first = np.full(stations, float(NO_ROAD))
    np.minimum.at(
        first, which.ravel(), (patients.worked[rows, None] + seconds).ravel().astype(float)
    )
    return np.asarray(np.maximum(first, patients.ready_at))
