"""The best plan and the best bound answer different questions, where pins or detours count.

A bound speaks of every plan: one that ignores the pins, and one that serves a casualty who cannot
be saved as a stepping stone to somebody who can. A solver's answer may do neither.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from goldenhour.core import Bound, Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.regional.region import ParallelMachines
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact.shortcuts import has_shortcuts
from goldenhour.solvers.exact_limits import is_region, waits_for_reports


class Terms(NamedTuple):
    pins: bool = False
    """Keeping pins outranks the objective."""
    stones: bool = False
    """Under `saved`, casualties who are late or not at stake may be served."""


Search: TypeAlias = Callable[[Problem, Routes, Terms], Findings]
"""Yields ever better routes on these terms, and bounds that hold on them."""


def settle(search: Search, problem: Problem, start: Routes, control: Control) -> Findings:
    """Search once if that gives both the plan and the bound, and otherwise once for each."""
    for_plans = Terms(pins=bool(problem.casualties.pinned.any()))
    for_bounds = Terms(stones=_stones_may_help(problem))
    # On a large road network, the times between casualties are only upper limits.
    provable = problem.travel.exact_between_casualties or not problem.chained
    if provable and for_plans == for_bounds:
        yield from search(problem, start, for_plans)
        return
    for finding in search(problem, start, for_plans):
        if isinstance(finding, Routes):
            start = finding
            yield finding
    if provable and not control.should_stop():
        findings = search(problem, start, for_bounds)
        yield from (finding for finding in findings if isinstance(finding, Bound))


def _stones_may_help(problem: Problem) -> bool:
    """A stone can open a shorter way, or bring an ambulance nearer while it awaits a report."""
    if not problem.objective.on_time_only:
        return False
    if not is_region(problem):
        return problem.mixed_fleet or waits_for_reports(problem) or has_shortcuts(problem)
    region = ParallelMachines(problem)
    return bool((region.allowed & (region.later_done < region.first_done)).any())
