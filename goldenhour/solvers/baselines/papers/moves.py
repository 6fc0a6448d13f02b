"""The changes that searches make to tours."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Ints, Table
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.baselines.papers.tours import CUT, Ground, Tours, slide
from goldenhour.solvers.compiling import compiled, inner

SWAP, INSERT, REVERSE = KINDS = range(3)


class Moves(NamedTuple):
    """One for each tour. The gene at `first` goes to `second`, in the way that `kind` says."""

    kind: Ints
    first: Ints
    second: Ints
    hospital: Ints
    """Where that gene's casualty is then taken, if it admits them. NOBODY changes nothing."""

    def rows(self, chosen: Ints) -> "Moves":
        return Moves._make(column[chosen] for column in self)


def random_moves(ground: Ground, tours: Tours, count: int, rng: np.random.Generator) -> Moves:
    """Return swaps, insertions and reversions (section 5-1-3 of the triage paper).

    The paper draws every hospital afresh after each move, which throws away what the search has
    learned. Here half the moves draw one, and a third of those leave the order as it is.
    """
    length, hospitals = tours.genes.shape[1], len(ground.hospitals.beds)
    kind, first, second, hospital, luck = (
        rng.random((5, count)) * [[len(KINDS)], [length], [length], [hospitals], [6]]
    ).astype(np.int64)
    rehouses = (luck < 3) & (hospitals > 0)
    return Moves(
        kind, first, np.where(luck == 0, first, second), np.where(rehouses, hospital, NOBODY)
    )


@compiled
def make_moves(tours: Tours, moves: Moves, admits: Bools) -> None:
    for row in range(len(tours.genes)):
        genes, first, second = tours.genes[row], moves.first[row], moves.second[row]
        gene, hospital = genes[first], moves.hospital[row]
        if gene != CUT and hospital != NOBODY and admits[gene, hospital]:
            tours.hospital[row, gene] = hospital
        if moves.kind[row] == SWAP:
            genes[first], genes[second] = genes[second], genes[first]
        elif moves.kind[row] == INSERT:
            slide(genes, first, second)
        else:
            _reverse(genes, min(first, second), max(first, second))


@inner
def _reverse(genes: Table, left: int, right: int) -> None:
    while left < right:
        genes[left], genes[right] = genes[right], genes[left]
        left, right = left + 1, right - 1


@compiled
def cross(children: Tours, mates: Tours, spans: Ints, kept: Bools) -> None:
    """Order crossover (section 5-1-2), on children that start as copies of one parent.

    Each keeps its cuts and the casualties in its span of positions. The others take the mate's
    order, and the mate's hospitals. `kept` is working space, with a cell for each casualty.
    """
    for row in range(len(children.genes)):
        genes, first, last = children.genes[row], spans[row, 0], spans[row, 1]
        for position in range(len(genes)):
            if genes[position] != CUT:
                kept[genes[position]] = first <= position <= last
        position = 0
        for gene in mates.genes[row]:
            if gene == CUT or kept[gene]:
                continue
            while genes[position] == CUT or first <= position <= last:
                position += 1
            genes[position], children.hospital[row, gene] = gene, mates.hospital[row, gene]
            position += 1
