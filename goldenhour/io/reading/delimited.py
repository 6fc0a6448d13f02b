"""CSV and TSV, with whichever separator they were saved."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from goldenhour.errors import InputError
from goldenhour.io.reading.limits import HEADER_WITHIN, MOST_ROWS, refuse_too_long
from goldenhour.io.reading.table import Table

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
_SAMPLE = 1 << 16


def delimited_table(source: str, text: str, recognised: Callable[[Sequence[str]], int]) -> Table:
    """`recognised` counts the headers in a row; the separator that reveals most is the file's."""
    if not text or text.isspace():
        raise InputError(f"{source}: the file is empty; it needs at least a row of headers")

    def merit(separator: str) -> tuple[int, int]:
        rows: list[list[str]] = [[]]
        with suppress(csv.Error):
            rows += islice(_split(text[:_SAMPLE], separator, strict=False), HEADER_WITHIN)
        return max(map(recognised, rows)), sum(map(len, rows))

    declared = _DECLARED.match(text)
    separator = declared[1] if declared and declared[1] in _SEPARATORS else None
    separator = separator or max(_SEPARATORS, key=merit)
    rows = _rows(source, text, separator)
    refuse_too_long(source, len(rows))
    return Table(source, rows, semicolons=separator == ";")


def _split(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(source: str, text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(islice(_split(text, separator, strict=True), MOST_ROWS + 1))
    except csv.Error:
        # Loose quoting is harmless unless it swallows the rows that follow.
        with suppress(csv.Error):
            loose = list(islice(_split(text, separator, strict=False), MOST_ROWS + 1))
            if not any("\n" in cell or "\r" in cell for row in loose[len(rows) :] for cell in row):
                return loose
        raise InputError(
            f'{source}, row {len(rows) + 1}: a quotation mark (") is never closed, or a cell is '
            "far too long; close it or remove it"
        ) from None
    return rows
