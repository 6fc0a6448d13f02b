"""A casualty, and a site at which casualties are counted by colour."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Literal, TypeAlias, get_args

from pydantic import Field

from goldenhour.model.record import Amount, Colour, Id, Level, Located, Minutes, Seats, Speciality
from goldenhour.model.survival import Curve

MOST_AT_SITES = 1_000_000

Counted: TypeAlias = Literal["red", "yellow", "green", "expectant", "black", "untriaged"]


class _Injured(Located):
    """What can be said alike of one casualty and of everyone at a site."""

    deadline: Minutes | None = None
    reported_at: Minutes = 0
    on_scene: Minutes = 0
    handover: Minutes = 0
    transport: bool | None = None
    level: Level | None = None
    needs: tuple[Speciality, ...] = ()
    weight: Amount | None = None
    survival: Curve | None = None
    treatment: Minutes | None = None
    """The minutes for which the patient holds a bay."""
    seats: Seats = 1
    district: Id | None = None
    child: bool = False


class Casualty(_Injured):
    """One injured person. `Scenario.completed` fills in what their colour's rule says."""

    triage: Colour | None = None
    site: Id | None = None
    untriaged: bool = False
    """Nobody has triaged them yet, so their colour is an assumption."""
    tag: Id | None = None
    """The number on their triage tag. It serves wherever an id does."""
    at_hospital: Id | None = None
    """They are at this hospital, in its queue, and need no position."""
    transfer: Literal["allowed", "required"] | None = None
    """The plan may move them on from a hospital before their care begins, or it must."""

    @property
    def needs_transport(self) -> bool:
        return self.triage != "green" if self.transport is None else self.transport

    @property
    def least_level(self) -> Level:
        return self.level or ("bls" if self.triage == "red" else "transport")


class Site(_Injured):
    """A collection point. It stands for one casualty for each person counted."""

    counts: dict[Counted, Annotated[int, Field(ge=0, le=MOST_AT_SITES)]]
    expected_counts: dict[Counted, Amount] | None = None
    """A loss model's fractional counts, from which `counts` were drawn."""

    def person(self, group: Counted, number: int) -> Casualty:
        """Return the casualty with this number, from 1, in one of the counted groups."""
        return next(iter(self.numbered(group, [number])))

    def people(self) -> list[Casualty]:
        return [
            person
            for group in get_args(Counted)
            for person in self.numbered(group, range(1, self.counts.get(group, 0) + 1))
        ]

    def numbered(self, group: Counted, numbers: Iterable[int]) -> Iterator[Casualty]:
        own = {"name", "counts", "expected_counts"}
        shared = {n: getattr(self, n) for n in self.model_fields_set - own}
        triage = (
            {"triage": "yellow", "untriaged": True} if group == "untriaged" else {"triage": group}
        )
        alike = Casualty.model_validate(shared | triage | {"site": self.id})
        return (alike.model_copy(update={"id": f"{self.id}-{group}-{n}"}) for n in numbers)
