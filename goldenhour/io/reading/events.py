"""Reads events as leniently as scenarios."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any

from pydantic import ValidationError

from goldenhour.errors import InputError
from goldenhour.io.reading.cells import MOMENTS, Context, read_cell, reader_for
from goldenhour.io.reading.cleaning import clean_values, named_rows
from goldenhour.io.reading.dates import Start
from goldenhour.io.reading.event_limits import oversized_fields, unstorable_values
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
from goldenhour.io.reading.vocabulary import BEDS_OF_COLOUR, EVENT_FIELDS, WORDS, key_of
from goldenhour.model.events import EVENT_TYPES, Event, Written
from goldenhour.model.local_time import LocalTime

# These lists never grow: a feed that sends a field of its own must not be refused from the day
# on which some event gains a field of that name, or of one like it.
_CHANGE_A_PLAN = {
    *("ambulance", "at", "available_at", "base", "bays", "beds", "beds_by_triage", "casualties"),
    *("casualty", "closed", "counts", "deadline", "district", "extra", "factor", "flight_kmh"),
    *("force", "from", "handover", "helipad", "hospital", "in_service", "key", "level", "loaded"),
    *("needs", "next", "of", "offers", "on_scene", "radius_km", "ready_at", "removed"),
    *("reported_at", "seats", "site", "speed_factor", "state", "status", "survival", "transport"),
    *("treatment", "triage", "type", "untriaged", "way", "weight", *BEDS_OF_COLOUR),
}
_REFUSED_ON_ANOTHER_TYPE = set(map(key_of, _CHANGE_A_PLAN))
_REFUSED_IF_MISSPELT = {*_CHANGE_A_PLAN, "id", "name", "x", "y", "lat", "lon", "number"}
_GAINED_LATER = {("mission", "site"), ("mission", "triage")}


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
    """Return the rows, with their faults, and the events among them that are valid.

    A time of day is the one nearest to the latest `at` before it. A job, which knows its clock,
    reads it again with `nearest_to`.
    """
    rows, ignored = _named(origin, items)
    context = Context(start=Start(start, running=True) if start else None, has_flags=False)
    # A policy's `triage` is a rule for each colour, where every other event's is a colour.
    policies = [
        r for r in rows.records if isinstance(r.get("triage"), Mapping) and _type_of(r) == "policy"
    ]
    protocols = [record.pop("triage") for record in policies]
    # A null is kept, since it takes a value back.
    clean_values(rows, context, keep_nulls=True)
    for record, protocol in zip(policies, protocols, strict=True):
        record["triage"] = protocol
    events, clock = [], 0.0
    for index, record in enumerate(rows.records):
        local = {n: record[n] for n in MOMENTS if start and isinstance(record.get(n), LocalTime)}
        if record and (event := _validated(rows, index, record | dict.fromkeys(local, 0))):
            if local or ignored[index]:
                times = tuple(("from_" if n == "from" else n, shown) for n, shown in local.items())
                event = event.as_written(Written(ignored[index], start, times)).nearest_to(clock)
            for fault in oversized_fields(event):
                rows.blame(index, *fault)
            events.append(event)
            clock = max(clock, event.at or 0)
    return rows, events


def faults_of_event(event: Event) -> list[Fault]:
    """Return why an event that was made in Python could not be stored and read back."""
    if faults := list(unstorable_values(vars(event))):
        return faults
    try:
        # `model_copy` and `model_construct` check nothing.
        data = event.model_dump(mode="json", exclude_unset=True, warnings=False)
        stored = type(event).model_validate({"type": event.type} | data)
    except ValidationError as error:
        return [Fault(path_of(each["loc"]), complaint_about(each)) for each in error.errors()]
    except (TypeError, ValueError):
        return [Fault("", "it cannot be written as JSON; give only text, numbers and lists")]
    return list(oversized_fields(stored))


def _validated(rows: Rows, index: int, record: dict[str, Any]) -> Event | None:
    try:
        return EVENT_TYPES[record["type"]].model_validate(record)
    except ValidationError as error:
        for each in error.errors(include_url=False):
            if each["input"] is not UNREADABLE:
                rows.blame(index, path_of(each["loc"]), complaint_about(each))
        return None


def _named(origin: Origin, items: Sequence[Any]) -> tuple[Rows, list[tuple[str, ...]]]:
    """Return the rows, and the names of each one's fields that were moved under `extra`."""
    rows = Rows(origin, [{} for _ in items])
    ignored: list[tuple[str, ...]] = [() for _ in items]
    of_type: dict[str, list[int]] = defaultdict(list)
    for index, item in enumerate(items):
        if isinstance(item, Mapping) and (faults := list(unstorable_values(item))):
            for fault in faults:
                rows.blame(index, *fault)
            continue
        try:
            of_type[_type_of(item)].append(index)
        except CellError as error:
            rows.blame(index, "type" if isinstance(item, Mapping) else "", str(error))
    for name, indices in of_type.items():
        fields = EVENT_FIELDS[name]
        for index in indices:
            ignored[index] = tuple(k for k in map(str, items[index]) if _is_a_feeds_own(k, name))
        named = named_rows(origin, [_with_extra(items[n], ignored[n]) for n in indices], fields)
        for index, record in zip(indices, named.records, strict=True):
            rows.records[index] = record
        for (position, field), complaint in named.complaints.items():
            rows.blame(indices[position], field, complaint)
    return rows, ignored


@lru_cache(maxsize=1024)
def _is_a_feeds_own(name: str, event_type: str) -> bool:
    """What may be a mistake is not, and so is refused."""
    fields, key = EVENT_FIELDS[event_type], key_of(name)
    guarded = (
        known
        for known, field in fields.items()
        if field in _REFUSED_IF_MISSPELT and (event_type, field) not in _GAINED_LATER
    )
    return (
        field_and_unit(name, fields)[0] is None
        and key not in _REFUSED_ON_ANOTHER_TYPE
        and not misspelling_of(key, guarded)
    )


def _with_extra(item: Mapping[Any, Any], names: Collection[str]) -> Mapping[Any, Any]:
    if not names or not isinstance(extra := item.get("extra") or {}, Mapping):
        return item
    moved = set(names)
    own = {str(key): value for key, value in item.items() if str(key) in moved}
    rest = {key: value for key, value in item.items() if str(key) not in moved}
    return rest | {"extra": {**own, **extra}}


def _type_of(item: Any) -> str:
    if not isinstance(item, Mapping):
        raise CellError(f"{quoted(item)} is not an event; write it as {{...}}")
    cell = next((value for key, value in item.items() if key_of(str(key)) == "type"), None)
    name: str | None = read_cell("type", cell, reader_for("type", [], Context()))
    if name is None:
        raise CellError(f"it is missing; write one of {some_of(WORDS['type'])}")
    return name
