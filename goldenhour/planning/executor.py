"""What a planner asks of whatever runs its solvers."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

from goldenhour.planning.budget import Budget, Effort
from goldenhour.planning.race import Race

# The longest task while other jobs wait for workers. Longer ones are recalled when a job comes.
CROWDED_SECONDS = 1.0
# A search can stop anywhere, so it then takes shorter turns still.
CROWDED_SLICE_SECONDS = 0.25


class Racer(NamedTuple):
    race: Race
    solver: str
    effort: Effort
    seed: int


class Executor(Protocol):
    solving_seconds: dict[str, float]
    """By solver."""
    failures: dict[str, str]
    """By solver: the last thing that went wrong."""

    @property
    def slots(self) -> int:
        """How many solvers this job may count on running at once."""

    @property
    def free_slots(self) -> int: ...

    @property
    def crowded(self) -> bool:
        """Whether other jobs are waiting for slots too."""

    def start(self, racer: Racer, budget: Budget) -> str:
        """Begin a racer, and return an id for its run."""

    def run(
        self, racers: Iterable[Racer], budget: Budget, enough: Callable[[], bool] = ...
    ) -> None:
        """Run racers until all are done, the budget is spent or `enough` says so."""

    def wait(self, race: Race) -> None:
        """Wait until no racer of this race is running."""

    def is_running(self, race: Race) -> bool: ...

    def refresh(self, race: Race) -> None:
        """Bring a race up to date with what its racers have offered."""

    def close(self, races: list[Race]) -> None:
        """End races. What their racers have offered so far still counts."""
