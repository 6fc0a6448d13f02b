"""A first plan in which each ambulance, as it becomes free, takes the most pressing casualty.

That is whoever would lose most by being put off, for each second that the trip takes.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from goldenhour.arrays import Bools, Floats, Ints, Table
from goldenhour.core import Routes
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.compiling import by_reference, compiled, inlined, inner
from goldenhour.solvers.lns.beds import admits, book
from goldenhour.solvers.lns.care import loss_at
from goldenhour.solvers.lns.driving import delivery_time, fetch_time, scene_of
from goldenhour.solvers.lns.queues import has_queue
from goldenhour.solvers.lns.route import arrival
from goldenhour.solvers.lns.state import (
    NUMBER_BITS,
    NUMBER_MASK,
    Record,
    Records,
    State,
    record_type,
)

POSTPONEMENTS = (12.0, 48.0, 6.0, 24.0)
"""In typical trips: for how long a casualty is taken to be put off, the likeliest first."""
# How often all calls are appraised afresh. A queue's length is so fickle that more would mislead.
_REVIEWS = 20
_REVIEWS_WITH_QUEUES = 6
# The drive to a hospital must be made some time, while a later crew may be nearer for the fetch.
_DELIVERY_SHARE = 0.7
# What a second in a bay, and one in a queue, count for beside one of an ambulance.
_BAY_SHARE = 0.3
_WAIT_SHARE = 0.5
# So that even those who lose nothing by waiting are fetched in the end.
_LEAST_URGENCY = 1e-3
# A choice is made again if the call turns out to be so many times less pressing than noted.
_STALE = 1.25

# So many calls are compared at once, by vector instructions.
_BLOCK = 64

UNIT = record_type(("free_at", "i8"), ("origin", "i8"))
DRIVER, CASUALTY, HOSPITAL = range(3)
"""The rows of `trips`."""


class Calls(NamedTuple):
    """A column for each casualty."""

    waits: Bools
    urgency: NDArray[np.float32]
    """What they lose if they are put off."""
    rest: NDArray[np.float32]
    """The seconds of the trip, but for the drive to them."""
    hospital: Ints
    reach: Table
    """[hospital, casualty], and a last row for any other origin."""
    postponement: int


def dispatched(state: State, postponement: float = POSTPONEMENTS[0]) -> Routes:
    """Return such a plan, for a state whose routes are empty."""
    people, fleet = state.people, np.zeros(len(state.serves), UNIT)
    reach = np.empty((len(state.sites) + 1, len(people)), np.int32)
    for first in range(0, len(people), _BLOCK):  # Several times quicker than all at once.
        reach[:-1, first : first + _BLOCK] = state.reach[first : first + _BLOCK, : len(reach) - 1].T
    urgency, rest = np.zeros((2, len(people)), np.float32)
    waits = people["wanted"] & ~people["may_stay"]
    hospitals, seconds = np.zeros(len(people), np.int64), int(postponement * state.costs["trip"])
    calls = Calls(waits, urgency, rest, hospitals, reach, seconds)
    starts = state.visits[: len(fleet), 0]
    fleet["free_at"], fleet["origin"] = starts["free"], starts["origin"]
    trips = np.empty((3, len(people)), np.int64)
    count = dispatch(state, calls, fleet, _backlog(state), state.sites["beds"].astype(float), trips)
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
    whole: State, every_call: Calls, fleet: Records, backlog: Floats, beds: Floats, trips: Ints
) -> int:
    """Fill in `trips`, and return how many there are.

    `backlog` has the second from which each hospital could treat one more, on average, and `beds`
    its beds at the start.
    """
    state, calls, size = by_reference(whole), by_reference(every_call), len(whole.cells)
    count, reviewed = 0, -2 * size
    reviews = _REVIEWS_WITH_QUEUES if state.costs.has_queues else _REVIEWS
    while count < size and len(fleet):
        route = _first_free(fleet)
        unit = fleet[route]
        if unit.free_at >= NO_LIMIT:
            break
        if count > reviewed + size // reviews:
            reviewed = count
            _review(state, calls, route, unit.free_at, backlog)
        casualty = _most_pressing(state, calls, route, unit)
        if casualty == NOBODY:
            unit.free_at = NO_LIMIT
            continue
        person, fetch = state.people[casualty], fetch_time(state, route, casualty, unit.origin)
        expected = calls.urgency[casualty] / (fetch + calls.rest[casualty])
        arrive = arrival(person, unit.free_at, fetch)
        done = _appraise(state, calls, casualty, route, arrive, backlog)
        if _STALE * calls.urgency[casualty] / (fetch + calls.rest[casualty]) < expected:
            continue
        if done > state.routes[route].available_until:
            unit.free_at = NO_LIMIT
            continue
        hospital = calls.hospital[casualty]
        trips[DRIVER, count], trips[CASUALTY, count] = route, casualty
        trips[HOSPITAL, count], unit.free_at = hospital, done
        unit.origin = hospital if person.transport else scene_of(state, casualty)
        book(state, hospital, person.colour, 1)
        if hospital != NOBODY:
            # Near beds are kept for those who have no other: the last costs as much as a trip.
            used = 1 - state.sites[hospital].beds / beds[hospital]
            state.sites[hospital].price = state.costs.trip * used * used
        if has_queue(state, hospital):
            _join_queue(state, backlog, casualty, hospital, done)
        count, calls.waits[casualty], calls.urgency[casualty] = count + 1, False, 0
    for trip in range(count):
        book(state, trips[HOSPITAL, trip], state.people[trips[CASUALTY, trip]].colour, -1)
    for hospital in range(len(state.sites)):
        state.sites[hospital].price = 0
    return count


@inlined
def _review(state: State, calls: Calls, route: int, now: int, backlog: Floats) -> None:
    for casualty in range(len(calls.waits)):
        if calls.waits[casualty]:
            arrive = now + state.people[casualty].least_fetch
            _appraise(state, calls, casualty, route, arrive, backlog)


@inlined
def _first_free(fleet: Records) -> int:
    first, soonest = 0, fleet[0].free_at
    for route in range(len(fleet)):
        if fleet[route].free_at < soonest:
            first, soonest = route, fleet[route].free_at
    return first


@inlined
def _most_pressing(state: State, calls: Calls, route: int, unit: Record) -> int:
    reach = calls.reach[min(unit.origin, len(state.sites))]
    for casualty in range(len(reach) if unit.origin >= len(state.sites) else 0):
        reach[casualty] = state.reach[casualty, unit.origin]
    best, most = NOBODY, np.float32(0)
    for first in range(0, len(reach), _BLOCK):
        end = min(first + _BLOCK, len(reach))
        if not _any_beats(calls.urgency[first:end], calls.rest[first:end], reach[first:end], most):
            continue
        for casualty in range(first, end):
            urgency, rest = calls.urgency[casualty], calls.rest[casualty]
            if urgency > most * (reach[casualty] + rest):
                person = state.people[casualty]
                seconds = arrival(person, unit.free_at, reach[casualty]) - unit.free_at + rest
                able = (
                    state.serves[route, person.crew] and person.seats <= state.routes[route].seats
                )
                if able and urgency > most * seconds and seconds < NO_LIMIT:
                    best, most = casualty, np.float32(urgency / seconds)
    return best


@inlined
def _any_beats(
    urgency: NDArray[np.float32], rest: NDArray[np.float32], reach: Table, most: np.float32
) -> bool:
    found = False
    for call in range(len(urgency)):
        found |= urgency[call] > most * (np.float32(reach[call]) + rest[call])
    return found


@inner
def _appraise(
    state: State, calls: Calls, casualty: int, route: int, arrive: int, backlog: Floats
) -> int:
    """Choose a call's hospital, and note its urgency. Return when the ambulance would be free."""
    person, patient = state.people[casualty], state.patients[casualty]
    work = person.on_scene + person.handover
    done = care = max(arrive, person.reported_at) + work
    hospital, rest = NOBODY, 1.0 + work
    if person.transport:
        hospital = _choose_hospital(state, route, casualty, done, backlog)
        if hospital == NOBODY:
            calls.urgency[casualty], calls.rest[casualty] = 0, rest
            return int(done)
        delivery = delivery_time(state, route, casualty, hospital)
        done += delivery
        care = max(done, int(backlog[hospital]))
        rest += _DELIVERY_SHARE * delivery + state.sites[hospital].price
        if has_queue(state, hospital):
            rest += _BAY_SHARE * patient.treatment
    now = loss_at(state, patient, hospital, care)
    later = loss_at(state, patient, hospital, care + calls.postponement)
    urgency = later - now + _LEAST_URGENCY * (person.prize - now)
    in_time = done <= person.deadline and arrive <= person.reach_hard
    calls.urgency[casualty], calls.rest[casualty] = urgency if in_time else 0.0, rest
    calls.hospital[casualty] = hospital
    return int(done)


@inlined
def _choose_hospital(state: State, route: int, casualty: int, leaves: int, backlog: Floats) -> int:
    person, best, least = state.people[casualty], NOBODY, math.inf
    nearest = state.nearest[casualty]
    due = state.patients[casualty].due if state.costs.counts_reds else math.inf
    for rank in range(len(nearest)):
        hospital, delivery = nearest[rank] & NUMBER_MASK, nearest[rank] >> NUMBER_BITS
        if state.costs.mixed_fleet:
            delivery = delivery_time(state, route, casualty, hospital)
        if least <= delivery < NO_LIMIT:
            break
        cost = delivery + _WAIT_SHARE * max(0.0, backlog[hospital] - leaves - delivery)
        if cost < least and backlog[hospital] <= due and admits(state, hospital, person):
            cost = (cost + state.sites[hospital].price) / state.shares[hospital, person.care]
            if cost < least and delivery_time(state, route, casualty, hospital) < NO_LIMIT:
                best, least = hospital, cost
    return best


@inlined
def _join_queue(state: State, backlog: Floats, casualty: int, hospital: int, done: int) -> None:
    """The bays count as one that is so many times as quick, and has a treatment's head start."""
    treatment, bays = state.patients[casualty].treatment, state.queues[hospital].bays
    backlog[hospital] = max(backlog[hospital], done - treatment * (1 - 1 / bays)) + treatment / bays
