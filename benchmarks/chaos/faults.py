"""Ways to harm a farm in mid-job. Each returns once it has mended what nothing else would."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil
from redis.exceptions import OutOfMemoryError

import goldenhour as gh
from benchmarks.chaos.rig import Rig, family_of, wait_until
from benchmarks.chaos.rogues import ROGUES
from benchmarks.chaos.witness import final_plan
from goldenhour.farm import presence
from goldenhour.farm.broker import TAKEN_BODIES, TASK_QUEUE, TASK_SILENCE_SECONDS
from goldenhour.farm.processes import Supervised, log_fields
from goldenhour.studies.generate import generate
from goldenhour_orchestrator.lease import LEASE_SECONDS

Fault = Callable[[Rig], object]
REASSIGNED_SECONDS = max(TASK_SILENCE_SECONDS, LEASE_SECONDS) + 3
"""By then a silent process's work has gone to another."""
FULL_SECONDS = 1.5


def running_tasks(rig: Rig) -> list[Any]:
    """Wait for a task to run, and return the messages of all that do."""
    held = wait_until(lambda: rig.redis.hvals(TAKEN_BODIES), "a running task")
    return [json.loads(entry)[0] for entry in held]


def holder(rig: Rig) -> Supervised | None:
    """Return the orchestrator that holds a job, by its log."""
    alive = {orchestrator.pid: orchestrator for orchestrator in rig.orchestrators}
    lines = map(log_fields, reversed(list(rig.log)))
    return next((alive.get(f["pid"]) for f in lines if f["message"] == "job taken up"), None)


def kill_pool_child(rig: Rig) -> None:
    def busy_children() -> list[psutil.Process]:
        children = (child for worker in rig.workers for child in family_of(worker)[1:])
        with suppress(psutil.NoSuchProcess):
            return [child for child in children if child.num_threads() > 1]  # its watchdog
        return []

    wait_until(busy_children)[0].kill()


def kill_worker(rig: Rig) -> None:
    rig.kill(rig.workers[0])
    rig.await_ready(rig.start_worker())


def kill_every_worker(rig: Rig) -> None:
    count = len(rig.workers)
    for worker in list(rig.workers):
        rig.kill(worker)
    wait_until(lambda: not presence.worker_slots(rig.redis), "the workers to be missed")
    rig.await_ready(*[rig.start_worker() for _ in range(count)])


def freeze_worker(rig: Rig) -> None:
    with frozen(rig.workers[0]):
        time.sleep(REASSIGNED_SECONDS)
    rig.await_ready(*rig.workers)


def kill_orchestrator(rig: Rig) -> None:
    """With no replica: its successor starts only now."""
    rig.kill(rig.orchestrators[0])
    rig.await_ready(rig.start_orchestrator())


def kill_orchestrator_beside_replica(rig: Rig) -> None:
    rig.await_ready(rig.start_orchestrator())
    running_tasks(rig)
    rig.kill(wait_until(lambda: holder(rig)))


def freeze_orchestrator(rig: Rig) -> None:
    """It wakes to find that a replica has its job, and must publish nothing more."""
    sleeper = rig.orchestrators[0]
    with frozen(sleeper):
        rig.await_ready(rig.start_orchestrator())
        time.sleep(REASSIGNED_SECONDS)
    rig.await_ready(sleeper)
    rig.kill(sleeper)


def kill_redis(rig: Rig) -> None:
    rig.kill(rig.server)
    rig.start_server()
    rig.redis.delete(presence.MEMBERS)  # so that only a service that has come back counts
    rig.await_ready(*rig.workers, *rig.orchestrators)


def fill_redis(rig: Rig) -> None:
    with full(rig):
        time.sleep(FULL_SECONDS)


def deliver_twice(rig: Rig) -> None:
    for message in running_tasks(rig):
        rig.redis.lpush(TASK_QUEUE, json.dumps(message))


def kill_client(rig: Rig) -> gh.Plan:
    """The job of a `goldenhour solve` goes on without it."""
    scenario, file = generate("region", casualties=60), rig.folder / "orphan.json"
    file.write_text(scenario.model_dump_json(exclude_unset=True))
    with gh.Client(rig.url) as client:
        before = {job.id for job in client.jobs()}
        command = [sys.executable, "-m", "goldenhour", "solve", str(file), "--seconds", "1"]
        user = rig.spawn("client", command)
        [orphan] = wait_until(lambda: [job for job in client.jobs() if job.id not in before])
        rig.kill(user)
        plan = final_plan(orphan)
        orphan.delete()
    _require_valid(scenario, plan)
    return plan


def run_rogue(rig: Rig, rogue: str, **budget: float) -> gh.Plan:
    """Race a broken solver beside a sound one."""
    scenario = generate("region", casualties=30)
    with gh.Client(rig.url) as client:
        job = client.submit(scenario, solvers=[ROGUES[rogue], "ruin-recreate"], **budget)
        plan = final_plan(job)
        job.delete()
    _require_valid(scenario, plan)
    return plan


@contextmanager
def frozen(process: Supervised) -> Iterator[None]:
    family = family_of(process)
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.suspend()
    try:
        yield
    finally:
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.resume()


@contextmanager
def full(rig: Rig) -> Iterator[None]:
    """Fill Redis until it refuses, then lower the limit, so that no freed byte makes room."""
    used = rig.redis.info("memory")["used_memory"]
    rig.redis.config_set("maxmemory", used + 2**20)
    try:
        with suppress(OutOfMemoryError):
            while True:
                rig.redis.rpush("ballast", bytes(2**16))
        rig.redis.config_set("maxmemory", used // 2)
        yield
    finally:
        rig.redis.delete("ballast")
        rig.redis.config_set("maxmemory", 0)


def _require_valid(scenario: gh.Scenario, plan: gh.Plan) -> None:
    if violations := gh.check(scenario, plan).violations:
        raise RuntimeError(f"invalid plan: {violations[0]}")
