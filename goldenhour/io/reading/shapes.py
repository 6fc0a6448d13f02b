"""Map files as GeoJSON: KML and KMZ, and with the `gis` extra, Shapefile and GeoPackage."""

import io
import json
import re
import tempfile
import zipfile
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from goldenhour.errors import InputError
from goldenhour.io.reading.limits import refuse_too_large

SHAPE_ENDINGS = (".kml", ".kmz", ".shp", ".zip", ".gpkg")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# ArcGIS writes a placemark's fields only as an HTML table in its description.
_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr>", re.I)


def shapes_in(source: str, data: bytes, *, on_disk: bool, most_bytes: int | None) -> dict[str, Any]:
    """Return a map file as a FeatureCollection. Only a file on disk has others beside it."""
    ending = Path(source).suffix.lower()
    try:
        if ending in (".kmz", ".zip"):
            files = _unpacked(source, data, most_bytes)
        elif ending == ".shp" and on_disk:
            beside = (Path(source).with_suffix(part) for part in _SHAPEFILE_PARTS)
            files = {path.suffix: path.read_bytes() for path in beside if path.exists()}
        else:
            files = {ending: data}
        features = _placemarks(files[".kml"]) if ".kml" in files else _layer(source, files)
    except InputError:
        raise
    except Exception:  # Each library has its own errors for a damaged file.
        whole = "a Shapefile needs its .shx and .dbf files, beside it or in one zip"
        raise InputError(f"{source}: not a map file, or a damaged one ({whole})") from None
    return {"type": "FeatureCollection", "features": features}


def point_inside(rings: Sequence[Sequence[Sequence[float]]]) -> tuple[float, float]:
    """Return the middle of the widest stretch of a polygon along its middle parallel.

    The centroid of a building with a courtyard, or shaped like an L, may lie outside it.
    """
    norths = [point[1] for point in rings[0]]
    north = (min(norths) + max(norths)) / 2
    crossings = sorted(
        a[0] + (b[0] - a[0]) * (north - a[1]) / (b[1] - a[1])
        for ring in rings
        for a, b in pairwise([*ring, ring[0]])
        if (a[1] > north) != (b[1] > north)
    )
    stretches = zip(crossings[::2], crossings[1::2], strict=True)
    west, east = max(stretches, key=lambda ends: ends[1] - ends[0], default=[rings[0][0][0]] * 2)
    return (west + east) / 2, north


def _unpacked(source: str, data: bytes, most_bytes: int | None) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        wanted = (".kml", ".gpkg", *_SHAPEFILE_PARTS)
        members = [m for m in archive.infolist() if "__MACOSX" not in m.filename]
        members = [m for m in members if Path(m.filename).suffix.lower() in wanted]
        refuse_too_large(source, sum(m.file_size for m in members), "unpacks to", most_bytes)
        files = {Path(member.filename).suffix.lower(): archive.read(member) for member in members}
    if len(files) < len(members):
        raise InputError(f"{source}: it holds several maps; keep one")
    return files


def _placemarks(kml: bytes) -> list[dict[str, Any]]:
    features = []
    for mark in ElementTree.fromstring(kml).iterfind(".//{*}Placemark"):
        fields: dict[Any, Any] = {
            each.get("name"): each.findtext("{*}value") for each in mark.iterfind(".//{*}Data")
        }
        fields |= {each.get("name"): each.text for each in mark.iterfind(".//{*}SimpleData")}
        if not fields and (description := mark.findtext("{*}description")):
            fields = dict(_TABLE_ROW.findall(description)) or {"description": description}
        points = _coordinates(mark, ".//{*}Point/{*}coordinates")
        polygons = [_coordinates(p, ".//{*}coordinates") for p in mark.iterfind(".//{*}Polygon")]
        geometry: dict[str, Any] = {"type": "MultiPolygon", "coordinates": polygons}
        if points:
            geometry = {"type": "Point", "coordinates": points[0][0]}
        named = {"name": name} if (name := mark.findtext("{*}name")) else {}
        features.append({"properties": named | fields, "geometry": geometry})
    return features


def _coordinates(element: ElementTree.Element, path: str) -> list[list[list[float]]]:
    lines = ((each.text or "").replace(", ", ",").split() for each in element.iterfind(path))
    return [[[float(number) for number in point.split(",")] for point in line] for line in lines]


def _layer(source: str, files: dict[str, bytes]) -> list[dict[str, Any]]:
    try:
        import pyogrio.raw
        import pyproj
        import shapely
    except ImportError:
        raise InputError(f"{source}: to read it, install the extra `gis`") from None
    # GDAL picks its driver by content, and some drivers open the files or URLs that a file names.
    ending, mark = (".gpkg", b"SQLite format 3") if ".gpkg" in files else (".shp", b"\0\0\x27\x0a")
    if not files[ending].startswith(mark):
        raise ValueError(ending)
    with tempfile.TemporaryDirectory() as folder:
        for part, content in files.items():
            Path(folder, f"map{part}").write_bytes(content)
        path = Path(folder, f"map{ending}")
        if len(pyogrio.list_layers(path)) > 1:
            raise InputError(f"{source}: it has several layers; export the one that is meant")
        about, _, shapes, columns = pyogrio.raw.read(path)
    shapes = shapely.from_wkb(shapes)
    if about["crs"]:
        project = pyproj.Transformer.from_crs(about["crs"], 4326, always_xy=True).transform
        shapes = shapely.transform(shapes, project, interleaved=False)
    fields = {name: column.tolist() for name, column in zip(about["fields"], columns, strict=True)}
    return [
        {
            "properties": {name: cells[row] for name, cells in fields.items()},
            "geometry": json.loads(text or "null"),
        }
        for row, text in enumerate(shapely.to_geojson(shapes))
    ]
