"""The greedy heuristic of the triage paper, section 5-3: nearest neighbour, repair, then 2-opt.

The paper gives up when that leaves someone past their hard limit. Here each casualty who is left
out is also tried at every other place and hospital.
"""

from collections.abc import Iterator

import numpy as np

from goldenhour.core import Problem, Routes
from goldenhour.core.columns import NOBODY
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.papers.construct import nearest_neighbour
from goldenhour.solvers.baselines.papers.moves import INSERT, REVERSE, Moves
from goldenhour.solvers.baselines.papers.search import Rated, Search, rehearse, run
from goldenhour.solvers.baselines.papers.tours import CUT
from goldenhour.solvers.control import Control


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    return run(_descend, problem, start, control)


def warm_up() -> None:
    rehearse(solve)


def _descend(search: Search) -> Iterator[None]:
    current, improved = nearest_neighbour(search), True
    while improved:
        before = current
        for position in range(search.length):
            yield
            current = _best_after(search, current, _reversals(current, position))
        for casualty in search.left_out(current).tolist():
            yield
            current = _best_after(search, current, _placings(search, current, casualty))
        improved = current.beats(before)


def _best_after(search: Search, current: Rated, moves: Moves) -> Rated:
    winners = [neighbours.best() for _, neighbours in search.neighbours(current, moves)]
    return Rated.joined([current, *winners]).best()


def _reversals(current: Rated, position: int) -> Moves:
    """Return the 2-opt moves that begin at a position and stay inside its route."""
    to_cut = int(np.append(current.tours.genes[0, position:] == CUT, True).argmax())
    last = np.arange(position + 1, position + to_cut)
    kind, first, hospital = (np.full(len(last), each) for each in (REVERSE, position, NOBODY))
    return Moves(kind, first, last, hospital)


def _placings(search: Search, current: Rated, casualty: int) -> Moves:
    """Return the moves that take a casualty to every position, each with a random hospital."""
    position, length = int((current.tours.genes[0] == casualty).argmax()), search.length
    hospitals = np.append(np.flatnonzero(search.ground.admits[casualty]), NOBODY)
    return Moves(
        np.full(length, INSERT),
        np.full(length, position),
        np.arange(length),
        search.rng.choice(hospitals, length),
    )
