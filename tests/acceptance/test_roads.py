import json
import subprocess
import sys

import pytest

import goldenhour as gh
from tests.extracts import FAR_BRIDGE, NEAR_BRIDGE, at, point, river_town, scenario_on


@pytest.fixture
def town(tmp_path):
    """The casualty is 3 minutes from the hospital by the near bridge, and 7 by the far one."""
    return scenario_on(
        tmp_path,
        river_town(),
        hospitals=[{"id": "H", **at(0, 1)}],
        ambulances=[{"id": "A", "base": "H"}],
        casualties=[
            {"id": "C", **at(1, 1), "deadline": 10},
            {"id": "at sea", **at(4, 1), "deadline": 60},
        ],
    )


def arrivals(plan):
    return [stop.arrive for route in plan.routes for stop in route.stops]


def closure(way, minute):
    return {"type": "road", "id": f"bridge {way}", "way": way, "closed": True, "at": minute}


def test_a_fallen_bridge_turns_the_ambulance_round(town, either_url, tmp_path):
    with gh.Client(either_url) as client:
        job = client.submit(town, seconds=5)
        (tmp_path / "town.osm").unlink()
        plan = job.result()
        assert (plan.value, plan.optimal) == (1, True)
        assert arrivals(plan) == pytest.approx([3, 6], abs=0.05)
        assert [(each.casualty, each.reason) for each in plan.unserved] == [("at sea", "no road")]
        assert any("at sea" in note for note in plan.notes)

        with pytest.raises(gh.InputError, match="no drivable way 99"):
            job.send(closure(99, 0.5))
        # It has driven half a kilometre the wrong way by now.
        job.send(closure(NEAR_BRIDGE, 0.5))
        plan = job.result()
        assert (plan.value, arrivals(plan)) == (0, pytest.approx([8, 15], abs=0.05))

        gh.write_plan(job.scenario(plan), plan, tmp_path / "plan.geojson")
        collection = json.loads((tmp_path / "plan.geojson").read_text())
        assert list(point(1, 4)) in collection["features"][-1]["geometry"]["coordinates"]
        assert "OpenStreetMap contributors" in collection["attribution"]

        (tmp_path / "log.json").write_text(job.log().to_json())
        job = client.restore(tmp_path / "log.json")  # The extract is long gone.
        job.send(closure(FAR_BRIDGE, 1))
        assert [each.reason for each in job.result().unserved] == ["no road"] * 2


def test_an_extract_of_another_city_is_refused_before_it_is_stored(town, farm_url):
    elsewhere = town | {"hospitals": [{"id": "H", "lat": 41, "lon": 29}], "casualties": []}
    with gh.Client(farm_url) as client, pytest.raises(gh.InputError, match="another area"):
        client.submit(elsewhere)


def test_the_commands_work_on_roads(town, farm_url, tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "goldenhour", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    town["travel"]["osm"] = "town.osm"
    (tmp_path / "town.json").write_text(json.dumps(town))
    (tmp_path / "events.jsonl").write_text(json.dumps(closure(NEAR_BRIDGE, 0.5)))
    run("solve", "town.json", "-o", "plan.json", "--url", farm_url)
    run("check", "town.json", "plan.json")
    run("report", "town.json", "plan.json")
    assert "OpenStreetMap contributors" in (tmp_path / "plan.html").read_text()
    drill = ("drill", "town.json", "events.jsonl", "--policies", "goldenhour,first-come", "--json")
    outcomes = json.loads(run(*drill, "--url", farm_url))
    assert [(each["on_time"], each["late"], each["unserved"]) for each in outcomes] == [
        (0, 1, 1)
    ] * 2
