"""Finds the headers that are misspelt, or that mean something other than the field they name."""

import re
from collections.abc import Iterator, Mapping

from goldenhour.io.reading.faults import Fault, misspelling_of, quoted
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.headers import LONGEST_HEADER, HeaderReader, Layout, field_names
from goldenhour.io.reading.rows import Kind, within
from goldenhour.io.reading.vocabulary import FIELDS, key_of

_COMMON_WORDS = (
    "child",
    "transfer",
    "at_hospital",
    "accepts",
    "available_until",
    "expected_counts",
)
"""Fields whose near neighbours, such as "Accepted", are headers in their own right."""
_OF_THE_BODY = ("age", "sex", "gender", "height")
_NOT_FREE_BEDS = (r"%|percent|occup|\bused\b|in use|taken", "beds means how many are free")
_NOT_HOURS = (r"\bmm?:ss\b(?<!:mm:ss)", "1:30 is read as 90 minutes, and never as 90 seconds")
_NOT_FROM_START = (r"(after|from|since) (the )?(call|report)", "deadline counts from the start")
_MISLEADING = {
    "beds": _NOT_FREE_BEDS,
    "on_scene": _NOT_HOURS,
    "handover": _NOT_HOURS,
    "deadline": _NOT_FROM_START,
}
"""By field: the words that make a header mean something else, and what the field does mean."""


def doubts(grid: Grid) -> Iterator[Fault]:
    def fault(title: str, complaint: str) -> Fault:
        return Fault(within(grid.source, f"column {quoted(title)}"), complaint)

    layout, titles = grid.layout, grid.reader.not_ignored(grid.titles)
    yield from (fault(title, complaint) for title, complaint in layout.complaints)
    left_out = {n: title for n, title in grid.unread().items() if n not in grid.selected}
    misread = _misread(grid.reader, layout, titles)
    for title, complaint in (*_misspelt(grid.kind, layout, left_out), *misread):
        yield fault(title, f"{complaint}, or give --column ignore={quoted(title)}")


def _misspelt(kind: Kind, layout: Layout, left_out: Mapping[int, str]) -> Iterator[tuple[str, str]]:
    """Leaving out such a column would silently give every row the default."""
    missing = {key_of(n): n for n in field_names(FIELDS[kind]) if n not in layout.columns}
    missing = {key: name for key, name in missing.items() if name not in _COMMON_WORDS}
    for title in left_out.values():
        if close := misspelling_of(key_of(title[:LONGEST_HEADER]), missing):
            name = missing[close]
            yield title, f"it looks like a misspelt {name}; give --column {name}={quoted(title)}"


def _misread(
    reader: HeaderReader, layout: Layout, titles: Mapping[int, str]
) -> Iterator[tuple[str, str]]:
    read = {name: titles.get(n, "") for name, n in layout.columns.items()}
    read = {name: title for name, title in read.items() if not reader.is_chosen(name)}
    # Kilograms taken for worth would save the heaviest first.
    if "weight" in read and any(key_of(title) in _OF_THE_BODY for title in titles.values()):
        doubt = "it may be body weight, but weight means what being on time is worth"
        yield read["weight"], f"{doubt}; give --column weight={quoted(read['weight'])}"
    if "beds" in read and not re.search("free|avail", read["beds"], re.IGNORECASE):
        for title in titles.values():
            if title != read["beds"] and re.search("(?<!un)occupied", key_of(title)):
                doubt = (
                    f"beds means how many are free, and those in {quoted(read['beds'])} may not be"
                )
                yield title, f"{doubt}; subtract this column and delete it"
    for name, (words, meaning) in _MISLEADING.items():
        if re.search(words, read.get(name, ""), re.IGNORECASE):
            yield read[name], f"{meaning}; convert the column and name it {name}"
