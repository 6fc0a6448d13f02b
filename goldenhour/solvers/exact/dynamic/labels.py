"""Partial plans, many at a time. Ambulances are planned one after another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core import Problem, Routes
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.exact.shortcuts import first_casualty_origin

CLOCK, PENALTY, FIRST_LAST = range(3)
"""The rows of `LabelBatch.spent`. From the third, each is the last completion of a group."""

_ROUNDS = 6
_CLOCK_BITS = 20
_HASH_FACTOR = np.int64(0x2545F4914F6CDD1D)


class LabelBatch(NamedTuple):
    """The last axis runs over the labels. Sets of casualties are bits."""

    served: Ints
    aboard: Ints
    ambulance: Ints
    origin: Ints
    """Where that ambulance is, as a column of `Legs.reach`."""
    beds: NDArray[np.int8]
    """[scarce ward, label]: how many are left."""
    spent: Floats
    step: Ints
    """Its last step that `Predecessors` has recorded."""
    gain: Ints
    """No completion has more of what outranks the value: pins kept, and then casualties served."""
    cost: Floats
    """No completion with that gain costs less."""

    @property
    def size(self) -> int:
        return len(self.served)

    def take(self, rows: Ints) -> "LabelBatch":
        return LabelBatch._make(column.take(rows, axis=-1) for column in self)

    def where(self, kept: Bools) -> "LabelBatch":
        return self.take(np.flatnonzero(kept))


def join(parts: Sequence[LabelBatch]) -> LabelBatch:
    return LabelBatch._make(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))


def members(sets: Ints, casualties: int) -> Bools:
    """Return [casualty, label]."""
    octets = sets.astype("<u4").view(np.uint8).reshape(-1, 4).T
    return np.unpackbits(octets, axis=0, count=casualties, bitorder="little").view(np.bool_)


def undominated(labels: LabelBatch) -> LabelBatch:
    """Drop each label that has spent no less than another with the same choices ahead of it.

    They must have one origin. A few may escape, which costs time and never the optimum.
    """
    state = np.vstack([labels.served, labels.aboard, labels.ambulance, labels.beds])
    digest = np.zeros(labels.size, np.int64)
    for row in state:
        digest = (digest + row) * _HASH_FACTOR
    digest >>= _CLOCK_BITS
    clock = labels.spent[CLOCK].clip(max=2**_CLOCK_BITS - 1).astype(np.int64)
    waiting, kept = np.argsort(digest << _CLOCK_BITS | clock, kind="stable"), []
    for _ in range(_ROUNDS):
        if not len(waiting):
            break
        leads = np.diff(digest[waiting], prepend=~digest[waiting[0]]) != 0
        kept.append(waiting[leads])
        leader, waiting = kept[-1][np.cumsum(leads)[~leads] - 1], waiting[~leads]
        beaten = (state.take(leader, axis=1) == state.take(waiting, axis=1)).all(axis=0)
        beaten &= (labels.spent.take(leader, axis=1) <= labels.spent.take(waiting, axis=1)).all(0)
        waiting = waiting[~beaten]
    return labels.take(np.concatenate([*kept, waiting]))


class Predecessors:
    """The steps that led to each label, as a tree."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._steps: list[NDArray[np.int32]] = []
        self._count = 0

    def record(self, labels: LabelBatch) -> LabelBatch:
        self._steps.append(np.column_stack([labels.step, labels.origin]).astype(np.int32))
        self._count += labels.size
        return labels._replace(step=np.arange(self._count - labels.size, self._count))

    def routes(self, step: int) -> Routes:
        sites, first = self._problem.hospital_count, first_casualty_origin(self._problem)
        routes: list[list[int]] = [[] for _ in range(self._problem.ambulance_count)]
        stops: list[int] = []
        begins = self._count
        for batch in reversed(self._steps):
            begins -= len(batch)
            if step != NOBODY and step >= begins:
                step, origin = batch[step - begins].tolist()
                if sites <= origin < first:
                    routes[origin - sites], stops = stops, []
                else:
                    stops.insert(0, ~origin if origin < sites else origin - first)
        return Routes.from_lists(routes)
