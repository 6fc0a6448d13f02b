"""Reads the roads and waters of an OpenStreetMap extract."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import osmium
from osmium.filter import KeyFilter, TagFilter
from osmium.osm import NODE, WAY

from goldenhour.arrays import Ints
from goldenhour.errors import InputError
from goldenhour.travel.roads.network import (
    STEPS_PER_DEGREE,
    Network,
    Waters,
    Ways,
    join_ways,
    with_water,
)
from goldenhour.travel.roads.opl import is_located, nodes_and_ways, nodes_in, opened, tags_in
from goldenhour.travel.roads.tags import (
    OBSTACLE_KEYS,
    WAY_TAGS,
    Driving,
    bars_the_way,
    driving,
    water,
)

_STEPS_IN_A_METRE = 90


def read_network(path: Path) -> Network:
    with opened(path) as file:
        ways, waters = _read_ways(file)
    if not len(ways.id):
        raise InputError(
            f"{path}: the extract has no road that an ambulance can drive on; "
            "it may be cut off, or filtered without the ways tagged highway"
        )
    network = join_ways(ways)
    if not len(network.way):
        raise InputError(f"{path}: the extract has roads but not their nodes; export it with both")
    return with_water(network, waters)


def _read_ways(file: osmium.io.File) -> tuple[Ways, Waters]:
    ids, sizes, rules, barriers, stops = [], [], [], [], []
    is_shore, water_stops = [], []
    for line in _ways_and_barriers(file):
        name, tags, way_nodes, *_ = line.split()
        if name.startswith("n"):
            if bars_the_way(tags_in(tags)):
                barriers.append(int(name[1:]))
        elif rule := _driving(tags):
            ids.append(int(name[1:]))
            sizes.append(way_nodes.count("n"))
            rules.append(rule)
            stops.append(way_nodes)
        elif "highway=" not in tags and (kind := water(tags_in(tags))):
            is_shore.append(kind == "shore")
            water_stops.append(way_nodes)
    of_roads = sum(sizes)
    nodes, points = nodes_in(file, stops + water_stops, of_roads)
    waters = Waters(
        is_shore=np.array(is_shore, np.bool_),
        way_of=np.repeat(
            np.arange(len(is_shore)), np.array([each.count("n") for each in water_stops], int)
        ),
        point=points[of_roads:],
        located=is_located(points[of_roads:]),
    )
    nodes, points = nodes[:of_roads], points[:of_roads]
    barred = np.isin(nodes, barriers)
    _join_at_antimeridian(nodes, points)
    rule_table = np.array(rules, float).reshape(-1, 3)
    ways = Ways(
        id=np.array(ids, np.int64),
        kmh=rule_table[:, :2],
        aloof=rule_table[:, 2] > 0,
        way_of=np.repeat(np.arange(len(ids)), sizes),
        node=nodes,
        point=points,
        located=is_located(points),
        barrier=barred,
    )
    return ways, waters


def _ways_and_barriers(file: osmium.io.File) -> Iterator[str]:
    ways, barriers = TagFilter(*WAY_TAGS), KeyFilter(*OBSTACLE_KEYS)
    ways.enable_for(WAY)
    barriers.enable_for(NODE)
    return nodes_and_ways(file, ways, barriers)


@lru_cache(maxsize=1024)
def _driving(field: str) -> Driving | None:
    return driving(tags_in(field))


def _join_at_antimeridian(nodes: Ints, points: Ints) -> None:
    """The map cuts a road there, and gives it one node at 180° east and another at 180° west."""
    rows = np.flatnonzero(np.abs(points[:, 0]) >= 180 * STEPS_PER_DEGREE - _STEPS_IN_A_METRE)
    rows = rows[is_located(points[rows])]
    rows = rows[np.argsort(points[rows, 1])]
    for before, row in pairwise(rows):
        if points[row, 1] - points[before, 1] <= _STEPS_IN_A_METRE:
            nodes[row] = nodes[before]
