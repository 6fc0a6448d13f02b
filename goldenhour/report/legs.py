"""Each patient's legs in a plan, and which of their times are facts."""

from collections import defaultdict
from enum import StrEnum
from itertools import chain, repeat
from typing import NamedTuple

from goldenhour.model.plan import Delivery, Plan, Route, StopState, Visit


class Basis(StrEnum):
    """What a time rests on."""

    REPORTED = "reported"
    """A crew has reported it."""
    ASSUMED = "assumed"
    """It is taken to lie in the past, and nobody has said when it was."""
    EXPECTED = "expected"
    """It is a forecast."""


class Call(NamedTuple):
    """A stop, with its place in its route and what is known of it."""

    stop: Visit | Delivery
    position: int
    state: StopState

    @property
    def finished(self) -> bool:
        return self.state in ("assumed", "confirmed")

    @property
    def arrive_basis(self) -> Basis:
        # The report that confirms a stop says when it ended, and not when it began.
        if self.stop.arrived:
            return Basis.REPORTED
        return Basis.ASSUMED if self.finished else Basis.EXPECTED

    @property
    def depart_basis(self) -> Basis:
        if self.state == "confirmed":
            return Basis.REPORTED
        return Basis.ASSUMED if self.finished else Basis.EXPECTED


class Leg(NamedTuple):
    """What one crew does for one patient: a treatment, or a pickup and its delivery."""

    ambulance: str
    calls: tuple[Call, ...]
    care: float | None = None
    """When care starts, if no other leg follows."""

    @property
    def visit(self) -> Visit | None:
        """None if the route hands over someone whom it never loaded."""
        return stop if isinstance(stop := self.calls[0].stop, Visit) else None

    @property
    def delivery(self) -> Delivery | None:
        return stop if isinstance(stop := self.calls[-1].stop, Delivery) else None

    @property
    def moved_from(self) -> str | None:
        """The hospital that the patient leaves, if this is a transfer."""
        return visit.at_hospital if (visit := self.visit) else None


def calls_of(route: Route, clock: float) -> list[Call]:
    calls = []
    for position, stop in enumerate(route.stops):
        state = stop.state
        # The first release gave no states, and took a settled stop as over once its time was.
        if position < route.settled and "state" not in stop.model_fields_set:
            state = "assumed" if stop.depart <= clock else "under_way"
        calls.append(Call(stop, position, state))
    return calls


def legs_of(plan: Plan) -> dict[str, list[Leg]]:
    """Return the legs of everyone in a route, in the order in which they end."""
    legs: dict[str, list[Leg]] = defaultdict(list)
    for route in plan.routes:
        aboard: dict[str, Call] = {}
        for call in calls_of(route, plan.clock):
            if isinstance(stop := call.stop, Delivery):
                # A plan from an earlier release, or from another program, gives no starts of care.
                cares = chain(stop.care, repeat(stop.depart))
                for name, care in zip(stop.casualties, cares, strict=False):
                    calls = (aboard.pop(name), call) if name in aboard else (call,)
                    legs[name].append(Leg(route.ambulance, calls, care))
            elif stop.action == "treat":
                legs[stop.casualty].append(Leg(route.ambulance, (call,), stop.depart))
            else:
                if earlier := aboard.get(stop.casualty):
                    legs[stop.casualty].append(Leg(route.ambulance, (earlier,)))
                aboard[stop.casualty] = call
        for name, call in aboard.items():
            legs[name].append(Leg(route.ambulance, (call,)))
    return {name: sorted(own, key=_ending) if own[1:] else own for name, own in legs.items()}


def _ending(leg: Leg) -> tuple[float, bool]:
    return leg.calls[-1].stop.depart, leg.moved_from is not None
