"""The plan: each ambulance's stops, who is left out and why, and how good it provably is."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import ConfigDict, Field

from goldenhour.model.record import ObjectiveName, Record

Number: TypeAlias = int | float
StopState: TypeAlias = Literal["planned", "under_way", "assumed", "confirmed"]
"""A stop is `assumed` once its time has passed, and `confirmed` once its crew has reported it."""
FINISHED = ("assumed", "confirmed")


class PlanRecord(Record):
    """Open to unknown fields, so that a plan from another program can be checked."""

    model_config = ConfigDict(extra="ignore", coerce_numbers_to_str=True)


class Visit(PlanRecord):
    """A stop at a casualty."""

    action: Literal["pickup", "treat"]
    casualty: str
    arrive: float
    depart: float
    state: StopState = "planned"
    arrived: bool = False
    """The crew has reported that it is there, and not yet that it has finished."""
    at_hospital: str | None = None
    """The hospital from which the patient is moved on, if this is a transfer."""


class Delivery(PlanRecord):
    """A stop at a hospital, where `casualties` are handed over."""

    action: Literal["deliver"]
    hospital: str
    casualties: tuple[str, ...]
    arrive: float
    depart: float
    care: tuple[float, ...] = ()
    """The minute at which each of `casualties` is given a bay."""
    state: StopState = "planned"
    arrived: bool = False
    """The crew has reported that it is there, and not yet that it has finished."""
    over_capacity: bool = False
    """The hospital lacks a bed or a speciality for someone who is aboard or pinned by force."""


Stop: TypeAlias = Annotated[Visit | Delivery, Field(discriminator="action")]


class Mission(PlanRecord):
    """One trip: whom it is for, and where it ends unless they are treated on scene."""

    casualties: tuple[str, ...]
    hospital: str | None = None


class Position(PlanRecord):
    """Coordinates, or under a matrix the `id` of a place, and a minute."""

    at: float
    id: str | None = None
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None


class Route(PlanRecord):
    """One ambulance's stops, in order."""

    ambulance: str
    stops: tuple[Stop, ...]
    settled: int = 0
    """How many of the first stops are finished, or belong to the trip under way."""
    acknowledged: Mission | None = None
    """The mission that the crew last acknowledged."""
    start: Position | None = None
    """An estimate: from where, and when, the crew drives to the first stop that is still ahead."""
    due: float | None = None
    """The minute by which the crew should have finished its present stop, and reported it."""


class Stay(PlanRecord):
    """A patient who came to a hospital by other means, and whom the plan leaves there."""

    casualty: str
    hospital: str
    care: float
    """The minute at which they are expected to be given a bay."""


class Missed(PlanRecord):
    """A casualty who is unserved or late."""

    casualty: str
    reason: str = ""


class RegionResult(PlanRecord):
    """How one region's race ended. Its bound speaks only of plans that keep to the region."""

    hospital: str
    value: Number
    bound: Number | None = None
    winner: str | None = None


class Improvement(PlanRecord):
    """A point on the curve of value against solving time."""

    seconds: float
    value: Number
    bound: Number | None = None
    solver: str


class AmbulanceChange(PlanRecord):
    """How one crew's orders differ from those of the revision before."""

    ambulance: str
    next_changed: bool
    """Whether the crew must be told now: its trip under way or its next call is another."""
    was: tuple[Mission, ...]
    """The trip under way, if any, and the next one, as they stood before."""
    now: tuple[Mission, ...]
    added: tuple[str, ...]
    removed: tuple[str, ...]


class HospitalChange(PlanRecord):
    """How the patients that a hospital gets, past and future, differ from the revision before."""

    hospital: str
    was: int
    now: int
    added: tuple[str, ...]
    removed: tuple[str, ...]


class Changes(PlanRecord):
    """How a plan's orders differ from those of the revision before."""

    ambulances: tuple[AmbulanceChange, ...] = ()
    hospitals: tuple[HospitalChange, ...] = ()


class PinResult(PlanRecord):
    """One of the dispatcher's pins, and what came of it."""

    casualty: str
    ambulance: str | None = None
    hospital: str | None = None
    kept: bool
    cost: Number | None = None
    """How much worse the value is for it, as far as the search can tell. None until known."""
    force: bool = False
    next: bool = False
    breaks: tuple[str, ...] = ()
    """The rules that a forced pin breaks: `beds`, `level` or `speciality`."""


class Overdue(PlanRecord):
    """A crew whose next confirmation is more than 10 minutes late."""

    ambulance: str
    minutes: float
    """How long ago the stop should have been finished."""
    stop: Stop


class Abandoned(PlanRecord):
    """A visit that was made and came to nothing, so that it is in no route."""

    ambulance: str
    stop: Visit
    reason: str
    left_at: dict[str, str | float] | None = None
    """Where a patient was set down: coordinates, or the `id` of a place in the matrix."""


class Tally(PlanRecord):
    """What a plan does for a group of casualties. Times are starts of care."""

    casualties: int = 0
    served: int = 0
    on_time: int = 0
    expected_survivors: float = 0
    """The sum of the chances of the served who have a survival curve, without weights."""
    median_care: float | None = None
    last_care: float | None = None


class Outcome(Tally):
    """The figures from which every headline is drawn, whatever the objective."""

    longest_wait: float = 0
    """The most minutes from a handover to the start of care."""
    by_colour: dict[str, Tally] = Field(default_factory=dict)
    by_district: dict[str, Tally] = Field(default_factory=dict)


class Figure(PlanRecord):
    """An estimate, and what it rests on."""

    value: float
    assumed: float
    """What the scenario says."""
    reports: int = 0
    overruled: bool = False
    """The dispatcher has set it."""


class Area(PlanRecord):
    """A disc in which crews are slower than elsewhere."""

    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    radius_km: float
    factor: float
    """Driving there takes this many times as long as at the overall pace."""
    reports: int


class QueueEstimate(PlanRecord):
    """A hospital's bays and queue, as estimated for the plan's clock."""

    in_care: int
    waiting: int
    walk_ins: int
    """How many of those in care or waiting the record does not know."""
    expected_walk_ins: int
    """How many more are expected to come."""
    reports: int
    reported_at: float | None = None


class HospitalEstimate(PlanRecord):
    handover: Figure
    queue: QueueEstimate | None = None
    """None where bays have no limit."""


class Estimates(PlanRecord):
    """What has been learned from the reports."""

    pace: Figure
    """Driving takes this many times as long as the scenario says."""
    areas: tuple[Area, ...] = ()
    on_scene: Figure
    hospitals: dict[str, HospitalEstimate] = Field(default_factory=dict)


class Forecast(PlanRecord):
    """The expected survivors among those reported so far, if times turn out worse or better."""

    survivors: float
    low: float
    high: float
    coverage: float
    """The share of incidents in which the truth should lie between `low` and `high`."""


class Plan(PlanRecord):
    """Each ambulance's stops, who is left out and why, and a proven bound on the value."""

    format: Literal["goldenhour-plan/1"] = "goldenhour-plan/1"
    objective: ObjectiveName = "saved"
    value: Number
    bound: Number | None = None
    optimal: bool = False
    scope: Literal["city", "regions"] = "city"
    outcome: Outcome | None = None
    """None only in a plan from an earlier release or from another program."""
    routes: tuple[Route, ...]
    unserved: tuple[Missed, ...]
    late: tuple[Missed, ...] = ()
    regions: tuple[RegionResult, ...] = ()
    history: tuple[Improvement, ...] = ()
    notes: tuple[str, ...] = ()
    revision: int = 0
    """0 until the first event. Each burst of events makes the next."""
    events: int = 0
    """The plan includes the events of the job's log up to this number."""
    clock: Number = 0
    changes: Changes = Changes()
    pins: tuple[PinResult, ...] = ()
    overdue: tuple[Overdue, ...] = ()
    withdrawn: tuple[str, ...] = ()
    abandoned: tuple[Abandoned, ...] = ()
    beds: dict[str, int] = Field(default_factory=dict)
    """By hospital: its last count of free beds, plus the patients who had arrived by then."""
    staying: tuple[Stay, ...] = ()
    estimates: Estimates | None = None
    forecast: Forecast | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as plain data, in the format of a plan file."""
        return self.model_dump(mode="json")

    def __repr__(self) -> str:
        return (
            f"Plan({self.objective}={self.value}, bound={self.bound}, routes={len(self.routes)}, "
            f"late={len(self.late)}, unserved={len(self.unserved)})"
        )

    __str__ = __repr__
