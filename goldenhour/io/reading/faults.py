"""Words for what is wrong with an input: each fault has a place, a complaint and a cure."""

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from pydantic_core import ErrorDetails

from goldenhour.errors import InputError
from goldenhour.io.reading.questions import Question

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


class ReadError(InputError):
    """An input cannot be read. `faults` has the place and the complaint of each problem."""

    def __init__(self, *faults: Fault, questions: Sequence[Question] = ()) -> None:
        super().__init__(*map(str, faults))
        self.faults, self.questions = faults, tuple(questions)


def refusal(faults: Iterable[Fault]) -> ReadError:
    """Return the error that lists these faults."""
    return ReadError(*listed(faults))


def faults_in(error: InputError) -> tuple[Fault, ...]:
    """Return an error's problems as data. One that has no place has an empty one."""
    if isinstance(error, ReadError):
        return error.faults
    return tuple(Fault("", problem) for problem in error.problems)


def listed(faults: Iterable[Fault]) -> list[Fault]:
    """Return the faults to show, cutting short a flood of one kind so that it hides no other."""
    kinds: dict[str, list[Fault]] = defaultdict(list)
    for fault in faults:
        kinds[_PARTICULARS.sub("", fault.complaint)].append(fault)
    lines: list[Fault] = []
    for alike in kinds.values():
        lines += alike[:MOST_OF_A_KIND]
        if more := alike[MOST_OF_A_KIND:]:
            rest = f"... and {len(more):,} more like that, the last at {more[-1].place}"
            lines.append(Fault("", rest))
    if len(lines) > MOST_IN_ALL:
        total = sum(map(len, kinds.values()))
        lines[MOST_IN_ALL:] = [Fault("", f"... and more: {total:,} problems in all")]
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


def misspelling_of(key: str, known: Iterable[str]) -> str | None:
    """Return the known name from which this one differs by a slip of the finger."""
    alike = [n for n in known if n[0] == key[:1] and abs(len(n) - len(key)) < 2 and len(n) > 3]
    return next(iter(difflib.get_close_matches(key, alike, n=1, cutoff=0.75)), None)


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
