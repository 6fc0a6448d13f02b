"""Reads the roads and waters of an OpenStreetMap extract. Only this module needs osmium."""

import re
import tempfile
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import osmium
from osmium.filter import KeyFilter, TagFilter
from osmium.osm import NODE, WAY, Node

from goldenhour.arrays import Bools, Ints
from goldenhour.errors import InputError
from goldenhour.travel.roads.network import (
    STEPS_PER_DEGREE,
    Network,
    Waters,
    Ways,
    join_ways,
    with_water,
)
from goldenhour.travel.roads.tags import (
    OBSTACLE_KEYS,
    WAY_TAGS,
    Driving,
    bars_the_way,
    driving,
    water,
)
from goldenhour.travel.roads.unpacking import damaged, unpacked

# So few nodes are missing because ways cross the extract's edge, and a second reading finds none.
_SHARE_CLIPPED = 0.1
# A way's line in OPL is like `w7 Thighway=primary,name=High%20%Street Nn1x2.5y48.1,n2xy`.
_OPL = "opl,add_metadata=false,locations_on_ways=true"
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_PUNCTUATION = str.maketrans("Nnxy,", " " * 5)
_NOWHERE = "x200y200"
_STEPS_IN_A_METRE = 90


def read_network(path: Path) -> Network:
    with unpacked(path) as (plain, file_format):
        # An absolute path, since osmium would fetch a name that looks like an address.
        file = osmium.io.File(str(plain.absolute()), file_format)
        try:
            ways, waters = _read_ways(file)
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            raise damaged(path, error) from None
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
            if bars_the_way(_tags(tags)):
                barriers.append(int(name[1:]))
        elif rule := _driving(tags):
            ids.append(int(name[1:]))
            sizes.append(way_nodes.count("n"))
            rules.append(rule)
            stops.append(way_nodes)
        elif "highway=" not in tags and (kind := water(_tags(tags))):
            is_shore.append(kind == "shore")
            water_stops.append(way_nodes)
    numbers = "".join(stops + water_stops).replace("xy", _NOWHERE).translate(_PUNCTUATION).strip()
    table = np.fromstring(numbers, sep=" ").reshape(-1, 3)
    nodes = table[:, 0].astype(np.int64)
    points = (table[:, 1:] * STEPS_PER_DEGREE).round().astype(np.int64)
    of_roads = sum(sizes)
    _find_stragglers(file, nodes, points, of_roads)
    waters = Waters(
        is_shore=np.array(is_shore, np.bool_),
        way_of=np.repeat(
            np.arange(len(is_shore)), np.array([each.count("n") for each in water_stops], int)
        ),
        point=points[of_roads:],
        located=_is_located(points[of_roads:]),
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
        located=_is_located(points),
        barrier=barred,
    )
    return ways, waters


def _ways_and_barriers(file: osmium.io.File) -> Iterator[str]:
    """Yield them as lines of OPL, which is far quicker than a Python object for every node."""
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    ways, barriers = TagFilter(*WAY_TAGS), KeyFilter(*OBSTACLE_KEYS)
    ways.enable_for(WAY)
    barriers.enable_for(NODE)
    with tempfile.TemporaryDirectory() as folder:
        text = Path(folder, "roads.opl")
        with (
            osmium.io.Reader(file, NODE | WAY) as reader,
            osmium.SimpleWriter(osmium.io.File(str(text), _OPL)) as writer,
        ):
            osmium.apply(reader, locations, ways, barriers, writer)
        with text.open(encoding="utf-8") as lines:
            yield from lines


@lru_cache(maxsize=1024)
def _driving(field: str) -> Driving | None:
    return driving(_tags(field))


def _tags(field: str) -> dict[str, str]:
    pairs = (pair.split("=") for pair in field.removeprefix("T").split(","))
    return {key: _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value) for key, value in pairs}


def _find_stragglers(file: osmium.io.File, nodes: Ints, points: Ints, of_roads: int) -> None:
    """Locate nodes that follow their ways, as Overpass writes them, or have an editor's own ids."""
    lost = np.flatnonzero(~_is_located(points))
    # A river runs far past any extract, so only the roads' nodes, which come first, are counted.
    if (lost < of_roads).sum() <= _SHARE_CLIPPED * of_roads and (nodes[lost] > 0).all():
        return
    wanted = set(nodes[lost].tolist())
    found = {
        node.id: (node.location.x, node.location.y)
        for node in osmium.FileProcessor(file, NODE)
        if isinstance(node, Node) and node.id in wanted
    }
    for row, node_id in zip(lost.tolist(), nodes[lost].tolist(), strict=True):
        points[row] = found.get(node_id, points[row])


def _join_at_antimeridian(nodes: Ints, points: Ints) -> None:
    """The map cuts a road there, and gives it one node at 180° east and another at 180° west."""
    rows = np.flatnonzero(np.abs(points[:, 0]) >= 180 * STEPS_PER_DEGREE - _STEPS_IN_A_METRE)
    rows = rows[_is_located(points[rows])]
    rows = rows[np.argsort(points[rows, 1])]
    for before, row in pairwise(rows):
        if points[row, 1] - points[before, 1] <= _STEPS_IN_A_METRE:
            nodes[row] = nodes[before]


def _is_located(points: Ints) -> Bools:
    return np.asarray((np.abs(points) <= np.array([180, 90]) * STEPS_PER_DEGREE).all(axis=1))
