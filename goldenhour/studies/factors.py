"""The figures of a scenario that a study can vary, and what each value does to it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from itertools import count, cycle, islice
from typing import Any, get_args

from goldenhour.core import OBJECTIVES
from goldenhour.errors import InputError
from goldenhour.io.reading.limits import MOST_RECORDS
from goldenhour.model.record import MAX_MINUTES, Colour, Located
from goldenhour.model.scenario import Ambulance, Hospital, Scenario, TravelSettings
from goldenhour.model.survival import CurveSet
from goldenhour.model.triage import TriageRule

WEIGHTED_COLOURS: tuple[Colour, ...] = ("red", "yellow", "green")
MOST_WEIGHT = 1e9
MOST_PLACES = 1_000_000
"""Of beds or bays, at one hospital."""
_UNLIMITED = "unlimited"
_PER_CENT = (1, 10_000)
_KMH = (1, 10_000)


def with_hospitals_set(scenario: Scenario, which: Iterable[Located], **fields: Any) -> Scenario:
    ids = {site.id for site in which}
    sites = (s.model_copy(update=fields) if s.id in ids else s for s in scenario.hospitals)
    return scenario.model_copy(update={"hospitals": tuple(sites)})


def with_casualties_set(scenario: Scenario, which: Iterable[Located], **fields: Any) -> Scenario:
    ids = {person.id for person in which}
    people = (p.model_copy(update=fields) if p.id in ids else p for p in scenario.casualties)
    return scenario.model_copy(update={"casualties": tuple(people)})


def with_capacity_times(scenario: Scenario, field: str, factor: float) -> Scenario:
    """Scale the `beds` or `bays` of each hospital that has a limit, and round up."""

    def times(number: int) -> int:
        return math.ceil(round(number * factor, 6))

    def scaled(site: Hospital) -> Hospital:
        number = getattr(site, field)
        changes: dict[str, object] = {field: times(number)} if number else {}
        if field == "beds" and (wards := site.beds_by_triage):
            changes["beds_by_triage"] = {colour: times(n) for colour, n in wards.items()}
        return site.model_copy(update=changes)

    return scenario.model_copy(update={"hospitals": tuple(map(scaled, scenario.hospitals))})


def with_travel_set(scenario: Scenario, **fields: Any) -> Scenario:
    return scenario.model_copy(update={"travel": scenario.travel.model_copy(update=fields)})


def with_travel_times(scenario: Scenario, factor: float) -> Scenario:
    travel = scenario.travel
    if scenario.metric == "roads":
        return with_travel_set(scenario, speed_factor=min(10, travel.speed_factor / factor))
    if travel.minutes is not None:
        minutes = tuple(tuple(m and m * factor for m in row) for row in travel.minutes)
        return with_travel_set(scenario, minutes=minutes)
    return with_travel_set(scenario, speed_kmh=max(0.1, travel.speed_kmh / factor))


def _number(text: str, least: float, most: float, what: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not least <= number <= most:
        raise InputError(f"give {what} from {least:,} to {most:,}")
    return number


def _share(text: str) -> float:
    return _number(text.removesuffix("%"), *_PER_CENT, "a percentage") / 100


def _count(text: str, most: int, cure: str = "") -> int:
    if not text.isdecimal() or len(text) > len(str(most)) or int(text) > most:
        raise InputError(f"give a whole number from 0 to {most:,}{cure}")
    return int(text)


def with_fleet_of(scenario: Scenario, wanted: int) -> Scenario:
    """Take ambulances from each station in turn, and go round again with copies if more are
    wanted. So every fleet holds all the smaller ones.
    """
    fleet = scenario.ambulances
    if wanted and not fleet:
        raise InputError("the scenario has no ambulance to copy; add one")
    seen: Counter[object] = Counter()
    turns = {}
    for unit in fleet:
        station = unit.base or unit.point
        turns[unit.id] = seen[station]
        seen[station] += 1
    in_turn = sorted(fleet, key=lambda unit: turns[unit.id])
    kept = {unit.id for unit in in_turn[:wanted]}

    taken = {record.id for record in (*fleet, *scenario.hospitals, *scenario.casualties)}
    taken.update(scenario.travel.ids or ())
    new_ids = (name for number in count(1) if (name := f"extra-{number}") not in taken)
    originals = {next(new_ids): unit for unit in islice(cycle(in_turn), wanted - len(kept))}
    copies = (unit.model_copy(update={"id": name}) for name, unit in originals.items())
    ambulances = (*(unit for unit in fleet if unit.id in kept), *copies)
    travel = _with_rows_for(scenario.travel, originals)
    return scenario.model_copy(update={"ambulances": ambulances, "travel": travel})


def _with_rows_for(travel: TravelSettings, originals: dict[str, Ambulance]) -> TravelSettings:
    """In a matrix, give each copy of an ambulance the times of its original."""
    if travel.ids is None or travel.minutes is None:
        return travel
    row_of_id = {name: row for row, name in enumerate(travel.ids)}
    added = {
        name: row_of_id[unit.id] for name, unit in originals.items() if not unit.starts_at_base
    }
    rows = [*range(len(travel.ids)), *added.values()]
    minutes = tuple(tuple(travel.minutes[row][column] for column in rows) for row in rows)
    return travel.model_copy(update={"ids": (*travel.ids, *added), "minutes": minutes})


def _with_hospitals(scenario: Scenario, text: str) -> Scenario:
    """Open so many, those already open first and in their order, and close the others."""
    sites = scenario.hospitals
    wanted = _count(text, len(sites), '; to try more, add them with the status "closed"')
    opened = {site.id for site in sorted(sites, key=lambda site: site.status != "open")[:wanted]}
    hospitals = tuple(
        site.model_copy(update={"status": "open" if site.id in opened else "closed"})
        for site in sites
    )
    return scenario.model_copy(update={"hospitals": hospitals})


def _with_weights(scenario: Scenario, text: str) -> Scenario:
    if not OBJECTIVES[scenario.objective].by_colour:
        raise InputError(
            "colour weights count only under the objective triage; add --objective triage"
        )
    return _by_colour("weight", scenario, text)


def _by_colour(field: str, scenario: Scenario, text: str) -> Scenario:
    try:
        weights = [float(part) for part in text.split("/")]
    except ValueError:
        weights = []
    if len(weights) != len(WEIGHTED_COLOURS) or not all(0 <= w <= MOST_WEIGHT for w in weights):
        raise InputError("give three weights of 0 or more, for red/yellow/green: 0.6/0.3/0.1")
    rules = {
        colour: scenario.triage.get(colour, TriageRule()).model_copy(update={field: weight})
        for colour, weight in zip(WEIGHTED_COLOURS, weights, strict=True)
    }
    return scenario.model_copy(update={"triage": scenario.triage | rules})


def _with_capacity(field: str, scenario: Scenario, text: str) -> Scenario:
    sites = scenario.hospitals
    if text.endswith("%"):
        changed = with_capacity_times(scenario, field, _share(text))
        if with_capacity_times(scenario, field, 2).hospitals == sites:
            raise InputError(f"no hospital has {field} to take a share of; give a number")
        return changed
    cure = f", a percentage or {_UNLIMITED}"
    number = None if text.lower() == _UNLIMITED else _count(text, MOST_PLACES, cure)
    if field == "beds":
        return with_hospitals_set(scenario, sites, beds=number, beds_by_triage=None)
    if number == 0:
        raise InputError("give 1 or more")
    return with_hospitals_set(scenario, sites, bays=number)


def _with_speed(scenario: Scenario, text: str) -> Scenario:
    if text.endswith("%"):
        return with_travel_times(scenario, 1 / _share(text))
    if scenario.metric in ("matrix", "roads"):
        raise InputError(f"the metric {scenario.metric} has no one speed; give a share, as in 50%")
    return with_travel_set(scenario, speed_kmh=_number(text, *_KMH, "a percentage, or km/h"))


def _with_time_on_scene(scenario: Scenario, text: str) -> Scenario:
    minutes = _number(text, 0, MAX_MINUTES, "minutes")
    return with_casualties_set(scenario, scenario.casualties, on_scene=minutes)


def _with_handover(scenario: Scenario, text: str) -> Scenario:
    """A patient's own time would be added to the hospital's, so it is taken out."""
    minutes = _number(text, 0, MAX_MINUTES, "minutes")
    own = [person for person in scenario.casualties if scenario.completed(person).handover]
    scenario = with_casualties_set(scenario, own, handover=0.0)
    return with_hospitals_set(scenario, scenario.hospitals, handover=minutes)


def _with_curves(scenario: Scenario, text: str) -> Scenario:
    if text.lower() not in get_args(CurveSet):
        raise InputError(f"give one of {', '.join(get_args(CurveSet))}")
    return scenario.model_copy(update={"curves": text.lower()})


def _with_reds_first(scenario: Scenario, text: str) -> Scenario:
    if text.lower() in ("yes", "true", "on", "1"):
        return scenario.with_reds_first()
    if text.lower() not in ("no", "false", "off", "0"):
        raise InputError("give yes or no")
    if "red" not in scenario.triage:
        return scenario
    red = scenario.triage["red"].model_copy(update={"worth": None})
    return scenario.model_copy(update={"triage": scenario.triage | {"red": red}})


FACTORS: dict[str, Callable[[Scenario, str], Scenario]] = {
    "ambulances": lambda s, text: with_fleet_of(s, _count(text, MOST_RECORDS["ambulances"])),
    "hospitals": _with_hospitals,
    "bays": partial(_with_capacity, "bays"),
    "beds": partial(_with_capacity, "beds"),
    "speed": _with_speed,
    "on_scene": _with_time_on_scene,
    "handover": _with_handover,
    "curves": _with_curves,
    "red_first": _with_reds_first,
    "worth": partial(_by_colour, "worth"),
    "weights": _with_weights,
}
"""By name: what takes a scenario and a value as the user wrote it, or raises InputError."""
