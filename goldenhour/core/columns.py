"""A scenario's records as columns. Times are whole seconds since the incident began.

They are named tuples of arrays, so compiled code takes them as they are.
"""

from typing import NamedTuple, get_args

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints, Table
from goldenhour.model.record import Colour
from goldenhour.travel import NO_ROAD

COLOURS: tuple[Colour | None, ...] = (*get_args(Colour), None)
RED, YELLOW, GREEN, EXPECTANT, BLACK, NO_COLOUR = range(len(COLOURS))

NO_LIMIT = NO_ROAD - 1
"""A deadline, an arrival limit or a count of beds that was not given."""
NOBODY = -1
TOLERANCE = 0.002
"""Minutes by which a printed time may miss a limit, since plans print three decimals."""

NO_CURVE, LOGISTIC, EXPONENTIAL, TABLE, STEP = range(5)
URGENCY = np.array([8, 2, 1, 1, 1, 2])
"""By colour: what a second of waiting for care counts for."""
QUEUE_CLASS = np.array([0, 1, 2, 2, 2, 2])
"""By colour: a free bay takes the lowest class that is waiting."""


class Casualties(NamedTuple):
    place: Ints
    colour: Ints
    deadline: Ints
    weight: Floats
    reported_at: Ints
    on_scene: Ints
    handover: Ints
    transport: Bools
    crew: Ints
    """A column of `Ambulances.serves`. It covers the level, pins, and those triaged black."""
    care: Ints
    """A column of `Hospitals.offers`. It covers specialities and pins."""
    pinned: Bools
    """The dispatcher wants them served, and that outranks the objective."""
    reach_soft: Floats
    """With the next three, taken from the scenario only under the objective `triage`."""
    reach_hard: Ints
    late_cost: Floats
    colour_weight: Floats
    seats: Ints
    treatment: Ints
    row: Ints
    """Their place in the scenario, which settles ties in a queue."""
    curve: Ints
    """A row of `Curves`."""
    curve_origin: Floats
    """The second of the report, unrounded, from which the curve counts."""
    curve_scale: Floats
    """The seconds in one unit of the curve's time."""


class Curves(NamedTuple):
    """The distinct survival curves. All who are given a curve by their deadline share one."""

    form: Ints
    parameters: Floats
    """[curve, 4]: start, half, shape; or a, b, c, d; or the first and the end of its points."""
    points: Floats
    """[2, point]: the times and the chances of all the tables."""


class Hospitals(NamedTuple):
    place: Ints
    handover: Ints
    beds: Ints
    """0 unless the hospital is open."""
    colour_beds: Ints
    """[hospital, colour]: further caps."""
    offers: Bools
    """[hospital, care]: it may take them, be it only as a fallback. The last care is anyone's."""
    share: Floats
    """[hospital, care]: the share of their value that they keep there."""
    bays: Ints
    """NO_LIMIT where there is no queue."""
    ready_at: Ints
    helipad: Bools


class Ambulances(NamedTuple):
    place: Ints
    """Where it starts. `Orders` says whom it has aboard."""
    available_at: Ints
    available_until: Ints
    """The end of its shift, by which it hands over everyone but those who are aboard at first."""
    seats: Ints
    serves: Bools
    """[ambulance, crew]"""
    base: Ints
    """A hospital, or NOBODY."""
    speed: Floats
    """Travel times are divided by this, and rounded up."""
    flies: Bools
    """It takes `Problem.flight` in place of `Problem.travel`, and needs a helipad."""


class Inbound(NamedTuple):
    """Patients whom no route of this problem brings, but who queue for the same bays."""

    patients: Casualties
    hospital: Ints
    handed_over: Ints


class Orders(NamedTuple):
    """What crews were last told, with a row for each patient. Prices are in units of the value."""

    casualty: Ints
    ambulance: Ints
    turn: Ints
    """How many of the route's visits come before theirs."""
    hospital: Ints
    aboard: Bools
    """They wait where the ambulance starts, and it must take them, however late."""
    call_price: Floats
    """Paid unless that ambulance visits them in that turn."""
    hospital_price: Floats
    """Paid unless it also takes them to that hospital."""

    def rows(self, chosen: Bools) -> "Orders":
        return Orders._make(column[chosen] for column in self)


NO_ORDERS = Orders._make(np.empty(0, kind) for kind in (*[np.int64] * 4, np.bool_, float, float))


class Stays(NamedTuple):
    """The casualties who are in a hospital's queue, and get care there unless they are fetched."""

    casualty: Ints
    hospital: Ints
    joined: Ints
    movable: Bools
    """A route may fetch them. No ambulance serves the others."""
    until_care: Bools
    """It must do so before they would be given a bay."""

    def rows(self, chosen: Bools) -> "Stays":
        return Stays._make(column[chosen] for column in self)


NO_STAYS = Stays._make(np.empty(0, kind) for kind in (*[np.int64] * 3, np.bool_, np.bool_))


class Legs(NamedTuple):
    """Driving seconds, with a row for each casualty, and NO_ROAD where there is no way."""

    reach: Table
    """[casualty, origin]. Origins are the hospitals, then the ambulances' starts, and then, only
    where one casualty can follow another, the casualties."""
    carry: Table
    """[casualty, hospital]"""


def rows_of(people: Casualties, rows: Ints | Bools) -> Casualties:
    return Casualties._make(column[rows] for column in people)


def joined(first: Casualties, second: Casualties) -> Casualties:
    return Casualties._make(map(np.concatenate, zip(first, second, strict=True)))
