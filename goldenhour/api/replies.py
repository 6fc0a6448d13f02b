"""The bodies that are not file formats."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from goldenhour.farm.messages import Status
from goldenhour.model.plan import Mission, StopState
from goldenhour.model.record import Colour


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


class ClockShift(BaseModel):
    """From this minute on, daylight saving puts clocks `shift` minutes ahead of the start's."""

    minute: int
    shift: float


class Timed(BaseModel):
    start: str | None
    """Minute 0 by the incident's wall clock, with no zone, if the scenario says."""
    began: float | None
    """Minute 0 in Unix time, if the job follows the wall clock."""
    clock_changes: list[ClockShift] = []
    ended: bool = False
    """The incident takes no more reports."""
    exercise: bool = False


class Named(BaseModel):
    id: str
    name: str | None = None


class Places(BaseModel):
    """What a crew may name in a report."""

    hospitals: list[Named]
    sites: list[Named]


class Person(Named):
    tag: str | None = None
    triage: str | None = None
    needs: tuple[str, ...] = ()
    child: bool = False
    site: str | None = None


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
    people: list[Person]
    at_hospital: str | None = None
    """The hospital from which the patient is fetched, if this is a transfer."""


class CrewOrders(Timed):
    """What one crew is to do: the rest of its trip, and the trip after it."""

    id: str
    name: str | None
    in_service: bool
    mission: Mission
    acknowledged: bool
    stops: list[OrderedStop]
    aboard: list[Person]
    """Those whom the crew has reported as loaded."""
    no_hospital: Literal["all_closed", "none_in_reach"] | None = None
    """Why someone aboard has no hospital to go to."""
    heard: int
    """The number of the last report about this crew that these orders take into account."""
    undone: list[str]
    """The keys of the reports about this crew that have been taken back."""
    geographic: bool


class Patient(Person):
    ambulance: str
    ambulance_name: str | None = None
    arrive: float
    care: float
    state: StopState = "planned"
    over_capacity: bool = False
    reported: Literal["scene", "aboard", "at_door", "here"] = "scene"
    """How far they have come by the reports, whatever the plan expects."""


class Inpatient(Person):
    since: float
    transfer: Literal["allowed", "required"] | None
    lacks: tuple[str, ...]


class Ward(Named):
    """What a hospital has reported of itself."""

    status: Literal["open", "full", "closed"]
    evacuated: bool
    bays: int | None
    free_beds: int | None
    """Its last count, less those who are reported to have come since."""
    waiting: dict[Colour, int] | None
    in_care: int | None
    load_at: float | None
    """When it reported the last two."""
    heard_at: float | None


class InboundList(Timed):
    """One hospital's patients, past and future, in the order of their arrival."""

    id: str
    name: str | None
    status: Literal["open", "full", "closed"]
    beds: int | None
    """Its free beds before the first of these patients came."""
    bays: int | None
    clock: float
    patients: list[Patient]
    ward: Ward
    present: list[Inpatient]
    """Those who are reported to be there, however they came."""
