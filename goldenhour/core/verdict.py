"""What checking a plan finds."""

from dataclasses import asdict, dataclass
from typing import Any

from goldenhour.model.record import ObjectiveName

UNKNOWN_ID = "the scenario has no such id"


@dataclass(frozen=True)
class Violation:
    """A broken rule. `stop` counts from 1 along the ambulance's route."""

    rule: str
    message: str
    ambulance: str | None = None
    stop: int | None = None
    casualty: str | None = None
    hospital: str | None = None

    def __str__(self) -> str:
        names = ("ambulance", "stop", "casualty", "hospital")
        place = ", ".join(f"{name} {value}" for name in names if (value := getattr(self, name)))
        return f"{place}: {self.message}" if place else self.message


@dataclass(frozen=True)
class Verdict:
    """A plan's true figures, and the rules that it breaks."""

    objective: ObjectiveName
    value: float
    served: int
    on_time: int
    makespan: float
    violations: tuple[Violation, ...]

    @property
    def valid(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations

    def __bool__(self) -> bool:
        """So that `if check(...)` does not pass a broken plan."""
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict as plain data, as `goldenhour check --json` prints it."""
        violations = [asdict(violation) for violation in self.violations]
        return {"valid": self.valid} | vars(self) | {"violations": violations}
