"""A planner asks what more ambulances would bring."""

import json
import subprocess
import sys

import pytest


@pytest.fixture
def solve(tmp_path, farm_url):
    # Each casualty is a round trip of 20 minutes.
    scenario = {
        "objective": "makespan",
        "hospitals": [{"id": "H", "x": 0, "y": 0}],
        "ambulances": [{"id": "A", "base": "H"}],
        "casualties": [{"id": f"C{n}", "x": 10, "y": 0} for n in range(4)],
    }
    (tmp_path / "town.json").write_text(json.dumps(scenario))
    command = [sys.executable, "-m", "goldenhour", "solve", "town.json", "--url", farm_url]
    return lambda flags: subprocess.run(
        command + flags.split(), cwd=tmp_path, capture_output=True, text=True
    )


def test_the_table_shows_what_each_fleet_would_do(solve):
    done = solve("--vary ambulances=0,1,2,4 --iterations 500")
    assert done.returncode == 0, done.stderr
    header, *rows = (line.split() for line in done.stdout.splitlines())
    assert header == ["ambulances", "makespan", "bound", "served", "late", "unserved"]
    assert [(row[0], row[1], row[3], row[5]) for row in rows] == [
        ("0", "0", "0", "4"),
        ("1", "80", "4", "0"),
        ("2", "40", "4", "0"),
        ("4", "20", "4", "0"),
    ]
    assert "compare only lines that serve as many" in done.stderr
    assert "note (ambulances=0): There are no ambulances" in done.stderr


def test_a_study_refuses_to_draw_one_plan(solve):
    done = solve("--vary ambulances=1,2 --report plan.html")
    assert done.returncode == 2
    assert "leave out --report" in done.stderr
