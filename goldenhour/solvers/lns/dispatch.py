"""A first plan in which each ambulance, as it becomes free, takes the most pressing call.

That is whoever would lose most by being put off, once ambulances, beds and bays are paid for at
their shadow prices. The prices are reviewed as the plan grows.
"""

import math
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints, Singles, Table
from goldenhour.core import Routes
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.compiling import by_reference, compiled, inlined, inner
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.appraisal import review
from goldenhour.solvers.lns.beds import admits, book
from goldenhour.solvers.lns.calls import PASSED_OVER, Calls, calls_of, horizon_of, worth_of
from goldenhour.solvers.lns.driving import delivery_time, fetch_time, scene_of
from goldenhour.solvers.lns.queues import has_queue
from goldenhour.solvers.lns.route import arrival, may_carry
from goldenhour.solvers.lns.shadow_prices import (
    CELLS,
    UNIT,
    Prices,
    bay_charge,
    fall,
    first_prices,
    fleet_cell,
    read,
)
from goldenhour.solvers.lns.state import NUMBER_MASK, Record, Records, State
from goldenhour.solvers.lns.tuning import Dispatching, as_record
from goldenhour.travel.base import NO_ROAD

# Little is left to lose after the first horizon, so later ones get this share of its steps.
_LATER_STEPS = 0.15
_FEWEST_STEPS = 40
_MOST_TRIES = 64
_LANDMARKS = 16
# So many calls are compared at once, by vector instructions, which want whole numbers.
_BLOCK = 128
_MOST_GAIN, _GAIN_STEPS, _NO_GAIN = np.float32(1e3), np.float32(1e6), -(2**31)


class Trips(NamedTuple):
    fleet: Records
    reach: Table
    """[hospital, call], and a last row for any other origin."""
    most: Table
    """[block of calls]: none of them gains more, for the ambulance that is being sent."""
    tried_by: Ints
    """[call], as are the rest: the last ambulance that tried to serve it, or NOBODY."""
    driver: Ints
    """NOBODY until it is served."""
    hospital: Ints
    sets_off: Ints


def dispatched(state: State, settings: Dispatching, control: Control) -> Routes:
    """Return such a plan, for a state whose routes are empty. If called off, it is unfinished."""
    fleet, backlog, sites = _fleet(state), _backlog(state), state.sites.copy()
    who = state.cells[~state.people["may_stay"][state.cells]].astype(np.int64)
    made, steps = [np.zeros((3, 0), np.int64)], min(settings.steps, _FEWEST_STEPS + len(who))
    while len(who) and (begin := _now(fleet)) < NO_LIMIT and not control.called_off():
        prices = first_prices(state, who, begin, horizon_of(state, who, begin), as_record(settings))
        calls = calls_of(state, who, prices, backlog)
        trips = _no_trips(fleet, calls)
        _dispatch_until_horizon(state, prices, calls, trips, steps, control)
        who, served = calls.rows["casualty"].astype(np.int64), trips.driver != NOBODY
        order = np.flatnonzero(served)[np.argsort(trips.sets_off[served], kind="stable")]
        made.append(np.stack([trips.driver, who, trips.hospital])[:, order])
        who = who[~served & (state.people["last_call"][who] >= _now(fleet))]
        steps = min(steps, int(_LATER_STEPS * settings.steps))
    state.sites[:] = sites
    driver, casualty, hospital = np.hstack(made)
    real = np.column_stack([casualty, hospital]) != NOBODY
    stops, drivers = np.column_stack([casualty, ~hospital]), np.column_stack([driver, driver])
    return Routes.from_drivers(len(fleet), drivers[real], stops[real])


def _dispatch_until_horizon(
    state: State, prices: Prices, calls: Calls, trips: Trips, steps: int, control: Control
) -> None:
    end, waiting = min(NO_LIMIT, prices.begin + CELLS * prices.cell), np.arange(len(calls.rows))
    while len(waiting) and (now := _now(trips.fleet)) < end and not control.called_off():
        review(state, prices, calls, trips.fleet, waiting, now, steps)
        send_ambulances(state, prices, calls, trips, min(NO_LIMIT - 1, int(now + prices.cell)))
        in_time = calls.rows["last_call"][waiting] >= _now(trips.fleet)
        waiting, steps = waiting[in_time & (trips.driver[waiting] == NOBODY)], 0


def _now(fleet: Records) -> int:
    return int(fleet["free_at"].min(initial=NO_LIMIT))


def _fleet(state: State) -> Records:
    fleet, sites = np.zeros(len(state.serves), UNIT), len(state.sites)
    starts = state.visits[: len(fleet), 0]
    fleet["free_at"], fleet["origin"], fleet["station"] = starts["free"], starts["origin"], NOBODY
    if sites:
        # Its station is the hospital whose drives to some casualties are most like its own.
        drives = state.reach[:: 1 + len(state.people) // _LANDMARKS].astype(np.float32)
        unlike = sum(np.abs(row[fleet["origin"], None] - row[:sites]) for row in drives)
        fleet["station"] = np.argmin(unlike, axis=1) if len(drives) else 0
    return fleet


def _backlog(state: State) -> Singles:
    """Return when each hospital could have treated those whom no route brings."""
    queues, patients = state.queues, state.patients[state.patients["hospital"] != NOBODY]
    work = np.bincount(patients["hospital"], patients["treatment"], len(queues))
    backlog = queues["ready_at"] + work / np.maximum(1, queues["bays"])
    return np.append(backlog, 0).astype(np.float32)


def _no_trips(fleet: Records, calls: Calls) -> Trips:
    count, sites = calls.reach.shape
    reach = np.empty((sites + 1, count), np.int32)
    for first in range(0, count, _BLOCK):  # Several times quicker than all at once.
        reach[:-1, first : first + _BLOCK] = calls.reach[first : first + _BLOCK].T
    most = np.zeros(math.ceil(count / _BLOCK), np.int32)
    return Trips(fleet, reach, most, *np.full((4, count), NOBODY))


@compiled
def send_ambulances(
    whole: State, all_prices: Prices, all_calls: Calls, all_trips: Trips, until: int
) -> None:
    """Send off all that are free by some second. One that can serve nobody is done."""
    state, prices = by_reference(whole), by_reference(all_prices)
    calls, trips = by_reference(all_calls), by_reference(all_trips)
    while True:
        route = _first_free(trips.fleet)
        unit = trips.fleet[route]
        if unit.free_at > until:
            return
        rate = fall(prices.ambulance, fleet_cell(prices, unit.station, unit.free_at) + 1)
        per_second = np.float32(prices.settings.fetch_weight * rate * prices.pace)
        _survey(state, calls, trips, unit.origin, per_second)
        if not _send_somewhere(state, prices, calls, trips, route, per_second):
            unit.free_at = NO_LIMIT


@inlined
def _send_somewhere(
    state: State, prices: Prices, calls: Calls, trips: Trips, route: int, per_second: np.float32
) -> bool:
    """Where ambulances are alike, a call that one of them fails is passed over by all."""
    unlike = state.costs.mixed_fleet or state.costs.has_shifts
    for _ in range(_MOST_TRIES if unlike else len(calls.rows)):
        number = _most_pressing(state, calls, trips, route, per_second)
        if number == NOBODY:
            return False
        sent, trips.tried_by[number] = _send(state, prices, calls, trips, route, number), route
        if sent or not unlike:
            calls.urgency[number] = PASSED_OVER
        if sent:
            return True
    return False


@inlined
def _first_free(fleet: Records) -> int:
    first, soonest = 0, fleet[0].free_at
    for route in range(len(fleet)):
        if fleet[route].free_at < soonest:
            first, soonest = route, fleet[route].free_at
    return first


@inlined
def _survey(state: State, calls: Calls, trips: Trips, origin: int, per_second: np.float32) -> None:
    """Fill in `Trips.most`."""
    row = trips.reach[min(origin, len(state.sites))]
    for number in range(len(row) if origin >= len(state.sites) else 0):
        row[number] = state.reach[calls.rows[number].casualty, origin]
    for block in range(len(trips.most)):
        first, most = block * _BLOCK, np.int32(_NO_GAIN)
        urgency, fetch, reach = calls.urgency[first:], calls.fetch[first:], row[first:]
        for call in range(min(_BLOCK, len(reach))):
            most = max(
                most, _gain(urgency[call], per_second, np.float32(reach[call]) - fetch[call])
            )
        trips.most[block] = most


@inlined
def _gain(urgency: np.float32, per_second: np.float32, detour: np.float32) -> np.int32:
    gain = urgency - per_second * detour
    return np.int32(min(max(gain, -_MOST_GAIN), _MOST_GAIN) * _GAIN_STEPS)


@inner
def _most_pressing(
    state: State, calls: Calls, trips: Trips, route: int, per_second: np.float32
) -> int:
    unit, leading = trips.fleet[route], 0
    reach, best, most = trips.reach[min(unit.origin, len(state.sites))], NOBODY, _NO_GAIN
    for block in range(len(trips.most)):
        leading = block if trips.most[block] > trips.most[leading] else leading
    for turn in range(len(trips.most) + 1):
        block = turn - 1 if turn else leading
        if trips.most[block] <= most:
            continue
        found, gains = NOBODY, _NO_GAIN
        for number in range(block * _BLOCK, min((block + 1) * _BLOCK, len(reach))):
            urgency = calls.urgency[number]
            gain = _gain(urgency, per_second, np.float32(reach[number]) - calls.fetch[number])
            waits = urgency > PASSED_OVER and trips.tried_by[number] != route
            if gain > gains and waits and _can_fetch(state, calls.rows[number], route, unit):
                found, gains = number, int(gain)
        trips.most[block] = gains
        if gains > most:
            best, most = found, gains
    return best


@inlined
def _can_fetch(state: State, call: Record, route: int, unit: Record) -> bool:
    person, summary = state.people[call.casualty], state.routes[route]
    fetch = fetch_time(state, route, call.casualty, unit.origin)
    arrive = arrival(person, unit.free_at, fetch)
    able = may_carry(state, route, person) and fetch < NO_ROAD
    in_shift = arrive + person.least - person.least_fetch <= summary.available_until
    return bool(able and in_shift and arrive <= call.latest)


@inner
def _send(
    state: State, prices: Prices, calls: Calls, trips: Trips, route: int, number: int
) -> bool:
    """Make the trip, and return whether it could be made."""
    call, unit = calls.rows[number], trips.fleet[route]
    casualty = call.casualty + 0
    person = state.people[casualty]
    arrive = arrival(person, unit.free_at, fetch_time(state, route, casualty, unit.origin))
    done, hospital = arrive + person.on_scene + person.handover, NOBODY
    if person.transport:
        hospital = _best_hospital(state, prices, calls, route, casualty, done)
        if hospital == NOBODY:
            return False
        done += delivery_time(state, route, casualty, hospital)
    due = min(person.deadline, state.routes[route].available_until)
    if arrive > person.reach_hard or done > due:
        return False
    trips.driver[number], trips.hospital[number] = route, hospital
    trips.sets_off[number], unit.free_at = unit.free_at, max(done, unit.free_at + 1)
    unit.origin = hospital if person.transport else scene_of(state, casualty)
    unit.station = hospital if person.transport else call.origin
    book(state, hospital, person.colour, 1)
    if has_queue(state, hospital):
        _join_queue(state, calls.backlog, casualty, hospital, done)
    return True


@inlined
def _best_hospital(
    state: State, prices: Prices, calls: Calls, route: int, casualty: int, leaves: int
) -> int:
    """That counts the worth of the care and of the ambulance afterwards, less bed and bay."""
    person, patient = state.people[casualty], state.patients[casualty]
    due, best, most = min(person.deadline, state.routes[route].available_until), NOBODY, -math.inf
    ample = worth_of(state, casualty, NOBODY, leaves) / calls.unit
    for rank in range(len(state.sites)):
        hospital = state.nearest[casualty, rank] & NUMBER_MASK
        delivery = delivery_time(state, route, casualty, hospital)
        done = leaves + delivery
        profit = (
            read(prices.ambulance, fleet_cell(prices, hospital, done))
            - prices.bed[person.colour, hospital]
        )
        if (
            profit + ample <= most
            or done > due
            or delivery >= NO_ROAD
            or not admits(state, hospital, person)
        ):
            continue
        care = max(done, calls.backlog[hospital])
        if has_queue(state, hospital):
            profit -= bay_charge(prices, hospital, care, patient.treatment)
            profit -= prices.settings.queueing * (care - done) / prices.treatment
        if profit + ample > most and not (
            state.costs.counts_reds
            and care + prices.settings.margin * patient.treatment * (care > done) > patient.due
        ):
            profit += worth_of(state, casualty, hospital, care) / calls.unit
            if profit > most:
                best, most = hospital, profit
    return best


@inlined
def _join_queue(state: State, backlog: Singles, casualty: int, hospital: int, done: int) -> None:
    """The bays count as one that is so many times as quick, and has a treatment's head start."""
    treatment, bays = state.patients[casualty].treatment, state.queues[hospital].bays
    backlog[hospital] = max(backlog[hospital], done - treatment * (1 - 1 / bays)) + treatment / bays
