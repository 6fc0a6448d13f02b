"""Small random scenarios, and the outside referee where there is one."""

import importlib.util
import random
from pathlib import Path

import pytest

from goldenhour.core import build_problem, score
from goldenhour.core.plan_writer import PlanWriter
from goldenhour.io.check import check
from goldenhour.model.scenario import Scenario

REFERENCE = Path(__file__).resolve().parents[2] / "shared"


def reference_file(name):
    """Return the path of reference material kept beside the checkout, or skip the test."""
    if not (REFERENCE / name).exists():
        pytest.skip(f"{name} is not beside the checkout")
    return REFERENCE / name


def referee(scenario, plan):
    """Return the outside referee's figures and `faults` for a scenario and a plan, as dicts."""
    spec = importlib.util.spec_from_file_location("referee", reference_file("check_plan.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.check(scenario, plan)


def faults(scenario, plan):
    """Return what `check` finds wrong, and what the outside referee does where there is one."""
    outside = referee(scenario, plan)["faults"] if (REFERENCE / "check_plan.py").exists() else []
    return [*map(str, check(scenario, plan).violations), *outside]


def problem_of(data):
    return build_problem(Scenario.model_validate(data))


def on_a_line(hospitals, ambulances, casualties, **fields):
    """Return a problem on a line, at a kilometre a minute."""

    def records(prefix, rows):
        return [{"id": f"{prefix}{n}", "y": 0} | row for n, row in enumerate(rows)]

    fleet = [{"id": f"A{n}", "base": "H0"} | row for n, row in enumerate(ambulances)]
    sites, people = records("H", hospitals), records("C", casualties)
    return problem_of({"hospitals": sites, "ambulances": fleet, "casualties": people, **fields})


def plan_of(data, routes):
    """Return the plan, as a dict, that these routes make for a scenario."""
    scenario = Scenario.model_validate(data)
    problem = build_problem(scenario)
    head = {"objective": scenario.objective, "value": score(problem, routes).value}
    return head | PlanWriter(scenario, problem).write(routes)


def random_scenario(
    seed, *, casualties=6, ambulances=2, hospitals=2, objective="saved", plain=False, matrix=False
):
    """Return a scenario as a dict. Unless `plain`, it draws on every field of the format."""
    rng = random.Random(seed)

    def place(name):
        return {"id": name, "x": round(rng.uniform(0, 12), 2), "y": round(rng.uniform(0, 12), 2)}

    def sometimes(chance, **fields):
        return {k: v for k, v in fields.items() if not plain and rng.random() < chance}

    horizon = 20 + 10 * casualties / max(1, ambulances)
    share = casualties // max(1, hospitals)
    data = {
        "format": "goldenhour/1",
        "objective": objective,
        "travel": {"metric": "manhattan" if plain else rng.choice(["manhattan", "euclidean"])},
        "hospitals": [
            place(f"H{n}")
            | sometimes(0.5, beds=rng.randint(0, share + 2), handover=rng.choice([1, 2.5]))
            | sometimes(
                0.3, offers=["burns"], beds_by_triage={"red": rng.randint(0, 1 + share // 4)}
            )
            | sometimes(0.1, status=rng.choice(["full", "closed"]))
            for n in range(hospitals)
        ],
        "ambulances": [
            {"id": f"A{n}", "base": f"H{rng.randrange(hospitals)}"}
            | (place(f"A{n}") if not plain and rng.random() < 0.3 else {})
            | sometimes(0.3, seats=rng.randint(2, 4), available_at=rng.randint(1, 10))
            | sometimes(0.4, level=rng.choice(["transport", "als"]))
            for n in range(ambulances)
        ],
        "casualties": [
            place(f"C{n}")
            | {"deadline": round(rng.uniform(8, horizon), 1)}
            | sometimes(0.7, triage=rng.choice(["red", "yellow"] * 3 + ["green", "green"]))
            | sometimes(0.06, triage=rng.choice(["expectant", "black"]), level="als")
            | sometimes(0.3, on_scene=rng.randint(1, 5), handover=1, weight=rng.choice([0.5, 2, 3]))
            | sometimes(0.12, reported_at=rng.randint(1, 15), needs=["burns"])
            | sometimes(0.05, transport=rng.random() < 0.5)
            for n in range(casualties)
        ],
    }
    if objective == "triage":
        data["triage"] = {
            "red": {"reach_soft": horizon / 4, "reach_hard": horizon},
            "yellow": {"reach_soft": horizon / 2, "reach_hard": 2 * horizon, "late_cost": 0.5},
        }
    if matrix:
        ids = [r["id"] for key in ("hospitals", "ambulances", "casualties") for r in data[key]]
        minutes = [
            [0 if a == b else None if rng.random() < 0.1 else rng.randint(1, 15) for b in ids]
            for a in ids
        ]
        data["travel"] = {"metric": "matrix", "ids": ids, "minutes": minutes}
    return data


def realistic_scenario(seed, *, queues=True, vehicles=True, **shape):
    """Return `random_scenario` with curves, colour rules and a fallback, and bays and vehicles."""
    data, rng = random_scenario(seed, **shape), random.Random(f"realistic {seed}")

    def sometimes(record, chance, **fields):
        record.update({name: value for name, value in fields.items() if rng.random() < chance})

    curves = [
        {"start": 0.9, "half": rng.randint(10, 60), "shape": 2},
        {"a": 0.8, "b": -0.002, "c": 1.5, "d": 0.1},
        {"minutes": [5, 20, 60], "chance": [1, 0.6, 0.1]},
    ]
    sometimes(data, 0.3, fallback=0.5, curves="moderate", deadline_spread=rng.choice([0, 0.6]))
    for colour in ("red", "yellow"):
        rule = data.setdefault("triage", {}).setdefault(colour, {})
        sometimes(rule, 0.2, worth=3, on_scene=4, treatment=12, survival=curves[0])
    for person in data["casualties"]:
        if person.get("triage") in ("red", "yellow") and rng.random() < 0.5:
            del person["deadline"]
        sometimes(person, 0.2, survival=rng.choice(curves), treatment=rng.randint(0, 20))
        sometimes(person, 0.15 * vehicles, seats=2)
    for site in data["hospitals"]:
        sometimes(site, 0.7 * queues, bays=rng.randint(1, 2))
        sometimes(site, 0.2 * queues, ready_at=rng.randint(5, 30))
        sometimes(site, 0.5 * vehicles, helipad=True)
    for unit in data["ambulances"]:
        sometimes(unit, 0.3 * vehicles, speed_factor=rng.choice([0.7, 1.5]))
        sometimes(unit, 0.2 * vehicles, flight_kmh=180)
    return data
