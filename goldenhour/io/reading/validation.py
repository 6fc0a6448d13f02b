"""Passes clean data to the model, and puts what it refuses among the other faults."""

from collections.abc import Iterator
from typing import Any

from pydantic import TypeAdapter, ValidationError

from goldenhour.io.reading.faults import Fault, complaint_about, path_of
from goldenhour.io.reading.rows import UNREADABLE, Kind, Rows, within
from goldenhour.model.casualty import Site
from goldenhour.model.scenario import Ambulance, Casualty, Hospital

_ADAPTERS: dict[Kind, TypeAdapter[tuple[Any, ...]]] = {
    "hospitals": TypeAdapter(tuple[Hospital, ...]),
    "ambulances": TypeAdapter(tuple[Ambulance, ...]),
    "casualties": TypeAdapter(tuple[Casualty, ...]),
    "sites": TypeAdapter(tuple[Site, ...]),
}
_UNION_MEMBERS = ("float", "pickup", "treat", "deliver")
_RANGE_HINTS = {
    "lat": "; are latitude and longitude swapped, or not in degrees?",
    "lon": "; is it in degrees?",
    "x": "; is it in kilometres?",
    "y": "; is it in kilometres?",
}


def validated(kind: Kind, rows: Rows) -> tuple[Any, ...]:
    """Return the records as models or, having blamed those at fault, nothing."""
    try:
        return _ADAPTERS[kind].validate_python(rows.records)
    except ValidationError as error:
        for each in error.errors(include_url=False):
            if each["input"] is not UNREADABLE:
                index, name = int(each["loc"][0]), str(each["loc"][1])
                hint = _RANGE_HINTS.get(name, "") if "_than" in each["type"] else ""
                rows.blame(index, name, complaint_about(each) + hint)
        return ()


def faults_of(source: str, error: ValidationError) -> Iterator[Fault]:
    for each in error.errors(include_url=False):
        # Pydantic names the member of a union that it tried, and tries int before float.
        if each["input"] is not UNREADABLE and each["loc"][-1:] != ("int",):
            path = path_of([step for step in each["loc"] if step not in _UNION_MEMBERS])
            no_way = each["type"] == "finite_number" and path.startswith("travel.minutes")
            hint = "; write null for no way" if no_way else ""
            yield Fault(within(source, path), complaint_about(each) + hint)
