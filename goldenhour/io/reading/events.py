"""Reads events as leniently as scenarios."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from pydantic import ValidationError

from goldenhour.errors import InputError
from goldenhour.io.reading.cells import Context, read_cell, reader_for
from goldenhour.io.reading.cleaning import clean_values, named_rows
from goldenhour.io.reading.dates import Start
from goldenhour.io.reading.faults import (
    Fault,
    complaint_about,
    misspelling_of,
    path_of,
    quoted,
    some_of,
)
from goldenhour.io.reading.headers import field_and_unit
from goldenhour.io.reading.json_text import parse_json
from goldenhour.io.reading.numerals import CellError
from goldenhour.io.reading.rows import UNREADABLE, Origin, Rows
from goldenhour.io.reading.vocabulary import EVENT_FIELDS, WORDS, key_of
from goldenhour.model.events import EVENT_TYPES, Event
from goldenhour.model.record import Located

_OF_ANY_EVENT = {name for fields in EVENT_FIELDS.values() for name in fields.values()}
_CHANGE_A_PLAN = {key_of(name) for name in _OF_ANY_EVENT - {*Located.model_fields, "number"}}


def parse_events(source: str, text: str) -> tuple[Origin, list[Any], list[Fault]]:
    """Return the items of JSON Lines, of a JSON list, or of one object over several lines."""
    lines = [(n, line) for n, line in enumerate(re.split(r"\r\n?|\n", text), 1) if line.strip()]
    if lines and (lines[0][1].lstrip().startswith("[") or lines[0][1].strip() == "{"):
        data, faults = parse_json(source, text)
        items = data if isinstance(data, list) else [data]
        return Origin(source, "event {}", range(1, len(items) + 1)), items, faults
    numbers, items, faults = [], [], []
    for number, line in lines:
        try:
            item, repeats = parse_json(source, line.rstrip().removesuffix(","), number)
        except InputError as error:
            faults.append(Fault("", str(error)))
            continue
        numbers.append(number)
        items.append(item)
        faults += [
            Fault(f"{source}, line {number}", str(each).removeprefix(f"{source}, "))
            for each in repeats
        ]
    return Origin(source, "line {}", numbers), items, faults


def typed_events(
    origin: Origin, items: Sequence[Any], start: datetime | None
) -> tuple[Rows, list[Event]]:
    """Return the rows, with their faults, and the events among them that are valid."""
    rows = _named(origin, items)
    context = Context(start=Start(start) if start else None, has_flags=False)
    # A null is kept, since it takes a value back.
    clean_values(rows, context, keep_nulls=True)
    events = []
    for index, record in enumerate(rows.records):
        try:
            events += [EVENT_TYPES[record["type"]].model_validate(record)] if record else []
        except ValidationError as error:
            for each in error.errors(include_url=False):
                if each["input"] is not UNREADABLE:
                    rows.blame(index, path_of(each["loc"]), complaint_about(each))
    return rows, events


def _named(origin: Origin, items: Sequence[Any]) -> Rows:
    rows = Rows(origin, [{} for _ in items])
    of_type: dict[str, list[int]] = defaultdict(list)
    for index, item in enumerate(items):
        try:
            of_type[_type_of(item)].append(index)
        except CellError as error:
            rows.blame(index, "type" if isinstance(item, Mapping) else "", str(error))
    for name, indices in of_type.items():
        fields = EVENT_FIELDS[name]
        named = named_rows(origin, [_with_extra(items[n], fields) for n in indices], fields)
        for index, record in zip(indices, named.records, strict=True):
            rows.records[index] = record
        for (position, field), complaint in named.complaints.items():
            rows.blame(indices[position], field, complaint)
    return rows


def _with_extra(item: Mapping[Any, Any], fields: Mapping[str, str]) -> Mapping[Any, Any]:
    """Move a feed's own fields under `extra`. What may be a mistake stays, to be refused."""
    own = {
        str(key): value
        for key, value in item.items()
        if field_and_unit(str(key), fields)[0] is None
        and key_of(str(key)) not in _CHANGE_A_PLAN
        and not misspelling_of(key_of(str(key)), fields)
    }
    if not own or not isinstance(extra := item.get("extra") or {}, Mapping):
        return item
    return {key: value for key, value in item.items() if key not in own} | {
        "extra": {**own, **extra}
    }


def _type_of(item: Any) -> str:
    if not isinstance(item, Mapping):
        raise CellError(f"{quoted(item)} is not an event; write it as {{...}}")
    cell = next((value for key, value in item.items() if key_of(str(key)) == "type"), None)
    name: str | None = read_cell("type", cell, reader_for("type", [], Context()))
    if name is None:
        raise CellError(f"it is missing; write one of {some_of(WORDS['type'])}")
    return name
