"""What the HTTP service tells a client, besides the file formats."""

from datetime import datetime
from typing import Self

from pydantic import BaseModel
from redis import Redis

from goldenhour.farm import presence
from goldenhour.farm.connection import is_disk_full
from goldenhour.farm.messages import Status
from goldenhour.live.log import EventEntry

MOST_EVENT_BYTES = 2_000_000
"""In one request."""


class FarmState(BaseModel):
    """What the farm has to plan with."""

    orchestrators: int
    slots: int
    """Its solver processes."""
    compiling: bool
    disk_full: bool

    @classmethod
    def of(cls, redis: Redis) -> Self:
        return cls(
            orchestrators=presence.orchestrators(redis),
            slots=presence.worker_slots(redis),
            compiling=presence.is_compiling(redis),
            disk_full=is_disk_full(redis),
        )

    @property
    def missing_service(self) -> str | None:
        if not self.orchestrators:
            return "orchestrator"
        return None if self.compiling or self.slots else "worker"


class ListedJob(BaseModel):
    id: str
    name: str
    submitted: datetime


class Identity(ListedJob):
    """What never changes about a job."""

    start: datetime | None
    zone: str | None


class Progress(BaseModel):
    status: Status
    farm: FarmState
    position: str
    """Give it as `after`, to wait for what follows."""


class EventPage(BaseModel):
    events: list[EventEntry]
    next: str | None
    """The path of the next page."""
