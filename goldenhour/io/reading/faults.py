"""Words for what is wrong with an input: each fault has a place, a complaint and a cure."""

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from pydantic_core import ErrorDetails

from goldenhour.errors import InputError

MOST_OF_A_KIND = 20
MOST_IN_ALL = 200
_LONGEST_QUOTE = 60
_PARTICULARS = re.compile(r'".*?"|-?\d[\d.,:]*')
_EXPECTED = {
    "float": "a number",
    "int": "a whole number",
    "finite": "a finite number",
    "string": "text",
    "bool": "true or false",
    "datetime": "a date and time, such as 2026-02-06T04:17",
    "tuple": "a list [...]",
    "list": "a list [...]",
    "dict": "an object {...}",
    "model": "an object {...}",
}
_LIMITS = {"ge": "at least", "gt": "more than", "le": "at most", "lt": "less than"}


class Fault(NamedTuple):
    place: str
    complaint: str

    def __str__(self) -> str:
        return f"{self.place}: {self.complaint}" if self.place else self.complaint


def refusal(faults: Iterable[Fault]) -> InputError:
    return InputError(*listed(faults))


def listed(faults: Iterable[Fault]) -> list[str]:
    """Return a line for each fault, cutting short a flood of one kind so that it hides no other."""
    kinds: dict[str, list[Fault]] = defaultdict(list)
    for fault in faults:
        kinds[_PARTICULARS.sub("", fault.complaint)].append(fault)
    lines: list[str] = []
    for alike in kinds.values():
        lines += map(str, alike[:MOST_OF_A_KIND])
        if more := alike[MOST_OF_A_KIND:]:
            lines.append(f"... and {len(more):,} more like that, the last at {more[-1].place}")
    if len(lines) > MOST_IN_ALL:
        total = sum(map(len, kinds.values()))
        lines[MOST_IN_ALL:] = [f"... and more: {total:,} problems in all"]
    return lines


def printable(text: str) -> str:
    """Return a user's text cut to a length, and with nothing that a terminal would obey."""
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 3] + "..."
    return escaped(text)


def escaped(text: str) -> str:
    """Keep a user's id or name from steering the terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def quoted(value: object) -> str:
    """Return a value as the user wrote it."""
    if isinstance(value, str):
        return f'"{printable(value)}"'
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}".replace("nan", "NaN")
    if isinstance(value, dict | list | tuple):
        return "an object" if isinstance(value, dict) else "a list"
    return "null" if value is None else printable(str(value))


def some_of(names: Collection[str], most: int = 8) -> str:
    shown = ", ".join(printable(name) for name, _ in zip(names, range(most), strict=False))
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def suggestion(word: str, known: Collection[str]) -> str:
    """Return the cure for a name that is not among the known ones."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=0.7)
    if close:
        return f"did you mean {quoted(by_lower_case[close[0]])}?"
    return f"use one of {some_of(known, 16)}"


def path_of(location: Sequence[str | int]) -> str:
    """Return a place in a JSON document, as in travel.minutes[2][0]."""
    steps = (f"[{step}]" if isinstance(step, int) else f".{printable(step)}" for step in location)
    return "".join(steps).lstrip(".")


def complaint_about(error: ErrorDetails) -> str:
    """Put one of pydantic's errors in the user's terms."""
    kind, value = error["type"], quoted(error["input"])
    context: dict[str, Any] = error.get("ctx", {})
    if kind in ("missing", "string_too_short", "union_tag_not_found"):
        return f"{context.get('discriminator', 'it')} is missing or empty; fill it in"
    if kind == "extra_forbidden":
        return "there is no such field; remove it"
    if kind == "literal_error":
        return f"{value} is not known; write {context['expected']}"
    if kind == "union_tag_invalid":
        return f"{quoted(context['tag'])} is not known; write one of {context['expected_tags']}"
    for key, words in _LIMITS.items():
        if key in context:
            return f"{value} is out of range; it must be {words} {context[key]:,.10g}"
    if expected := _EXPECTED.get(kind.partition("_")[0]):
        return f"{value} is not {expected}"
    return error["msg"].removeprefix("Value error, ")
