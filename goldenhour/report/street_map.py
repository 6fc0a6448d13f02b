"""The streets, waters and names of a map, and the compact form of its lines."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.model.scenario import TravelSettings
from goldenhour.travel.roads import CREDIT, streets_of
from goldenhour.travel.roads.atlas import LINE_KINDS, PLACE_KINDS, Atlas
from goldenhour.travel.roads.cache import atlas_of
from goldenhour.travel.roads.streets import Streets

Box: TypeAlias = tuple[float, float, float, float]
"""West, south, east and north."""
Line: TypeAlias = list[int]

MOST_POINTS = 120_000
MOST_PLACES = 2000
_STEPS = 100_000
# In a view so wide that not all fits, a pond or a lane smaller than this share of it is a speck.
_SPECK = 0.002


def atlas_for(settings: TravelSettings) -> Atlas:
    """A job's roads come without their extract, whose name must then not be taken for a file."""
    if settings.network is None and settings.osm:
        return atlas_of(settings.osm)
    return _nameless(streets_of(settings))


def street_map(atlas: Atlas, box: Box) -> dict[str, Any]:
    """Return all of a small atlas, and of a large one the greatest things in the box."""
    lines = np.argsort(atlas.line_kind, kind="stable")
    places = np.flatnonzero(atlas.place_kind <= PLACE_KINDS.index("landmark"))
    whole = len(atlas.points) <= MOST_POINTS and len(places) <= MOST_PLACES
    if not whole:
        boxes = atlas.line_boxes[lines]
        lines = lines[_touches(boxes, box)]
        if atlas.line_size[lines].sum() > MOST_POINTS:
            span = (atlas.line_boxes[lines, 2:] - atlas.line_boxes[lines, :2]).max(axis=1)
            is_pond = atlas.line_kind[lines] == LINE_KINDS.index("lake")
            lines = lines[~is_pond | (span > _SPECK * (box[3] - box[1]))]
        lines = lines[np.cumsum(atlas.line_size[lines]) <= _budget(atlas, lines)]
        places = places[_touches(np.tile(atlas.place_degrees[places], 2), box)][:MOST_PLACES]
    layers = {kind: lines[atlas.line_kind[lines] == n] for n, kind in enumerate(LINE_KINDS)}
    return {
        "whole": whole,
        "credit": CREDIT,
        "layers": [
            {
                "kind": kind,
                "lines": packed([atlas.line(line) for line in own]),
                "names": [atlas.names[name][0] for name in atlas.line_name[own]],
            }
            for kind, own in layers.items()
        ],
        "places": [
            {"name": atlas.names[atlas.place_name[row]][0], "lat": lat, "lon": lon}
            | {"kind": PLACE_KINDS[atlas.place_kind[row]]}
            for row, (lon, lat) in zip(places, atlas.place_degrees[places].tolist(), strict=True)
        ],
    }


def packed(lines: Sequence[Floats]) -> list[Line]:
    """Return lines as x, y, x, y... in whole steps from the point before, which is compact."""
    if not lines:
        return []
    whole = (np.concatenate(lines) * _STEPS).round().astype(np.int64)
    offsets = np.cumsum([0, *map(len, lines)])
    steps = np.diff(whole, axis=0, prepend=0)
    firsts = offsets[offsets < len(whole)]
    steps[firsts] = whole[firsts]
    numbers = steps.ravel().tolist()
    return [numbers[2 * first : 2 * end] for first, end in pairwise(offsets.tolist())]


def _budget(atlas: Atlas, lines: Ints) -> int:
    """Keep each kind whole or not at all, since half of the side streets would mislead."""
    totals = np.cumsum(np.bincount(atlas.line_kind[lines], atlas.line_size[lines], len(LINE_KINDS)))
    return int(max(totals[LINE_KINDS.index("major")], *totals[totals <= MOST_POINTS], 0))


def _touches(boxes: Floats, box: Box) -> Bools:
    west, south, east, north = box
    # A view may run past the 180th meridian.
    turns = 360 * np.round(((west + east) / 2 - boxes[:, 0]) / 360)
    across = (boxes[:, 2] + turns >= west) & (boxes[:, 0] + turns <= east)
    return np.asarray(across & (boxes[:, 3] >= south) & (boxes[:, 1] <= north))


@lru_cache(maxsize=2)
def _nameless(streets: Streets) -> Atlas:
    return Atlas.of_network(streets.network)
