import random

import numpy as np
import pytest

from goldenhour.arrays import pack, unpack
from goldenhour.core import Bound, Problem, Routes, Rule, Subproblem, breaches, judge, merge, replay
from tests.support import faults, plan_of, problem_of, random_scenario

OBJECTIVES = ["saved", "makespan", "triage"]


def line_scenario(*casualties, hospital=(), ambulance=(), **rest):
    return {
        "hospitals": [{"id": "H", "x": 0, "y": 0, **dict(hospital)}],
        "ambulances": [{"id": "A", "base": "H", **dict(ambulance)}],
        "casualties": [
            {"id": f"C{n}", "x": 5, "y": 0, "deadline": 60, **fields}
            for n, fields in enumerate(casualties)
        ],
        **rest,
    }


def random_routes(problem, rng):
    routes = [[] for _ in range(problem.ambulance_count)]
    for casualty in rng.sample(range(problem.casualty_count), rng.randint(0, 4)):
        route = rng.choice(routes)
        if route and route[-1] < 0 and rng.random() < 0.3:
            route.insert(-1, casualty)
        elif problem.casualties.transport[casualty]:
            route += [casualty, ~rng.randrange(problem.hospital_count)]
        else:
            route.append(casualty)
    return Routes.from_lists(routes)


def test_times_follow_reports_work_and_handovers():
    problem = problem_of(
        line_scenario(
            {"on_scene": 2, "handover": 1},
            {"x": 8, "reported_at": 20, "handover": 1},
            hospital={"handover": 3},
            ambulance={"seats": 2, "available_at": 4},
        )
    )
    timeline = replay(problem, Routes.from_lists([[0, 1, ~0]]))
    assert (timeline.arrive / 60).tolist() == [9, 23, 31]
    assert (timeline.depart / 60).tolist() == [11, 23, 36]


@pytest.mark.parametrize(
    ("data", "route", "rule"),
    [
        (line_scenario({}), [0, ~0, 0, ~0], Rule.SERVED_TWICE),
        (line_scenario({"level": "als"}), [0, ~0], Rule.WRONG_CREW),
        (line_scenario({"triage": "black"}), [0, ~0], Rule.WRONG_CREW),
        (line_scenario({}, {}), [0, 1, ~0], Rule.OVER_SEATS),
        (line_scenario({}, {"triage": "green"}), [0, 1, ~0], Rule.TREATS_WHILE_LOADED),
        (line_scenario({}), [0], Rule.NEVER_DELIVERED),
        (line_scenario({}), [~0], Rule.EMPTY_DELIVERY),
        (line_scenario({"needs": ["burns"]}), [0, ~0], Rule.WRONG_HOSPITAL),
        (line_scenario({}, {}, hospital={"beds": 1}), [0, ~0, 1, ~0], Rule.NO_BED),
        (line_scenario({}, hospital={"status": "full"}), [0, ~0], Rule.NO_BED),
        (
            line_scenario({"triage": "red"}, hospital={"beds_by_triage": {"red": 0}}),
            [0, ~0],
            Rule.NO_BED,
        ),
        (
            line_scenario({"triage": "red"}, objective="triage", triage={"red": {"reach_hard": 4}}),
            [0, ~0],
            Rule.PAST_HARD_LIMIT,
        ),
    ],
)
def test_each_rule_is_named_when_broken(data, route, rule):
    problem, routes = problem_of(data), Routes.from_lists([route])
    assert [breach.rule for breach in breaches(problem, routes, replay(problem, routes))] == [rule]


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("matrix", [False, True])
def test_valid_routes_pass_the_check(objective, matrix):
    valid = 0
    for seed in range(120):
        data = random_scenario(seed, objective=objective, matrix=matrix)
        problem = problem_of(data)
        routes = random_routes(problem, random.Random(seed))
        if judge(problem, routes):
            valid += 1
            assert faults(data, plan_of(data, routes)) == [], seed
    assert valid > 20


@pytest.mark.parametrize(("deadline", "saved"), [(9.999, 2), (9.997, 1)])
def test_a_plan_and_its_printed_times_agree_on_who_is_late_by_a_hair(deadline, saved):
    data = line_scenario({"deadline": deadline}, {})
    plan = plan_of(data, Routes.from_lists([[0, ~0, 1, ~0]]))
    assert plan["value"] == saved
    assert faults(data, plan) == []


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (line_scenario({"triage": "black"}), "triaged black"),
        (line_scenario({}, ambulances=[]), "no ambulance"),
        (line_scenario({"level": "als"}), "no ambulance of the level"),
        (line_scenario({"needs": ["burns"]}), "no hospital with the speciality"),
        (line_scenario({"deadline": 9}), "out of reach even if served first"),
        (line_scenario({}, hospital={"status": "closed"}), "no bed"),
        (
            line_scenario(
                {}, travel={"metric": "matrix", "ids": ["H", "C0"], "minutes": [[0, 1], [None, 0]]}
            ),
            "no road",
        ),
    ],
)
def test_reasons(data, reason):
    plan = plan_of(data, Routes.empty(len(data["ambulances"])))
    assert plan["unserved"] == [{"casualty": "C0", "reason": reason}]


def test_the_second_of_two_is_displaced():
    data = line_scenario({"deadline": 10}, {"deadline": 10})
    plan = plan_of(data, Routes.from_lists([[0, ~0, 1, ~0]]))
    assert plan["late"] == [{"casualty": "C1", "reason": "displaced by others"}]


def test_red_outranks_less_driving():
    problem = problem_of(line_scenario({"triage": "red"}, {"triage": "yellow", "x": 1}))
    red, yellow = (judge(problem, Routes.from_lists([[c, ~0]])) for c in (0, 1))
    assert red.rank > yellow.rank


def test_a_bound_speaks_only_of_plans_that_serve_as_many():
    problem = problem_of(line_scenario({}, {}, objective="makespan"))
    assert not Bound(20, served=2).is_met_by(judge(problem, Routes.from_lists([[0, ~0]])))
    assert Bound(20, served=2).is_met_by(judge(problem, Routes.from_lists([[0, ~0, 1, ~0]])))


def test_a_subproblem_survives_storage_and_merges_back():
    whole = problem_of(random_scenario(1, ambulances=3, hospitals=3, plain=True))
    whole = Problem.from_arrays(unpack(pack(whole.to_arrays())))
    routes = Routes.from_lists([[0, ~0], [4, ~2], [1, ~1, 5, ~2]])
    subproblem = Subproblem.with_all_beds(
        whole, np.array([1, 3, 5]), np.array([2]), np.array([1, 2])
    )
    assert subproblem.inward(routes).to_lists() == [[0, ~0, 2, ~1]]
    assert (
        replay(subproblem.of(whole), subproblem.inward(routes)).depart
        == replay(whole, routes).depart[4:]
    ).all()
    merged = merge(routes, [(subproblem, Routes.from_lists([[1, ~1]]))])
    assert merged.to_lists() == [[0, ~0], [4, ~2], [3, ~2]]


def test_whom_a_route_can_reach_is_not_said_to_have_no_road():
    ids = ["H1", "H2", "C1", "C2", "C3"]
    roads = {("H1", "C1"), ("C1", "H2"), ("H2", "C2"), ("C2", "H2"), ("C3", "H2")}
    minutes = [[0 if a == b else 5 if (a, b) in roads else None for b in ids] for a in ids]
    data = {
        "travel": {"metric": "matrix", "ids": ids, "minutes": minutes},
        "hospitals": [{"id": "H1"}, {"id": "H2"}],
        "ambulances": [{"id": "A", "base": "H1"}],
        "casualties": [{"id": name, "deadline": 15} for name in ids[2:]],
    }
    for stops in ([0, ~1], [0, ~1, 1, ~1]):
        plan = plan_of(data, Routes.from_lists([stops]))
        reasons = {each["casualty"]: each["reason"] for each in plan["late"] + plan["unserved"]}
        assert reasons == {"C2": "out of reach even if served first", "C3": "no road"}
