"""From a table to clean records, saying which column was read as what."""

from dataclasses import replace

from goldenhour.io.reading.body import body_of
from goldenhour.io.reading.cells import Context
from goldenhour.io.reading.cleaning import clean_values
from goldenhour.io.reading.doubts import doubts
from goldenhour.io.reading.faults import Fault, printable, quoted, some_of
from goldenhour.io.reading.headers import HeaderReader, Layout
from goldenhour.io.reading.limits import refuse_too_many
from goldenhour.io.reading.options import log
from goldenhour.io.reading.pairs import split_pairs, use_pair_column
from goldenhour.io.reading.rows import Kind, Origin, Rows, within
from goldenhour.io.reading.table import Table, is_blank


def table_rows(kind: Kind, table: Table, context: Context) -> Rows:
    reader = HeaderReader(kind, context.conventions.columns)
    header, numbers, body = body_of(table, reader)
    refuse_too_many(table.source, kind, len(body))
    titles = {n: "" if is_blank(cell) else str(cell).strip() for n, cell in enumerate(header)}
    filled = {n: title for n, title in titles.items() if any(not is_blank(row[n]) for row in body)}
    layout = reader.layout({n: title for n, title in filled.items() if title}, table.fixed)
    use_pair_column(table.source, layout, filled, body)
    used = set(layout.columns.values())
    origin = Origin(
        table.source,
        table.pattern,
        numbers,
        headers={name: titles[number] for name, number in layout.columns.items()},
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
    _tell(kind, origin, layout)
    clean_values(rows, replace(context, semicolons=table.semicolons, units=layout.units))
    if "id" not in layout.columns and body:
        _make_ids(kind, rows)
    return rows


def _tell(kind: Kind, origin: Origin, layout: Layout) -> None:
    read = [
        name if title == name else f"{printable(title)} as {name}"
        for name, title in sorted(origin.headers.items(), key=lambda item: layout.columns[item[0]])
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
