import json
import subprocess
import sys

from goldenhour.io.read import read_scenario

CLUSTER = {"initial": 90, "rate": 40, "peak_at": 2, "ends_at": 4, "service_rate": 6}
CLUSTERS = {
    "ambulances": 6,
    "threshold": 20,
    "speed_kmh": 25,
    "clusters": [
        CLUSTER | {"id": "mall", "x": 0, "y": 0, "growth": 30, "hospital": "H2"},
        CLUSTER | {"id": "port", "x": 6, "y": 2, "total": [300, 400], "reported_at": 1.5},
    ],
}


def goldenhour(folder, command):
    arguments = [sys.executable, "-m", "goldenhour", *command.split()]
    return subprocess.run(arguments, cwd=folder, capture_output=True, text=True)


def test_an_incident_is_generated_and_its_fleet_stationed(tmp_path):
    made = goldenhour(
        tmp_path, "generate city-quake --casualties 200 -o city.json --events e.jsonl"
    )
    assert made.returncode == 0, made.stderr
    events = [json.loads(line) for line in (tmp_path / "e.jsonl").read_text().splitlines()]
    reported = sum(event["type"] == "casualty" for event in events)
    assert len(read_scenario(tmp_path / "city.json").casualties) + reported == 200
    assert goldenhour(tmp_path, "generate region -o same.json --events same.json").returncode == 2

    (tmp_path / "clusters.json").write_text(json.dumps(CLUSTERS))
    done = goldenhour(
        tmp_path,
        "allocate clusters.json --reallocate-every 1 --cases 5 -o answer.json "
        "--scenario city.json --stationed ready.json",
    )
    assert done.returncode == 0, done.stderr
    assert "from mall to port" in done.stdout
    answer = json.loads((tmp_path / "answer.json").read_text())
    assert answer["makespan"] == max(share["finish"] for share in answer["clusters"])
    assert (answer["reallocations"][0]["at"], answer["stability"]["cases"]) == (2, 5)
    assert {unit.base for unit in read_scenario(tmp_path / "ready.json").ambulances} == {"H2"}


def test_a_bad_clusters_file_lists_every_problem(tmp_path):
    bad = CLUSTERS | {"threshold": -1, "clusters": [CLUSTER | {"id": "mall"}]}
    (tmp_path / "bad.json").write_text(json.dumps(bad))
    done = goldenhour(tmp_path, "allocate bad.json -o answer.json")
    assert done.returncode == 2
    assert "bad.json, threshold: -1 is out of range" in done.stderr
    assert "bad.json, clusters[0]: growth is missing" in done.stderr
    assert not (tmp_path / "answer.json").exists()
