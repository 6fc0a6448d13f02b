"""The hybrid of Khorbatly, Dkhil, Alabboud and Yassine, sections 4.2 and 4.3.

A tabu search over three neighbourhoods starts again from a new GRASP plan whenever it stalls. The
budget takes the place of its Z_max.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Routes
from goldenhour.core.columns import NOBODY
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.papers.construct import best_greedy_randomised
from goldenhour.solvers.baselines.papers.decode import DRIVING, MISSED, VALUE
from goldenhour.solvers.baselines.papers.moves import INSERT, SWAP, Moves
from goldenhour.solvers.baselines.papers.search import Rated, Search, rehearse, run
from goldenhour.solvers.baselines.papers.tours import CUT
from goldenhour.solvers.control import Control

_TABU_LIST_SIZE = 50
# The neighbourhood widens from the first to the second as the search stalls.
_NEIGHBOURS_A_CASUALTY = (1, 6)
_TRANSFER, _REORDER, _REHOUSE = range(3)


class _Family(NamedTuple):
    """A row of the paper's Table 1."""

    constructions: int
    """K_max over Z_max: those that each start is the best of."""
    patience: int
    """I_max: the iterations without a better plan that end a tabu search."""


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    return run(_hybrid, problem, start, control)


def warm_up() -> None:
    rehearse(solve)


def _family(casualties: int) -> _Family:
    if casualties <= 15:
        return _Family(3, 100)
    return _Family(10, 200) if casualties <= 50 else _Family(500, 300)


def _hybrid(search: Search) -> Iterator[None]:
    family = _family(search.problem.casualty_count)
    if given := search.warm_start():
        yield from _tabu_search(search, given, family.patience)
    while True:
        built = best_greedy_randomised(search, family.constructions)
        yield from _tabu_search(search, built, family.patience)


def _tabu_search(search: Search, current: Rated, patience: int) -> Iterator[None]:
    best, stalled = current, 0
    tabu = deque([_fingerprints(current)[0]], _TABU_LIST_SIZE)
    while stalled < patience:
        yield
        fewest, most = _NEIGHBOURS_A_CASUALTY
        width = fewest + (most - fewest) * stalled / patience
        moves = _moves(search, current, int(width * search.problem.casualty_count))
        allowed = []
        for _, neighbours in search.neighbours(current, moves):
            prints = _fingerprints(neighbours)
            first = next((row for row in neighbours.ranking() if prints[row] not in tabu), None)
            if first is not None:
                allowed.append(neighbours.rows(np.array([first])))
        if allowed:
            current = Rated.joined(allowed).best()
            tabu.append(_fingerprints(current)[0])
        best, stalled = (current, 0) if current.beats(best) else (best, stalled + 1)


def _fingerprints(plans: Rated) -> list[complex]:
    """Tell plans apart by their finish and their driving, each to the second."""
    prints: list[complex] = (plans.costs[:, VALUE] + 1j * plans.costs[:, DRIVING]).tolist()
    return prints


def _moves(search: Search, current: Rated, count: int) -> Moves:
    """Draw from the three neighbourhoods: another ambulance, another turn, another hospital."""
    genes, rng = current.tours.genes[0], search.rng
    cuts = np.flatnonzero(genes == CUT)
    bounds = np.concatenate([[-1], cuts, [len(genes)]])
    first = rng.choice(np.flatnonzero(genes != CUT), count)
    ambulance = np.searchsorted(cuts, first)
    begin, size = bounds[ambulance] + 1, np.diff(bounds)[ambulance] - 1

    own_route = begin + (rng.random(count) * size).astype(np.int64)
    elsewhere = (rng.random(count) * (len(genes) - size)).astype(np.int64)
    elsewhere = np.minimum(elsewhere + size * (elsewhere >= begin), len(genes) - 1)
    neighbourhood = rng.integers(_REHOUSE + 1, size=count)
    return Moves(
        kind=np.where(neighbourhood == _TRANSFER, INSERT, SWAP),
        first=first,
        second=np.choose(neighbourhood, [elsewhere, own_route, first]),
        hospital=np.where(
            neighbourhood == _REHOUSE, rng.choice(_available(search, current), count), NOBODY
        ),
    )


def _available(search: Search, current: Rated) -> Ints:
    """Return the hospitals with a free bed. If beds are short, any may give up a patient."""
    beds, taken = search.problem.hospitals.beds, current.tours.hospital[0]
    has_room = np.bincount(taken[taken != NOBODY], minlength=len(beds)) < beds
    if current.costs[0, MISSED] or not has_room.any():
        has_room = beds > 0
    return np.flatnonzero(has_room) if has_room.any() else np.array([NOBODY])
