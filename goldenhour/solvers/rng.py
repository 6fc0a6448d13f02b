"""Random numbers for compiled code (SplitMix64), so that a seed fixes a run.

The generator's state is the unsigned 64-bit field `random` of any record.
"""

from typing import Any

import numpy as np

from goldenhour.solvers.compiling import inlined

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


@inlined
def uniform(holder: Any) -> float:
    """Return a number from 0 up to, but never, 1."""
    holder.random += _INCREMENT
    bits = (holder.random ^ (holder.random >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def below(holder: Any, limit: int) -> int:
    return int(uniform(holder) * limit)


@inlined
def mostly_low(holder: Any, limit: int) -> int:
    """Return a whole number below the limit, the lower the likelier."""
    draw = uniform(holder)
    return int(draw * draw * limit)
