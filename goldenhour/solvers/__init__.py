"""The solvers, one module each. None knows anything of Celery or Redis.

A solver's module has `solve(problem, start, control)`, which yields routes and bounds as it finds
them. `start` keeps the rules and may be empty; under `saved`, everyone in it is on time and at
stake, and the same is asked of answers. A module with compiled code also has `warm_up()`.
"""

from collections.abc import Callable, Iterator
from functools import partial, wraps
from importlib import import_module
from types import ModuleType
from typing import TypeAlias

from goldenhour.core import Bound, Problem, Routes
from goldenhour.core.stays import with_room_for_stays, without_stays
from goldenhour.solvers import plugins
from goldenhour.solvers.control import Control
from goldenhour.solvers.registry import PLUGINS, SOLVERS

Findings: TypeAlias = Iterator[Routes | Bound]
Solve: TypeAlias = Callable[[Problem, Routes, Control], Findings]


def blind_to_stays(solve: Solve) -> Solve:
    """Let a solver that knows only the casualties whom routes serve give true bounds."""

    @wraps(solve)
    def with_stays(problem: Problem, start: Routes, control: Control) -> Findings:
        for finding in solve(without_stays(problem), start, control):
            if isinstance(finding, Bound):
                yield with_room_for_stays(problem, finding)
            elif not problem.may_stay[finding.served()].any():
                yield finding

    return with_stays


def load(name: str) -> Solve:
    if name in PLUGINS:
        # Loaded in the race, so that a plug-in that cannot be imported fails only itself.
        return partial(plugins.solve, lambda task: PLUGINS[name]()(task))
    solve: Solve = _module(name).solve
    return solve


def warm_up(name: str) -> None:
    """Import a solver and compile its kernels, or load them from the cache."""
    if name not in PLUGINS and hasattr(module := _module(name), "warm_up"):
        module.warm_up()


def _module(name: str) -> ModuleType:
    return import_module(f"{__name__}.{SOLVERS[name].package}.{name.replace('-', '_')}")
