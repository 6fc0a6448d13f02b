"""Parses JSON, and notices the repeated keys that a plain parser would let overwrite each other."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import Fault, path_of, quoted
from goldenhour.io.reading.rows import within


class _Repeating(dict[str, Any]):
    repeated: list[str]


def parse_json(source: str, text: str, first_line: int = 1) -> tuple[Any, list[Fault]]:
    """Return the data, and a fault for each repeated key."""
    repeating: list[_Repeating] = []

    def to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        data = dict(pairs)
        if len(data) == len(pairs):
            return data
        marked = _Repeating(data)
        marked.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
        repeating.append(marked)
        return marked

    try:
        data = json.loads(text, object_pairs_hook=to_object, strict=False)
        paths = list(_repeated_keys(data, ())) if repeating else []
    except json.JSONDecodeError as error:
        place = within(source, f"line {first_line + error.lineno - 1}, column {error.colno}")
        raise InputError(f"{place}: not valid JSON: {_diagnosis(error)}") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{source}: not valid JSON: nested too deep, or a number too long"
        ) from None
    twice = "the key is given twice; keep one"
    return data, [Fault(within(source, path_of(path)), twice) for path in paths]


def _repeated_keys(data: Any, path: tuple[str | int, ...]) -> Iterator[tuple[str | int, ...]]:
    for key in getattr(data, "repeated", ()):
        yield *path, key
    if isinstance(data, dict | list):
        for step, child in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _repeated_keys(child, (*path, step))


def _diagnosis(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not after or error.msg.startswith("Unterminated"):
        return "it ends too soon; is it cut short?" if before else "it is empty"
    if (before.endswith(",") and after[0] in "]}") or "trailing comma" in error.msg:
        return "remove the comma before the closing bracket"
    if not before and after[0].isalnum():
        return "it does not begin with { or [; a table cannot be given here"
    if error.msg == "Extra data" and after[0] == "{":
        return "a second object follows the first; put them in one list [...]"
    if after.startswith(("//", "/*", "#")):
        return "remove the comment"
    if after[0] in "'“”„":
        return 'put text in straight double quotes (")'
    return f"{error.msg[0].lower()}{error.msg[1:]} at {quoted(after[:20])}"
