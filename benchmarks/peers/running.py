"""Runs the contestants, and replays what they find through the rules."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine
from benchmarks.common.runs import run_job
from benchmarks.peers.contestants import is_orienteering
from benchmarks.peers.results import Result
from goldenhour.arrays import pack
from goldenhour.core import Problem, Routes, Score, build_problem, score
from goldenhour.core.plan_writer import read_routes
from goldenhour.machine import usable_cores
from goldenhour.planning.repair import repair
from goldenhour.studies.generate import generate

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Trial(NamedTuple):
    name: str
    scenario: gh.Scenario
    contestant: str
    seed: int
    budget: float

    def result(self, **found: object) -> Result:
        return Result(
            scenario=self.name,
            contestant=self.contestant,
            seed=self.seed,
            objective=self.scenario.objective,
            casualties=len(self.scenario.casualties),
            budget=self.budget,
            machine=describe_machine(),
            **found,
        )


def run_goldenhour(trials: Sequence[Trial]) -> Iterator[Result]:
    if not trials:
        return
    with gh.Client() as client:
        run_job(client, generate("seats"), seconds=0.5)  # waits for the workers to start
        for trial in trials:
            run = run_job(client, trial.scenario, seconds=trial.budget, seed=trial.seed)
            found = score(build_problem(trial.scenario), read_routes(trial.scenario, run.plan))
            yield trial.result(
                seconds=run.final_plan,
                value=found.value,
                served=found.served,
                bound=run.plan.bound,
                curve=[(step.seconds, step.value) for step in run.plan.history],
            )


def run_rivals(trials: Sequence[Trial]) -> Iterator[Result]:
    """Run one on each core. Their results come in the order of the trials."""
    pool = ThreadPoolExecutor(usable_cores())
    try:
        yield from pool.map(_run_rival, trials)
    finally:
        pool.shutdown(cancel_futures=True)


def _run_rival(trial: Trial) -> Result:
    problem = build_problem(trial.scenario)
    output, ending = _output(trial, problem)
    best: Score | None = None
    curve, seconds = [], 0.0
    # What follows the last line break is nothing, or half a line.
    for line in output.split(b"\n")[:-1]:
        seconds, stops = json.loads(line)
        found = score(problem, repair(problem, Routes.from_lists(stops)))
        if found.served and (best is None or found.merit > best.merit):
            best = found
            curve.append((seconds, found.value))
    value, served = (best.value, best.served) if best else (None, 0)
    return trial.result(seconds=seconds, value=value, served=served, curve=curve, ending=ending)


def _output(trial: Trial, problem: Problem) -> tuple[bytes, str]:
    """Return what a rival printed, and why it did not end by itself."""
    name = "orienteering" if is_orienteering(trial.scenario) else trial.contestant
    arguments = [name, str(trial.budget), str(trial.seed)]
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks.peers.child", *arguments],
        input=pack(problem.to_arrays()),
        capture_output=True,
        cwd=DOCS.parent,
        env=os.environ | _ONE_THREAD,
    )
    if done.returncode == -signal.SIGALRM:
        return done.stdout, "stopped at its limit"
    if done.returncode:
        print(done.stderr.decode(errors="replace"), file=sys.stderr)
        return done.stdout, "out of memory" if b"MemoryError" in done.stderr else "crashed"
    return done.stdout, ""
