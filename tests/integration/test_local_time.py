"""A start and times of day mean the same wherever the farm stands, and whenever clocks change."""

import time
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import goldenhour as gh
from goldenhour.client.starting import start_note, with_fixed_start
from goldenhour.io.read import read_uploaded
from tests.reading import refusal

LOS_ANGELES = "America/Los_Angeles"
TOWN = {
    "objective": "makespan",
    "hospitals": [{"id": "H", "x": 0, "y": 0}],
    "ambulances": [{"id": "A", "base": "H"}],
    "casualties": [],
}
SPRING, AUTUMN = "2026-03-07T22:00", "2026-10-31T22:00"


def reported(at, **settings):
    return TOWN | settings | {"casualties": [{"id": "P", "x": 1, "y": 0, "reported_at": at}]}


@pytest.fixture
def move_to(monkeypatch):
    def move(zone):
        monkeypatch.setenv("TZ", zone)
        time.tzset()

    yield move
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize(
    ("start", "at", "minute"),
    [
        (SPRING, "04:00", 300),
        (SPRING, "2026-03-08 04:00", 300),
        ("2026-03-08T06:00Z", "04:00", 300),
        (AUTUMN, "04:00", 420),
        (AUTUMN, "01:30", 210),
        (AUTUMN, "2026-11-01 01:30", 210),
        (AUTUMN, "2026-11-01 01:30-08:00", 270),
    ],
)
def test_a_table_is_read_in_the_zone_across_a_change_of_daylight_saving(start, at, minute):
    scenario = gh.read_scenario(reported(at, start=start), zone=LOS_ANGELES.lower())
    assert (scenario.casualties[0].reported_at, scenario.zone) == (minute, LOS_ANGELES)


@pytest.mark.parametrize(
    ("zone", "cure"),
    [
        ("Istanbul", 'did you mean "Europe/Istanbul"?'),
        ("America/Los Angelos", f'did you mean "{LOS_ANGELES}"?'),
        ("+03:00", "write one like"),
        ("localtime", "write one like"),
        ("../x", "write one like"),
        (3, "write one like"),
    ],
)
def test_an_unknown_zone_is_refused_with_a_cure(zone, cure):
    assert cure in refusal(gh.read_scenario, TOWN | {"zone": zone})
    assert refusal(lambda: gh.read_scenario(TOWN, zone=zone)).startswith("--zone: ")


@pytest.mark.parametrize(
    ("machine", "settings", "start", "zone"),
    [
        (LOS_ANGELES, {"start": SPRING}, f"{SPRING}-08:00", LOS_ANGELES),
        ("UTC-3", {"start": SPRING}, f"{SPRING}+03:00", None),
        (LOS_ANGELES, {"start": SPRING, "zone": "Asia/Tokyo"}, f"{SPRING}+09:00", "Asia/Tokyo"),
        (LOS_ANGELES, {"start": f"{SPRING}+01:00"}, f"{SPRING}+01:00", None),
        (
            "UTC",
            {"start": datetime(2026, 11, 1, 1, 30, fold=1, tzinfo=ZoneInfo(LOS_ANGELES))},
            "2026-11-01T01:30-08:00",
            LOS_ANGELES,
        ),
    ],
)
def test_a_start_is_fixed_for_every_other_machine(move_to, machine, settings, start, zone):
    move_to(machine)
    stored = with_fixed_start(gh.Scenario(**settings)).to_dict()
    move_to("Australia/Perth")
    scenario = gh.Scenario(**stored)
    assert (scenario.start.isoformat(timespec="minutes"), scenario.zone) == (start, zone)
    assert scenario.began == datetime.fromisoformat(start).timestamp()


@pytest.mark.parametrize(
    ("settings", "options", "minute", "zone"),
    [
        ({"start": SPRING}, {}, 300, LOS_ANGELES),
        ({"start": SPRING, "zone": "Asia/Tokyo"}, {}, 360, "Asia/Tokyo"),
        ({"start": f"{SPRING}+09:00"}, {}, 360, None),
        ({}, {"start": "2026-03-08T06:00Z"}, 300, LOS_ANGELES),
    ],
)
def test_the_zone_of_a_request_yields_to_what_the_scenario_says(settings, options, minute, zone):
    scenario = read_uploaded(reported("04:00", **settings), {}, options | {"zone": LOS_ANGELES})
    assert (scenario.casualties[0].reported_at, scenario.zone) == (minute, zone)


@pytest.mark.parametrize(
    ("minutes_later", "said"),
    [(-480, "8 hours in the future"), (-1, None), (1439, None), (4320, "3 days ago")],
)
def test_a_start_far_from_now_gets_a_note(minutes_later, said):
    scenario = gh.Scenario(start=SPRING, zone=LOS_ANGELES)
    note = start_note(scenario, scenario.began + 60 * minutes_later)
    assert note is None if said is None else said in note and "2026-03-07 22:00 PST" in note


def test_a_job_from_another_zone_than_the_farm_s_opens_at_minute_zero(farm_url, move_to):
    move_to(LOS_ANGELES)
    now = datetime.now().replace(microsecond=0)
    with gh.Client(farm_url) as client:
        job = client.submit(TOWN | {"start": now}, iterations=1, wall_clock=True)
        move_to("UTC")
        job.send({"type": "hospital", "id": "H", "beds": 3})
        assert job.result().clock < 2
        assert not any("The start" in note for note in job.result().notes)
        job.delete()


def test_the_plan_of_a_job_that_begins_tomorrow_says_so():
    scenario = TOWN | {"start": datetime.now(UTC) + timedelta(days=1)}
    plan = gh.solve(scenario, executor="local", iterations=1, wall_clock=True)
    assert any("24 hours in the future" in note for note in plan.notes)


def test_a_job_reads_times_of_day_by_its_clock_and_in_its_zone(service):
    body = {"scenario": TOWN | {"start": SPRING}, "options": {"zone": LOS_ANGELES, "iterations": 1}}
    job = f"/v1/jobs/{service.http.post('/v1/jobs', json=body).json()['id']}"

    def send(at, key):
        event = {"type": "hospital", "id": "H", "beds": 3, "at": at, "key": key}
        return service.http.post(f"{job}/events", json=event).json()

    for key, at in enumerate(["04:00", "2026-03-09 03:55", "04:00"]):
        send(at, str(key))
    again = send("04:00", "0")
    log = service.http.get(f"{job}/log").json()
    assert [entry["event"]["at"] for entry in log["events"]] == [300, 1735, 1740]
    assert (again["number"], again["duplicate"]) == (1, True)
    service.http.delete(job)


def test_on_the_wall_clock_a_time_of_day_is_today_s(farm_url):
    now = datetime.now(ZoneInfo("Asia/Tokyo")).replace(microsecond=0)
    with gh.Client(farm_url) as client:
        job = client.submit(
            TOWN | {"start": now - timedelta(days=2)}, iterations=1, wall_clock=True
        )
        job.send({"type": "hospital", "id": "H", "beds": 3, "at": f"{now:%H:%M:%S}"})
        assert job.events()[0].event["at"] == 2 * 1440
        job.delete()


def test_a_crew_cannot_move_the_clock_far_with_a_time_of_day_on_the_second_day(service):
    body = {"scenario": TOWN | {"start": "2026-02-06T04:00Z"}, "options": {"iterations": 1}}
    job = f"/v1/jobs/{service.http.post('/v1/jobs', json=body).json()['id']}"
    service.http.post(f"{job}/events", json={"type": "clock", "at": 1740})
    assert service.plan(job)["clock"] == 1740
    token = service.http.post(f"{job}/tokens", json={"role": "crew", "subject": "A"}).json()[
        "token"
    ]

    def status_of(at):
        event = {"type": "acknowledge", "ambulance": "A", "at": at}
        crew = {"Authorization": f"Bearer {token}"}
        return service.http.post(f"{job}/events", json=event, headers=crew).status_code

    assert (status_of("19:00"), status_of("09:05")) == (403, 200)
    service.http.delete(job)
