"""What other choices would do to a plan: for one order, and for a policy. All of it is forecast."""

from typing import Any, Literal, TypeAlias

from goldenhour.model.plan import Number, PlanRecord

OrderStatus: TypeAlias = Literal[
    "planned",
    "aboard",
    "unserved",
    "staying",
    "settled",
    "withdrawn",
    "not_found",
    "idle",
    "unavailable",
]
Change: TypeAlias = Literal["hospital", "ambulance", "casualty"]
Criterion: TypeAlias = Literal["pin", "value", "changed_order", "tie", "nothing"]
Obstacle: TypeAlias = Literal[
    "closed", "full", "origin", "accepts", "pin", "speciality", "no_helipad", "no_bed", "other"
]


class _Answer(PlanRecord):
    events: int = 0
    """It speaks of the plan that includes the job's events up to this number."""
    clock: Number = 0

    def to_dict(self) -> dict[str, Any]:
        """Return it as plain data, as the HTTP service sends it."""
        return self.model_dump(mode="json")


class Alternative(PlanRecord):
    """The next best choice of one kind, and what is lost by it. A negative loss is a gain."""

    change: Change
    """Another hospital for the trip, another crew, or another patient first for this crew."""
    id: str
    hospital: str | None = None
    """With the next, where and when the care of the patient in question would then start."""
    care: float | None = None
    minutes: float | None = None
    """With the next, the patient's loss: their care is so much later, and their chance lower."""
    chance: float | None = None
    survivors: float
    """With the next, the whole plan's loss: in expected survivors, and by its objective."""
    value: float
    loses_on: Criterion
    """The first thing in which it is worse. With `nothing`, the search has missed a better plan."""
    candidates: int
    """How many choices of this kind were estimated."""
    replayed: int
    """How many of the likeliest were replayed by the full rules."""


class RuledOut(PlanRecord):
    """A nearer hospital to which the trip may not go."""

    hospital: str
    rule: Obstacle


class Explanation(_Answer):
    """One patient's or one crew's order, and the choices that come closest to it."""

    status: OrderStatus
    casualty: str | None = None
    """For a crew, its next patient."""
    ambulance: str | None = None
    hospital: str | None = None
    care: float | None = None
    """The minute at which their care is expected to start."""
    chance: float | None = None
    """From 0 to 1, or None if they have no survival curve."""
    alternatives: tuple[Alternative, ...] = ()
    ruled_out: tuple[RuledOut, ...] = ()


class Prospects(PlanRecord):
    """What a plan does for a group. Waits are the minutes from report to care, of the served."""

    casualties: int
    served: int
    survivors: float
    median_wait: float | None
    longest_wait: float | None


class PolicyOutcome(PlanRecord):
    red_first: bool
    all: Prospects
    by_colour: dict[str, Prospects]


class PolicyPreview(_Answer):
    """The published plan, beside the one that a change of policy would bring."""

    current: PolicyOutcome
    proposed: PolicyOutcome
    redirected: tuple[str, ...] = ()
    """The crews that would have to be told at once."""
