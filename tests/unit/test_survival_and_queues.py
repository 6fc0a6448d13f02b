"""Curves, queues, vehicles and sites, in the rules."""

import numpy as np
import pytest

import goldenhour as gh
from goldenhour.arrays import pack, unpack
from goldenhour.core import OBJECTIVES, Problem, Routes, Subproblem, judge, score, service_of
from goldenhour.core.ranking import evident_bound
from goldenhour.planning.repair import repair
from tests.brute_force import holds, optimum
from tests.support import faults, plan_of, problem_of, realistic_scenario


def any_valid_routes(problem, seed):
    rng = np.random.default_rng(seed)
    routes = [[] for _ in range(problem.ambulance_count)]
    for casualty in rng.permutation(problem.casualty_count).tolist():
        route = routes[rng.integers(len(routes))]
        if route and route[-1] < 0 and rng.random() < 0.3:
            route.pop()
        route += [casualty, ~int(rng.integers(problem.hospital_count))]
    return repair(problem, Routes.from_lists(routes))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_value_and_the_outcome_survive_a_replay_of_the_printed_plan(objective):
    for seed in range(40):
        data = realistic_scenario(seed, casualties=14, ambulances=4, objective=objective)
        for person in data["casualties"][::3]:
            person["deadline"] = 30 + person["x"] * 1.003
        plan = plan_of(data, any_valid_routes(problem_of(data), seed))
        assert not faults(data, plan), seed


def one_bay(*people):
    return {
        "objective": "survivors",
        "hospitals": [{"id": "H", "x": 0, "y": 0, "bays": 1}],
        "ambulances": [{"id": f"A{n}", "base": "H"} for n in range(len(people))],
        "casualties": [
            {"id": f"C{n}", "x": km, "y": 0, "triage": colour}
            for n, (km, colour) in enumerate(people)
        ],
    }


def test_a_free_bay_takes_a_red_first_and_interrupts_nobody():
    data = one_bay((1, "yellow"), (2, "yellow"), (3, "red"))
    plan = plan_of(data, Routes.from_lists([[0, ~0], [1, ~0], [2, ~0]]))
    assert [route["stops"][1]["care"] for route in plan["routes"]] == [[2], [92], [32]]
    assert plan["outcome"]["longest_wait"] == 88


def test_check_finds_a_false_outcome_and_a_false_start_of_care():
    data = one_bay((1, "yellow"), (2, "yellow"))
    plan = plan_of(data, Routes.from_lists([[0, ~0], [1, ~0]]))
    plan["outcome"]["by_colour"]["yellow"]["expected_survivors"] = 2
    plan["routes"][1]["stops"][1]["care"] = [4]
    assert {v.rule for v in gh.check(data, plan).violations} == {"false_outcome", "false_care"}


@pytest.mark.parametrize("seed", range(20))
def test_a_subproblem_is_worth_what_it_adds_to_the_whole(seed):
    whole = problem_of(realistic_scenario(seed, casualties=14, ambulances=4, objective="survivors"))
    routes = any_valid_routes(whole, seed)
    inside = routes.drivers() < 2
    members = np.sort(routes.keep(inside).served()), np.arange(2), np.arange(2)
    part = Subproblem.with_all_beds(whole, *members).beside(whole, service_of(whole, routes))
    sent = Problem.from_arrays(unpack(pack(part.of(whole).to_arrays())))
    found, both, rest = (
        judge(sent, part.inward(routes)),
        score(whole, routes),
        score(whole, routes.keep(~inside)),
    )
    assert found.value == pytest.approx(both.value - rest.value, abs=1e-5)
    assert found.waiting == both.waiting - rest.waiting


@pytest.mark.parametrize("objective", ["saved", "survivors"])
def test_the_evident_bound_holds(objective):
    for seed in range(15):
        problem = problem_of(realistic_scenario(seed, casualties=3, objective=objective))
        assert holds(evident_bound(problem), optimum(problem).score)


MARKET = {"id": "market", "x": 3, "y": 4, "on_scene": 2, "counts": {"untriaged": 1, "red": 2}}


def test_a_site_stands_for_its_people_and_is_written_as_counts():
    scenario = gh.Scenario(sites=[MARKET], casualties=[{"id": "C", "x": 0, "y": 0}])
    assert [(p.id, p.triage, p.on_scene, p.untriaged) for p in scenario.casualties[1:]] == [
        ("market-red-1", "red", 2, False),
        ("market-red-2", "red", 2, False),
        ("market-untriaged-1", "yellow", 2, True),
    ]
    assert (scenario.to_dict()["sites"], len(scenario.to_dict()["casualties"])) == ([MARKET], 1)


@pytest.mark.parametrize("kept", [slice(None), slice(1, None)])
def test_nobody_at_a_site_is_lost_or_doubled_by_being_stored(kept):
    scenario = gh.Scenario(sites=[MARKET])
    scenario = scenario.model_copy(update={"casualties": scenario.casualties[kept]})
    stored = scenario.model_dump_json(exclude_unset=True)
    assert gh.Scenario.model_validate_json(stored).casualties == scenario.casualties
