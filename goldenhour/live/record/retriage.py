"""What a new colour does to a patient's deadline and survival curve."""

import math
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.core.survival import chances_on, deadline_curve
from goldenhour.model.casualty import Casualty
from goldenhour.model.record import Colour
from goldenhour.model.scenario import Scenario
from goldenhour.model.survival import Curve, TableCurve

_GRAVITY: dict[Colour | None, int] = {"green": 0, None: 0, "yellow": 1, "red": 2}
_MINUTES = np.append(0, np.geomspace(1, 2880, 80))
# The usual curves cross after half a day, where both are near nothing.
_NEGLIGIBLE = 0.005


class Prognosis(NamedTuple):
    """What stands in for the fields that nobody has given for a patient who was triaged again."""

    deadline: float | None = None
    survival: Curve | None = None

    def completing(self, person: Casualty) -> Casualty:
        lacking = {n: v for n, v in self._asdict().items() if getattr(person, n) is None}
        return person.model_copy(update={n: v for n, v in lacking.items() if v is not None})


def retriaged(
    rules: Scenario, before: Casualty, now: Casualty, at: float, earlier: Prognosis
) -> Prognosis:
    before = earlier.completing(before)
    curve = _curve(rules, now)
    if now.triage in ("yellow", "red") and _GRAVITY[now.triage] > _GRAVITY.get(before.triage, 3):
        colours = _curve(rules, now.model_copy(update={"deadline": None}))
        curve = _lowest([colours, curve, _curve(rules, before)])
    return Prognosis(_deadline(rules, before, now, at), curve)


def _deadline(rules: Scenario, before: Casualty, now: Casualty, at: float) -> float | None:
    """It counts from the re-triage. From the first report it would often be over already."""
    allowed, had = _allowance(rules, now), _allowance(rules, before)
    deadline = max(at, now.reported_at) + allowed
    if allowed < had:
        was = before.reported_at + had if before.deadline is None else before.deadline
        deadline = min(deadline, was)
    return None if math.isinf(deadline) else deadline


def _allowance(rules: Scenario, person: Casualty) -> float:
    allowed = rules.rule(person.triage).deadline
    return math.inf if allowed is None else allowed


def _curve(rules: Scenario, person: Casualty) -> Curve | None:
    if person.survival:
        return person.survival
    if person.deadline is not None:
        return deadline_curve(person.deadline - person.reported_at, rules.deadline_spread)
    allowed = _allowance(rules, person)
    usual = rules.colour_curve(person.triage)
    return usual or (
        None if math.isinf(allowed) else deadline_curve(allowed, rules.deadline_spread)
    )


def _lowest(candidates: list[Curve | None]) -> Curve | None:
    curves = [curve for curve in candidates if curve]
    chances: list[Floats] = [chances_on(curve, _MINUTES) for curve in curves]
    least = np.min(chances, axis=0).clip(0, 1) if chances else _MINUTES
    for curve, own in zip(curves, chances, strict=True):
        if (own <= least + _NEGLIGIBLE).all():
            return curve
    table = {"minutes": _MINUTES.round(2).tolist(), "chance": least.round(4).tolist()}
    return TableCurve.model_validate(table) if curves else None
