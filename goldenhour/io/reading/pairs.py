"""Columns that hold a whole position: "41.01, 28.95" as maps give it, or a GIS's POINT (...)."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from goldenhour.io.reading.faults import quoted
from goldenhour.io.reading.headers import Layout
from goldenhour.io.reading.options import log
from goldenhour.io.reading.rows import UNREADABLE, Rows
from goldenhour.io.reading.table import is_blank

_NUMBER = r"([+-]?\d+\.\d+)"
_PAIR = re.compile(rf"\(?\s*{_NUMBER}\s*[,; ]\s*{_NUMBER}\s*\)?")
_POINT = re.compile(rf"POINT ?\({_NUMBER} {_NUMBER}\)", re.IGNORECASE)
_TITLE = re.compile("coord|lat|gps|location|position|geom|wkt", re.IGNORECASE)
_LON_FIRST = re.compile("(lon|lng).*lat", re.IGNORECASE)
_SAME_DEGREES = 1e-4


def use_pair_column(
    source: str, layout: Layout, titles: Mapping[int, str], body: Sequence[Sequence[Any]]
) -> None:
    """Let such a column stand for lat and lon, or prove that x and y are degrees."""
    columns = layout.columns
    if "lat" in columns or "lon" in columns:
        return
    for number, title in titles.items():
        if number in columns.values() or not _TITLE.search(title):
            continue
        pairs = [_lat_and_lon(row[number], title) for row in body]
        if "x" not in columns and "y" not in columns and any(pairs):
            columns["lat"] = columns["lon"] = number
            return
        if "x" in columns and "y" in columns:
            given = ((row[columns["y"]], row[columns["x"]]) for row in body)
            if all(map(_repeats, pairs, given)):
                columns["lon"], columns["lat"] = columns.pop("x"), columns.pop("y")
                log.warning("%s: x and y are degrees, as %s confirms", source, quoted(title))
                return


def split_pairs(rows: Rows) -> None:
    """Where lat and lon come from one column, give each its half."""
    title = rows.origin.headers.get("lat")
    if title is None or title != rows.origin.headers.get("lon"):
        return
    for index, record in enumerate(rows.records):
        cell = record["lat"]
        if is_blank(cell):
            continue
        if (pair := _lat_and_lon(cell, title)) is None:
            rows.blame(index, "lat", f"{quoted(cell)} is not a position; write it as 41.01, 28.95")
        record["lat"], record["lon"] = pair or (UNREADABLE, UNREADABLE)


def _lat_and_lon(cell: Any, title: str) -> tuple[float, float] | None:
    text = str(cell).strip()
    point = _POINT.fullmatch(text)
    if not (found := point or _PAIR.fullmatch(text)):
        return None
    first, second = float(found[1]), float(found[2])
    return (second, first) if point or _LON_FIRST.search(title) else (first, second)


def _repeats(pair: tuple[float, float] | None, cells: tuple[Any, Any]) -> bool:
    try:
        lat, lon = (float(str(cell).replace(",", ".")) for cell in cells)
    except ValueError:
        return False
    return pair is not None and abs(pair[0] - lat) + abs(pair[1] - lon) < _SAME_DEGREES
