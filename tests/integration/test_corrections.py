"""A live incident at the moments that matter to a dispatcher."""

import json
import subprocess
import sys
import time
from pathlib import Path
from subprocess import PIPE

import pytest

import goldenhour as gh
from benchmarks.chaos.rig import Rig, wait_until
from benchmarks.chaos.witness import final_plan
from goldenhour.farm.store import JobStore
from tests.support import random_scenario

CASES = Path(__file__).parents[1] / "samples/cases/live"


@pytest.fixture
def client(farm_url):
    with gh.Client(farm_url) as connected:
        yield connected


def played(client, case):
    job, receipts = client.submit(CASES / f"{case}.json", iterations=300), []
    for line in (CASES / f"{case}.jsonl").read_text().splitlines():
        job.result()
        receipts.append(job.send(json.loads(line)))
    return job, job.result(), receipts


def deliveries(plan):
    return [s for route in plan.routes for s in route.stops if isinstance(s, gh.Delivery)]


def test_a_loaded_crew_always_has_somewhere_to_go(client):
    job, plan, _ = played(client, "nowhere-to-go")
    names = {site.id: site.name or site.id for site in job.scenario().hospitals}
    assert [(names[s.hospital], s.over_capacity) for s in deliveries(plan)] == [("Community", True)]


def test_an_empty_crew_turns_for_a_red(client):
    _, plan, _ = played(client, "divert")
    assert deliveries(plan)[0].depart == pytest.approx(12, abs=1)
    assert (plan.late, plan.unserved) == ((), ())


def test_a_mistyped_time_is_flagged_and_undone(client):
    job, plan, receipts = played(client, "time-typo")
    assert receipts[0].jump and plan.clock == 0
    assert {site.status for site in job.scenario().hospitals} == {"open"}
    assert {s.state for route in plan.routes for s in route.stops} <= {"planned", "under_way"}
    assert client.restore(job.log()).result().clock == 0


def test_a_key_that_comes_again_with_other_content_is_flagged(client):
    job = client.submit(CASES / "divert.json", iterations=10)
    receipts = job.send_all({"type": "clock", "at": at, "key": "k"} for at in (1, 1, 2))
    assert [(r.duplicate, r.differs) for r in receipts] == [
        (False, False),
        (True, False),
        (True, True),
    ]


def test_a_feed_gets_each_receipt_before_its_next_line_and_its_own_fields_are_kept(client):
    job = client.submit(CASES / "divert.json", iterations=10)
    command = [sys.executable, "-m", "goldenhour", "send", job.id, "-", "--json", "--url"]
    lines, receipts = ['{"type": "clock", "at": 1, "cad_ref": "77"}', "not JSON"], []
    with subprocess.Popen([*command, client.url], stdin=PIPE, stdout=PIPE, text=True) as feed:
        for line in lines:
            print(line, file=feed.stdin, flush=True)
            receipts.append(json.loads(feed.stdout.readline()))
    assert receipts[0]["number"] == 1 and "line 2" in receipts[1]["refused"]
    assert job.events()[0].event["extra"] == {"cad_ref": "77"}


def test_a_job_follows_the_wall_clock(client):
    data = json.loads((CASES / "divert.json").read_text())
    began = time.strftime("%Y-%m-%dT%H:%M:%S+00:00", time.gmtime(time.time() - 600))
    job = client.submit(data | {"start": began}, iterations=10, wall_clock=True)
    job.send({"type": "hospital", "id": data["hospitals"][0]["id"], "beds": 5})
    assert job.result().clock >= 10
    job.delete()


def test_jobs_that_an_outage_cut_short_are_searched_once_a_worker_is_back():
    with Rig(slots=1) as rig:
        rig.start_server()
        with gh.Client(rig.url) as client:
            jobs = [client.submit(random_scenario(1, plain=True), seconds=60) for _ in range(2)]
            jobs[1].send({"type": "clock", "at": 1})
            for job in jobs:
                # As if it had been left in mid-search an hour ago.
                solving = job.status().model_copy(update={"state": "solving"}).model_dump_json()
                left = {"status": solving, "submitted": time.time() - 3600}
                rig.redis.hset(JobStore(rig.redis, job.id).key(), mapping=left)
            rig.start_orchestrator()
            wait_until(lambda: jobs[0].status().plans and jobs[1].status().events)
            rig.start_worker()
            for plan in map(final_plan, jobs):
                assert plan.optimal and not [note for note in plan.notes if "failed" in note]
