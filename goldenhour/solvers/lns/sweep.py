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

_ROUNDS = 4
_SHARE_OF_TIME = 0.6
_FIRST_STRIDE = 1.25
_STRIDE_DECAY = 0.6
# So much that any trip is worth making, and the first ambulance to be free is sent.
_LAVISH_HORIZONS = 4

FREE_AT, ORIGIN = range(2)
"""The rows of `fleet`."""
AMBULANCE, HOSPITAL = range(2)
"""The rows of `choices`."""

# The drive to a hospital is partly paid again on the way back, except near the end.
_RETURN_SHARE = 0.2
_TRIPS_NEAR_THE_END = 3.5
# What spare time is worth. The margin keeps that finite at the last deadline.
_SPARE_TIME_WORTH = 2.5
_HORIZON_MARGIN = 0.13
# Near beds are kept for the end, when only short trips fit. So a hospital charges for a bed once
# the share of its beds that is taken exceeds this power of the share of the queue that is done.
_BED_PACE = 1.5
_BED_PRICE_IN_LIVES = 2.0
_BED_MARGIN = 0.05


def best_sweep(state: State, control: Control) -> Routes:
    """Return the best of several sweeps over a state whose routes are empty."""
    sweeper = _Sweeper(state)
    if sweeper.weigh(_LAVISH_HORIZONS * sweeper.horizon) and not sweeper.saves_all:
        worth, stride, weights = sweeper.mean_trip, _FIRST_STRIDE, dict[float, float]()
        for _ in range(_ROUNDS):
            for trial in (worth, worth * stride, worth / stride):
                in_time = control.progress() < _SHARE_OF_TIME and not control.called_off()
                if not weights or (in_time and trial not in weights):
                    weights[trial] = sweeper.weigh(trial)
            best = max(weights, key=weights.__getitem__)
            worth, stride = best, stride**_STRIDE_DECAY if best == worth else stride
    return sweeper.routes()


class _Sweeper:
    def __init__(self, state: State) -> None:
        self._state = state
        wanted = np.flatnonzero(state.people["wanted"])
        deadlines = state.people["deadline"][wanted]
        self._queue: Ints = wanted[np.lexsort((state.people["least"][wanted], deadlines))]
        self._weights: Floats = state.people["weight"][self._queue]
        self._best = self._no_choices()
        self._beds: Floats = state.sites["beds"].astype(float)
        self._best_weight = 0.0
        self.horizon = int(deadlines[deadlines < NO_LIMIT].max(initial=1))
        self.mean_trip = 1.0

    @property
    def saves_all(self) -> bool:
        return bool((self._best[AMBULANCE] != NOBODY).all())

    def weigh(self, worth: float) -> float:
        """Sweep once, and return the weight saved."""
        starts = self._state.visits[: len(self._state.serves), 0]
        fleet, choices = np.stack([starts["free"], starts["origin"]]), self._no_choices()
        sweep(self._state, self._queue, self._beds, fleet, choices, float(worth), self.horizon)
        served = choices[AMBULANCE] != NOBODY
        weight = float(self._weights[served].sum())
        if weight > self._best_weight:
            self._best, self._best_weight = choices, weight
            self.mean_trip = max(1.0, (fleet[0] - starts["free"]).sum() / served.sum())
        return weight

    def routes(self) -> Routes:
        ambulance, hospital = self._best.astype(np.int64)
        made = np.column_stack([ambulance, hospital]) != NOBODY
        stops = np.column_stack([self._queue, ~hospital])[made]
        drivers = np.column_stack([ambulance, ambulance])[made]
        return Routes.from_drivers(len(self._state.serves), drivers, stops)

    def _no_choices(self) -> Table:
        return np.full((2, len(self._queue)), NOBODY, np.int32)


@compiled
def sweep(
    whole: State,
    queue: Ints,
    beds: Floats,
    fleet: Table,
    choices: Table,
    worth: float,
    horizon: int,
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
        hospital, rest, price = NOBODY, person.on_scene + person.handover, 0.0
        if person.transport:
            returning = min(1.0, (horizon - deadline) / (_TRIPS_NEAR_THE_END * worth))
            kept = 1 - (turn / len(queue)) ** _BED_PACE
            hospital, price = _choose_hospital(state, casualty, returning, beds, kept, worth)
            if hospital == NOBODY:
                continue
            rest += state.carry[casualty, hospital] + state.sites[hospital].handover
        gain = worth * person.share
        per_second_ahead = _SPARE_TIME_WORTH * gain / (horizon * (1 + _HORIZON_MARGIN) - deadline)
        gain += per_second_ahead * deadline - rest - price
        ambulance = _choose_ambulance(state, casualty, fleet, rest, gain, per_second_ahead)
        if ambulance != NOBODY:
            fetch = state.reach[casualty, fleet[ORIGIN, ambulance]]
            fleet[FREE_AT, ambulance] = arrival(person, fleet[FREE_AT, ambulance], fetch) + rest
            fleet[ORIGIN, ambulance] = hospital if person.transport else scene_of(state, casualty)
            choices[AMBULANCE, turn], choices[HOSPITAL, turn] = ambulance, hospital
            book(state, hospital, person.colour, 1)
    for turn in range(len(queue)):
        book(state, choices[HOSPITAL, turn], state.people[queue[turn]].colour, -1)


@inlined
def _choose_hospital(
    state: State, casualty: int, returning: float, beds: Floats, kept: float, worth: float
) -> tuple[int, float]:
    """Return a hospital and its price. `kept` is the share of `beds` that should still be free."""
    best, least, price = NOBODY, math.inf, 0.0
    rate = _BED_PRICE_IN_LIVES * worth / (kept + _BED_MARGIN)
    for rank in range(len(state.sites)):
        entry = state.nearest[casualty, rank]
        hospital = entry & NUMBER_MASK
        delivery = (1 + _RETURN_SHARE * returning) * (entry >> NUMBER_BITS)
        if delivery >= least:
            break
        if admits(state, hospital, state.people[casualty]):
            asked = rate * max(0.0, kept - state.sites[hospital].beds / beds[hospital])
            if delivery + asked < least:
                best, least, price = hospital, delivery + asked, asked
    return best, price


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
            and arrival(person, free_at[ambulance], fetch) + rest
            <= min(person.deadline, state.routes[ambulance].available_until)
            and state.serves[ambulance, person.crew]
        ):
            best, gain = ambulance, cost
    return best
