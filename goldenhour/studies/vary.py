"""Sensitivity studies: one scenario, solved again for each of several settings."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count, cycle, islice, product
from typing import Any, NamedTuple, TypeAlias

from goldenhour.client import Client
from goldenhour.core import OBJECTIVES
from goldenhour.errors import InputError
from goldenhour.io.reading.limits import MOST_RECORDS
from goldenhour.model.plan import Delivery, Plan
from goldenhour.model.record import Colour
from goldenhour.model.scenario import Ambulance, Scenario, TravelSettings
from goldenhour.model.triage import TriageRule
from goldenhour.studies.batch import solve_each

WEIGHTED_COLOURS: tuple[Colour, ...] = ("red", "yellow", "green")
MOST_WEIGHT = 1e9
MOST_BAYS = 1_000_000
_EXAMPLES = "ambulances=10,20,40, hospitals=3,5, bays=2,8, worth=1/1/0,3/1/0 or weights=0.6/0.3/0.1"

Setting: TypeAlias = dict[str, str]
"""The value of each factor, as the user wrote it."""


class Variant(NamedTuple):
    setting: Setting
    scenario: Scenario


class Row(NamedTuple):
    setting: Setting
    plan: Plan
    served: int
    last_done: dict[Colour | None, float]
    """The minute at which the care of each colour ends."""


def vary(
    client: Client, scenario: Scenario, factors: str | Sequence[str], **options: Any
) -> Iterator[Row]:
    """Solve each variant. The options are those of `Client.submit`, for each one."""
    each = variants(scenario, factors)
    plans = solve_each(client, (variant.scenario for variant in each), **options)
    yield from map(row_of, each, plans)


def variants(scenario: Scenario, factors: str | Sequence[str]) -> list[Variant]:
    """Return a variant for each combination of values, or raise InputError.

    A factor is written `NAME=VALUE,VALUE`.
    """
    values: dict[str, list[str]] = {}
    for text in [factors] if isinstance(factors, str) else factors:
        name, _, given = (part.strip() for part in text.partition("="))
        if name not in _FACTORS or not given:
            raise InputError(f"--vary {text}: write one of {_EXAMPLES}")
        if name in values:
            raise InputError(f"--vary {name} is given twice; put all its values in one list")
        values[name] = [value.strip() for value in given.split(",")]
    settings = (dict(zip(values, chosen, strict=True)) for chosen in product(*values.values()))
    return [Variant(setting, _changed(scenario, setting)) for setting in settings]


def row_of(variant: Variant, plan: Plan) -> Row:
    done: dict[str, float] = {}
    for route in plan.routes:
        for stop in route.stops:
            involved = stop.casualties if isinstance(stop, Delivery) else (stop.casualty,)
            done |= dict.fromkeys(involved, stop.depart)
    last_done: dict[Colour | None, float] = {}
    for person in variant.scenario.casualties:
        if person.id in done:
            last_done[person.triage] = max(last_done.get(person.triage, 0), done[person.id])
    return Row(variant.setting, plan, len(done), last_done)


def _changed(scenario: Scenario, setting: Setting) -> Scenario:
    for name, value in setting.items():
        try:
            scenario = _FACTORS[name](scenario, value)
        except InputError as error:
            raise InputError(f"--vary {name}={value}: {error}") from None
    return scenario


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


def _with_bays(scenario: Scenario, text: str) -> Scenario:
    if not (bays := _count(text, MOST_BAYS)):
        raise InputError("give 1 or more")
    hospitals = tuple(site.model_copy(update={"bays": bays}) for site in scenario.hospitals)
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


_FACTORS: dict[str, Callable[[Scenario, str], Scenario]] = {
    "ambulances": lambda s, text: with_fleet_of(s, _count(text, MOST_RECORDS["ambulances"])),
    "bays": _with_bays,
    "worth": partial(_by_colour, "worth"),
    "hospitals": _with_hospitals,
    "weights": _with_weights,
}
