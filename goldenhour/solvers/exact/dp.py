"""Dynamic programmes: over the loads of one or two ambulances, or over subsets of casualties."""

from contextlib import suppress
from functools import partial

from goldenhour.core import Bound, Problem, Routes
from goldenhour.solvers import Findings, blind_to_stays
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact.dynamic import loads, subsets
from goldenhour.solvers.exact.dynamic.effort import SpentError, WorkCounter
from goldenhour.solvers.exact.terms import settle
from goldenhour.solvers.exact_limits import fits_loads, fits_subsets


@blind_to_stays
def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    effort = WorkCounter(control)
    with suppress(SpentError):
        if not problem.ambulance_count or not problem.casualty_count:
            yield Bound(0)
        elif fits_loads(problem):
            yield from loads.search(problem, start, effort)
        elif fits_subsets(problem):
            yield from settle(partial(subsets.search, effort), problem, start, control)
