"""One run of one rival, in a process that can be killed.

The problem comes on standard input. Each plan goes to standard output as a line of JSON.
"""

import json
import math
import resource
import signal
import sys
import time
from contextlib import suppress
from functools import partial
from importlib import import_module

from benchmarks.papers.alone import plans
from benchmarks.peers.contestants import PEERS
from benchmarks.peers.model import Report
from benchmarks.peers.tactics import route
from goldenhour import solvers
from goldenhour.arrays import unpack
from goldenhour.core import Problem, Routes

MOST_GIGABYTES = 6
OVERRUN = 1.5
"""The multiple of its seconds at which a rival is stopped."""


def main(name: str, seconds: float, seed: int) -> None:
    with suppress(ValueError):  # macOS has no such limit.
        resource.setrlimit(resource.RLIMIT_AS, (MOST_GIGABYTES << 30,) * 2)
    problem = Problem.from_arrays(unpack(sys.stdin.buffer.read()))
    if name == "orienteering":
        solve = import_module(f"{__package__}.with_pyvrp").solve_orienteering
    elif name in PEERS:
        solve = partial(route, import_module(f"{__package__}.with_{name}").solve)
    else:
        solvers.warm_up(name)
        solve = partial(_paper, name)
    # Imports and compiling are not charged, as the farm's start is not.
    began = time.monotonic()
    # With no handler the signal ends the process, even inside compiled code.
    signal.alarm(math.ceil(seconds * OVERRUN))

    def report(routes: Routes) -> None:
        print(json.dumps([time.monotonic() - began, routes.to_lists()]), flush=True)

    solve(problem, seconds, seed, report)
    signal.alarm(0)


def _paper(name: str, problem: Problem, seconds: float, seed: int, report: Report) -> None:
    for routes in plans(name, problem, seconds, seed):
        report(routes)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]))
