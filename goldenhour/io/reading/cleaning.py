"""Gives records the model's field names and clean values, and blames what cannot be read."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import time
from itertools import chain
from typing import Any

from goldenhour.io.reading.answers import cell_text, column_flag, value_flag
from goldenhour.io.reading.cells import (
    FLAGS,
    LISTS,
    NUMBERS,
    Context,
    read_cell,
    read_plain_column,
    reader_for,
)
from goldenhour.io.reading.faults import MOST_OF_A_KIND, Fault, quoted, some_of, suggestion
from goldenhour.io.reading.headers import field_and_unit, field_names
from goldenhour.io.reading.numerals import AmbiguityError, CellError, UnknownWordError, decimal_mark
from goldenhour.io.reading.options import log
from goldenhour.io.reading.questions import MOST_VALUES, Question
from goldenhour.io.reading.rows import DEGREES, PLANE, UNREADABLE, Origin, Rows, within
from goldenhour.io.reading.vocabulary import BEDS_OF_COLOUR, COUNT_OF_GROUP, MEANINGS
from goldenhour.model.record import Record

_SAMPLE = 500


def named_rows(origin: Origin, items: Sequence[Any], fields: Mapping[str, str]) -> Rows:
    """Return copies of JSON objects under the model's field names. An unknown key is a fault."""
    rows = Rows(origin, [])
    exact = set(fields.values())
    for index, item in enumerate(items):
        if type(item) is dict and item.keys() <= exact:
            rows.records.append(item.copy())
        elif isinstance(item, Mapping | Record):
            given = item.to_dict() if isinstance(item, Record) else item
            rows.records.append(_renamed(rows, index, given, fields))
        else:
            rows.records.append({})
            rows.blame(index, "", f"{quoted(item)} is not an object; write it as {{...}}")
    return rows


def _renamed(
    rows: Rows, index: int, item: Mapping[Any, Any], fields: Mapping[str, str]
) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in item.items():
        name, unit = field_and_unit(str(key), fields)
        if name is None or unit != 1:
            cure = "remove it"
            # Looking for a near name is slow, and a flood is not shown anyway.
            if len(rows.complaints) < 10 * MOST_OF_A_KIND:
                cure = suggestion(str(key), field_names(fields))
            rows.blame(index, str(key) or '""', f"there is no such field; {cure}")
        elif name in record:
            rows.blame(index, name, f"it is given twice, once as {quoted(key)}; keep one")
        else:
            record[name] = value
    return record


def clean_values(rows: Rows, context: Context, *, keep_nulls: bool = False) -> None:
    """Read every cell in place. An empty one is removed, so that the field takes its default."""
    names = list(dict.fromkeys(chain.from_iterable(rows.records)))
    context = replace(context, mark=_mark_of_table(rows.records[:_SAMPLE], context))
    for name in names:
        holders = [index for index, record in enumerate(rows.records) if name in record]
        cells = [rows.records[index][name] for index in holders]
        values = read_plain_column(name, cells, context)
        if values is None:
            values = _read_column(rows, name, holders, cells, context)
        if values is cells:
            continue
        for index, value in zip(holders, values, strict=True):
            if value is None and not keep_nulls:
                del rows.records[index][name]
            else:
                rows.records[index][name] = [] if value is None and name in LISTS else value
    for name in filter((BEDS_OF_COLOUR | COUNT_OF_GROUP).__contains__, names):
        _gather(rows, name)


def _mark_of_table(records: list[dict[str, Any]], context: Context) -> str | None:
    def cells(names: Collection[str]) -> Iterator[Any]:
        return (cell for record in records for name, cell in record.items() if name in names)

    coordinates = {*PLANE, *DEGREES} - context.units.keys()
    return decimal_mark(cells(NUMBERS)) or decimal_mark(cells(coordinates), small=True)


def _read_column(
    rows: Rows, name: str, holders: list[int], cells: list[Any], context: Context
) -> list[Any]:
    texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
    others = [cell for cell in cells if isinstance(cell, int | float | time)]
    reader = reader_for(name, [*map(str.strip, texts), *others], context)

    def attempt(cell: Any) -> Any:
        try:
            return cell if cell is UNREADABLE else read_cell(name, cell, reader)
        except CellError as error:
            return error.with_traceback(None)

    known = {cell: attempt(cell) for cell in texts}
    values = [known[cell] if isinstance(cell, str) else attempt(cell) for cell in cells]
    if context.table and name in (*MEANINGS, *FLAGS):
        _ask_for_meanings(rows, name, cells, values, context.table)
    unclear: list[tuple[int, AmbiguityError]] = []
    for position, value in enumerate(values):
        if isinstance(value, CellError):
            values[position] = UNREADABLE
            if isinstance(value, AmbiguityError):
                unclear.append((holders[position], value))
            else:
                rows.blame(holders[position], name, str(value))
    if unclear:
        (first, error), more = unclear[0], len(unclear) - 1
        place = rows.place(first, name) + f" (and {more:,} more)" * (more > 0)
        rows.general.append(Fault(place, str(error) if context.has_flags else error.without_flags))
    elif reading := getattr(reader, "reading", ""):
        log.info("%s: read as %s", within(rows.origin.source, rows.origin.column(name)), reading)
    return values


def _ask_for_meanings(
    rows: Rows, name: str, cells: list[Any], values: list[Any], table: str
) -> None:
    """Ask what unknown words mean. If no word is known, the column is at fault and not its rows."""
    unknown = [n for n, value in enumerate(values) if isinstance(value, UnknownWordError)]
    if not unknown:
        return
    words = list(dict.fromkeys(cell_text(cells[n]) for n in unknown))
    title, meanings = rows.origin.headers.get(name, name), MEANINGS.get(name, ("yes", "no"))
    place = within(rows.origin.source, rows.origin.column(name))
    message = (
        f"{some_of(list(map(quoted, words)), 5)} cannot be read as {name}; say what each means "
        f"({', '.join(meanings)}) with {value_flag(name, words[0], 'MEANING')}, "
        f"or give {column_flag('ignore', title)}"
    )
    shown = tuple(words[:MOST_VALUES])
    question = Question("unknown_values", table, place, title, message, True, shown, meanings)
    rows.questions.append(question)
    none_known = len(unknown) + values.count(None) == len(values)
    if whole := bool(rows.origin.headers) and none_known and len(unknown) > max(1, len(values) / 2):
        rows.general.append(Fault(place, message))
    for n in unknown:
        cure = value_flag(name, cell_text(cells[n]), "MEANING")
        if whole:
            values[n] = UNREADABLE
        elif rows.origin.headers:
            values[n] = CellError(f"{values[n]} (or give {cure})")


def _gather(rows: Rows, name: str) -> None:
    """Move a column such as counts.red into its object."""
    whole, _, part = name.partition(".")
    for record in rows.records:
        count, others = record.pop(name, None), record.get(whole) or {}
        if count is not None and others is not UNREADABLE:
            record[whole] = {**others, part: count}
