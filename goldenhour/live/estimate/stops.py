"""A crew's stops, and how plans write them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from goldenhour.core.plan_writer import Document
from goldenhour.live.clock import minute_of, second_from
from goldenhour.model.plan import FINISHED as FINISHED, StopState
from goldenhour.model.record import Located


@dataclass(eq=False, slots=True)
class Stop:
    """Times are seconds. A `turn` is no stop of a plan, but a place that the crew has passed."""

    action: Literal["pickup", "treat", "deliver", "turn"]
    patients: list[str]
    hospital: str | None = None
    """For a visit, the one at which a transfer begins."""
    arrive: int = 0
    depart: int = 0
    state: StopState = "planned"
    arrived: bool = False
    """A report or a fix has shown the crew there."""
    over_capacity: bool = False
    position: float | None = None
    """Its place in the published route, if it has one."""
    place: Located | None = None
    """Where it is, if not where its casualty or its hospital is now."""
    void: str | None = None
    """Why it cannot have been made, with "" if there is nothing to tell."""

    @property
    def is_visit(self) -> bool:
        return self.action in ("pickup", "treat")

    def shares_door(self, other: "Stop") -> bool:
        return self.action == other.action == "deliver" and self.hospital == other.hospital

    def load_after(self, load: list[str]) -> list[str]:
        if self.action == "deliver":
            return [name for name in load if name not in self.patients]
        return list(dict.fromkeys(load + self.patients)) if self.action == "pickup" else load

    @classmethod
    def read(cls, entry: Document, position: float) -> "Stop":
        delivers = entry["action"] == "deliver"
        return cls(
            entry["action"],
            list(entry["casualties"]) if delivers else [entry["casualty"]],
            entry["hospital"] if delivers else entry.get("at_hospital"),
            second_from(entry["arrive"]),
            second_from(entry["depart"]),
            entry.get("state", "planned"),
            entry.get("arrived", False),
            entry.get("over_capacity", False),
            position,
        )

    def written(self) -> Document:
        entry: Document = {"action": self.action}
        if self.is_visit:
            entry["casualty"] = self.patients[0]
            entry |= {"at_hospital": self.hospital} if self.hospital else {}
        else:
            entry["hospital"], entry["casualties"] = self.hospital, self.patients
            entry |= {"over_capacity": True} if self.over_capacity else {}
        entry["arrive"], entry["depart"] = minute_of(self.arrive), minute_of(self.depart)
        entry["state"] = self.state
        return entry | {"arrived": True} if self.arrived and self.state not in FINISHED else entry


def trips_in(stops: Sequence[Stop]) -> Iterator[Sequence[Stop]]:
    start = 0
    for end, stop in enumerate(stops, 1):
        if stop.action != "pickup" or end == len(stops):
            yield stops[start:end]
            start = end


@dataclass(eq=False)
class Crew:
    """What one crew has probably done by now, and what it was told to do next."""

    id: str
    place: Located
    free: int
    """With `place`, from where and when it can drive on."""
    past: list[Stop] = field(default_factory=list)
    settled: list[Stop] = field(default_factory=list)
    """The stops that it must still finish first, such as the one at which it is at work."""
    aboard: list[str] = field(default_factory=list)
    """Once those are over."""
    ahead: list[Stop] = field(default_factory=list)
    under_way: bool = False
    """It has set off for the first of those."""
    on_schedule: bool = True
    """The published times of `ahead` still hold."""
    due: int | None = None
    """When its present stop should be finished."""
    due_stands: bool = False
    """That is as the plan had it, since the crew has not been heard to get any further."""
    expected: int | None = None
    """When it probably will be."""
    overdue: Document | None = None
    drives_from: tuple[Located, int] | None = None
    """`place` and `free` as they were, if a delivery has been settled since."""
    abandoned: list[Document] = field(default_factory=list)
