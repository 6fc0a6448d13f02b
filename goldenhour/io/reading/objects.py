"""Tables from structured data: GeoJSON, lists of dicts and data frames."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from io import IOBase
from itertools import chain
from typing import Any

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import quoted
from goldenhour.io.reading.limits import MOST_CELLS
from goldenhour.io.reading.shapes import point_inside
from goldenhour.io.reading.table import Spoilt, Table
from goldenhour.model.record import Record

_GEOMETRY = {"lon": "geometry[0]", "lat": "geometry[1]"}
# EPSG numbers most systems in degrees from Greenwich from 4000 to 4799.
_IN_DEGREES = re.compile(r"CRS:?8[34]|(?<!\d)(4[0-7]\d\d|4979|5252|6318|6668|6706|7844)(?!\d)")
_EPSG = re.compile(r"EPSG.*?(\d{4,6})\b")


def is_geojson(data: object) -> bool:
    return isinstance(data, Mapping) and data.get("type") in ("FeatureCollection", "Feature")


def object_table(source: str, data: Any) -> Table:
    if hasattr(data, "__geo_interface__"):
        data = (data.to_crs(4326) if getattr(data, "crs", None) else data).__geo_interface__
    if is_geojson(data):
        return _features(source, data)
    if hasattr(data, "notna") and hasattr(data, "columns"):
        frame = data.reset_index() if _has_named_index(data) else data
        rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        return Table(source, rows, list(frame.columns), first_number=0)
    for method in ("to_dicts", "to_pylist"):
        if hasattr(data, method):
            return _dicts(source, getattr(data, method)(), "row {}", 0)
    if isinstance(data, Mapping) and _are_columns(data.values()):
        return Table(source, list(zip(*data.values(), strict=True)), list(data), first_number=0)
    if isinstance(data, Iterable) and not isinstance(data, Mapping | str | bytes | IOBase):
        return _dicts(source, list(data), "item {}", 0)
    raise InputError(
        f"{source}: not a table; give a path, a list of dicts, GeoJSON or a data frame"
    )


def _has_named_index(frame: Any) -> bool:
    return all(name is not None and name not in frame.columns for name in frame.index.names)


def _are_columns(values: Iterable[Any]) -> bool:
    lengths = {len(each) if isinstance(each, list | tuple) else None for each in values}
    return len(lengths) == 1 and None not in lengths


def _dicts(source: str, items: list[Any], pattern: str, first_number: int) -> Table:
    items = [item.to_dict() if isinstance(item, Record) else item for item in items]
    for number, item in enumerate(items, first_number):
        if not isinstance(item, Mapping):
            place = f"{source}, {pattern.format(number)}"
            raise InputError(f"{place}: {quoted(item)} is not an object with named fields")
    header = list(dict.fromkeys(chain.from_iterable(items)))
    if len(header) * len(items) > MOST_CELLS:
        raise InputError(f"{source}: more than {MOST_CELLS:,} cells; remove the unneeded fields")
    # NaN, which alone differs from itself, is how a data frame says that a cell is empty.
    rows = [
        [
            None if isinstance(cell, float) and cell != cell else cell
            for cell in map(item.get, header)
        ]
        for item in items
    ]
    return Table(source, rows, header, pattern, first_number)


def _features(source: str, data: Mapping[str, Any]) -> Table:
    features = [data] if data["type"] == "Feature" else data.get("features")
    if not isinstance(features, list | tuple):
        raise InputError(f"{source}: it has no list of features; export it again as GeoJSON")
    records = [_flattened(feature) for feature in features]
    if project := projection(source, data):
        _to_degrees(project, records)
    table = _dicts(source, records, "feature {}", 1)
    if _GEOMETRY["lon"] in (table.header or ()):
        table.fixed = _GEOMETRY
    return table


def projection(source: str, document: Mapping[str, Any]) -> Callable[..., Any] | None:
    """Return what turns a GeoJSON document's east and north into degrees, if they are not."""
    if not document.get("crs") or _IN_DEGREES.search(str(document["crs"])):
        return None
    cure = "export it as WGS 84 (EPSG:4326)"
    try:
        import pyproj
    except ImportError:
        raise InputError(f"{source}: for its crs, install the extra `gis`, or {cure}") from None
    # Only the number is passed on, since PROJ opens the files that a definition names.
    code = _EPSG.search(str(document["crs"]))
    try:
        project = pyproj.Transformer.from_crs(int(code[1]) if code else 0, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"{source}: its crs is not known; {cure}") from None
    return project.transform


def _to_degrees(project: Callable[..., Any], records: list[Any]) -> None:
    for record in records:
        # A record with no usable point is blamed later, with its number.
        with suppress(KeyError, TypeError, OverflowError, ValueError):
            east, north = (float(record[key]) for key in _GEOMETRY.values())
            record.update(zip(_GEOMETRY.values(), project(east, north), strict=True))


def _flattened(feature: Any) -> Any:
    if not isinstance(feature, Mapping):
        return feature
    properties, geometry = feature.get("properties"), feature.get("geometry")
    record = dict(properties) if isinstance(properties, Mapping) else {}
    if "id" in feature:
        record["feature id"] = feature["id"]
    if geometry:
        record.update(zip(_GEOMETRY.values(), _point(geometry), strict=False))
    return record


def _point(geometry: Any) -> Iterable[Any]:
    match geometry:
        case {"type": "Point", "coordinates": [east, north, *_]}:
            return east, north
        case {"type": "MultiPoint", "coordinates": [[east, north, *_]]}:
            return east, north
        case {"type": "GeometryCollection", "geometries": [first, *_]}:
            return _point(first)
        case {"type": "LineString", "coordinates": [first, *_, last] as ring} if first == last:
            return _point({"type": "MultiPolygon", "coordinates": [[ring]]})
        case {"type": "Polygon", "coordinates": rings}:
            return _point({"type": "MultiPolygon", "coordinates": [rings]})
        case {"type": "MultiPolygon", "coordinates": parts}:
            with suppress(TypeError, ValueError, LookupError, OverflowError):
                return point_inside(max(parts, key=lambda rings: len(rings[0])))
    return [Spoilt("the geometry is not one point or an outline; export points")] * 2
