"""What is to happen in an exercise: an invented incident, or one from a log."""

import math
import random
from collections import Counter
from typing import Any, NamedTuple

from goldenhour.errors import InputError
from goldenhour.live.log import Log
from goldenhour.live.record.logbook import Logbook
from goldenhour.live.record.record import Record
from goldenhour.live.record.refusals import refusal
from goldenhour.model.casualty import Counted, Site
from goldenhour.model.events import (
    AmbulanceEvent,
    CasualtyEvent,
    Event,
    HospitalEvent,
    RoadEvent,
    SiteEvent,
)
from goldenhour.model.scenario import Hospital, Scenario

NEWS = (CasualtyEvent, SiteEvent, HospitalEvent, AmbulanceEvent, RoadEvent)
"""The events that say what has happened. All others are decisions, or crews' reports."""
# Two thirds of the victims of real incidents are mildly hurt (Arcos González and others, 2023).
_COLOURS: dict[Counted, float] = {"red": 0.12, "yellow": 0.21, "green": 0.67}
_FOUND_LATER = 0.25
_LAST_FOUND_MINUTE = 25
_FULL_AT_MINUTE = 20
_NEIGHBOURS = 4
_KM_A_DEGREE = 111


class Script(NamedTuple):
    scenario: Scenario
    events: tuple[Event, ...] = ()
    """In order of time."""


def generated(service: Scenario, casualties: int, sites: int, seed: int) -> Script:
    """Put scenes among a service's hospitals. Some people are found later, and a hospital fills."""
    hospitals = [site for site in service.hospitals if site.point and site.status == "open"]
    if service.metric == "matrix" or not hospitals:
        raise InputError("generate: it needs an open hospital with coordinates; give sites instead")
    rng = random.Random(seed)
    places = [_among(hospitals, rng) for _ in range(min(sites, casualties))]
    colours: list[Counted] = [
        "red",
        *rng.choices([*_COLOURS], [*_COLOURS.values()], k=casualties - 1),
    ]
    at_first = max(len(places), round(casualties * (1 - _FOUND_LATER)))
    scenes = tuple(
        Site(
            id=f"S{n}",
            name=f"Scene {n}",
            counts=Counter(colours[n - 1 : at_first : len(places)]),
            **place,
        )
        for n, place in enumerate(places, 1)
    )
    events: list[Event] = [
        CasualtyEvent(
            id=f"N{n}", triage=colour, at=rng.randint(3, _LAST_FOUND_MINUTE), **rng.choice(places)
        )
        for n, colour in enumerate(colours[at_first:], 1)
    ]
    if len(hospitals) > 1:
        nearest = _by_distance(hospitals, scenes[0].point or (0, 0))[0]
        events.append(HospitalEvent(id=nearest.id, status="full", at=_FULL_AT_MINUTE))
    people = tuple(person for scene in scenes for person in scene.people())
    scenario = service.model_copy(update={"sites": scenes, "casualties": people})
    return Script(scenario, tuple(sorted(events, key=lambda event: event.at or 0)))


def _among(hospitals: list[Hospital], rng: random.Random) -> dict[str, Any]:
    """Between two neighbouring hospitals there is likely to be a town, and not the sea."""
    first = rng.choice(hospitals)
    here, geographic = first.point or (0, 0), first.lat is not None
    near = [site.point for site in _by_distance(hospitals, here) if site.point != here]
    if near:
        there = rng.choice(near[:_NEIGHBOURS]) or here
    else:
        there = here[0], here[1] - math.copysign(6 / (_KM_A_DEGREE if geographic else 1), here[1])
    share = rng.uniform(0.3, 0.7)
    east, north = (round(a + share * (b - a), 5) for a, b in zip(here, there, strict=True))
    return {"lon": east, "lat": north} if geographic else {"x": east, "y": north}


def _by_distance(hospitals: list[Hospital], point: tuple[float, float]) -> list[Hospital]:
    return sorted(hospitals, key=lambda site: math.dist(site.point or point, point))


def replayed(service: Scenario, then: Scenario, log: Log) -> Script:
    """Bring a past incident's casualties and news to a service as it is now.

    `then` is the log's scenario. Real patients' names and tags are left behind.
    """
    if then.casualties and then.geographic != service.geographic:
        raise InputError("log: one of it and the preset is in degrees, and the other on a plane")
    known = {site.id for site in service.hospitals}
    people = tuple(
        person.model_copy(update={"name": None, "tag": None})
        if person.name or person.tag
        else person
        for person in then.casualties
        if person.at_hospital is None or person.at_hospital in known
    )
    scenario = service.model_copy(update={"sites": then.sites, "casualties": people})
    record, events, left_out = Record(scenario), list[Event](), len(then.casualties) - len(people)
    for event in _news_in(then, log):
        if refusal(record, event):
            left_out += 1
            continue
        events.append(event)
        record.take(event)
        record.read()
    note = f"Left out {left_out:,} of the log's reports, which name what the preset does not have."
    notes = (*scenario.notes, *[note] * bool(left_out))
    return Script(scenario.model_copy(update={"notes": notes}), tuple(events))


def _news_in(then: Scenario, log: Log) -> list[Event]:
    logbook, clock, news = Logbook(then, (entry.logged() for entry in log.events)), 0.0, []
    tags = {person.tag: person.id for person in then.casualties if person.tag}
    for number, (event, _) in enumerate(logbook.entries, 1):
        if number in logbook.undone or number in logbook.dependents:
            continue
        at = clock if event.at is None else event.at
        clock = max(clock, at)
        if not isinstance(event, NEWS):
            continue
        given = {name: getattr(event, name) for name in event.model_fields_set - {"key", "extra"}}
        if isinstance(event, CasualtyEvent):
            given["id"] = tags.get(event.id) or logbook.record.tags.get(event.id, event.id)
            tags |= {event.tag: given["id"]} if event.tag else {}
            given |= {"same_as": logbook.record.id_of(event.same_as)} if event.same_as else {}
            given = {name: value for name, value in given.items() if name not in ("name", "tag")}
        news.append(type(event)(**given | {"at": at}))
    return sorted(news, key=lambda event: event.at or 0)
