"""What an extract gives to a map and to a search: lines, places and their names. No job has it."""

import json
import zlib
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints, Table, pack, unpack
from goldenhour.travel.roads.network import STEPS_PER_DEGREE, Network

LINE_KINDS = ("coast", "lake", "river", "major", "middle", "minor", "path")
"""In the order in which they are kept, when not all fit."""
STREET_KINDS = LINE_KINDS[3:]
AREA_KINDS = ("city", "town", "suburb", "village", "neighbourhood")
PLACE_KINDS = (*AREA_KINDS, "water", "station", "landmark", "business", "address")
"""The greatest come first. A business or an address is found by a search, and is not drawn."""
_MAJOR_KMH, _MIDDLE_KMH = 55, 35


@dataclass(frozen=True, eq=False)
class Atlas:
    names: list[list[str]]
    """Each is a name and then its other forms. The first is the empty name."""
    points: Table
    """[point, axis]: longitude and latitude in steps, line after line."""
    line_size: Table
    line_kind: Table
    line_name: Table
    place_point: Table
    place_kind: Table
    place_name: Table
    """For an address, its street's."""
    place_number: Table
    """For an address, its house number, as a name."""

    @classmethod
    def of_network(cls, network: Network) -> "Atlas":
        """Return what can be drawn of a job's roads, which have no names."""
        kmh = np.repeat(network.kmh.max(axis=1), network.line_count)
        streets = LINE_KINDS.index("minor") - (kmh >= _MIDDLE_KMH) - (kmh >= _MAJOR_KMH)
        kinds = np.append(streets, np.full(len(network.water), LINE_KINDS.index("river")))
        pieces = np.concatenate([network.lines, network.water])
        begins = np.ones(len(pieces), np.bool_)
        begins[1:] = (pieces[1:, 0] != pieces[:-1, 1]).any(axis=1) | (np.diff(kinds) != 0)
        first, none = np.flatnonzero(begins), np.empty(0, np.int32)
        return cls(
            names=[[""]],
            points=pieces[np.column_stack([begins, np.ones_like(begins)])],
            line_size=(np.diff(first, append=len(pieces)) + 1).astype(np.int32),
            line_kind=kinds[first].astype(np.int32),
            line_name=np.zeros(len(first), np.int32),
            place_point=np.empty((0, 2), np.int32),
            place_kind=none,
            place_name=none,
            place_number=none,
        )

    def to_bytes(self) -> bytes:
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays["names"] = np.frombuffer(json.dumps(self.names).encode(), np.uint8)
        return zlib.compress(pack(arrays), 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Atlas":
        arrays = dict(unpack(zlib.decompress(data)))
        return cls(json.loads(arrays.pop("names").tobytes()), **arrays)

    def line(self, number: int | np.integer) -> Floats:
        """Return a line's points in degrees."""
        first = self._line_start[number]
        degrees: Floats = self.points[first : first + self.line_size[number]] / STEPS_PER_DEGREE
        return degrees

    @cached_property
    def line_boxes(self) -> Floats:
        """[line, edge]: west, south, east and north, in degrees."""
        if not len(self.points):
            return np.empty((0, 4))
        ends = [end.reduceat(self.points, self._line_start) for end in (np.minimum, np.maximum)]
        return np.asarray(np.hstack(ends) / STEPS_PER_DEGREE, np.float64)

    @cached_property
    def is_street(self) -> Bools:
        return self.line_kind >= LINE_KINDS.index(STREET_KINDS[0])

    @cached_property
    def place_degrees(self) -> Floats:
        return self.place_point / STEPS_PER_DEGREE

    @cached_property
    def _line_start(self) -> Ints:
        return np.cumsum(self.line_size, dtype=np.int64) - self.line_size
