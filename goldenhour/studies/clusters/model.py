"""A clusters file."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from goldenhour.io.reading.numerals import NumberReader
from goldenhour.model.record import Id, Located, Record
from goldenhour.studies.clusters.growth import Growth

MOST = 1e7
LEAST_SERVICE_RATE = 1e-3
AGREEMENT = 0.005
"""The share by which a `total` may differ from what `growth` gives, since both are rounded."""

_READER = NumberReader()
_NUMBER = BeforeValidator(_READER.number)
_COUNT = BeforeValidator(_READER.count)

ClusterObjective: TypeAlias = Literal["makespan", "flow", "weighted-flow"]
Quantity: TypeAlias = Annotated[float, Field(ge=0, le=MOST), _NUMBER]
Positive: TypeAlias = Annotated[float, Field(gt=0, le=MOST), _NUMBER]
Pick: TypeAlias = Callable[[float, float], float]
"""Chooses a value between a low and a high one."""


def _as_range(given: Any) -> tuple[Any, Any]:
    ends = list(given) if isinstance(given, list | tuple) else [given, given]
    if len(ends) != 2:
        raise ValueError("write a number, or a range as [low, high]")
    ends = [_READER.number(end) for end in ends]
    if not all(0 <= end <= MOST for end in ends):
        raise ValueError(f"{given} is out of range; it must be from 0 to {MOST:,.0f}")
    if ends[0] > ends[1]:
        raise ValueError(f"{given} runs backwards; write a range as [low, high]")
    return ends[0], ends[1]


Range: TypeAlias = Annotated[
    tuple[float, float], BeforeValidator(_as_range, float | tuple[float, float])
]
"""A plain number is a range whose ends are the same."""


def middle(low: float, high: float) -> float:
    return (low + high) / 2


class Cluster(Located):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    initial: Range
    rate: Range
    growth: Range | None = None
    total: Range | None = None
    peak_at: Range
    ends_at: Range
    service_rate: Range
    reported_at: Quantity = 0
    weight: Positive | None = None
    hospital: Id | None = None

    @property
    def uncertain(self) -> bool:
        return any(isinstance(value, tuple) and value[0] < value[1] for _, value in self)

    def curve(self, pick: Pick = middle) -> Growth:
        """Return the growth curve, with one value picked from each range."""
        initial, rate = pick(*self.initial), pick(*self.rate)
        peak_at, ends_at = pick(*self.peak_at), pick(*self.ends_at)
        if self.growth is not None:
            return Growth(initial, rate, pick(*self.growth), peak_at, ends_at)
        assert self.total is not None
        steady = Growth(initial, rate, 0, peak_at, ends_at).total
        growth = 2 * (pick(*self.total) - steady) / (peak_at * ends_at)
        return Growth(initial, rate, growth, peak_at, ends_at)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.peak_at[1] > self.ends_at[0]:
            raise ValueError(
                f"peak_at {self.peak_at[1]:g} is after ends_at {self.ends_at[0]:g}; "
                "the peak comes first"
            )
        if self.service_rate[0] < LEAST_SERVICE_RATE:
            raise ValueError(
                f"service_rate is {self.service_rate[0]:g}; give the casualties that one "
                f"ambulance carries in an hour, at least {LEAST_SERVICE_RATE}"
            )
        given = {name for name in ("x", "y", "lat", "lon") if getattr(self, name) is not None}
        if given not in (set(), {"x", "y"}, {"lat", "lon"}):
            raise ValueError("give both x and y, or both lat and lon, or no coordinates")
        if self.total is None:
            if self.growth is None:
                raise ValueError("growth is missing; give it, or the total that will be found")
        elif self.growth is None:
            self._check_total_is_reachable(self.total[0])
        else:
            self._check_total_agrees(self.total[0])
        return self

    def _check_total_is_reachable(self, total: float) -> None:
        if self.peak_at[0] == 0:
            raise ValueError("with peak_at 0 nothing grows; write growth 0 in place of total")
        steady = Growth(self.initial[1], self.rate[1], 0, self.peak_at[1], self.ends_at[1]).total
        if total < steady:
            raise ValueError(
                f"total {total:g} is less than the {steady:g} that are found with no growth; "
                "raise it, or lower initial or rate"
            )

    def _check_total_agrees(self, total: float) -> None:
        if self.uncertain:
            raise ValueError("with ranges, give growth or total, not both")
        implied = self.curve().total
        if abs(total - implied) > max(1, AGREEMENT * implied):
            raise ValueError(f"total is {total:g} but growth gives {implied:.0f}; remove one")


class Clusters(Record):
    format: Literal["goldenhour-clusters/1"] = "goldenhour-clusters/1"
    name: str | None = None
    ambulances: Annotated[int, Field(ge=0, le=100_000), _COUNT]
    threshold: Quantity
    clusters: tuple[Cluster, ...]
    travel_hours: dict[Id, dict[Id, Quantity]] | None = None
    speed_kmh: Annotated[float, Field(ge=0.1, le=10_000), _NUMBER] | None = None
