"""Seeded cases that strain the bounds: few beds, long queues, and every kind of travel."""

import random
from dataclasses import replace

from goldenhour.core import build_problem
from goldenhour.core.build import Pin
from goldenhour.model.scenario import Scenario
from goldenhour.travel.straight import StraightTravel
from tests.support import random_scenario, realistic_scenario

TRAVELS = ("straight", "matrix", "zones", "estimated")


class Estimated(StraightTravel):
    """Says of its times between casualties, as roads do, that no bound may rest on them."""

    exact_between_casualties = False


def strained_case(seed, objective, casualties=4, *, realistic=False):
    rng, travel = random.Random(seed), TRAVELS[seed % len(TRAVELS)]
    ambulances = max(1, casualties // rng.choice([2, 4, 4]))
    sizes = {"ambulances": ambulances, "hospitals": 2 + casualties // 8, "casualties": casualties}
    draw = realistic_scenario if realistic else random_scenario
    data = draw(seed, **sizes, objective=objective, matrix=travel == "matrix")
    for change in (_seats, _tight_limits, _late_reports, _no_distance):
        if rng.random() < 0.4:
            change(data, rng)
    if travel == "zones":
        data["travel"]["changes"] = [
            {"id": "slow", "x": 4, "y": 4, "radius_km": 3, "factor": 6},
            {"id": "shut", "x": 9, "y": 8, "radius_km": 1.5, "closed": True},
        ]
    pins = {"C0": Pin(ambulance="A0"), "C1": Pin(hospital="H1")} if rng.random() < 0.2 else {}
    problem = build_problem(Scenario.model_validate(data), pins)
    if travel != "estimated":
        return problem
    clear = problem.travel
    return replace(problem, travel=Estimated(clear.metric, clear.points, clear.minutes_per_km))


def _seats(data, rng):
    for ambulance in data["ambulances"]:
        ambulance["seats"] = rng.randint(1, 4)


def _tight_limits(data, rng):
    for casualty in data["casualties"]:
        if "deadline" in casualty:
            casualty["deadline"] *= rng.uniform(0.4, 1)
    for rule in data["triage"].values() if data["objective"] == "triage" else ():
        rule["reach_soft"] = rng.uniform(1, 8)
        if rng.random() < 0.5:
            del rule["reach_hard"]


def _late_reports(data, rng):
    for casualty in data["casualties"]:
        casualty["reported_at"] = rng.choice([0, 10, 25])
        if "deadline" in casualty:
            casualty["deadline"] += casualty["reported_at"]


def _no_distance(data, rng):
    """Put two casualties at the door of a hospital, so that some trips take no time."""
    hospital, travel = data["hospitals"][0], data["travel"]
    hospital["handover"] = 0
    for casualty in data["casualties"][-2:]:
        casualty |= {"x": hospital["x"], "y": hospital["y"], "on_scene": 0, "handover": 0}
        if "ids" in travel:
            here, there = (travel["ids"].index(each["id"]) for each in (casualty, hospital))
            travel["minutes"][here][there] = travel["minutes"][there][here] = 0
