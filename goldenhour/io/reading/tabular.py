"""From a table to clean records, saying which column was read as what."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

from goldenhour.io.reading.answering import apply_answers
from goldenhour.io.reading.body import body_of, tagged_fields
from goldenhour.io.reading.cells import Context
from goldenhour.io.reading.cleaning import clean_values, named_rows
from goldenhour.io.reading.counting import merge_repeated_rows, spread_counted_rows
from goldenhour.io.reading.doubts import doubts
from goldenhour.io.reading.facilities import describe_hospitals, described_columns
from goldenhour.io.reading.faults import printable, some_of
from goldenhour.io.reading.fleet import leave_out_unavailable
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.headers import HeaderReader
from goldenhour.io.reading.limits import HEADER_WITHIN, refuse_too_many
from goldenhour.io.reading.options import log
from goldenhour.io.reading.pairs import split_pairs, use_pair_column
from goldenhour.io.reading.patients import release_misfits
from goldenhour.io.reading.priorities import read_priorities
from goldenhour.io.reading.questions import Question
from goldenhour.io.reading.rows import Kind, Origin, Rows, in_document
from goldenhour.io.reading.table import Table, is_blank
from goldenhour.io.reading.unread import ask_about_unread
from goldenhour.io.reading.vocabulary import COUNT_OF_GROUP, FIELDS

_KINDS_OF_PEOPLE = ("sites", "casualties")
_TEXTS = ("id", "name", "base", "district")
_TWICE_ENCODED = re.compile(r"[Â-ÅÎ-ÑØÙà-í][\x80-\xbfŒœŠšŸŽžƒ\u02c6\u02dc\u2013-\u2122]")
_EXCEL_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_GARBLED = re.compile(rf"&#?\w+;|{_EXCEL_ESCAPE.pattern}|{_TWICE_ENCODED.pattern}")


def counts_people(table: Table, context: Context) -> bool:
    """Return whether a table of casualties has a column of counts for some colour."""
    of_sites, of_people = (HeaderReader(k, context.conventions.columns) for k in _KINDS_OF_PEOPLE)
    candidates = table.rows[:HEADER_WITHIN] if table.header is None else [table.header]
    # To a reader of sites alone, a record such as "P2, red" looks like a header.
    header = max(
        candidates,
        key=lambda row: max(of_sites.recognised(row), of_people.recognised(row)),
        default=(),
    )
    titles = {n: cell for n, cell in enumerate(header) if isinstance(cell, str)}
    named = of_sites.layout(titles, {}).columns.keys()
    # Beside a column of colours, one such as "dead" says yes or no.
    by_person = of_people.layout(titles, {}).columns
    if "count" in by_person:
        return False
    return "counts" in named or (bool(named & COUNT_OF_GROUP.keys()) and "triage" not in by_person)


def table_rows(kind: Kind, table: Table, context: Context) -> Rows:
    context = replace(context, semicolons=table.semicolons, table=kind)
    grid = _grid(kind, table, context)
    empty = [n for n in grid.titles if all(is_blank(row[n]) for row in grid.rows)]
    apply_answers(grid, context.conventions)
    origin = _origin(grid, empty, _understood(grid, context))
    columns = grid.layout.columns.items()
    rows = grid.as_rows(origin, [{name: row[n] for name, n in columns} for row in grid.rows])
    split_pairs(rows)
    width = len(grid.titles)
    for index, row in enumerate(grid.rows):
        if len(row) > width and not all(map(is_blank, row[width:])):
            cure = "put quotes around a cell that holds the separator"
            rows.blame(index, "", f"{len(row)} cells under {width} headers; {cure}")
    for record in rows.records if "count" in grid.layout.columns else ():
        del record["count"]
    _mend_texts(rows)
    if "mph" in origin.headers.get("speed_kmh", "").lower():
        grid.layout.units["speed_kmh"] = 1.609344
    clean_values(rows, replace(context, units=grid.layout.units))
    for record in rows.records if kind == "sites" else ():
        record.setdefault("counts", {})
    if "id" not in grid.layout.columns and rows.records:
        _make_ids(kind, rows)
    if kind == "hospitals":
        describe_hospitals(grid, rows)
    _tell(grid, origin)
    return rows


def listed_rows(kind: Kind, source: str, items: Sequence[Any], context: Context) -> Rows:
    """Return the records of a list in a JSON document, in which an unknown key is a fault."""
    conventions, origin = context.conventions, in_document(source, kind, len(items))
    reader = HeaderReader(kind, conventions.columns)
    items = reader.without_ignored(items) if conventions.columns else items
    answered = Rows(origin, [])
    if (conventions.values or conventions.only) and all(isinstance(i, Mapping) for i in items):
        keys = list(dict.fromkeys(chain.from_iterable(items)))
        titles = dict(enumerate(map(str, keys)))
        cells: list[Sequence[Any]] = [list(map(item.get, keys)) for item in items]
        numbers, layout = list(origin.numbers), reader.layout(titles, {})
        grid = Grid(kind, source, origin.pattern, reader, layout, titles, numbers, cells)
        apply_answers(grid, conventions)
        answered = grid.as_rows(replace(origin, numbers=grid.numbers), [])
        pairs = (zip(keys, row, strict=True) for row in grid.rows)
        items = [{key: cell for key, cell in each if cell is not None} for each in pairs]
    named = named_rows(answered.origin, items, FIELDS[kind])
    rows = replace(answered, records=named.records, complaints=named.complaints)
    clean_values(rows, replace(context, table=kind))
    return rows


def _grid(kind: Kind, table: Table, context: Context) -> Grid:
    reader = HeaderReader(kind, context.conventions.columns)
    header, numbers, body, tags = body_of(table, reader)
    titles = {n: "" if is_blank(cell) else str(cell).strip() for n, cell in enumerate(header)}
    filled = {n: title for n, title in titles.items() if any(not is_blank(row[n]) for row in body)}
    layout = reader.layout({n: title for n, title in filled.items() if title}, table.fixed)
    for name, column in tagged_fields(tags).items():
        if reader.field_named(name) and column in reader.not_ignored(layout.unclaimed(filled)):
            layout.columns.setdefault(name, column)
    use_pair_column(table.source, layout, filled, body)
    grid = Grid(kind, table.source, table.pattern, reader, layout, titles, numbers, body)
    grid.faults += table.faults
    if table.may_be_stale:
        message = (
            "it is or was open in an editor, which keeps the latest changes in a -wal file; "
            "close it there and send it again, or send both files in one zip"
        )
        grid.questions.append(Question("unsaved_edits", kind, table.source, "", message))
    return grid


def _understood(grid: Grid, context: Context) -> dict[str, int]:
    """Make each row one record, ask what is unclear, and return the columns that are read."""
    merge_repeated_rows(grid)
    release_misfits(grid)
    refuse_too_many(grid.source, grid.kind, len(grid.rows))
    if grid.kind == "ambulances":
        leave_out_unavailable(grid)
    read_priorities(grid)
    ask_about_unread(grid)
    grid.faults += doubts(grid)
    spread_counted_rows(grid, context)
    described = [*grid.selected, *(described_columns(grid) if grid.kind == "hospitals" else ())]
    claimed = grid.layout.columns.values()
    return {grid.titles[n]: n for n in described if n not in claimed} | grid.layout.columns


def _origin(grid: Grid, empty: list[int], read: dict[str, int]) -> Origin:
    titles = grid.titles
    unused = [n for n in titles if n not in read.values() and n not in empty]
    return Origin(
        grid.source,
        grid.pattern,
        grid.numbers,
        headers={name: titles[n] for name, n in sorted(read.items(), key=lambda item: item[1])},
        left_out=[titles[n] or f"(unnamed column {n + 1})" for n in unused],
        empty=[titles[n] for n in empty],
    )


def _mend_texts(rows: Rows) -> None:
    """Undo what exports do to names: HTML escapes, Excel's escapes and twice-encoded accents."""
    for name in filter(rows.origin.headers.__contains__, _TEXTS):
        cells = {cell for cell in rows.column(name) if isinstance(cell, str)}
        if garbled := list(filter(_GARBLED.search, cells)):
            mended = {cell: _mended(cell) for cell in garbled}
            for record in rows.records:
                if isinstance(record[name], str):
                    record[name] = mended.get(record[name], record[name])
            if changed := sorted(text for cell, text in mended.items() if text != cell.strip()):
                log.warning("%s: garbled text read as %s", rows.origin.source, some_of(changed))


def _mended(text: str) -> str:
    import ftfy.fixes

    text = _EXCEL_ESCAPE.sub(lambda code: max(chr(int(code[1], 16)), " "), text)
    text = ftfy.fixes.unescape_html(ftfy.fixes.unescape_html(text))
    # Ftfy finds too little evidence in a short name. That all of it decodes is evidence enough.
    if _TWICE_ENCODED.search(text):
        with suppress(UnicodeError):
            text = text.encode("sloppy-windows-1252").decode()
    return ftfy.fix_encoding(text).strip()


def _tell(grid: Grid, origin: Origin) -> None:
    read = [
        printable(title) if title == name else f"{printable(title)} as {name}"
        for name, title in origin.headers.items()
    ]
    told = f"{origin.source}: {grid.kind}: {len(origin.numbers):,}"
    told += f"; read {', '.join(read)}" if read else ""
    asked = {question.column for question in grid.questions}
    if left_out := [title for title in origin.left_out if title not in asked]:
        log.warning("%s; left out %s", told, some_of(left_out, 60))
    else:
        log.info("%s", told)


def _make_ids(kind: Kind, rows: Rows) -> None:
    ids = rows.column("name")
    if all(isinstance(name, str) for name in ids) and len(set(ids)) == len(ids):
        log.warning("%s: no column of ids, so the names serve as ids", rows.origin.source)
    else:
        ids = [f"{kind[0].upper()}{number}" for number in range(1, len(ids) + 1)]
        log.warning("%s: no column of ids, so they count from %s", rows.origin.source, ids[0])
    for record, name in zip(rows.records, ids, strict=True):
        record["id"] = name
