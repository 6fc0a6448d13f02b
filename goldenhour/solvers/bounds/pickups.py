"""The most profitable way to each pickup, one layer of load at a time."""

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.bounds.nearest import ELSEWHERE
from goldenhour.solvers.bounds.tables import (
    BEST,
    SECOND,
    Calls,
    Labels,
    Layers,
    Tariff,
    band_of,
    moment_of,
    price_at,
)
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.travel.base import NO_ROAD


@inner
def set_off(
    calls: Calls, among: Ints, layers: Layers, tariff: Tariff, labels: Labels, layer: int
) -> None:
    team, pace = layers.team[layer], 1 / calls.horizon
    for call in among:
        labels.profit[layer, call, BEST] = labels.profit[layer, call, SECOND] = -np.inf
        if not _belongs(calls, layers, layer, call):
            continue
        row, rate = calls.row[call], tariff.second[team, band_of(calls, layers, layer, call)]
        reached = moment_of(calls, layers, layer, call) - calls.work[call]
        longest = calls.deadline[call] - calls.tail[call] - calls.work[call]
        least, chosen = np.inf, 0
        for rank in range(calls.fetch.which.shape[1]):
            seconds = calls.fetch.seconds[row, rank]
            if seconds >= NO_ROAD:
                continue
            if rate * seconds >= least or seconds > longest:
                break
            elapsed = (reached - seconds) * pace
            cost = rate * seconds + price_at(
                tariff.leave, team, calls.fetch.which[row, rank], elapsed
            )
            if cost < least:
                least, chosen = cost, rank
        paid = least * layers.part[layer] + rate * calls.work[call]
        labels.profit[layer, call, BEST] = tariff.prize[call] - paid
        labels.before[layer, call, BEST] = calls.fetch.which[row, chosen]
        labels.before_row[layer, call, BEST] = NOBODY
        labels.leg[layer, call, BEST] = calls.fetch.seconds[row, chosen]


@inner
def extend(calls: Calls, layers: Layers, tariff: Tariff, labels: Labels, layer: int) -> None:
    team, rows, last = layers.team[layer], len(calls.follow.which), layer - 1
    richest, most = NOBODY, -np.inf
    for call in range(len(calls.row)):
        if calls.carried[call] and labels.profit[last, call, BEST] > most:
            richest, most = call, labels.profit[last, call, BEST]
    for call in range(len(calls.row)):
        labels.profit[layer, call, BEST] = labels.profit[layer, call, SECOND] = -np.inf
        if not _belongs(calls, layers, layer, call):
            continue
        row, rate = calls.row[call], tariff.second[team, band_of(calls, layers, layer, call)]
        own = tariff.prize[call] - rate * calls.work[call]
        for rank in range(calls.follow.which.shape[1]):
            seconds, other = calls.follow.seconds[row, rank], calls.follow.which[row, rank]
            gain = own - rate * seconds
            if seconds >= NO_ROAD:
                continue
            if most + gain <= labels.profit[layer, call, SECOND]:
                break
            if other == ELSEWHERE:
                _keep(labels, layer, call, most + gain, richest, BEST, NOBODY, seconds)
                continue
            while other < len(calls.row):  # Each of that row's calls.
                way = SECOND if labels.before_row[last, other, BEST] == row else BEST
                profit = labels.profit[last, other, way] + gain
                better = profit > labels.profit[layer, call, SECOND]
                if better and _can_share(calls, other, call, seconds):
                    _keep(labels, layer, call, profit, other, way, calls.row[other], seconds)
                other += rows


@inlined
def _belongs(calls: Calls, layers: Layers, layer: int, call: int) -> bool:
    belongs: bool = (
        calls.able[layers.team[layer], call]
        and calls.band[call] >= layers.band[layer]
        and (calls.carried[call] or layers.part[layer] == 1)
    )
    return belongs


@inlined
def _can_share(calls: Calls, first: int, second: int, leg: int) -> bool:
    done = calls.soonest[first] + leg + calls.work[second] + calls.tail[second]
    in_time: bool = done <= min(calls.deadline[first], calls.deadline[second])
    return in_time


@inner
def _keep(
    labels: Labels, layer: int, call: int, profit: float, before: int, way: int, row: int, leg: int
) -> None:
    """Store a way that beats the second best."""
    here, second = (layer, call, BEST), (layer, call, SECOND)
    if profit <= labels.profit[here]:
        if row == labels.before_row[here]:
            return
        here = second
    elif row != labels.before_row[here]:
        labels.profit[second], labels.leg[second] = labels.profit[here], labels.leg[here]
        labels.before[second] = labels.before[here]
        labels.before_rank[second] = labels.before_rank[here]
    labels.profit[here], labels.leg[here] = profit, leg
    labels.before[here], labels.before_rank[here], labels.before_row[here] = before, way, row
