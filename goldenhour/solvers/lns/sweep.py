"""A first plan for single trips: appends casualties in order of deadline, where they cost least."""

import math

import numpy as np

from goldenhour.arrays import Floats, Ints, Table
from goldenhour.core import Routes
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.compiling import by_reference, compiled, inlined
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.beds import admits, book
from goldenhour.solvers.lns.driving import scene_of
from goldenhour.solvers.lns.route import arrival
from goldenhour.solvers.lns.state import NUMBER_BITS, NUMBER_MASK, State

_ROUNDS = 6
_SHARE_OF_TIME = 0.6
_FIRST_STRIDE = 1.25
_STRIDE_DECAY = 0.7
_PRICE_STEP = 0.3
_PRICE_STEP_DECAY = 0.9
_SMOOTHING_BEDS = 4
# So much that any trip is worth making, and the first ambulance to be free is sent.
_LAVISH_HORIZONS = 4

FREE_AT, ORIGIN = range(2)
"""The rows of `fleet`."""
AMBULANCE, HOSPITAL, FIRST_CHOICE = range(3)
"""The rows of `choices`. A first choice is the hospital that would be chosen if it had a bed."""

# The drive to a hospital is partly paid again on the way back, except near the end.
_RETURN_SHARE = 0.5
_TRIPS_NEAR_THE_END = 3
# Keeps the worth of spare time finite at the last deadline.
_HORIZON_MARGIN = 0.1


def best_sweep(state: State, control: Control) -> Routes:
    """Return the best of several sweeps over a state whose routes are empty."""
    sweeper = _Sweeper(state)
    if sweeper.weigh(_LAVISH_HORIZONS * sweeper.horizon) and not sweeper.saves_all:
        worth, stride, price_step = sweeper.mean_trip, _FIRST_STRIDE, _PRICE_STEP
        for _ in range(_ROUNDS):
            weights = {}
            for trial in (worth * stride, worth / stride, worth):
                if control.progress() < _SHARE_OF_TIME and not control.called_off():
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


@compiled
def sweep(
    whole: State, queue: Ints, fleet: Table, choices: Table, worth: float, horizon: int
) -> None:
    """Fill in `choices` for the queue, given empty routes and the seconds that a life is worth.

    An ambulance that is far ahead of the deadlines takes longer trips. That draws it from where
    there is little to do towards where there is too much.
    """
    state = by_reference(whole)
    for turn in range(len(queue)):
        casualty = queue[turn]
        person = state.people[casualty]
        deadline = min(horizon, person.deadline)
        hospital, first_choice = NOBODY, NOBODY
        rest, price = person.on_scene + person.handover, 0.0
        if person.transport:
            returning = min(1.0, (horizon - deadline) / (_TRIPS_NEAR_THE_END * worth))
            hospital, first_choice = _choose_hospital(state, casualty, _RETURN_SHARE * returning)
            if hospital == NOBODY:
                continue
            rest += state.carry[casualty, hospital] + state.sites[hospital].handover
            price = state.sites[hospital].price
        gain = worth * person.share
        per_second_ahead = gain / (horizon * (1 + _HORIZON_MARGIN) - deadline)
        gain += per_second_ahead * deadline - rest - price
        ambulance = _choose_ambulance(state, casualty, fleet, rest, gain, per_second_ahead)
        if ambulance != NOBODY:
            fetch = state.reach[casualty, fleet[ORIGIN, ambulance]]
            fleet[FREE_AT, ambulance] = arrival(person, fleet[FREE_AT, ambulance], fetch) + rest
            fleet[ORIGIN, ambulance] = hospital if person.transport else scene_of(state, casualty)
            choices[AMBULANCE, turn], choices[HOSPITAL, turn] = ambulance, hospital
            choices[FIRST_CHOICE, turn] = first_choice
            book(state, hospital, person.colour, 1)
    for turn in range(len(queue)):
        book(state, choices[HOSPITAL, turn], state.people[queue[turn]].colour, -1)


@inlined
def _choose_hospital(state: State, casualty: int, surcharge: float) -> tuple[int, int]:
    best, least, first_choice, least_of_all = NOBODY, math.inf, NOBODY, math.inf
    for rank in range(len(state.sites)):
        entry = state.nearest[casualty, rank]
        hospital, delivery = entry & NUMBER_MASK, (1 + surcharge) * (entry >> NUMBER_BITS)
        if delivery >= least:
            break
        cost = delivery + state.sites[hospital].price
        if cost < least_of_all:
            first_choice, least_of_all = hospital, cost
        if cost < least and admits(state, hospital, state.people[casualty]):
            best, least = hospital, cost
    return best, first_choice


@inlined
def _choose_ambulance(
    state: State, casualty: int, fleet: Table, rest: int, gain: float, per_second: float
) -> int:
    person, reach = state.people[casualty], state.reach[casualty]
    free_at, origin, best = fleet[FREE_AT], fleet[ORIGIN], NOBODY
    for ambulance in range(len(free_at)):
        fetch = reach[origin[ambulance]]
        cost = fetch + per_second * free_at[ambulance]
        if (
            cost < gain
            and arrival(person, free_at[ambulance], fetch) + rest <= person.deadline
            and state.serves[ambulance, person.crew]
        ):
            best, gain = ambulance, cost
    return best
