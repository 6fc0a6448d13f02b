"""The features of a Shapefile or a GeoPackage, which need the extra `gis`."""

import json
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import some_of
from goldenhour.io.reading.text import decode
from goldenhour.io.reading.vocabulary import TABLES, key_of

SQLITE_MARK = b"SQLite format 3"
_SHAPEFILE_MARK = b"\0\0\x27\x0a"
_CODE_PAGE_AT = 29
# Programs write these two in a .dbf file's header whichever code page they use.
_NO_CODE_PAGE = (0, 0x57)
_BYTEWISE = "ISO-8859-1"
_ROW_NUMBERS = ("", "fid", "ogcfid", "objectid")
_BETWEEN_TEXTS = "\x1f\n"


def layer_features(
    source: str, files: Mapping[str, bytes], kind: str, encoding: str | None
) -> list[dict[str, Any]]:
    """Return GeoJSON features in degrees. `files` has each part of the map by its ending."""
    try:
        import pyogrio.raw
        import pyproj
        import shapely
    except ImportError:
        raise InputError(f"{source}: to read it, install the extra `gis`") from None
    # GDAL picks its driver by content, and some drivers open the files or URLs that a file names.
    ending, mark = (".gpkg", SQLITE_MARK) if ".gpkg" in files else (".shp", _SHAPEFILE_MARK)
    if not files[ending].startswith(mark):
        raise ValueError(ending)
    undeclared = ending == ".shp" and not files.get(".cpg", b"").strip() and ".dbf" in files
    undeclared = undeclared and bool(encoding or files[".dbf"][_CODE_PAGE_AT] in _NO_CODE_PAGE)
    with tempfile.TemporaryDirectory() as folder:
        for part, content in files.items():
            Path(folder, f"map{part}").write_bytes(content)
        path = Path(folder, f"map{ending}")
        layer = _layer_for(kind, source, dict(pyogrio.list_layers(path)))
        options = {"layer": layer, "encoding": _BYTEWISE if undeclared else None}
        key = pyogrio.read_info(path, **options)["fid_column"]
        # As text, a time keeps its zone.
        about, keys, shapes, columns = pyogrio.raw.read(
            path, **options, return_fids=True, datetime_as_string=True
        )
    shapes = shapely.from_wkb(shapes) if shapes is not None else [None] * len(keys)
    if about["crs"]:
        project = pyproj.Transformer.from_crs(about["crs"], 4326, always_xy=True).transform
        shapes = shapely.transform(shapes, project, interleaved=False)
    fields = {name: column.tolist() for name, column in zip(about["fields"], columns, strict=True)}
    if undeclared:
        fields = _decoded(source, fields, encoding)
    if key_of(key) not in _ROW_NUMBERS:
        fields = {key: keys.tolist()} | fields
    return [
        {
            "properties": {name: cells[row] for name, cells in fields.items()},
            "geometry": json.loads(text or "null"),
        }
        for row, text in enumerate(shapely.to_geojson(shapes))
    ]


def _layer_for(kind: str, source: str, geometries: Mapping[str, str | None]) -> str:
    """An editor keeps its styles and projects in the same file, as tables with no geometry."""
    named = [name for name in geometries if TABLES.get(key_of(name), key_of(name)) == kind]
    layers = named or [name for name, geometry in geometries.items() if geometry] or [*geometries]
    if len(layers) > 1:
        cure = f"name one {kind}, or export the one that is meant"
        raise InputError(f"{source}: it has several layers ({some_of(layers)}); {cure}")
    return layers[0]


def _decoded(
    source: str, fields: Mapping[str, list[Any]], encoding: str | None
) -> dict[str, list[Any]]:
    """Read text that was taken byte by byte as any other file's text would be read."""
    cells = (cell for name, column in fields.items() for cell in (name, *column))
    texts = list(dict.fromkeys(c for c in cells if isinstance(c, str) and not c.isascii()))
    whole = decode(source, _BETWEEN_TEXTS.join(texts).encode(_BYTEWISE), encoding)
    meant = dict(zip(texts, whole.split(_BETWEEN_TEXTS), strict=False))
    return {
        meant.get(name, name): [meant.get(c, c) if isinstance(c, str) else c for c in column]
        for name, column in fields.items()
    }
