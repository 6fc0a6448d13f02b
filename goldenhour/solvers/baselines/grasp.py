"""The GRASP of Khorbatly, Dkhil, Alabboud and Yassine, section 4.1.

It builds plans again and again, giving each casualty one of the nearest ambulances and one of the
nearest hospitals with a bed, and keeps the best. The budget takes the place of its K_max.
"""

from collections.abc import Iterator

from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.papers.construct import best_greedy_randomised
from goldenhour.solvers.baselines.papers.search import Search, rehearse, run
from goldenhour.solvers.control import Control

_CONSTRUCTIONS_A_STEP = 200


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    return run(_grasp, problem, start, control)


def warm_up() -> None:
    rehearse(solve)


def _grasp(search: Search) -> Iterator[None]:
    while True:
        best_greedy_randomised(search, _CONSTRUCTIONS_A_STEP)
        yield
