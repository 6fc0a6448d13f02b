"""The bodies that are not file formats."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from goldenhour.farm.messages import Status
from goldenhour.model.plan import Mission, StopState


class JobStatus(Status):
    id: str
    name: str
    submitted: datetime
    preset: str | None = None
    exercise: bool = False


class JobPage(BaseModel):
    jobs: list[JobStatus]
    next: str | None
    """The path of the next page."""


class _Timed(BaseModel):
    start: str | None
    """Minute 0 by the incident's wall clock, with no zone, if the scenario says."""
    began: float | None
    """Minute 0 in Unix time, if the job follows the wall clock."""


class OrderedStop(BaseModel):
    action: Literal["pickup", "treat", "deliver"]
    order: str
    place: str
    lat: float | None
    lon: float | None
    x: float | None
    y: float | None
    casualties: tuple[str, ...]
    triage: list[str | None]
    hospital: str | None = None
    arrive: float
    depart: float
    state: StopState
    arrived: bool
    over_capacity: bool = False


class CrewOrders(_Timed):
    """What one crew is to do: the rest of its trip, and the trip after it."""

    id: str
    name: str | None
    in_service: bool
    mission: Mission
    acknowledged: bool
    stops: list[OrderedStop]


class Patient(BaseModel):
    id: str
    name: str | None = None
    triage: str | None = None
    needs: tuple[str, ...] = ()
    ambulance: str
    arrive: float
    care: float
    state: StopState = "planned"
    over_capacity: bool = False


class InboundList(_Timed):
    """One hospital's patients, past and future, in the order of their arrival."""

    id: str
    name: str | None
    status: Literal["open", "full", "closed"]
    beds: int | None
    """Its free beds before the first of these patients came."""
    bays: int | None
    clock: float
    patients: list[Patient]
