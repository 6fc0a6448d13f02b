"""The table of settings that a workbook or a folder may have."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from goldenhour.io.reading.answers import ANSWERS
from goldenhour.io.reading.faults import Fault, quoted, suggestion
from goldenhour.io.reading.headers import field_and_unit
from goldenhour.io.reading.table import Table, is_blank
from goldenhour.io.reading.vocabulary import SETTINGS, key_of

_OF_THE_SCENARIO = ("name", "objective", "start", "zone", "format")
_OF_TRAVEL = ("metric", "speed_kmh", "detour", "osm", "speed_factor")
_ANSWERS = {key: name for name in ANSWERS for key in (name, name.removesuffix("s"))}


def settings_in(table: Table) -> tuple[dict[str, Any], list[Fault]]:
    """Return the settings as a JSON scenario would have them, and the table's faults."""
    given: dict[str, Any] = {}
    faults = list(table.faults)
    for number, title, value in _entries(table):
        place, name = f"{table.source}, {table.pattern.format(number)}", setting_named(title)
        if is_blank(value) or key_of(str(value)) == "value":
            continue
        if answer := _ANSWERS.get(key_of(str(title))):
            # A table has a row for each answer, and a JSON file has them all under one key.
            given[answer] = [*given.get(answer, []), value] if isinstance(value, str) else value
        elif name is None:
            cure = suggestion(str(title), (*_OF_THE_SCENARIO, *_OF_TRAVEL, *ANSWERS))
            faults.append(Fault(place, f"there is no setting {quoted(title)}; {cure}"))
        elif given.setdefault(name, value) != value:
            faults.append(Fault(place, f"{name} is given twice; keep one"))
    travel = {name: given.pop(name) for name in _OF_TRAVEL if name in given}
    return given | ({"travel": travel} if travel else {}), faults


def settings_named(row: Sequence[str]) -> int:
    return sum(bool(setting_named(cell)) or key_of(cell) in _ANSWERS for cell in row)


def setting_named(title: object) -> str | None:
    name, unit = field_and_unit(str(title), SETTINGS)
    return name if name in (*_OF_THE_SCENARIO, *_OF_TRAVEL) and unit == 1 else None


def _entries(table: Table) -> Iterator[tuple[int, Any, Any]]:
    """Yield the row's number, the name and the value, whether names run down or across."""
    numbered = [
        (table.first_number, table.header or ()),
        *enumerate(table.rows, table.first_number),
    ]
    rows = [(number, row) for number, row in numbered if not all(map(is_blank, row))]
    if len(rows) == 2:
        (_, titles), (number, values) = rows
        names = [setting_named(title) for title in titles if not is_blank(title)]
        if all(names) and not any(map(setting_named, values)):
            yield from ((number, *pair) for pair in zip_longest(titles, values))
            return
    for number, row in rows:
        first = next(column for column, cell in enumerate(row) if not is_blank(cell))
        # The third cell may be a remark, so a value counts only right beside its name.
        yield number, row[first], row[first + 1] if first + 1 < len(row) else None
