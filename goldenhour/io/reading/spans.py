"""Lengths of time: 90, 1:30, 1 h 30 min."""

import re
from datetime import time, timedelta

from goldenhour.io.reading.faults import quoted
from goldenhour.io.reading.numerals import AmbiguityError, CellError, NumberReader

HOUR = 60
DAY = 24 * HOUR

_COLONS = re.compile(r"(\d{1,5})(?::|(?<=\d\d)h)([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_AMOUNT = r"(\d+(?:[.,]\d+)?)\s*"
_WITH_UNITS = re.compile(
    rf"(?:PT)?(?:{_AMOUNT}d(?:ays?)?,?\s*)?(?:{_AMOUNT}h(?:ours?|rs?)?\s*)?"
    rf"(?:{_AMOUNT}(?:m(?:in(?:ute)?s?)?\.?|(?<=h\d\d)$)\s*)?(?:{_AMOUNT}s(?:ec(?:ond)?s?)?)?",
    re.IGNORECASE,
)


def span(cell: object, numbers: NumberReader, unit: float = 1) -> float:
    """Return a length of time. `unit` is how many minutes a bare number stands for."""
    if isinstance(cell, timedelta):
        return cell / timedelta(minutes=1)
    if (minutes := hours_and_minutes(cell)) is not None:
        return minutes
    if isinstance(cell, str) and (found := _WITH_UNITS.fullmatch(cell)) and any(found.groups()):
        amounts = zip(found.groups("0"), (DAY, HOUR, 1, 1 / 60), strict=True)
        return sum(numbers.number(amount) * size for amount, size in amounts)
    try:
        return numbers.number(cell) * unit
    except AmbiguityError:
        raise
    except CellError:
        raise CellError(f"{quoted(cell)} is not a time; write minutes, as in 90 or 1:30") from None


def hours_and_minutes(cell: object) -> float | None:
    """Return the minutes of a cell that may be a length of time or a time of day alike."""
    if isinstance(cell, time):
        return cell.hour * HOUR + cell.minute + round(cell.second + cell.microsecond / 1e6, 2) / 60
    found = _COLONS.fullmatch(cell) if isinstance(cell, str) else None
    return int(found[1]) * HOUR + int(found[2]) + float(found[3] or 0) / 60 if found else None
