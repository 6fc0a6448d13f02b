"""Takes places that lie close together as one, so that far hospitals and crews need no look.

It holds only where the direct way is the quickest.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.travel import NO_ROAD, Travel

_SIZE = 256
# A smaller table is quicker to fill than to narrow.
_FEWEST_CELLS = 500_000
_ROUNDING_SECONDS = 4


class Neighbourhood(NamedTuple):
    rows: Ints
    """Its members, by their positions among the places."""
    centre: Ints
    """One place, in an array."""
    radius: int
    """No member is more seconds than this from the centre, either way."""

    def unbeaten(self, seconds: Ints, speed: float, ready: Ints, for_all: Bools) -> Bools:
        """Return which candidates may be the best for some member, given the centre's times.

        The others are both farther and ready later than one that will do `for_all` members.
        """
        if not for_all.any() or self.radius >= NO_ROAD:
            return np.ones(len(seconds), np.bool_)
        best = np.flatnonzero(for_all)[(seconds + ready)[for_all].argmin()]
        within = seconds[best] + 2 * self.radius / speed + _ROUNDING_SECONDS
        return np.asarray((seconds <= within) | (ready < ready[best]))


def neighbourhoods(travel: Travel, places: Ints, columns: int) -> Iterator[Neighbourhood]:
    """`columns` is how many others each place would be compared with."""
    if len(places) * columns < _FEWEST_CELLS:
        if len(places):
            yield Neighbourhood(np.arange(len(places)), places[:1], NO_ROAD)
        return
    x, y = travel.layout()[places].T
    across = math.ceil(math.sqrt(len(places) / _SIZE))
    for strip in np.array_split(np.argsort(x), across):
        for rows in np.array_split(strip[np.argsort(y[strip])], math.ceil(len(strip) / _SIZE)):
            centre = places[rows[[len(rows) // 2]]]
            ways = (travel.seconds(centre, places[rows]), travel.seconds(places[rows], centre))
            yield Neighbourhood(rows, centre, int(np.max(ways)))
