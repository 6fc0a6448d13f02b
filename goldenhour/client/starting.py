"""Fixes when an incident began, as it is submitted, so that no machine reads it differently."""

from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

from goldenhour.errors import InputError
from goldenhour.model.local_time import in_zone, zone_name
from goldenhour.model.scenario import Scenario

_MINUTE, _HOUR, _DAY = 60, 3600, 24 * 3600
# Clocks differ a little, and a start that was typed as "now" is not in the future.
_SOON = 2 * _MINUTE


def own_zone() -> str | None:
    """Return the IANA name of this machine's time zone, if it has one."""
    import tzlocal

    with suppress(ValueError, LookupError, OSError):
        tzlocal.reload_localzone()
        name, now = zone_name(tzlocal.get_localzone_name() or ""), datetime.now().astimezone()
        # A rule such as TZ=UTC-3 overrules the system's files, and has no name.
        if in_zone(now, name).utcoffset() == now.utcoffset():
            return name
    return None


def with_fixed_start(scenario: Scenario) -> Scenario:
    """Give the start its offset, from the scenario's zone or else from this machine's."""
    try:
        zone = scenario.zone and zone_name(scenario.zone)
    except ValueError as error:
        raise InputError(f"zone: {error}") from None
    if (start := scenario.start) is None:
        return scenario
    if not zone and isinstance(start.tzinfo, ZoneInfo):
        # JSON would keep only the offset.
        with suppress(ValueError):
            zone = zone_name(start.tzinfo.key or "")
    if not zone and start.tzinfo is None:
        zone = own_zone()
    if zone:
        return scenario.model_copy(update={"start": in_zone(start, zone), "zone": zone})
    with suppress(ValueError, OverflowError):
        start = start if start.tzinfo else start.astimezone()
    return scenario.model_copy(update={"start": start})


def start_note(scenario: Scenario, now: float) -> str | None:
    """Return what a plan on the wall clock says of a start in the future, or over a day ago."""
    start, began = scenario.start, scenario.began
    if start is None or began is None or now - _DAY <= began <= now + _SOON:
        return None
    shown = f"The start, {f'{start:%Y-%m-%d %H:%M %Z}'.strip()},"
    cure = "If that is a slip, correct its date or its zone, and submit the scenario again."
    if began > now:
        wait = f"lay {_in_words(began - now)} in the future when the job was submitted"
        return f"{shown} {wait}. Until then the clock stays at minute 0. {cure}"
    age = f"was {_in_words(now - began)} ago when the job was submitted"
    return f"{shown} {age}, and the wall clock counts from it. {cure}"


def _in_words(seconds: float) -> str:
    if seconds >= 2 * _DAY:
        return f"{seconds / _DAY:,.0f} days"
    return f"{seconds / _HOUR:.0f} hours" if seconds >= 2 * _HOUR else f"{seconds / 60:.0f} minutes"
