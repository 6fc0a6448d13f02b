"""The casualties who wait for an ambulance, laid out for a dispatch."""

import math
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Ints, Singles, Table
from goldenhour.core.columns import COLOURS, NOBODY
from goldenhour.solvers.compiling import by_reference, compiled, inlined
from goldenhour.solvers.lns.care import loss_at
from goldenhour.solvers.lns.shadow_prices import CELLS, Prices
from goldenhour.solvers.lns.state import Records, State, record_type

_COPIED = ("least_fetch", "reported_at", "reach_hard", "deadline", "last_call", "colour")
CALL = record_type(
    ("casualty", "i4"),
    *((field, "i4") for field in _COPIED),  # from the person, so that a call stands alone
    ("work", "i4"),  # on scene and in their own handover
    ("treatment", "i4"),
    ("kind", "i4"),  # a row of `Calls.unsuited`
    ("transport", "?"),
    ("sudden", "?"),  # their worth is a step
    # A review keeps the rest.
    ("best_care", "f4"),  # when care would start in their most profitable trip
    ("origin", "i4"),  # the hospital from which they are fetched most cheaply, or NOBODY
    ("latest", "f4"),  # the last arrival at the scene that is in time
)

PASSED_OVER = np.float32(-1e30)
"""The urgency of a call that is served, or is left until the next review."""

_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_HORIZON_SAMPLE = 256
# Near beds run out and queues are uneven, so the work takes longer than its least.
_TRIP_ALLOWANCE, _TREATMENT_ALLOWANCE, _HORIZON_ALLOWANCE = 3.0, 1.5, 1.05
_LOSS_AFTER_HORIZON = 0.02
# Before the first review, care is taken to start when this much of the worth is left.
_FIRST_GUESS = 0.8
_LEAST_LOSS = 0.1


class Calls(NamedTuple):
    """They are in an order of which any stretch is a fair sample."""

    rows: Records
    reach: Table
    """With the next, [call, hospital]."""
    carry: Table
    worth: Singles
    """[call, cell]: of care that starts then."""
    unit: float
    """Of worth, in the search's costs: a typical call's loss until the horizon."""
    postponement: float
    """The mean wait for another ambulance, if one passes a call over."""
    urgency: Singles
    """[call]: what is gained if it is fetched now from its cheapest origin, and not later."""
    fetch: Singles
    """[call]: that drive, less the origin's remoteness."""
    backlog: Singles
    """[hospital]: the second from which it could treat one more, on average."""
    handover: Singles
    """[hospital]"""
    examples: Ints
    """[kind]: a casualty with that care and colour."""
    unsuited: Singles
    """[kind, hospital]: the share of the worth that is lost there. This and the rest is scratch."""
    staffed: Bools
    """[hospital]: whether an ambulance stands there, or can come to."""
    departure: Singles
    """[hospital]: what is added to a drive from there."""
    profits: Singles
    """[cell]"""


def horizon_of(state: State, who: Ints, begin: int) -> float:
    """Return the seconds after which the work is done, or hardly anything is left to lose."""
    trip, bays = _TRIP_ALLOWANCE * state.costs["trip"], state.queues["bays"]
    work = trip * len(who) / len(state.serves)
    if len(bays) and bays.all():
        work = max(work, _TREATMENT_ALLOWANCE * state.patients["treatment"][who].sum() / bays.sum())
    work += trip + max(0, state.people["reported_at"][who].max() - begin)
    sample = who[:: math.ceil(len(who) / _HORIZON_SAMPLE)].copy()
    left = _worth(state, sample, begin, work / (CELLS - 1)).sum(axis=0)
    settled = np.argmax(left - left[-1] <= _LOSS_AFTER_HORIZON * (left[0] - left[-1]))
    return float(max(trip, _HORIZON_ALLOWANCE * work * settled / (CELLS - 1)) if settled else work)


def calls_of(state: State, who: Ints, prices: Prices, backlog: Singles) -> Calls:
    # `who` is by hospital, and the golden ratio takes evenly from all parts of a list.
    who = who[np.argsort(np.arange(len(who)) * _GOLDEN_RATIO % 1)]
    worth, sites = _worth(state, who, prices.begin, prices.cell), len(state.sites)
    unit = max((worth[:, 0] - worth[:, -1]).mean(), _LEAST_LOSS * worth[:, 0].mean()) or 1.0
    worth /= unit
    rows, examples = _rows(state, who)
    rows["best_care"] = prices.begin + prices.cell * (worth < _FIRST_GUESS * worth[:, :1]).argmax(1)
    postponement = prices.settings["postponement"] * state.costs["trip"]
    postponement += prices.settings["patience"] * prices.cell * _cells_of_decline(worth)
    reach = np.ascontiguousarray(state.reach[who, :sites])
    return Calls(
        rows,
        reach,
        reach if state.carry is state.reach else np.ascontiguousarray(state.carry[who, :sites]),
        worth,
        float(unit),
        float(postponement),
        urgency=np.full(len(who), PASSED_OVER),
        fetch=np.zeros(len(who), np.float32),
        backlog=backlog,
        handover=state.sites["handover"].astype(np.float32),
        examples=examples,
        unsuited=np.zeros((len(examples), sites), np.float32),
        staffed=np.zeros(sites + 1, np.bool_),
        departure=np.zeros(sites, np.float32),
        profits=np.zeros(CELLS, np.float32),
    )


def _rows(state: State, who: Ints) -> tuple[Records, Ints]:
    """Return them with `Calls.examples`."""
    rows, people, patients = np.zeros(len(who), CALL), state.people[who], state.patients[who]
    for field in (*_COPIED, "transport"):
        rows[field] = people[field]
    rows["casualty"], rows["work"] = who, people["on_scene"] + people["handover"]
    rows["treatment"], rows["sudden"] = patients["treatment"], patients["curve"] == NOBODY
    kinds = people["care"] * len(COLOURS) + people["colour"]
    _, first, rows["kind"] = np.unique(kinds, return_index=True, return_inverse=True)
    return rows, who[first]


def _cells_of_decline(worth: Singles) -> float:
    """Return how long a typical call's whole loss would take at its steepest rate."""
    loss, steepest = worth[:, 0] - worth[:, -1], -np.diff(worth).min(axis=1)
    falls = (loss > 0) & (steepest > 0)
    return float((loss[falls] ** 2 / steepest[falls]).sum() / (loss[falls].sum() or 1))


def _worth(state: State, who: Ints, begin: float, cell: float) -> Singles:
    worth = np.empty((len(who), CELLS), np.float32)
    _tabulate_worth(state, who, float(begin), float(cell), worth)
    return worth


@compiled
def _tabulate_worth(whole: State, who: Ints, begin: float, cell: float, worth: Singles) -> None:
    """A deadline between two cells is spread over both."""
    state = by_reference(whole)
    for call in range(len(who)):
        person, patient = state.people[who[call]], state.patients[who[call]]
        due = min(person.deadline, person.reach_hard + person.least - person.least_fetch)
        due = min(due, patient.due) if patient.curve == NOBODY else due
        for turn in range(worth.shape[1]):
            care = begin + turn * cell
            in_time = min(1.0, max(0.0, (due - care) / cell + 0.5))
            worth[call, turn] = in_time * worth_of(state, who[call], NOBODY, min(care, due))


@inlined
def worth_of(state: State, casualty: int, hospital: int, care: float) -> float:
    loss = loss_at(state, state.patients[casualty], hospital, int(care))
    return max(0.0, float(state.people[casualty].prize - loss))
