"""The one price for changing an order. It is higher once a crew has set off, or acknowledged."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from goldenhour.core import Problem
from goldenhour.core.columns import NO_ORDERS, NOBODY, Orders
from goldenhour.live.estimate.stops import Crew
from goldenhour.live.record.record import Record
from goldenhour.live.repair import Repair, Trip

# For the stop to which a crew is driving: in lives, or in minutes where the value counts time.
TURN_IN_LIVES = 0.025
TURN_IN_MINUTES = 0.5
LATER_STOP_SHARE = 0.015
ACKNOWLEDGED_STOP_SHARE = 0.15
ACKNOWLEDGED_FACTOR = 2
PINNED_NEXT_PRICE = 10_000.0
# A city's plan is never the very best, so more search would always find a reason to turn someone.
_CASUALTIES_AT_THE_USUAL_PRICE = 200
_MOST_TIMES_THE_USUAL_PRICE = 20


class Prices(NamedTuple):
    turn: float
    """For the stop to which a crew is driving."""
    later: float
    """For any other stop of its present trip and its next."""
    acknowledged: float
    """For such a stop once the crew has acknowledged it."""


def prices_in(problem: Problem) -> Prices:
    weights = problem.casualties.weight[problem.casualties.weight > 0]
    size = np.clip(len(weights) / _CASUALTIES_AT_THE_USUAL_PRICE, 1, _MOST_TIMES_THE_USUAL_PRICE)
    turn = TURN_IN_MINUTES
    if problem.objective.maximises:
        # Gains come mostly from those who count most, so a life is valued as theirs are.
        life = np.average(weights, weights=weights) if len(weights) else 1
        turn = TURN_IN_LIVES * float(size * life)
    later = LATER_STOP_SHARE * turn
    # Where only deadlines count, any price would keep a new red waiting until just before hers.
    free = problem.objective.on_time_only and size == 1
    return Prices(turn, 0 if free else later, ACKNOWLEDGED_STOP_SHARE * turn)


def priced_orders(
    record: Record,
    repair: Repair,
    prices: Prices,
    casualty_number: Mapping[str, int],
    hospital_number: Mapping[str, int],
) -> Orders:
    rows = [
        (
            casualty_number[name],
            number,
            turn,
            hospital_number.get(site or "", NOBODY),
            name in crew.aboard,
            round(call, 6),
            round(end, 6),
        )
        for number, crew in enumerate(repair.crews)
        for turn, (name, site, call, end) in enumerate(
            _priced(record, crew, repair.told[crew.id], prices)
        )
    ]
    return Orders._make(map(np.array, zip(*rows, strict=True))) if rows else NO_ORDERS


def _priced(
    record: Record, crew: Crew, trips: Sequence[Trip], prices: Prices
) -> Iterator[tuple[str, str | None, float, float]]:
    """Yield each patient, the hospital that was told, and the prices of call and hospital."""
    heard = record.crews[crew.id].acknowledged
    knows = {record.id_of(name) for name in heard.casualties} if heard else set()
    for place, trip in enumerate(trips):
        driving = place == 0 and crew.under_way and not crew.settled
        calls = sum(name not in crew.aboard for name in trip.patients)
        for name in trip.patients:
            later = prices.acknowledged if name in knows else prices.later
            turn = prices.turn * (ACKNOWLEDGED_FACTOR if name in knows else 1)
            call = 0.0 if name in crew.aboard else (turn if driving else later) / calls
            end = (turn if driving and not calls else later) / len(trip.patients)
            kept = trip.hospital == trip.told_hospital
            yield (
                name,
                trip.told_hospital,
                PINNED_NEXT_PRICE if trip.next_by_pin else float(call),
                float(end * kept),
            )
