"""Finds a street, a junction, an address or a landmark in an atlas."""

import re
from collections.abc import Iterator
from heapq import nsmallest
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from pydantic import BaseModel
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from goldenhour.arrays import Floats, Ints
from goldenhour.travel.plane import Plane
from goldenhour.travel.roads.atlas import AREA_KINDS, PLACE_KINDS, Atlas
from goldenhour.travel.roads.name_index import NameIndex, words_in

Kind: TypeAlias = Literal["junction", "address", "area", "street", "landmark"]
_Matches: TypeAlias = dict[int, float]
"""Names, each with what counts against it."""

MOST_FOUND = 10
_MOST_WORDS = 12
_MOST_NAMES = 40
_JOINING = {"and", "at", "x", "ve", "ile", "y", "con", "esquina", "مع"}
_CORNER_OF = re.compile(r"^\W*(the )?(corner|junction|intersection) of ", re.IGNORECASE)
_ONE_PLACE_KM = 0.15
_ONE_STREET_KM = 0.4
_AREA_KM = 3
# Of two equally good matches, a street or a station is more likely meant than a shop.
_AGAINST_KIND = {"business": 0.5, "landmark": 0.1}


class Place(BaseModel):
    name: str
    kind: Kind
    within: str
    """The nearest other street and named area, which tell places of one name apart."""
    lat: float
    lon: float


class _Candidate(NamedTuple):
    against: float
    name: str
    kind: Kind
    km: Floats


class Gazetteer:
    def __init__(self, atlas: Atlas) -> None:
        self._atlas, self._index = atlas, NameIndex(atlas.names)
        everywhere = np.vstack([atlas.line_boxes[:, :2], atlas.place_degrees])
        self._plane = Plane.around(everywhere) if len(everywhere) else Plane(0, 0)
        self._place_km = self._plane.project(atlas.place_degrees)
        self._is_address = atlas.place_kind == PLACE_KINDS.index("address")
        self._is_area = atlas.place_kind < len(AREA_KINDS)
        # A city's name would tell nothing apart.
        self._areas = np.flatnonzero(self._is_area & (atlas.place_kind > 0))
        self._area_tree = KDTree(self._place_km[self._areas])
        self._street_names = set(atlas.line_name[atlas.is_street].tolist())
        self._place_names = set(atlas.place_name[~self._is_address].tolist())

    def search(self, text: str, near: tuple[float, float] | None = None) -> list[Place]:
        """Return the best matches. Of equal ones, those nearest to (lon, lat) come first."""
        words = words_in(_CORNER_OF.sub("", text))[:_MOST_WORDS]
        if not words:
            return []
        centre = self._plane.project(np.array(near or self._plane, float))
        found = [*self._candidates(words, centre)]
        found.sort(key=lambda each: (round(each.against, 1), np.hypot(*(each.km - centre))))
        kept: list[_Candidate] = []
        for each in found:
            twins = (other for other in kept if other.name == each.name)
            if all(np.hypot(*(twin.km - each.km)) > _ONE_PLACE_KM for twin in twins):
                kept.append(each)
            if len(kept) == MOST_FOUND:
                break
        return [self._described(each) for each in kept]

    def _candidates(self, words: list[str], centre: Floats) -> Iterator[_Candidate]:
        forms = [self._index.forms_with(word) for word in words]
        yield from self._named(self._index.names_with(forms), centre)
        for cut in range(1, len(words)):
            rest = cut
            while rest < len(words) - 1 and words[rest] in _JOINING:
                rest += 1
            first = self._index.names_with(forms[:cut])
            for start in {cut, rest}:
                second = self._index.names_with(forms[start:])
                yield from self._junctions(first, second)
                yield from self._in_area(first, second)
                yield from self._in_area(second, first)
                yield from self._addresses(first, words[start:])
                yield from self._addresses(second, words[:cut])

    def _named(self, matches: _Matches, centre: Floats) -> Iterator[_Candidate]:
        atlas = self._atlas
        for name in _best(matches, self._street_names):
            for point in self._stretches(name, centre):
                yield _Candidate(matches[name], atlas.names[name][0], "street", point)
        best = _best(matches, self._place_names)
        for row in np.flatnonzero(np.isin(atlas.place_name, best) & ~self._is_address):
            name = atlas.place_name[row]
            against = matches[name] + _AGAINST_KIND.get(PLACE_KINDS[atlas.place_kind[row]], 0)
            kind: Kind = "area" if self._is_area[row] else "landmark"
            yield _Candidate(against, atlas.names[name][0], kind, self._place_km[row])

    def _stretches(self, name: int, centre: Floats) -> Iterator[Floats]:
        """Yield the middle of each of the separate streets that have a name, the nearest first."""
        points, lines = self._street_points([name])
        km = self._plane.project(points)
        cells, cell_of = np.unique(km // (_ONE_STREET_KM / 2), axis=0, return_inverse=True)
        along = np.column_stack([cell_of[:-1], cell_of[1:]])[np.diff(lines) == 0]
        pairs = np.vstack([along, KDTree(cells).query_pairs(2, output_type="ndarray")])
        links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(cells),) * 2)
        count, street_of = connected_components(links, directed=False)
        streets = [km[street_of[cell_of] == street] for street in range(count)]
        middles = [own[np.hypot(*(own - own.mean(axis=0)).T).argmin()] for own in streets]
        yield from sorted(middles, key=lambda point: np.hypot(*(point - centre)))

    def _junctions(self, first: _Matches, second: _Matches) -> Iterator[_Candidate]:
        ones, others = _best(first, self._street_names), _best(second, self._street_names)
        if not ones or not others:
            return
        (points, lines), (crossing, other_lines) = map(self._street_points, (ones, others))
        names, name_of = self._atlas.names, self._atlas.line_name
        meetings = KDTree(points).sparse_distance_matrix(KDTree(crossing), 0, output_type="ndarray")
        for row, other_row in zip(meetings["i"], meetings["j"], strict=True):
            one, other = name_of[lines[row]], name_of[other_lines[other_row]]
            # Where a street only changes its name, both would match either half of the words.
            if names[one][0] != names[other][0] and not (other in first and one in second):
                name, km = f"{names[one][0]} & {names[other][0]}", self._plane.project(points[row])
                yield _Candidate(0.1 + (first[one] + second[other]) / 2, name, "junction", km)

    def _addresses(self, streets: _Matches, number: list[str]) -> Iterator[_Candidate]:
        if not number[0][0].isdigit() or len(number) > 2:
            return
        atlas = self._atlas
        for row in np.flatnonzero(self._is_address & np.isin(atlas.place_name, list(streets))):
            street, house = atlas.place_name[row], atlas.names[atlas.place_number[row]][0]
            if "".join(number) in ("".join(parts := words_in(house)), *parts):
                name = f"{atlas.names[street][0]} {house}"
                against = streets[street] + 0.1 * (len(parts) > len(number))
                yield _Candidate(against, name, "address", self._place_km[row])

    def _in_area(self, matches: _Matches, areas: _Matches) -> Iterator[_Candidate]:
        rows = np.flatnonzero(self._is_area & np.isin(self._atlas.place_name, list(areas)))
        fits = [areas[name] for name in self._atlas.place_name[rows].tolist()]
        for against, row in nsmallest(3, zip(fits, rows, strict=True)):
            centre = self._place_km[row]
            for each in self._named(matches, centre):
                away = np.hypot(*(each.km - centre))
                if away < _AREA_KM or self._atlas.place_kind[row] == 0:
                    yield each._replace(against=each.against + against + 0.2 + away / _AREA_KM)

    def _street_points(self, names: list[int]) -> tuple[Floats, Ints]:
        """Return the points of the streets with these names, and the line of each."""
        atlas = self._atlas
        lines = np.flatnonzero(np.isin(atlas.line_name, names) & atlas.is_street)
        return np.vstack([atlas.line(n) for n in lines]), np.repeat(lines, atlas.line_size[lines])

    def _described(self, found: _Candidate) -> Place:
        lon, lat = self._plane.unproject(found.km).round(6).tolist()
        away, nearest = self._area_tree.query(found.km)
        known = away < _AREA_KM and found.kind != "area"
        area = self._atlas.names[self._atlas.place_name[self._areas[nearest]]][0] if known else ""
        street = self._street_beside(found) if found.kind in ("street", "landmark") else ""
        within = ", ".join(filter(None, (street, area)))
        return Place(name=found.name, kind=found.kind, within=within, lat=lat, lon=lon)

    def _street_beside(self, found: _Candidate) -> str:
        atlas = self._atlas
        low, high = self._plane.unproject(found.km + np.array([[-1], [1]]) * _ONE_PLACE_KM)
        near = ((atlas.line_boxes[:, :2] <= high) & (atlas.line_boxes[:, 2:] >= low)).all(axis=1)
        gaps = [
            (np.hypot(*(self._plane.project(atlas.line(line)) - found.km).T).min(), name)
            for line in np.flatnonzero(near & atlas.is_street)
            if (name := atlas.names[atlas.line_name[line]][0]) not in ("", found.name)
        ]
        return min(gaps)[1] if gaps else ""


def _best(matches: _Matches, among: set[int]) -> list[int]:
    return nsmallest(_MOST_NAMES, matches.keys() & among, key=lambda name: (matches[name], name))
