"""Names for the array types, and a way to store arrays without pickle."""

import json
import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Singles: TypeAlias = NDArray[np.float32]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Table: TypeAlias = NDArray[np.int32]
Arrays: TypeAlias = Mapping[str, NDArray[Any]]


def pack(arrays: Arrays) -> bytes:
    """Return named arrays as bytes: a line of JSON that describes them, then their contents.

    numpy's own format takes longer to parse its header than a small region takes to solve.
    """
    header = [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
    contents = (array.tobytes() for array in arrays.values())
    return b"".join([json.dumps(header).encode(), b"\n", *contents])


def unpack(data: bytes) -> Arrays:
    """Return the arrays that `pack` was given."""
    offset = data.index(b"\n") + 1
    arrays = {}
    for name, dtype, shape in json.loads(data[:offset]):
        stored = np.frombuffer(data, dtype, math.prod(shape), offset)
        # A copy is aligned and writable, as the arrays that kernels were compiled for are.
        arrays[name] = stored.reshape(shape).copy()
        offset += stored.nbytes
    return arrays


def prefixed(prefix: str, arrays: Arrays) -> Arrays:
    """Put arrays under a prefix, so that several sets can be packed together."""
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def under(prefix: str, arrays: Arrays) -> Arrays:
    """Take out the arrays that `prefixed` put under a prefix."""
    start = f"{prefix}."
    return {k.removeprefix(start): v for k, v in arrays.items() if k.startswith(start)}
