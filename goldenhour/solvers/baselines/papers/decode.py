"""Drives tours, to learn what they cost and which stops they make.

A casualty who cannot be served where the tour has them is passed over, so every tour whose
hospitals have the beds gives valid routes. Neighbours bound for one hospital ride together while
there are seats.
"""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints, Table
from goldenhour.core.columns import COLOURS, NOBODY
from goldenhour.solvers.baselines.papers.tours import CUT, Ground, Tours
from goldenhour.solvers.compiling import compiled, inlined
from goldenhour.travel import NO_ROAD

MISSED, VALUE, DRIVING, OVERSHOOT = range(4)
"""The columns of costs. VALUE is in seconds; OVERSHOOT sums those by which hard limits passed."""
COST_COLUMNS = 4
_COLOUR_COUNT = len(COLOURS)


class VisitLog(NamedTuple):
    """What happened on the last tour driven. The first two are laid out as in `Routes`."""

    offsets: Ints
    stops: Ints
    last_done: Ints
    """By colour."""


class _Ambulance(NamedTuple):
    clock: int
    origin: int
    """A column of `legs.reach`."""
    aboard: int
    colours_aboard: int
    """A bit for each."""
    bound_for: int
    drive_to_hospital: int
    handover: int


def new_log(casualties: int, ambulances: int) -> VisitLog:
    sizes = (ambulances + 1, 2 * casualties, _COLOUR_COUNT)
    return VisitLog._make(np.zeros(size, np.int64) for size in sizes)


@compiled
def decode(ground: Ground, tours: Tours, costs: Floats, log: VisitLog) -> None:
    """Fill `costs`, which start at 0, with a row for each tour."""
    for row in range(len(tours.genes)):
        for colour in range(_COLOUR_COUNT):
            log.last_done[colour] = 0
        genes, cost, position = tours.genes[row], costs[row], 0
        for ambulance in range(len(ground.fleet.seats)):
            end = position
            while end < len(genes) and genes[end] != CUT:
                end += 1
            _drive(ground, ambulance, genes[position:end], tours.hospital[row], cost, log)
            position = end + 1
        for colour in range(_COLOUR_COUNT):
            if ground.by_makespan:
                cost[VALUE] = max(cost[VALUE], log.last_done[colour])
            else:
                cost[VALUE] += ground.colour_weights[colour] * log.last_done[colour]


@inlined
def _drive(
    ground: Ground, ambulance: int, share: Table, hospitals: Table, cost: Floats, log: VisitLog
) -> None:
    people, fleet, reach = ground.people, ground.fleet, ground.legs.reach
    first_start = len(ground.hospitals.beds)
    first_scene = first_start + len(fleet.seats)
    state = _empty(fleet.available_at[ambulance], first_start + ambulance)
    stop = log.offsets[ambulance]
    for casualty in share:
        hospital, carried = hospitals[casualty], people.transport[casualty]
        joins = (
            0 < state.aboard < fleet.seats[ambulance]
            and hospital == state.bound_for
            and reach[casualty, state.origin] <= state.drive_to_hospital + reach[casualty, hospital]
        )
        unloads = state.aboard > 0 and not joins
        before = _unloaded(state) if unloads else state
        drive = reach[casualty, before.origin]
        arrive = max(before.clock, people.reported_at[casualty]) + drive

        possible = fleet.serves[ambulance, people.crew[casualty]] and drive < NO_ROAD
        possible &= hospital != NOBODY or not carried
        if not possible or arrive > people.reach_hard[casualty]:
            # One pin outranks serving everyone else.
            cost[MISSED] += len(hospitals) + 1 if people.pinned[casualty] else 1
            cost[OVERSHOOT] += possible * (arrive - people.reach_hard[casualty])
            continue

        if unloads:
            stop = _log_delivery(state, stop, cost, log)
        log.stops[stop] = casualty
        stop += 1
        cost[DRIVING] += drive
        cost[VALUE] += people.late_cost[casualty] * max(0, arrive - people.reach_soft[casualty])
        leave, colour = arrive + people.on_scene[casualty], people.colour[casualty]
        if carried:
            state = _boarded(ground, before, casualty, hospital, leave, first_scene + casualty)
        else:
            log.last_done[colour] = max(log.last_done[colour], leave)
            state = _empty(leave, first_scene + casualty)
    log.offsets[ambulance + 1] = _log_delivery(state, stop, cost, log) if state.aboard else stop


@inlined
def _empty(clock: int, origin: int) -> _Ambulance:
    return _Ambulance(clock, origin, 0, 0, NOBODY, 0, 0)


@inlined
def _boarded(
    ground: Ground, before: _Ambulance, casualty: int, hospital: int, leave: int, scene: int
) -> _Ambulance:
    earlier = before.handover if before.aboard else ground.hospitals.handover[hospital]
    return _Ambulance(
        clock=leave,
        origin=scene,
        aboard=before.aboard + 1,
        colours_aboard=before.colours_aboard | 1 << ground.people.colour[casualty],
        bound_for=hospital,
        drive_to_hospital=np.int64(ground.legs.carry[casualty, hospital]).item(),
        handover=earlier + ground.people.handover[casualty],
    )


@inlined
def _unloaded(state: _Ambulance) -> _Ambulance:
    return _empty(state.clock + state.drive_to_hospital + state.handover, state.bound_for)


@inlined
def _log_delivery(state: _Ambulance, stop: int, cost: Floats, log: VisitLog) -> int:
    """Record that everyone aboard is handed over, and return the number of the next stop."""
    log.stops[stop] = ~state.bound_for
    cost[DRIVING] += state.drive_to_hospital
    done = _unloaded(state).clock
    for colour in range(_COLOUR_COUNT):
        if state.colours_aboard >> colour & 1:
            log.last_done[colour] = max(log.last_done[colour], done)
    return stop + 1
