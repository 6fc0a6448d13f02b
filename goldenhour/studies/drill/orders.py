"""What a crew is told to do."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from goldenhour.core.plan_writer import Document


class Call(NamedTuple):
    """Load a casualty, or treat them on scene."""

    casualty: str


class Handover(NamedTuple):
    hospital: str
    casualties: tuple[str, ...]
    over_capacity: bool = False
    """The hospital is to take them although it has no bed for them."""


Order: TypeAlias = Call | Handover


def orders_of(stops: Iterable[Document]) -> list[Order]:
    """Return what a plan's route asks for. What it takes for done is no order."""
    return [
        Call(stop["casualty"])
        if "casualty" in stop
        else Handover(stop["hospital"], tuple(stop["casualties"]), stop.get("over_capacity", False))
        for stop in stops
        if stop.get("state") not in ("confirmed", "assumed")
    ]
