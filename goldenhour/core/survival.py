"""Which survival curve each casualty has, and what it gives at the start of care."""

import math

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core.columns import (
    COLOURS,
    EXPONENTIAL,
    LOGISTIC,
    NO_CURVE,
    STEP,
    TABLE,
    TOLERANCE,
    Casualties,
    Curves,
)
from goldenhour.model.scenario import Scenario
from goldenhour.model.survival import Curve, ExponentialCurve, LogisticCurve, TableCurve

# The first rows of every `Curves`. The unit of a deadline's curve is the time allowed.
_NONE, _STEP, _FROM_DEADLINE = range(3)


def curves_of(scenario: Scenario, colour: Ints, allowed: Floats) -> tuple[Curves, Ints, Floats]:
    """Return the curves, and each casualty's `curve` and `curve_scale`.

    `allowed` has the minutes from each report to its deadline.
    """
    numbers: dict[Curve, int] = {}

    def number(curve: Curve | None) -> int:
        return numbers.setdefault(curve, _FROM_DEADLINE + 1 + len(numbers)) if curve else _NONE

    by_colour = np.array([number(scenario.colour_curve(name)) for name in COLOURS])
    own = np.array([number(person.survival) for person in scenario.casualties], np.int64)
    own_deadline = np.array([person.deadline is not None for person in scenario.casualties], bool)
    curve = np.where((own != _NONE) | own_deadline, own, by_colour[colour])
    estimated = (curve == _NONE) & np.isfinite(allowed)
    curve[estimated] = np.where(
        (allowed[estimated] > 0) & (scenario.deadline_spread > 0), _FROM_DEADLINE, _STEP
    )
    scale = 60 * np.where(curve == _FROM_DEADLINE, allowed, 1.0)
    return _in_arrays(list(numbers), scenario.deadline_spread), curve, scale


def deadline_curve(allowed: float, spread: float) -> Curve:
    """Return the curve that stands for a deadline so many minutes after the report."""
    if allowed > 0 and spread > 0:
        return LogisticCurve(start=1, half=allowed, shape=min(1000, _shape(spread)))
    last = max(0, allowed)
    return TableCurve(minutes=(last, last + TOLERANCE), chance=(1, 0))


def chances_on(curve: Curve, minutes: Floats) -> Floats:
    return chance_on(_in_arrays([curve], 0), np.full(len(minutes), _FROM_DEADLINE + 1), minutes)


def _shape(spread: float) -> float:
    return math.pi / math.sqrt(3) / (spread or 1)


def _in_arrays(given: list[Curve], spread: float) -> Curves:
    rows: list[tuple[float, ...]] = [
        (NO_CURVE, 0, 0, 0, 0),
        (STEP, 0, 0, 0, 0),
        (LOGISTIC, 1, 1, _shape(spread), 0),
    ]
    points: list[tuple[float, float]] = []
    for curve in given:
        if isinstance(curve, LogisticCurve):
            rows.append((LOGISTIC, curve.start, curve.half, curve.shape, 0))
        elif isinstance(curve, ExponentialCurve):
            rows.append((EXPONENTIAL, curve.a, curve.b, curve.c, curve.d))
        else:
            rows.append((TABLE, len(points), len(points) + len(curve.minutes), 0, 0))
            points += zip(curve.minutes, curve.chance, strict=True)
    table = np.array(rows, float)
    return Curves(
        table[:, 0].astype(np.int64),
        table[:, 1:].copy(),
        np.array(points, float).reshape(-1, 2).T.copy(),
    )


def chance_at(
    curves: Curves, people: Casualties, who: Ints, care: Ints | Floats, on_time: Bools | None = None
) -> Floats:
    """Return each one's chance if care starts at that second, and 1 for those without a curve."""
    curve = people.curve[who]
    elapsed = np.maximum(0, care - people.curve_origin[who]) / people.curve_scale[who]
    in_time = care <= people.deadline[who] if on_time is None else on_time
    return np.where(curves.form[curve] == STEP, in_time, chance_on(curves, curve, elapsed))


def chance_on(curves: Curves, curve: Ints, t: Floats) -> Floats:
    """Return what each curve gives after a time in its own unit. A step is left at 1."""
    form, chance = curves.form[curve], np.ones(len(curve))
    with np.errstate(over="ignore"):
        start, half, shape, _ = curves.parameters[curve[these := form == LOGISTIC]].T
        chance[these] = start / (1 + (t[these] / half) ** shape)
        a, b, c, d = curves.parameters[curve[these := form == EXPONENTIAL]].T
        chance[these] = a * np.exp(b * t[these] ** c) + d
    for table in np.unique(curve[form == TABLE]).tolist():
        first, end = curves.parameters[table, :2].astype(int)
        chance[curve == table] = np.interp(t[curve == table], *curves.points[:, first:end])
    return chance
