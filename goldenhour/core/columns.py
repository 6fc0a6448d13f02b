"""A scenario's records as columns. Times are whole seconds since the incident began.

They are named tuples of arrays, so compiled code takes them as they are.
"""

from typing import NamedTuple, get_args

from goldenhour.arrays import Bools, Floats, Ints, Table
from goldenhour.model.record import Colour
from goldenhour.travel import NO_ROAD

COLOURS: tuple[Colour | None, ...] = (*get_args(Colour), None)
RED, YELLOW, GREEN, EXPECTANT, BLACK, NO_COLOUR = range(len(COLOURS))

NO_LIMIT = NO_ROAD - 1
"""A deadline, an arrival limit or a count of beds that was not given."""
NOBODY = -1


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
    """With the next three, in force only under the objective `triage`."""
    reach_hard: Ints
    late_cost: Floats
    colour_weight: Floats


class Hospitals(NamedTuple):
    place: Ints
    handover: Ints
    beds: Ints
    """0 unless the hospital is open."""
    colour_beds: Ints
    """[hospital, colour]: further caps."""
    offers: Bools
    """[hospital, care]"""


class Ambulances(NamedTuple):
    place: Ints
    """Where it starts, empty."""
    available_at: Ints
    seats: Ints
    serves: Bools
    """[ambulance, crew]"""
    base: Ints
    """A hospital, or NOBODY."""
    promised: Ints
    """The casualty that its crew was told it would fetch next, or NOBODY."""


class Legs(NamedTuple):
    """Driving seconds, with a row for each casualty, and NO_ROAD where there is no way."""

    reach: Table
    """[casualty, origin]. Origins are the hospitals, then the ambulances' starts, and then, only
    where one casualty can follow another, the casualties."""
    carry: Table
    """[casualty, hospital]"""
