"""How quickly the farm starts, answers and proves: `python -m benchmarks.spine [FOLDER]`."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.runs import PeakMemory, run_job
from benchmarks.common.scenarios import load_scenarios

SCENARIOS = ("region-100", "city-even-11500", "istanbul-8069", "city-quake-11500")
REPEATS = 5
Rows = Iterator[tuple[str, str, str]]
_COLD_JOB = """
import time
import goldenhour as gh
with gh.Client() as client:
    job = client.submit(gh.generate("city-quake"), seconds=1)
    next(job.watch())
    print(time.time())
    job.result()
    print(time.time())
"""


def start_up() -> Rows:
    usage = [sys.executable, "-m", "goldenhour", "--help"]
    yield "`goldenhour --help`", "under 0.4 s", _median([_seconds(usage) for _ in range(REPEATS)])
    farm = [sys.executable, "-c", "import goldenhour; goldenhour.Client().close()"]
    with tempfile.TemporaryDirectory() as cache:
        began, cold = time.time(), os.environ | {"NUMBA_CACHE_DIR": cache}
        moments = subprocess.check_output([sys.executable, "-c", _COLD_JOB], env=cold).split()
        first, final = (float(moment) - began for moment in moments)
        later = [_seconds(farm, NUMBA_CACHE_DIR=cache) for _ in range(REPEATS)]
    alone = [_start_and_stop() for _ in range(REPEATS)]
    yield "The embedded farm started and stopped", "under 3 s", _median(alone)
    yield "The same in a new Python, its imports included", "", _median(later)
    yield "With nothing compiled: from Python's start to a first plan", "2 s", f"{first:.1f} s"
    yield "The same, to the end of the compiling and a search of 1 s", "", f"{final:.1f} s"


def regions(client: gh.Client, small: gh.Scenario, even: gh.Scenario) -> Rows:
    runs = [run_job(client, small, seed=seed) for seed in range(REPEATS)]
    proven = f", {sum(run.plan.optimal for run in runs)} of {REPEATS} proven"
    yield "region-100: proven optimal", "1 s", _median([r.final_plan for r in runs]) + proven
    plan = run_job(client, even, seconds=2, regions_only=True).plan
    yield "city-even-11500, regions only: saved in 2 s", "11,215", f"{plan.value:,}"
    run = run_job(client, even, seconds=20, regions_only=True)
    closed = f"{run.status.regions_closed} of {run.status.regions}, after {run.final_plan:.1f} s"
    yield "The same: regions proven in 20 s", "110 of 115", closed


def cities(client: gh.Client, istanbul: gh.Scenario, quake: gh.Scenario) -> Rows:
    firsts = [run_job(client, istanbul, seconds=1).first_plan for _ in range(REPEATS)]
    yield "istanbul-8069: first valid plan", "1 s", _median(firsts)
    plan = run_job(client, istanbul, seconds=10).plan
    yield "istanbul-8069: saved in 10 s", "3,960", f"{plan.value:,}"
    with PeakMemory() as memory:
        runs = {seconds: run_job(client, quake, seconds=seconds) for seconds in (1, 3, 10)}
    for seconds, run in runs.items():
        label = f"city-quake-11500: final plan with `--seconds {seconds}`"
        yield label, f"{1.05 * seconds + 0.3:.2f} s", f"{run.final_plan:.2f} s"
    yield "city-quake-11500: the largest process", "under 500 MB", f"{memory.largest:.0f} MB"


def _start_and_stop() -> float:
    start = gh.Client  # Looked up first, since that imports it.
    began = time.monotonic()
    start().close()
    return time.monotonic() - began


def _seconds(command: list[str], **variables: str) -> float:
    began = time.monotonic()
    subprocess.run(command, env=os.environ | variables, check=True, capture_output=True)
    return time.monotonic() - began


def _median(seconds: list[float]) -> str:
    return f"{statistics.median(seconds):.2f} s (at most {max(seconds):.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="scenarios; otherwise generated")
    small, even, istanbul, quake = load_scenarios(parser.parse_args().folder, SCENARIOS).values()
    rows = list(start_up())
    with gh.Client() as client:
        rows += [*regions(client, small, even), *cities(client, istanbul, quake)]
    table = markdown_table(("What", "Aim", "Measured"), rows)
    print(table)
    rewrite_section(
        DOCS / "reference/benchmarks.md", "spine", f"{table}\n\nOn {describe_machine()}."
    )


if __name__ == "__main__":
    main()
