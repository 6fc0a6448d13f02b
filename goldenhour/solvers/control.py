"""How a solver learns when to stop."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from goldenhour.arrays import Floats
from goldenhour.core import Routes


class Checkpoint(NamedTuple):
    """Where an annealing search has stopped, so that another task can go on from there."""

    routes: Routes
    """They need not be its best."""
    prices: Floats
    """For `Control.prices`."""
    steps: int
    seconds: float
    """What the steps took."""


@dataclass(frozen=True)
class Control:
    """A budget of seconds or of iterations. Under iterations, nothing may depend on the clock."""

    seed: int = 0
    seconds: float = math.inf
    iterations: int | None = None
    """Steps of ruin and recreate. Other solvers convert them to their own unit of work."""
    stretch: tuple[float, float] = (0.0, 1.0)
    """The part of a longer search that this run covers, so that annealing cools across rounds."""
    called_off: Callable[[], bool] = lambda: False
    """Cheap enough to ask every millisecond, from any thread."""
    prices: Floats | None = None
    """What a bed of each hospital was worth to the run before, in typical trips."""
    leave: Callable[[Checkpoint], None] = lambda checkpoint: None
    started: float = field(default_factory=time.monotonic)

    def seconds_left(self) -> float:
        return self.seconds - (time.monotonic() - self.started)

    def progress(self, iterations_done: int = 0) -> float:
        """Return the share of the budget that is spent."""
        if self.iterations is not None:
            return min(1.0, iterations_done / self.iterations) if self.iterations else 1.0
        return min(1.0, (time.monotonic() - self.started) / self.seconds) if self.seconds else 1.0

    def should_stop(self, iterations_done: int = 0) -> bool:
        return self.progress(iterations_done) >= 1 or self.called_off()
