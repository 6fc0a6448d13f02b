"""A change that is not meant to alter plans leaves these as they are, stop for stop.

After one that is, `python -m tests.integration.test_recorded_plans` records them again.
"""

import hashlib
import json
import random
import tempfile
from pathlib import Path

import pytest

import goldenhour as gh
from goldenhour.studies.generate.families import generate
from tests.extracts import at, grid, scenario_on
from tests.support import random_scenario

SAMPLES = Path(__file__).parents[1] / "samples"
RECORD = SAMPLES / "recorded-plans.json"
ITERATIONS = 2000


def on_roads(folder):
    rng = random.Random(0)

    def somewhere(name):
        return {"id": name, **at(rng.uniform(0, 1.4), rng.uniform(0, 1.4))}

    return scenario_on(
        folder,
        grid(8, rng),
        hospitals=[somewhere("H0"), somewhere("H1")],
        ambulances=[{"id": f"A{n}", "base": f"H{n % 2}"} for n in range(3)],
        casualties=[somewhere(f"C{n}") | {"deadline": rng.randint(5, 40)} for n in range(30)],
    )


def generated(family, casualties):
    return lambda folder: generate(family, casualties=casualties)


def mixed(seed, **shape):
    return lambda folder: random_scenario(seed, casualties=40, ambulances=4, hospitals=3, **shape)


SCENARIOS = {
    "region": generated("region", 60),
    "city-even": generated("city-even", 300),
    "city-quake": generated("city-quake", 400),
    "seats": generated("seats", 64),
    "evacuate": generated("evacuate", 40),
    "triage": generated("triage", 30),
    "mixed-saved": mixed(1),
    "mixed-makespan": mixed(2, objective="makespan"),
    "mixed-triage": mixed(3, objective="triage"),
    "matrix": mixed(4, matrix=True),
    "roads": on_roads,
    "live": lambda folder: SAMPLES / "version-1" / "scenario.json",
}


def record_of(name, client, folder):
    job = client.submit(SCENARIOS[name](folder), iterations=ITERATIONS)
    plan = job.result()
    if name == "live":
        for line in (SAMPLES / "version-1" / "events.jsonl").read_text().splitlines():
            job.send(json.loads(line))
            plan = job.result()
    stops = [
        (
            route.ambulance,
            getattr(stop, "casualty", None) or stop.hospital,
            stop.arrive,
            stop.depart,
        )
        for route in plan.routes
        for stop in route.stops
    ]
    return {"value": plan.value, "stops": hashlib.sha256(json.dumps(stops).encode()).hexdigest()}


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_plan_is_the_recorded_one(name, farm_url, tmp_path):
    with gh.Client(farm_url) as client:
        assert record_of(name, client, tmp_path) == json.loads(RECORD.read_text())[name]


if __name__ == "__main__":
    with gh.Client() as client, tempfile.TemporaryDirectory() as folder:
        records = {name: record_of(name, client, Path(folder)) for name in SCENARIOS}
    RECORD.write_text(json.dumps(records, indent=1) + "\n")
