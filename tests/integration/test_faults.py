"""Real processes, harmed in mid-job. `python -m benchmarks.soak` has every fault on each server."""

import base64
import json
import shutil
import threading
import time

import pytest

import goldenhour as gh
from benchmarks.chaos import faults
from benchmarks.chaos.rig import Rig, wait_until
from benchmarks.chaos.rogues import ROGUES
from benchmarks.chaos.witness import Witness, final_plan
from goldenhour.farm.broker import QUEUES, TAKEN_BODIES, TAKEN_TASKS, queued_tasks
from goldenhour.farm.store import JobStore
from goldenhour.studies.generate import generate

CITY = generate("city-quake", casualties=200)
# A job of iterations waits for each of its tasks, and always gives the same plan. So if it ends
# with that plan, no task was lost and none did harm by running twice.
REPEATABLE = {"iterations": 20_000, "solvers": ["insertion", "ruin-recreate"]}


@pytest.fixture(scope="class")
def rig(request):
    with Rig(request.cls.server) as running:
        running.start()
        yield running


@pytest.fixture(autouse=True)
def _services_survive(rig):
    yield
    while rig.log:
        print(rig.log.popleft())
    rig.await_ready(*rig.workers, *rig.orchestrators)


@pytest.fixture(scope="class")
def client(rig):
    with gh.Client(rig.url) as connected:
        yield connected


@pytest.fixture(scope="class")
def undisturbed(client):
    plan = final_plan(client.submit(CITY, **REPEATABLE))
    assert not [note for note in plan.notes if "failed" in note]
    return plan.routes


def jobs_during(client, harm):
    """Submit one repeatable job after another, so that the harm cannot come too late."""
    jobs, done = [], threading.Event()

    def submit():
        while not jobs or not done.wait(0.01):
            if not jobs or jobs[-1].status().at_rest:
                jobs.append(client.submit(CITY, **REPEATABLE))

    submitter = threading.Thread(target=submit)
    submitter.start()
    try:
        harm()
    finally:
        done.set()
        submitter.join()
    return jobs


def losses_from(rig, client, fault):
    job = client.submit(CITY, seconds=0.5)
    with Witness(rig, job, CITY, pause=0.2) as witness:
        wait_until(lambda: witness.acknowledged and job.status().state == "solving")
        fault(rig)
        before = len(witness.acknowledged)
        wait_until(lambda: len(witness.acknowledged) > before)
        return witness.losses()


def is_idle(rig):
    return not queued_tasks(rig.redis) and not rig.redis.zcard(TAKEN_TASKS)


class OnEitherServer:
    @pytest.mark.parametrize("fault", [faults.kill_pool_child, faults.deliver_twice])
    def test_the_plan_is_as_if_nothing_had_happened(self, rig, client, undisturbed, fault):
        for job in jobs_during(client, lambda: fault(rig)):
            assert final_plan(job).routes == undisturbed

    @pytest.mark.parametrize("fault", [faults.kill_redis, faults.fill_redis])
    def test_no_event_or_plan_is_lost(self, rig, client, fault):
        assert losses_from(rig, client, fault) == []

    def test_a_full_redis_refuses_a_job_in_plain_words_and_lets_one_be_deleted(self, rig, client):
        old = client.submit(CITY, seconds=0.1)
        final_plan(old)
        wait_until(lambda: is_idle(rig))
        with faults.full(rig):
            with pytest.raises(gh.FarmError, match="out of memory"):
                client.submit(CITY)
            assert gh.check(CITY, old.best()).valid
            old.delete()
            assert not rig.redis.keys(f"*{old.id}*")

    @pytest.mark.parametrize(
        ("rogue", "why"), [("raises", "ZeroDivisionError"), ("cheats", "its plan breaks the rules")]
    )
    def test_a_broken_solver_is_named_and_the_others_go_on(self, rig, rogue, why):
        plan = faults.run_rogue(rig, rogue, iterations=1000)
        assert any(note.startswith(f"{ROGUES[rogue]} failed: {why}") for note in plan.notes)


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
class TestOnRedisServer(OnEitherServer):
    server = "redis-server"

    def test_the_client_hears_of_a_dead_worker_and_the_next_gets_its_tasks(
        self, rig, client, undisturbed
    ):
        def kill():
            faults.running_tasks(rig)
            rig.kill(rig.workers[0])

        jobs = [*jobs_during(client, kill), client.submit(CITY, **REPEATABLE)]
        with pytest.raises(gh.FarmError, match=r"no worker.*goldenhour worker"):
            jobs[-1].result()
        assert gh.check(CITY, wait_until(jobs[-1].best)).valid
        rig.await_ready(rig.start_worker())
        for job in jobs:
            assert final_plan(job).routes == undisturbed

    def test_a_worker_reports_its_tasks_before_flower_asks_it_to(self, rig, client):
        with rig.redis.pubsub() as flower:
            flower.psubscribe("*goldenhour.events*task*")
            assert flower.get_message(timeout=60)["type"] == "psubscribe"
            job = client.submit(CITY, iterations=100)
            heard = json.loads(flower.get_message(timeout=60)["data"])
            final_plan(job)
        assert b"task-" in base64.b64decode(heard["body"])

    def test_a_job_outlives_its_client(self, rig):
        assert faults.kill_client(rig).value > 0


class TestOnValkey(OnEitherServer):
    server = "valkey"

    def test_a_new_orchestrator_goes_on_where_a_dead_one_stopped(self, rig, client):
        assert losses_from(rig, client, faults.kill_orchestrator) == []

    def test_a_timed_job_ends_without_its_frozen_worker(self, rig, client):
        with faults.frozen(rig.workers[0]):
            job = client.submit(CITY, seconds=0.5)
            plan = final_plan(job)
            if queued_tasks(rig.redis):  # on a busy machine its time may be up before it sends any
                assert any("only a first plan" in note for note in plan.notes)
        assert gh.check(CITY, plan).valid
        wait_until(lambda: is_idle(rig))
        assert job.best() == plan

    def test_tasks_are_small_and_are_sent_again_if_they_vanish(self, rig, client, undisturbed):
        def is_reading(connection):
            return connection["cmd"] == "brpop" and "b" in connection["flags"]

        with faults.frozen(rig.workers[0]):
            wait_until(lambda: not any(map(is_reading, rig.redis.client_list())))
            job = client.submit(CITY, **REPEATABLE)
            message = wait_until(lambda: rig.redis.lpop(QUEUES[0]))
        assert len(json.loads(message)["body"]) < 1000  # keys, not data
        assert final_plan(job).routes == undisturbed

    def test_a_solver_that_crashes_is_not_tried_for_ever(self, rig):
        plan = faults.run_rogue(rig, "crashes", iterations=1000)
        assert f"{ROGUES['crashes']} failed: it ended its worker's process" in plan.notes

    def test_a_small_job_is_not_stuck_behind_a_long_one(self, client, undisturbed):
        long = client.submit(generate("city-quake"), seconds=3600)
        wait_until(lambda: long.status().phase == "borders")
        assert final_plan(client.submit(CITY, **REPEATABLE)).routes == undisturbed
        assert long.status().state == "solving"
        long.delete()

    def test_cancelling_stops_running_solvers_and_only_scratch_expires(self, rig, client):
        def lifetimes():
            keys = rig.redis.keys(JobStore(rig.redis, job.id).key() + "*")
            return {key.decode().partition(job.id)[2]: rig.redis.ttl(key) for key in keys}

        wait_until(lambda: is_idle(rig))
        job = client.submit(CITY, iterations=10**12, solvers=["ruin-recreate"])
        during = wait_until(lambda: (found := lifetimes()) and ":race:" in "".join(found) and found)
        assert {key for key, seconds in during.items() if seconds == -1} == {"", ":news"}
        faults.running_tasks(rig)
        job.cancel()
        assert gh.check(CITY, final_plan(job)).valid
        wait_until(lambda: is_idle(rig) and set(lifetimes()) <= {"", ":news", ":inbox"})
        assert lifetimes()[""] == -1

    def test_workers_do_not_gossip(self, rig):
        assert not rig.redis.keys("_kombu.binding.goldenhour.events")

    def test_a_hung_solver_holds_up_nobody_and_keeps_its_task(self, rig):
        """Last, since the solver keeps its process until the watchdog ends it."""
        faults.run_rogue(rig, "hangs", seconds=1)  # raises unless the job ends with a valid plan
        time.sleep(0.5)  # for the sound solver's last task to be acknowledged
        taken = rig.redis.zrange(TAKEN_TASKS, 0, -1, withscores=True)
        if not taken:
            pytest.skip("the machine was too busy for the solver to start in time")
        # Its worker vouches for it, so it is not handed out again however long it takes.
        tasks, times = map(list, zip(*taken, strict=True))
        wait_until(lambda: rig.redis.zmscore(TAKEN_TASKS, tasks) != times)
        assert not queued_tasks(rig.redis)
        assert b"redelivered" not in b"".join(rig.redis.hvals(TAKEN_BODIES))
