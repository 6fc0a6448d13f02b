"""Events: the reports that come in while an incident runs."""

import builtins
from collections.abc import Mapping
from datetime import datetime
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeAlias

from pydantic import ConfigDict, Field, JsonValue

from goldenhour.model.casualty import Counted, Site
from goldenhour.model.local_time import LocalTime, nearest_minute
from goldenhour.model.record import MAX_MINUTES, Colour, Id, Minutes, Point, Record
from goldenhour.model.scenario import Ambulance, Casualty, Hospital, RoadChange, Scenario
from goldenhour.model.survival import CurveSet
from goldenhour.model.triage import TriageRule

JUMP_MINUTES = 120
"""An event that moves the clock further than this is likely to have a mistyped time."""
MOST_IN_A_HOSPITAL = 5000

_Headcount: TypeAlias = Annotated[int, Field(ge=0, le=MOST_IN_A_HOSPITAL)]


class Written(NamedTuple):
    """What the reader knows of how an event was written. It is not stored."""

    ignored: tuple[str, ...] = ()
    start: datetime | None = None
    local_times: tuple[tuple[str, LocalTime], ...] = ()
    """The fields that were given as times of day."""


class BaseEvent(Record):
    """An event about a record changes only the fields that it gives."""

    model_config = ConfigDict(
        coerce_numbers_to_str=True, validate_by_name=True, serialize_by_alias=True
    )

    type: str
    at: Minutes | None = None
    """The incident's clock. Without it, the event happens at the clock as it stands."""
    key: Id | None = None
    """Makes it harmless to send the event twice."""
    extra: dict[str, JsonValue] = Field(default_factory=dict)
    """A feed's own fields. They are kept in the log, and have no effect on the plan."""
    _written: Written = Written()

    def __eq__(self, other: object) -> bool:
        """Events that say the same are equal, however they were written."""
        return type(other) is type(self) and vars(other) == vars(self)

    @property
    def ignored(self) -> tuple[str, ...]:
        """The names of the fields that the reader did not know, and moved under `extra`."""
        return self._written.ignored

    def as_written(self, written: Written) -> Self:
        """Return the event with what its reader has noted."""
        event = self.model_copy()
        event._written = written
        return event

    def nearest_to(self, clock: float) -> Self:
        """Return the event with each time of day read as the occurrence nearest to this minute."""
        _, start, local_times = self._written
        if start is None or not local_times:
            return self
        minutes = {name: nearest_minute(start, shown, clock) for name, shown in local_times}
        return self.model_copy(update={name: min(m, MAX_MINUTES) for name, m in minutes.items()})

    def to_dict(self) -> dict[str, Any]:
        """Return the event as plain data, with only the fields that were given."""
        # A null is kept, since it takes a value back: `"beds": null` lifts the limit.
        return {"type": self.type} | self.model_dump(mode="json", exclude_unset=True)

    def as_sent(self) -> dict[str, Any]:
        """Return `to_dict`, but with times of day as written, for a job to read by its clock."""
        times = {name.rstrip("_"): shown.isoformat() for name, shown in self._written.local_times}
        return self.to_dict() | times

    def given(self, record: builtins.type[Record]) -> dict[str, Any]:
        """Return the fields of a record that the event sets."""
        names = self.model_fields_set & record.model_fields.keys()
        return {name: getattr(self, name) for name in names}


class CasualtyEvent(BaseEvent, Casualty):
    """A casualty is found, re-triaged or withdrawn."""

    type: Literal["casualty"] = "casualty"
    removed: bool = False
    same_as: Id | None = None
    """This is a second report of that casualty, and the two become one."""


class SiteEvent(BaseEvent, Site):
    """A new site, or a recount of those who are still there. A colour left out keeps its count."""

    type: Literal["site"] = "site"
    loaded: tuple[Id, ...] | None = None
    """Those who have left the site. Without it, they are read from the latest plan."""


class HospitalEvent(BaseEvent, Hospital):
    """A hospital fills, closes, opens, counts its free beds, or is new."""

    type: Literal["hospital"] = "hospital"
    from_: Minutes | None = Field(None, alias="from")
    """The later minute from which the change holds."""
    waiting: dict[Colour, _Headcount] | None = None
    """Everyone who waits for a bay there now, however they came."""
    in_care: _Headcount | None = None
    """The bays in use."""
    evacuate: bool = False
    """It closes and gives no more care, and all its patients must be moved."""


class AmbulanceEvent(BaseEvent, Ambulance):
    """An ambulance joins, moves, is delayed, breaks down or is mended."""

    type: Literal["ambulance"] = "ambulance"
    in_service: bool | None = None


class MissionEvent(BaseEvent):
    """What a crew has really done, finished at `at`."""

    type: Literal["mission"] = "mission"
    ambulance: Id
    casualty: Id | None = None
    """An id or a tag. Without it, `site` and `triage` say whom the crew means."""
    state: Literal["arrived", "picked_up", "delivered", "treated", "not_found"]
    """`arrived` means at the casualty or, with `hospital` or once they are aboard, at hospital."""
    hospital: Id | None = None
    site: Id | None = None
    triage: Counted | None = None
    tag: Id | None = None


class PositionEvent(BaseEvent, Point):
    """A fix from a tracker or a phone."""

    type: Literal["position"] = "position"
    ambulance: Id


class PolicyEvent(BaseEvent):
    """Changes whom the plan favours, or the colours' protocol, for the rest of the incident."""

    type: Literal["policy"] = "policy"
    red_first: bool | None = None
    curves: CurveSet | None = None
    triage: dict[Colour, TriageRule] | None = None
    """Each colour's rule changes only in the fields that are given."""

    def applied_to(self, scenario: Scenario) -> Scenario:
        rules = dict(scenario.triage)
        for colour, rule in (self.triage or {}).items():
            given = {name: getattr(rule, name) for name in rule.model_fields_set}
            rules[colour] = rules.get(colour, rule).model_copy(update=given)
        curves = self.curves or scenario.curves
        scenario = scenario.model_copy(update={"triage": rules, "curves": curves})
        return scenario if self.red_first is None else scenario.with_reds_first(self.red_first)


class EstimateEvent(BaseEvent):
    """The dispatcher overrules what has been learned. A null leaves a figure to the reports."""

    type: Literal["estimate"] = "estimate"
    pace: Annotated[float, Field(ge=0.1, le=10)] | None = None
    """Driving takes this many times as long as the scenario says, in every area."""
    on_scene: Annotated[float, Field(ge=0, le=1440)] | None = None
    handover: Annotated[float, Field(ge=0, le=1440)] | None = None
    hospital: Id | None = None
    """The one whose `handover` is meant. Without it, all are."""


class AcknowledgeEvent(BaseEvent):
    """A crew has been told its mission. The plan shows the last one as `Route.acknowledged`."""

    type: Literal["acknowledge"] = "acknowledge"
    ambulance: Id
    casualties: tuple[Id, ...] = ()
    """Empty if the crew has been told to stand by."""
    hospital: Id | None = None


class RoadEvent(BaseEvent, RoadChange):
    """A zone or a way is slower, closed, or (with `factor` 1) clear again."""

    type: Literal["road"] = "road"


class PinEvent(BaseEvent):
    """The dispatcher chooses a casualty's ambulance, hospital or both. Neither lifts the pin."""

    type: Literal["pin"] = "pin"
    casualty: Id
    ambulance: Id | None = None
    hospital: Id | None = None
    force: bool = False
    """Keep the pin even against beds, level or speciality."""
    next: bool = False
    """The ambulance serves this casualty next."""


class ClockEvent(BaseEvent):
    """Time has passed, and nothing else is new."""

    type: Literal["clock"] = "clock"
    at: Minutes


class UndoEvent(BaseEvent):
    """Takes back an earlier event, named by its `number` in the log or by its key (`of`)."""

    type: Literal["undo"] = "undo"
    number: Annotated[int, Field(ge=1)] | None = None
    of: Id | None = None


Event: TypeAlias = (
    CasualtyEvent
    | SiteEvent
    | HospitalEvent
    | AmbulanceEvent
    | MissionEvent
    | RoadEvent
    | PinEvent
    | ClockEvent
    | AcknowledgeEvent
    | UndoEvent
    | PositionEvent
    | PolicyEvent
    | EstimateEvent
)
EVENT_TYPES: dict[str, type[Event]] = {
    "casualty": CasualtyEvent,
    "site": SiteEvent,
    "hospital": HospitalEvent,
    "ambulance": AmbulanceEvent,
    "mission": MissionEvent,
    "road": RoadEvent,
    "pin": PinEvent,
    "clock": ClockEvent,
    "acknowledge": AcknowledgeEvent,
    "undo": UndoEvent,
    "position": PositionEvent,
    "policy": PolicyEvent,
    "estimate": EstimateEvent,
}


def stored_event(data: Mapping[str, Any]) -> Event:
    """Return the event whose `to_dict` this is."""
    return EVENT_TYPES[data["type"]].model_validate(data)
