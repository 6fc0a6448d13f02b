"""The arrays in which trips are priced."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.bounds.nearest import Nearby
from goldenhour.solvers.compiling import inlined

AT_START, AT_END = range(2)
BEST, SECOND = range(2)


class Calls(NamedTuple):
    """The ways to serve a casualty. Call n belongs to row n modulo the network's rows."""

    row: Ints
    prized: Bools
    """It counts, and is no mere stepping stone."""
    weight: Floats
    colour: Ints
    band: Ints
    carried: Bools
    able: Bools
    """[team, call]"""
    work: Ints
    tail: Ints
    soonest: Ints
    """The earliest end of the call's work."""
    deadline: Ints
    fetch: Nearby
    follow: Nearby
    carry: Nearby
    horizon: float


class Layers(NamedTuple):
    """Trips of one team with so many aboard. Each layer with a load above 1 extends the last."""

    team: Ints
    load: Ints
    band: Ints
    """That of the most urgent aboard, by which the whole trip is priced; or NOBODY, to price each
    leg by the casualty to whom it leads."""
    part: Floats
    """The part of the driving that is paid for: 1, unless each passenger is priced apart."""
    hurried: Bools
    """Whether the trip is made as early as it can be, and not as late."""


class Tariff(NamedTuple):
    """What a trip gains and pays. The last station is ELSEWHERE."""

    prize: Floats
    """[call]"""
    second: Floats
    """[team, band]"""
    leave: Floats
    """[team, station, AT_START or AT_END]: paid, and linear in time between the two."""
    arrive: Floats
    """As `leave`, but gained, and net of one bed."""
    bed: Floats
    """[station]: paid for each passenger after the first."""
    ward: Floats
    """[station, colour]"""


class Labels(NamedTuple):
    """[layer, call, BEST or SECOND]: two best ways to there, which come from different rows."""

    profit: Floats
    before: Ints
    """The call before, or the station in a first layer."""
    before_rank: Ints
    before_row: Ints
    """The row to which the trip may not turn straight back, or NOBODY."""
    leg: Ints

    @classmethod
    def blank(cls, layers: int, calls: int) -> "Labels":
        shape = (layers, calls, 2)
        return cls(np.zeros(shape), *(np.zeros(shape, np.int64) for _ in range(4)))


@inlined
def moment_of(calls: Calls, layers: Layers, layer: int, call: int) -> int:
    """Return when the call's work ends. Profit is linear in it, so only the extremes matter."""
    early, late = calls.soonest[call], calls.deadline[call] - calls.tail[call]
    moment: int = early if layers.hurried[layer] else late
    return moment


@inlined
def band_of(calls: Calls, layers: Layers, layer: int, call: int) -> int:
    band: int = calls.band[call] if layers.band[layer] == NOBODY else layers.band[layer]
    return band


@inlined
def price_at(table: Floats, team: int, station: int, elapsed: float) -> float:
    """Return a station's price when this share of the horizon has elapsed."""
    first = table[team, station, AT_START]
    price: float = first + (table[team, station, AT_END] - first) * elapsed
    return price
