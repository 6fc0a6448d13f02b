"""The record of an incident: what has been reported, and nothing planned, estimated or assumed."""

from typing import Any, Literal, TypeAlias

from pydantic import ConfigDict

from goldenhour.model.plan import Number, Position
from goldenhour.model.record import Colour, Record

PatientState: TypeAlias = Literal[
    "scene", "aboard", "hospital", "treated", "not_found", "withdrawn"
]


class _Part(Record):
    """Open to unknown fields, so that a record of a later release can be read."""

    model_config = ConfigDict(extra="ignore")


class PatientRecord(_Part):
    id: str
    tag: str | None = None
    name: str | None = None
    triage: Colour | None = None
    untriaged: bool = False
    reported_at: Number = 0
    state: PatientState
    where: dict[str, str | None] | None = None
    """A `site`, an `ambulance` or a `hospital`, or None for someone at their own position."""
    transfer: Literal["allowed", "required"] | None = None
    lacks: tuple[str, ...] = ()
    """Their needs that the hospital where they are does not offer."""
    same_as: str | None = None
    history: tuple[dict[str, str | Number | None], ...] = ()
    """Each entry has `what`, `at` and the number of its `event`, and names whom it concerns."""


class CrewRecord(_Part):
    id: str
    name: str | None = None
    out_since: Number | None = None
    aboard: tuple[str, ...] = ()
    last_report: dict[str, str | Number] | None = None
    position: Position | None = None
    """Its last fix."""


class HospitalRecord(_Part):
    id: str
    name: str | None = None
    status: Literal["open", "full", "closed"] = "open"
    evacuated: bool = False
    beds: int | None = None
    beds_at: Number | None = None
    """When it counted them, or None if the figure is the scenario's."""
    bays: int | None = None
    waiting: dict[Colour, int] | None = None
    in_care: int | None = None
    load_at: Number | None = None
    """When it reported the last two."""
    heard_at: Number | None = None
    patients: tuple[str, ...] = ()


class Conflict(_Part):
    events: tuple[int, ...]
    message: str


class IncidentRecord(_Part):
    """Who is where, by the reports alone."""

    format: Literal["goldenhour-record/1"] = "goldenhour-record/1"
    clock: Number = 0
    events: int = 0
    """It includes the events of the job's log up to this number."""
    patients: tuple[PatientRecord, ...] = ()
    counts: dict[str, dict[str, int]]
    """By colour, and then by state. Those who are withdrawn are not counted."""
    crews: tuple[CrewRecord, ...] = ()
    hospitals: tuple[HospitalRecord, ...] = ()
    conflicts: tuple[Conflict, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the record as plain data, in the format of a record file."""
        return self.model_dump(mode="json")

    def __repr__(self) -> str:
        return f"IncidentRecord(patients={len(self.patients)}, conflicts={len(self.conflicts)})"

    __str__ = __repr__
