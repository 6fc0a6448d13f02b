"""Survival curves: a casualty's chance, by the minutes t from the report to the start of care."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Discriminator, Field, Tag, model_validator

from goldenhour.model.record import Colour, Minutes, Record, Share


class LogisticCurve(Record):
    """start ÷ (1 + (t ÷ half)^shape)"""

    start: Share
    half: Annotated[Minutes, Field(gt=0)]
    shape: Annotated[float, Field(gt=0, le=1000)]


class ExponentialCurve(Record):
    """a·exp(b·t^c) + d."""

    a: Annotated[float, Field(gt=0)]
    b: Annotated[float, Field(lt=0)]
    c: Annotated[float, Field(gt=0)]
    d: float = 0

    def falls_to(self, chance: float) -> float | None:
        """Return the minute at which the curve falls to `chance`, or None if it never does."""
        share = (chance - self.d) / self.a
        if share <= 0:
            return None
        try:
            return math.pow(max(0.0, math.log(share) / self.b), 1 / self.c)
        except OverflowError:
            return None


class TableCurve(Record):
    """Linear between the points, and flat outside them."""

    minutes: Annotated[tuple[Minutes, ...], Field(min_length=1)]
    chance: tuple[Share, ...]

    @model_validator(mode="after")
    def _falls(self) -> Self:
        if len(self.minutes) != len(self.chance):
            raise ValueError("give one chance for each of the minutes")
        if any(later <= earlier for earlier, later in pairwise(self.minutes)):
            raise ValueError("list the minutes in rising order, each once")
        if any(later > earlier for earlier, later in pairwise(self.chance)):
            raise ValueError("the chance must not rise with time")
        return self


_FORMS: dict[str, type[Record]] = {
    "logistic": LogisticCurve,
    "exponential": ExponentialCurve,
    "table": TableCurve,
}


def _form(curve: Any) -> str | None:
    fields = curve if isinstance(curve, dict) else getattr(curve, "model_fields_set", ())
    return next((name for name, form in _FORMS.items() if form.model_fields.keys() & fields), None)


Curve: TypeAlias = Annotated[
    Annotated[LogisticCurve, Tag("logistic")]
    | Annotated[ExponentialCurve, Tag("exponential")]
    | Annotated[TableCurve, Tag("table")],
    Discriminator(
        _form,
        custom_error_type="curve_form",
        custom_error_message="give start, half and shape; or a, b and c; or minutes and chance",
    ),
]
CurveSet: TypeAlias = Literal["optimistic", "moderate", "pessimistic"]


def _red_and_yellow(*curves: tuple[float, float, float]) -> dict[Colour, LogisticCurve]:
    red, yellow = (LogisticCurve(start=a, half=b, shape=c) for a, b, c in curves)
    return {"red": red, "yellow": yellow}


USUAL_CURVES: dict[CurveSet, dict[Colour, LogisticCurve]] = {
    "optimistic": _red_and_yellow((0.56, 91, 1.58), (0.81, 160, 2.41)),
    "moderate": _red_and_yellow((0.24, 47, 1.30), (0.76, 138, 2.17)),
    "pessimistic": _red_and_yellow((0.09, 17, 1.01), (0.57, 61, 2.03)),
}
"""From Mills, Argon and Ziya (2013). They rest on experts' estimates, and not on trials."""
