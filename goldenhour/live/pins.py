"""Which of the dispatcher's pins hold, and what comes of them."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from goldenhour.core import Pin, Problem
from goldenhour.core.build import minutes_to_reach
from goldenhour.core.plan_writer import Document
from goldenhour.live.estimate.beds import Beds
from goldenhour.live.estimate.estimate import Estimate
from goldenhour.live.estimate.stops import Crew
from goldenhour.model.events import PinEvent
from goldenhour.model.scenario import Casualty
from goldenhour.travel import NO_ROAD


def pins_in_force(
    estimate: Estimate, beds: Beds, waiting: Collection[str], crews: Iterable[Crew]
) -> dict[str, Pin]:
    """Return the pins of those who wait, less what would leave them unserved. Earlier ones win."""
    record, fleet, kept = estimate.record, {crew.id: crew for crew in crews}, {}
    for name, pin in record.pins().items():
        if name not in waiting:
            continue
        person, site = record.person(name), record.hospitals.get(pin.hospital or "")
        crew, hospital = fleet.get(pin.ambulance or ""), None
        if site and estimate.is_carried(name) and (pin.force or beds.admits(site, [person])):
            scene, driving = estimate.place_of(name), estimate.learned.driving
            if np.isfinite(driving.minutes([scene], [site])[0]) and site.id != estimate.moved_from(
                name
            ):
                hospital = site.id
                beds.take(hospital, [name])
        able = crew and _can_reach(estimate, crew, person, force=pin.force)
        kept[name] = Pin(pin.ambulance if able else None, hospital, pin.force)
    return kept


def _can_reach(estimate: Estimate, crew: Crew, person: Casualty, *, force: bool) -> bool:
    unit = estimate.record.ambulances[crew.id]
    drive = estimate.learned.driving.seconds(unit, crew.place, [estimate.place_of(person.id)])[0]
    limit = estimate.reach_counts_from(person.id) + minutes_to_reach(
        estimate.record.rules, person.triage
    )
    in_time = drive < NO_ROAD and (crew.free + drive) / 60 <= limit
    return bool(in_time and (force or unit.is_equipped_for(person)))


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


def pin_results(
    estimate: Estimate, routes: Iterable[Document], costs: Mapping[str, float]
) -> list[Document]:
    """Return a plan's `pins`, and mark the deliveries with which a forced one breaks a rule."""
    record = estimate.record
    if not (pins := record.pins()):
        return []
    served: dict[str, tuple[str, Document]] = {}
    coming = Counter[str]()
    for route in routes:
        for stop in route["stops"]:
            for name in stop.get("casualties") or [stop["casualty"]]:
                if name in pins and stop["depart"] >= served.get(name, ("", stop))[1]["depart"]:
                    served[name] = route["ambulance"], stop
                journey = estimate.journeys.get(name)
                coming[stop.get("hospital", "")] += (
                    not (journey and journey.end) or name in estimate.transfers
                )
    results = []
    for name, pin in pins.items():
        ambulance, stop = served.get(name, (None, {}))
        kept = pin.ambulance in (None, ambulance) and pin.hospital in (None, stop.get("hospital"))
        breaks = _rules_broken(estimate, name, pin, coming[pin.hospital or ""]) if pin.force else []
        if kept and set(breaks) - {"level"} and "hospital" in stop:
            stop["over_capacity"] = True
        given = pin.model_dump(include={"ambulance", "hospital", "force", "next"})
        result = {
            "casualty": name,
            "kept": kept and bool(stop),
            "cost": costs.get(name),
            "breaks": breaks,
        }
        results.append(given | result)
    return results


def _rules_broken(estimate: Estimate, name: str, pin: PinEvent, coming: int) -> list[str]:
    record, person = estimate.record, estimate.record.person(name)
    unit, site = (
        record.ambulances.get(pin.ambulance or ""),
        record.hospitals.get(pin.hospital or ""),
    )
    free = estimate.beds.free(site) if site else {}
    own_ward = person.triage and free.get(person.triage, 1) < min(1, coming)
    broken = {
        "beds": site and (site.status != "open" or free.get(None, coming) < coming or own_ward),
        "level": unit and not unit.is_equipped_for(person),
        "speciality": site and not site.offers_needs_of(person),
        "accepts": site and not site.accepts_age_of(person),
    }
    return [rule for rule, breaks in broken.items() if breaks]
