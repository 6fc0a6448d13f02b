"""A first plan in which each ambulance, as it becomes free, takes the most pressing casualty.

That is whoever would lose most by being put off, for each second that the trip takes.
"""

import math

import numpy as np

from goldenhour.arrays import Floats, Ints, Table
from goldenhour.core import Problem, Routes, score
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.compiling import by_reference, compiled, inlined, inner
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.beds import admits, book
from goldenhour.solvers.lns.care import loss_at
from goldenhour.solvers.lns.driving import delivery_time, fetch_time, scene_of
from goldenhour.solvers.lns.queues import has_queue
from goldenhour.solvers.lns.route import arrival
from goldenhour.solvers.lns.state import NUMBER_MASK, Records, State, record_type

# In typical trips: for how long a casualty is taken to be put off. Each is tried while time lasts.
_POSTPONEMENTS = (12.0, 6.0, 24.0, 3.0)
_SHARE_OF_TIME = 0.4
_REVIEWS = 16
# The drive to a hospital is partly paid again on the way back.
_RETURN_SHARE = 0.5
# So that even those who lose nothing by waiting are fetched in the end.
_LEAST_URGENCY = 1e-3
# What a second in a bay, and one in a queue, count for beside one of an ambulance.
_BAY_SHARE = 0.3
_WAIT_SHARE = 0.5
# A choice is made again if the call turns out to be so many times less pressing than noted.
_STALE = 1.25

CALL = record_type(
    ("urgency", "f4"),  # what they lose if they are put off
    ("rest", "f4"),  # the seconds of the trip, but for the drive to them
    ("casualty", "i4"),
    ("hospital", "i4"),
)
UNIT = record_type(("free_at", "i8"), ("origin", "i8"))
DRIVER, CASUALTY, HOSPITAL = range(3)
"""The rows of `trips`."""


def best_dispatch(problem: Problem, state: State, control: Control) -> Routes:
    """Return the best of several such plans, for a state whose routes are empty."""
    reach_from, plans = np.ascontiguousarray(state.reach.T), list[Routes]()
    for postponement in _POSTPONEMENTS:
        if plans and (control.progress() > _SHARE_OF_TIME or control.called_off()):
            break
        plans.append(_dispatched(state, reach_from, postponement * state.costs["trip"]))
    return max(plans, key=lambda routes: score(problem, routes).rank)


def _dispatched(state: State, reach_from: Table, postponement: float) -> Routes:
    waiting = state.cells[~state.people["may_stay"][state.cells]]
    calls, fleet = np.zeros(len(waiting), CALL), np.zeros(len(state.serves), UNIT)
    calls["casualty"] = waiting
    starts = state.visits[: len(fleet), 0]
    fleet["free_at"], fleet["origin"] = starts["free"], starts["origin"]
    trips, backlog = np.empty((3, len(calls)), np.int64), _backlog(state)
    count = dispatch(state, reach_from, calls, fleet, backlog, trips, int(postponement))
    driver, casualty, hospital = trips[:, :count]
    made = np.column_stack([casualty, hospital]) != NOBODY
    stops, drivers = np.column_stack([casualty, ~hospital]), np.column_stack([driver, driver])
    return Routes.from_drivers(len(fleet), drivers[made], stops[made])


def _backlog(state: State) -> Floats:
    """Return when each hospital could have treated those whom no route brings."""
    queues, patients = state.queues, state.patients[state.patients["hospital"] != NOBODY]
    work = np.bincount(patients["hospital"], patients["treatment"], len(queues))
    return np.asarray(queues["ready_at"] + work / np.maximum(1, queues["bays"]), float)


@compiled
def dispatch(
    whole: State,
    reach_from: Table,
    calls: Records,
    fleet: Records,
    backlog: Floats,
    trips: Ints,
    postponement: int,
) -> int:
    """Fill in `trips`, and return how many there are.

    `backlog` has the second from which each hospital could treat one more, on average.
    """
    state, waiting, count, reviewed = by_reference(whole), len(calls), 0, -2 * len(calls)
    while waiting and len(fleet):
        route = _first_free(fleet)
        unit = fleet[route]
        if unit.free_at >= NO_LIMIT:
            break
        if count > reviewed + len(calls) // _REVIEWS:
            reviewed = count
            for slot in range(waiting):
                sets_off = unit.free_at + state.people[calls[slot].casualty].least_fetch
                _appraise(state, calls, slot, route, sets_off, backlog, postponement)
        slot = _most_pressing(state, reach_from[unit.origin], calls, waiting, route, unit.free_at)
        if slot == NOBODY:
            unit.free_at = NO_LIMIT
            continue
        call, person = calls[slot], state.people[calls[slot].casualty]
        fetch = fetch_time(state, route, call.casualty, unit.origin)
        expected, arrive = (
            call.urgency / (1 + fetch + call.rest),
            arrival(person, unit.free_at, fetch),
        )
        done = _appraise(state, calls, slot, route, arrive, backlog, postponement)
        if _STALE * call.urgency / (1 + fetch + call.rest) < expected:
            continue
        if done > state.routes[route].available_until:
            unit.free_at = NO_LIMIT
            continue
        trips[DRIVER, count], trips[CASUALTY, count] = route, call.casualty
        trips[HOSPITAL, count], unit.free_at = call.hospital, done
        unit.origin = call.hospital if person.transport else scene_of(state, call.casualty)
        book(state, call.hospital, person.colour, 1)
        if has_queue(state, call.hospital):
            _join_queue(state, backlog, call.casualty, call.hospital, done)
        count, waiting = count + 1, waiting - 1
        calls[slot] = calls[waiting]
    for trip in range(count):
        book(state, trips[HOSPITAL, trip], state.people[trips[CASUALTY, trip]].colour, -1)
    return count


@inlined
def _first_free(fleet: Records) -> int:
    first = 0
    for route in range(len(fleet)):
        if fleet[route].free_at < fleet[first].free_at:
            first = route
    return first


@inlined
def _most_pressing(
    state: State, reach: Table, calls: Records, waiting: int, route: int, now: int
) -> int:
    best, most = NOBODY, 0.0
    for slot in range(waiting):
        call = calls[slot]
        if call.urgency > most * (1 + reach[call.casualty] + call.rest):
            person = state.people[call.casualty]
            seconds = 1 + arrival(person, now, reach[call.casualty]) - now + call.rest
            able = state.serves[route, person.crew] and person.seats <= state.routes[route].seats
            if able and call.urgency > most * seconds and seconds < NO_LIMIT:
                best, most = slot, call.urgency / seconds
    return best


@inner
def _appraise(
    state: State,
    calls: Records,
    slot: int,
    route: int,
    arrive: int,
    backlog: Floats,
    postponement: int,
) -> int:
    """Choose a call's hospital, and note its urgency. Return when the ambulance would be free."""
    call = calls[slot]
    person, patient = state.people[call.casualty], state.patients[call.casualty]
    work = person.on_scene + person.handover
    done = max(arrive, person.reported_at) + work
    call.hospital, call.rest, care = NOBODY, work, done
    if person.transport:
        call.hospital = _choose_hospital(state, route, call.casualty, done, backlog)
        if call.hospital == NOBODY:
            call.urgency = 0
            return int(done)
        delivery = delivery_time(state, route, call.casualty, call.hospital)
        done += delivery
        care = max(done, int(backlog[call.hospital]))
        call.rest += (1 + _RETURN_SHARE) * delivery
        if has_queue(state, call.hospital):
            call.rest += _BAY_SHARE * patient.treatment
    now = loss_at(state, patient, call.hospital, care)
    later = loss_at(state, patient, call.hospital, care + postponement)
    call.urgency = later - now + _LEAST_URGENCY * (person.prize - now)
    if done > person.deadline or arrive > person.reach_hard:
        call.urgency = 0
    return int(done)


@inlined
def _choose_hospital(state: State, route: int, casualty: int, leaves: int, backlog: Floats) -> int:
    person, best, least = state.people[casualty], NOBODY, math.inf
    for rank in range(len(state.sites)):
        hospital = state.nearest[casualty, rank] & NUMBER_MASK
        delivery = delivery_time(state, route, casualty, hospital)
        if least <= delivery < NO_LIMIT:
            break
        if delivery < NO_LIMIT and admits(state, hospital, person):
            wait = max(0.0, backlog[hospital] - leaves - delivery)
            cost = (delivery + _WAIT_SHARE * wait) / state.shares[hospital, person.care]
            if cost < least:
                best, least = hospital, cost
    return best


@inlined
def _join_queue(state: State, backlog: Floats, casualty: int, hospital: int, done: int) -> None:
    """The bays count as one that is so many times as quick, and has a treatment's head start."""
    treatment, bays = state.patients[casualty].treatment, state.queues[hospital].bays
    backlog[hospital] = max(backlog[hospital], done - treatment * (1 - 1 / bays)) + treatment / bays
