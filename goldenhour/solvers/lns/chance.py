"""Random numbers from the state's own generator (SplitMix64), so that a seed fixes a run."""

import numpy as np

from goldenhour.solvers.compiling import inlined
from goldenhour.solvers.lns.state import Record

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


@inlined
def uniform(step: Record) -> float:
    """Return a number from 0 up to, but never, 1."""
    step.random += _INCREMENT
    bits = (step.random ^ (step.random >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def below(step: Record, limit: int) -> int:
    return int(uniform(step) * limit)


@inlined
def mostly_low(step: Record, limit: int) -> int:
    """Return a whole number below the limit, the lower the likelier."""
    draw = uniform(step)
    return int(draw * draw * limit)
