"""What is known of each settled stop, and which crews have gone silent."""

from collections.abc import Sequence

from goldenhour.core.plan_writer import Document
from goldenhour.live.clock import minute_of
from goldenhour.live.crew import Crew, Stop, written
from goldenhour.live.fleet import Fleet

OVERDUE_SECONDS = 600


def route_of(fleet: Fleet, crew: Crew, stops: Sequence[Stop]) -> Document:
    """Return a crew's route as a plan shows it. The stops begin with its past and its trip."""
    entries, busy = written(stops), False
    settled = len(crew.past) + len(crew.trip)
    for position, (entry, stop) in enumerate(zip(entries[:settled], stops, strict=False)):
        if stop.reported:
            entry["state"] = "confirmed"
        elif position < len(crew.past) and stop.depart <= fleet.elapsed:
            entry["state"] = "assumed"
        elif not busy:
            entry["state"], entry["arrived"], busy = "under_way", stop.arrived, True
    for entry, stop in zip(entries, stops, strict=True):
        if stop.over_capacity:
            entry["over_capacity"] = True
    route = {"ambulance": crew.id, "stops": entries, "settled": settled}
    if told := fleet.ledger.acknowledged.get(crew.id):
        route["acknowledged"] = {"casualties": list(told.casualties), "hospital": told.hospital}
    return route


def overdue(fleet: Fleet) -> list[Document]:
    """Without `confirm`, a crew that has never reported is not expected to."""
    found: list[Document] = []
    for crew in fleet.crews.values():
        reported = [position for position, stop in enumerate(crew.past) if stop.reported]
        if crew.id in fleet.ledger.out_of_service or not (reported or fleet.confirm):
            continue
        stops, due = [*crew.past, *crew.trip], reported[-1] + 1 if reported else 0
        if due < len(stops) and (late := fleet.elapsed - stops[due].depart) > OVERDUE_SECONDS:
            stop = route_of(fleet, crew, stops)["stops"][due]
            found.append({"ambulance": crew.id, "minutes": minute_of(late), "stop": stop})
    return sorted(found, key=lambda entry: -entry["minutes"])
