"""Which of the dispatcher's pins hold. One that cannot be kept would leave someone unserved."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from goldenhour.core import Pin, Problem
from goldenhour.live.beds import offers
from goldenhour.live.crew import Stop
from goldenhour.live.fleet import Fleet
from goldenhour.live.refusals import is_equipped
from goldenhour.model.scenario import Casualty
from goldenhour.travel import NO_ROAD


def pins_in_force(fleet: Fleet) -> dict[str, Pin]:
    """Return the pins of those who wait, without what cannot be kept. Earlier ones go first."""
    ledger, pins = fleet.ledger, {}
    bound_for: defaultdict[str, list[Casualty]] = defaultdict(list)
    for name, (_, hospital, force, _) in ledger.pins.items():
        if name in fleet.carrier or not fleet.router.is_wanted(name):
            continue
        person = ledger.person(name)
        if hospital and _can_deliver(fleet, person, hospital, bound_for[hospital], force):
            bound_for[hospital].append(person)
        else:
            hospital = None
        ambulance = fleet.router.pinned_ambulance(name)
        reaches = ambulance and _can_reach(fleet, person, ambulance)
        pins[name] = Pin(ambulance if reaches else None, hospital, force)
    return pins


def _can_deliver(
    fleet: Fleet, person: Casualty, hospital: str, ahead: list[Casualty], force: bool
) -> bool:
    site, place = fleet.ledger.hospitals[hospital], fleet.router.place_of(person.id)
    return (
        person.needs_transport
        and (force or fleet.beds.admits(site, [*ahead, person]))
        and bool(fleet.local_travel.seconds(place, [site])[0] < NO_ROAD)
    )


def _can_reach(fleet: Fleet, person: Casualty, ambulance: str) -> bool:
    crew = fleet.crews[ambulance]
    place, free = crew.next_free(fleet.now)
    return not crew.stuck and bool(fleet.router.visit(crew, place, free, person.id))


@contextmanager
def booked_trips(fleet: Fleet) -> Iterator[dict[str, list[Stop]]]:
    """Give, by ambulance, the trips that pins put next. Within this, their beds are taken."""
    booked, names = dict[str, list[Stop]](), list[str]()
    for name, pin in fleet.ledger.pins.items():
        ambulance = fleet.router.pinned_ambulance(name) if pin.next else None
        if not ambulance or name in fleet.carrier or (crew := fleet.crews[ambulance]).stuck:
            continue
        earlier = booked.get(ambulance)
        start = (earlier[-1].place, earlier[-1].depart) if earlier else crew.next_free(fleet.now)
        if trip := fleet.router.trip(crew, *start, [name], None, loaded=False):
            booked[ambulance] = [*(earlier or ()), *trip]
            names.append(name)
            if trip[-1].action == "deliver":
                fleet.beds.claim(trip[-1].target, fleet.router.people([name]), trip[-1].arrive)
    try:
        yield booked
    finally:
        fleet.beds.release(names)


def with_beds_for_forced(problem: Problem, forced: list[tuple[int, int]]) -> Problem:
    """Give each of these casualties a bed at their hospital, even if it has none left."""
    if not forced:
        return problem
    people, hospitals = problem.casualties, problem.hospitals
    beds, wards = hospitals.beds.copy(), hospitals.colour_beds.copy()
    allowed = hospitals.offers.copy()
    who, where = np.array(forced).T
    for site in np.unique(where).tolist():
        theirs = who[where == site]
        if beds[site] < len(theirs):
            beds[site] = len(theirs)
            allowed[site] &= np.isin(np.arange(allowed.shape[1]), people.care[theirs])
        wards[site] = np.maximum(
            wards[site], np.bincount(people.colour[theirs], None, len(wards[site]))
        )
    return replace(
        problem, hospitals=hospitals._replace(beds=beds, colour_beds=wards, offers=allowed)
    )


def rules_broken(fleet: Fleet, casualty: str) -> list[str]:
    """Return what a forced pin overrules."""
    ledger, pin = fleet.ledger, fleet.ledger.pins[casualty]
    person, site = ledger.person(casualty), ledger.hospitals.get(pin.hospital or "")
    unit, crew = ledger.ambulances.get(pin.ambulance or ""), fleet.carrier.get(casualty)
    no_room = site is not None and not fleet.beds.has_room(site, [person])
    if site and crew:  # They hold a bed already, so it is one too many that counts.
        no_room = site.status != "open" or min(fleet.beds.free(site).values(), default=0) < 0
    broken = {
        "beds": no_room,
        "level": unit is not None and not is_equipped(unit, person),
        "speciality": site is not None and not offers(site, [person]),
    }
    return [rule for rule, breaks in broken.items() if breaks and pin.force]
