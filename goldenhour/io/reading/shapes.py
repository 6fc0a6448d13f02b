"""Map files as GeoJSON: KML and KMZ, and with the `gis` extra, Shapefile and GeoPackage."""

import io
import re
import zipfile
from collections.abc import Sequence
from itertools import chain, pairwise
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from goldenhour.errors import InputError
from goldenhour.io.reading.layers import SQLITE_MARK, layer_features
from goldenhour.io.reading.limits import refuse_too_large
from goldenhour.io.reading.options import Conventions
from goldenhour.io.reading.text import read_bytes

SHAPE_ENDINGS = (".kml", ".kmz", ".shp", ".zip", ".gpkg")
_COMPANIONS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal", ".gpkg-journal")}
# ArcGIS writes a placemark's fields only as an HTML table in its description.
_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr>", re.I)


def shapes_in(
    source: str, data: bytes, kind: str, conventions: Conventions, *, on_disk: bool
) -> dict[str, Any]:
    """Return a map file as a FeatureCollection. Only a file on disk has others beside it."""
    ending = Path(source).suffix.lower()
    try:
        files = {ending: data}
        if ending in (".kmz", ".zip"):
            files = _unpacked(source, data, conventions.most_bytes)
        elif on_disk:
            files = _companions(Path(source).resolve(), _COMPANIONS.get(ending, ())) | files
        if ".kml" in files:
            features = _placemarks(files[".kml"])
        else:
            features = layer_features(source, files, kind, conventions.encoding)
    except InputError:
        raise
    except Exception:  # Each library has its own errors for a damaged file.
        whole = "a Shapefile needs its .shx and .dbf files, beside it or in one zip"
        raise InputError(f"{source}: not a map file, or a damaged one ({whole})") from None
    return {"type": "FeatureCollection", "features": features}


def is_being_edited(data: bytes) -> bool:
    """Return whether a GeoPackage is in the mode in which SQLite writes to a -wal file first."""
    return data.startswith(SQLITE_MARK) and data[18:20] == b"\2\2"


def _companions(path: Path, endings: Sequence[str]) -> dict[str, bytes]:
    """Older programs write names in capitals, and not always all of them."""
    names = {f"{path.stem}{ending}".lower(): ending for ending in endings}
    beside = [each for each in path.parent.iterdir() if each.name.lower() in names] if names else []
    beside.sort(key=lambda each: each.stem == path.stem)
    return {names[each.name.lower()]: read_bytes(each) for each in beside}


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
        wanted = (".kml", *_COMPANIONS, *chain.from_iterable(_COMPANIONS.values()))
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
