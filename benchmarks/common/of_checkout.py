"""Measures whichever checkout is on the path. Arguments and answers are JSON, on the pipes."""

import json
import sys
import time
from typing import Any

import goldenhour as gh
from benchmarks.common.runs import PeakMemory
from goldenhour.core import Routes, build_problem
from goldenhour.solvers.control import Control
from goldenhour.studies.generate import generate

# The difference between the two leaves out what it costs to set a search up.
STEPS = (5_000, 35_000)


def plans(workers: int, jobs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    runs = []
    with gh.Client(workers=workers) as client:
        client.submit(generate("seats"), seconds=0.5).result()  # waits for the workers to start
        for options in jobs:
            scenario = gh.read_scenario(options.pop("scenario"))
            with PeakMemory() as memory:
                began, job = time.monotonic(), client.submit(scenario, **options)
                next(status for status in job.progress() if status.plans)
                first_plan, plan = time.monotonic() - began, job.result().to_dict()
            runs.append({"plan": plan, "first_plan": first_plan, "megabytes": memory.total})
    return runs


def steps(scenarios: list[str]) -> list[float]:
    """Return the processor's seconds for one step of the search, on each scenario."""
    from goldenhour.solvers.warming import ready

    def cost(path: str) -> float:
        problem, spent = build_problem(gh.read_scenario(path)), []
        *_, start = ready("insertion")(problem, Routes.empty(problem.ambulance_count), Control())
        assert isinstance(start, Routes)
        for count in STEPS:
            search, began = ready("ruin-recreate"), time.thread_time()
            list(search(problem, start, Control(iterations=count)))
            spent.append(time.thread_time() - began)
        return (spent[1] - spent[0]) / (STEPS[1] - STEPS[0])

    return list(map(cost, scenarios))


if __name__ == "__main__":
    question: Any = {"plans": plans, "steps": steps}[sys.argv[1]]
    json.dump(question(**json.load(sys.stdin)), sys.stdout)
