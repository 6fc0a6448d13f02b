"""What a worker does before it forks, and about a solver that will not stop."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import goldenhour

HANGING = """
import time
from goldenhour_workers import watchdog
from goldenhour.solvers.control import Control
watchdog.OVERRUN_SECONDS = 0
with watchdog.watched(Control({control}), lambda: print("last words", flush=True)):
    time.sleep({seconds})
"""
KERNEL = """
from goldenhour.solvers.compiling import compiled

@compiled
def double(number):
    return 2 * number

def warm_up():
    double(1)

solve = double
"""
WARMING = """
import sys
from goldenhour.solvers import baselines, registry, warming
baselines.__path__.append(sys.argv[1])
registry.SOLVERS["tiny"] = registry.Solver("baselines", "heuristic")
warming.warm(["tiny"])
"""


def python(*arguments, **variables):
    command = [sys.executable, "-c", *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)


@pytest.mark.parametrize("control", ["seconds=0.01", "iterations=5, called_off=lambda: True"])
def test_the_watchdog_ends_a_solver_that_overstays(control):
    ended = python(HANGING.format(control=control, seconds=200))
    assert (ended.returncode, ended.stdout) == (1, "last words\n")


def test_the_watchdog_leaves_a_solver_that_has_time():
    ended = python(HANGING.format(control="seconds=200", seconds=0.6))
    assert (ended.returncode, ended.stdout) == (0, "")


def test_only_the_first_start_compiles_even_if_the_cache_folder_cannot_be_written(tmp_path):
    (tmp_path / "tiny.py").write_text(KERNEL)
    variables = {"NUMBA_CACHE_DIR": str(tmp_path / "tiny.py" / "cache"), "TMPDIR": str(tmp_path)}
    first, second = (python(WARMING, str(tmp_path), **variables) for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 0), first.stderr
    assert "compiling the solvers" in first.stderr
    assert second.stderr == ""
    assert list(tmp_path.glob("goldenhour-kernels-*/**/*.nbi"))


def test_no_kernel_uses_threads_which_would_not_survive_the_fork():
    sources = Path(goldenhour.__file__).parent.rglob("*.py")
    assert not [source for source in sources if "parallel=True" in source.read_text()]
