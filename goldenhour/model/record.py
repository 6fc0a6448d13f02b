"""What all records have in common."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

MAX_MINUTES = 1_000_000
COORDINATES = ("x", "y", "lat", "lon")
NOWHERE = dict.fromkeys(COORDINATES)

Id: TypeAlias = Annotated[str, Field(min_length=1)]
Minutes: TypeAlias = Annotated[float, Field(ge=0, le=MAX_MINUTES)]
Count: TypeAlias = Annotated[int, Field(ge=0, le=100_000_000)]
Amount: TypeAlias = Annotated[float, Field(ge=0, le=1e9)]
Share: TypeAlias = Annotated[float, Field(ge=0, le=1)]
Seats: TypeAlias = Annotated[int, Field(ge=1, le=1000)]
Speciality: TypeAlias = Annotated[Id, AfterValidator(str.lower)]
ObjectiveName: TypeAlias = Literal["saved", "survivors", "makespan", "triage"]
Colour: TypeAlias = Literal["red", "yellow", "green", "expectant", "black"]
Level: TypeAlias = Literal["transport", "bls", "als"]


class Record(BaseModel):
    """Frozen, and closed to unknown fields, so that a misspelt one is never ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the record as plain data, without the fields that were never given."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)


class Point(Record):
    """Coordinates, if there are any: kilometres on a plane, or WGS 84 degrees."""

    x: Annotated[float, Field(ge=-1e5, le=1e5)] | None = None
    y: Annotated[float, Field(ge=-1e5, le=1e5)] | None = None
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None

    @property
    def point(self) -> tuple[float, float] | None:
        """(x, y) or (lon, lat): east first, then north."""
        if self.x is not None and self.y is not None:
            return self.x, self.y
        if self.lon is not None and self.lat is not None:
            return self.lon, self.lat
        return None

    def coordinates(self) -> dict[str, Any]:
        return {name: value for name in COORDINATES if (value := getattr(self, name)) is not None}


class _Named(Record):
    id: Id
    name: str | None = None


class Located(Point, _Named):
    """A record that may have coordinates."""
