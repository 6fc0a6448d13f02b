"""Time or iterations to spend. Under iterations, nothing depends on the clock or the workers."""

import math
import time
from typing import NamedTuple

STEP_SECONDS = 10e-6


class Effort(NamedTuple):
    """What one task may spend."""

    seconds: float | None = None
    iterations: int | None = None
    stretch: tuple[float, float] = (0, 1)


class Budget(NamedTuple):
    end: float = math.inf
    """By `time.monotonic`."""
    iterations: int | None = None

    @property
    def timed(self) -> bool:
        return self.iterations is None

    def seconds_left(self) -> float:
        return max(0.0, self.end - time.monotonic())

    def part(self, share: float) -> "Budget":
        """Return the first `share` of what is left."""
        if self.iterations is not None:
            return Budget(iterations=math.ceil(self.iterations * share))
        return Budget(time.monotonic() + self.seconds_left() * share)

    def at_most(self, steps: int) -> "Budget":
        """Return so many steps of search, or about their time, as far as the budget goes."""
        if self.iterations is not None:
            return Budget(iterations=min(self.iterations, steps))
        return Budget(min(self.end, time.monotonic() + steps * STEP_SECONDS))

    def less(self, seconds: float) -> "Budget":
        return self._replace(end=self.end - seconds)

    def split(self, tasks: int, slots: int, longest: float) -> Effort:
        """Return the effort of each of so many tasks that share the budget on so many workers."""
        if self.iterations is not None:
            return Effort(iterations=math.ceil(self.iterations / tasks))
        return Effort(seconds=min(longest, self.seconds_left() / math.ceil(tasks / slots)))
