"""The HTTP interface, as another dispatch system uses it."""

import subprocess
import sys
from itertools import islice
from pathlib import Path

import pytest

import goldenhour as gh
from goldenhour.api import limits
from tests.extracts import at, osm_xml, river_town
from tests.service import TOKEN, TOWN, messages, serving

FILES = Path(__file__).parents[1] / "samples/cases/files"
RED = {"type": "casualty", "id": "R", "triage": "red", "lat": 41.0, "lon": 29.099}


def test_an_incident_from_start_to_end(service):
    job, http = service.start_job(), service.http
    assert gh.check(TOWN, service.plan(job)).valid
    assert http.get(f"{job}/ambulances/A1").json()["stops"][0]["order"] == "take 2 red from Market"
    assert http.post(f"{job}/events", json=RED).json()["number"] == 1
    receipts = http.post(f"{job}/events", json=[{"type": "clock", "at": "14:01"}, {"type": "?"}])
    assert [bool(receipt["refused"]) for receipt in receipts.json()] == [False, True]
    assert (service.plan(job)["events"], service.plan(job)["clock"]) == (2, 1)
    assert "R" in [p["id"] for p in http.get(f"{job}/hospitals/H/2").json()["patients"]]
    assert len(gh.read_scenario(http.get(f"{job}/scenario").json()).casualties) == 4
    assert job.endswith(http.get("/v1/jobs", params={"limit": 1}).json()["jobs"][0]["id"])
    http.post(f"{job}/cancel")
    assert http.post(f"{job}/events", json=RED).status_code == 409
    assert (http.delete(job).status_code, http.get(job).status_code) == (204, 404)


def test_tables_are_uploaded_and_a_repeated_request_makes_one_job(service):
    tables = {"hospitals": "hospitals.kml", "casualties": "calls-counts.csv"}
    files = {kind: (name, (FILES / name).read_bytes()) for kind, name in tables.items()}

    def post(fleet):
        form = {"ambulances_per_hospital": fleet, "iterations": 10}
        return service.http.post(
            "/v1/jobs", files=files, data=form, headers={"Idempotency-Key": "k"}
        )

    assert post(2).json()["id"] == post(2).json()["id"]
    assert post(3).status_code == 422


def test_a_doubt_about_a_table_is_asked_as_data_and_answered_in_the_form(service):
    files = {
        "hospitals": ("h.csv", (FILES / "hospitals.csv").read_bytes()),
        "casualties": ("c.csv", (FILES / "calls-priority-digits.csv").read_bytes()),
    }
    form = {"ambulances_per_hospital": "1", "strict": "true"}
    reply = service.http.post("/v1/jobs", files=files, data=form)
    (question,) = reply.json()["questions"]
    assert (reply.status_code, question["code"]) == (422, "priority_digits")
    assert (question["column"], question["assumed"]["1"]) == ("Priority", "red")
    answers = {"values": ["Priority:1=green,2=yellow", "Priority:3=red"], "only": "id!=C2"}
    job = service.http.post("/v1/jobs", files=files, data=form | answers).headers["Location"]
    people = service.http.get(f"{job}/scenario").json()["casualties"]
    assert [person["triage"] for person in people] == ["green", "red"]


@pytest.mark.parametrize(
    "body",
    [
        {"scenario": str(FILES)},
        {"scenario": TOWN | {"travel": {"osm": str(FILES / "calls.csv")}}},
        {"scenario": TOWN, "options": {"warm_start": str(FILES / "calls.csv")}},
        {"scenario": TOWN, "options": {"osm": str(FILES / "calls.csv")}},
        {"scenario": TOWN, "casualties": str(FILES / "calls.csv")},
        {"scenario": TOWN, "districts": str(FILES / "hospitals-outlines.geojson")},
    ],
)
def test_a_request_cannot_name_a_file(service, body):
    reply = service.http.post("/v1/jobs", json=body)
    assert (reply.status_code, reply.headers["content-type"]) == (422, "application/problem+json")
    assert "14.70" not in reply.text and reply.json()["problems"]


@pytest.mark.parametrize(
    ("options", "cure"), [({"secnds": 1}, "seconds"), ({"metric": "roads"}, "--osm FILE")]
)
def test_a_bad_option_gets_its_cure(service, options, cure):
    reply = service.http.post("/v1/jobs", json={"scenario": TOWN, "options": options})
    assert reply.status_code == 422 and cure in reply.json()["detail"]


def test_a_job_drives_on_the_operators_roads_unless_it_names_a_metric(farm_url, tmp_path):
    (tmp_path / "town.osm").write_text(osm_xml(river_town()))
    town = {
        "hospitals": [{"id": "H", **at(0, 2)}],
        "ambulances": [{"id": "A", "base": "H"}],
        "casualties": [{"id": "C", "triage": "red", **at(1, 2)}],
    }
    with serving("--url", farm_url, "--osm", tmp_path / "town.osm") as service:
        jobs = [service.start_job(town, metric=name) for name in (None, "roads", "haversine")]
        arrivals = [service.plan(job)["routes"][0]["stops"][0]["arrive"] for job in jobs]
        assert arrivals == pytest.approx([5, 5, 1], abs=0.1)
        streets = service.http.get(f"{jobs[0]}/map/streets", params={"box": "-180,-85,180,85"})
        assert any(layer["lines"] for layer in streets.json()["layers"])
        assert str(tmp_path) not in service.http.get(f"{jobs[0]}/log").text


def test_crews_and_hospitals_read_and_change_only_their_own(service):
    job = service.start_job()
    link = service.link(job, "crew", "A1")
    crew = service.client(link["token"])
    hospital = service.client(service.link(job, "hospital", "H1")["token"])
    own = {"type": "acknowledge", "ambulance": "A1"}
    forbidden = [
        crew.get(f"{job}/ambulances/A/2"),
        hospital.get(f"{job}/hospitals/H/2"),
        hospital.post(f"{job}/events", json={"type": "hospital", "id": "H/2", "beds": 0}),
        *(
            crew.post(f"{job}/events", json=[own, event])
            for event in (
                RED,
                own | {"ambulance": "A/2"},
                own | {"at": 1430},
                {"type": "undo", "number": 1},
            )
        ),
    ]
    assert ({reply.status_code for reply in forbidden}, service.events(job)) == ({403}, [])
    crew.post(f"{job}/events", json=own)
    (entry,) = service.http.get(f"{job}/log").json()["events"]
    assert (entry["role"], entry["subject"]) == ("crew", "A1")
    assert link["token"] not in service.http.get(f"{job}/tokens").text
    service.http.delete(f"{job}/tokens/{link['id']}")
    assert crew.get(f"{job}/ambulances/A1").status_code == 401


def test_a_crew_hears_its_new_orders_until_its_link_is_revoked(service):
    job = service.start_job()
    link = service.link(job, "crew", "A/2")
    with service.client(link["token"]).stream("GET", f"{job}/stream") as reply:
        heard = messages(reply)
        assert next(heard)["data"]["mission"]["casualties"] == ["C1"]
        pin = {"type": "pin", "casualty": "R", "ambulance": "A/2", "next": True}
        service.http.post(f"{job}/events", json=[RED, pin])
        assert next(heard)["data"]["mission"]["casualties"] == ["R"]
        service.plan(job)
        service.http.delete(f"{job}/tokens/{link['id']}")
        service.http.post(f"{job}/events", json=RED | {"name": "Secret"})
        assert "Secret" not in str(list(heard))


def test_a_stream_resumes_on_another_copy_after_a_kill_and_no_event_is_lost(service, farm_url):
    job = service.start_job()
    with serving("--url", farm_url) as doomed:
        with doomed.http.stream("GET", f"{job}/stream") as reply:
            last = next(messages(reply))["id"]
        for minute in (1, 2):
            doomed.http.post(f"{job}/events", json={"type": "clock", "at": minute})
        doomed.process.kill()
    with service.http.stream("GET", f"{job}/stream", headers={"Last-Event-ID": last}) as reply:
        missed = list(islice(messages(reply), 3))
    assert [m["data"].get("number", m["event"]) for m in missed] == [1, 2, "plan"]


def test_its_own_farm_keeps_jobs_from_one_start_to_the_next(tmp_path):
    with serving("--data", tmp_path / "d", "--workers", "1") as first:
        job = first.start_job()
        first.http.post(f"{job}/events", json=RED)
    with serving("--data", tmp_path / "d", "--workers", "1") as second:
        assert second.plan(job)["events"] == 1


def test_a_large_body_is_refused_whether_or_not_it_says_its_length(service):
    job, large = service.start_job(), b" " * (limits.MOST_EVENT_BYTES + 1)
    for content in (large, iter([large])):
        assert service.http.post(f"{job}/events", content=content).status_code == 413


def test_a_flood_is_refused_and_others_are_still_served(monkeypatch):
    monkeypatch.setattr(limits.time, "monotonic", lambda: 0)
    throttle = limits.Throttle()
    for _ in range(limits.BURST):
        throttle.count("flood")
    with pytest.raises(limits.HTTPException, match="429"):
        throttle.count("flood")
    throttle.count("crew")


def test_schemathesis_finds_no_crash_and_no_reply_outside_the_schema(service, tmp_path):
    job, preset = (path.split("/")[-1] for path in (service.start_job(), service.make_preset()))
    known = f'[parameters]\njob = "{job}"\npreset = "{preset}"\nwait = 0\n'
    (tmp_path / "schemathesis.toml").write_text(known)
    checks = "not_a_server_error,status_code_conformance,content_type_conformance"
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}openapi.json"]
    command += ["-H", f"Authorization: Bearer {TOKEN}", "--exclude-path-regex", "stream|cancel"]
    command += ["--exclude-method", "DELETE", "--checks", f"{checks},response_schema_conformance"]
    command += ["--phases", "fuzzing", "--max-examples", "15", "--seed", "1"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    service.http.put("/v1/retention", json={"days": None})
    assert run.returncode == 0, run.stdout[-4000:]
