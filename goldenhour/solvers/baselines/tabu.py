"""The tabu search of the triage paper: algorithm 2, with the middle levels of its Table 4.

The paper reports the best of ten runs. Here runs follow one another until the budget is spent.
"""

from collections.abc import Iterator

import numpy as np

from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.papers.construct import nearest_neighbour
from goldenhour.solvers.baselines.papers.moves import random_moves
from goldenhour.solvers.baselines.papers.search import Rated, Search, rehearse, run
from goldenhour.solvers.control import Control

# Each is so many for every gene of the tour.
_ITERATIONS = 15
_NEIGHBOURS = 4
_TENURE = 1 / 3


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    return run(_runs, problem, start, control)


def warm_up() -> None:
    rehearse(solve)


def _runs(search: Search) -> Iterator[None]:
    if given := search.warm_start():
        yield from _tabu_search(search, given)
    while True:
        yield from _tabu_search(search, nearest_neighbour(search))


def _tabu_search(search: Search, current: Rated) -> Iterator[None]:
    length = search.length
    tabu = np.full(max(1, int(_TENURE * length)), -1)
    for iteration in range(_ITERATIONS * length):
        yield
        moves = random_moves(search.ground, current.tours, _NEIGHBOURS * length, search.rng)
        # A move and the one that undoes it have the same kind and the same two positions.
        low, high = np.minimum(moves.first, moves.second), np.maximum(moves.first, moves.second)
        names = (moves.kind * length + low) * length + high
        allowed = np.flatnonzero(~np.isin(names, tabu))
        chosen: Rated | None = None
        for batch, neighbours in search.neighbours(current, moves.rows(allowed)):
            changed = (neighbours.costs != current.costs).any(axis=1)
            ranking = neighbours.ranking()
            winner = ranking[changed[ranking]][:1]
            if len(winner) and (chosen is None or neighbours.rows(winner).beats(chosen)):
                chosen = neighbours.rows(winner)
                tabu[iteration % len(tabu)] = names[allowed[batch[winner[0]]]]
        current = chosen or current
