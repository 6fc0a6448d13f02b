"""Rehearsals on a preset, with the drill's world in every part that no person takes."""

import time

import pytest

import goldenhour as gh
from goldenhour.studies.exercise.scripts import generated, replayed
from tests.service import COUNTY, CRASH, TOWN

FAST = {"exercise": True, "pace": 6000}
ONE_RED = [CRASH | {"counts": {"red": 1}}]


def eventually(look):
    deadline = time.monotonic() + 80
    while not (found := look()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def result_of(service, job):
    return eventually(lambda: service.http.get(f"{job}/exercise").json()["result"])


def test_an_exercise_plays_itself_out_and_ends_beside_the_plan_alone(service):
    preset = service.make_preset()
    job = service.start_incident(preset, sites=ONE_RED, **FAST)
    result = result_of(service, job)
    assert result["exercise"] == result["plan_alone"] and result["exercise"]["on_time"] == 1
    assert service.http.get(f"{job}/record").json()["counts"]["red"]["hospital"] == 1
    status, log = service.http.get(job).json(), service.http.get(f"{job}/log").json()
    assert (status["exercise"], status["name"]) == (True, "EXERCISE: Coach crash")
    assert {entry["role"] for entry in log["events"]} == {"simulator"}
    report = service.http.get(f"{job}/files/after-action.html").text
    assert "EXERCISE" in report and "plan alone" in report


def test_a_person_takes_a_crews_part_and_their_delay_shows_in_the_result(service):
    preset = service.make_preset(COUNTY | {"ambulances": COUNTY["ambulances"][:1]})
    crew = service.acting_as(preset, "crew", "A1")
    job = service.start_incident(preset, sites=ONE_RED, played=["A1"], **FAST)
    eventually(lambda: crew.get(f"{job}/exercise").json()["minute"] > 35)
    assert service.http.patch(f"{job}/exercise", json={"pace": 0}).json()["state"] == "paused"
    assert service.http.get(f"{job}/record").json()["counts"]["red"]["scene"] == 1

    tap = {"type": "mission", "ambulance": "A1"}
    loaded = tap | {"state": "picked_up", "site": "S1", "triage": "red", "tag": "T1"}
    delivered = tap | {"state": "delivered", "casualty": "T1", "hospital": "H1"}
    crew.post(f"{job}/events", json=[loaded, delivered])
    service.http.patch(f"{job}/exercise", json={"pace": 6000})
    result = result_of(service, job)
    assert 0 < result["exercise"]["survivors"] < result["plan_alone"]["survivors"]


def test_an_exercise_wakes_only_those_who_play_and_gives_way_to_a_real_incident(service):
    preset = service.make_preset()
    crews = [service.acting_as(preset, "crew", name) for name in ("A1", "A/2")]

    def shown():
        incidents = (crew.get(f"{preset}/standby").json()["incident"] for crew in crews)
        return [each and f"/v1/jobs/{each['id']}" for each in incidents]

    exercise = service.start_incident(preset, sites=None, exercise=True, played=["A1"], pace=0.1)
    assert shown() == [exercise, None]
    real = service.start_incident(preset)
    assert shown() == [real, real]
    assert service.http.get(f"{exercise}/exercise").json()["state"] == "paused"
    assert service.http.get(f"{real}/exercise").status_code == 404
    service.http.delete(real)

    service.http.post(f"{exercise}/cancel")
    result = result_of(service, exercise)
    assert result["ended_early"] and result["plan_alone"]["on_time"] == 0


def test_an_old_log_is_replayed_without_its_names_or_its_decisions(service):
    person = {
        "id": "C1",
        "name": "Zoe",
        "tag": "T1",
        "triage": "yellow",
        "lat": 41.01,
        "lon": 29.09,
    }
    fleet = [*TOWN["ambulances"], {"id": "Borrowed", "base": "H1"}]
    events = [
        {"type": "casualty", "id": "T1", "triage": "red", "name": "Zoe B", "at": 9},
        {"type": "hospital", "id": "H1", "status": "closed", "at": 3},
        {"type": "hospital", "id": "H/2", "status": "closed"},
        {"type": "undo", "number": 3},
        {"type": "pin", "casualty": "C1", "ambulance": "A1"},
        {"type": "ambulance", "id": "Borrowed", "in_service": False},
    ]
    past = service.start_job(TOWN | {"casualties": [person], "ambulances": fleet})
    service.http.post(f"{past}/events", json=events)
    log = service.http.get(f"{past}/log").json()

    county = gh.read_scenario(COUNTY)
    script = replayed(county, gh.read_scenario(log["scenario"]), gh.Log.model_validate(log))
    assert [event.to_dict() for event in script.events] == [
        {"type": "hospital", "id": "H1", "status": "closed", "at": 3},
        {"type": "casualty", "id": "C1", "triage": "red", "at": 9},
    ]
    assert "Left out 1 " in script.scenario.notes[-1]
    preset = service.make_preset()
    for source in ({"log": log}, {"replay": past.split("/")[-1]}):
        job = service.start_incident(preset, sites=None, exercise=True, pace=0, **source)
        scenario = service.http.get(f"{job}/scenario")
        assert len(gh.read_scenario(scenario.json()).casualties) == 3 and "Zoe" not in scenario.text
    service.http.delete(job)
    body = {"preset": preset.split("/")[-1], "exercise": True, **source}
    assert service.acting_as(preset, "dispatcher").post("/v1/jobs", json=body).status_code == 403


@pytest.mark.parametrize(("casualties", "sites"), [(1, 1), (2, 5), (30, 3)])
@pytest.mark.parametrize("hospitals", [1, 2])
def test_a_generated_incident_has_as_many_casualties_as_were_asked_for(
    casualties, sites, hospitals
):
    county = gh.read_scenario({"hospitals": COUNTY["hospitals"][:hospitals]})
    scenario, events = generated(county, casualties, sites, seed=1)
    later = [event for event in events if event.type == "casualty"]
    assert len(gh.read_scenario(scenario.to_dict()).casualties) + len(later) == casualties


@pytest.mark.parametrize(
    ("fields", "cure"),
    [
        ({"pace": 4}, '"exercise": true'),
        ({"exercise": True, "played": ["A9"]}, "A9"),
        ({"exercise": True, "world": "?"}, "slow"),
        ({"exercise": True, "log": {"format": "x"}}, "not a log"),
        ({"exercise": True, "sites": ONE_RED, "generate": {}}, "only one of"),
    ],
)
def test_a_bad_exercise_gets_its_cure(service, fields, cure):
    body = {"preset": service.make_preset().split("/")[-1], **fields}
    reply = service.http.post("/v1/jobs", json=body)
    assert reply.status_code == 422 and cure in reply.json()["detail"]
