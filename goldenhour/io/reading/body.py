"""Finds a table's header, and tells its rows of data from titles, totals and remarks."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple, TypeAlias

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import quoted
from goldenhour.io.reading.headers import HeaderReader, is_unit
from goldenhour.io.reading.limits import HEADER_WITHIN
from goldenhour.io.reading.options import log
from goldenhour.io.reading.table import Table, is_blank
from goldenhour.io.reading.vocabulary import key_of

Row: TypeAlias = Sequence[Any]

_DASHES = "-–—=: "
_REMARK = re.compile(r"#\s|```|(source|notes?|exported|generated|printed|page)\b.{2}", re.I)
_NUMBER = re.compile(r"\s*[+-]?\d[\d.,]*\s*")
_FRACTION = re.compile(r"\d[.,]\d")
_HASHTAG = re.compile(r"#[A-Za-z]\w*(\s*\+[A-Za-z]\w*)*")
_FIELD_OF_TAG = {
    "lat": {"#geo", "+lat"},
    "lon": {"#geo", "+lon"},
    "name": {"#loc", "+name"},
    "beds": {"#capacity", "+beds"},
}
_TOTAL = re.compile(r"(grand |sub)?totals?:?\s*$", re.I)
_MAY_BE_NO_DATA = re.compile(rf"$|[{_DASHES}\s]|{_REMARK.pattern}|{_TOTAL.pattern}", re.I)


class Body(NamedTuple):
    header: Row
    numbers: list[int]
    rows: list[Row]
    """None is narrower than the header."""
    tags: Row = ()
    """The hashtags of the Humanitarian Exchange Language (HXL), if it has a row of them."""


def body_of(table: Table, reader: HeaderReader) -> Body:
    tagged = next((n for n, row in enumerate(table.rows[:HEADER_WITHIN]) if _is_tags(row)), None)
    tags = () if tagged is None else table.rows[tagged]
    if table.header is not None:
        kept = [n for n, row in enumerate(table.rows) if _has_content(row) and n != tagged]
        header = table.header
    elif tagged is not None:
        above = table.rows[tagged - 1] if tagged else ()
        titles = zip_longest(above if len(_filled(above)) > 1 else (), tags)
        header = [tag if is_blank(title) else title for title, tag in titles]
        kept = list(_data_below(table, reader, max(0, tagged - 1), tagged + 1))
    elif table.rows:
        header, kept = _header_and_data(table, reader)
    else:
        header, kept = [], []
    rows = {index: table.rows[index] for index in kept}
    for column, spanned in table.merged:
        for index in filter(rows.__contains__, spanned if spanned.start in rows else ()):
            row = rows[index]
            rows[index] = [*row[:column], rows[spanned.start][column], *row[column + 1 :]]
    width = len(header)
    padded = (r if len(r) >= width else [*r, *[None] * (width - len(r))] for r in rows.values())
    return Body(header, [table.first_number + index for index in kept], list(padded), tags)


def tagged_fields(tags: Row) -> dict[str, int]:
    """Return the first column that the hashtags give for each field."""
    columns: dict[str, int] = {}
    for number, tag in enumerate(tags):
        parts = set(re.findall(r"[#+]\w+", str(tag).lower()))
        for name, wanted in _FIELD_OF_TAG.items():
            if wanted <= parts and not parts & {"+occupied", "+used", "+icu"}:
                columns.setdefault(name, number)
    return columns


def _is_tags(row: Row) -> bool:
    cells = _filled(row)
    return len(cells) > 1 and all(_HASHTAG.fullmatch(str(cell).strip()) for cell in cells)


def _header_and_data(table: Table, reader: HeaderReader) -> tuple[Row, list[int]]:
    """Return the header with its units, and the indices of the rows of data."""
    rows = table.rows
    merits = [(reader.recognised(row), len(_filled(row))) for row in rows[:HEADER_WITHIN]]
    at = merits.index(max(merits))
    header, first = rows[at], at + 1
    if first < len(rows) and _holds_units(rows[first]):
        units = zip_longest(header, rows[first][: len(header)])
        header, first = [_with_unit(title, unit) for title, unit in units], first + 1
    if _is_record(header, reader) or (not merits[at][0] and len(_numeric_columns(rows[0])) > 1):
        raise InputError(
            f"{table.source}, row {table.first_number}: the header row is missing; "
            "add a first row that names the columns, such as name, lat, lon"
        )
    kept = list(_data_below(table, reader, at, first))
    if kept:
        _check_rows_above(table, reader, at, rows[kept[0]])
    elif _filled(header) and not reader.recognised(header):
        raise InputError(
            f"{table.source}: not a table with known headers, such as id, lat and lon; "
            "save it as CSV or xlsx, with the headers above the records"
        )
    return header, kept


def _is_record(row: Row, reader: HeaderReader) -> bool:
    """A record may hold a word that is a header too, such as "red", but no header is a position."""
    numbers = [cell for cell in map(str, row) if not any(map(str.isalpha, cell))]
    return len(_FRACTION.findall(" ".join(numbers))) > 1 and reader.recognised(row) < 3


def _data_below(table: Table, reader: HeaderReader, header_at: int, first: int) -> Iterator[int]:
    header = table.rows[header_at]
    titles, after_gap = {str(title).lower() for title in header}, False
    for index, row in enumerate(table.rows[first:], first):
        # The first cell clears nearly every row, which matters in a table of a city.
        cell = row[0] if row else None
        plain = not _MAY_BE_NO_DATA.match(cell) if isinstance(cell, str) else cell is not None
        if not plain and (not _has_content(row) or _is_remark(table, index)):
            after_gap = True
            continue
        suspect = after_gap or (isinstance(cell, str) and cell.lower() in titles)
        if not (suspect and (row == header or _is_header(row, header, reader))):
            yield index
        elif _keys(row) != _keys(header):
            raise _two_tables(table, header_at, index)
        after_gap = False


def _check_rows_above(table: Table, reader: HeaderReader, header_at: int, record: Row) -> None:
    """Titles are narrow. A wide row may be a record, which would be lost."""
    header = table.rows[header_at]
    least = max(2, len(_filled(header)) / 2)
    wide = [n for n, row in enumerate(table.rows[:header_at]) if len(_filled(row)) >= least]
    if len(wide) > 1 and _is_header(table.rows[wide[0]], header, reader):
        raise _two_tables(table, wide[0], header_at)
    for index in wide:
        row, place = table.rows[index], f"{table.source}, row {table.first_number + index}"
        if len(_numeric_columns(row) & _numeric_columns(record)) > 1:
            raise InputError(
                f"{place}: it looks like a record, but the headers come after it, in row "
                f"{table.first_number + header_at}; move them to the top, or delete it"
            )
        log.warning("%s: left out as a title: %s", place, quoted(_filled(row)[0]))


def _two_tables(table: Table, one: int, other: int) -> InputError:
    return InputError(
        f"{table.source}, row {table.first_number + other}: these headers differ from those in row "
        f"{table.first_number + one}; keep one table, with one row of headers"
    )


def _is_header(row: Row, header: Row, reader: HeaderReader) -> bool:
    if _numeric_columns(row):
        return False
    return reader.recognised(row) >= max(2, reader.recognised(header) / 2)


def _keys(header: Row) -> dict[int, str]:
    return {n: key_of(str(title)) for n, title in enumerate(header) if not is_blank(title)}


def _filled(row: Row) -> list[Any]:
    return [cell for cell in row if not is_blank(cell)]


def _numeric_columns(row: Row) -> set[int]:
    return {n for n, cell in enumerate(row) if _NUMBER.fullmatch(str(cell))}


def _holds_units(row: Row) -> bool:
    cells = [cell for cell in row if not _is_dashes(cell)]
    return bool(cells) and all(isinstance(cell, str) and is_unit(cell) for cell in cells)


def _with_unit(title: Any, unit: Any) -> Any:
    return title if _is_dashes(unit) else f"{title} ({unit.strip('()[] ')})"


def _is_dashes(cell: Any) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and not cell.strip(_DASHES))


def _has_content(row: Row) -> bool:
    return not all(map(_is_dashes, row))


def _is_remark(table: Table, index: int) -> bool:
    opening, *others = _filled(table.rows[index])
    if not isinstance(opening, str):
        return False
    if _TOTAL.match(opening.strip()) or (_REMARK.match(opening) and not others):
        number = table.first_number + index
        log.warning("%s, row %d: left out as a remark: %s", table.source, number, quoted(opening))
        return True
    return False
