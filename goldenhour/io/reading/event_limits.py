"""What an event may hold, so that whatever is stored can be read back."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

from goldenhour.io.reading.faults import Fault, printable
from goldenhour.model.events import Event

DEEPEST = 32
"""Levels of lists and objects in one field."""
LONGEST_TEXT = 500
"""Characters in an id, a name or any other text outside `extra`."""
MOST_DIGITS = 100
MOST_EXTRA_BYTES = 64_000
MOST_BYTES = 2_000_000

_TOO_LARGE = 10**MOST_DIGITS
_IN_ALL = f"it holds more than the limit of {MOST_BYTES // 10**6} MB; send less at once"


def unstorable_values(fields: Mapping[Any, Any]) -> Iterator[Fault]:
    """Yield the fields whose values nothing may go on to read. This never recurses."""
    for name, value in fields.items():
        if complaint := _complaint_about([name, value]):
            yield Fault(printable(name) if isinstance(name, str) else "", complaint)


def oversized_fields(event: Event) -> Iterator[Fault]:
    """Yield the fields of a valid event that are larger than their limits."""
    fields = event.to_dict()
    if (size := _bytes_in(fields.pop("extra", {}))) > MOST_EXTRA_BYTES:
        yield Fault(
            "extra",
            f"it holds {size:,} bytes with the unknown fields, and the limit is "
            f"{MOST_EXTRA_BYTES:,}; send a reference in place of the content",
        )
    for name, value in fields.items():
        texts = value if isinstance(value, list) else [value]
        longest = max((len(text) for text in texts if isinstance(text, str)), default=0)
        if longest > LONGEST_TEXT:
            limit = f"the limit is {LONGEST_TEXT}; shorten it"
            yield Fault(name, f"it has {longest:,} characters, and {limit}")
    if _bytes_in(fields) > MOST_BYTES:
        yield Fault("", _IN_ALL)


def _complaint_about(values: list[Any]) -> str | None:
    # Each value takes a byte at least, which also ends the walk of a list that holds itself.
    room = MOST_BYTES
    for _ in range(DEEPEST + 1):
        inner: list[Any] = []
        for value in values:
            if isinstance(value, Mapping):
                inner += [*value, *value.values()]
            elif isinstance(value, list | tuple):
                inner += value
            elif complaint := _complaint_about_one(value):
                return complaint
            if len(inner) > room:
                return _IN_ALL
        if not inner:
            return None
        values, room = inner, room - len(inner)
    return f"it is nested more than {DEEPEST} levels deep; flatten it, or send it as text"


def _complaint_about_one(value: object) -> str | None:
    if isinstance(value, str) and not value.isascii():
        try:
            value.encode()
        except UnicodeEncodeError:
            return "it has half a character, as if it were cut short; mend it"
    if isinstance(value, float) and not math.isfinite(value):
        return f"{json.dumps(value)} is not a finite number; write a number, or leave it out"
    if isinstance(value, int) and abs(value) >= _TOO_LARGE:
        return f"it has a number of more than {MOST_DIGITS} digits; correct it, or send it as text"
    return None


def _bytes_in(data: object) -> int:
    return len(json.dumps(data, ensure_ascii=False, separators=(",", ":")).encode())
