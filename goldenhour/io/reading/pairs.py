"""Columns that hold a whole position: "41.01, 28.95" as maps give it, or a GIS's POINT (...)."""

import re
from collections.abc import Mapping, Sequence
from math import dist
from statistics import median
from typing import Any

import numpy as np

from goldenhour.io.reading.faults import Fault, quoted
from goldenhour.io.reading.headers import Layout, axis_named
from goldenhour.io.reading.options import log
from goldenhour.io.reading.rows import UNREADABLE, Lists, Rows
from goldenhour.io.reading.table import is_blank

_NUMBER = r"([+-]?\d+(?:\.\d+)?)"
# A phone or a GIS may add the height and the accuracy.
_AND_MORE = r"(?:[, ] ?[+-]?\d+(?:\.\d+)?){0,2}"
_FINE = r"([+-]?\d+\.\d+)"
_PAIRS = (
    re.compile(rf"[(\[]?\s*{_FINE}\s*[,; ]\s*{_FINE}{_AND_MORE}\s*[)\]]?"),
    re.compile(rf"\[\s*{_NUMBER},\s*{_NUMBER}{_AND_MORE}\s*\]"),
)
_POINT = re.compile(rf"(?:SRID=4326;)?POINT ?Z? ?\({_NUMBER} {_NUMBER}{_AND_MORE}\)", re.IGNORECASE)
_TITLE = re.compile("coord|lat|gps|location|position|geo|point|wkt", re.IGNORECASE)
_LON_FIRST = re.compile("(lon|lng).*lat", re.IGNORECASE)
_ORDER_TOLD = re.compile("(lon|lng).*lat|lat.*(lon|lng)", re.IGNORECASE)
_SAME_DEGREES = 1e-4
_FINE_DEGREES = re.compile(r"\s*([+-]?\d{1,3}[.,]\d{2,})\s*")


def use_pair_column(
    source: str, layout: Layout, titles: Mapping[int, str], body: Sequence[Sequence[Any]]
) -> None:
    """Let such a column stand for lat and lon, or prove that x and y are degrees."""
    columns = layout.columns
    if "lat" in columns or "lon" in columns:
        return
    if _use_gis_columns(layout, titles, body):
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


def _use_gis_columns(
    layout: Layout, titles: Mapping[int, str], body: Sequence[Sequence[Any]]
) -> bool:
    """Read headers such as POINT_X and Y_COORD as degrees, if that is what they hold."""
    axes = {axis_named(title): number for number, title in titles.items()}
    if "x" not in axes or "y" not in axes:
        return False
    cells = [str(row[axes[axis]]) for row in body for axis in "xy" if not is_blank(row[axes[axis]])]
    fine = [abs(float(m[1].replace(",", "."))) for m in map(_FINE_DEGREES.fullmatch, cells) if m]
    # Columns that were read as kilometres stay so, unless they cluster as a city's degrees do.
    clustered = "x" not in layout.columns or all(np.ptp(fine[n::2] or [9]) < 1.5 for n in (0, 1))
    if len(fine) < 0.8 * len(cells) or not 5 < max(fine, default=0) <= 180 or not clustered:
        return False
    for axis, name in (("x", "lon"), ("y", "lat")):
        layout.columns.pop(axis, None)
        layout.columns[name] = axes[axis]
    return True


def settle_order(lists: Lists) -> None:
    """Programs write [a, b] in either order. Let the other tables show which is the latitude."""
    sure = [_middle(rows) for rows in lists.values() if not rows.bracketed and _middle(rows)]
    for rows in lists.values():
        if not rows.bracketed or not (middle := _middle(rows)):
            continue
        if max(map(abs, middle)) > 90:
            swap = abs(middle[0]) > 90
        elif sure:
            swap = dist(middle[::-1], sure[0]) < dist(middle, sure[0])
        else:
            cure = "name the column lat, lon or lon, lat to say which comes first"
            rows.general.append(Fault(rows.place(0, "lat"), f"either may be the latitude; {cure}"))
            continue
        for record in rows.records if swap else ():
            if "lat" in record and "lon" in record:
                record["lat"], record["lon"] = record["lon"], record["lat"]


def _middle(rows: Rows) -> tuple[float, ...]:
    axes = ([c for c in rows.column(name) if isinstance(c, int | float)] for name in ("lat", "lon"))
    return tuple(middle) if len(middle := [median(axis) for axis in axes if axis]) == 2 else ()


def split_pairs(rows: Rows) -> None:
    """Where lat and lon come from one column, give each its half."""
    title = rows.origin.headers.get("lat")
    if title is None or title != rows.origin.headers.get("lon"):
        return
    for index, record in enumerate(rows.records):
        cell = record["lat"]
        if is_blank(cell):
            continue
        rows.bracketed |= str(cell).lstrip().startswith("[") and not _ORDER_TOLD.search(title)
        if (pair := _lat_and_lon(cell, title)) is None:
            rows.blame(index, "lat", f"{quoted(cell)} is not a position; write it as 41.01, 28.95")
        record["lat"], record["lon"] = pair or (UNREADABLE, UNREADABLE)


def _lat_and_lon(cell: Any, title: str) -> tuple[float, float] | None:
    text = str(cell).strip()
    point = _POINT.fullmatch(text)
    if not (found := point or _PAIRS[0].fullmatch(text) or _PAIRS[1].fullmatch(text)):
        return None
    first, second = float(found[1]), float(found[2])
    return (second, first) if point or _LON_FIRST.search(title) else (first, second)


def _repeats(pair: tuple[float, float] | None, cells: tuple[Any, Any]) -> bool:
    try:
        lat, lon = (float(str(cell).replace(",", ".")) for cell in cells)
    except ValueError:
        return False
    return pair is not None and abs(pair[0] - lat) + abs(pair[1] - lon) < _SAME_DEGREES
