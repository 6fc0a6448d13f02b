"""What `allocate` returns. A time is None where it never comes, for want of any ambulance."""

from typing import Any, Literal

from goldenhour.model.record import Record
from goldenhour.studies.clusters.model import ClusterObjective


def printed(hours: float) -> float:
    """Return hours as answers show them."""
    return round(hours, 6)


class Share(Record):
    """One cluster's part of the fleet."""

    id: str
    ambulances: int
    """At hour 0."""
    finish: float | None
    total: float
    idle_from: float | None = None
    """When nobody first waits there, if that is before the finish and no ambulance has moved."""


class Move(Record):
    origin: str | None
    """None for spare ambulances."""
    destination: str
    ambulances: int
    arrive: float


class Reallocation(Record):
    at: float
    moves: tuple[Move, ...]
    ambulances: dict[str, int]
    """For each cluster still to be cleared, with those on their way."""


class Spread(Record):
    """The least and the most over the random cases."""

    id: str
    ambulances: tuple[int, int]
    finish: tuple[float, float]


class Stability(Record):
    """How the answer varies over cases drawn from the ranges."""

    cases: int
    unchanged: int
    """The cases whose own best allocation is the one given."""
    makespan: tuple[float, float]
    clusters: tuple[Spread, ...]
    mean_regret: float
    """The hours of the objective lost by starting from the allocation given, not a case's own."""
    worst_regret: float


class Allocation(Record):
    """How a fleet is shared among clusters, and when each is cleared. Times are hours."""

    format: Literal["goldenhour-allocation/1"] = "goldenhour-allocation/1"
    objective: ClusterObjective
    makespan: float | None
    flow_time: float | None
    weighted_flow_time: float | None
    clusters: tuple[Share, ...]
    spare: int
    """Ambulances that would shorten nothing at hour 0."""
    reallocations: tuple[Reallocation, ...] = ()
    stability: Stability | None = None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")
