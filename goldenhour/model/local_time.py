"""Between an incident's minutes and the times that clocks show, across changes of daylight saving.

`start` is minute 0. Its `tzinfo` is the zone of the clocks; without one they never change.
"""

from bisect import bisect_left
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple, TypeAlias
from zoneinfo import ZoneInfo, available_timezones

LocalTime: TypeAlias = time | datetime
"""What a clock showed. It recurs each day, or in the hour in which clocks go back."""
_DAY = 24 * 60


def zone_name(written: str) -> str:
    """Return an IANA time zone's name in its own spelling, or raise ValueError with a cure."""
    names, key = _zone_names(), written.strip().lower().replace(" ", "_")
    if key in names:
        return names[key]
    cities = {each.rpartition("/")[2]: name for each, name in sorted(names.items()) if "/" in each}
    known = {each: name for each, name in (cities | names).items() if not name.startswith("Etc/")}
    close = get_close_matches(key[:100], known, n=1, cutoff=0.8)
    cure = f'did you mean "{known[close[0]]}"?' if close else "write one like Europe/Istanbul"
    raise ValueError(f"it is not the IANA name of a time zone; {cure}")


@cache
def _zone_names() -> dict[str, str]:
    # Some systems list their own zone as "localtime", which is another on every machine.
    return {name.lower(): name for name in available_timezones() - {"localtime"}}


def in_zone(moment: datetime, zone: str | None) -> datetime:
    """Return a moment as clocks in a zone show it. One with no offset is read off such a clock."""
    if zone is None:
        return moment
    if moment.tzinfo is not None:
        with suppress(OverflowError):
            return moment.astimezone(ZoneInfo(zone))
    return moment.replace(tzinfo=ZoneInfo(zone))


def time_at(start: datetime, minute: float) -> datetime:
    """Return the date and time of one of the incident's minutes, to the second."""
    elapsed = timedelta(seconds=round(minute * 60))
    if start.tzinfo is None:
        return start + elapsed
    return (start.astimezone(UTC) + elapsed).astimezone(start.tzinfo)


class ClockChange(NamedTuple):
    minute: int
    """The first whole minute of the incident that is shown with the new offset."""
    shift: float
    """By how many minutes clocks are then ahead of where they would be with the start's offset."""


def clock_changes(start: datetime, until: float) -> list[ClockChange]:
    """Return the changes of daylight saving up to the end of the day that holds minute `until`."""

    def shift(minute: int) -> float:
        shown = time_at(start, minute).replace(tzinfo=None) - time_at(start, 0).replace(tzinfo=None)
        return shown / timedelta(minutes=1) - minute

    changes = []
    for first in range(0, int(until) + 1, _DAY):
        if (after := shift(first + _DAY)) != shift(first):
            day = range(first, first + _DAY + 1)
            minute = first + bisect_left(day, True, key=lambda each: shift(each) == after)
            changes.append(ClockChange(minute, after))
    return changes


def minutes_since(start: datetime, moment: datetime) -> float:
    """Return the minute of a moment. One with no offset is in the start's zone."""
    moment = moment.replace(tzinfo=moment.tzinfo or start.tzinfo)
    # Python subtracts two times of one zone by the wall clock, which ignores summer time.
    offsets = (moment.utcoffset() or timedelta()) - (start.utcoffset() or timedelta())
    elapsed = moment.replace(tzinfo=None) - start.replace(tzinfo=None) - offsets
    return round(elapsed.total_seconds(), 2) / 60


def is_shown_twice(moment: datetime) -> bool:
    """Whether it lies in the hour that is repeated when clocks go back."""
    first, second = (moment.replace(fold=fold).utcoffset() for fold in (0, 1))
    return first is not None and second is not None and first > second


def nearest_minute(start: datetime, shown: LocalTime, clock: float) -> float:
    """Return the occurrence of a local time that is nearest to the clock, not before the start."""
    moments = [shown] if isinstance(shown, datetime) else _on_days_around(start, shown, clock)
    moments = [moment.replace(tzinfo=moment.tzinfo or start.tzinfo) for moment in moments]
    moments += [moment.replace(fold=1) for moment in moments if is_shown_twice(moment)]
    # For a start at 14:05:30, 14:05 is the start and not tomorrow.
    earliest = -(start.second + 1) / 60
    minutes = [minutes_since(start, moment) for moment in moments]
    possible = [max(minute, 0.0) for minute in minutes if minute > earliest]
    return min(possible, key=lambda minute: (abs(minute - clock), minute), default=0.0)


def _on_days_around(start: datetime, shown: time, clock: float) -> list[datetime]:
    moments = []
    for days in range(-2, 3):
        with suppress(OverflowError):
            day = start.replace(tzinfo=None) + timedelta(days=days, minutes=clock)
            moments.append(datetime.combine(day.date(), shown))
    return moments
