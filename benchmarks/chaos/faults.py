"""Ways to harm a farm in mid-job. Each returns once it has mended what nothing else would."""

import json
import secrets
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psutil
from redis.exceptions import OutOfMemoryError

import goldenhour as gh
from benchmarks.chaos.proxy import Proxy
from benchmarks.chaos.rig import Rig, family_of, wait_until
from benchmarks.chaos.rogues import ROGUES
from benchmarks.chaos.witness import final_plan
from goldenhour.farm import presence
from goldenhour.farm.append_only_file import repair_append_only_file
from goldenhour.farm.broker import TAKEN_BODIES, TASK_QUEUE, TASK_SILENCE_SECONDS
from goldenhour.farm.connection import READ_SECONDS
from goldenhour.farm.processes import Supervised, log_fields
from goldenhour.farm.roster import job_ids
from goldenhour.studies.generate import generate
from goldenhour_orchestrator.lease import LEASE_SECONDS

Fault = Callable[[Rig], object]
REASSIGNED_SECONDS = max(TASK_SILENCE_SECONDS, LEASE_SECONDS) + 3
"""By then a silent process's work has gone to another."""
FULL_SECONDS = 1.5
SLOW_BYTES_A_SECOND = 50_000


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


def kill_redis(rig: Rig, *, power_cut: bool = False) -> None:
    rig.kill_server()
    if power_cut:
        with rig.journal().open("ab") as journal:
            journal.write(b"*3\r\n$3\r\nSET\r\n$4\r\nha" + bytes(4096))
        repair_append_only_file(rig.folder)
    rig.start_server()
    rig.redis.delete(presence.MEMBERS)  # so that only a service that has come back counts
    rig.await_ready(*rig.workers, *rig.orchestrators)


def fill_redis(rig: Rig) -> None:
    with full(rig):
        time.sleep(FULL_SECONDS)


def pass_value_limit(rig: Rig) -> gh.Plan:
    """Solve a job whose travel times are larger than the largest value that Redis takes."""
    places = [f"P{number}" for number in range(600)]
    minutes = [[1 + (7 * a + 13 * b) % 50 for b in range(600)] for a in range(600)]
    large = {
        "hospitals": [{"id": places[0]}],
        "ambulances": [{"id": "A", "base": places[0]}],
        "casualties": [{"id": name, "deadline": 100} for name in places[1:]],
        "travel": {"metric": "matrix", "ids": places, "minutes": minutes},
    }
    rig.redis.config_set("proto-max-bulk-len", "1mb")
    with gh.Client(rig.url) as client:
        job = client.submit(large, iterations=1000, solvers=["ruin-recreate"])
        plan = final_plan(job)
        job.delete()
    rig.redis.config_set("proto-max-bulk-len", "512mb")
    if failures := [note for note in plan.notes if "failed" in note]:
        raise RuntimeError(failures[0])
    return plan


def upload_slowly(rig: Rig) -> None:
    """The upload outlasts the timeout of a command, and the answer to its last step is lost."""
    scenario = generate("region", casualties=60)
    before = set(job_ids(rig.redis))
    with Proxy(rig.socket) as link, gh.Client(rig.url_through(link)) as client:
        link.bytes_a_second, link.swallow_reply_to = SLOW_BYTES_A_SECOND, b"PERSIST"
        # Random letters, which no compression shortens by much.
        ballast = secrets.token_urlsafe(round(SLOW_BYTES_A_SECOND * READ_SECONDS * 1.2))
        scenario = scenario.model_copy(update={"notes": (ballast,)})
        job = client.submit(scenario, iterations=1000)
        _require_valid(scenario, final_plan(job))
        if (new := set(job_ids(rig.redis)) - before) != {job.id}:
            raise RuntimeError(f"one upload made the jobs {new}")
        job.delete()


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
