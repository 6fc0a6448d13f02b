"""Minutes between places, by whichever metric the scenario names."""

from collections.abc import Sequence

import numpy as np

from goldenhour.arrays import Arrays, Ints
from goldenhour.errors import InputError
from goldenhour.model.record import Located
from goldenhour.model.scenario import Scenario
from goldenhour.travel.base import NO_ROAD, Travel
from goldenhour.travel.matrix import MatrixTravel
from goldenhour.travel.straight import StraightTravel
from goldenhour.travel.tabled import TabledTravel
from goldenhour.travel.zones import ZonedTravel, with_zones

__all__ = [
    "NO_ROAD",
    "Travel",
    "flight_between",
    "restore_travel",
    "store_travel",
    "travel_between",
    "travel_notes",
    "with_exact_legs",
]

_KINDS: tuple[type[Travel], ...] = (StraightTravel, MatrixTravel, ZonedTravel, TabledTravel)


def travel_between(scenario: Scenario, places: Sequence[Located]) -> Travel:
    """Return the travel times among `places`, of which the scenario's hospitals are the first."""
    settings = scenario.travel
    if scenario.metric == "roads":
        # Imported here, so that other metrics do not wait for scipy's graphs and trees.
        from goldenhour.travel.roads import road_travel

        return road_travel(scenario, places)
    if scenario.metric == "matrix":
        row_of = {name: row for row, name in enumerate(settings.ids or ())}
        table = np.array(settings.minutes or (), dtype=float).reshape(len(row_of), len(row_of))
        table[np.isnan(table)] = np.inf
        rows = [row_of[p.id if p.id in row_of else getattr(p, "site", p.id)] for p in places]
        matrix = MatrixTravel(table, np.array(rows, np.int64))
        return with_zones(matrix, places, settings.changes)
    points = np.array([place.point for place in places], dtype=float).reshape(-1, 2)
    straight = StraightTravel(scenario.metric, points, 60 / settings.speed_kmh * settings.detour)
    return with_zones(straight, places, settings.changes)


def flight_between(scenario: Scenario, places: Sequence[Located]) -> Travel | None:
    """Return the times as the crow flies at 60 km/h, or None if no ambulance flies."""
    flier = next((unit for unit in scenario.ambulances if unit.flight_kmh), None)
    if flier is None:
        return None
    if lacking := next((place for place in places if place.point is None), None):
        raise InputError(f"{flier.id} flies, but {lacking.id} has no coordinates; give them")
    points = np.array([place.point for place in places], dtype=float).reshape(-1, 2)
    return StraightTravel("haversine" if scenario.geographic else "euclidean", points, 1)


def with_exact_legs(
    scenario: Scenario, places: Sequence[Located], travel: Travel, legs: tuple[Ints, Ints]
) -> Travel:
    """Return the travel with true times for these legs, where it had only upper limits."""
    if not isinstance(travel, TabledTravel):
        return travel
    from goldenhour.travel.roads import points_of, road_map
    from goldenhour.travel.roads.tabulate import search_legs

    return search_legs(road_map(scenario.travel), points_of(places), travel, legs)


def travel_notes(scenario: Scenario) -> list[str]:
    """Return warnings of places that the roads serve badly."""
    if scenario.metric != "roads":
        return []
    from goldenhour.travel.roads import road_map
    from goldenhour.travel.roads.survey import findings

    return findings(road_map(scenario.travel), scenario)


def store_travel(travel: Travel) -> Arrays:
    return {"kind": np.array(travel.kind), **travel.to_arrays()}


def restore_travel(arrays: Arrays) -> Travel:
    return {kind.kind: kind for kind in _KINDS}[str(arrays["kind"])].from_arrays(arrays)
