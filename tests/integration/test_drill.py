"""Drills, in this process and on the real farm."""

import csv
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import goldenhour as gh
from goldenhour.cli import app
from goldenhour.model.scenario import Scenario
from goldenhour.studies.drill import Conditions, checked_events, play, whiteboard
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


def test_a_bad_event_is_refused_before_the_drill_begins():
    events = [("line 1", gh.HospitalEvent(id="Nowhere", status="full"))]
    with pytest.raises(gh.InputError, match="line 1: no hospital"):
        checked_events(Scenario.model_validate(TOWN), events)


@pytest.fixture
def town_files(tmp_path, monkeypatch):
    monkeypatch.delenv("GOLDENHOUR_URL", raising=False)
    people = [
        {"id": f"C{n}", "x": 2 + n, "y": n % 3, "triage": "yellow" if n % 3 else "red"}
        for n in range(6)
    ]
    hospitals = [{"id": "H", "x": 0, "y": 0, "bays": 1}, {"id": "Far", "x": 12, "y": 0, "bays": 2}]
    town = TOWN | {"objective": "survivors", "hospitals": hospitals, "casualties": people}
    (tmp_path / "town.json").write_text(json.dumps(town))
    (tmp_path / "events.jsonl").write_text(json.dumps(FOUND))
    return [str(tmp_path / name) for name in ("town.json", "events.jsonl")]


def test_in_a_world_the_command_compares_like_with_like(town_files, tmp_path):
    flags = ["--world", "all", "--iterations", "50", "--workers", "1", "--step", "15"]
    output = ["-o", str(tmp_path / "rows.csv")]
    done = CliRunner().invoke(app, ["drill", *town_files, *flags, *output], catch_exceptions=False)
    with (tmp_path / "rows.csv").open(encoding="utf-8-sig") as file:
        rows = {row["policy"]: row for row in csv.DictReader(file)}
    lives = {name: float(row["survivors_with_walk_ins"]) for name, row in rows.items()}
    best = max(lives[name] for name in lives if not name.startswith("goldenhour"))
    assert (
        f"{lives['goldenhour']:.1f} under goldenhour, and {best:.1f} under the best" in done.stdout
    )
    assert f"and {lives['reds-first']:.1f} under the rule" in done.stdout
    assert f"expected {float(rows['goldenhour']['forecast']):.1f}" in done.stdout
    assert all(lives[name] > float(row["survivors"]) for name, row in rows.items())
    assert {row["unserved"] for row in rows.values()} == {"0"}


def test_an_unknown_world_is_refused_with_the_known_ones(town_files):
    with pytest.raises(gh.InputError, match="no world 'slwo'; there are as-told, slow"):
        gh.drill(*town_files, world="slwo")


def test_each_whiteboard_rule_fetches_its_own_colour_first():
    people = [
        {"id": "Red", "x": 5, "y": 0, "triage": "red"},
        {"id": "Yellow", "x": 9, "y": 0, "triage": "yellow"},
        {"id": "Near", "x": 1, "y": 0, "deadline": 500},
    ]
    town = TOWN | {"objective": "survivors", "casualties": people}
    rows = gh.drill(town, [], ["reds-first", "nearest-first", "yellows-first"])
    assert [row["red_median_wait"] for row in rows] == [10, 2 + 10, 18 + 2 + 10]


def test_a_whiteboard_sends_nobody_to_a_hospital_that_reports_a_queue():
    hospitals = [{"id": "H", "x": 0, "y": 0, "bays": 1}, {"id": "Far", "x": 9, "y": 0, "bays": 1}]
    inside = [{"id": f"In{n}", "x": 0, "y": 0, "triage": "red", "at_hospital": "H"} for n in (1, 2)]
    town = Scenario.model_validate(
        TOWN | {"objective": "survivors", "hospitals": hospitals, "casualties": inside}
    )
    for minute, hospital in ((10, "H"), (20, "Far")):
        world = World(town, [gh.CasualtyEvent(id="New", x=1, y=0, triage="yellow", at=minute)])
        whiteboard.direct(world, None)
        assert world.patients["New"].hospital == hospital
