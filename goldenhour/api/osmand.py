"""Reads a tracker's message: OsmAnd as parameters or JSON, or the JSON that Traccar forwards."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import quoted
from goldenhour.model.record import Point

_FIRST_IN_MILLISECONDS = 2**35
"""As seconds this is in the year 3058, and as milliseconds in 1971."""
WORST_ACCURACY_METRES = 1000


class Fix(NamedTuple):
    place: Point
    time: float | None
    """Unix time, by the device's clock."""


def parameters_in(document: Any) -> dict[str, Any]:
    """Return a JSON message under the names of the query's parameters."""
    body = _object(document)
    if position := _object(body.get("position")):
        valid = position.get("valid") is not False and not position.get("outdated")
        found = {"id": _object(body.get("device")).get("uniqueId"), "valid": valid}
        found["timestamp"] = position.get("fixTime")
    elif location := _object(body.get("location")):
        position = _object(location.get("coords"))
        found = {"id": body.get("device_id"), "timestamp": location.get("timestamp")}
    else:
        return dict(body)
    found |= {"lat": position.get("latitude"), "lon": position.get("longitude")}
    found["accuracy"] = position.get("accuracy")
    return {name: value for name, value in found.items() if value is not None}


def device_in(parameters: Mapping[str, Any]) -> str:
    return str(parameters.get("id") or parameters.get("deviceid") or "")


def fix_in(parameters: Mapping[str, Any]) -> Fix | None:
    """Return None if the device says that it does not know where it is."""
    lat, lon = parameters.get("lat"), parameters.get("lon")
    if location := parameters.get("location"):
        lat, _, lon = str(location).partition(",")
    if (lat is None and lon is None) or str(parameters.get("valid")).lower() in ("false", "0"):
        return None
    place = Point(lat=_number("lat", lat, 90), lon=_number("lon", lon, 180))
    accuracy = _number("accuracy", parameters.get("accuracy") or 0, math.inf)
    # Devices send 0, 0 before their first fix.
    if place.point == (0, 0) or accuracy > WORST_ACCURACY_METRES:
        return None
    stamp = parameters.get("timestamp")
    return Fix(place, _unix_time(str(stamp)) if stamp else None)


def _object(given: Any) -> Mapping[str, Any]:
    return given if isinstance(given, Mapping) else {}


def _number(name: str, given: Any, most: float) -> float:
    try:
        if abs(number := float(str(given))) <= most:
            return number
    except ValueError:
        pass
    within = f" from -{most} to {most}" if math.isfinite(most) else ""
    raise InputError(f"{name}: {quoted(given)} is not a number{within}")


def _unix_time(text: str) -> float:
    try:
        if text.replace(".", "", 1).isdigit() and math.isfinite(number := float(text)):
            return number / 1000 if number >= _FIRST_IN_MILLISECONDS else number
        # In a query, the plus of an offset that was not escaped arrives as a space.
        moment = datetime.fromisoformat(text.replace(" ", "+") if "T" in text else text)
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError):
        cure = "give seconds or milliseconds since 1970, or ISO 8601"
        raise InputError(f"timestamp: {quoted(text)} is not a time; {cure}") from None
