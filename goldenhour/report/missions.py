"""The trips that a crew is told of, from its route as plain data."""

from goldenhour.core.plan_writer import Document
from goldenhour.model.plan import FINISHED, Mission

TRIPS_SHOWN = 2
"""Later trips change with nearly every revision, and would only distract a crew."""


def is_finished(stop: Document) -> bool:
    return stop.get("state") in FINISHED


def coming_trips(route: Document) -> list[list[Document]]:
    """Return the trip under way, with its finished stops, and those after it that are shown."""
    trips: list[list[Document]] = []
    trip: list[Document] = []
    aboard: set[str] = set()
    for stop in route["stops"]:
        trip.append(stop)
        if stop["action"] == "pickup":
            aboard.add(stop["casualty"])
        aboard.difference_update(stop.get("casualties", ()))
        if not aboard:
            trips += [] if is_finished(stop) else [trip]
            trip = []
        if len(trips) == TRIPS_SHOWN:
            return trips
    return [*trips, trip] if trip else trips


def mission_of(route: Document) -> Mission:
    """Return the trip that the crew is on, or is to make next. It is empty for standing by."""
    trip = next(iter(coming_trips(route)), [])
    ends = (stop["hospital"] for stop in trip if "hospital" in stop and not is_finished(stop))
    people = tuple(stop["casualty"] for stop in trip if "casualty" in stop)
    return Mission(casualties=people, hospital=next(ends, None))
