"""Applies the user's answers to a table: keeps the rows that count, and translates values."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from goldenhour.io.reading.answers import (
    ANY_OTHER,
    IGNORE,
    Condition,
    cell_text,
    column_flag,
    value_key,
)
from goldenhour.io.reading.faults import Fault, printable, quoted, some_of, suggestion
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.headers import choice_faults, is_for_districts
from goldenhour.io.reading.options import Conventions
from goldenhour.io.reading.rows import Lists
from goldenhour.io.reading.table import Spoilt
from goldenhour.io.reading.vocabulary import AVAILABILITY, COLOURS, WORDS, key_of

_FIELD_OF_MEANINGS = {
    "casualties": {"triage": COLOURS},
    "ambulances": {"status": AVAILABILITY, "level": WORDS["level"]},
}


def apply_answers(grid: Grid, conventions: Conventions) -> None:
    """Rows are chosen first, by the values as they are written."""
    by_column: dict[int, list[Condition]] = defaultdict(list)
    for condition in conventions.only:
        if (column := _column_named(grid, condition.column)) is not None:
            by_column[column].append(condition)
            grid.answers_used.add(f"--only {condition.column}")
    for column, conditions in by_column.items():
        _filter(grid, column, conditions)
    meanings: dict[int, dict[str, str]] = defaultdict(dict)
    for name, said in conventions.values.items():
        if (column := _column_for(grid, name, said)) is not None:
            meanings[column] |= said
            grid.answers_used.add(f"--value {name}")
    for column, said in meanings.items():
        _translate(grid, column, said)


def unused_answers(conventions: Conventions, lists: Lists) -> Iterator[Fault]:
    """An answer that reaches no column leaves the table read as the user says that it is not."""
    yield from (Fault("", problem) for problem in choice_faults(conventions.columns))
    if not all(rows.whole for rows in lists.values()):
        return
    origins = [rows.origin for rows in lists.values()]
    titles = [t for each in origins for t in (*each.headers.values(), *each.left_out, *each.empty)]

    def cure(header: str) -> str:
        return suggestion(header, dict.fromkeys(titles)) if titles else "it is for tables"

    for name, header in conventions.columns.items():
        elsewhere = name.endswith(IGNORE) or is_for_districts(name)
        if not elsewhere and key_of(header) not in map(key_of, titles):
            complaint = f"no table has the header {quoted(header)}; {cure(header)}"
            yield Fault(f"--column {name}", complaint)
    given = [("--value", name) for name in conventions.values]
    for flag, name in dict.fromkeys(given + [("--only", c.column) for c in conventions.only]):
        users = [kind for kind, rows in lists.items() if f"{flag} {name}" in rows.answers_used]
        place = f"{flag} {printable(name)}"
        if not users:
            yield Fault(place, f"no table has such a column; {cure(name)}")
        elif flag == "--only" and len(users) > 1:
            both = f"the {' and the '.join(users)} have this column"
            yield Fault(place, f"{both}; name the table, as in {users[0]}.{printable(name)}")


def _column_named(grid: Grid, name: str) -> int | None:
    """Return the column that has this header, or else the one that holds this field."""
    if (own := grid.reader.in_this_table(name)) is None:
        return None
    with suppress(StopIteration):
        return next(n for n, title in grid.titles.items() if key_of(title) == key_of(own))
    return grid.layout.columns.get(grid.reader.field_named(own) or "")


def _column_for(grid: Grid, name: str, said: Mapping[str, str]) -> int | None:
    """Return the column that some meanings are for. To give them is to have it read."""
    column, layout = _column_named(grid, name), grid.layout
    field = grid.reader.field_named(grid.reader.in_this_table(name) or "")
    if column is None and field:
        if holders := [n for n in grid.unread() if _holds(grid, n, said)]:
            layout.claim(field, holders, grid.titles)
        return layout.columns.get(field)
    if column is None or column not in grid.unread() or grid.kind == "hospitals":
        return column
    for candidate, words in _FIELD_OF_MEANINGS.get(grid.kind, {}).items():
        if all(key_of(meaning) in words for meaning in said.values() if meaning):
            field = field or candidate
    if field and field not in layout.columns:
        layout.columns[field] = column
    else:
        cure = f"say what it is with {column_flag(field or 'FIELD', grid.titles[column])}"
        grid.faults.append(Fault(grid.place(column), f"it has meanings but is not read; {cure}"))
    return column


def _holds(grid: Grid, column: int, said: Mapping[str, str]) -> bool:
    """One word shows which column is meant. Any column may have a number among others."""
    values = set(map(value_key, grid.values(column)))
    shared = values & said.keys()
    return bool(shared) and (shared == values or not all(map(str.isdigit, shared)))


def _filter(grid: Grid, column: int, conditions: Sequence[Condition]) -> None:
    wanted = {value_key(each.value) for each in conditions if each.wanted}
    unwanted = {value_key(each.value) for each in conditions if not each.wanted}
    keys = list(map(value_key, grid.cells(column)))
    kept = [n for n, key in enumerate(keys) if key not in unwanted and key in (wanted or [key])]
    if wanted:
        grid.selected.add(column)
    if keys and not kept:
        there = some_of(grid.values(column), 16) or "nothing"
        grid.faults.append(Fault(grid.place(column), f"--only leaves no row; it has {there}"))
    elif len(kept) < len(keys):
        dropped = sorted(set(range(len(keys))).difference(kept))
        values = dict.fromkeys(cell_text(grid.rows[n][column]) or "nothing" for n in dropped)
        grid.notes.append(
            f"Left out as asked: {len(dropped):,} of the {len(keys):,} rows of {grid.kind}, "
            f"where {quoted(grid.titles[column])} says {some_of(values)}."
        )
        grid.keep(kept)


def _translate(grid: Grid, column: int, said: Mapping[str, str]) -> None:
    grid.translated[column] = set(said.values())
    for index, row in enumerate(grid.rows):
        key = value_key(row[column])
        meaning = said.get(key, said.get(ANY_OTHER) if key else None)
        if meaning is not None and not isinstance(row[column], Spoilt):
            grid.rows[index] = [*row[:column], meaning, *row[column + 1 :]]
