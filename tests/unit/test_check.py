import copy
import json
import random
from pathlib import Path

import pytest

import goldenhour as gh
from goldenhour.core import Routes
from goldenhour.planning.append import append_on_time, append_rest
from tests.reading import changed, refusal
from tests.support import plan_of, problem_of, random_scenario, referee

SAMPLES = Path(__file__).parents[1] / "samples" / "version-1"
CASE = {name: json.loads((SAMPLES / f"{name}.json").read_text()) for name in ("scenario", "plan")}
STOPS = ("plan", "routes", 0, "stops")
FIRST, SECOND, DELIVERY = CASE["plan"]["routes"][0]["stops"]
TREATMENT = CASE["plan"]["routes"][1]["stops"][0]
PLACES = ["H1", "H2", "H3", "A2", "C1", "C2", "C3", "C4"]
NO_ROADS = {"metric": "matrix", "ids": PLACES, "minutes": [[None] * 8] * 8}


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("arrives_too_soon", {(*STOPS, 0, "arrive"): 6.99}),
        ("arrives_too_soon", {("scenario", "casualties", 2, "reported_at"): 11}),
        ("arrives_too_soon", {("scenario", "ambulances", 0, "available_at"): 1}),
        ("leaves_too_soon", {(*STOPS, 2, "depart"): 19}),
        ("no_road", {("scenario", "travel"): NO_ROADS}),
        ("over_seats", {("scenario", "ambulances", 0, "seats"): 1}),
        ("wrong_crew", {("scenario", "ambulances", 0, "level"): "bls"}),
        ("wrong_crew", {("scenario", "casualties", 2, "triage"): "black"}),
        ("wrong_hospital", {("scenario", "hospitals", 0, "offers"): []}),
        ("no_bed", {("scenario", "hospitals", 0, "beds"): 1}),
        ("no_bed", {("scenario", "hospitals", 0, "beds_by_triage"): {"red": 0}}),
        ("no_bed", {("scenario", "hospitals", 0, "status"): "closed"}),
        ("wrong_passengers", {(*STOPS, 2, "casualties"): ["C1"]}),
        ("wrong_action", {("plan", "routes", 1, "stops", 0, "action"): "pickup"}),
        ("never_delivered", {STOPS: [FIRST, SECOND]}),
        ("treats_while_loaded", {STOPS: [FIRST, TREATMENT, SECOND, DELIVERY]}),
        ("served_twice", {("plan", "routes", 1, "stops"): [TREATMENT, TREATMENT]}),
        ("two_routes", {("plan", "routes", 1, "ambulance"): "A1"}),
        ("unknown_id", {("plan", "routes", 1, "ambulance"): "A9"}),
        ("unknown_id", {(*STOPS, 2, "hospital"): "H9"}),
        ("lost", {("plan", "unserved"): []}),
        ("listed_twice", {("plan", "unserved", 0, "casualty"): "C1"}),
        ("false_value", {("scenario", "casualties", 1, "deadline"): 19.99}),
        ("false_bound", {("plan", "bound"): 2}),
        ("false_optimal", {("plan", "bound"): None}),
        (
            "past_hard_limit",
            {("plan", "objective"): "triage", ("scenario", "triage", "red"): {"reach_hard": 6}},
        ),
    ],
)
def test_each_broken_rule_is_named(rule, changes):
    verdict = gh.check(**changed(CASE, changes))
    assert not verdict.valid
    assert rule in {violation.rule for violation in verdict.violations}


def test_a_violation_says_where_it_is():
    (violation,) = gh.check(**changed(CASE, {(*STOPS, 1, "arrive"): 11})).violations
    assert str(violation) == (
        "ambulance A1, stop 2, casualty C2: "
        "it arrives too soon: at 11.000, but cannot be there before 12.000"
    )


def test_another_program_s_plan_may_wait_and_add_fields():
    changes = {(*STOPS, 2, "depart"): 44.5, (*STOPS, 2, "driver"): "?", ("plan", "made_by"): "?"}
    assert gh.check(**changed(CASE, changes)).valid


def test_a_plan_that_cannot_be_read_is_bad_input():
    case = changed(CASE, {("plan", "value"): "many", (*STOPS, 1, "arrive"): None})
    assert refusal(gh.check, **case).splitlines() == [
        'plan, value: "many" is not a number',
        "plan, routes[0].stops[1].arrive: null is not a number",
    ]


def solved(seed):
    objective = ("saved", "makespan", "triage")[seed % 3]
    scenario = random_scenario(seed, casualties=9, objective=objective, matrix=seed % 4 == 0)
    problem = problem_of(scenario)
    routes = append_on_time(problem, Routes.from_lists([[]] * problem.ambulance_count))
    return scenario, plan_of(scenario, append_rest(problem, routes))


def tamper(rng, scenario, plan):
    """Change one thing, which may or may not break a rule."""
    route = rng.choice(plan["routes"])
    stop = rng.choice(route["stops"])
    site, unit, person = (
        rng.choice(scenario[k]) for k in ("hospitals", "ambulances", "casualties")
    )
    part, field, value = rng.choice(
        [
            (stop, "arrive", stop["arrive"] - rng.choice([0.001, 0.05])),
            (stop, "depart", stop["depart"] + rng.choice([-0.05, 0.05, 30])),
            (stop, "hospital", site["id"]),
            (stop, "casualty", person["id"]),
            (route, "stops", [each for each in route["stops"] if each is not stop]),
            (route, "ambulance", unit["id"]),
            (site, "beds", rng.randint(1, 5)),
            (site, "status", "full"),
            (unit, "level", "transport"),
            (person, "triage", rng.choice(["red", "green", "black"])),
            (person, rng.choice(["deadline", "reported_at", "on_scene", "handover"]), 12),
            (person, "needs", ["burns"]),
            (plan, "bound", plan["value"] + rng.choice([-1, 1])),
        ]
    )
    part[field] = value


def refereed(scenario, plan):
    try:
        return referee(scenario, plan)
    except KeyError as error:
        return {"faults": [f"{error} is delivered without being picked up"]}


def test_the_outside_referee_agrees_on_valid_and_broken_plans():
    verdicts = []
    for seed in range(24):
        rng, original = random.Random(seed), solved(seed)
        for attempt in range(10 if original[1]["routes"] else 1):
            scenario, plan = copy.deepcopy(original)
            if attempt:
                tamper(rng, scenario, plan)
            ours, theirs = gh.check(scenario, plan), refereed(scenario, plan)
            assert ours.valid == (not theirs["faults"]), (seed, attempt, ours, theirs)
            assert ours.valid or attempt
            if ours.valid:
                figures = ("value", "served", "on_time", "makespan")
                assert [getattr(ours, f) for f in figures] == pytest.approx(
                    [theirs[f] for f in figures], abs=1e-3
                )
            verdicts.append(ours.valid)
    assert min(verdicts.count(True), verdicts.count(False)) > 50


def test_a_null_in_a_plan_is_an_absent_field_or_an_empty_list():
    nothing = {"value": 0, "objective": None, "routes": None, "unserved": None, "late": None}
    assert gh.check({"hospitals": []}, nothing).valid


def test_a_plan_is_written_from_whatever_can_be_checked(tmp_path):
    (written,) = gh.write_plan(SAMPLES / "scenario.json", CASE["plan"], tmp_path / "plan.json")
    assert gh.read_plan(written) == gh.read_plan(CASE["plan"])
    swapped = refusal(gh.write_plan, CASE["plan"], CASE["scenario"], tmp_path / "plan.xlsx")
    assert "where a plan is wanted" in swapped


def test_a_verdict_is_true_only_for_a_valid_plan():
    assert gh.check(CASE["scenario"], CASE["plan"])
    assert not gh.check(CASE["scenario"], CASE["plan"] | {"routes": []})
