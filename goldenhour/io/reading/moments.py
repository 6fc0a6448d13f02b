"""Minutes since the incident began, from any way of writing a moment."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, time, timedelta
from itertools import pairwise

from goldenhour.io.reading.dates import Start, date_and_time, date_order, time_of_day
from goldenhour.io.reading.faults import quoted
from goldenhour.io.reading.numerals import AmbiguityError, CellError, NumberReader
from goldenhour.io.reading.options import Conventions
from goldenhour.io.reading.spans import DAY, HOUR, hours_and_minutes, span
from goldenhour.model.local_time import LocalTime, is_shown_twice, minutes_since, nearest_minute

_BARE_CLOCK = re.compile(r"([01]?\d|2[0-3])\.?([0-5]\d)")
_PADDED = re.compile(r"0\d")
_ONE_DIGIT_HOUR = re.compile(r"\dh[0-5]\d")
_FOUR_DIGITS_FROM = 10 * HOUR
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SERIAL_DATES = (40_000, 60_000)
"""The years 2009 to 2064 as a spreadsheet counts days. As minutes they are a month or more."""
_SERIAL_SPREAD = 14
_SOON = 8 * HOUR
"""A column of times of day has one within this of the start."""
_LONGEST_SPAN = 10 * HOUR
_LATEST_TOMORROW = 20 * HOUR
_IN_MINUTES = "write minutes since the start"


class MomentReader:
    """Reads one column of moments. Whether 9:30 is a time of day is settled for all of it."""

    def __init__(
        self,
        cells: Collection[object],
        start: Start | None,
        conventions: Conventions,
        numbers: NumberReader,
        unit: float = 1,
    ) -> None:
        self._start, self._numbers, self._unit = start, numbers, unit
        self._told = conventions.times
        self._order = conventions.dates or date_order(cells)
        written = [(m, cell) for cell in cells if (m := hours_and_minutes(cell)) is not None]
        self._by_clock = self._told == "clock" or (
            self._told is None and (start is not None or _look_like_times_of_day(written))
        )
        self._h_for_colon = any("h" in str(cell) for _, cell in written)
        self._begins_soon = any(self._after_start(minutes) <= _SOON for minutes, _ in written)
        self._has_times_of_day = bool(written) and self._by_clock and start is not None
        self._serial = self._told != "elapsed" and _are_serial_dates(cells, numbers)
        self._bare_clock = self._told != "elapsed" and self._look_like_bare_clock(cells)
        self.reading = "a spreadsheet's date numbers" if self._serial else ""
        """What the column was taken for, where it might have been something else."""
        if written:
            self.reading = "times of day" if self._by_clock else "hours:minutes since the start"

    @property
    def takes_numbers_as_minutes(self) -> bool:
        return not (self._serial or self._bare_clock)

    def __call__(self, cell: object) -> float | LocalTime:
        # A spreadsheet holds 00:30 on the next day as a date in its first days.
        if isinstance(cell, datetime) and cell.year <= _SPREADSHEET_EPOCH.year + 1:
            return self._next_time(cell, cell.time())
        # Alone, 9h30 is a length of time. Beside 10h15, it is whatever that is.
        if self._h_for_colon and isinstance(cell, str) and _ONE_DIGIT_HOUR.fullmatch(cell):
            cell = f"0{cell}"
        minutes = hours_and_minutes(cell)
        if minutes is not None:
            if minutes > DAY or not self._by_clock:
                return minutes
            return self._next_time(cell, (datetime.min + timedelta(minutes=minutes)).time())
        if (clock := time_of_day(cell)) is not None:
            return self._next_time(cell, clock)
        if moment := date_and_time(cell, self._order):
            return self._dated(cell, moment)
        if self._serial:
            days = self._numbers.number(cell)
            return self._dated(cell, _SPREADSHEET_EPOCH + timedelta(seconds=round(days * DAY * 60)))
        if (clock := _bare_clock(cell)) is not None and self._may_be_meant(clock):
            if self._told is None:
                raise AmbiguityError(
                    f"{quoted(cell)} may be minutes or the time of day {clock:%H:%M}",
                    "write times of day with a colon",
                    "--times elapsed for minutes or --times clock",
                )
            return self._next_time(cell, clock)
        return span(cell, self._numbers, self._unit)

    def _may_be_meant(self, bare_clock: time) -> bool:
        """Among times of day, one 11.30 or 1130 is likelier a slip than minutes."""
        minute = bare_clock.hour * HOUR + bare_clock.minute
        likely = minute >= _FOUR_DIGITS_FROM and self._after_start(minute) <= _SOON
        return self._bare_clock or (self._has_times_of_day and likely)

    def _after_start(self, minute_of_day: float) -> float:
        began = self._start.moment if self._start else datetime.min
        return (minute_of_day - began.hour * HOUR - began.minute) % DAY

    def _look_like_bare_clock(self, cells: Collection[object]) -> bool:
        """0930 is hardly minutes, and nor are 1415 and 14.50 when the start is at 14:00."""
        minutes = set()
        for cell in filter(None, cells):
            if (clock := _bare_clock(cell)) is None:
                return False
            minutes.add(clock.hour * HOUR + clock.minute)
        if any(isinstance(cell, str) and _PADDED.match(cell) for cell in cells):
            return True
        if self._start is None or max(minutes, default=0) < _FOUR_DIGITS_FROM:
            return False
        soon = all(self._after_start(minute) <= _SOON for minute in minutes)
        return soon and (len(minutes) > 1 or self._told == "clock")

    def _next_time(self, cell: object, clock: time) -> float | time:
        if self._start is None:
            raise AmbiguityError(
                f"{quoted(cell)} looks like a time of day, but the scenario has no start",
                _IN_MINUTES,
                "--start for times of day or --times elapsed for hours:minutes since the start",
            )
        start = self._start.moment
        _require_comparable(start, clock, cell)
        if self._start.running:
            return clock
        minutes = nearest_minute(start, clock, 0)
        if self._told is not None or clock.replace(tzinfo=None) >= start.time():
            return minutes
        doubt = f"{quoted(cell)} is before the start at {start:%H:%M}"
        as_span = hours_and_minutes(cell)
        if as_span is not None and as_span < _LONGEST_SPAN and not self._begins_soon:
            flags = "--times clock for the next day or --times elapsed for time since the start"
            raise AmbiguityError(doubt, "add the date", flags)
        # A time just before the start is likelier a slip than tomorrow's.
        if minutes > _LATEST_TOMORROW:
            raise CellError(f"{doubt}; correct it, or add the date if the next day is meant")
        return minutes

    def _dated(self, cell: object, moment: datetime) -> float | datetime:
        if self._start is None or not self._start.dated:
            raise AmbiguityError(
                f"{quoted(cell)} is a date, but the day on which the incident began is not known",
                _IN_MINUTES,
                f'--start with its date, as in --start "{moment:%Y-%m-%d} 08:00"',
            )
        began = self._start.moment
        _require_comparable(began, moment, cell)
        minutes = minutes_since(began, moment)
        if moment.tzinfo is None and is_shown_twice(local := moment.replace(tzinfo=began.tzinfo)):
            minutes = max(minutes, minutes_since(began, local.replace(fold=1)))
            if minutes >= 0:
                return moment if self._start.running else nearest_minute(began, moment, 0)
        if minutes < 0:
            start = f"{self._start.moment:%Y-%m-%d %H:%M}"
            raise CellError(f"{quoted(cell)} is before the start, {start}; correct one of them")
        return minutes


def _bare_clock(cell: object) -> time | None:
    """Return the time of day that 1430, or the text 14.30, would be."""
    whole = isinstance(cell, int | float) and cell % 1 == 0
    found = _BARE_CLOCK.fullmatch(quoted(cell) if whole else cell if isinstance(cell, str) else "")
    return time(int(found[1]), int(found[2])) if found else None


def _are_serial_dates(cells: Collection[object], numbers: NumberReader) -> bool:
    """A date cell that has lost its format shows as 46059.99."""
    days = []
    for cell in filter(None, cells):
        with suppress(CellError):
            days.append(numbers.number(cell))
            if not _SERIAL_DATES[0] < days[-1] < _SERIAL_DATES[1]:
                return False
    return any(day % 1 for day in days) and max(days) - min(days) < _SERIAL_SPREAD


def _look_like_times_of_day(written: list[tuple[float, object]]) -> bool:
    """Times since the start begin near zero, and do not leap as a clock does at midnight."""
    minutes = sorted(minute for minute, _ in written)
    if not minutes or minutes[-1] >= DAY:
        return False
    padded = any(isinstance(cell, str) and _PADDED.match(cell) for _, cell in written)
    leaps = any(later - earlier > _LONGEST_SPAN for earlier, later in pairwise(minutes))
    return leaps or minutes[0] > (4 if padded else 6) * HOUR


def _require_comparable(start: datetime, moment: LocalTime, cell: object) -> None:
    if start.tzinfo is None and moment.tzinfo is not None:
        raise AmbiguityError(
            f"{quoted(cell)} has a time zone and the start has none",
            "write local times without one",
            f"--zone, or --start with a zone, as in {start:%Y-%m-%dT%H:%M}+03:00",
        )
