import random

import pytest

from goldenhour.solvers import load
from goldenhour.solvers.baselines.regional.jobs import Jobs
from goldenhour.solvers.baselines.regional.list_schedule import ListSchedule
from goldenhour.solvers.baselines.regional.partial_oracle import OracleAnswer, PartialOracle
from goldenhour.solvers.baselines.regional.region import ParallelMachines
from goldenhour.solvers.control import Control
from tests.brute_force import holds, optimum
from tests.exact_cases import jobs_on, mixed_case, region_case, run
from tests.support import problem_of, random_scenario

HEURISTICS = ["eddbf", "eddwf", "lpt", "oracle"]
TABLE_1 = [(3, 6), (2, 8), (5, 9), (4, 10), (6, 11), (5, 12)]


def ask_about_everyone(problem):
    region = ParallelMachines(problem)
    jobs = Jobs(region)
    return PartialOracle(region, jobs, Control()).ask(jobs.by_deadline())


@pytest.mark.parametrize("seed", range(60))
def test_plans_keep_the_rules_and_bounds_hold(seed):
    problem = region_case(seed, casualties=5)
    best = optimum(problem, pins=False).score
    for name in HEURISTICS:
        [bound] = run(load(name), problem).bounds
        assert holds(bound, best)


@pytest.mark.parametrize("name", HEURISTICS)
def test_larger_plans_keep_the_rules(name):
    assert sum(run(load(name), region_case(seed, 40)).score.value for seed in range(8)) > 0


@pytest.mark.parametrize("name", ["eddbf", "eddwf", "oracle"])
def test_one_ambulance_is_scheduled_optimally(name):
    for seed in range(10):
        data = random_scenario(seed, casualties=30, ambulances=1, hospitals=1, plain=True)
        assert run(load(name), problem_of(data)).proven


def test_the_two_fits_differ():
    # Only stacking the short trips on one ambulance leaves the other free for the long one.
    problem = jobs_on(2, [(2, 4), (2, 4), (5, 5)])
    assert run(load("eddbf"), problem).score.value == 2
    assert run(load("eddwf"), problem).score.value == 3


def test_the_oracle_finds_the_papers_interchange():
    assert run(load("eddbf"), jobs_on(2, TABLE_1[:5])).score.value == 4
    assert isinstance(ask_about_everyone(jobs_on(2, TABLE_1[:5])), ListSchedule)
    assert ask_about_everyone(jobs_on(2, TABLE_1)) is OracleAnswer.NO
    assert run(load("oracle"), jobs_on(2, TABLE_1)).score.value == 5


def test_the_structural_algorithm_is_not_optimal_and_does_not_say_so():
    problem = jobs_on(2, [(2, 4), (4, 7), (7, 8), (9, 14), (12, 15)])
    result = run(load("oracle"), problem)
    assert (result.score.value, optimum(problem).score.value) == (3, 4)
    assert not result.proven


def test_the_oracle_never_says_no_wrongly():
    rng, answers = random.Random(0), set()
    for _ in range(60):
        trips = [rng.randint(1, 9) for _ in range(5)]
        problem = jobs_on(2, [(trip, trip + rng.randint(0, 12)) for trip in trips])
        answer = ask_about_everyone(problem)
        answers.add(answer if isinstance(answer, OracleAnswer) else ListSchedule)
        if answer is not OracleAnswer.UNKNOWN:
            assert (optimum(problem).score.value == 5) == isinstance(answer, ListSchedule)
    assert answers == {ListSchedule, OracleAnswer.NO, OracleAnswer.UNKNOWN}


@pytest.mark.parametrize("name", HEURISTICS)
def test_nothing_is_claimed_of_other_problems(name):
    assert run(load(name), mixed_case(1, "saved")).bounds == []


@pytest.mark.parametrize("name", HEURISTICS)
@pytest.mark.parametrize(("ambulances", "jobs"), [(0, TABLE_1), (2, [])])
def test_an_empty_region_closes(name, ambulances, jobs):
    assert run(load(name), jobs_on(ambulances, jobs)).proven
