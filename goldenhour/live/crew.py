"""One ambulance's past, its trip under way, and the orders that it has yet to begin."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from goldenhour.core.plan_writer import Document
from goldenhour.live.clock import minute_of
from goldenhour.model.record import Located

Action: TypeAlias = Literal["pickup", "treat", "deliver"]


class Stop(NamedTuple):
    """Times are seconds."""

    action: Action
    target: str
    """A casualty, or for a delivery a hospital."""
    place: Located
    set_off: int
    arrive: int
    depart: int
    reported: bool = False
    """The crew has confirmed it. Until then it is only assumed."""
    arrived: bool = False
    """The crew has reported that it is there."""
    over_capacity: bool = False
    only: tuple[str, ...] = ()
    """Who is handed over, if the others stay aboard for another hospital."""

    @property
    def empties(self) -> bool:
        """Whether the ambulance is empty afterwards."""
        return self.action != "pickup" and not self.only


@dataclass(eq=False)
class Crew:
    id: str
    place: Located
    """Where it was last: at a stop, or where it turned."""
    since: int
    """When it was, or will be, free to leave that place."""
    past: list[Stop] = field(default_factory=list)
    """The stops that it has reached. It may still be at work at the last."""
    trip: list[Stop] = field(default_factory=list)
    """The rest of the trip under way."""
    undone: list[Document] = field(default_factory=list)
    """Stops that a report has taken back. They come before the orders."""
    orders: Sequence[Document] = ()
    """The plan's stops after the trip that was under way when it was published."""
    taken: int = 0
    """How many of the orders it has begun or passed over."""
    on_schedule: bool = True
    """Whether the times in the orders still hold."""

    @property
    def aboard(self) -> list[str]:
        count = 0
        while count < len(self.past) and not self.past[-1 - count].empties:
            count += 1
        stops = self.past[len(self.past) - count :]
        left = {name for stop in stops for name in stop.only}
        return [stop.target for stop in stops if not stop.only and stop.target not in left]

    @property
    def calls(self) -> list[str]:
        """Whom it has yet to reach on this trip."""
        return [stop.target for stop in self.trip if stop.action != "deliver"]

    @property
    def heading(self) -> str | None:
        """The hospital at which this trip ends."""
        return self.trip[-1].target if self.trip and self.trip[-1].action == "deliver" else None

    @property
    def stuck(self) -> bool:
        """Whether it has patients aboard and nowhere to take them."""
        return not self.trip and bool(self.past) and not self.past[-1].empties

    @property
    def wants_bed(self) -> bool:
        return self.stuck or any(stop.over_capacity for stop in self.trip)

    def expected_trip(self, now: int) -> list[Stop]:
        """Return the trip, put off for as long as its first stop has waited to be confirmed."""
        if not self.trip or (late := now - self.trip[0].depart) <= 0:
            return self.trip
        first, *rest = self.trip
        return [first._replace(depart=now)] + [
            stop._replace(
                set_off=stop.set_off + late, arrive=stop.arrive + late, depart=stop.depart + late
            )
            for stop in rest
        ]

    def next_free(self, now: int) -> tuple[Located, int]:
        """Return where and when it can begin another trip."""
        if self.trip:
            return self.trip[-1].place, self.expected_trip(now)[-1].depart
        return self.place, max(self.since, now)

    def agenda(self) -> list[Document]:
        return [*self.undone, *self.orders[self.taken :]]

    def next_order(self) -> Sequence[Document]:
        """Return the stops of the trip that it is to begin next."""
        return first_trip(self.undone) if self.undone else first_trip(self.orders, self.taken)

    def take_order(self) -> Sequence[Document]:
        order = self.next_order()
        if self.undone:
            del self.undone[: len(order)]
        else:
            self.taken += len(order)
        return order

    def visit_to(self, casualty: str) -> int | None:
        """Return the position in the past of its stop at a casualty."""
        for index in reversed(range(len(self.past))):
            if self.past[index].target == casualty and self.past[index].action != "deliver":
                return index
        return None

    def delivery_after(self, visit: int) -> int | None:
        name = self.past[visit].target
        for index in range(visit, len(self.past)):
            stop = self.past[index]
            if stop.action == "deliver" and (not stop.only or name in stop.only):
                return index
        return None


def first_trip(stops: Sequence[Document], start: int = 0) -> Sequence[Document]:
    end = start
    while end < len(stops) and stops[end]["action"] == "pickup":
        end += 1
    return stops[start : end + 1]


def calls_of(order: Sequence[Document]) -> list[str]:
    return [stop["casualty"] for stop in order if "casualty" in stop]


def hospital_of(order: Sequence[Document]) -> str | None:
    hospital: str | None = order[-1].get("hospital") if order else None
    return hospital


def written(stops: Iterable[Stop]) -> list[Document]:
    """Return stops as a plan shows them."""
    entries: list[Document] = []
    aboard: list[str] = []
    for stop in stops:
        entry: Document = {"action": stop.action}
        if stop.action == "deliver":
            handed = [name for name in aboard if not stop.only or name in stop.only]
            entry["hospital"], entry["casualties"] = stop.target, handed
            aboard = [name for name in aboard if name not in handed] if stop.only else []
        else:
            entry["casualty"] = stop.target
            aboard += [stop.target] * (stop.action == "pickup")
        entry["arrive"], entry["depart"] = minute_of(stop.arrive), minute_of(stop.depart)
        entries.append(entry)
    return entries
