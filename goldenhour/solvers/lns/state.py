"""All that the search knows, as arrays of records. Times are seconds, and so are costs."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from goldenhour.arrays import Bools, Floats, Table
from goldenhour.core.columns import COLOURS

Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]

PEAKS = 3
"""Last completions that the objective can count: one under `makespan`, a colour's in `triage`."""
MOST_OPEN_ROUTES = 12
MOST_POOLED = 64
RANK_FIELDS = 7
# One order serves all objectives. A field that an objective does not count stays 0.
PINS, WEIGHT, TIME, REDS, SERVED, WAITING, DRIVING = range(RANK_FIELDS)
NUMBER_BITS = 13
"""An entry of `State.nearest` has the hospital in these low bits, and the time above them."""
NUMBER_MASK = (1 << NUMBER_BITS) - 1


def record_type(*fields: tuple[Any, ...]) -> np.dtype[np.void]:
    return np.dtype(list(fields), align=True)


PERSON = record_type(
    ("deadline", "i4"),
    ("reach_hard", "i4"),
    ("reported_at", "i4"),
    ("on_scene", "i4"),
    ("handover", "i4"),
    ("least", "i4"),  # the shortest trip for them alone, from setting off to being free again
    ("last_call", "i4"),  # an ambulance that sets off later is too late
    ("least_fetch", "i4"),  # no drive to them takes less
    ("seats", "i4"),
    ("crew", "i4"),
    ("care", "i4"),
    ("route", "i4"),  # as of the last commit
    ("slot", "i4"),  # where they stand in `State.unserved`
    ("moment", "i4"),  # when they are reached, or else the last time that they could be
    ("overtime", "i4"),  # for how long after the end of a shift they may be handed over
    ("ordered_route", "i4"),  # with the next two, what a crew was told, or NOBODY
    ("ordered_position", "i4"),
    ("ordered_hospital", "i4"),
    ("colour", "i1"),
    ("urgency", "i1"),  # what a second of their waiting counts for
    ("peak", "i1"),  # the last completion that they count towards, or NOBODY
    ("transport", "?"),
    ("pinned", "?"),
    ("aboard", "?"),
    ("may_stay", "?"),  # in their hospital. They count as served, fetched or not
    ("wanted", "?"),  # at stake, and not plainly out of reach
    ("choosy", "?"),  # not every ambulance may serve them
    ("prize", "f8"),
    ("share", "f8"),  # their weight over the mean
    ("weight", "f8"),  # in whole millionths, so that sums are exact
    ("reach_soft", "f8"),
    ("late_cost", "f8"),
    ("call_price", "f8"),  # with the next, as in `Orders`, in whole millionths
    ("hospital_price", "f8"),
)

PATIENT = record_type(
    ("stake", "f8"),  # what it costs if they come to nothing
    ("weight", "f8"),  # in whole millionths
    ("late_cost", "f8"),  # what it costs besides if care starts after `due`
    ("curve_origin", "f8"),
    ("curve_unit", "f8"),  # the seconds after which the middle of their curve's row is reached
    ("curve", "i4"),  # a row of `State.chances`, or NOBODY for a step at `due`
    ("due", "i4"),
    ("care", "i4"),  # a column of `State.shares`
    ("treatment", "i4"),
    ("order", "i4"),  # settles ties in a queue
    ("stays_at", "i4"),  # in whose queue they stand unless they are fetched, or NOBODY
    ("joined", "i4"),  # that queue
    ("waited", "i4"),  # from their report until then
    ("queue_class", "i1"),
    ("urgency", "i1"),
    ("counts_as_red", "?"),  # with the next, for as long as they are on time
    ("counts_as_pin", "?"),
    # `queues` keeps the rest.
    ("hospital", "i4"),  # in whose queue they stand, or NOBODY
    ("handed_over", "i4"),
    ("waits_until", "i4"),  # as of the last commit, and 0 if a bay was free
    ("fetched_at", "i4"),  # from `stays_at`
    ("turn_at", "i4"),  # when they would have a bay there, as of the last commit
    ("place", "i4"),  # in `State.arrivals`, as of the last commit
    ("next_newcomer", "i4"),
    ("key", "i8"),  # while they are a newcomer
    ("seen", "i8"),  # the last update of the queues that found them in a route
)

QUEUE = record_type(
    ("bays", "i8"),  # 0 if care always starts with the handover
    ("ready_at", "i8"),
    ("row", "i8"),  # of `State.arrivals` and `State.turns`. It has two, so that a step can undo
    ("newcomer", "i8"),  # the first of a list that is linked by `next_newcomer`, by key
    ("leavers", "i8"),  # how many of its arrivals this step has marked as gone
    ("first_turn", "i8"),  # of those
    ("first_movable", "i8"),  # with the next, its part of `State.movable`
    ("movable", "i8"),
    ("changed", "?"),  # in this step
    ("rank", "f8", RANK_FIELDS),  # its share of the plan's rank, as of the last commit
)

ARRIVAL = record_type(
    ("key", "i8"),
    ("patient", "i4"),
    ("handed_over", "i4"),
    ("treatment", "i4"),
    ("turn", "i4"),
    ("start", "i4"),  # or NOBODY if it is not known yet
    ("gone", "?"),  # in this step
    ("cost", "f8"),  # of that start
)

CHANGE = record_type(("patient", "i4"), ("hospital", "i4"), ("handed_over", "i4"))

LINE = record_type(
    ("place", "i8"),  # with the next, the arrivals of one class who have had no bay yet
    ("end", "i8"),
    ("newcomer", "i8"),  # the first such of the class, or NOBODY
    ("next_at", "i8"),  # when the first of either is handed over
    ("next_is_new", "?"),
)

TURN = record_type(
    ("patient", "i4"),
    ("handed_over", "i4"),
    ("start", "i4"),
    ("bay_free", "i4"),  # when the bay that they take became free
    ("queue_class", "i4"),
    ("treatment", "i4"),
    ("red", "i4"),  # with the next, the first arrival of the class who has had no bay before
    ("yellow", "i4"),
    ("filled", "i8"),  # by how much the turns before have put off the bays' being free
    ("cost", "f8"),  # of the turns before
    ("harm", "f8"),  # to them and those behind, for each second of a treatment put in before
)

TOTAL = record_type(("count", "i8"), ("reds", "i8"), ("yellows", "i8"), ("longest_treatment", "i8"))

SITE = record_type(
    ("price", "f8"),  # of a bed
    ("handover", "i4"),
    ("beds", "i4"),  # still free
    ("colour_beds", "i4", len(COLOURS)),
    ("cell_start", "i4"),  # with the next, the part of `State.cells` that is nearest to it
    ("cell_size", "i4"),
)

VISIT = record_type(
    ("casualty", "i4"),
    ("hospital", "i4"),  # where the trip ends; NOBODY if treated on scene
    ("closes", "?"),  # the ambulance is empty afterwards
    ("colour", "i1"),  # with the next nine, copied from the person, so that a route stands alone
    ("urgency", "i1"),
    ("seats", "i4"),
    ("least_fetch", "i4"),
    ("deadline", "i4"),
    ("overtime", "i4"),
    ("reach_hard", "i4"),
    ("reported_at", "i4"),
    ("on_scene", "i4"),
    ("handover", "i4"),
    # `retime` derives the rest.
    ("origin", "i4"),  # the column of `State.reach` from which the next leg starts
    ("drive", "i4"),  # to the scene
    ("delivery", "i4"),  # the drive to the hospital and its handover, if the trip ends here
    ("arrive", "i4"),
    ("leave", "i4"),
    ("free", "i4"),  # after the delivery, if there is one
    ("latest", "i4"),  # the last arrival that keeps this visit and all later ones on time
    ("aboard", "i4"),  # on leaving the scene
    ("load", "i4"),  # the seats that they take
    ("due", "i4"),  # the first deadline among those aboard
    ("unloading", "i4"),  # the sum of their handovers
    ("waited", "i4"),  # for reports, since the route began
    ("to_close", "i4"),  # how many more visits its trip has
    ("urgency_left", "i4"),  # of this visit and all later ones
    ("loss", "f8"),  # of their stake, unless a queue counts it
    ("risk", "f4", 2),  # what they would lose besides by a delay of one typical trip, and of two
    ("risk_left", "f4", 2),  # of this visit and all later ones
)

ROUTE = record_type(
    ("length", "i8"),
    ("seats", "i8"),
    ("ambulance", "i8"),
    ("available_until", "i8"),
    ("ordered", "i8"),  # how many of the first positions its orders speak of
    ("kept", "f8"),  # the price of the orders that it keeps, as of the last commit
    ("speed", "f8"),
    ("flies", "?"),
    ("busy", "i8"),  # driving and work
    ("room", "i8"),  # the most time that it has for one more trip, as of the last commit
    ("lateness", "f8"),
    ("finish", "f8", PEAKS),
    ("rank", "f8", RANK_FIELDS),  # its share of the plan's rank, as of the last commit
    ("differs_from_best", "?"),
)

OFFER = record_type(
    ("cost", "f8"),
    ("route", "i8"),
    ("gap", "i8"),  # the position of the visit that it follows
    ("hospital", "i8"),
    ("joins_earlier", "?"),
    ("joins_later", "?"),
    ("reach_by", "i8"),  # the last arrival at the casualty that is tried
    ("breadth", "i8"),  # how many hospitals are tried
    ("shortlisted", "i8"),  # how much of `State.shortlist` is filled
    ("least", "i8"),  # no trip to a shortlisted hospital takes less
)

CHOICE = record_type(("hospital", "i4"), ("delivery", "i4"), ("price", "f8"))

COSTS = record_type(
    ("trip", "f8"),  # how long a typical one takes
    ("busy", "f8"),  # for each second
    ("waiting", "f8"),  # for each second until someone's care, times their urgency
    ("slack", "f8"),  # earned for each second
    ("changed_order", "f8"),  # for each millionth of its price
    ("counts_time", "?"),  # the objective is `makespan` or `triage`
    ("counts_care", "?"),  # what a casualty is worth depends on where and when care starts
    ("counts_delay", "?"),  # `counts_time`, or waiting has a cost
    ("counts_reds", "?"),
    ("has_queues", "?"),
    ("has_transfers", "?"),  # someone must be fetched before their turn in a queue
    ("has_shifts", "?"),
    ("mixed_fleet", "?"),
    ("counts_lateness", "?"),
    ("peaks", "i8"),  # how many are counted
    ("peak_weight", "f8", PEAKS),
    ("level", "f8", PEAKS),  # a route pays for finishing after it
    ("softness", "f8"),
    ("scale", "f8"),  # what a typical trip costs
)

STEP = record_type(
    ("random", "u8"),
    ("balance", "f8"),  # bed prices paid less prizes won, since the step began
    ("blink", "f8"),  # the chance of overlooking an offer
    ("capricious", "?"),  # any offer may be taken, however poor it looks
    ("window", "i8"),  # a casualty is moved by no more seconds than this, or with 0 by any number
    ("updates", "i8"),  # of the queues, ever
    ("queues", "i8"),  # how much of `State.changed_queues` is filled
    ("changes", "i8"),  # how much of `State.changes` is filled
    ("queues_ran", "?"),  # in their spare rows
    ("opened", "i8"),
    ("routes", "i8", MOST_OPEN_ROUTES),
    ("backed_up", "u1", MOST_OPEN_ROUTES),
    ("pooled", "i8"),
    ("pool", "i8", MOST_POOLED),
    ("pool_keys", "f8", MOST_POOLED),
)

STANDING = record_type(
    ("unserved", "i8"),  # how much of `State.unserved` is filled
    ("rank", "f8", RANK_FIELDS),
    ("best_rank", "f8", RANK_FIELDS),
    ("improvements", "i8"),
    ("steps", "i8"),
    ("last_gain", "i8"),  # the step at which the best plan last gained more than a tie-breaker
)


class State(NamedTuple):
    people: Records
    sites: Records
    routes: Records
    """One for each ambulance, and then the backups of the open routes."""
    visits: Records
    """[route, position]. Position 0 is the start, and an end mark follows the last visit."""
    best: Table
    """[ambulance, position]: the best plan's stops, as in `Routes`, after their count."""
    reach: Table
    carry: Table
    flight: Table
    """`reach` for the ambulances that fly."""
    helipad: Bools
    serves: Bools
    offers: Bools
    shares: Floats
    patients: Records
    """The casualties, and then the inbound."""
    chances: Floats
    """[curve, point]"""
    inbound: Table
    """[2, inbound patient]: the hospital, and the second of the handover."""
    queues: Records
    arrivals: Records
    """[row of a queue, patient]: by class, and within it in the order of joining."""
    turns: Records
    """[row of a queue, patient]: in the order of care, and then an end mark."""
    totals: Records
    """[row of a queue]"""
    bays: Table
    """Room for running one queue."""
    lines: Records
    """[queue class]: the same."""
    changes: Records
    """Where the patients stood whom this step has moved in the queues."""
    changed_queues: Table
    movable: Table
    """Who may be fetched only before their turn: by hospital, and then in the order of turns."""
    nearest: Table
    """[casualty, rank]: the hospitals that could admit them, quickest first, then the rest."""
    neighbours: Table
    """[casualty, rank]: the nearest casualties. No columns unless one can follow another."""
    cells: Table
    """The wanted casualties, by nearest hospital."""
    unserved: Table
    """The wanted casualties who are in no route."""
    shortlist: Records
    """The hospitals being tried for one casualty."""
    offer: Record
    """The best place found so far for that casualty."""
    costs: Record
    tuning: Record
    step: Record
    standing: Record
