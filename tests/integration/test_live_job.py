"""Events sent to a job on the real farm."""

import threading

import pytest

import goldenhour as gh
from benchmarks.chaos.rig import wait_until
from goldenhour.farm.connection import connect
from goldenhour.farm.roster import active_jobs
from goldenhour.farm.store import JobStore
from goldenhour.model.plan import Delivery
from goldenhour.studies.generate import generate
from tests.support import random_scenario

ITERATIONS = 300  # in place of seconds, so that no outcome depends on speed


@pytest.fixture
def client(farm_url):
    with gh.Client(farm_url) as connected:
        yield connected


@pytest.fixture
def job(client):
    data = random_scenario(3, casualties=12, ambulances=3, hospitals=3, plain=True)
    submitted = client.submit(data, iterations=ITERATIONS)
    submitted.result()
    yield submitted
    submitted.delete()


def arrivals(plan, hospital):
    stops = (stop for route in plan.routes for stop in route.stops)
    return [s.arrive for s in stops if isinstance(s, Delivery) and s.hospital == hospital]


def newcomer(number, **fields):
    return {"type": "casualty", "id": f"N{number}", "x": 1, "y": 2, "triage": "yellow", **fields}


def test_a_full_hospital_requeues_its_neighbours_and_takes_them_back_when_it_opens(client):
    job = client.submit(generate("city-even", casualties=1600), iterations=ITERATIONS)
    first = job.result()
    site = first.regions[0].hospital
    assert arrivals(first, site)

    job.send({"type": "hospital", "id": site, "status": "full"})
    full = job.result()
    assert (full.revision, full.events) == (1, 1)
    assert not arrivals(full, site)
    assert gh.check(job.scenario(), full).valid
    assert {c.hospital: c.now for c in full.changes.hospitals}[site] == 0
    requeued = job.log().revisions[0].requeued
    assert 0 < len(requeued) < len(full.regions)
    assert all(
        region in first.regions for region in full.regions if region.hospital not in requeued
    )

    job.send(gh.HospitalEvent(id=site, status="open"))
    assert arrivals(job.result(), site)
    assert set(job.log().revisions[1].requeued) >= {site, *requeued}


def test_duplicates_late_events_and_refusals(job):
    assert job.send(newcomer(1, at=10, key="one")) == gh.Receipt(1)
    assert job.send(newcomer(1, at=10, key="one")) == gh.Receipt(1, duplicate=True)
    assert job.send(newcomer(2, at=4)) == gh.Receipt(2, late=True)
    with pytest.raises(gh.InputError, match="no hospital has the id 'H9'"):
        job.send({"type": "hospital", "id": "H9", "status": "full", "at": 90})
    plan = job.result()
    assert (plan.events, plan.clock) == (2, 10)
    assert [entry.late for entry in job.log().events] == [False, True]


def test_a_burst_is_one_revision_and_a_bad_event_holds_up_no_other(job):
    receipts = job.send_all([newcomer(1), {"type": "flood"}, newcomer(2), newcomer(3, x=None)])
    assert [receipt.number for receipt in receipts] == [1, None, 2, None]
    assert all(plan.events == 2 for plan in job.watch())
    assert job.result().revision == 1


def test_clients_that_send_at_once_lose_nothing(client, job):
    def report(first):
        own = client.job(job.id)
        for number in range(first, first + 15):
            own.send(newcomer(number))

    threads = [threading.Thread(target=report, args=(first,)) for first in (0, 15, 30)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    plan = job.result()
    assert plan.events == 45
    assert gh.check(job.scenario(), plan).valid


def test_a_timed_job_follows_events_that_come_while_it_searches(client):
    job = client.submit(random_scenario(4, casualties=60, ambulances=4, plain=True), seconds=1)
    for number in range(5):
        job.send(newcomer(number))
        assert next(job.watch()).events == number + 1
    assert gh.check(job.scenario(), job.result()).valid


def test_an_event_sent_before_the_first_plan_is_in_the_result(client):
    job = client.submit(random_scenario(5, casualties=30, plain=True), iterations=ITERATIONS)
    job.send({"type": "hospital", "id": "H0", "status": "closed"})
    assert not arrivals(job.result(), "H0")


def test_a_cancelled_job_keeps_its_plan_and_takes_no_more_events(job):
    job.send(newcomer(1))
    job.cancel()
    assert job.result().events == 1
    with pytest.raises(gh.InputError, match="cancelled"):
        job.send(newcomer(2))


def test_a_deleted_job_is_gone(client, job):
    job.send(newcomer(1))
    job.delete()
    assert job.id not in [each.id for each in client.jobs()]
    with pytest.raises(gh.InputError, match="no job"):
        job.send(newcomer(2))


def test_a_pin_is_kept_and_says_what_it_costs(client):
    # Two are saved through Near; the drive to Far and back leaves no time for the second.
    job = client.submit(
        {
            "hospitals": [{"id": "Near", "x": 0, "y": 0}, {"id": "Far", "x": 25, "y": 0}],
            "ambulances": [{"id": "A", "base": "Near"}],
            "casualties": [{"id": name, "x": 5, "y": 0, "deadline": 30} for name in "CD"],
        },
        iterations=500,
    )
    assert job.result().value == 2
    job.send({"type": "pin", "casualty": "C", "hospital": "Far", "at": 6})
    pinned = job.result()
    assert pinned.value == 1 and arrivals(pinned, "Far")
    assert [(pin.casualty, pin.kept, pin.cost) for pin in pinned.pins] == [("C", True, 1)]
    job.send({"type": "pin", "casualty": "C"})
    lifted = job.result()
    assert (lifted.value, lifted.pins) == (2, ())


@pytest.mark.parametrize(("minutes_left", "most_changed"), [(200, 0), (14, 1)])
def test_one_new_casualty_leaves_the_other_crews_alone(client, minutes_left, most_changed):
    # So short a search leaves plenty for the next one to find.
    city = generate("city-quake", casualties=400, hospitals=4, ambulances=8)
    job = client.submit(city, iterations=1500, solvers="insertion,ruin-recreate")
    first, site = job.result(), city.hospitals[0]
    job.send(newcomer(1, x=site.x + 1, y=site.y, deadline=minutes_left))
    plan = job.result()
    assert first.value <= plan.value < plan.bound
    assert sum(change.next_changed for change in plan.changes.ambulances) <= most_changed
    assert gh.check(job.scenario(), plan).valid


def test_a_margin_comes_off_every_deadline(client):
    town = {
        "hospitals": [{"id": "H", "x": 0, "y": 0}],
        "ambulances": [{"id": "A", "base": "H"}],
        "casualties": [{"id": "C", "x": 29, "y": 0, "triage": "red"}],
    }
    job = client.submit(town, margin=5, iterations=ITERATIONS)
    job.send(newcomer(1, deadline=10))
    assert sorted(entry.casualty for entry in job.result().late) == ["C", "N1"]


def test_an_unfinished_revision_is_taken_over_from_redis_alone(client, job):
    site = job.best().routes[0].stops[-1].hospital
    job.send({"type": "hospital", "id": site, "status": "full", "at": 9})
    before = job.result()
    with connect(client.url) as redis, redis.pipeline() as batch:
        wait_until(lambda: job.id not in active_jobs(redis))  # its orchestrator has let it go
        # As if another orchestrator had published this plan, and then died.
        store, status = JobStore(redis, job.id), job.status()
        left = status.model_copy(update={"state": "solving", "plans": status.plans + 1})
        batch.hset(store.key(), "status", left.model_dump_json())
        store.call(batch)
        batch.execute()
    assert all(plan.value >= before.value for plan in job.watch())
    after = job.result()
    assert job.status().plans > left.plans and after.revision == 1
    assert [r.stops[: r.settled] for r in after.routes] == [
        r.stops[: r.settled] for r in before.routes
    ]
    assert {c.hospital: c.was for c in after.changes.hospitals}[site] == {
        c.hospital: c.was for c in before.changes.hospitals
    }[site]
