"""The most profitable trip that ends with each casualty, at given prices."""

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.bounds.nearest import ELSEWHERE
from goldenhour.solvers.bounds.pickups import extend, set_off
from goldenhour.solvers.bounds.tables import (
    AT_END,
    AT_START,
    BEST,
    Calls,
    Labels,
    Layers,
    Tariff,
    band_of,
    moment_of,
    price_at,
)
from goldenhour.solvers.compiling import compiled, inlined
from goldenhour.travel.base import NO_ROAD


@compiled
def best_trips(
    calls: Calls, among: Ints, layers: Layers, tariff: Tariff, labels: Labels, use: Tariff
) -> float:
    """Return the profit of all trips worth making, and add to `use` how much of each they take.

    `among` may leave calls out only where no trip is shared.
    """
    for layer in range(len(layers.team)):
        if layers.load[layer] > 1:
            extend(calls, layers, tariff, labels, layer)
        else:
            set_off(calls, among, layers, tariff, labels, layer)
    total = 0.0
    for call in among:
        most, best_layer, best_rank = 0.0, NOBODY, NOBODY
        for layer in range(len(layers.team)):
            so_far = labels.profit[layer, call, BEST]
            if so_far > -np.inf:
                gain, rank = _best_end(calls, layers, tariff, layer, call, most - so_far)
                if rank != NOBODY:
                    most, best_layer, best_rank = so_far + gain, layer, rank
        if best_layer != NOBODY:
            total += most
            _charge_end(calls, layers, use, best_layer, call, best_rank)
            _charge_pickups(calls, layers, labels, use, best_layer, call)
    return total


@inlined
def _best_end(
    calls: Calls, layers: Layers, tariff: Tariff, layer: int, call: int, to_beat: float
) -> tuple[float, int]:
    """Return the gain of the best end and its rank, or NOBODY if none beats the given gain."""
    team, row, pace = layers.team[layer], calls.row[call], 1 / calls.horizon
    rate = tariff.second[team, band_of(calls, layers, layer, call)]
    moment = moment_of(calls, layers, layer, call)
    longest = min(NO_ROAD - 1, calls.deadline[call] - calls.soonest[call])
    ceiling = price_at(tariff.arrive, team, ELSEWHERE, moment * pace)
    part, colour, chosen = layers.part[layer], calls.colour[call], NOBODY
    for rank in range(calls.carry.which.shape[1]):
        seconds, station = calls.carry.seconds[row, rank], calls.carry.which[row, rank]
        if seconds > longest or (rank and part * (ceiling - rate * seconds) <= to_beat):
            break
        beds = (layers.load[layer] - part) * tariff.bed[station] + tariff.ward[station, colour]
        worth = price_at(tariff.arrive, team, station, (moment + seconds) * pace)
        gain = part * (worth - rate * seconds) - beds
        if gain > to_beat:
            to_beat, chosen = gain, rank
    return to_beat, chosen


@inlined
def _charge_end(
    calls: Calls, layers: Layers, use: Tariff, layer: int, call: int, rank: int
) -> None:
    team, row, part = layers.team[layer], calls.row[call], layers.part[layer]
    seconds, station = calls.carry.seconds[row, rank], calls.carry.which[row, rank]
    elapsed = (moment_of(calls, layers, layer, call) + seconds) / calls.horizon
    _add_at(use.arrive, team, station, elapsed, part)
    use.second[team, band_of(calls, layers, layer, call)] += part * seconds
    use.bed[station] += layers.load[layer] - part
    use.ward[station, calls.colour[call]] += 1


@inlined
def _charge_pickups(
    calls: Calls, layers: Layers, labels: Labels, use: Tariff, layer: int, call: int
) -> None:
    team, part, way = layers.team[layer], layers.part[layer], np.int64(BEST)
    while True:
        leg, work = labels.leg[layer, call, way], calls.work[call]
        use.prize[call] += 1
        use.second[team, band_of(calls, layers, layer, call)] += part * leg + work
        if layers.load[layer] == 1:
            elapsed = (moment_of(calls, layers, layer, call) - work - leg) / calls.horizon
            _add_at(use.leave, team, labels.before[layer, call, way], elapsed, part)
            return
        call, way = labels.before[layer, call, way], labels.before_rank[layer, call, way]
        layer -= 1


@inlined
def _add_at(table: Floats, team: int, station: int, elapsed: float, part: float) -> None:
    table[team, station, AT_START] += part * (1 - elapsed)
    table[team, station, AT_END] += part * elapsed
