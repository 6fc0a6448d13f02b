"""Corrects the scenario's speeds and times by what crews have reported.

Each figure is a robust mean of the logarithm of true over assumed. It starts from the scenario's
figure, or from the wider mean, and forgets with age.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.live.estimate.areas import Stretches, slow_areas
from goldenhour.live.estimate.driving import Driving
from goldenhour.live.estimate.timings import Drive, Work, drives_of, work_of
from goldenhour.live.record.record import Record
from goldenhour.model.plan import Area, Estimates, Figure, HospitalEstimate
from goldenhour.model.record import Point
from goldenhour.model.scenario import RoadChange, TravelSettings
from goldenhour.travel.straight import EARTH_RADIUS_KM
from goldenhour.travel.zones import SlowArea

HALF_LIFE_MINUTES = 90
MOST_PULL = 0.3
"""No one report pulls a logarithm harder than one that is this far from it."""
PRIOR_REPORTS = 2
"""What the starting figure counts for beside one report. It fades as more agree."""
WIDER_MEAN_REPORTS = 4
LEAST_CHANGE = 0.02
"""A figure that would move by less stays, so that crews on schedule keep their times."""
MOST_DRIVES = 600
MOST_DRIVES_ON_ROADS = 120
_FULL_STRETCH_MINUTES = 6
# Added to true and assumed minutes of work, so that a ratio to 0 minutes means something.
_LEAST_MINUTES = 2


class Learned:
    """The scenario's travel and hospitals, with a plan's estimates laid over them."""

    def __init__(self, record: Record, estimates: Estimates | None) -> None:
        self.estimates = estimates
        self.driving = Driving(travel_with(record, record.roads.values(), estimates))
        self.hospitals = dict(record.hospitals)
        for name, known in estimates.hospitals.items() if estimates else ():
            if (
                site := self.hospitals.get(name)
            ) and known.handover.value != known.handover.assumed:
                handover = max(0, site.handover + known.handover.value - known.handover.assumed)
                self.hospitals[name] = site.model_copy(update={"handover": handover})

    def on_scene(self, assumed: Floats | float) -> Floats | float:
        """Return the minutes on scene of those for whom the scenario assumes these."""
        if self.estimates is None:
            return assumed
        figure = self.estimates.on_scene
        if figure.overruled:
            return 0 * assumed + figure.value
        return np.maximum(0, assumed + figure.value - figure.assumed)


def travel_with(
    record: Record, roads: Iterable[RoadChange], estimates: Estimates | None
) -> TravelSettings:
    settings, pace = record.start.travel, estimates.pace.value if estimates else 1
    fields = {"x", "y", "lat", "lon", "radius_km", "factor"}
    areas = (
        SlowArea(id=f"slow area {number}", **area.model_dump(include=fields))
        for number, area in enumerate(estimates.areas if estimates else (), 1)
    )
    changes: dict[str, object] = {"changes": (*roads, *areas)}
    if pace != 1 and settings.metric == "matrix":
        changes["minutes"] = (np.array(settings.minutes, float) * pace).tolist()
    elif pace != 1:
        changes |= {
            "speed_kmh": settings.speed_kmh / pace,
            "speed_factor": settings.speed_factor / pace,
        }
    return settings.model_copy(update=changes)


def estimates_from(record: Record, earlier: Estimates | None, *, learns: bool) -> Estimates | None:
    """Return None where nothing is learned, and the dispatcher has overruled nothing."""
    if not learns and not record.overruled:
        return None
    legs = record.legs() if learns else defaultdict(list)
    work = [each for own in legs.values() for each in work_of(record, own)]
    scenes = [each for each in work if each.hospital is None]
    on_scene = _figure(scenes, _usual_on_scene(record), _mean_ratio(scenes, 0))
    hospitals = _handovers(record, [each for each in work if each.hospital])
    crews = (n for n, unit in record.ambulances.items() if learns and not unit.flight_kmh)
    drives = [each for name in crews for each in drives_of(record, name, legs[name])]
    pace, areas = _pace(record, drives, hospitals, earlier)
    return Estimates(
        pace=_overruled(pace, record.overruled.get(("pace", None))),
        areas=() if ("pace", None) in record.overruled else areas,
        on_scene=_overruled(on_scene, record.overruled.get(("on_scene", None))),
        hospitals={name: HospitalEstimate(handover=each) for name, each in hospitals.items()},
    )


def _usual_on_scene(record: Record) -> float:
    some = [
        record.person(name).on_scene for name, _ in zip(record.casualties, range(200), strict=False)
    ]
    return sum(some) / len(some) if some else record.rules.rule("yellow").on_scene or 0


def _overruled(figure: Figure, value: float | None) -> Figure:
    return (
        figure if value is None else figure.model_copy(update={"value": value, "overruled": True})
    )


def _handovers(record: Record, work: Sequence[Work]) -> dict[str, Figure]:
    overall = _mean_ratio([each for each in work if each.over], 0)
    at: defaultdict[str | None, list[Work]] = defaultdict(list)
    for each in work:
        # A crew that is still at the door says only that handovers take at least so long.
        if each.over or _ratio(each) > overall + MOST_PULL:
            at[each.hospital].append(each)
    found = {}
    for name, site in record.hospitals.items():
        figure = _figure(
            at[name], site.handover, _mean_ratio(at[name], overall, WIDER_MEAN_REPORTS)
        )
        given = record.overruled.get(("handover", name), record.overruled.get(("handover", None)))
        found[name] = _overruled(figure, given)
    return found


def _ratio(work: Work) -> float:
    return math.log((work.minutes + _LEAST_MINUTES) / (work.assumed + _LEAST_MINUTES))


def _mean_ratio(work: Sequence[Work], prior: float, strength: float = PRIOR_REPORTS) -> float:
    ratios = np.array([_ratio(each) for each in work])
    return _robust_mean(ratios, _fading([each.at for each in work]), prior, strength)


def _figure(work: Sequence[Work], assumed: float, ratio: float) -> Figure:
    usual = sum(each.assumed for each in work) / len(work) if work else assumed
    extra = (usual + _LEAST_MINUTES) * math.expm1(ratio) if abs(ratio) > LEAST_CHANGE else 0
    assumed = round(assumed, 2)
    value = max(0, round(assumed + extra, 1)) if extra else assumed
    return Figure(value=value, assumed=assumed, reports=len(work))


def _fading(moments: Sequence[float]) -> Floats:
    """Age counts from the latest report, so that silence changes nothing."""
    ages = max(moments, default=0) - np.array(moments, float)
    return np.asarray(0.5 ** (ages / HALF_LIFE_MINUTES))


def _robust_mean(values: Floats, weights: Floats, prior: float, strength: float) -> float:
    """Return Huber's estimate, drawn towards a prior."""
    if not len(values):
        return prior
    strength /= math.sqrt(max(1, weights.sum()))
    low, high = min(prior, values.min()), max(prior, values.max())
    for _ in range(20):
        middle = (low + high) / 2
        pull = weights @ (values - middle).clip(-MOST_PULL, MOST_PULL)
        low, high = (middle, high) if pull > strength * (middle - prior) else (low, middle)
    return float(low + high) / 2


def _pace(
    record: Record, drives: list[Drive], handovers: dict[str, Figure], earlier: Estimates | None
) -> tuple[Figure, tuple[Area, ...]]:
    on_roads = record.start.travel.metric == "roads"
    drives = sorted(drives, key=lambda d: d.at)[
        -(MOST_DRIVES_ON_ROADS if on_roads else MOST_DRIVES) :
    ]
    driving = Driving(travel_with(record, record.roads.values(), None))
    if not driving.has_places_between:
        drives = [d for d in drives if d.ambulance not in (d.origin.id, d.destination.id)]
    if not drives:
        return Figure(value=1, assumed=1), ()
    assumed = driving.minutes([d.origin for d in drives], [d.destination for d in drives])
    assumed /= [record.ambulances[d.ambulance].speed_factor for d in drives]
    at_door = np.array([handovers[d.ends_with].value if d.ends_with else 0 for d in drives])
    taken = np.array([d.minutes for d in drives]) - at_door
    usable = np.isfinite(assumed) & (assumed > at_door / 2) & (taken > 0)
    drives = [drive for drive, use in zip(drives, usable.tolist(), strict=True) if use]
    slowness = np.log(taken[usable] / assumed[usable])
    weights = _fading([d.at for d in drives]) * np.minimum(1, taken[usable] / _FULL_STRETCH_MINUTES)
    areas: tuple[Area, ...] = ()
    if drives and all(d.origin.point and d.destination.point for d in drives):
        areas, slowness = _areas(drives, slowness, weights, earlier.areas if earlier else ())
    pace, was = (
        math.exp(_robust_mean(slowness, weights, 0, PRIOR_REPORTS)),
        earlier.pace if earlier else None,
    )
    kept = was.value if was and not was.overruled else 1
    # On roads each new pace means searching them all again.
    pace = (
        kept if abs(math.log(pace / kept)) < LEAST_CHANGE * (1 + 2 * on_roads) else round(pace, 2)
    )
    return Figure(value=max(0.1, pace), assumed=1, reports=len(drives)), areas


def _areas(
    drives: list[Drive], slowness: Floats, weights: Floats, known: Sequence[Area]
) -> tuple[tuple[Area, ...], Floats]:
    plane, crews = _Plane.around(drives[0].origin), {d.ambulance: n for n, d in enumerate(drives)}
    middle = float(np.median(slowness))
    seen = Stretches(
        plane.km([d.origin for d in drives]),
        plane.km([d.destination for d in drives]),
        slowness.clip(middle - 1.5, middle + 2),
        weights,
        np.array([crews[d.ambulance] for d in drives]),
    )
    centres = plane.km(
        [Point(**area.model_dump(include={"x", "y", "lat", "lon"})) for area in known]
    )
    discs, rest = slow_areas(seen, np.column_stack([centres, [area.radius_km for area in known]]))
    return tuple(
        Area(
            **plane.coordinates(disc.centre),
            radius_km=disc.radius,
            factor=disc.factor,
            reports=disc.stretches,
        )
        for disc in discs
    ), rest


class _Plane(NamedTuple):
    """Kilometres east and north, good across a city."""

    origin: Floats
    scale: Floats
    axes: tuple[str, str]

    @classmethod
    def around(cls, place: Point) -> "_Plane":
        if place.lat is None:
            return cls(np.zeros(2), np.ones(2), ("x", "y"))
        scale = math.radians(EARTH_RADIUS_KM) * np.array([math.cos(math.radians(place.lat)), 1])
        return cls(np.array(place.point), scale, ("lon", "lat"))

    def km(self, places: Sequence[Point]) -> Floats:
        offsets = np.array([place.point for place in places], float).reshape(-1, 2) - self.origin
        offsets = offsets if self.axes[0] == "x" else (offsets + 180) % 360 - 180
        return np.asarray(offsets * self.scale)

    def coordinates(self, km: Floats) -> dict[str, float]:
        east, north = (self.origin + km / self.scale).round(5).tolist()
        east = east if self.axes[0] == "x" else round((east + 180) % 360 - 180, 5)
        return dict(zip(self.axes, (east, north), strict=True))
