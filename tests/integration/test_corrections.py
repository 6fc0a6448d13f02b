"""A live incident at the moments that matter to a dispatcher."""

import json
import random
import time
from pathlib import Path

import pytest

import goldenhour as gh
from tests.incidents import Desk, event, mission, random_event, stops, town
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


def test_a_job_follows_the_wall_clock(client):
    data = json.loads((CASES / "divert.json").read_text())
    began = time.strftime("%Y-%m-%dT%H:%M:%S+00:00", time.gmtime(time.time() - 600))
    job = client.submit(data | {"start": began}, iterations=10, wall_clock=True)
    job.send({"type": "hospital", "id": data["hospitals"][0]["id"], "beds": 5})
    assert job.result().clock >= 10
    job.delete()


def test_stops_are_assumed_until_they_are_confirmed():
    desk = town(60)
    assert [s.state for s in desk.send(event("clock", 7)).routes[0].stops] == [
        "assumed",
        "under_way",
    ]
    assert desk.send(mission(7, "picked_up")).routes[0].stops[0].state == "confirmed"


def test_a_forced_pin_overrules_a_full_hospital_and_says_so():
    desk = town(60, east={"beds": 0})
    plan = desk.send(event("pin", 0, casualty="C1", hospital="East", force=True))
    assert stops(plan)[-1][0] == "East" and plan.pins[0].kept and plan.pins[0].breaks == ("beds",)


def test_this_one_next():
    plan = town(20, 200).send(event("pin", 0, casualty="C2", ambulance="A1", next=True))
    assert stops(plan)[0][0] == "C2"


def test_capacity_that_is_announced_holds_from_its_time():
    desk = town(200, 300, 400)
    plan = desk.send(event("hospital", 0, id="West", status="closed", **{"from": 15}))
    plan = desk.send(event("clock", 16))
    assert all(time <= 15 for name, time in stops(plan) if name == "West")
    assert desk.incident.ledger.hospitals["West"].status == "closed"


def _reported(desk):
    ledger = desk.incident.ledger
    return ledger.scenario(), ledger.clock, ledger.withdrawn, ledger.out_of_service


@pytest.mark.parametrize("seed", range(30))
def test_an_event_and_its_undo_leave_the_state_of_the_log_without_both(seed):
    rng, data = random.Random(seed), random_scenario(seed, casualties=8, ambulances=2)
    desk = Desk(data)
    for minute in range(0, 18, 3):
        desk.send(random_event(rng, desk, minute, missions=False))
    events, undone = list(desk.events), rng.randrange(len(desk.events))
    desk.dispatch.revise(desk.document, [gh.UndoEvent(number=undone + 1)], time.monotonic())
    without = Desk(data)
    for each in events[:undone] + events[undone + 1 :]:
        without.send(each)
    assert _reported(desk) == _reported(without)
