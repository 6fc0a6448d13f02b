"""The published methods: valid on any problem of their objective, repeatable, and true to type."""

import random

import pytest

from goldenhour.core import Pin, Routes, build_problem, judge
from goldenhour.errors import InputError
from goldenhour.model.scenario import Scenario
from goldenhour.solvers import load
from goldenhour.solvers.control import Control
from goldenhour.solvers.registry import SOLVERS, check_choice
from goldenhour.studies.generate import generate
from tests.brute_force import optimum
from tests.support import faults, plan_of, problem_of, random_scenario, realistic_scenario

SEARCHES = ["grasp", "grasp-tabu", "genetic", "tabu"]
METHODS = ["critical-first", "allocate-schedule", "nearest-2opt", *SEARCHES]


def objective_of(name):
    return SOLVERS[name].objectives[0]


def answers(name, problem, start=None, **control):
    start = start or Routes.empty(problem.ambulance_count)
    return list(load(name)(problem, start, Control(**{"iterations": 600} | control)))


def on_a_line(casualties, seats=1, beds=None):
    """Return a problem with one hospital and its one ambulance at 0, and a minute to the km."""
    return problem_of(
        {
            "hospitals": [{"id": "H", "x": 0, "y": 0, "beds": beds}],
            "ambulances": [{"id": "A", "base": "H", "seats": seats}],
            "casualties": [{"id": f"C{n}", "y": 0} | c for n, c in enumerate(casualties)],
        }
    )


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("name", METHODS)
def test_every_answer_keeps_the_rules_whatever_the_problem_mixes(name, matrix):
    served = 0
    for seed in range(20):
        rng = random.Random(seed)
        sizes = {"casualties": rng.randint(1, 14), "ambulances": rng.randint(1, 4)}
        data = random_scenario(
            seed, **sizes, hospitals=rng.randint(1, 3), objective=objective_of(name), matrix=matrix
        )
        problem = problem_of(data)
        found = answers(name, problem, iterations=200)
        scores = [judge(problem, routes) for routes in found]
        assert None not in scores, seed
        served += scores[-1].served
        if problem.objective.on_time_only:
            aboard = found[-1].served()
            assert problem.at_stake[aboard].all()
            assert scores[-1].value == pytest.approx(problem.casualties.weight[aboard].sum())
    assert served > 40


@pytest.mark.parametrize("name", METHODS)
def test_queues_are_taken_and_unlike_vehicles_are_refused(name):
    for seed in range(6):
        data = realistic_scenario(seed, objective=objective_of(name), vehicles=False)
        check_choice([name], Scenario.model_validate(data))
        assert judge(problem_of(data), answers(name, problem_of(data), iterations=200)[-1])
    data["ambulances"][0]["flight_kmh"] = 200
    with pytest.raises(InputError, match="cannot handle helicopters"):
        check_choice([name], Scenario.model_validate(data))
    assert not any(len(routes.stops) for routes in answers(name, problem_of(data)))


@pytest.mark.parametrize("name", METHODS)
def test_the_printed_plan_passes_the_check(name):
    data = random_scenario(
        5, casualties=20, ambulances=4, hospitals=3, objective=objective_of(name)
    )
    plan = plan_of(data, answers(name, problem_of(data))[-1])
    assert plan["routes"]
    assert faults(data, plan) == []


@pytest.mark.parametrize("missing", ["casualties", "ambulances", "hospitals"])
@pytest.mark.parametrize("name", METHODS)
def test_any_list_may_be_empty(name, missing):
    walking = {"triage": "green", "deadline": 30, "weight": 1}
    data = {
        "objective": objective_of(name),
        "hospitals": [{"id": "H", "x": 0, "y": 0}],
        "ambulances": [{"id": "A", "x": 1, "y": 0, "seats": 2}],
        "casualties": [
            {"id": "C1", "x": 2, "y": 0, "deadline": 30},
            {"id": "C2", "x": 3, "y": 0, **walking},
        ],
    }
    problem = problem_of(data | {missing: []})
    assert judge(problem, answers(name, problem)[-1]).served == (missing == "hospitals")


@pytest.mark.parametrize("name", METHODS)
def test_a_budget_of_iterations_gives_the_same_plan_every_time(name):
    problem = problem_of(random_scenario(1, casualties=20, objective=objective_of(name)))
    first, second = (answers(name, problem, seed=3)[-1] for _ in range(2))
    assert first.to_lists() == second.to_lists()


@pytest.mark.parametrize("name", METHODS)
def test_it_ends_with_valid_routes_once_it_is_called_off(name):
    data = random_scenario(2, casualties=300, ambulances=6, objective=objective_of(name))
    problem, asked = problem_of(data), []

    def called_off():
        asked.append(True)
        return len(asked) > 3

    found = answers(name, problem, iterations=None, called_off=called_off)
    assert judge(problem, found[-1])
    assert 3 < len(asked) <= 6


@pytest.mark.parametrize("name", METHODS)
def test_the_last_bed_goes_to_the_pinned(name):
    scenario = Scenario.model_validate(
        {
            "objective": objective_of(name),
            "hospitals": [{"id": "H", "x": 0, "y": 0, "beds": 1}],
            "ambulances": [{"id": "A", "base": "H"}],
            "casualties": [
                {"id": f"C{n}", "x": n, "y": 0, "triage": "red", "deadline": 10 * n}
                for n in range(1, 5)
            ],
        }
    )
    problem = build_problem(scenario, {"C4": Pin(hospital="H")})
    assert answers(name, problem)[-1].to_lists() == [[3, ~0]]


@pytest.mark.parametrize("name", ["grasp-tabu", "genetic", "tabu"])
def test_a_search_goes_on_from_its_start(name):
    data = random_scenario(4, casualties=25, objective=objective_of(name), plain=True)
    for casualty in data["casualties"]:
        casualty["triage"] = "yellow"
    problem = problem_of(data)
    start = answers(name, problem, iterations=5000)[-1]
    resumed = answers(name, problem, start, iterations=100, seed=1)[-1]
    afresh = answers(name, problem, iterations=100, seed=1)[-1]
    assert judge(problem, resumed).rank >= judge(problem, start).rank > judge(problem, afresh).rank


@pytest.mark.parametrize("name", ["grasp-tabu", "genetic", "tabu"])
def test_a_search_finds_the_optimum_of_the_papers_own_problem_when_it_is_tiny(name):
    family = "evacuate" if objective_of(name) == "makespan" else "triage"
    for seed in range(3):
        problem = build_problem(generate(family, seed, casualties=4, hospitals=2, ambulances=2))
        found = judge(problem, answers(name, problem, iterations=3000)[-1])
        best = optimum(problem).score
        assert (found.served, found.value) == (best.served, pytest.approx(best.value))


def test_critical_first_puts_urgency_before_numbers():
    problem = on_a_line([{"x": 10, "deadline": 20}, *[{"x": 3, "deadline": 21}] * 3])
    assert answers("critical-first", problem)[-1].to_lists() == [[0, ~0]]
    assert judge(problem, answers("allocate-schedule", problem)[-1]).value == 3


def test_critical_first_fills_seats_only_while_nobody_aboard_is_made_late():
    casualties = [{"x": 5, "deadline": 10}, {"x": -5, "deadline": 25}, {"x": 4, "deadline": 30}]
    routes = answers("critical-first", on_a_line(casualties, seats=3))[-1]
    assert routes.to_lists() == [[0, 2, ~0, 1, ~0]]


def test_the_priority_rule_prefers_one_urgent_casualty_to_two_who_have_longer():
    # 1/20 is more than 1/41 + 1/41, and the first cannot be saved as well as either of the others.
    casualties = [{"x": 10, "deadline": 20}, *[{"x": -20, "deadline": 41}] * 2]
    assert answers("allocate-schedule", on_a_line(casualties, seats=3))[-1].to_lists() == [[0, ~0]]
    casualties[0]["deadline"] = 21
    assert sorted(answers("allocate-schedule", on_a_line(casualties, seats=3))[-1].served()) == [
        1,
        2,
    ]


def test_allocation_keeps_to_the_beds():
    problem = on_a_line([{"x": n, "deadline": 100} for n in range(1, 5)], seats=4, beds=3)
    assert judge(problem, answers("allocate-schedule", problem)[-1]).value == 3
