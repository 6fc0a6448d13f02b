"""The next best choices and a policy's preview, against figures that are worked out elsewhere."""

import subprocess
import sys
from itertools import product

import pytest

import goldenhour as gh
from goldenhour.live.published import Published
from goldenhour.live.why import explained
from tests.incidents import Desk, event, mission, town
from tests.support import realistic_scenario

BUS = {
    "objective": "survivors",
    "hospitals": [{"id": "Alder", "x": 0, "y": 0}],
    "ambulances": [{"id": "M1", "base": "Alder"}],
    "sites": [{"id": "Bus", "x": 15, "y": 0, "counts": {"red": 4, "yellow": 4}}],
}


def why(desk, casualty=None, ambulance=None):
    published = Published(desk.logbook.record, desk.plan.to_dict(), desk.options)
    return explained(published, casualty, ambulance)


def other(explanation, change):
    return next((each for each in explanation.alternatives if each.change == change), None)


@pytest.fixture
def client():
    with gh.Client(executor="local", workers=1) as running:
        yield running


def test_the_further_hospital_loses_by_the_longer_drive():
    found = why(town(15, ambulances=2), "C1")
    assert (found.status, found.hospital, found.care) == ("planned", "West", 12)
    east, crew = other(found, "hospital"), other(found, "ambulance")
    assert (east.id, east.minutes, east.value, east.loses_on) == ("East", 8, 1, "value")
    assert (crew.minutes, crew.value, crew.loses_on) == (0, 0, "tie")
    assert crew.id != found.ambulance


@pytest.mark.parametrize(
    ("west", "needs", "rule"),
    [
        ({"status": "closed"}, [], "closed"),
        ({"status": "full"}, [], "full"),
        ({"beds": 0}, [], "no_bed"),
        ({"accepts": ["child"]}, [], "accepts"),
        ({}, ["burns"], "speciality"),
    ],
)
def test_a_nearer_hospital_is_ruled_out_by_its_rule(west, needs, rule):
    found = why(town(60, west=west, east={"offers": ["burns"]}, needs=needs), "C1")
    assert [(each.hospital, each.rule) for each in found.ruled_out] == [("West", rule)]
    assert not found.alternatives


def test_a_patient_is_explained_from_the_scene_to_the_hospital():
    desk = town(60, 60, ambulances=1, options={"confirm": True})
    desk.send(mission(6, "picked_up", tag="T-7"), event("pin", 6, casualty="C2", hospital="East"))
    aboard = why(desk, "T-7")
    assert (aboard.casualty, aboard.status, aboard.events) == ("C1", "aboard", 2)
    assert [(each.id, each.minutes) for each in aboard.alternatives] == [("East", 8)]
    assert why(desk, ambulance="A1").casualty == "C1"
    assert why(desk, "C2").ruled_out[0].rule == "pin"
    desk.send(
        mission(12, "delivered", hospital="West"), event("casualty", 12, id="C2", removed=True)
    )
    assert [why(desk, name).status for name in ("C1", "C2")] == ["settled", "withdrawn"]
    assert why(desk, ambulance="A1").status == "idle"
    desk.send(event("ambulance", 13, id="A1", in_service=False))
    assert why(desk, ambulance="A1").status == "unavailable"


def test_a_crew_is_told_what_going_to_another_first_would_lose():
    desk = town(12)
    desk.send(event("casualty", 0, id="N", x=0, y=3, deadline=60))
    first = other(why(desk, ambulance="A1"), "casualty")
    assert (first.id, first.minutes, first.value) == ("N", 6, 1)


@pytest.mark.parametrize(("seed", "objective"), [*product(range(6), ("survivors", "saved"))])
def test_the_next_best_hospital_is_the_best_that_the_checker_finds(seed, objective):
    data = realistic_scenario(seed) | {"objective": objective}
    desk = Desk(data)
    routes = desk.plan.to_dict()["routes"]
    deliveries = [stop for route in routes for stop in route["stops"] if "casualties" in stop]
    untimed = {"routes": routes}
    for stop in (stop for route in routes for stop in route["stops"]):
        for field in ("arrive", "depart", "care"):
            stop.pop(field, None)
    for stop in deliveries:
        own, values = stop["hospital"], []
        for stop["hospital"] in {site["id"] for site in data["hospitals"]} - {own}:
            values += [verdict.value] if (verdict := gh.check(data, untimed)) else []
        stop["hospital"] = own
        found = other(why(desk, stop["casualties"][0]), "hospital")
        best = pytest.approx(desk.plan.value - max(values), abs=2e-3) if values else None
        assert (found and found.value) == best


@pytest.mark.parametrize("asked", [("C9", None), (None, "A9"), (None, None), ("C1", "A1")])
def test_a_question_must_name_one_who_is_known(asked):
    with pytest.raises(gh.InputError):
        why(town(30), *asked)


def test_an_explanation_loads_no_solver_library():
    code = (
        "import sys; from tests.unit.test_why_and_preview import town, why; why(town(15), 'C1');"
        "sys.exit(bool({'numba', 'ortools'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("news", [[], [event("site", 3, id="Bus", counts={"yellow": 5})]])
def test_a_preview_changes_nothing_and_is_what_the_policy_then_does(client, news):
    job = client.submit(BUS, iterations=400)
    job.result()
    job.send_all(news)
    before, found = job.result(), job.preview({"red_first": True})
    assert job.result() == before and found.events == len(job.events()) == len(news)
    assert (found.current.red_first, found.proposed.red_first) == (False, True)
    assert found.current.all.survivors == before.outcome.expected_survivors
    assert found.proposed.all.survivors < found.current.all.survivors
    assert found.proposed.by_colour["red"].median_wait < found.current.by_colour["red"].median_wait
    job.send({"type": "policy", "red_first": True})
    for colour, tally in job.result().outcome.by_colour.items():
        assert found.proposed.by_colour[colour].survivors == tally.expected_survivors


@pytest.mark.parametrize(
    ("policy", "seconds"),
    [
        ({}, 1),
        ({"reds": 1}, 1),
        ({"curves": "?"}, 1),
        ({"type": "clock"}, 1),
        ({"red_first": 1}, 0),
    ],
)
def test_a_preview_of_no_policy_is_refused(client, policy, seconds):
    with pytest.raises(gh.InputError):
        client.submit(BUS, iterations=10).preview(policy, seconds=seconds)
