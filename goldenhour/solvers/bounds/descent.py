"""Projected subgradient descent, with Adam's step for each price (Kingma and Ba)."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats

_FIRST_STEP = 0.1
_LAST_STEP = 0.002
_AVERAGE_MEMORY = 0.9
# Slopes count people, beds or seconds, so one below this is noise.
_FLAT = 1e-3


class Memory(NamedTuple):
    """How much of the running means of a slope, and of its size, each step keeps."""

    slope: float = 0.8
    size: float = 0.95


_SHORT_MEMORY = Memory()


class Descent:
    """Moves prices in place, and keeps them from going below `floor`, which is 0 at first."""

    def __init__(self, prices: Floats, memory: Memory = _SHORT_MEMORY) -> None:
        self.prices, self._memory = prices, memory
        self.floor, self._slope, self._size, self._sum = np.zeros((4, len(prices)))
        self.steps = 0

    def step(self, slope: Floats, scale: Floats, progress: float) -> None:
        """Go downhill, each price by a part of its `scale` that shrinks as progress nears 1."""
        self.steps += 1
        self._slope += (1 - self._memory.slope) * (slope - self._slope)
        self._size += (1 - self._memory.size) * (slope * slope - self._size)
        length = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress
        size = np.sqrt(self._size / self._warmth(self._memory.size)) + _FLAT
        self.prices -= length / self._warmth(self._memory.slope) * scale * self._slope / size
        np.maximum(self.prices, self.floor, out=self.prices)
        self._sum += (1 - _AVERAGE_MEMORY) * (self.prices - self._sum)

    def settled(self) -> Floats:
        """Return the mean of the recent prices, which zigzag around better ones."""
        return self._sum / self._warmth(_AVERAGE_MEMORY)

    def _warmth(self, memory: float) -> float:
        """Return the share of a running mean that is not its starting zero."""
        return 1 - memory**self.steps
