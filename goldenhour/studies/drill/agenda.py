"""The simulated clock, in whole seconds as plans count them, and what is due to happen."""

import heapq
import math
from collections.abc import Callable
from itertools import count

from goldenhour.travel.base import ROUNDING_GUARD


def seconds(minutes: float) -> int:
    return math.ceil(minutes * 60 - ROUNDING_GUARD)


class Agenda:
    def __init__(self) -> None:
        self.now = 0
        self._due: list[tuple[int, bool, int, Callable[[], None]]] = []
        self._numbers = count()

    @property
    def next_second(self) -> float:
        return self._due[0][0] if self._due else math.inf

    def schedule(self, second: int, action: Callable[[], None], *, last: bool = False) -> None:
        """With `last`, the action waits for all else that happens in that second."""
        heapq.heappush(self._due, (max(second, self.now), last, next(self._numbers), action))

    def run_to(self, second: int) -> None:
        while self.next_second <= second:
            self.now, _, _, action = heapq.heappop(self._due)
            action()
        self.now = max(self.now, second)
