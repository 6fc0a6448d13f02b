"""Reads the lines and the named places of an OpenStreetMap extract."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
from osmium.filter import IdFilter, KeyFilter
from osmium.osm import NODE, RELATION, Relation

from goldenhour.arrays import Ints
from goldenhour.travel.roads.atlas import LINE_KINDS, PLACE_KINDS, STREET_KINDS, Atlas
from goldenhour.travel.roads.atlas_tags import KEYS, line_kind, names_in, place_kind
from goldenhour.travel.roads.network import STEPS_PER_DEGREE
from goldenhour.travel.roads.opl import is_located, nodes_and_ways, nodes_in, opened, tags_in
from goldenhour.travel.roads.tags import Tags


class _Way(NamedTuple):
    id: int
    tags: Tags
    nodes: str


def read_atlas(path: Path) -> Atlas:
    pages, ways = _Pages(), []
    with opened(path) as file:
        for line in nodes_and_ways(file, KeyFilter(*KEYS)):
            name, tags, *rest = line.split()
            if name.startswith("w"):
                ways.append(_Way(int(name[1:]), tags_in(tags), rest[0]))
            elif len(rest[0]) > 1:
                degrees = np.array([[float(axis[1:]) for axis in rest]])
                pages.add_place(tags_in(tags), (degrees * STEPS_PER_DEGREE).astype(np.int64))
        for way, points in _with_points(file, ways):
            pages.add_line(way.tags, points)
            pages.add_place(way.tags, points)
        for tags, rings in _areas(file):
            for ring in rings:
                pages.add_line(tags, ring)
            pages.add_place(tags, max(rings, key=len))
    return pages.atlas()


def _with_points(file: osmium.io.File, ways: list[_Way]) -> Iterator[tuple[_Way, Ints]]:
    ways = sorted(ways, key=lambda way: "highway" not in way.tags)
    sizes = [way.nodes.count("n") for way in ways]
    of_roads = sum(size for size, way in zip(sizes, ways, strict=True) if "highway" in way.tags)
    _, points = nodes_in(file, [way.nodes for way in ways], of_roads)
    return zip(ways, np.split(points, np.cumsum(sizes, dtype=np.int64)), strict=False)


def _areas(file: osmium.io.File) -> Iterator[tuple[Tags, list[Ints]]]:
    """Yield the lakes and landmarks whose outlines are made of several ways."""
    wanted = [
        (tags, [member.ref for member in area.members if member.type == "w" and member.ref > 0])
        for area in osmium.FileProcessor(file, RELATION)
        if isinstance(area, Relation) and area.tags.get("type") == "multipolygon"
        if line_kind(tags := dict(area.tags)) == "lake" or place_kind(tags)
    ]
    if not wanted:
        return
    members, no_nodes = IdFilter({way for _, ways in wanted for way in ways}), IdFilter(())
    no_nodes.enable_for(NODE)
    lines = (line.split() for line in nodes_and_ways(file, no_nodes, members))
    ways = [_Way(int(name[1:]), {}, nodes) for name, _, nodes in lines]
    points_of = {way.id: points for way, points in _with_points(file, ways) if len(points)}
    for tags, outline in wanted:
        if rings := _joined([points_of[way] for way in outline if way in points_of]):
            yield tags, rings


def _joined(parts: list[Ints]) -> list[Ints]:
    """Join lines end to end, as far as they go."""
    rings = []
    while parts:
        ring, turned = parts.pop(), False
        while not _is_ring(ring):
            ends = ((n, step) for n in range(len(parts)) for step in (1, -1))
            found = next((e for e in ends if (parts[e[0]][:: e[1]][0] == ring[-1]).all()), None)
            if found:
                ring = np.vstack([ring, parts.pop(found[0])[:: found[1]][1:]])
            elif turned:
                break
            else:
                ring, turned = ring[::-1], True
        rings.append(ring)
    return rings


def _is_ring(points: Ints) -> bool:
    return len(points) > 2 and bool((points[0] == points[-1]).all())


class _Pages:
    """An atlas while it is being read."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, ...], int] = {("",): 0}
        self._points: list[Ints] = []
        self._lines: list[tuple[int, int, int]] = []
        self._places: list[tuple[int, ...]] = []

    def add_line(self, tags: Tags, points: Ints) -> None:
        if (kind := line_kind(tags)) is None:
            return
        located = is_located(points)
        # Which side of a shore is wet is unknown once the extract's edge has cut it.
        if kind == "lake" and not (located.all() and _is_ring(points)):
            kind, tags = "river", {}
        name = self._number(names_in(tags) if kind in (*STREET_KINDS, "river") else ())
        for piece in [points] if located.all() else np.split(points, np.flatnonzero(~located)):
            if len(piece := piece[is_located(piece)]) > 1:
                self._points.append(piece)
                self._lines.append((len(piece), LINE_KINDS.index(kind), name))

    def add_place(self, tags: Tags, points: Ints) -> None:
        kind, street = place_kind(tags), tags.get("addr:street") or tags.get("addr:place")
        number = street and tags.get("addr:housenumber")
        if not (kind or number) or not len(points := points[is_located(points)]):
            return
        middle = ((points.min(axis=0) + points.max(axis=0)) // 2).tolist()
        if kind:
            self._places.append((*middle, PLACE_KINDS.index(kind), self._number(names_in(tags)), 0))
        if street and number:
            names = self._number((street,)), self._number((number,))
            self._places.append((*middle, PLACE_KINDS.index("address"), *names))

    def atlas(self) -> Atlas:
        lines = np.array(self._lines, np.int32).reshape(-1, 3)
        places = np.array(self._places, np.int32).reshape(-1, 5)
        places = places[np.argsort(places[:, 2], kind="stable")]
        return Atlas(
            names=[list(forms) for forms in self._names],
            points=np.concatenate([np.empty((0, 2)), *self._points]).astype(np.int32),
            line_size=lines[:, 0],
            line_kind=lines[:, 1],
            line_name=lines[:, 2],
            place_point=places[:, :2],
            place_kind=places[:, 2],
            place_name=places[:, 3],
            place_number=places[:, 4],
        )

    def _number(self, forms: tuple[str, ...]) -> int:
        return self._names.setdefault(forms or ("",), len(self._names))
