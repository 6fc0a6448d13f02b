"""Finds the columns that would give a wrong plan if they were read, or left out, as usual."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from goldenhour.io.reading.faults import misspelling_of, quoted
from goldenhour.io.reading.headers import LONGEST_HEADER, HeaderReader, Layout, field_names
from goldenhour.io.reading.rows import Kind
from goldenhour.io.reading.vocabulary import FIELDS, key_of


class _Telling(NamedTuple):
    """A column that is no field, but whose cells can say that a row is not what it seems."""

    header: str
    cell: str
    complaint: str


_SEVERAL = r"([2-9]|[1-9]\d+)(\.0+)?"
_COUNT = "count|quantity|qty|((number|no|num|n)(of)?)?({0})(count)?"
_ONE_EACH = "a row stands for one {}, but this one counts {{}}; give each a row of its own"
_TELLING = {
    "sites": [],
    "hospitals": [
        _Telling("(is)?full", "y(es)?|true|1", "{} is not read; write full under status")
    ],
    "ambulances": [
        _Telling(_COUNT.format("ambulances|vehicles"), _SEVERAL, _ONE_EACH.format("ambulance")),
        _Telling(
            "inservice|available|status",
            "no?|false|out of service|unavailable|broken( down)?",
            "{} is not read, so the ambulance would be sent; delete its row",
        ),
    ],
    "casualties": [
        _Telling(
            _COUNT.format("casualties|patients|victims|people|injured"),
            _SEVERAL,
            _ONE_EACH.format("casualty"),
        )
    ],
}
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


def doubts(
    kind: Kind,
    reader: HeaderReader,
    layout: Layout,
    titles: Mapping[int, str],
    body: Sequence[Sequence[Any]],
) -> Iterator[tuple[int | None, str, str]]:
    """Yield the index of the row that shows it, if any, the header and the complaint."""
    yield from ((None, title, complaint) for title, complaint in layout.complaints)
    titles = reader.not_ignored(titles)
    left_out = layout.unclaimed(titles)
    for title, complaint in (*_misspelt(kind, layout, left_out), *_misread(reader, layout, titles)):
        yield None, title, f"{complaint}, or give --column ignore={quoted(title)}"
    for number, title in left_out.items():
        for telling in _TELLING[kind]:
            if re.fullmatch(telling.header, key_of(title)):
                tells = re.compile(rf"\s*(?:{telling.cell})\s*", re.IGNORECASE).fullmatch
                index = next((n for n, row in enumerate(body) if tells(str(row[number]))), None)
                if index is not None:
                    complaint = telling.complaint.format(quoted(body[index][number]))
                    yield index, title, f"{complaint}, or give --column ignore={quoted(title)}"


def _misspelt(kind: Kind, layout: Layout, left_out: Mapping[int, str]) -> Iterator[tuple[str, str]]:
    """Leaving out such a column would silently give every row the default."""
    missing = {key_of(n): n for n in field_names(FIELDS[kind]) if n not in layout.columns}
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
