"""How soon the farm answers when it is crowded, or has lost a part. Each returns seconds."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import goldenhour as gh
from benchmarks.chaos import faults
from benchmarks.chaos.rig import Rig, wait_until
from benchmarks.chaos.witness import final_plan
from benchmarks.common.runs import run_job
from goldenhour.farm.store import JobStore
from goldenhour.studies.generate import generate

JOBS_AT_ONCE = 20
DEADLINE_SECONDS = 3
_LONG_SECONDS = 60
_TOWN = generate("city-quake")


def first_plans(client: gh.Client) -> float:
    """Return the slowest of many jobs' first plans."""
    towns = [generate("city-quake", seed) for seed in range(JOBS_AT_ONCE)]
    with ThreadPoolExecutor(JOBS_AT_ONCE) as pool:
        runs = pool.map(lambda town: run_job(client, town, seconds=DEADLINE_SECONDS), towns)
        return max(run.first_plan for run in runs)


def urgent_job(rig: Rig, client: gh.Client, city: gh.Scenario) -> float:
    """Return the time until a worker answers a small job, while a city has them all."""
    long, region = _under_way(client, city), generate("region")
    began, urgent = time.monotonic(), client.submit(region, seconds=_LONG_SECONDS)
    inbox = JobStore(rig.redis, urgent.id)
    wait_until(lambda: inbox.await_mail(b"0", 0).answers or urgent.status().at_rest)
    seconds = time.monotonic() - began
    _end(urgent)
    _end(long)
    return seconds


def takeover(rig: Rig, client: gh.Client, city: gh.Scenario, *, replica: bool) -> float:
    """Return the time from the holder's death to the next published plan."""
    if replica:
        rig.await_ready(rig.start_orchestrator())
    job = _under_way(client, city)
    rig.kill(wait_until(lambda: faults.holder(rig)))
    killed, plans = time.monotonic(), job.status().plans
    if not replica:
        rig.start_orchestrator()
    wait_until(lambda: job.status().plans > plans)
    seconds = time.monotonic() - killed
    _end(job)
    return seconds


def final_plan_despite_dead_worker(rig: Rig, client: gh.Client) -> float:
    """It kills the last worker, shortly before the deadline."""
    began = time.monotonic()
    job = client.submit(_TOWN, seconds=DEADLINE_SECONDS)
    time.sleep(DEADLINE_SECONDS - 1)
    rig.kill(rig.workers[0])
    final_plan(job)
    return time.monotonic() - began


def complaint(rig: Rig, url: str, words: str) -> float:
    """Return how long `goldenhour solve` takes to exit 3 with these words."""
    file = rig.folder / "town.json"
    file.write_text(_TOWN.model_dump_json(exclude_unset=True))
    command = [sys.executable, "-m", "goldenhour", "solve", str(file), "--url", url]
    began = time.monotonic()
    ended = subprocess.run(command, capture_output=True, text=True)
    if ended.returncode != 3 or words not in ended.stderr:
        raise RuntimeError(f"exit {ended.returncode}: {ended.stderr}")
    return time.monotonic() - began


def silent_redis(rig: Rig) -> float:
    with socket.create_server(("127.0.0.1", 0)) as silent:
        return complaint(rig, f"redis://127.0.0.1:{silent.getsockname()[1]}", "cannot reach")


def _under_way(client: gh.Client, scenario: gh.Scenario) -> gh.Job:
    job = client.submit(scenario, seconds=_LONG_SECONDS)
    wait_until(lambda: job.status().phase == "borders")
    return job


def _end(job: gh.Job) -> None:
    job.cancel()
    final_plan(job)
