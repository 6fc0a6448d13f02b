"""A live incident has the workers before studies and batch jobs, which lose nothing but time."""

import threading

import pytest

import goldenhour as gh
from benchmarks.chaos.rig import Rig, wait_until
from goldenhour.farm import capacity
from goldenhour.farm.broker import LIVE_QUEUE, QUEUES, TASK_QUEUE
from goldenhour.farm.connection import connect
from goldenhour.farm.store import JobStore
from goldenhour.studies.generate import generate

CITY = generate("city-quake", casualties=200)
SEARCH = {"solvers": ["insertion", "ruin-recreate"]}
TICK = {"type": "clock", "at": 1}


@pytest.fixture
def client(farm_url):
    with gh.Client(farm_url) as connected:
        before = {job.id for job in connected.jobs()}
        yield connected
        for job in connected.jobs():
            if job.id not in before:
                job.delete()


@pytest.fixture
def redis(farm_url):
    with connect(farm_url) as connection:
        yield connection


def postponed_answers(redis, job):
    inbox = redis.xrange(JobStore(redis, job.id).key("inbox"))
    return sum(b'"postponed":true' in fields.get(b"answer", b"") for _, fields in inbox)


@pytest.mark.parametrize(
    ("options", "events", "live"),
    [
        ({}, [], False),
        ({}, [TICK], True),
        ({"confirm": True}, [], True),
        ({"confirm": True, "background": True}, [TICK], False),
    ],
)
def test_what_counts_as_live(client, redis, options, events, live):
    job = client.submit(CITY, iterations=1, **options)
    job.send_all(events)
    assert capacity.is_live(JobStore(redis, job.id)) == live


def test_an_incident_takes_every_worker_and_gives_them_back(client, redis):
    batch = [client.submit(CITY, seconds=60, seed=seed, **SEARCH) for seed in range(4)]
    wait_until(lambda: all(job.status().plans for job in batch))
    incident = client.submit(CITY, seconds=3600, confirm=True, **SEARCH)
    wait_until(lambda: incident.id in capacity.jobs_with_precedence(redis))
    share = capacity.Capacity(JobStore(redis, incident.id))
    assert (share.slots, share.jobs) == (2, 1)
    wait_until(lambda: any(postponed_answers(redis, job) for job in batch))

    incident.cancel()
    wait_until(lambda: not capacity.jobs_with_precedence(redis))
    for job in batch:
        job.cancel()
    assert any("live incident came first" in note for job in batch for note in job.result().notes)


def test_a_job_of_iterations_has_the_same_plan_however_often_it_gives_way(client, redis):
    options = {"iterations": 60_000, **SEARCH}
    undisturbed = client.submit(CITY, **options).result()
    incident, job = JobStore(redis, "0" * 12), client.submit(CITY, **options)
    interruptions, pause = 0, threading.Event()
    # More often than a task that crashed would be tried again.
    while interruptions < 5 and not job.status().at_rest:
        pause.wait(0.25)
        capacity.claim_precedence(incident)
        pause.wait(0.1)
        interruptions = max(interruptions, postponed_answers(redis, job))
        capacity.end_precedence(incident)
    assert interruptions
    plan = job.result()
    assert (plan.routes, plan.notes) == (undisturbed.routes, undisturbed.notes)


def test_a_long_queue_is_cleared_for_an_incident_and_a_short_one_is_left():
    with Rig() as rig:
        rig.start_server()
        incident = JobStore(rig.redis, "0" * 12)
        for queue in QUEUES:
            rig.redis.rpush(queue, *range(capacity.LONG_QUEUE // 2))
        capacity.claim_precedence(incident)
        assert all(map(rig.redis.llen, QUEUES))
        rig.redis.rpush(TASK_QUEUE, "one more")
        capacity.claim_precedence(incident)
        assert list(filter(rig.redis.llen, QUEUES)) == [LIVE_QUEUE]


def test_precedence_lapses_if_its_orchestrator_is_gone(redis, monkeypatch):
    monkeypatch.setattr(capacity, "PRECEDENCE_SECONDS", 1)
    capacity.claim_precedence(JobStore(redis, "0" * 12))
    assert capacity.must_give_way(redis, "1" * 12)
    wait_until(lambda: not capacity.must_give_way(redis, "1" * 12))
