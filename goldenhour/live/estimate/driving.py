"""Driving times among a few places, which may lie part way along a drive."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core.build import seconds_up
from goldenhour.core.problem import at_speed
from goldenhour.model.record import Located
from goldenhour.model.scenario import Ambulance, Scenario, TravelSettings
from goldenhour.travel import NO_ROAD, travel_between
from goldenhour.travel.matrix import MatrixTravel
from goldenhour.travel.straight import StraightTravel
from goldenhour.travel.zones import with_zones

_POINTS_THROUGH_ZONES = 17


class Driving:
    def __init__(self, settings: TravelSettings) -> None:
        self.settings = settings
        self._row_of = {name: row for row, name in enumerate(settings.ids or ())}
        self.has_places_between = settings.metric != "matrix"
        """A matrix knows only its own places."""

    def seconds(self, unit: Ambulance, origin: Located, destinations: Sequence[Located]) -> Ints:
        places, ends = [origin, *destinations], 1 + np.arange(len(destinations))
        if unit.flight_kmh and all(place.point for place in places):
            points = np.array([place.point for place in places], float)
            air = StraightTravel("euclidean" if origin.lat is None else "haversine", points, 1)
            return at_speed(air.seconds(0 * ends, ends), unit.speed_factor * unit.flight_kmh / 60)
        if self.settings.metric == "roads":
            minutes = self._by_road(origin, destinations)
        else:
            minutes = self._between(places, 0 * ends, ends)
        return at_speed(seconds_up(minutes.clip(max=NO_ROAD / 60)), unit.speed_factor)

    def minutes(self, origins: Sequence[Located], destinations: Sequence[Located]) -> Floats:
        """Return an ordinary ambulance's time from each origin to its own destination."""
        if self.settings.metric == "roads":
            pairs = zip(origins, destinations, strict=True)
            return np.array([self._by_road(origin, [end])[0] for origin, end in pairs])
        starts = np.arange(len(origins))
        return self._between([*origins, *destinations], starts, starts + len(origins))

    def part_way(self, unit: Ambulance, origin: Located, end: Located, share: float) -> Located:
        """Return where a vehicle is after a share of a drive's time."""
        if self.settings.metric == "roads" and not unit.flight_kmh:
            from goldenhour.travel.roads import points_of, road_map

            here, there = points_of([origin, end])
            lon, lat = road_map(self.settings).part_way(here, there, share)
            return Located(id=unit.id, lat=lat, lon=lon)
        if self.settings.changes and not unit.flight_kmh:
            shares = np.linspace(0, 1, _POINTS_THROUGH_ZONES)
            points = [_along(unit.id, origin, end, each) for each in shares]
            elapsed = np.append(0, self.minutes(points[:-1], points[1:]).cumsum())
            if 0 < elapsed[-1] < np.inf:
                share = float(np.interp(share * elapsed[-1], elapsed, shares))
        return _along(unit.id, origin, end, share)

    def written(self, place: Located) -> dict[str, float | str]:
        """Return a place as plans give it."""
        named = {} if self.has_places_between else {"id": self._row_name(place)}
        return named | place.coordinates()

    def _row_name(self, place: Located) -> str:
        """Return the id under which a matrix has a place."""
        return place.id if place.id in self._row_of else getattr(place, "site", None) or place.id

    @cached_property
    def _matrix(self) -> Floats:
        return np.asarray(np.nan_to_num(np.array(self.settings.minutes, float), nan=np.inf))

    def _by_road(self, origin: Located, destinations: Sequence[Located]) -> Floats:
        from goldenhour.travel.roads import points_of, road_map

        start, *ends = points_of([origin, *destinations])
        return road_map(self.settings).minutes(start, ends)

    def _between(self, places: Sequence[Located], starts: Ints, ends: Ints) -> Floats:
        if self.has_places_between:
            metric = self.settings.metric or ("manhattan" if places[0].lat is None else "haversine")
            settings = self.settings.model_copy(update={"metric": metric})
            return travel_between(Scenario(travel=settings), places).minutes(starts, ends)
        rows = np.array([self._row_of[self._row_name(place)] for place in places], np.int64)
        travel = with_zones(MatrixTravel(self._matrix, rows), places, self.settings.changes)
        return travel.minutes(starts, ends)


def _along(name: str, origin: Located, destination: Located, share: float) -> Located:
    start, end = np.array(origin.point), np.array(destination.point)
    if origin.lat is None:
        x, y = (start + share * (end - start)).tolist()
        return Located(id=name, x=x, y=y)
    lon, lat = np.radians([start, end]).T
    ends = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    half_turns = 2 * np.arcsin(min(1, np.linalg.norm(ends[:, 0] - ends[:, 1]) / 2)) / np.pi
    shares = np.array([1 - share, share])
    # sinc keeps the spherical weights finite when the two ends coincide.
    x, y, z = ends @ (shares * np.sinc(shares * half_turns))
    east, north = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).tolist()
    return Located(id=name, lat=north, lon=east)
