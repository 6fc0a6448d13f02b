"""Where things lie on the page's map, in kilometres east and north."""

from collections.abc import Sequence
from itertools import islice, pairwise
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from goldenhour.arrays import Floats, Ints
from goldenhour.core.build import places_of
from goldenhour.model.casualty import Site
from goldenhour.model.record import Located
from goldenhour.model.scenario import District
from goldenhour.report.borders import RegionOf, trace_borders
from goldenhour.report.digest import Digest
from goldenhour.report.tracks import Point, tracks
from goldenhour.travel import travel_between
from goldenhour.travel.plane import Plane
from goldenhour.travel.roads import CREDIT, streets_of
from goldenhour.travel.roads.network import STEPS_PER_DEGREE

_MARGIN = 0.04
_LEAST_MARGIN_KM = 0.2
_OVERRUN = 1.5
_ANGLES = np.radians(np.arange(0, 361, 5))
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_MOST_STREET_LINES = 100_000


class MapFrame:
    """The map's geometry. With no coordinates, it sketches one from the travel times."""

    def __init__(self, digest: Digest) -> None:
        self._digest = digest
        scenario = digest.scenario
        self._places = places_of(scenario)
        located = [place for place in self._places if place.point]
        self.sketched = bool(self._places) and not located
        given = np.array([place.point for place in located], float).reshape(-1, 2)
        self._plane = Plane.around(given) if scenario.geographic else None
        if self.sketched:
            located, self._points = self._places, travel_between(scenario, self._places).layout()
        else:
            self._points = self._project(given)
        self._row_of = {(type(place), place.id): row for row, place in enumerate(located)}
        self._rounded: list[Point] = [(x, y) for x, y in self._points.round(3).tolist()]

    def position(self, place: Located) -> Point | None:
        row = self._row_of.get((type(place), place.id))
        if row is None and isinstance(place, Site) and place.point:
            return tuple(self._project(np.array([place.point]))[0].round(3).tolist())
        return None if row is None else self._rounded[row]

    def outline(self, district: District) -> list[list[Point]]:
        return [self._project(np.array(ring)).round(3).tolist() for ring in district.rings]

    def backdrop(self) -> dict[str, Any]:
        """Return the map's extent, and the lines that lie behind the markers."""
        if not len(self._points):
            return {"box": [[0, 0], [1, 1]], "borders": []}
        low, high = self._points.min(axis=0), self._points.max(axis=0)
        margin = max(_LEAST_MARGIN_KM, _MARGIN * (high - low).max())
        low, high = low - margin, high + margin
        region_of = None if self.sketched else self._region_finder()
        # Borders run on past the places, to fill a map of another shape.
        middle, reach = (low + high) / 2, _OVERRUN * (high - low).max() / 2
        borders = (
            list(trace_borders(region_of, middle - reach, middle + reach)) if region_of else []
        )
        # The projection is linear, so two points let a click be turned back into degrees.
        unit = self._plane.unproject(np.array([[0.0, 0], [1, 1]])).tolist() if self._plane else None
        return {
            "box": [low.tolist(), high.tolist()],
            "degrees": unit,
            "credit": CREDIT if self._digest.scenario.metric == "roads" else "",
            "sketched": self.sketched,
            "borders": _in_steps(borders),
            "streets": _in_steps(self._streets(middle, reach)),
            "slow": _in_steps(self._hindrances(closed=False)),
            "closed": _in_steps(self._hindrances(closed=True)),
        }

    def legs(self) -> dict[str, list[list[int]]]:
        """Return, for each ambulance, the line that it drives to each of its stops."""
        lines = tracks(self._digest)
        every_leg = [self._project(leg) for legs in lines.values() for leg in legs]
        packed = iter(_in_steps(every_leg))
        return {ambulance: list(islice(packed, len(legs))) for ambulance, legs in lines.items()}

    def _project(self, points: Floats) -> Floats:
        return self._plane.project(points) if self._plane else points

    def _streets(self, middle: Floats, reach: float) -> list[Floats]:
        """Return the streets. If there are too many, the fastest of those in view go first."""
        if self._digest.scenario.metric != "roads":
            return []
        network = streets_of(self._digest.scenario.travel).network
        lines = self._project(network.lines / STEPS_PER_DEGREE)
        first = np.cumsum(network.line_count) - network.line_count
        away = np.minimum.reduceat(np.abs(lines - middle).max(axis=2).min(axis=1), first)
        edges = np.lexsort([-network.kmh.max(axis=1), away > reach])
        edges = edges[np.cumsum(network.line_count[edges]) <= _MOST_STREET_LINES]
        return [
            np.vstack([lines[start, 0], lines[start : start + count, 1]])
            for start, count in zip(first[edges], network.line_count[edges], strict=True)
        ]

    def _hindrances(self, *, closed: bool) -> list[Floats]:
        """Return the outlines of the zones, and the lines of the ways, that are closed or slow."""
        settings, lines = self._digest.scenario.travel, []
        for change in settings.changes:
            if change.closed != closed or not (closed or change.factor > 1):
                continue
            if change.point and change.radius_km:
                lines.append(self._project(np.array(change.point)) + change.radius_km * _CIRCLE)
            elif change.way is not None:
                network = streets_of(settings).network
                on_way = np.repeat(network.way == change.way, network.line_count)
                lines += list(self._project(network.lines[on_way] / STEPS_PER_DEGREE))
        return lines

    def _region_finder(self) -> RegionOf | None:
        """Return what finds the nearest open hospital to any point, if there is a choice."""
        scenario = self._digest.scenario
        admitting = [
            number
            for number, site in enumerate(scenario.hospitals)
            if site.status == "open" and site.beds != 0
        ]
        if len(admitting) < 2:
            return None
        if scenario.metric in ("matrix", "roads"):
            seeds, regions = self._points, self._regions_by_travel_time(np.array(admitting))
        else:
            seeds, regions = self._points[admitting], np.arange(len(admitting))
        tree, norm = KDTree(seeds), 1 if scenario.metric == "manhattan" else 2
        return lambda points: np.take(regions, tree.query(points, p=norm)[1]).reshape(-1)

    def _regions_by_travel_time(self, hospitals: Ints) -> Ints:
        """Return the nearest of the hospitals to each place on the map."""
        travel = travel_between(self._digest.scenario, self._places)
        located = np.flatnonzero([place.point is not None for place in self._places])
        nearest: Ints = travel.table_from(located, hospitals).argmin(axis=1)
        return nearest


def _in_steps(lines: Sequence[Floats]) -> list[list[int]]:
    """Return lines as x, y, x, y... in whole metres from the point before, which is compact."""
    if not lines:
        return []
    metres = (np.concatenate(lines) * 1000).round().astype(np.int64)
    offsets = np.cumsum([0, *map(len, lines)])
    steps = np.diff(metres, axis=0, prepend=0)
    firsts = offsets[offsets < len(metres)]
    steps[firsts] = metres[firsts]
    numbers = steps.ravel().tolist()
    return [numbers[2 * first : 2 * end] for first, end in pairwise(offsets.tolist())]
