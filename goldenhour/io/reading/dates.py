"""Times of day and dates, as text or as a spreadsheet gives them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from goldenhour.io.reading.faults import quoted
from goldenhour.io.reading.numerals import AmbiguityError, CellError
from goldenhour.io.reading.options import Dates

_CLOCK = r"(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,6})\d*)?)?|(?=\s*[ap]))\s*(?:([ap])\.?m\.?)?"
_TIME_OF_DAY = re.compile(rf"{_CLOCK}\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?", re.IGNORECASE)
_DATED = re.compile(rf"(.{{6,40}}?)(?:,?\s+(?:at\s+)?|T)({_TIME_OF_DAY.pattern})", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\b")
_YEAR_FIRST = re.compile(r"(\d{4})[/.-](\d{1,2})[/.-](\d{1,2})")
_MONTHS = 12


class Start(NamedTuple):
    """When the incident began."""

    moment: datetime
    dated: bool = True
    """False where the user gave only a time of day, and the date is today's."""
    running: bool = False
    """The incident's clock says which day a time of day is on, so readers leave that open."""


def read_start(cell: object, order: Dates | None, zone: str | None = None) -> Start:
    if moment := date_and_time(cell, order or date_order([cell])):
        return Start(moment)
    if (clock := time_of_day(cell)) is not None:
        today = datetime.now(clock.tzinfo or (ZoneInfo(zone) if zone else None)).date()
        return Start(datetime.combine(today, clock), dated=False)
    raise CellError(f"{quoted(cell)} is not a date and time; write one like 2026-02-06 04:17")


def time_of_day(cell: object, *, dated: bool = False) -> time | None:
    if isinstance(cell, time):
        return cell
    found = _TIME_OF_DAY.fullmatch(cell) if isinstance(cell, str) else None
    if not found:
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    fraction, half, zone = found.groups("")[3:]
    # Without a date or seconds, 10:30-11 is likelier a range than an offset.
    if zone[1:].isdigit() and len(zone) == len("-05") and not (dated or found[3]):
        return None
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half.lower() == "p")
    offset = "Z" if zone.isalpha() else zone
    with suppress(ValueError):
        return time.fromisoformat(f"{hour:02}:{minute:02}:{second:02}.{fraction or 0}{offset}")
    return None


def date_and_time(cell: object, order: Dates | None) -> datetime | None:
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, date):
        # That is how a spreadsheet gives midnight.
        return datetime.combine(cell, time())
    found = _DATED.fullmatch(cell) if isinstance(cell, str) else None
    if not found or (clock := time_of_day(found[2], dated=True)) is None:
        return None
    day = _date(found[1], order)
    return datetime.combine(day, clock) if day else None


def date_order(cells: Iterable[object]) -> Dates | None:
    """Return the order that some date proves by a day past the twelfth, if none contradicts it."""
    dates = [found for cell in cells if isinstance(cell, str) and (found := _YEAR_LAST.match(cell))]
    day_first = any(int(found[1]) > _MONTHS for found in dates)
    month_first = any(int(found[3]) > _MONTHS for found in dates)
    if day_first == month_first:
        return None
    return "dmy" if day_first else "mdy"


@lru_cache(maxsize=1024)
def _date(text: str, order: Dates | None) -> date | None:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, found.groups())
    elif found := _YEAR_LAST.fullmatch(text):
        day, month, year = int(found[1]), int(found[3]), int(found[4])
        year += 2000 * (year < 100)
        # Nobody puts the month first between full stops.
        if not order and found[2] != "." and day != month and max(day, month) <= _MONTHS:
            raise AmbiguityError(
                f"in {quoted(text)} the day and the month cannot be told apart",
                "write the year first",
                "--dates dmy or --dates mdy",
            )
        if order == "mdy" or (not order and month > _MONTHS):
            day, month = month, day
    else:
        return _date_in_words(text)
    with suppress(ValueError):
        return date(year, month, day)
    return None


def _date_in_words(text: str) -> date | None:
    if not re.search("[A-Za-z]{3}", text):
        return None
    from dateutil import parser

    with suppress(ValueError, OverflowError):
        # Two defaults that differ in every part show whether the text leaves one out.
        one, other = (parser.parse(text, default=datetime(2000 + n, n, n)) for n in (1, 3))
        return one.date() if one == other else None
    return None
