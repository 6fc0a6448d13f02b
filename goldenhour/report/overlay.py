"""What an incident adds to the streets of its map: closures, districts, regions and routes."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from goldenhour.arrays import Floats
from goldenhour.core.build import places_of
from goldenhour.model.record import Located
from goldenhour.model.scenario import Scenario
from goldenhour.report.borders import trace_borders
from goldenhour.report.digest import Digest
from goldenhour.report.legs import calls_of
from goldenhour.report.street_map import Box, Line, atlas_for, packed, street_map
from goldenhour.report.tracks import tracks
from goldenhour.travel import travel_between
from goldenhour.travel.plane import Plane
from goldenhour.travel.roads import streets_of
from goldenhour.travel.roads.network import STEPS_PER_DEGREE

_LEAST_REACH_KM = 1
# Borders and streets run on past the places, to fill a map of another shape.
_OVERRUN = 2
_ANGLES = np.radians(np.arange(0, 361, 5))
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def overlay_of(scenario: Scenario, shares: Mapping[str, float | None]) -> dict[str, Any]:
    """`shares` are, by district, those of the people at risk who are expected to survive."""
    return {
        "slow": packed(_hindrances(scenario, closed=False)),
        "closed": packed(_hindrances(scenario, closed=True)),
        "districts": [
            {"name": district.name, "share": shares.get(district.name)}
            | {"rings": packed([np.array(ring) for ring in district.rings])}
            for district in scenario.districts
        ],
        "sketch": _sketch(scenario),
    }


def embedded_map(scenario: Scenario, shares: Mapping[str, float | None]) -> dict[str, Any]:
    """Return the overlay and the streets, for a page that can ask nobody for them."""
    streets = None
    if scenario.metric == "roads" and _located(scenario):
        streets = street_map(atlas_for(scenario.travel), _box_around(scenario)) | {"whole": True}
    return {
        "overlay": overlay_of(scenario, shares),
        "streets": streets,
    }


def position_of(place: Located) -> dict[str, float] | None:
    axes = ("lon", "lat") if place.lat is not None else ("x", "y")
    return dict(zip(axes, place.point, strict=True)) if place.point else None


def _box_around(scenario: Scenario) -> Box:
    """Return a square that holds every place of a scenario that has some, with room to spare."""
    points, plane = _in_km(scenario, _located(scenario))
    west, south, east, north = _given(np.array(_square(points)), plane).ravel().tolist()
    return west, south, east + 360 * (east < west), north


def region_borders(scenario: Scenario) -> list[Line]:
    """Return the borders between the regions that are nearest to each open hospital."""
    hospitals, places = scenario.hospitals, _located(scenario)
    admitting = [n for n, site in enumerate(hospitals) if site.status == "open" and site.beds != 0]
    if len(admitting) < 2 or not all(site.point for site in hospitals):
        return []
    points, plane = _in_km(scenario, places)
    seeds, regions = points[admitting], np.arange(len(admitting))
    if scenario.metric in ("matrix", "roads"):
        # Someone who is at a hospital has no place of their own.
        outside = tuple(person for person in scenario.casualties if not person.at_hospital)
        scenario = scenario.model_copy(update={"casualties": outside})
        places = places_of(scenario)
        rows = np.flatnonzero([place.point is not None for place in places])
        minutes = travel_between(scenario, places).table_from(rows, np.array(admitting))
        seeds, regions = _in_km(scenario, [places[n] for n in rows], plane)[0], minutes.argmin(1)
    tree, norm = KDTree(seeds), 1 if scenario.metric == "manhattan" else 2
    strokes = trace_borders(
        lambda grid: np.take(regions, tree.query(grid, p=norm)[1]).reshape(-1), *_square(points)
    )
    return packed(list(_given(strokes, plane)))


def route_legs(digest: Digest) -> dict[str, list[dict[str, Any]]]:
    """Return each ambulance's line in parts: what is past, the next trip, and later ones."""
    lines, legs = tracks(digest), {}
    for route in digest.plan.routes:
        parts: dict[str, list[Floats]] = defaultdict(list)
        ahead = "next"
        calls = calls_of(route, digest.plan.clock)
        for call, line in zip(calls, lines[route.ambulance], strict=True):
            own = parts["past" if call.finished else ahead]
            own += [line[1:] if own else line] if len(line) else []
            if not call.finished and call.stop.action != "pickup":
                ahead = "later"
        legs[route.ambulance] = [
            {"when": when, "line": packed([np.vstack(own)])[0]}
            for when, own in parts.items()
            if own
        ]
    return legs


def _located(scenario: Scenario) -> list[Located]:
    return [place for place in (*places_of(scenario), *scenario.sites) if place.point]


def _in_km(
    scenario: Scenario, places: list[Located], plane: Plane | None = None
) -> tuple[Floats, Plane | None]:
    given = np.array([place.point for place in places], float)
    plane = plane or (Plane.around(given) if scenario.geographic else None)
    return (plane.project(given) if plane else given), plane


def _given(km: Floats, plane: Plane | None) -> Floats:
    return plane.unproject(km) if plane else km


def _square(points: Floats) -> tuple[Floats, Floats]:
    low, high = points.min(axis=0), points.max(axis=0)
    reach = max(_LEAST_REACH_KM, _OVERRUN * (high - low).max() / 2)
    return (low + high) / 2 - reach, (low + high) / 2 + reach


def _sketch(scenario: Scenario) -> dict[str, dict[str, dict[str, float]]] | None:
    """With no coordinates, lay the places out by their travel times."""
    outside = tuple(person for person in scenario.casualties if not person.at_hospital)
    scenario = scenario.model_copy(update={"casualties": outside})
    places = places_of(scenario)
    if not places or any(place.point for place in places):
        return None
    sketch: dict[str, dict[str, dict[str, float]]] = {
        kind: {} for kind in ("hospital", "casualty", "ambulance", "site")
    }
    points = travel_between(scenario, places).layout().round(3).tolist()
    for place, (x, y) in zip(places, points, strict=True):
        sketch[type(place).__name__.lower()][place.id] = {"x": x, "y": y}
    for person in outside:
        if person.site:
            sketch["site"][person.site] = sketch["casualty"][person.id]
    for unit in scenario.ambulances:
        if unit.starts_at_base and unit.base in sketch["hospital"]:
            sketch["ambulance"][unit.id] = sketch["hospital"][unit.base]
    return sketch


def _hindrances(scenario: Scenario, *, closed: bool) -> list[Floats]:
    """Return the outlines of the zones, and the lines of the ways, that are closed or slow."""
    lines: list[Floats] = []
    for change in scenario.travel.changes:
        if change.closed != closed or not (closed or change.factor > 1):
            continue
        if change.point and change.radius_km:
            centre, plane = _in_km(scenario, [change])
            lines.append(_given(centre + change.radius_km * _CIRCLE, plane))
        elif change.way is not None:
            network = streets_of(scenario.travel).network
            on_way = np.repeat(network.way == change.way, network.line_count)
            lines += list(network.lines[on_way] / STEPS_PER_DEGREE)
    return lines
