"""Which regions a burst of events touches. Only those race again."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Subproblem
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.live.remainder import Remainder
from goldenhour.model.events import (
    AmbulanceEvent,
    CasualtyEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PinEvent,
)
from goldenhour.planning.regions import Regions, find_regions


def touched_regions(remainder: Remainder, regions: Regions, events: Sequence[Event]) -> set[int]:
    """Return the hospitals whose regions have gained or lost a casualty, a bed or an ambulance."""
    if any(event.type in ("road", "site", "undo", "policy", "estimate") for event in events):
        return set(regions.hospitals.tolist())
    sites, people, units = _named(events)
    named = np.array(
        [number for name, number in remainder.hospital_number.items() if name in sites], np.int64
    )
    # Those who have left the remainder are no longer in `regions`, so all are placed afresh.
    everyone = np.flatnonzero([person.id in people for person in remainder.reported.casualties])
    fleet = np.flatnonzero([unit.id in units for unit in remainder.scenario.ambulances])
    bases = (unit.base for unit in remainder.reported.ambulances if unit.id in units)
    touched = {
        *named.tolist(),
        *_neighbours(remainder.problem, named).tolist(),
        *_regions_of(remainder.whole, everyone, fleet).tolist(),
        *(remainder.hospital_number[base] for base in bases if base),
    }
    return touched - {NOBODY}


def _named(events: Iterable[Event]) -> tuple[set[str], set[str | None], set[str | None]]:
    sites, people, units = set[str](), set[str | None](), set[str | None]()
    for event in events:
        match event:
            case HospitalEvent():
                sites.add(event.id)
            case CasualtyEvent():
                people.add(event.id)
            case AmbulanceEvent():
                units.add(event.id)
            case MissionEvent() | PinEvent():
                people.add(event.casualty)
                units.add(event.ambulance)
                sites.update([event.hospital] if event.hospital else [])
    return sites, people, units


def _neighbours(problem: Problem, sites: Ints) -> Ints:
    """Return the regions that take these hospitals' members when they are full."""
    if not len(sites):
        return sites
    if_open = find_regions(_with_beds(problem, sites, NO_LIMIT), rationed=False)
    people = np.flatnonzero(np.isin(if_open.of_casualty, sites))
    fleet = np.flatnonzero(np.isin(if_open.of_ambulance, sites))
    return _regions_of(_with_beds(problem, sites, 0), people, fleet)


def _regions_of(problem: Problem, casualties: Ints, ambulances: Ints) -> Ints:
    everywhere = np.arange(problem.hospital_count)
    found = find_regions(
        Subproblem.with_all_beds(problem, casualties, ambulances, everywhere).of(problem)
    )
    return np.append(found.of_casualty, found.of_ambulance)


def _with_beds(problem: Problem, sites: Ints, count: int) -> Problem:
    beds, colour_beds = problem.hospitals.beds.copy(), problem.hospitals.colour_beds.copy()
    beds[sites] = colour_beds[sites] = count
    return replace(
        problem, hospitals=problem.hospitals._replace(beds=beds, colour_beds=colour_beds)
    )
