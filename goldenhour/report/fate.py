"""What a plan holds for one casualty."""

from enum import StrEnum
from typing import NamedTuple

from goldenhour.model.scenario import Casualty
from goldenhour.report.legs import Basis, Leg


class Disposition(StrEnum):
    IN_TIME = "in time"
    SERVED = "served"
    """With no deadline to meet."""
    LATE = "late"
    UNSERVED = "unserved"
    UNPLANNED = "not in the plan"
    """The scenario has them and the plan does not, as when a live incident has withdrawn them."""


class Fate(NamedTuple):
    """What becomes of one casualty, by their leg that ends last. Times are minutes."""

    casualty: Casualty
    outcome: Disposition = Disposition.UNPLANNED
    reason: str = ""
    deadline: float | None = None
    ambulance: str | None = None
    hospital: str | None = None
    reached: float | None = None
    """When a crew comes to them. For someone who is moved on, that is still at the scene."""
    arrives: float | None = None
    done: float | None = None
    care: float | None = None
    """When they get a bay, or their treatment on scene ends."""
    chance: float | None = None
    """Of surviving, by their curve. None for the unserved, and for those without a curve."""
    assumed: tuple[str, ...] = ()
    """Which of "colour", "deadline", "curve" and "treatment" nobody gave for them."""
    remark: str = ""
    """What a crew must know to find them."""
    legs: tuple[Leg, ...] = ()
    """In the order in which they end. A transfer adds one, and so do reports in conflict."""

    @property
    def reaching_leg(self) -> Leg | None:
        """The leg to which `reached` belongs."""
        visiting = [leg for leg in self.legs if leg.visit]
        from_scene = [leg for leg in visiting if not leg.moved_from]
        return from_scene[-1] if from_scene else next(iter(visiting), None)

    @property
    def reached_basis(self) -> Basis | None:
        leg = None if self.reached is None else self.reaching_leg
        return leg.calls[0].arrive_basis if leg else None

    @property
    def done_basis(self) -> Basis | None:
        return None if self.done is None else self.legs[-1].calls[-1].depart_basis

    @property
    def triage(self) -> str | None:
        return "untriaged" if self.casualty.untriaged else self.casualty.triage

    @property
    def explanation(self) -> str:
        return "; ".join(filter(None, (self.remark, self.reason)))


class Arrival(NamedTuple):
    """A patient whom a hospital gets or has."""

    fate: Fate
    leg: Leg | None
    """None for one who came by other means."""

    @property
    def stays(self) -> bool:
        """Whether this is where the plan has them cared for."""
        last = not self.fate.legs or self.leg is self.fate.legs[-1]
        return last and self.fate.care is not None
