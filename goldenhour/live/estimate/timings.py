"""How long drives and work have really taken, by the taps and the fixes."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from goldenhour.live.record.patient import Leg
from goldenhour.live.record.record import Record
from goldenhour.live.record.report import SAME_PLACE_KM, km_between
from goldenhour.model.record import Located

SHORTEST_STRETCH_MINUTES = 1.9
"""Between fixes that are closer together, their own error would pass for a speed."""
MOST_FIXES_READ = 120


class Drive(NamedTuple):
    ambulance: str
    origin: Located
    destination: Located
    at: float
    minutes: float
    ends_with: str | None = None
    """The hospital whose handover is part of the minutes, as the crew did not report arriving."""


class Work(NamedTuple):
    at: float
    minutes: float
    assumed: float
    hospital: str | None = None
    over: bool = True
    """If not, it will have taken longer than this."""


class _Sighting(NamedTuple):
    at: float
    kind: Literal["arrives", "fix", "ends", "leaves"]
    """A crew `leaves` with a patient at once, but may wait where a trip `ends`."""
    place: Located | None
    hospital: str | None = None


def drives_of(record: Record, ambulance: str, legs: Sequence[Leg]) -> Iterator[Drive]:
    """Yield the stretches on which a crew did nothing but drive."""
    sightings = [each for leg in legs for each in _taps(record, leg)]
    track = record.tracks.get(ambulance)
    fixes = (
        [_Sighting(f.at, "fix", f.place) for f in track.fixes[-MOST_FIXES_READ:]] if track else []
    )
    sightings = sorted(sightings + _moving(fixes), key=lambda each: each[:2])
    for start, end in pairwise(sightings):
        unreported = start.kind == "leaves" and end.hospital
        driven = start.kind in ("leaves", "fix") and (end.kind in ("arrives", "fix") or unreported)
        if not (driven and start.place and end.place and end.at > start.at):
            continue
        outages = record.crews[ambulance].outages
        if any(each.since < end.at and start.at < (each.until or math.inf) for each in outages):
            continue
        if km_between(start.place, end.place) > SAME_PLACE_KM:
            yield Drive(ambulance, start.place, end.place, end.at, end.at - start.at, end.hospital)


def _moving(fixes: list[_Sighting]) -> list[_Sighting]:
    """Return fixes some minutes apart, and without a place those at which the crew stood."""
    spaced = fixes[:1]
    for fix in fixes[1:]:
        spaced += [fix] * (fix.at - spaced[-1].at >= SHORTEST_STRETCH_MINUTES)
    halts = {
        fix.at
        for pair in pairwise(spaced)
        if pair[0].place
        and pair[1].place
        and km_between(pair[0].place, pair[1].place) <= SAME_PLACE_KM
        for fix in pair
    }
    return [fix._replace(place=None) if fix.at in halts else fix for fix in spaced]


def _taps(record: Record, leg: Leg) -> Iterator[_Sighting]:
    patient, site = record.patients[leg.patient], record.hospitals.get(leg.hospital or "")
    person = record.casualties[leg.patient]
    scene = record.hospitals.get(leg.from_hospital or "") or person
    # Those who were moved, or set down on the way, were not where the record has them.
    place = scene if leg is patient.legs[0] and not patient.moved else None
    if leg.reached is not None:
        yield _Sighting(leg.reached, "arrives", place)
    if leg.left is not None:
        yield _Sighting(leg.left, "leaves" if leg.outcome == "picked_up" else "ends", place)
    if leg.at_door is not None:
        yield _Sighting(leg.at_door, "arrives", site)
    if leg.delivered is not None:
        yield _Sighting(leg.delivered, "ends", site, leg.hospital if leg.at_door is None else None)


def work_of(record: Record, legs: Sequence[Leg]) -> Iterator[Work]:
    """Yield one crew's times on scene and, with a hospital, its handovers."""
    last = max((leg.heard_at for leg in legs), default=0)
    doors: dict[tuple[float, str], tuple[float | None, float]] = {}
    for leg in legs:
        person = record.person(leg.patient)
        first = leg is record.patients[leg.patient].legs[0] and not leg.from_hospital
        if (
            first
            and leg.outcome != "not_found"
            and leg.reached is not None
            and leg.left is not None
        ):
            yield Work(leg.left, leg.left - leg.reached, person.on_scene)
        if leg.at_door is not None and leg.hospital:
            added = doors.get((leg.at_door, leg.hospital), (None, 0))[1] + person.handover
            doors[leg.at_door, leg.hospital] = leg.delivered, added
    for (at, hospital), (delivered, added) in doors.items():
        assumed = record.hospitals[hospital].handover + added
        if delivered is not None:
            yield Work(delivered, delivered - at, assumed, hospital)
        elif at >= last:
            yield Work(record.clock, record.clock - at, assumed, hospital, over=False)
