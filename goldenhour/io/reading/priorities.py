"""Priorities that are bare digits, on a scale that may run either way."""

import re
from collections.abc import Iterable, Iterator
from statistics import fmean

from goldenhour.io.reading.answers import cell_text
from goldenhour.io.reading.faults import quoted
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.phrases import words_of
from goldenhour.io.reading.vocabulary import MEANINGS

_USUAL = {"1": "red", "2": "yellow", "3": "green", "4": "expectant"}
_GRAVE = {"threatening", "critical", "immediate", "severe", "serious", "urgent", "emergency"}
_GRAVE |= {"emergent", "high", "highest", "red", "major", "grave", "severely", "seriously"}
_MILD = {"minor", "mild", "minimal", "slight", "light", "low", "lowest", "routine", "green"}
_MILD |= {"walking", "slightly", "lightly"}
_DENIALS = {"no", "not", "non", "least", "less"}
_OTHERS = {"life", "potentially", "possibly", "most", "very", "is", "priority", "risk", "code"}
_OTHERS |= {"injury", "injuries", "injured", "wounded", "condition", "call", "medical", "acuity"}
_LEGEND = re.compile(r"(\d)\W*([^\d,;()]+)")
_MOST_LABELS = 1000
_CLEARLY_APART = 0.25


def read_priorities(grid: Grid) -> None:
    """Read 1 to 4 as most services mean them, and ask. Scales with 0 or 5 are not read at all."""
    column = grid.layout.columns.get("triage")
    if column is None or column in grid.translated:
        return
    digits = sorted(filter(str.isdigit, grid.values(column)))
    if not digits or not set(digits) <= _USUAL.keys():
        return
    written = list(map(cell_text, grid.cells(column)))
    assumed = {digit: _USUAL[digit] for digit in digits}
    reading = ", ".join(f"{digit} as {colour}" for digit, colour in assumed.items())
    if against := next(_contradictions(grid, column, written), None):
        message = (
            f"the digits would be read {reading}, but {against}; say what each means, "
            "as in --value triage:3=red,2=yellow,1=green"
        )
    else:
        same = ",".join(map("=".join, assumed.items()))
        message = (
            f"the digits are read {reading}, but some scales run the other way; "
            f"confirm it with --value triage:{same}, or give other colours"
        )
    grid.ask(
        "priority_digits",
        column,
        message,
        digits,
        required=bool(against),
        meanings=MEANINGS["triage"],
        assumed=assumed,
    )
    grid.notes.append(f"The priorities were read: {reading}.")
    for index, (row, digit) in enumerate(zip(grid.rows, written, strict=True)):
        if digit in assumed:
            grid.rows[index] = [*row[:column], assumed[digit], *row[column + 1 :]]


def _contradictions(grid: Grid, column: int, digits: list[str]) -> Iterator[str]:
    if _runs_upwards(_LEGEND.findall(grid.titles[column])):
        yield "the header says otherwise"
    for other, title in grid.unread().items():
        texts = list(map(str, grid.cells(other)))
        if len(set(texts)) <= _MOST_LABELS and _runs_upwards(zip(digits, texts, strict=True)):
            yield f"the words under {quoted(title)} say otherwise"


def _runs_upwards(described: Iterable[tuple[str, str]]) -> bool:
    """Return whether the words beside the digits call the higher ones graver."""
    gravity: dict[str, bool | None] = {}
    ranks: dict[bool | None, list[int]] = {True: [], False: [], None: []}
    for digit, text in described:
        if text not in gravity:
            gravity[text] = _is_grave(text)
        # The expectant are grave on either scale.
        if digit in ("1", "2", "3"):
            ranks[gravity[text]].append(int(digit))
    grave, mild = ranks[True], ranks[False]
    if grave and mild:
        return fmean(grave) > fmean(mild) + _CLEARLY_APART
    return bool(grave and fmean(grave) > 2.5) or bool(mild and fmean(mild) < 1.5)


def _is_grave(text: str) -> bool | None:
    """Only a label counts. In a free remark, "low" may be the blood pressure."""
    words = set(words_of(text)) - _OTHERS
    denied, said = bool(words & _DENIALS), words - _DENIALS
    if said and said <= _GRAVE:
        return not denied
    return False if said and said <= _MILD and not denied else None
