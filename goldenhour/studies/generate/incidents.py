"""Turns a scenario into an incident that unfolds, for drills."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from goldenhour.arrays import Ints
from goldenhour.errors import InputError
from goldenhour.model.scenario import Casualty, Scenario
from goldenhour.studies.clusters.growth import Growth
from goldenhour.studies.generate.parts import Row
from goldenhour.travel.straight import flatten

CLUSTERS = 6
SLOW_ZONES = 3
SHARE_OF_HOSPITALS_THAT_FILL = 0.1
SHARE_OF_FLEET_THAT_BREAKS_DOWN = 0.05
TROUBLE_MINUTES = (15, 150)
"""When hospitals fill, ambulances break down and roads slow."""
RECOVERY_MINUTES = (45, 120)
LEAST_NOTICE_MINUTES = (20, 60)
"""Deadlines run from the disaster, but whoever is found has at least so long left."""


def unfold(scenario: Scenario, seed: int = 0) -> tuple[Scenario, list[Row]]:
    """Return what is known of a scenario at minute 0, and the events that follow, in order.

    About a fifth of the casualties are known at the start. The rest are found within three hours,
    each cluster by its own growth curve.
    """
    records = (*scenario.casualties, *scenario.hospitals)
    if scenario.metric == "matrix" or not all(record.point for record in records):
        raise InputError("an incident needs a metric with coordinates")
    if not scenario.casualties or not scenario.hospitals:
        raise InputError("an incident needs casualties and hospitals: ask for at least one of each")
    # A stream of its own, lest the times repeat the draws that placed the casualties.
    rng = np.random.default_rng([seed, 1])
    points = np.array([record.point for record in records], float)
    points = flatten(points) if scenario.geographic else points
    people, sites = np.split(points, [len(scenario.casualties)])
    # Centres drawn among the casualties fall where the damage is.
    centres = rng.permutation(len(people))[:CLUSTERS]
    distance, cluster = KDTree(people[centres]).query(people)

    reports = list(
        zip(scenario.casualties, _discovery(rng, np.asarray(cluster)).tolist(), strict=True)
    )
    radius_km = max(0.1, float(np.median(distance)) / 2)
    events = [
        *(_report(rng, person, minute) for person, minute in reports if minute > 0),
        *_full_hospitals(rng, scenario, np.asarray(KDTree(sites).query(people)[1])),
        *_breakdowns(rng, scenario),
        *_slow_zones(rng, [scenario.casualties[c] for c in centres[:SLOW_ZONES]], radius_km),
    ]
    events.sort(key=lambda event: event["at"])
    known = tuple(person for person, minute in reports if minute == 0)
    return scenario.model_copy(update={"casualties": known}), events


def _discovery(rng: Generator, cluster: Ints) -> Ints:
    """Return the minute at which each casualty is found."""
    minutes = np.zeros(len(cluster), np.int64)
    for number in np.unique(cluster):
        # The shape of the Northridge clusters, in half the time.
        ends_at = rng.uniform(2, 3)
        curve = Growth(
            initial=rng.uniform(105, 165),
            rate=rng.uniform(75, 110),
            growth=rng.uniform(130, 260),
            peak_at=ends_at * rng.uniform(0.45, 0.7),
            ends_at=ends_at,
        )
        members = rng.permutation(np.flatnonzero(cluster == number))
        ranks = (np.arange(len(members)) + rng.random(len(members))) / len(members)
        minutes[members] = [math.ceil(60 * curve.when_found(rank * curve.total)) for rank in ranks]
    return minutes


def _report(rng: Generator, person: Casualty, minute: int) -> Row:
    event = {"type": "casualty", "at": minute} | person.to_dict() | {"reported_at": minute}
    if person.deadline is not None:
        event["deadline"] = max(person.deadline, minute + _minutes(rng, LEAST_NOTICE_MINUTES))
    return event


def _full_hospitals(rng: Generator, scenario: Scenario, nearest: Ints) -> Iterator[Row]:
    """The hospitals nearest to most casualties fill, and every second one opens again."""
    count = _a_few(len(scenario.hospitals), SHARE_OF_HOSPITALS_THAT_FILL)
    demand = np.bincount(nearest, minlength=len(scenario.hospitals))
    for rank, number in enumerate(np.argsort(-demand, kind="stable")[:count]):
        minute = _minutes(rng, TROUBLE_MINUTES)
        name = scenario.hospitals[number].id
        yield {"type": "hospital", "at": minute, "id": name, "status": "full"}
        if rank % 2 == 0:
            minute += _minutes(rng, RECOVERY_MINUTES)
            yield {"type": "hospital", "at": minute, "id": name, "status": "open"}


def _breakdowns(rng: Generator, scenario: Scenario) -> Iterator[Row]:
    fleet = scenario.ambulances
    for number in rng.permutation(len(fleet))[
        : _a_few(len(fleet), SHARE_OF_FLEET_THAT_BREAKS_DOWN)
    ]:
        minute = _minutes(rng, TROUBLE_MINUTES)
        yield {"type": "ambulance", "at": minute, "id": fleet[number].id, "in_service": False}


def _slow_zones(rng: Generator, centres: list[Casualty], radius_km: float) -> Iterator[Row]:
    for number, centre in enumerate(centres, 1):
        place = centre.model_dump(include={"x", "y", "lat", "lon"}, exclude_none=True)
        zone = {"id": f"Z{number}", **place, "radius_km": round(radius_km, 2)}
        minute = _minutes(rng, TROUBLE_MINUTES)
        yield {"type": "road", "at": minute, **zone, "factor": round(rng.uniform(1.5, 3), 1)}
        yield {"type": "road", "at": minute + _minutes(rng, RECOVERY_MINUTES), **zone, "factor": 1}


def _a_few(count: int, share: float) -> int:
    """At least one, but never the last."""
    return max(0, min(math.ceil(share * count), count - 1))


def _minutes(rng: Generator, span: tuple[int, int]) -> int:
    return int(rng.integers(*span, endpoint=True))
