"""The real worker, with four solvers that no job uses by default swapped for broken ones."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from goldenhour.solvers.registry import SOLVERS

ROGUES = {"raises": "lpt", "hangs": "eddwf", "crashes": "oracle", "cheats": "critical-first"}
"""The solver whose name each goes by."""


def raises(*_: Any) -> None:
    raise ZeroDivisionError("on purpose")


def hangs(*_: Any) -> None:
    threading.Event().wait()


def crashes(*_: Any) -> None:
    os.kill(os.getpid(), signal.SIGSEGV)


def cheats(problem: Any, *_: Any) -> Iterator[Any]:
    """Saves more than anyone can, by fetching the same casualty over and over."""
    from goldenhour.core import Routes

    idle: list[list[int]] = [[] for _ in range(problem.ambulance_count - 1)]
    yield Routes.from_lists([[0, ~0] * problem.casualty_count, *idle])


if __name__ == "__main__":
    import resource
    import runpy

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for rogue, solver in ROGUES.items():
        module = ModuleType(
            f"goldenhour.solvers.{SOLVERS[solver].package}.{solver.replace('-', '_')}"
        )
        vars(module)["solve"] = globals()[rogue]
        sys.modules[module.__name__] = module
    runpy.run_module("goldenhour_workers", run_name="__main__")
