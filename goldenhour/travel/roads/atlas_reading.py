"""Reads the lines and the named places of an OpenStreetMap extract."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
from osmium.filter import IdFilter, KeyFilter
from osmium.osm import NODE, RELATION, Relation

from goldenhour.arrays import Ints
from goldenhour.travel.roads.atlas import LINE_KINDS, PLACE_KINDS, STREET_KINDS, Atlas
from goldenhour.travel.roads.atlas_tags import KEYS, Tags, line_kind, names_in, place_kind
from goldenhour.travel.roads.network import STEPS_PER_DEGREE
from goldenhour.travel.roads.opl import is_located, nodes_and_ways, nodes_in, opened, tags_in

# A street comes in short ways, and its name needs a long line. A very long one is in every view.
_LONGEST_STREET_POINTS = 60


class _Way(NamedTuple):
    id: int
    tags: Tags
    nodes: str


def read_atlas(path: Path) -> Atlas:
    pages, ways = _Pages(), []
    with opened(path) as file:
        for line in nodes_and_ways(file, KeyFilter(*KEYS)):
            name, field, *rest = line.split()
            if name.startswith("w"):
                ways.append(_Way(int(name[1:]), tags_in(field), rest[0]))
            elif len(rest[0]) > 1:
                degrees = np.array([[float(axis[1:]) for axis in rest]])
                pages.add_place(tags_in(field), (degrees * STEPS_PER_DEGREE).astype(np.int64))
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


def _joined(parts: list[Ints], most_points: float = math.inf) -> list[Ints]:
    """Join lines end to end, turning them where needed."""
    ending_at = defaultdict(list)
    for number, part in enumerate(parts):
        ending_at[part[0].tobytes()].append((number, part))
        ending_at[part[-1].tobytes()].append((number, part[::-1]))
    lines, used = [], set()
    for number, line in enumerate(parts):
        if number in used:
            continue
        used.add(number)
        for _ in ("forwards", "backwards"):
            while len(line) < most_points and not _is_ring(line):
                onward = [each for each in ending_at[line[-1].tobytes()] if each[0] not in used]
                if not onward:
                    break
                used.add(onward[0][0])
                line = np.vstack([line, onward[0][1][1:]])
            line = line[::-1]
        lines.append(line)
    return lines


def _is_ring(points: Ints) -> bool:
    return len(points) > 2 and bool((points[0] == points[-1]).all())


class _Pages:
    """An atlas while it is being read."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, ...], int] = {("",): 0}
        self._lines: dict[tuple[str, int], list[Ints]] = defaultdict(list)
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
                self._lines[kind, name].append(piece)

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
        points, rows = [], []
        for (kind, name), parts in self._lines.items():
            for line in _joined(parts, _LONGEST_STREET_POINTS) if name else parts:
                points.append(line)
                rows.append((len(line), LINE_KINDS.index(kind), name))
        lines = np.array(rows, np.int32).reshape(-1, 3)
        places = np.array(self._places, np.int32).reshape(-1, 5)
        places = places[np.argsort(places[:, 2], kind="stable")]
        return Atlas(
            names=[list(forms) for forms in self._names],
            points=np.concatenate([np.empty((0, 2)), *points]).astype(np.int32),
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
