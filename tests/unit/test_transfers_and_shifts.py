"""Patients who are in a hospital already, hospitals that accept only some, and shifts that end."""

import random

import pytest

from goldenhour import InputError, check
from goldenhour.core import Bound, Problem, Routes, judge
from goldenhour.model.scenario import Scenario
from goldenhour.planning.draft import Draft
from goldenhour.planning.local import improve
from goldenhour.planning.options import Options
from goldenhour.solvers import load
from goldenhour.solvers.control import Control
from goldenhour.solvers.registry import check_choice
from goldenhour.solvers.task import Task
from tests.brute_force import holds, optimum
from tests.incidents import Desk, event, stops, town
from tests.support import faults, plan_of, problem_of, realistic_scenario

OBJECTIVES = ["survivors", "saved", "makespan", "triage"]


def restricted_scenario(seed, *, walk_ins=True, **shape):
    data, rng = realistic_scenario(seed, **shape), random.Random(f"restricted {seed}")
    for unit in data["ambulances"]:
        if rng.random() < 0.5:
            unit["available_until"] = rng.randint(12, 60)
    for site in data["hospitals"]:
        if rng.random() < 0.25:
            site["accepts"] = [rng.choice(["adult", "child"])]
    for person in data["casualties"]:
        person["child"] = rng.random() < 0.3
        if walk_ins and rng.random() < 0.6:
            del person["x"], person["y"]
            person["at_hospital"] = rng.choice(["H0", "H0", "H0", "H1"])
            if transfer := rng.choice([None, "allowed", "allowed", "allowed", "required"]):
                person["transfer"] = transfer
    if walk_ins and rng.random() < 0.7:
        data["hospitals"][0]["bays"] = 1
    if walk_ins and seed % 2:  # Few draws leave a transfer both possible and useful.
        data["hospitals"][1] = {"id": "H1", "x": 6, "y": 6, "bays": 2, "helipad": True}
        for person in data["casualties"]:
            person |= {"triage": rng.choice(["red", "yellow"]), "deadline": rng.randint(25, 70)}
    return data


def planned(data, **options):
    options = Options(**{"iterations": 3000} | options)
    draft = Draft.first(Scenario.model_validate(data), options, 0)
    improve(draft, options, workers=1)
    plan = draft.plan(final=True).to_dict()
    assert not [note for note in plan["notes"] if "failed" in note]
    return plan


def swamped(*people, birch_at=10, **ambulance):
    """Alder has one bay and the patients, and Birch is empty. A kilometre takes a minute."""
    return {
        "objective": "survivors",
        "hospitals": [
            {"id": "Alder", "x": 0, "y": 0, "bays": 1},
            {"id": "Birch", "x": birch_at, "y": 0, "bays": 5},
        ],
        "ambulances": [{"id": "M1", "base": "Alder", **ambulance}],
        "casualties": [
            {"id": f"P{n}", "triage": "red", "at_hospital": "Alder", **fields}
            for n, fields in enumerate(people, start=1)
        ],
    }


def stays_in(plan):
    return {stay["casualty"]: stay["care"] for stay in plan["staying"]}


ALLOWED, REQUIRED = {"transfer": "allowed"}, {"transfer": "required"}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_search_equals_brute_force_and_no_bound_is_false(objective):
    moved = 0
    for seed in range(16):
        shape = {"casualties": 4, "objective": objective, "matrix": seed % 4 == 0}
        problem = problem_of(restricted_scenario(seed, vehicles=seed % 3 == 0, **shape))
        nothing, control = Routes.empty(2), Control(seed, iterations=6000)
        best, highest = optimum(problem, stepping_stones=False), optimum(problem, pins=False).score
        *_, found = load("ruin-recreate")(problem, nothing, control)
        assert judge(problem, found).merit == pytest.approx(best.score.merit, abs=1e-3), seed
        moved += problem.may_stay[found.served()].any()
        for solver in ("relaxation", "dp", "cpsat")[: 3 if seed < 6 else 2]:
            for finding in load(solver)(problem, nothing, control):
                valid = (
                    holds(finding, highest)
                    if isinstance(finding, Bound)
                    else judge(problem, finding)
                )
                assert valid, (seed, solver)
    assert moved or not problem.objective.maximises


@pytest.mark.parametrize("solver", ["dp", "cpsat"])
def test_exact_solvers_prove_the_optimum_within_shifts(solver):
    for seed in range(8):
        shape = {"casualties": 4, "objective": "makespan", "queues": False, "vehicles": False}
        problem = problem_of(restricted_scenario(seed, walk_ins=False, **shape))
        *_, bound = load(solver)(problem, Routes.empty(2), Control(iterations=10**6))
        assert bound.is_met_by(optimum(problem).score), seed


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("walk_ins", [False, True])
def test_whole_plans_pass_the_referees(objective, walk_ins):
    for seed in range(4):
        shape = {"casualties": 25, "ambulances": 4, "hospitals": 3, "matrix": seed == 0}
        data = restricted_scenario(seed, walk_ins=walk_ins, objective=objective, **shape)
        plan = planned(data, iterations=600, regions_only=seed == 3)
        assert not (check(data, plan).violations if walk_ins else faults(data, plan)), seed


def test_walk_ins_stay_in_the_queue_and_count():
    plan = planned(swamped({}, {"reported_at": 5}))
    assert (stays_in(plan), plan["routes"], plan["unserved"]) == ({"P1": 0, "P2": 60}, [], [])
    assert plan["outcome"]["served"] == 2
    assert plan["value"] == pytest.approx(0.56 + 0.56 / (1 + (55 / 91) ** 1.58), abs=1e-4)


@pytest.mark.parametrize(("birch_at", "staying"), [(10, {"P1": 0}), (70, {"P1": 0, "P2": 60})])
def test_a_transfer_is_made_only_if_it_beats_the_queue(birch_at, staying):
    assert stays_in(planned(swamped(ALLOWED, ALLOWED, birch_at=birch_at))) == staying


def test_a_required_transfer_that_cannot_be_made_is_unserved():
    plan = planned(swamped(REQUIRED, available_until=5))
    assert plan["unserved"] == [{"casualty": "P1", "reason": "every shift ends too soon"}]
    assert (plan["value"], plan["staying"]) == (0, [])


def test_a_patient_whose_turn_comes_sooner_through_a_transfer_is_not_fetched():
    data = swamped({"treatment": 15}, ALLOWED, ALLOWED)
    # Once P2 has left, P3 has the bay at minute 15, and the ambulance is back at 20.
    both = Routes.from_lists([[1, ~1, 2, ~1]])
    assert judge(problem_of(data), Routes.from_lists([[2, ~1]]))
    assert judge(problem_of(data), both) is None
    violations = check(data, plan_of(data, both)).violations
    assert [(each.rule, each.casualty) for each in violations] == [("care_has_begun", "P3")]


@pytest.mark.parametrize(
    ("data", "stops", "message"),
    [
        (swamped({}, {}), [1, ~1], "may not be moved"),
        (swamped(REQUIRED), [0, ~0], "at that hospital already"),
        (swamped(REQUIRED, available_until=9), [0, ~1], "after the ambulance's shift"),
    ],
)
def test_check_says_what_is_wrong_with_a_transfer(data, stops, message):
    (violation,) = check(data, plan_of(data, Routes.from_lists([stops]))).violations
    assert message in violation.message


def test_an_adult_is_not_taken_to_a_childrens_hospital():
    data = swamped(REQUIRED)
    data["hospitals"][1]["accepts"] = ["child"]
    assert planned(data)["unserved"][0]["reason"] == "no suitable hospital accepts their age"
    (violation,) = check(data, plan_of(data, Routes.from_lists([[0, ~1]]))).violations
    assert violation.message == "the hospital accepts no adults"


def test_a_plug_in_is_told_of_stays_and_shifts():
    problem = Problem.from_arrays(problem_of(swamped({}, ALLOWED, available_until=30)).to_arrays())
    task = Task(problem, Routes.empty(1), Control())
    (unit,), (fixed, movable) = task.ambulances, task.casualties
    assert (unit.available_until, movable.stays_at) == (30, 0)
    assert [task.may_serve(unit, each) for each in (fixed, movable)] == [False, True]
    assert [task.may_take(site, movable) for site in task.hospitals] == [False, True]


def test_a_baseline_refuses_shifts():
    data = swamped(available_until=30) | {"objective": "saved"}
    with pytest.raises(InputError, match="eddbf cannot handle shifts"):
        check_choice(["eddbf"], Scenario.model_validate(data))


def test_a_live_patient_who_may_be_moved_and_is_not_keeps_their_place_in_the_queue():
    desk = Desk(swamped({}, ALLOWED, birch_at=200), iterations=300)
    desk.send(event("casualty", 5, id="P3", triage="red", at_hospital="Alder"))
    assert stays_in(desk.document) == {"P1": 0, "P2": 60, "P3": 120}
    assert not desk.plan.unserved
    desk.send(event("hospital", 6, id="Cedar", x=-5, y=0))
    assert stays_in(desk.document) == {"P1": 0, "P3": 60}
    assert stops(desk.plan, "M1") == [("P2", 6), ("Cedar", 11)]


def test_a_loaded_crew_delivers_past_its_shift_and_takes_no_further_call():
    desk = town(60, 90, options={"iterations": 300})
    desk.send(event("ambulance", 7, id="A1", available_until=8))
    assert stops(desk.plan) == [("C1", 6), ("West", 12)]
    desk.send(event("hospital", 9, id="West", status="closed"))
    assert stops(desk.plan) == [("C1", 6), ("East", 26)]
    assert [each.reason for each in desk.plan.unserved] == ["every shift ends too soon"]
