"""Which of the dispatcher's pins hold. One that cannot be kept would leave someone unserved."""

from collections import defaultdict

from goldenhour.core import Pin
from goldenhour.live.fleet import Fleet
from goldenhour.model.scenario import Casualty
from goldenhour.travel import NO_ROAD


def pins_in_force(fleet: Fleet) -> dict[str, Pin]:
    """Return the pins of those who wait, without what cannot be kept. Earlier ones go first."""
    ledger, pins = fleet.ledger, {}
    bound_for: defaultdict[str, list[Casualty]] = defaultdict(list)
    for name, (_, hospital) in ledger.pins.items():
        if name in fleet.carrier or not fleet.router.is_wanted(name):
            continue
        person = ledger.casualties[name]
        if hospital and _can_deliver(fleet, person, hospital, bound_for[hospital]):
            bound_for[hospital].append(person)
        else:
            hospital = None
        ambulance = fleet.router.pinned_ambulance(name)
        reaches = ambulance and _can_reach(fleet, person, ambulance)
        pins[name] = Pin(ambulance if reaches else None, hospital)
    return pins


def _can_deliver(fleet: Fleet, person: Casualty, hospital: str, ahead: list[Casualty]) -> bool:
    site, place = fleet.ledger.hospitals[hospital], fleet.router.place_of(person.id)
    return (
        person.needs_transport
        and fleet.beds.admits(site, [*ahead, person])
        and bool(fleet.local_travel.seconds(place, [site])[0] < NO_ROAD)
    )


def _can_reach(fleet: Fleet, person: Casualty, ambulance: str) -> bool:
    crew = fleet.crews[ambulance]
    place, free = crew.next_free(fleet.now)
    return not crew.stuck and bool(fleet.router.visit(crew, place, free, person.id))
