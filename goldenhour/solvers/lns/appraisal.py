"""Each call's best trip at the shadow prices, and what is lost if it is put off."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints, Singles
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.compiling import by_reference, compiled, inlined, inner
from goldenhour.solvers.lns.beds import admits
from goldenhour.solvers.lns.calls import PASSED_OVER, Calls
from goldenhour.solvers.lns.queues import has_queue
from goldenhour.solvers.lns.shadow_prices import (
    BAY_CELLS,
    CELLS,
    FLEET_CELLS,
    LEAD_IN,
    Prices,
    bay_charge,
    cell_of,
    fall,
    fleet_cell,
    move_prices,
    note_admission,
    note_ambulances,
    note_bays,
    note_supply,
    read,
    steady_prices,
)
from goldenhour.solvers.lns.state import NUMBER_BITS, NUMBER_MASK, Record, Records, State

_SAMPLE = 256
_FEWEST_STEPS = 2
# The medians of the fifths of an exponential distribution.
_POSTPONEMENTS = (0.1, 0.36, 0.69, 1.2, 2.3)
# Costs are compared as whole numbers that end in an index, since that can be done many at a time.
_DEAREST = np.float32((1 << (31 - NUMBER_BITS)) - 1)
_NO_KEY = np.int32(2**31 - 1)
_PROFIT_STEPS = np.float32(1e4)
_BARRED = np.float32(1e20)


class _Trip(NamedTuple):
    hospital: int
    done: float
    """With the next, the soonest handover and start of care."""
    care: float
    start: float
    """With the next: the fleet's tables are read so many cells after the handover."""
    end: float


@compiled
def review(
    whole: State,
    all_prices: Prices,
    all_calls: Calls,
    fleet: Records,
    waiting: Ints,
    now: int,
    first_steps: int,
) -> None:
    """Appraise every call that waits, and move the prices after each sample of them.

    With `first_steps`, go round for as many samples, in ever shorter strides.
    """
    state, prices, calls = by_reference(whole), by_reference(all_prices), by_reference(all_calls)
    settings, count, samples = prices.settings, len(waiting), (len(waiting) - 1) // _SAMPLE + 1
    steps = max(first_steps, samples, _FEWEST_STEPS)
    for number in range(len(calls.urgency)):
        calls.urgency[number] = PASSED_OVER
    _note_admissions(state, calls, fleet)
    for step in range(steps):
        first, end = step % samples * count // samples, (step % samples + 1) * count // samples
        _note_departures(prices, calls)
        note_supply(state, prices, fleet, calls.backlog, now)
        middle, stands_for = now + prices.cell / 2, count / (end - first)
        for turn in range(first, end):
            _appraise(state, prices, calls, waiting[turn], middle, stands_for)
        shrunk = (settings.last_stride / settings.first_stride) ** (step / steps)
        stride = settings.first_stride * shrunk if first_steps else settings.stride
        move_prices(state, prices, stride)
    steady_prices(prices)
    _note_departures(prices, calls)
    for number in waiting:
        origin, fetch = _cheapest_fetch(calls, number)
        calls.fetch[number] = fetch - settings.remoteness_weight * prices.remoteness[origin]
        calls.rows[number].origin = origin


@inner
def _note_admissions(state: State, calls: Calls, fleet: Records) -> None:
    for hospital in range(len(state.sites)):
        calls.staffed[hospital] = state.sites[hospital].beds > 0
        for kind in range(len(calls.examples)):
            person = state.people[calls.examples[kind]]
            lost = 1 - state.shares[hospital, person.care]
            calls.unsuited[kind, hospital] = lost if admits(state, hospital, person) else _BARRED
    for route in range(len(fleet)):
        calls.staffed[fleet[route].station] |= fleet[route].free_at < NO_LIMIT


@inlined
def _note_departures(prices: Prices, calls: Calls) -> None:
    for hospital in range(len(calls.departure)):
        # Keys cannot be negative.
        offset = max(0.0, _DEAREST / 2 - prices.remoteness[hospital])
        calls.departure[hospital] = offset if calls.staffed[hospital] else _DEAREST


@inner
def _appraise(
    state: State, prices: Prices, calls: Calls, number: int, now: float, stands_for: float
) -> None:
    """Note a call's urgency, and count what its best trip takes as that of so many calls."""
    call = calls.rows[number]
    origin, fetch = _cheapest_fetch(calls, number)
    sets_off = max(now, call.reported_at)
    # The cheapest origin may be far, and whoever is short of time is fetched from a nearer one.
    drive = call.least_fetch + prices.settings.far_fetch * (fetch - call.least_fetch)
    done, hospital, station, rest = sets_off + drive + call.work, NOBODY, origin, call.work + 0
    if call.transport:
        station = hospital = _cheapest_hospital(state, prices, calls, number, origin, done)
        if hospital == NOBODY:
            calls.urgency[number] = PASSED_OVER
            return
        delivery = calls.carry[number, hospital] + state.sites[hospital].handover
        done, rest = done + delivery, rest + delivery
    else:  # The ambulance is then out among the calls, which spares most of its next drive.
        fetch = drive
    trip = _Trip(
        hospital,
        done,
        max(done, calls.backlog[hospital]),
        LEAD_IN + (prices.remoteness[origin] - fetch - rest) * prices.pace,
        LEAD_IN + prices.remoteness[station] * prices.pace,
    )
    _tabulate_profits(state, prices, calls, number, trip)
    best = at_once = _profit_at_once(state, prices, calls, number, trip)
    cell = _best_cell(calls.profits, int(cell_of(prices, trip.care)) + 1)
    handover, call.best_care = cell_of(prices, done), trip.care
    if calls.profits[cell] > best:
        best, handover = calls.profits[cell] + 0.0, float(cell)
        call.best_care = prices.begin + cell * prices.cell
    # After the horizon time is free, and only the bed is paid for.
    beyond = max(0.0, calls.worth[number, CELLS - 1] - prices.bed[call.colour, hospital])

    call.latest = min(call.reach_hard, call.deadline - rest)
    urgency = at_once - _profit_if_put_off(prices, calls, call, trip.care, best, beyond)
    # Greed would use up those with time to spare, and leave nobody for the end.
    urgency -= prices.settings.slack * min(1.0, (call.latest - now) * prices.pace / CELLS)
    urgency -= prices.settings.queueing * (trip.care - done) / prices.treatment
    urgency -= read(prices.ambulance, fleet_cell(prices, origin, now))
    calls.urgency[number] = urgency + read(prices.ambulance, fleet_cell(prices, origin, sets_off))

    if best > beyond:
        note_ambulances(prices, origin, handover + trip.start, -stands_for)
        note_ambulances(prices, station, handover + trip.end, stands_for)
        if has_queue(state, hospital):
            note_bays(prices, hospital, call.best_care, -stands_for)
            note_bays(prices, hospital, call.best_care + call.treatment, stands_for)
    if max(best, beyond) > 0:
        note_admission(prices, hospital, call.colour, stands_for)


@inlined
def _profit_at_once(state: State, prices: Prices, calls: Calls, number: int, trip: _Trip) -> float:
    call, handover = calls.rows[number], cell_of(prices, trip.done)
    # The table blurs a deadline, which an ambulance that is sent now will be made to keep.
    in_time = call.sudden and trip.care == trip.done
    worth = read(calls.worth[number], 0.0 if in_time else cell_of(prices, trip.care))
    profit = _share(calls, call, trip.hospital) * worth - prices.bed[call.colour, trip.hospital]
    profit += read(prices.ambulance, handover + trip.end)
    profit -= read(prices.ambulance, handover + trip.start)
    if has_queue(state, trip.hospital):
        profit -= bay_charge(prices, trip.hospital, trip.care, call.treatment)
    return float(profit)


@inlined
def _profit_if_put_off(
    prices: Prices, calls: Calls, call: Record, care: float, best: float, least: float
) -> float:
    """Return the mean, over waits for the next ambulance, of the best profit from then on."""
    total = 0.0
    for times in _POSTPONEMENTS:
        then = care + times * calls.postponement
        profit = best if then <= call.best_care else read(calls.profits, cell_of(prices, then))
        total += max(least, profit)
    return float(prices.settings.return_chance * total / len(_POSTPONEMENTS))


@inlined
def _cheapest_fetch(calls: Calls, number: int) -> tuple[int, float]:
    """Return an origin and the drive from it."""
    if not len(calls.departure):
        return NOBODY, float(calls.rows[number].least_fetch)
    reach, departure, least = calls.reach[number], calls.departure, _NO_KEY
    for hospital in range(len(departure)):
        least = min(least, _key(np.float32(reach[hospital]) + departure[hospital], hospital))
    origin = int(least & NUMBER_MASK)
    return origin, float(min(reach[origin], _DEAREST))


@inlined
def _cheapest_hospital(
    state: State, prices: Prices, calls: Calls, number: int, origin: int, leaves: float
) -> int:
    """Return the best for care at about the time that was best before, or NOBODY."""
    call, worth = calls.rows[number], calls.worth[number]
    care, treatment = max(leaves, call.best_care), call.treatment
    cell = min(cell_of(prices, care), CELLS - 1)
    rate = fall(prices.ambulance, fleet_cell(prices, origin, care)) * prices.pace
    seconds = 1 / max(rate, 1e-12)  # for a unit of worth
    for_bed, for_bay = np.float32(seconds), np.float32(seconds * treatment * prices.pace)
    for_share = np.float32(seconds * (worth[max(0, int(cell) - 1)] + 1e-6))
    for_delay = np.float32(seconds * fall(worth, cell) * prices.pace)
    spare, gone = np.float32(care - leaves), np.float32(leaves)
    longest = np.float32(call.deadline - leaves + prices.cell / 2)
    bay = prices.bay[min(BAY_CELLS, int(cell + treatment * prices.pace / 2))]
    carry, handover, unsuited = calls.carry[number], calls.handover, calls.unsuited[call.kind]
    remoteness, bed, backlog, least = (
        prices.remoteness,
        prices.bed[call.colour],
        calls.backlog,
        _NO_KEY,
    )
    for site in range(len(handover)):
        delivery = np.float32(carry[site]) + handover[site]
        cost = delivery + remoteness[site] + for_bed * bed[site] + for_bay * bay[site]
        cost += for_delay * max(np.float32(0), max(delivery, backlog[site] - gone) - spare)
        cost = min(cost + for_share * unsuited[site], _DEAREST - np.float32(1))
        barred = (delivery > longest) | (unsuited[site] >= _BARRED)
        least = min(least, _key(_DEAREST if barred else cost, site))
    return int(least & NUMBER_MASK) if least >> NUMBER_BITS < _DEAREST else NOBODY


@inlined
def _tabulate_profits(state: State, prices: Prices, calls: Calls, number: int, trip: _Trip) -> None:
    """For each cell, the profit of a trip that ends then, and whose care starts at once."""
    call, hospital = calls.rows[number], trip.hospital
    profits, worth, bed = calls.profits, calls.worth[number], prices.bed[call.colour, hospital]
    share = _share(calls, call, hospital)
    for cell in range(len(profits)):
        profits[cell] = share * worth[cell] - bed
    _add_shifted(profits, prices.ambulance, trip.end, np.float32(1))
    _add_shifted(profits, prices.ambulance, trip.start, np.float32(-1))
    if has_queue(state, hospital):
        cells = call.treatment * prices.pace
        middle = min(int(cells / 2 + 0.5), BAY_CELLS - CELLS)
        for cell in range(len(profits)):
            profits[cell] -= np.float32(cells) * prices.bay[cell + middle, hospital]


@inlined
def _share(calls: Calls, call: Record, hospital: int) -> np.float32:
    return np.float32(1 if hospital == NOBODY else 1 - calls.unsuited[call.kind, hospital])


@inlined
def _add_shifted(profits: Singles, table: Singles, shift: float, sign: np.float32) -> None:
    shift = min(max(shift, 0.0), FLEET_CELLS - CELLS)
    before, after = table[int(shift) :], table[int(shift) + 1 :]
    part = np.float32(shift - int(shift))
    for cell in range(len(profits)):
        profits[cell] += sign * (before[cell] + part * (after[cell] - before[cell]))


@inlined
def _best_cell(profits: Singles, first: int) -> int:
    first, least = min(first, CELLS - 1), _NO_KEY
    for cell in range(len(profits)):
        cost = max(np.float32(0), _DEAREST / np.float32(2) - _PROFIT_STEPS * profits[cell])
        least = min(least, _key(cost if cell >= first else _DEAREST, cell))
    return int(least & NUMBER_MASK)


@inlined
def _key(cost: np.float32, index: int) -> np.int32:
    return np.int32(np.int32(min(cost, _DEAREST)) << NUMBER_BITS | index)
