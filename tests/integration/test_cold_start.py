"""A farm whose only worker is still compiling gives a first plan at once, and searches later."""

import time

import goldenhour as gh
from benchmarks.chaos.rig import Rig, wait_until
from goldenhour.cli.progress import follow
from goldenhour.farm import presence
from goldenhour.studies.generate import generate

CITY = generate("city-quake", casualties=200)
SECONDS = 2


def test_the_budget_is_not_spent_on_waiting_for_the_compiler():
    first_plans = []

    def compile_for_longer_than_the_budget(plan):
        first_plans.append(plan)
        time.sleep(SECONDS + 0.5)
        assert job.status().phase == "compiling"
        worker = rig.start_worker()
        wait_until(
            lambda: presence.announce_compiling(rig.redis) or presence.worker_slots(rig.redis)
        )
        rig.await_ready(worker)

    with Rig(slots=1) as rig:
        rig.start(workers=0)
        presence.announce_compiling(rig.redis)
        with gh.Client(rig.url) as client:
            job = client.submit(CITY, seconds=SECONDS)
            final = follow(job, CITY.objective, compile_for_longer_than_the_budget)
    (first,) = first_plans
    assert gh.check(CITY, first).valid
    assert final.value > first.value
