"""The shape of the view. Whatever comes from the plan stands under `expected` or `outlook`."""

from typing import Any, Generic, Literal, TypeAlias, TypeVar

from pydantic import BaseModel

from goldenhour.api.replies import CrewOrders, Named, Person, Timed, Ward
from goldenhour.farm.messages import Status
from goldenhour.model.incident_record import Conflict, PatientState
from goldenhour.model.plan import Estimates, Forecast, Number, PinResult, Position, Tally
from goldenhour.model.record import Point
from goldenhour.model.scenario import Ambulance, Hospital, RoadChange

CrewState: TypeAlias = Literal[
    "free", "on_the_way", "on_scene", "carrying", "at_door", "silent", "out"
]
Row = TypeVar("Row", bound=BaseModel)


class Prospect(BaseModel):
    """What the plan holds for a patient."""

    ambulance: str | None = None
    hospital: str | None = None
    care: int | None = None
    assumed: Literal["aboard", "hospital", "treated"] | None = None
    """Where the plan takes them to be by now, although nobody has said so."""
    missed: Literal["unserved", "late"] | None = None
    reason: str | None = None


class PatientRow(Person):
    state: PatientState
    since: float
    at: Point | None = None
    ambulance: str | None = None
    hospital: str | None = None
    transfer: Literal["allowed", "required"] | None = None
    lacks: tuple[str, ...] = ()
    same_as: str | None = None
    given: dict[str, Any] | None = None
    """Their other fields that a form can change, where those are set."""
    history: tuple[dict[str, str | Number], ...] = ()
    expected: Prospect


class CrewRow(Named):
    listed: Ambulance
    state: CrewState
    since: float | None
    assumed: bool
    """The state is the plan's assumption, and no report."""
    overdue: int | None
    position: Position | None
    """Its last fix."""
    start: Position | None
    """From where the plan has it drive on."""
    left: Position | None
    """The last stop that it has finished."""
    orders: CrewOrders


class HospitalRow(Ward):
    listed: Hospital
    present: int
    expected: int
    """How many more the plan sends there."""
    expected_wait: int
    """The most minutes that one of those is to wait for a bay."""


class SiteRow(Named):
    at: Point


class LogRow(BaseModel):
    id: str
    number: int
    at: float | None
    role: str | None
    subject: str | None
    sender: str | None
    """The name of the link by which it came."""
    event: dict[str, Any]
    undone: bool
    undoes: int | None


class Changed(BaseModel, Generic[Row]):
    rows: list[Row]
    gone: list[str]


class Outlook(BaseModel):
    """The plan as a whole."""

    objective: str
    value: Number
    bound: Number | None = None
    outcome: Tally | None = None
    forecast: Forecast | None = None
    estimates: Estimates | None = None
    pins: tuple[PinResult, ...] = ()
    notes: tuple[str, ...] = ()


class View(Timed):
    """The rows that have changed since the version that was asked for, and all else in full."""

    version: str
    whole: bool
    """The rows are all that there are."""
    title: str | None
    clock: float
    geographic: bool
    confirm: bool
    red_first: bool
    at_risk: int
    """How many have a survival curve, and so count in the forecast."""
    status: Status
    set_aside: tuple[int, ...]
    """The reports with which no plan could be made."""
    conflicts: list[Conflict]
    roads: list[RoadChange]
    outlook: Outlook | None
    """None where it is as in the version that was asked for."""
    patients: Changed[PatientRow]
    crews: Changed[CrewRow]
    hospitals: Changed[HospitalRow]
    sites: Changed[SiteRow]
    log: Changed[LogRow]
