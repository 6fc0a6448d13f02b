"""A service that is set up once, and stands ready between incidents."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from goldenhour.api.standby import COUNT_SECONDS
from goldenhour.farm.connection import connect
from goldenhour.farm.presets import PresetStore, Reported
from tests.service import COUNTY, CRASH, TOWN, messages


def start(http, preset, headers=None, **fields):
    body = {"preset": preset.split("/")[-1], "sites": [CRASH]} | fields
    return http.post("/v1/jobs", json=body, headers=headers)


def test_a_crews_screen_wakes_when_a_dispatcher_starts_an_incident_and_rests_after_it(service):
    preset = service.make_preset()
    dispatcher = service.acting_as(preset, "dispatcher", name="Night desk")
    crew = service.acting_as(preset, "crew", "A1")
    with crew.stream("GET", f"{preset}/stream") as reply:
        standby = (message["data"] for message in messages(reply))
        first = next(standby)
        assert (first["incident"], first["hospitals"], len(first["ambulances"])) == (None, [], 1)
        for _ in range(2):
            job = start(dispatcher, preset).headers["Location"]
            incident = next(standby)["incident"]
            assert (f"/v1/jobs/{incident['id']}", incident["name"]) == (job, "Coach crash")
            service.plan(job)
            assert crew.get(f"{job}/ambulances/A1").json()["mission"]["casualties"]
            dispatcher.post(f"{job}/cancel")
            assert next(standby)["incident"] is None
    assert len(dispatcher.get("/v1/jobs").json()["jobs"]) == 2
    actions = service.http.get(f"{job}/actions").json()
    assert [(a["name"], a["did"]) for a in actions] == [
        ("Night desk", "started"),
        ("Night desk", "ended"),
    ]


def test_of_dispatchers_who_start_at_once_only_one_does(service):
    preset = service.make_preset()
    dispatcher = service.acting_as(preset, "dispatcher")
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda _: start(dispatcher, preset), range(4)))
    assert sorted(reply.status_code for reply in replies) == [201, 409, 409, 409]
    assert {reply.json().get("code") for reply in replies} == {None, "incident_open"}
    (job,) = dispatcher.get("/v1/jobs").json()["jobs"]
    assert service.http.delete(preset).status_code == 409
    service.http.delete(f"/v1/jobs/{job['id']}")
    assert service.http.delete(preset).status_code == 204
    assert dispatcher.get("/v1/me").status_code == 401


def test_a_start_that_is_sent_again_with_its_key_is_not_refused(service):
    preset = service.make_preset()
    first, again = (start(service.http, preset, {"Idempotency-Key": preset}) for _ in range(2))
    assert (again.status_code, again.json()["id"]) == (201, first.json()["id"])
    service.http.delete(first.headers["Location"])


def test_a_presets_dispatcher_starts_nothing_else(service):
    dispatcher = service.acting_as(service.make_preset(), "dispatcher")
    assert start(dispatcher, service.make_preset()).status_code == 403
    assert dispatcher.post("/v1/jobs", json={"scenario": TOWN}).status_code == 403


def test_a_preset_fills_in_only_what_is_left_out_and_can_be_put_back(service):
    given = COUNTY | {"travel": {"speed_kmh": 50}, "triage": {"red": {"on_scene": 0}}}
    preset = service.make_preset(given)
    whole = service.http.get(preset).json()
    scenario, rules = whole["scenario"], whole["scenario"]["triage"]
    assert scenario["travel"] == {"speed_kmh": 50, "detour": 1.3}
    assert (rules["red"]["on_scene"], rules["yellow"]["on_scene"]) == (0, 10)
    assert "speed_kmh" not in whole["assumed"] and "bays" in whole["assumed"]

    job = service.start_incident(preset)
    log = service.http.get(f"{job}/log").json()
    assert log["options"]["confirm"] and log["options"]["wall_clock"]
    assert log["scenario"]["triage"]["red"]["worth"] > 1
    assert "15 minutes for a handover" in str(log["plan"]["notes"])
    service.http.delete(job)

    options = whole["options"] | {"red_first": False}
    edited = service.http.put(preset, json={"scenario": scenario, "options": options}).json()
    assert (edited["scenario"], edited["assumed"]) == (scenario, [])
    job = service.start_incident(preset)
    assert "worth" not in service.http.get(f"{job}/scenario").json()["triage"]["red"]
    service.http.delete(job)


def test_a_plain_job_takes_figures_only_if_it_asks(service):
    def hospital(**options):
        job = service.start_job(**options)
        return service.http.get(f"{job}/scenario").json()["hospitals"][0]

    assert not hospital().keys() & {"handover", "bays"}
    filled = hospital(figures={"handover": 7, "bays": None})
    assert (filled["handover"], filled.get("bays")) == (7, None)


def test_an_incident_starts_from_what_was_reported_before_it(service, farm_url):
    preset = service.make_preset()
    hospital = service.acting_as(preset, "hospital", "H1")
    report = {"type": "hospital", "id": "H1", "beds": 1, "waiting": {"red": 1}}
    assert hospital.post(f"{preset}/events", json=report).json()["ignored"] == ["waiting"]
    assert hospital.post(f"{preset}/events", json=report | {"id": "H/2"}).status_code == 403
    out = {"type": "ambulance", "id": "A1", "in_service": False}
    service.acting_as(preset, "crew", "A1").post(f"{preset}/events", json=out)

    job = service.start_incident(preset)
    busy = [route["ambulance"] for route in service.plan(job)["routes"] if route["stops"]]
    assert busy == ["A/2"]
    assert service.http.get(f"{job}/scenario").json()["hospitals"][0]["beds"] == 1
    hospital.post(f"{preset}/events", json={"type": "hospital", "id": "H1", "status": "full"})
    assert service.http.get(f"{job}/scenario").json()["hospitals"][0]["status"] == "full"
    service.http.delete(job)

    old = Reported(value=1, at=time.time() - COUNT_SECONDS - 1).model_dump_json()
    PresetStore(connect(farm_url), preset.split("/")[-1]).keep({"hospital:beds:H1": old})
    (state,) = hospital.get(f"{preset}/standby").json()["hospitals"]
    assert (state["beds"], state["status"]) == (9, "full")


def test_a_start_that_is_a_time_of_day_is_the_nearest_such_time(service):
    earlier = datetime.now(ZoneInfo(COUNTY["zone"])) - timedelta(minutes=10)
    job = service.start_incident(service.make_preset(), start=f"{earlier:%H:%M}")
    began = datetime.fromisoformat(service.http.get(f"{job}/scenario").json()["start"])
    assert began == earlier.replace(second=0, microsecond=0)
    service.http.delete(job)


def test_a_sheet_has_a_named_link_for_everyone_and_can_replace_the_last(service):
    preset = service.make_preset()
    dispatcher = service.acting_as(preset, "dispatcher")
    old = dispatcher.post(f"{preset}/links", json={}).json()
    assert [link["name"] for link in old] == ["A1", "A/2", "Şişli <b>General</b>", "KADIKÖY"]
    new = dispatcher.post(f"{preset}/links", json={"subjects": ["A1"], "replace": True}).json()
    works = [service.client(each["token"]).get("/v1/me").is_success for each in (*old, *new)]
    assert works == [False, True, True, True, True]


@pytest.mark.parametrize(
    ("body", "cure"),
    [
        ({"scenario": TOWN}, "give them when an incident starts"),
        ({"scenario": COUNTY, "options": {"seconds": -1}}, "seconds"),
        ({"scenario": COUNTY, "options": {"figures": {"bays": 0}}}, "bays"),
        ({"hospitals": COUNTY["hospitals"]}, "no ambulances"),
    ],
)
def test_a_bad_preset_gets_its_cure(service, body, cure):
    reply = service.http.post("/v1/presets", json=body)
    assert reply.status_code == 422 and cure in reply.json()["detail"]


def test_a_mistyped_place_is_refused_and_leaves_the_preset_free(service):
    preset = service.make_preset()
    swapped = CRASH | {"lat": CRASH["lon"], "lon": CRASH["lat"]}
    assert start(service.http, preset, sites=[swapped]).status_code == 422
    assert service.http.get(preset).json()["incident"] is None
