"""Tells the user where the scenario and the extract do not fit each other."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from goldenhour.arrays import Bools
from goldenhour.errors import InputError
from goldenhour.model.record import Located
from goldenhour.model.scenario import Scenario
from goldenhour.travel.roads.kerbs import OFF_ROAD_KMH, Kerbs
from goldenhour.travel.roads.roadmap import RoadMap
from goldenhour.travel.roads.streets import OFF_THE_MAP_KM

FAR_KM = 0.3
_MOST_NAMED = 5


def ensure_same_city(roads: RoadMap, scenario: Scenario) -> None:
    """Raise InputError unless the extract has a road near at least one hospital."""
    places = scenario.hospitals or scenario.casualties
    kerbs = _kerbs(roads, places)
    km_away = kerbs.km_away
    if not len(km_away) or km_away.min() <= OFF_THE_MAP_KM or kerbs.by_water.any():
        return
    streets, nearest = roads.streets, places[km_away.argmin()]
    corners = np.array([streets.start.min(axis=0), streets.start.max(axis=0)])
    (west, south), (east, north) = streets.plane.unproject(corners)
    raise InputError(
        f"{scenario.travel.osm}: the extract is of another area. Its roads span lat {south:.3f} to "
        f"{north:.3f} and lon {west:.3f} to {east:.3f}, and no "
        f"{'hospital' if scenario.hospitals else 'casualty'} is within {OFF_THE_MAP_KM} km of one: "
        f"{nearest.id!r} is at lat {nearest.lat}, lon {nearest.lon}. Use an extract that covers it"
    )


def findings(roads: RoadMap, scenario: Scenario) -> list[str]:
    """Return a warning for each kind of place that the roads serve badly, and of idle zones."""
    fleet = [unit for unit in scenario.ambulances if unit.point]
    groups = {
        "hospitals": scenario.hospitals,
        "ambulances": fleet,
        "casualties": [person for person in scenario.casualties if not person.at_hospital],
    }
    notes = []
    for kind, places in groups.items():
        ids, kerbs = [place.id for place in places], _kerbs(roads, places)
        off_the_map = kerbs.km_away > OFF_THE_MAP_KM
        far = (kerbs.km_away > FAR_KM) & ~off_the_map
        stranded = ~roads.streets.sound[kerbs.edge] & ~off_the_map
        faults = {
            f"over {OFF_THE_MAP_KM} km from every road of the extract, so out of use": off_the_map
            & ~kerbs.by_water,
            "with water between them and every road, so out of use": off_the_map & kerbs.by_water,
            "whose nearest road is across water, so served from their own bank": kerbs.by_water
            & ~off_the_map,
            "whose own street is closed or cut off, so reached on foot from another; check that "
            f"nothing is in the way (up to {_furthest(kerbs, kerbs.moved)})": kerbs.moved,
            f"far from a road (up to {_furthest(kerbs, far)}, covered at {OFF_ROAD_KMH} km/h)": far,
            "on roads that are cut off from the rest": stranded,
        }
        notes += [
            f"{kind.capitalize()} {fault}: {_some(list(compress(ids, marked)))}."
            for fault, marked in faults.items()
            if marked.any()
        ]
    if astray := roads.graph.traffic.zones_astray:
        notes.append(f"Zones that touch no road; check their lat and lon: {_some(astray)}.")
    return notes


def _furthest(kerbs: Kerbs, marked: Bools) -> str:
    return f"{kerbs.km_away.max(initial=0, where=marked) * 1000:,.0f} m"


def _kerbs(roads: RoadMap, places: Sequence[Located]) -> Kerbs:
    return roads.kerbs([place.point for place in places if place.point])


def _some(ids: list[str]) -> str:
    more = f" and {len(ids) - _MOST_NAMED:,} more" if len(ids) > _MOST_NAMED else ""
    return ", ".join(ids[:_MOST_NAMED]) + more
