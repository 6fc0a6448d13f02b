"""What a released version stored still opens, and its incident goes on."""

import json
from base64 import b64decode
from pathlib import Path

import pytest

import goldenhour as gh
from goldenhour.farm.connection import connect

SAMPLES = Path(__file__).parents[1] / "samples" / "version-1"
JOB = "0123456789ab"


def from_farm_data(client):
    fields = json.loads((SAMPLES / "farm-job.json").read_text())
    fields["scenario"] = b64decode(fields["scenario"]["base64"])
    with connect(client.url) as redis:
        redis.hset(f"goldenhour:job:{JOB}", mapping=fields)
        redis.zadd("goldenhour:jobs", {JOB: fields["submitted"]})
    return next(job for job in client.jobs() if job.id == JOB)


def from_log(client):
    return client.restore(SAMPLES / "log.json")


@pytest.mark.parametrize("opened", [from_farm_data, from_log])
def test_an_incident_of_version_1_goes_on(farm_url, opened):
    stored = json.loads((SAMPLES / "log.json").read_text())
    with gh.Client(farm_url) as client:
        job = opened(client)
        assert job.name == "Ferry terminal"
        assert job.best().routes == gh.Plan.model_validate(stored["plan"]).routes
        assert [entry.event for entry in job.log().events] == [e["event"] for e in stored["events"]]
        assert job.send(stored["events"][0]["event"]).duplicate

        job.send({"type": "casualty", "at": 31, "id": "C7", "x": 1, "y": 9, "deadline": 200})
        plan = job.result()
        job.delete()
    assert (plan.events, plan.value) == (len(stored["events"]) + 1, stored["plan"]["value"] + 1)


@pytest.mark.parametrize("minute", [float("inf"), float("nan")])
def test_a_log_with_a_time_that_is_no_number_is_refused(farm_url, tmp_path, minute):
    def spoil(record):
        return record | {"arrive": minute} if "arrive" in record else record

    stored = json.loads((SAMPLES / "log.json").read_text(), object_hook=spoil)
    (tmp_path / "log.json").write_text(
        json.dumps(stored | {"plan": json.loads((SAMPLES / "log.json").read_text())["plan"]})
    )
    with gh.Client(farm_url) as client, pytest.raises(gh.InputError):
        client.restore(tmp_path / "log.json")
