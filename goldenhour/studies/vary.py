"""Sensitivity studies: one scenario, solved again for each of several settings."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from goldenhour.client import Client
from goldenhour.errors import InputError
from goldenhour.model.plan import Delivery, Plan
from goldenhour.model.record import Colour
from goldenhour.model.scenario import Scenario
from goldenhour.studies.batch import solve_each
from goldenhour.studies.factors import FACTORS

_EXAMPLES = (
    "ambulances=10,20,40, hospitals=3,5, bays=2,8, beds=20,unlimited, speed=30,60, on_scene=0,12, "
    "handover=0,30, curves=optimistic,moderate, red_first=no,yes, worth=1/1/0,3/1/0 "
    "or weights=0.6/0.3/0.1"
)
_OTHER_NAMES = {"free_beds": "beds", "reds_first": "red_first"}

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
    """Return a variant for each combination of values, or raise InputError."""
    return [Variant(setting, changed(scenario, setting)) for setting in settings_of(factors)]


def settings_of(factors: str | Sequence[str]) -> list[Setting]:
    """Return each combination of the values of factors that are written `NAME=VALUE,VALUE`."""
    values: dict[str, list[str]] = {}
    for text in [factors] if isinstance(factors, str) else factors:
        name, _, given = (part.strip() for part in text.partition("="))
        name = name.lower().replace("-", "_")
        name = _OTHER_NAMES.get(name, name)
        if name not in FACTORS or not given:
            raise InputError(f"--vary {text}: write one of {_EXAMPLES}")
        if name in values:
            raise InputError(f"--vary {name} is given twice; put all its values in one list")
        values[name] = [value.strip() for value in given.split(",")]
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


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


def changed(scenario: Scenario, setting: Setting) -> Scenario:
    for name, value in setting.items():
        try:
            scenario = FACTORS[name](scenario, value)
        except InputError as error:
            raise InputError(f"--vary {name}={value}: {error}") from None
    return scenario
