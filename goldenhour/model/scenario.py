"""The scenario: hospitals, ambulances, casualties, and how long it takes to drive between them."""

from datetime import datetime
from typing import Annotated, Any, Literal, TypeAlias, get_args

from pydantic import (
    AfterValidator,
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
)

from goldenhour.model.casualty import MOST_AT_SITES, Casualty as Casualty, Site
from goldenhour.model.local_time import in_zone, zone_name
from goldenhour.model.record import (
    Colour,
    Count,
    Id,
    Level,
    Located,
    Minutes,
    ObjectiveName,
    Record,
    Seats,
    Share,
    Speciality,
)
from goldenhour.model.survival import USUAL_CURVES, Curve, CurveSet
from goldenhour.model.triage import (
    FROM_COLOUR,
    NO_COLOUR_RULE,
    RED_FIRST_WORTH,
    TriageRule,
    complete_rule,
)

Metric: TypeAlias = Literal["manhattan", "euclidean", "haversine", "matrix", "roads"]

# A start that is only a time of day has a date long ago.
_FIRST_REAL_YEAR = 2001


class Hospital(Located):
    """A place that admits patients. Without `beds` or `bays` it has no such limit."""

    beds: Count | None = None
    beds_by_triage: dict[Colour, Count] | None = None
    status: Literal["open", "full", "closed"] = "open"
    handover: Minutes = 0
    offers: tuple[Speciality, ...] = ()
    bays: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    """How many patients it can treat at once."""
    ready_at: Minutes = 0
    helipad: bool = False
    accepts: tuple[Literal["adult", "child"], ...] = ("adult", "child")

    def accepts_age_of(self, person: Casualty) -> bool:
        return ("child" if person.child else "adult") in self.accepts

    def offers_needs_of(self, person: Casualty) -> bool:
        return set(person.needs) <= set(self.offers)


class Ambulance(Located):
    """Any vehicle that fetches casualties: an ambulance, a bus or a helicopter."""

    base: Id | None = None
    seats: Seats = 1
    level: Level = "bls"
    available_at: Minutes = 0
    available_until: Minutes | None = None
    """Its last trip ends by then."""
    speed_factor: Annotated[float, Field(ge=0.01, le=100)] = 1
    """Its travel times are divided by this."""
    flight_kmh: Annotated[float, Field(ge=1, le=10_000)] | None = None
    """It flies straight at this speed, and delivers only to a helipad."""

    @property
    def starts_at_base(self) -> bool:
        return self.base is not None and self.point is None

    def is_equipped_for(self, person: Casualty) -> bool:
        levels = get_args(Level)
        return levels.index(self.level) >= levels.index(person.least_level)


class RoadChange(Located):
    """A slow or closed zone (a centre and a radius), or an OpenStreetMap way."""

    radius_km: Annotated[float, Field(gt=0)] | None = None
    way: int | None = None
    factor: Annotated[float, Field(ge=1, le=1000)] = 1
    closed: bool = False


class TravelSettings(Record):
    metric: Metric | None = None
    speed_kmh: Annotated[float, Field(ge=0.1, le=10_000)] = 60
    detour: Annotated[float, Field(gt=0, le=100)] = 1
    ids: tuple[Id, ...] | None = None
    minutes: tuple[tuple[Minutes | None, ...], ...] | None = None
    osm: str | None = None
    speed_factor: Annotated[float, Field(gt=0, le=10)] = 1
    changes: tuple[RoadChange, ...] = ()
    _network: bytes | None = None

    @property
    def network(self) -> bytes | None:
        """The roads that came with a job. They stand in for `osm`, which a farm does not have."""
        return self._network

    def with_network(self, network: bytes) -> "TravelSettings":
        settings = self.model_copy()
        settings._network = network
        return settings


class District(Record):
    """A named area. Casualties inside it who name no district belong to it."""

    name: Id
    rings: tuple[Annotated[tuple[tuple[float, float], ...], Field(min_length=3)], ...]
    """Outlines of (x, y) or (lon, lat). A ring inside another is a hole."""


class SkippedCasualty(Record):
    """A row that could not be read. Every plan lists it as unserved."""

    id: Id
    problem: str


class Scenario(Record):
    """An incident to plan for. `casualties` ends with the people who are counted at `sites`."""

    format: Literal["goldenhour/1"] = "goldenhour/1"
    name: str | None = None
    objective: ObjectiveName = "saved"
    zone: Annotated[str, AfterValidator(zone_name)] | None = None
    """The IANA time zone in which times of day are shown and read."""
    start: datetime | None = None
    travel: TravelSettings = TravelSettings()
    triage: dict[Colour, TriageRule] = Field(default_factory=dict)
    curves: CurveSet = "optimistic"
    deadline_spread: Annotated[float, Field(ge=0, le=10)] = 0.3
    """The standard deviation of the logarithm of the true deadline."""
    fallback: Share = 0
    """The share of their value that patients keep at a hospital that lacks one of their needs."""
    hospitals: tuple[Hospital, ...] = ()
    ambulances: tuple[Ambulance, ...] = ()
    sites: tuple[Site, ...] = ()
    casualties: tuple[Casualty, ...] = Field((), validate_default=True)
    skipped: tuple[SkippedCasualty, ...] = ()
    districts: tuple[District, ...] = ()
    notes: tuple[str, ...] = ()
    """What was assumed or left out in making the scenario. Every plan repeats them."""

    @field_validator("start")
    @classmethod
    def _in_its_zone(cls, start: datetime | None, info: ValidationInfo) -> datetime | None:
        """JSON keeps only an offset, and times of day need the zone's daylight saving."""
        return start and in_zone(start, info.data.get("zone"))

    @field_validator("casualties")
    @classmethod
    def _with_those_at_sites(
        cls, listed: tuple[Casualty, ...], info: ValidationInfo
    ) -> tuple[Casualty, ...]:
        sites = info.data.get("sites", ())
        if (count := sum(sum(site.counts.values()) for site in sites)) > MOST_AT_SITES:
            raise ValueError(f"the sites count {count:,} people; give at most {MOST_AT_SITES:,}")
        return listed + _people_at(sites)

    @model_serializer(mode="wrap")
    def _with_each_person_once(self, serialize: SerializerFunctionWrapHandler) -> Any:
        """Write those at sites as counts while the counts still describe them, and else as rows."""
        if not (counted := _people_at(self.sites)):
            return serialize(self)
        if self.casualties[-len(counted) :] == counted:
            return serialize(
                self.model_copy(update={"casualties": self.casualties[: -len(counted)]})
            )
        sites = tuple(site.model_copy(update={"counts": {}}) for site in self.sites)
        return serialize(self.model_copy(update={"sites": sites, "casualties": self.casualties}))

    @property
    def began(self) -> float | None:
        """Minute 0 in Unix time, or None if the scenario does not date it."""
        start = self.start
        return start.timestamp() if start and start.year >= _FIRST_REAL_YEAR else None

    @property
    def geographic(self) -> bool:
        """Whether coordinates are degrees."""
        groups = (self.hospitals, self.ambulances, self.casualties)
        located = (record for group in groups for record in group if record.point)
        return next((record.lat is not None for record in located), False)

    @property
    def metric(self) -> Metric:
        return self.travel.metric or ("haversine" if self.geographic else "manhattan")

    def rule(self, colour: Colour | None) -> TriageRule:
        """Return a colour's rule with its defaults filled in."""
        return complete_rule(colour, self.triage.get(colour)) if colour else NO_COLOUR_RULE

    def colour_curve(self, colour: Colour | None) -> Curve | None:
        """Return a colour's curve, or None if it has none or its given deadline stands for one."""
        if colour is None:
            return None
        given = self.triage.get(colour, NO_COLOUR_RULE)
        usual = USUAL_CURVES[self.curves].get(colour) if given.deadline is None else None
        return given.survival or usual

    def completed(self, person: Casualty) -> Casualty:
        """Return a casualty with the defaults that the scenario gives for their colour."""
        if person.triage is None or (rule := self.triage.get(person.triage)) is None:
            return person
        defaults = {
            name: default
            for name in FROM_COLOUR
            if (default := getattr(rule, name)) is not None
            and (name not in person.model_fields_set or getattr(person, name) is None)
        }
        return person.model_copy(update=defaults) if defaults else person

    @property
    def reds_first(self) -> bool:
        return (self.rule("red").worth or 0) >= RED_FIRST_WORTH

    def with_reds_first(self, first: bool = True) -> "Scenario":
        """Return the scenario in which a red is worth so much that reds go first, or is not."""
        if first == self.reds_first:
            return self
        worth = {"worth": RED_FIRST_WORTH if first else None}
        red = self.triage.get("red", TriageRule()).model_copy(update=worth)
        return self.model_copy(update={"triage": self.triage | {"red": red}})

    def to_dict(self) -> dict[str, Any]:
        lists: dict[str, Any] = {"hospitals": [], "ambulances": [], "casualties": []}
        return {"format": self.format, "objective": self.objective} | lists | super().to_dict()

    def __repr__(self) -> str:
        return (
            f"Scenario(name={self.name!r}, objective={self.objective!r}, "
            f"hospitals={len(self.hospitals)}, ambulances={len(self.ambulances)}, "
            f"casualties={len(self.casualties)})"
        )

    __str__ = __repr__


def _people_at(sites: tuple[Site, ...]) -> tuple[Casualty, ...]:
    return tuple(person for site in sites for person in site.people())
