"""The ways to price trips, from the quickest to the tightest."""

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.bounds.tables import Calls, Layers

# Past these counts of list entries in one pass, too few passes would fit into any budget.
_MOST_BANDED_CELLS = 1_500_000
_MOST_CHAINED_CELLS = 3_000_000
_MOST_LABELS = 1_000_000

_Layer = tuple[int, int, int, float, bool]


def ways_to_price(calls: Calls, seats: Ints, *, direct: bool, timed: bool) -> list[Layers]:
    """Return sets of layers, each of which covers every trip of teams with these seats."""
    seats = np.minimum(seats, max(1, calls.carried.sum()))
    if seats.max() == 1:
        return [_apart(seats, timed=timed)]
    ways = [_apart(seats, timed=timed)] if direct else []
    if seats.sum() * len(calls.row) > _MOST_LABELS:
        return ways
    banded = _chained(seats, list(range(calls.band.max() + 1)), timed=timed)
    chained = _chained(seats, [NOBODY], timed=timed)
    if cells(calls, banded) <= _MOST_BANDED_CELLS:
        return [*ways, banded]
    return [*ways, chained] if not ways or cells(calls, chained) <= _MOST_CHAINED_CELLS else ways


def cells(calls: Calls, layers: Layers) -> int:
    """Return the most list entries that a pass over all calls reads."""
    fetch, follow, carry = (
        each.which.shape[1] for each in (calls.fetch, calls.follow, calls.carry)
    )
    members = len(calls.row) - np.searchsorted(np.sort(calls.band), layers.band)
    return int(members @ (np.where(layers.load > 1, follow, fetch) + carry))


def _apart(seats: Ints, *, timed: bool) -> Layers:
    """Each passenger pays for the direct way through them, alone or as one of a full load."""
    return _stack(
        [
            (team, 1, NOBODY, 1 / sharers, hurried)
            for team, most in enumerate(seats.tolist())
            for sharers in sorted({1, most})
            for hurried in sorted({False, timed})
        ]
    )


def _chained(seats: Ints, bands: list[int], *, timed: bool) -> Layers:
    """Each trip pays for its own path."""
    layers: list[_Layer] = []
    for team, most in enumerate(seats.tolist()):
        if most == 1:
            layers += [(team, 1, NOBODY, 1.0, hurried) for hurried in sorted({False, timed})]
        else:
            layers += [(team, load + 1, band, 1.0, False) for band in bands for load in range(most)]
    return _stack(layers)


def _stack(layers: list[_Layer]) -> Layers:
    return Layers._make(np.array(column) for column in zip(*layers, strict=True))
