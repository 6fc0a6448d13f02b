"""Reads an extract as lines of OPL, which is far quicker than a Python object for every node.

A way's line is like `w7 Thighway=primary,name=High%20%Street Nn1x2.5y48.1,n2xy`.
"""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import osmium
from osmium.osm import NODE, WAY, Node

from goldenhour.arrays import Bools, Ints
from goldenhour.travel.roads.network import STEPS_PER_DEGREE
from goldenhour.travel.roads.unpacking import damaged, unpacked

# So few nodes are missing because ways cross the extract's edge, and a second reading finds none.
_SHARE_CLIPPED = 0.1
_OPL = "opl,add_metadata=false,locations_on_ways=true"
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_PUNCTUATION = str.maketrans("Nnxy,", " " * 5)
_NOWHERE = "x200y200"


@contextmanager
def opened(path: Path) -> Iterator[osmium.io.File]:
    with unpacked(path) as (plain, file_format):
        try:
            # An absolute path, since osmium would fetch a name that looks like an address.
            yield osmium.io.File(str(plain.absolute()), file_format)
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            raise damaged(path, error) from None


def nodes_and_ways(file: osmium.io.File, *filters: osmium.BaseFilter) -> Iterator[str]:
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with tempfile.TemporaryDirectory() as folder:
        text = Path(folder, "roads.opl")
        with (
            osmium.io.Reader(file, NODE | WAY) as reader,
            osmium.SimpleWriter(osmium.io.File(str(text), _OPL)) as writer,
        ):
            osmium.apply(reader, locations, *filters, writer)
        with text.open(encoding="utf-8") as lines:
            yield from lines


def tags_in(field: str) -> dict[str, str]:
    pairs = (pair.split("=") for pair in field.removeprefix("T").split(",") if pair)
    return {key: _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value) for key, value in pairs}


def nodes_in(file: osmium.io.File, fields: list[str], of_roads: int) -> tuple[Ints, Ints]:
    """Return the ids and the points of the nodes of ways. The first `of_roads` nodes are roads'."""
    numbers = "".join(fields).replace("xy", _NOWHERE).translate(_PUNCTUATION).strip()
    table = np.fromstring(numbers, sep=" ").reshape(-1, 3)
    nodes = table[:, 0].astype(np.int64)
    points = (table[:, 1:] * STEPS_PER_DEGREE).round().astype(np.int64)
    _find_stragglers(file, nodes, points, of_roads)
    return nodes, points


def is_located(points: Ints) -> Bools:
    return np.asarray((np.abs(points) <= np.array([180, 90]) * STEPS_PER_DEGREE).all(axis=1))


def _find_stragglers(file: osmium.io.File, nodes: Ints, points: Ints, of_roads: int) -> None:
    """Locate nodes that follow their ways, as Overpass writes them, or have an editor's own ids."""
    lost = np.flatnonzero(~is_located(points))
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
