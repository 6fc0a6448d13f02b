"""Turns a scenario into arrays: the one place where defaults are filled in and times rounded."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import repeat
from operator import attrgetter
from typing import NamedTuple, TypeVar, get_args

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core.columns import (
    BLACK,
    COLOURS,
    EXPECTANT,
    GREEN,
    NO_LIMIT,
    NOBODY,
    TOLERANCE,
    Ambulances,
    Casualties,
    Curves,
    Hospitals,
    Stays,
)
from goldenhour.core.districts import districts_of
from goldenhour.core.objectives import OBJECTIVES
from goldenhour.core.problem import Problem
from goldenhour.core.survival import curves_of
from goldenhour.model.record import Colour, Level, Located
from goldenhour.model.scenario import Casualty, Hospital, Scenario
from goldenhour.model.triage import FROM_COLOUR, TriageRule
from goldenhour.travel import flight_between, travel_between
from goldenhour.travel.base import ROUNDING_GUARD

_LEVEL_RANK = {level: rank for rank, level in enumerate(get_args(Level))}
_COLOUR_NUMBER = {colour: number for number, colour in enumerate(COLOURS)}
_Kind = TypeVar("_Kind", bound=Hashable)


class Pin(NamedTuple):
    """The ids that the dispatcher has chosen for a casualty."""

    ambulance: str | None = None
    hospital: str | None = None
    force: bool = False
    """It holds even against the level or a speciality."""
    next: bool = False


class _Care(NamedTuple):
    """What decides which hospitals may take a casualty."""

    needs: tuple[str, ...] = ()
    child: bool | None = None
    moved_from: str | None = None
    pin: str | None = None
    force: bool = False
    may_stay: bool = False

    def share_at(self, site: Hospital, fallback: float) -> float:
        if (site.id == self.moved_from and not self.may_stay) or self.pin not in (None, site.id):
            return 0
        return 1 if set(self.needs) <= set(site.offers) else fallback

    def may_go_to(self, site: Hospital, fallback: float) -> bool:
        accepted = self.child is None or ("child" if self.child else "adult") in site.accepts
        return (self.force and self.pin == site.id) or (
            accepted and site.id != self.moved_from and self.share_at(site, fallback) > 0
        )


class _Stay(NamedTuple):
    """A row of `Stays`, as far as it follows from the sort of casualty."""

    hospital: int = NOBODY
    movable: bool = False
    until_care: bool = False


_NO_PIN = Pin()
_SORTED_BY = ("triage", "level", "transport", "needs", "child", "at_hospital", "transfer")


def build_problem(
    scenario: Scenario,
    pins: Mapping[str, Pin] | None = None,
    places: Sequence[Located] | None = None,
) -> Problem:
    """Return the scenario in arrays, with its records numbered in the order of its lists.

    `places` stands in for `places_of(scenario)` where a record is not at its own place.
    """
    places, pins = places or places_of(scenario), pins or {}
    scenario = with_colour_defaults(scenario)
    people = scenario.casualties
    chosen = [pins.get(person.id, _NO_PIN) for person in people] if pins else repeat(_NO_PIN)
    # A city has few sorts of casualty, so what follows from the sort is worked out once for each.
    distinct, sort = _kinds(zip(map(attrgetter(*_SORTED_BY), people), chosen, strict=False))
    sorts = [
        (Casualty.model_construct(id="", **dict(zip(_SORTED_BY, values, strict=True))), pin)
        for values, pin in distinct
    ]
    number_of = {site.id: number for number, site in enumerate(scenario.hospitals)}
    stays = [_stay(scenario, number_of, p, pin) for p, pin in sorts]
    sorts = [(p, _NO_PIN if stay else pin) for (p, pin), stay in zip(sorts, stays, strict=True)]
    crews, crew = _kinds(
        (p.triage == "black" or bool(stay and not stay.movable), _level(p, pin), pin.ambulance)
        for (p, pin), stay in zip(sorts, stays, strict=True)
    )
    cares, care = _kinds(
        _Care(p.needs, p.child, p.at_hospital, pin.hospital, pin.force, bool(stay))
        for (p, pin), stay in zip(sorts, stays, strict=True)
    )
    admitted = np.array([p.at_hospital is not None for p, _ in sorts], np.bool_)[sort]
    casualties, curves = casualty_columns(scenario)
    casualties = casualties._replace(
        crew=crew[sort],
        care=care[sort],
        pinned=np.array([bool(pin.ambulance or pin.hospital) for _, pin in sorts], np.bool_)[sort],
        transport=np.array([p.needs_transport for p, _ in sorts], np.bool_)[sort] | admitted,
        reach_soft=np.where(admitted, NO_LIMIT, casualties.reach_soft),
        reach_hard=np.where(admitted, NO_LIMIT, casualties.reach_hard),
    )
    hospital, *limits = np.array([s or _Stay() for s in stays], np.int64).reshape(-1, 3)[sort].T
    everyone = Stays(casualties.row, hospital, casualties.reported_at, *np.array(limits, np.bool_))
    return Problem(
        OBJECTIVES[scenario.objective],
        casualties,
        _hospitals(scenario, [*cares, _Care()]),
        _ambulances(scenario, crews),
        travel_between(scenario, places),
        curves,
        flight_between(scenario, places),
        districts=tuple(districts_of(scenario)),
        stays=everyone.rows(hospital != NOBODY),
    )


def _stay(
    scenario: Scenario, number_of: Mapping[str, int], person: Casualty, pin: Pin
) -> _Stay | None:
    """Return None for whoever gets care only if they are fetched."""
    if person.at_hospital is None or person.transfer == "required" or person.triage == "black":
        return None
    number = number_of[person.at_hospital]
    site = scenario.hospitals[number]
    if person.transfer is None or pin.hospital == site.id:
        return _Stay(number)
    suited = site.offers_needs_of(person)
    if pin.ambulance or pin.hospital or not (suited or scenario.fallback):
        return None
    # A move cannot shorten a plan, and with no queue their care begins at once.
    waits = bool(site.bays or site.ready_at)
    movable = OBJECTIVES[scenario.objective].maximises and (waits or not suited)
    return _Stay(number, movable, movable and suited)


def _level(person: Casualty, pin: Pin) -> Level:
    return "transport" if pin.force and pin.ambulance else person.least_level


def with_colour_defaults(scenario: Scenario) -> Scenario:
    """Return the scenario with every casualty completed by their colour's rule."""
    if not any(
        rule.model_fields_set.intersection(FROM_COLOUR) for rule in scenario.triage.values()
    ):
        return scenario
    people = tuple(map(scenario.completed, scenario.casualties))
    return scenario.model_copy(update={"casualties": people})


def places_of(scenario: Scenario) -> list[Located]:
    """Return the records that have a place number, in its order.

    A hospital stands for each casualty who is there.
    """
    sites: dict[str | None, Located] = {site.id: site for site in scenario.hospitals}
    scenes = (sites.get(person.at_hospital, person) for person in scenario.casualties)
    away = [ambulance for ambulance in scenario.ambulances if not ambulance.starts_at_base]
    return [*scenario.hospitals, *scenes, *away]


def deadline_minutes(scenario: Scenario) -> Floats:
    """Return each casualty's deadline, unrounded, and inf where there is none."""
    people = scenario.casualties
    return _deadlines(scenario, _colours(people), _column(people, "reported_at"))


def seconds_up(minutes: Iterable[float]) -> Ints:
    column = minutes if isinstance(minutes, np.ndarray) else np.fromiter(minutes, float)
    return np.array(np.ceil(np.asarray(column, float) * 60 - ROUNDING_GUARD), np.int64)


def seconds_down(minutes: Floats) -> Ints:
    return np.array(np.floor(minutes * 60 + ROUNDING_GUARD).clip(max=NO_LIMIT), np.int64)


def last_second_on_time(deadlines: Floats) -> Ints:
    """Round deadlines down, but for the tolerance within which a printed time counts as on time."""
    limit = deadlines + TOLERANCE
    nearest = np.rint(limit * 60)
    return np.array((nearest - (nearest / 60 > limit)).clip(max=NO_LIMIT), np.int64)


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def _kinds(values: Iterable[_Kind]) -> tuple[list[_Kind], Ints]:
    """Return the distinct values, and each value's number among them."""
    numbers: dict[_Kind, int] = {}
    column = np.fromiter((numbers.setdefault(value, len(numbers)) for value in values), np.int64)
    return list(numbers), column


def _column(people: Sequence[Casualty], field: str) -> Floats:
    """Return a field of each casualty, and nan where it is None."""
    return np.array(list(map(attrgetter(field), people)), float)


def _colours(people: Sequence[Casualty]) -> Ints:
    return np.array([_COLOUR_NUMBER[person.triage] for person in people], np.int64)


def _deadlines(scenario: Scenario, colour: Ints, reported_at: Floats) -> Floats:
    allowed = [_or(scenario.rule(name).deadline, math.inf) for name in COLOURS]
    given = _column(scenario.casualties, "deadline")
    return np.where(np.isnan(given), reported_at + np.array(allowed)[colour], given)


def minutes_to_reach(scenario: Scenario, colour: Colour | None) -> float:
    """Return how long after the report an ambulance must have reached someone, or inf."""
    return _or(_rule_in_force(scenario, colour).reach_hard, math.inf)


def _rule_in_force(scenario: Scenario, colour: Colour | None) -> TriageRule:
    """A colour's weight and its limits on arrival count only under an objective that asks."""
    counts = OBJECTIVES[scenario.objective].by_colour and colour in COLOURS[: GREEN + 1]
    return scenario.rule(colour) if counts else TriageRule()


def casualty_columns(scenario: Scenario) -> tuple[Casualties, Curves]:
    """Return all the columns that depend on neither the hospitals nor the fleet."""
    people = scenario.casualties
    colour, reported_at = _colours(people), _column(people, "reported_at")
    deadline = _deadlines(scenario, colour, reported_at)
    curves, curve, curve_scale = curves_of(scenario, colour, deadline - reported_at)
    own_curve = np.array([person.survival is not None for person in people], np.bool_)
    usual_weight = (np.isfinite(deadline) | own_curve) & (colour != GREEN) & (colour != EXPECTANT)
    given_weight = _own_or_colours(scenario, colour, "weight", "worth")
    rules = [_rule_in_force(scenario, name) for name in COLOURS]
    may_wait = np.array([minutes_to_reach(scenario, name) for name in COLOURS])[colour]

    def by_colour(field: str, default: float) -> Floats:
        return np.array([_or(getattr(rule, field), default) for rule in rules], float)[colour]

    casualties = Casualties(
        place=len(scenario.hospitals) + np.arange(len(people)),
        colour=colour,
        deadline=last_second_on_time(deadline),
        weight=np.where(np.isnan(given_weight), usual_weight, given_weight) * (colour != BLACK),
        reported_at=seconds_up(reported_at),
        on_scene=seconds_up(_column(people, "on_scene")),
        handover=seconds_up(_column(people, "handover")),
        transport=np.ones(len(people), np.bool_),
        crew=np.zeros_like(colour),
        care=np.zeros_like(colour),
        pinned=np.zeros(len(people), np.bool_),
        reach_soft=np.minimum((reported_at + by_colour("reach_soft", math.inf)) * 60, NO_LIMIT),
        reach_hard=seconds_down(reported_at + may_wait),
        late_cost=by_colour("late_cost", 1),
        colour_weight=by_colour("weight", 0),
        seats=np.fromiter(map(attrgetter("seats"), people), np.int64, len(people)),
        treatment=seconds_up(_own_or_colours(scenario, colour, "treatment", "treatment")),
        row=np.arange(len(people)),
        curve=curve,
        curve_origin=reported_at * 60,
        curve_scale=curve_scale,
    )
    return casualties, curves


def _own_or_colours(scenario: Scenario, colour: Ints, own: str, in_rule: str) -> Floats:
    given = _column(scenario.casualties, own)
    usual = np.array([getattr(scenario.rule(name), in_rule) for name in COLOURS], float)
    return np.where(np.isnan(given), usual[colour], given)


def _hospitals(scenario: Scenario, cares: list[_Care]) -> Hospitals:
    sites = scenario.hospitals
    colour_beds = np.full((len(sites), len(COLOURS)), NO_LIMIT, np.int64)
    for number, site in enumerate(sites):
        for colour, beds in (site.beds_by_triage or {}).items():
            colour_beds[number, _COLOUR_NUMBER[colour]] = beds
    shape, fallback = (len(sites), len(cares)), scenario.fallback
    share = [care.share_at(site, fallback) for site in sites for care in cares]
    offers = [care.may_go_to(site, fallback) for site in sites for care in cares]
    beds_left = [_or(site.beds, NO_LIMIT) if site.status == "open" else 0 for site in sites]
    return Hospitals(
        place=np.arange(len(sites)),
        handover=seconds_up(site.handover for site in sites),
        beds=np.array(beds_left, np.int64),
        colour_beds=colour_beds,
        offers=np.array(offers, np.bool_).reshape(shape),
        share=np.array(share, float).reshape(shape),
        bays=np.array([site.bays or NO_LIMIT for site in sites], np.int64),
        ready_at=seconds_up(site.ready_at for site in sites),
        helipad=np.array([site.helipad for site in sites], np.bool_),
    )


def _ambulances(scenario: Scenario, crews: list[tuple[bool, Level, str | None]]) -> Ambulances:
    fleet = scenario.ambulances
    number_of: dict[str | None, int] = {site.id: n for n, site in enumerate(scenario.hospitals)}
    base = np.array([number_of.get(unit.base, NOBODY) for unit in fleet], np.int64)
    away = np.array([not unit.starts_at_base for unit in fleet], np.bool_)
    own_place = len(scenario.hospitals) + len(scenario.casualties) + np.cumsum(away) - 1
    serves = [
        [
            not barred and pin in (None, unit.id) and _LEVEL_RANK[unit.level] >= _LEVEL_RANK[level]
            for barred, level, pin in crews
        ]
        for unit in fleet
    ]
    return Ambulances(
        place=np.where(away, own_place, base),
        available_at=seconds_up(unit.available_at for unit in fleet),
        available_until=seconds_down(np.array([_or(u.available_until, math.inf) for u in fleet])),
        seats=np.array([unit.seats for unit in fleet], np.int64),
        serves=np.array(serves, np.bool_).reshape(len(fleet), len(crews)),
        base=base,
        speed=np.array([unit.speed_factor * (unit.flight_kmh or 60) / 60 for unit in fleet], float),
        flies=np.array([unit.flight_kmh is not None for unit in fleet], np.bool_),
    )
