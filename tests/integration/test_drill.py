"""Drills, in this process and on the real farm."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import goldenhour as gh
from goldenhour.cli import app
from goldenhour.model.scenario import Scenario
from goldenhour.studies.drill import Conditions, checked_events, play
from goldenhour.studies.drill.world import World

CASES = Path(__file__).parents[1] / "samples/cases/live"
# The first call, which is also the most urgent, takes the time that would save the two others.
TOWN = {
    "hospitals": [{"id": "H", "x": 0, "y": 0}],
    "ambulances": [{"id": "A", "base": "H"}],
    "casualties": [
        {"id": "Far", "x": 10, "y": 0, "deadline": 21},
        {"id": "Near1", "x": 5, "y": 0, "deadline": 22},
        {"id": "Near2", "x": 5, "y": 0, "deadline": 23},
    ],
}
FOUND = {"type": "casualty", "at": 27, "id": "Found", "x": 2, "y": 0, "deadline": 70}


def test_the_command_scores_every_policy(tmp_path, monkeypatch):
    monkeypatch.delenv("GOLDENHOUR_URL", raising=False)
    (tmp_path / "town.json").write_text(json.dumps(TOWN))
    (tmp_path / "events.jsonl").write_text(json.dumps(FOUND))
    files = [str(tmp_path / name) for name in ("town.json", "events.jsonl")]
    flags = ["--json", "--iterations", "300", "--workers", "1"]
    done = CliRunner().invoke(app, ["drill", *files, *flags], catch_exceptions=False)
    values = {outcome["policy"]: outcome["value"] for outcome in json.loads(done.stdout)}
    assert values.pop("goldenhour") == values.pop("voronoi-eddbf") == values.pop("hindsight") == 3
    assert values == {"first-come": 2, "critical-first": 2, "savable-first": 2, "spreading": 2}


def test_a_crew_turns_in_a_drill_as_it_would_live_with_or_without_a_farm(farm_url, monkeypatch):
    monkeypatch.delenv("GOLDENHOUR_URL", raising=False)
    files = CASES / "divert.json", CASES / "divert.jsonl"
    here, there = (
        gh.drill(*files, ["goldenhour"], step=1, iterations=300, url=url)
        for url in (None, farm_url)
    )
    assert here == there and here[0]["on_time"] == 2


def test_an_undone_event_is_not_played():
    slip = {"type": "hospital", "at": 1430, "id": "H", "status": "closed"}
    undone = gh.drill(TOWN, [slip, {"type": "undo", "number": 1}, FOUND], ["first-come"])
    assert undone == gh.drill(TOWN, [FOUND], ["first-come"])


def test_only_the_spreading_rule_drives_past_a_queue():
    hospitals = [{"id": "H", "x": 0, "y": 0, "bays": 1}, {"id": "Far", "x": 8, "y": 0, "bays": 1}]
    reds = [{"id": f"R{n}", "x": 1, "y": 0, "triage": "red"} for n in range(2)]
    town = TOWN | {"objective": "survivors", "hospitals": hospitals, "casualties": reds}
    nearest, spreading = gh.drill(town, [], ["critical-first", "spreading"])
    assert spreading["survivors"] > nearest["survivors"] + 0.1


@pytest.mark.parametrize("objective", ["saved", "survivors"])
@pytest.mark.parametrize(("policy", "saved"), [("critical-first", 0), ("savable-first", 2)])
def test_only_one_rule_passes_over_a_hopeless_call(policy, saved, objective):
    hopeless, *others = TOWN["casualties"]
    changes = {"casualties": [hopeless | {"deadline": 15}, *others], "objective": objective}
    town = Scenario.model_validate(TOWN | changes)
    assert play(None, town, [], policy, Conditions()).on_time == saved


def test_a_noisy_drill_accounts_for_everyone(farm_url):
    town, conditions = Scenario.model_validate(TOWN), Conditions(15, 0.5, margin=1, iterations=300)
    with gh.Client(farm_url) as client:
        outcome = play(client, town, [gh.CasualtyEvent(**FOUND)], "goldenhour", conditions)
    assert outcome.on_time + outcome.late == 4 and outcome.on_time == outcome.value


def test_noise_is_seeded_and_crews_report_their_real_times():
    def reports(noise, seed):
        world = World(Scenario.model_validate(TOWN), [], noise, seed)
        trip = [{"action": "pickup", "casualty": "Far"}, {"action": "deliver", "hospital": "H"}]
        world.give_orders({"A": trip})
        return [(e.state, e.at) for e in world.run_to(100) if e.type == "mission"]

    assert [state for state, _ in reports(0.3, 1)] == ["picked_up", "delivered"]
    assert reports(0.3, 1) == reports(0.3, 1) != reports(0.3, 2)
    assert reports(0, 1) == []


def test_a_bad_event_is_refused_before_the_drill_begins():
    events = [("line 1", gh.HospitalEvent(id="Nowhere", status="full"))]
    with pytest.raises(gh.InputError, match="line 1: no hospital"):
        checked_events(Scenario.model_validate(TOWN), events)
