"""Driving times among a few places, which may lie part way along a drive."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core.build import seconds_up
from goldenhour.core.problem import at_speed
from goldenhour.live.ledger import Ledger
from goldenhour.model.record import Located
from goldenhour.model.scenario import Ambulance, Scenario, TravelSettings
from goldenhour.travel import NO_ROAD, Travel, travel_between
from goldenhour.travel.matrix import MatrixTravel
from goldenhour.travel.straight import StraightTravel
from goldenhour.travel.zones import with_zones


class LocalTravel:
    """Follows the roads as the ledger has them. Under a matrix, a place's id names its row."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        settings = ledger.start.travel
        self._row_of = {name: row for row, name in enumerate(settings.ids or ())}
        self._matrix = np.nan_to_num(np.array(settings.minutes or (), float), nan=np.inf)
        self._before_change: TravelSettings | None = None

    @contextmanager
    def changing_roads(self) -> Iterator[None]:
        """Within this, the drives under way have followed the roads as they are now."""
        self._before_change = self._settings()
        try:
            yield
        finally:
            self._before_change = None

    def seconds(
        self, origin: Located, destinations: Sequence[Located], unit: Ambulance | None = None
    ) -> Ints:
        """Return the times of one vehicle, or by default of an ordinary ambulance."""
        if unit and unit.flight_kmh and all(place.point for place in (origin, *destinations)):
            points = np.array([place.point for place in (origin, *destinations)], float)
            air = StraightTravel("euclidean" if origin.lat is None else "haversine", points, 1)
            ends = 1 + np.arange(len(destinations))
            return at_speed(air.seconds(0 * ends, ends), unit.speed_factor * unit.flight_kmh / 60)
        return at_speed(self._driven(origin, destinations), unit.speed_factor if unit else 1)

    def _driven(self, origin: Located, destinations: Sequence[Located]) -> Ints:
        if self._ledger.start.travel.metric == "roads":
            return self._seconds_by_road(origin, destinations)
        travel = self._travel([origin, *destinations])
        ends = 1 + np.arange(len(destinations))
        return travel.seconds(np.zeros_like(ends), ends).astype(np.int64)

    def part_way(
        self, origin: Located, destination: Located, driven: int, whole: int, *, flies: bool
    ) -> tuple[Located, int]:
        """Return where a drive can be broken off, and how many more seconds that place is away."""
        if driven >= whole:
            return destination, 0
        if self._row_of:
            # A matrix knows no place between two of its own, so the nearer end must do.
            return (origin, driven) if driven < whole - driven else (destination, whole - driven)
        if self._ledger.start.travel.metric == "roads" and not flies:
            from goldenhour.travel.roads import points_of, road_map

            roads = road_map(self._before_change or self._settings())
            here, there = points_of([origin, destination])
            lon, lat = roads.part_way(here, there, driven / whole)
            return Located(id=origin.id, lat=lat, lon=lon), 0
        start, end, share = np.array(origin.point), np.array(destination.point), driven / whole
        if origin.lat is None:
            x, y = (start + share * (end - start)).tolist()
            return Located(id=origin.id, x=x, y=y), 0
        lon, lat = _along_great_circle(start, end, share).tolist()
        return Located(id=origin.id, lat=lat, lon=lon), 0

    def _settings(self) -> TravelSettings:
        changes = tuple(self._ledger.roads.values())
        return self._ledger.start.travel.model_copy(update={"changes": changes})

    def _seconds_by_road(self, origin: Located, destinations: Sequence[Located]) -> Ints:
        from goldenhour.travel.roads import points_of, road_map

        roads = road_map(self._settings())
        if not roads.has_tables:
            sites = points_of(list(self._ledger.hospitals.values()))
            roads.tables(sites, sites + points_of(list(self._ledger.casualties.values())), sites)
        start, *ends = points_of([origin, *destinations])
        return seconds_up(roads.minutes(start, ends).clip(max=NO_ROAD / 60))

    def _travel(self, places: Sequence[Located]) -> Travel:
        changes = tuple(self._ledger.roads.values())
        if self._row_of:
            ids = (p.id if p.id in self._row_of else getattr(p, "site", p.id) for p in places)
            rows = np.array([self._row_of[name] for name in ids], np.int64)
            return with_zones(MatrixTravel(self._matrix, rows), places, changes)
        settings = self._ledger.start.travel
        metric = settings.metric or ("manhattan" if places[0].lat is None else "haversine")
        settings = settings.model_copy(update={"metric": metric, "changes": changes})
        return travel_between(Scenario(travel=settings), places)


def _along_great_circle(start: Floats, end: Floats, share: float) -> Floats:
    lon, lat = np.radians([start, end]).T
    ends = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    half_turns = 2 * np.arcsin(min(1, np.linalg.norm(ends[:, 0] - ends[:, 1]) / 2)) / np.pi
    shares = np.array([1 - share, share])
    # sinc keeps the spherical weights finite when the two ends coincide.
    x, y, z = ends @ (shares * np.sinc(shares * half_turns))
    degrees: Floats = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return degrees
