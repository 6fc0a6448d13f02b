"""How long a drive takes under any metric, and where a vehicle is part way along it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core.build import seconds_up
from goldenhour.core.problem import at_speed
from goldenhour.model.record import Located
from goldenhour.model.scenario import Ambulance, Scenario
from goldenhour.studies.drill.agenda import seconds
from goldenhour.studies.drill.surprises import Luck
from goldenhour.travel import NO_ROAD, Travel, travel_between
from goldenhour.travel.matrix import MatrixTravel
from goldenhour.travel.plane import Plane
from goldenhour.travel.straight import StraightTravel
from goldenhour.travel.zones import with_zones

_SHARES = np.linspace(0, 1, 65)
"""A drive is cut into pieces at these shares of its way, to find those inside a jam."""


class Jam(NamedTuple):
    """A slow disc of which no report tells."""

    centre: Located
    radius_km: float
    factor: float


class Roads:
    """The driving times that a scenario states. Under a matrix, a place's id names its row."""

    def __init__(self, scenario: Scenario) -> None:
        self.settings = settings = scenario.travel
        self._scenario = scenario
        self._row_of = {name: row for row, name in enumerate(settings.ids or ())}
        self._matrix = np.nan_to_num(np.array(settings.minutes or (), float), nan=np.inf)
        self._known: dict[tuple[object, ...], int] = {}

    def seconds(self, unit: Ambulance, origin: Located, destination: Located) -> int:
        """Return NO_ROAD if there is no way."""
        ends = origin.id, origin.point, destination.id, destination.point
        if (key := (unit.speed_factor, unit.flight_kmh, *ends)) not in self._known:
            self._known[key] = int(self.seconds_to_each(unit, origin, [destination])[0])
        return self._known[key]

    def seconds_to_each(self, unit: Ambulance, origin: Located, ends: Sequence[Located]) -> Ints:
        places, speed = [origin, *ends], unit.speed_factor
        if unit.flight_kmh and all(place.point for place in places):
            points = np.array([place.point for place in places], float)
            metric = "euclidean" if origin.lat is None else "haversine"
            travel: Travel = StraightTravel(metric, points, 1)
            speed *= unit.flight_kmh / 60
        elif self.settings.metric == "roads":
            return at_speed(self._seconds_on_streets(places), speed)
        else:
            travel = self._travel(places)
        numbers = 1 + np.arange(len(ends))
        return at_speed(travel.seconds(0 * numbers, numbers), speed)

    def part_way(self, unit: Ambulance, origin: Located, end: Located, share: float) -> Located:
        """A matrix knows no place between two of its own, so there the nearer end must do."""
        if self._row_of or not (origin.point and end.point):
            return origin if share < 0.5 else end
        if self._on_streets(unit):
            from goldenhour.travel.roads import road_map

            east, north = road_map(self.settings).part_way(origin.point, end.point, share)
        else:
            start, finish = ends = np.array([origin.point, end.point])
            point = start + share * (finish - start)
            if origin.lat is not None:
                plane = Plane.around(ends)
                point = plane.unproject(
                    share * plane.project(finish) + (1 - share) * plane.project(start)
                )
            east, north = point.tolist()
        if origin.lat is None:
            return Located(id=origin.id, x=east, y=north)
        return Located(id=origin.id, lon=east, lat=north)

    def slowness(self, unit: Ambulance, origin: Located, end: Located, jam: Jam | None) -> Floats:
        """Return how many times as long each piece of a drive takes, for the jam."""
        if not (jam and jam.centre.point and origin.point and end.point):
            return np.ones(len(_SHARES) - 1)
        line, centre = np.array([origin.point, end.point]), np.array(jam.centre.point)
        if self._on_streets(unit):
            from goldenhour.travel.roads import road_map

            (line,) = road_map(self.settings).lines([(origin.point, end.point)])
        km = line - centre if origin.lat is None else Plane(*jam.centre.point).project(line)
        along = np.append(0, np.hypot(*np.diff(km, axis=0).T).cumsum())
        middles = along[-1] * (_SHARES[1:] + _SHARES[:-1]) / 2
        away = np.hypot(*(np.interp(middles, along, axis) for axis in km.T))
        return np.where(away < jam.radius_km, jam.factor, 1.0)

    def has_places_between(self) -> bool:
        return not self._row_of

    def _on_streets(self, unit: Ambulance) -> bool:
        return self.settings.metric == "roads" and not unit.flight_kmh

    def _seconds_on_streets(self, places: Sequence[Located]) -> Ints:
        # Imported here, so that other metrics do not wait for scipy's graphs and trees.
        from goldenhour.travel.roads import points_of, road_map

        streets = road_map(self.settings)
        if not streets.has_tables:
            sites = points_of(self._scenario.hospitals)
            people = points_of([person for person in self._scenario.casualties if person.point])
            streets.tables(sites, sites + people, sites)
        start, *ends = points_of(places)
        return seconds_up(streets.minutes(start, ends).clip(max=NO_ROAD / 60))

    def _travel(self, places: Sequence[Located]) -> Travel:
        if self._row_of:
            ids = (p.id if p.id in self._row_of else getattr(p, "site", p.id) for p in places)
            rows = np.array([self._row_of[name] for name in ids], np.int64)
            return with_zones(MatrixTravel(self._matrix, rows), places, self.settings.changes)
        metric = self.settings.metric or ("manhattan" if places[0].lat is None else "haversine")
        settings = self.settings.model_copy(update={"metric": metric})
        return travel_between(Scenario(travel=settings), places)


@dataclass(eq=False)
class Drive:
    roads: Roads
    unit: Ambulance
    origin: Located
    end: Located
    set_off: int
    arrive: int
    stated: int
    """The seconds that it would take by the scenario."""
    elapsed: Floats
    """The share of its time that is over at each of `_SHARES` of its way."""

    def share_driven(self, second: int) -> float:
        share = (second - self.set_off) / max(1, self.arrive - self.set_off)
        return float(np.interp(share, self.elapsed, _SHARES))

    def place_at(self, second: int) -> Located:
        if second <= self.set_off:
            return self.origin
        return self.roads.part_way(self.unit, self.origin, self.end, self.share_driven(second))

    def seconds_to_break_off(self, second: int) -> int:
        """Return how long it takes to get to `place_at`, which under a matrix is an end."""
        if self.roads.has_places_between() or second <= self.set_off:
            return 0
        return second - self.set_off if self.share_driven(second) < 0.5 else self.arrive - second


class Traffic:
    """Times drives as they really turn out."""

    def __init__(self, scenario: Scenario, luck: Luck) -> None:
        self.roads, self._luck, self._jam = Roads(scenario), luck, None
        sites = [site for site in scenario.hospitals if site.point]
        if sites and luck.surprises.jam != 1:
            centre = luck.draw("jam").choice(sites)
            self._jam = Jam(centre, luck.surprises.jam_km, luck.surprises.jam)

    def drive(self, unit: Ambulance, origin: Located, end: Located, set_off: int) -> Drive:
        surprises, stated = self._luck.surprises, self.roads.seconds(unit, origin, end)
        slowness = self.roads.slowness(unit, origin, end, None if unit.flight_kmh else self._jam)
        factor = slowness.mean() * (1 if unit.flight_kmh else surprises.pace)
        factor *= self._luck.factor(surprises.drive_noise, f"{origin.id} {end.id}")
        arrive = set_off + seconds(stated * factor / 60)
        elapsed = np.append(0, slowness.cumsum()) / slowness.sum()
        return Drive(self.roads, unit, origin, end, set_off, arrive, stated, elapsed)
