"""Small plans whose right answers are known, or found by trying every plan."""

import json
from pathlib import Path

import pytest

import goldenhour as gh
from goldenhour.core import judge
from goldenhour.core.plan_writer import read_routes
from tests.brute_force import optimum
from tests.support import problem_of, realistic_scenario

CASES = Path(__file__).parents[1] / "samples/cases/plans"
OBJECTIVES = ["survivors", "saved", "makespan", "triage"]
TINY = 25


def solved(scenario, iterations=2000, seed=0):
    plan = gh.solve(scenario, executor="local", iterations=iterations, seed=seed)
    assert gh.check(scenario, plan).valid
    return plan


def care_of(plan):
    stops = (s for route in plan.routes for s in route.stops if isinstance(s, gh.Delivery))
    return {name: care for s in stops for name, care in zip(s.casualties, s.care, strict=True)}


@pytest.mark.parametrize(
    ("case", "times"),
    [
        ("three-reds", [16, 19, 19]),
        ("red-waits-to-share", [10, 60]),
        ("bus", [30] * 6),
        ("matrix-shortcut", [6, 6]),
    ],
)
def test_nobody_waits_for_nothing(case, times):
    for seed in range(5):
        care = care_of(solved(CASES / f"{case}.json", seed=seed))
        assert sorted(care.values())[-len(times) :] == times, seed


@pytest.mark.parametrize(
    ("case", "value"),
    [
        ("swamped", 1.6068),
        ("field-hospital", 1.9798),
        ("no-burns-bed", 0.8667),
        ("helicopter", 2.7909),
    ],
)
def test_the_most_survive(case, value):
    assert solved(CASES / f"{case}.json").value == pytest.approx(value, abs=1e-4)


def test_a_red_who_is_late_anyway_still_goes_first():
    plan = solved(CASES / "late-red.json")
    (red,) = plan.late
    assert care_of(plan)[red.casualty] == 67


def test_a_missing_bed_is_the_reason_given():
    plan = solved(CASES / "no-bed-in-reach.json")
    assert (plan.value, [m.reason for m in (*plan.unserved, *plan.late)]) == (1, ["no bed"])


def tiny(seed, objective):
    shape = {"casualties": 3 + seed % 3, "ambulances": 1 + seed % 2, "hospitals": 1 + seed // 2 % 2}
    return realistic_scenario(seed, objective=objective, matrix=seed % 5 == 0, **shape)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_tiny_plans_equal_the_best_of_all_and_their_bounds_hold(objective):
    equal = 0
    for seed in range(TINY):
        data = tiny(seed, objective)
        problem, plan = problem_of(data), solved(data)
        best = optimum(problem).score
        found = judge(problem, read_routes(gh.Scenario.model_validate(data), plan))
        assert found.merit == pytest.approx(best.merit, abs=1e-5), seed
        if plan.bound is not None:
            assert problem.objective.gain(best.value, plan.bound) >= -1e-3, seed
        equal += found.rank == pytest.approx(best.rank, abs=1e-5)
    assert equal >= 0.95 * TINY - 1


@pytest.mark.parametrize("seed", range(TINY))
def test_whoever_is_said_to_be_beyond_help_is_saved_by_no_plan(seed):
    data = tiny(seed, "saved")
    plan = solved(data, iterations=100)
    for missed in (*plan.unserved, *plan.late):
        if missed.reason not in ("displaced by others", "no bed", "waits for a bay"):
            alone = json.loads(json.dumps(data))
            for person in alone["casualties"]:
                person["weight"] = float(person["id"] == missed.casualty)
            assert optimum(problem_of(alone)).score.value == 0, missed


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_routes_without_times_are_checked_and_started_from(objective):
    data = realistic_scenario(3, objective=objective, casualties=12, ambulances=3)
    plan = solved(data, iterations=100)
    keep = {"action", "casualty", "hospital"}
    routes = [
        {"ambulance": route.ambulance, "stops": [s.model_dump(include=keep) for s in route.stops]}
        for route in plan.routes
    ]
    verdict = gh.check(data, {"routes": routes})
    assert verdict.valid and verdict.value == pytest.approx(plan.value, abs=1e-3)
    assert gh.check(
        data, gh.solve(data, executor="local", iterations=1, warm_start={"routes": routes})
    ).valid
    routes[0]["stops"].append({"casualty": "nobody"})
    assert not gh.check(data, {"routes": routes}).valid
