"""A protocol as a table: a row for each colour, with what its casualties need."""

from dataclasses import replace
from typing import Any

from goldenhour.io.reading.body import body_of
from goldenhour.io.reading.cells import Context
from goldenhour.io.reading.cleaning import clean_values
from goldenhour.io.reading.faults import Fault, misspelling_of, quoted, some_of
from goldenhour.io.reading.headers import HeaderReader
from goldenhour.io.reading.options import log
from goldenhour.io.reading.rows import UNREADABLE, Origin, Rows, within
from goldenhour.io.reading.table import Table, is_blank
from goldenhour.io.reading.vocabulary import FIELDS, key_of


def rules_in(table: Table, context: Context) -> tuple[dict[str, Any] | None, list[Fault]]:
    """Return the rules by colour, or None if no column has colours, and the table's faults."""
    reader = HeaderReader("protocol", context.conventions.columns)
    header, numbers, body, _ = body_of(table, reader)
    filled = {
        n: str(t or "") for n, t in enumerate(header) if any(not is_blank(r[n]) for r in body)
    }
    layout = reader.layout(filled, {})
    if "triage" not in layout.columns:
        return (None if body else {}), []
    headers = {name: filled[n] for name, n in layout.columns.items()}
    records = [{name: row[n] for name, n in layout.columns.items()} for row in body]
    rows = Rows(Origin(table.source, table.pattern, numbers, headers), records, {}, [*table.faults])
    complaints, left_out = layout.complaints, reader.not_ignored(layout.unclaimed(filled)).values()
    for title in left_out:
        if close := misspelling_of(key_of(title), FIELDS["protocol"]):
            complaints.append((title, f"it looks like a misspelt {FIELDS['protocol'][close]}"))
    rows.general += [Fault(within(table.source, f"column {quoted(t)}"), c) for t, c in complaints]
    if left_out:
        log.warning("%s: left out %s", table.source, some_of(left_out))
    context = replace(context, semicolons=table.semicolons, units=layout.units, spans=("deadline",))
    clean_values(rows, context)
    return _by_colour(rows), list(rows.faults())


def _by_colour(rows: Rows) -> dict[str, Any]:
    rules: dict[str, Any] = {}
    for index, record in enumerate(rows.records):
        colour = record.get("triage")
        if colour is None:
            rows.blame(index, "triage", "it is empty; give the colour that the row is for")
        elif colour in rules:
            rows.blame(index, "triage", f"{colour} is given twice; keep one row")
        elif colour is not UNREADABLE:
            rule = {
                name: v for name, v in record.items() if name != "triage" and v is not UNREADABLE
            }
            rules |= {colour: rule}
    return {colour: rule for colour, rule in rules.items() if rule}
