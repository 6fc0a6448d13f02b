"""From a table to clean records, saying which column was read as what."""

import re
from contextlib import suppress
from dataclasses import replace

from goldenhour.io.reading.body import body_of
from goldenhour.io.reading.cells import Context
from goldenhour.io.reading.cleaning import clean_values
from goldenhour.io.reading.doubts import doubts
from goldenhour.io.reading.facilities import describe_hospitals, topic_of
from goldenhour.io.reading.faults import Fault, printable, quoted, some_of
from goldenhour.io.reading.headers import HeaderReader
from goldenhour.io.reading.limits import HEADER_WITHIN, refuse_too_many
from goldenhour.io.reading.options import log
from goldenhour.io.reading.pairs import split_pairs, use_pair_column
from goldenhour.io.reading.rows import Kind, Origin, Rows, within
from goldenhour.io.reading.table import Table, is_blank
from goldenhour.io.reading.vocabulary import COUNT_OF_GROUP

_TEXTS = ("id", "name", "base", "district")
_TWICE_ENCODED = re.compile(r"[Â-ÅÎ-ÑØÙà-í][\x80-\xbfŒœŠšŸŽžƒ\u02c6\u02dc\u2013-\u2122]")
_EXCEL_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_GARBLED = re.compile(rf"&#?\w+;|{_EXCEL_ESCAPE.pattern}|{_TWICE_ENCODED.pattern}")
_PRIORITIES = {"1": "red", "2": "yellow", "3": "green", "4": "expectant"}


def counts_people(table: Table, context: Context) -> bool:
    """Return whether a table of casualties has a column of counts for some colour."""
    reader = HeaderReader("sites", context.conventions.columns)
    candidates = table.rows[:HEADER_WITHIN] if table.header is None else [table.header]
    header = max(candidates, key=reader.recognised, default=())
    titles = {n: cell for n, cell in enumerate(header) if isinstance(cell, str)}
    named = reader.layout(titles, {}).columns.keys()
    # Beside a column of colours, one such as "dead" says yes or no.
    by_person = HeaderReader("casualties", context.conventions.columns).layout(titles, {}).columns
    return "counts" in named or (bool(named & COUNT_OF_GROUP.keys()) and "triage" not in by_person)


def table_rows(kind: Kind, table: Table, context: Context) -> Rows:
    reader = HeaderReader(kind, context.conventions.columns)
    header, numbers, body = body_of(table, reader)
    refuse_too_many(table.source, kind, len(body))
    titles = {n: "" if is_blank(cell) else str(cell).strip() for n, cell in enumerate(header)}
    filled = {n: title for n, title in titles.items() if any(not is_blank(row[n]) for row in body)}
    layout = reader.layout({n: title for n, title in filled.items() if title}, table.fixed)
    use_pair_column(table.source, layout, filled, body)
    others = reader.not_ignored(layout.unclaimed(filled)) if kind == "hospitals" else {}
    described = {title: n for n, title in others.items() if topic_of(title)}
    used = {*layout.columns.values(), *described.values()}
    origin = Origin(
        table.source,
        table.pattern,
        numbers,
        headers={name: titles[number] for name, number in (described | layout.columns).items()},
        left_out=[
            title or f"(unnamed column {n + 1})" for n, title in filled.items() if n not in used
        ],
        empty=[title for n, title in titles.items() if n not in filled],
    )
    columns = layout.columns.items()
    rows = Rows(origin, [{name: row[number] for name, number in columns} for row in body])
    split_pairs(rows)
    rows.general += table.faults
    for at, title, complaint in doubts(kind, reader, layout, filled, body):
        row_name = "" if at is None else origin.record(at)
        place = within(table.source, row_name, f"column {quoted(title)}")
        rows.general.append(Fault(place, complaint))
    for index, row in enumerate(body):
        if len(row) > len(header) and not all(map(is_blank, row[len(header) :])):
            cure = "put quotes around a cell that holds the separator"
            rows.blame(index, "", f"{len(row)} cells under {len(header)} headers; {cure}")
    _tell(kind, origin, described | layout.columns)
    _mend_texts(rows)
    _read_priorities(rows)
    if "mph" in origin.headers.get("speed_kmh", "").lower():
        layout.units["speed_kmh"] = 1.609344
    clean_values(rows, replace(context, semicolons=table.semicolons, units=layout.units))
    for record in rows.records if kind == "sites" else ():
        record.setdefault("counts", {})
    if "id" not in layout.columns and body:
        _make_ids(kind, rows)
    if kind == "hospitals":
        describe_hospitals(rows, {title: [row[n] for row in body] for n, title in others.items()})
    return rows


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


def _read_priorities(rows: Rows) -> None:
    """Digits are colours only on the scale of 1 to 4. Scales with 0 or 5 run otherwise."""
    written = [str(cell).strip().removesuffix(".0") for cell in rows.column("triage")]
    digits = set(filter(str.isdigit, written))
    if digits and digits <= _PRIORITIES.keys():
        for record, cell in zip(rows.records, written, strict=True):
            record["triage"] = _PRIORITIES.get(cell, record["triage"])
        reading = ", ".join(f"{digit} as {_PRIORITIES[digit]}" for digit in sorted(digits))
        rows.notes.append(f"The priorities were read: {reading}.")


def _tell(kind: Kind, origin: Origin, columns: dict[str, int]) -> None:
    read = [
        name if title == name else f"{printable(title)} as {name}"
        for name, title in sorted(origin.headers.items(), key=lambda item: columns[item[0]])
    ]
    told = f"{origin.source}: {kind}: {len(origin.numbers):,}"
    told += f"; read {', '.join(read)}" if read else ""
    if origin.left_out:
        log.warning("%s; left out %s", told, some_of(origin.left_out, 60))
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
