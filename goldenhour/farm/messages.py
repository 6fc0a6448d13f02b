"""What the client, the orchestrator and the workers tell each other, as JSON."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Message(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


COMPILING = "compiling"
"""The phase of a job that has its first plan, and whose search waits for the solvers."""


class Status(Message):
    """Where a job stands."""

    state: Literal["queued", "solving", "idle", "cancelled", "failed"] = "queued"
    phase: str = ""
    plans: int = 0
    """How many plans have been published."""
    revision: int = 0
    events: int = 0
    """How many events the latest plan includes."""
    events_waiting: int = 0
    """How many more are stored."""
    clock: int | float = 0
    value: int | float | None = None
    bound: int | float | None = None
    regions: int = 0
    regions_closed: int = 0
    seconds_left: float | None = None
    solver_share: float | None = None
    """The share of the workers' time that went to searching, during border rounds."""
    error: str | None = None

    @property
    def at_rest(self) -> bool:
        return self.state not in ("queued", "solving")


class Order(Message):
    """One solver's run in one race: the arguments of the Celery task."""

    job: str
    region: str
    solver: str
    race: str
    id: str
    seed: int
    seconds: float | None = None
    until: float | None = None
    """By the Redis server's clock, which is the one that every machine shares."""
    iterations: int | None = None
    stretch: tuple[float, float] = (0, 1)
    sent_at: float = 0


class Answer(Message):
    """A worker's word that an order is done. What it found is in the race."""

    order: str
    waited: float = 0
    """Seconds in the queue."""
    solving: float = 0
    """Seconds in the solver."""
    postponed: bool = False
    """It made way for a live incident, and is to be sent again."""
    error: str | None = None
