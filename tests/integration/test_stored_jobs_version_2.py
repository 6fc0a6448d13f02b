"""What version 2 stored still opens with its past and its tokens, and its incidents go on.

Only the public interface is used, except to put a farm's data in place.
"""

import json
import secrets
from base64 import b64decode
from pathlib import Path

import pytest

import goldenhour as gh
from goldenhour.farm.connection import connect
from tests.service import serving

SAMPLES = Path(__file__).parents[1] / "samples" / "version-2"
NAMES = sorted(path.stem for path in (SAMPLES / "logs").glob("*.json"))
TOKENS = json.loads((SAMPLES / "tokens.json").read_text())
NEW_CALL = {"type": "casualty", "id": "New", "x": 1, "y": 1, "triage": "green"}


@pytest.fixture
def client(farm_url):
    with gh.Client(farm_url) as connected:
        yield connected


@pytest.fixture
def open_job(client):
    """Opens a sample, and deletes its job afterwards, since a wall clock would tick on."""
    jobs = []

    def open_sample(source, name, **how):
        jobs.append(source(client, name, **how))
        return jobs[-1]

    yield open_sample
    for job in jobs:
        job.delete()


def stored_log(name):
    return json.loads((SAMPLES / "logs" / f"{name}.json").read_text())


def from_log(client, name):
    return client.restore(SAMPLES / "logs" / f"{name}.json")


def from_farm_data(client, name, *, same_id=False):
    """A farm remembers the jobs that it has seen, so only one test may use the stored id."""
    stored = json.loads((SAMPLES / "farm" / f"{name}.json").read_text())
    job_id = stored["id"] if same_id else secrets.token_hex(6)
    fields = {
        field: value if isinstance(value, str) else b64decode(value["base64"])
        for field, value in stored["fields"].items()
    }
    with connect(client.url) as redis:
        redis.hset(f"goldenhour:job:{job_id}", mapping=fields)
        redis.zadd("goldenhour:jobs", {job_id: fields["submitted"]})
        if stored["active"]:
            redis.sadd("goldenhour:active", job_id)
        if stored["ticking"] is not None:
            redis.zadd("goldenhour:ticking", {job_id: stored["ticking"]})
    return next(job for job in client.jobs() if job.id == job_id)


def past_of(plan):
    """Return each finished stop, whether it is in a route or came to nothing."""
    stops = [(route["ambulance"], stop) for route in plan["routes"] for stop in route["stops"]]
    # Version 2 gives an abandoned visit no state of its own.
    stops += [(v["ambulance"], v["stop"] | {"state": "abandoned"}) for v in plan["abandoned"]]
    return {
        (stop["state"], crew, stop["action"], patient, stop.get("hospital"), stop["depart"])
        for crew, stop in stops
        if stop["state"] in ("confirmed", "assumed", "abandoned")
        for patient in stop.get("casualties") or [stop["casualty"]]
    }


def people_in(plan):
    visited = {stop.get("casualty") for route in plan["routes"] for stop in route["stops"]}
    return visited - {None} | {missed["casualty"] for missed in plan["unserved"]}


def pins_of(plan):
    fields = ("casualty", "ambulance", "hospital", "force", "next")
    return {tuple(pin[field] for field in fields) for pin in plan["pins"]}


def acknowledgements_of(plan):
    return {
        each["ambulance"]: each["acknowledged"] for each in plan["routes"] if each["acknowledged"]
    }


def assert_keeps(plan, stored):
    plan, before = plan.to_dict(), stored["plan"]
    assert past_of(before) - past_of(plan) == set()
    assert people_in(plan) - {NEW_CALL["id"]} == people_in(before)
    assert set(plan["withdrawn"]) == set(before["withdrawn"])
    assert pins_of(plan) == pins_of(before)
    assert acknowledgements_of(plan) == acknowledgements_of(before)
    added = {state for state, *_ in past_of(plan) - past_of(before)}
    if stored["options"]["wall_clock"]:  # Its clock has run on since it was stored.
        assert added <= (set() if stored["options"]["confirm"] else {"assumed"})
    else:
        assert (added, plan["clock"]) == (set(), before["clock"])


def assert_has_the_events(job, stored):
    fields = ("number", "received", "role", "subject", "event")
    entries, count = job.log().to_dict()["events"], len(stored["events"])
    assert [[entry[field] for field in fields] for entry in entries[:count]] == [
        [entry[field] for field in fields] for entry in stored["events"]
    ]
    ticks = {"clock"} if stored["options"]["wall_clock"] else set()
    assert {entry["event"]["type"] for entry in entries[count:]} <= ticks


@pytest.mark.parametrize("source", [from_log, from_farm_data])
@pytest.mark.parametrize("name", NAMES)
def test_a_job_opens_as_it_was_stored(open_job, source, name):
    stored, job = stored_log(name), open_job(source, name)
    assert job.name == stored["scenario"]["name"]
    assert job.log().options.items() >= stored["options"].items()
    assert_has_the_events(job, stored)
    plan = job.result()
    assert plan.events >= len(stored["events"])
    assert_keeps(plan, stored)
    for entry in stored["events"]:
        if "key" in entry["event"]:
            receipt = job.send(entry["event"])
            assert (receipt.duplicate, receipt.number) == (True, entry["number"])


@pytest.mark.parametrize("source", [from_log, from_farm_data])
@pytest.mark.parametrize("name", [name for name in NAMES if name != "cancelled"])
def test_an_incident_goes_on_and_keeps_its_past(open_job, source, name):
    stored, job = stored_log(name), open_job(source, name)

    number = job.send(NEW_CALL).number
    plan = job.result()
    assert plan.events >= number > len(stored["events"])
    assert NEW_CALL["id"] in people_in(plan.to_dict())
    assert_keeps(plan, stored)

    job.send({"type": "undo", "number": number})
    plan = job.result()
    assert NEW_CALL["id"] not in people_in(plan.to_dict())
    assert_keeps(plan, stored)

    # Its log now holds revisions of two versions.
    again = open_job(lambda client, _: client.restore(job.log()), name)
    assert_keeps(again.result(), stored)


def test_a_cancelled_job_stays_cancelled(open_job):
    job = open_job(from_farm_data, "cancelled")
    assert job.status().state == "cancelled"
    with pytest.raises(gh.GoldenhourError, match="cancelled"):
        job.send(NEW_CALL)


def test_each_token_allows_what_it_did(open_job, service):
    job = open_job(from_farm_data, "crews-report", same_id=True)
    path = f"/v1/jobs/{job.id}"
    reads = {"plan": "plan", "crew": "ambulances/A1", "hospital": "hospitals/H1"}
    sends = {
        "call": NEW_CALL,
        "crew": {"type": "acknowledge", "ambulance": "A1", "casualties": ["C3"]},
        "hospital": {"type": "hospital", "id": "H1", "beds": 4},
    }
    allowed = {
        "dispatcher": (set(reads), set(sends)),
        "viewer": (set(reads), set()),
        "crew": ({"crew"}, {"crew"}),
        "hospital": ({"hospital"}, {"hospital"}),
    }
    assert {grant["role"] for grant in TOKENS["valid"]} == set(allowed)
    for grant in TOKENS["valid"]:
        may_read, may_send = allowed[grant["role"]]
        with service.client(grant["token"]) as http:
            assert (http.get("/v1/me").json() | {"token": grant["token"]}).items() >= grant.items()
            for what, route in reads.items():
                reply = http.get(f"{path}/{route}")
                assert reply.status_code == (200 if what in may_read else 403), (grant, what)
            for what, event in sends.items():
                reply = http.post(f"{path}/events", json=event)
                assert reply.status_code == (200 if what in may_send else 403), (grant, what)

    (revoked,) = TOKENS["revoked"]
    with service.client(revoked["token"]) as http:
        assert http.get("/v1/me").status_code == 401
    listed = service.http.get(f"{path}/tokens").json()
    assert {grant["id"] for grant in listed} == {grant["id"] for grant in TOKENS["valid"]}


def test_the_administrators_token_that_a_farm_kept_still_works(farm_url, monkeypatch):
    monkeypatch.setattr("tests.service.TOKEN", "")
    with connect(farm_url) as redis:
        redis.set("goldenhour:token", TOKENS["administrator"])
    with serving("--url", farm_url) as service, service.client(TOKENS["administrator"]) as http:
        assert http.get("/v1/me").json()["role"] == "administrator"
