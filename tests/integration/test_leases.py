import pytest

import goldenhour as gh
from benchmarks.chaos.rig import Rig, wait_until
from goldenhour.farm import roster
from goldenhour.farm.messages import Status
from goldenhour.farm.store import JobStore, LeaseLostError, delete_job
from goldenhour.studies.generate import generate
from goldenhour_orchestrator.lease import Lease, acquire, renew
from goldenhour_orchestrator.service import MOST_DEATHS


@pytest.fixture
def rig():
    with Rig() as running:
        running.start_server()
        yield running


def new_job(rig):
    with gh.Client(rig.url) as client:
        return JobStore(rig.redis, client.submit(generate("region", casualties=5)).id)


def lapse(store):
    store.redis.delete(store.key("lease"))


def test_only_the_latest_holder_may_publish(rig):
    store = new_job(rig)
    sleeper, heir = Lease(store, "one"), Lease(store, "two")
    assert acquire(rig.redis, [sleeper, heir]) == [sleeper]
    lapse(store)
    store.publish(sleeper.token, Status(plans=1))  # late, but nobody else has the job
    assert acquire(rig.redis, [heir]) == [heir]

    renew(rig.redis, [sleeper])
    sleeper.release()
    with pytest.raises(LeaseLostError):
        store.publish(sleeper.token, Status(plans=9))
    store.publish(heir.token, Status(plans=2))
    assert store.status().plans == 2
    assert acquire(rig.redis, [sleeper]) == []


def test_a_job_that_kills_orchestrators_is_given_up_and_a_deleted_one_stays_gone(rig):
    deadly, deleted = new_job(rig), new_job(rig)
    for replica in range(MOST_DEATHS):
        acquire(rig.redis, [Lease(deadly, str(replica))])
        lapse(deadly)
    delete_job(deleted)
    deleted.cancel()
    rig.start_orchestrator()
    wait_until(lambda: not roster.active_jobs(rig.redis))
    assert "orchestrators died on it" in deadly.status().error
    assert not rig.redis.keys(f"*{deleted.id}*")
