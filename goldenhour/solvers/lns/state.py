"""All that the search knows, as arrays of records. Times are seconds, and so are costs."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from goldenhour.arrays import Bools, Table
from goldenhour.core.columns import COLOURS

Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]

PEAKS = 3
"""Last completions that the objective can count: one under `makespan`, a colour's in `triage`."""
MOST_OPEN_ROUTES = 12
MOST_POOLED = 64
RANK_FIELDS = 8
NUMBER_BITS = 13
"""An entry of `State.nearest` has the hospital in these low bits, and the time above them."""
NUMBER_MASK = (1 << NUMBER_BITS) - 1


def _record(*fields: tuple[Any, ...]) -> np.dtype[np.void]:
    return np.dtype(list(fields), align=True)


PERSON = _record(
    ("deadline", "i4"),
    ("reach_hard", "i4"),
    ("reported_at", "i4"),
    ("on_scene", "i4"),
    ("handover", "i4"),
    ("least", "i4"),  # the shortest trip for them alone, from setting off to being free again
    ("last_call", "i4"),  # an ambulance that sets off later is too late
    ("least_fetch", "i4"),  # no drive to them takes less
    ("crew", "i4"),
    ("care", "i4"),
    ("route", "i4"),  # as of the last commit
    ("slot", "i4"),  # where they stand in `State.unserved`
    ("moment", "i4"),  # when they are reached, or else the last time that they could be
    ("promised_by", "i4"),  # the ambulance that was told to fetch them next, or NOBODY
    ("colour", "i1"),
    ("urgency", "i1"),  # what a second of their waiting counts for
    ("peak", "i1"),  # the last completion that they count towards, or NOBODY
    ("transport", "?"),
    ("pinned", "?"),
    ("wanted", "?"),  # at stake, and not plainly out of reach
    ("choosy", "?"),  # not every ambulance may serve them
    ("prize", "f8"),
    ("share", "f8"),  # their weight over the mean
    ("weight", "f8"),  # in whole millionths, so that sums are exact
    ("reach_soft", "f8"),
    ("late_cost", "f8"),
)

SITE = _record(
    ("price", "f8"),  # of a bed
    ("handover", "i4"),
    ("beds", "i4"),  # still free
    ("colour_beds", "i4", len(COLOURS)),
    ("cell_start", "i4"),  # with the next, the part of `State.cells` that is nearest to it
    ("cell_size", "i4"),
)

VISIT = _record(
    ("casualty", "i4"),
    ("hospital", "i4"),  # where the trip ends; NOBODY if treated on scene
    ("closes", "?"),  # the ambulance is empty afterwards
    ("colour", "i1"),  # with the next seven, copied from the person, so that a route stands alone
    ("urgency", "i1"),
    ("least_fetch", "i4"),
    ("deadline", "i4"),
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
    ("due", "i4"),  # the first deadline among those aboard
    ("unloading", "i4"),  # the sum of their handovers
    ("waited", "i4"),  # for reports, since the route began
    ("to_close", "i4"),  # how many more visits its trip has
    ("urgency_left", "i4"),  # of this visit and all later ones
)

ROUTE = _record(
    ("length", "i8"),
    ("seats", "i8"),
    ("promised", "i8"),
    ("busy", "i8"),  # driving and work
    ("room", "i8"),  # the most time that it has for one more trip, as of the last commit
    ("lateness", "f8"),
    ("finish", "f8", PEAKS),
    ("rank", "f8", RANK_FIELDS),  # its share of the plan's rank, as of the last commit
    ("differs_from_best", "?"),
)

OFFER = _record(
    ("cost", "f8"),
    ("route", "i8"),
    ("gap", "i8"),  # the position of the visit that it follows
    ("hospital", "i8"),
    ("joins_earlier", "?"),
    ("joins_later", "?"),
    ("shortlisted", "i8"),  # how much of `State.shortlist` is filled
    ("least", "i8"),  # no trip to a shortlisted hospital takes less
)

CHOICE = _record(("hospital", "i4"), ("delivery", "i4"), ("price", "f8"))

COSTS = _record(
    ("trip", "f8"),  # how long a typical one takes
    ("busy", "f8"),  # for each second
    ("waiting", "f8"),  # for each second until someone's care, times their urgency
    ("slack", "f8"),  # earned for each second
    ("changed_order", "f8"),
    ("counts_time", "?"),  # the objective is `makespan` or `triage`
    ("counts_delay", "?"),  # that, or waiting has a cost
    ("counts_lateness", "?"),
    ("peaks", "i8"),  # how many are counted
    ("peak_weight", "f8", PEAKS),
    ("level", "f8", PEAKS),  # a route pays for finishing after it
    ("softness", "f8"),
    ("scale", "f8"),  # what a typical trip costs
)

STEP = _record(
    ("random", "u8"),
    ("balance", "f8"),  # bed prices paid less prizes won, since the step began
    ("opened", "i8"),
    ("routes", "i8", MOST_OPEN_ROUTES),
    ("backed_up", "u1", MOST_OPEN_ROUTES),
    ("pooled", "i8"),
    ("pool", "i8", MOST_POOLED),
    ("pool_keys", "f8", MOST_POOLED),
)

STANDING = _record(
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
    serves: Bools
    offers: Bools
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
