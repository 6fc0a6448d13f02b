"""Sweeps again and again, to find what a life is worth in time and what each bed is worth."""

import numpy as np

from goldenhour.arrays import Floats, Ints, Table
from goldenhour.core import Routes
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.state import State
from goldenhour.solvers.lns.sweep import AMBULANCE, FIRST_CHOICE, HOSPITAL, sweep

_ROUNDS = 6
_FIRST_STRIDE = 1.25
_STRIDE_DECAY = 0.7
_PRICE_STEP = 0.3
_PRICE_STEP_DECAY = 0.9
_SMOOTHING_BEDS = 4
# So much that any trip is worth making, and the first ambulance to be free is sent.
_LAVISH_HORIZONS = 4


def best_sweep(state: State, control: Control) -> Routes:
    """Return the best of several sweeps over a state whose routes are empty."""
    sweeper = _Sweeper(state)
    if sweeper.weigh(_LAVISH_HORIZONS * sweeper.horizon) and not sweeper.saves_all:
        worth, stride, price_step = sweeper.mean_trip, _FIRST_STRIDE, _PRICE_STEP
        for _ in range(_ROUNDS):
            weights = {}
            for trial in (worth * stride, worth / stride, worth):
                if not control.should_stop():
                    weights[trial] = sweeper.weigh(trial)
                    sweeper.reprice(price_step * worth)
                    price_step *= _PRICE_STEP_DECAY
            best = max(weights, key=weights.__getitem__, default=worth)
            worth, stride = best, stride**_STRIDE_DECAY if best == worth else stride
    state.sites["price"] = 0
    return sweeper.routes()


class _Sweeper:
    def __init__(self, state: State) -> None:
        self._state = state
        wanted = np.flatnonzero(state.people["wanted"])
        deadlines = state.people["deadline"][wanted]
        self._queue: Ints = wanted[np.lexsort((state.people["least"][wanted], deadlines))]
        self._weights: Floats = state.people["weight"][self._queue]
        self._last = self._best = self._no_choices()
        self._best_weight = 0.0
        self.horizon = int(deadlines[deadlines < NO_LIMIT].max(initial=1))
        self.mean_trip = 1.0

    @property
    def saves_all(self) -> bool:
        return bool((self._best[AMBULANCE] != NOBODY).all())

    def weigh(self, worth: float) -> float:
        """Sweep once, and return the weight saved."""
        starts = self._state.visits[: len(self._state.serves), 0]
        fleet, self._last = np.stack([starts["free"], starts["origin"]]), self._no_choices()
        sweep(self._state, self._queue, fleet, self._last, float(worth), self.horizon)
        served = self._last[AMBULANCE] != NOBODY
        weight = float(self._weights[served].sum())
        if weight > self._best_weight:
            self._best, self._best_weight = self._last, weight
            self.mean_trip = max(1.0, (fleet[0] - starts["free"]).sum() / served.sum())
        return weight

    def reprice(self, step: float) -> None:
        """Raise the price of beds where the last sweep wanted more, and lower it elsewhere."""
        sites, asked = self._state.sites, self._last[FIRST_CHOICE]
        demand = np.bincount(asked[asked != NOBODY], minlength=len(sites))
        excess = (demand - sites["beds"]) / (demand + sites["beds"] + _SMOOTHING_BEDS)
        sites["price"] = np.maximum(0, sites["price"] + step * excess)

    def routes(self) -> Routes:
        ambulance, hospital = self._best[[AMBULANCE, HOSPITAL]].astype(np.int64)
        made = np.column_stack([ambulance, hospital]) != NOBODY
        stops = np.column_stack([self._queue, ~hospital])[made]
        drivers = np.column_stack([ambulance, ambulance])[made]
        return Routes.from_drivers(len(self._state.serves), drivers, stops)

    def _no_choices(self) -> Table:
        return np.full((3, len(self._queue)), NOBODY, np.int32)
