import subprocess
import sys
import threading
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
import pytest

from goldenhour.core import Bound, Routes, build_problem
from goldenhour.solvers.baselines import eddbf
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact import cpsat, dp
from goldenhour.solvers.exact.dynamic import subsets
from goldenhour.solvers.exact.sat.session import Session
from goldenhour.solvers.exact.terms import Terms
from goldenhour.solvers.exact_limits import fits_loads, formulation, quickest_prover, takes
from goldenhour.studies.generate import generate
from tests.brute_force import holds, optimum
from tests.exact_cases import (
    all_reported,
    assert_exact,
    jobs_on,
    mixed_case,
    pair_case,
    region_case,
    run,
    shuttle_case,
)
from tests.support import problem_of, random_scenario, realistic_scenario

OBJECTIVES = ["saved", "makespan", "triage"]
FAMILIES = {
    **{objective: partial(mixed_case, objective=objective) for objective in OBJECTIVES},
    "region": lambda seed: all_reported(region_case(seed, casualties=5)),
    "pair": partial(pair_case, casualties=5),
    "shuttles": shuttle_case,
}


@pytest.fixture(params=[cpsat.solve, dp.solve], ids=["cpsat", "dp"])
def solve(request):
    return request.param


def generated(family, casualties, hospitals, ambulances, seed=0):
    sizes = {"casualties": casualties, "hospitals": hospitals, "ambulances": ambulances}
    return build_problem(generate(family, seed, **sizes))


def findings(solve, problem, **control):
    found = solve(problem, Routes.empty(problem.ambulance_count), Control(**control))
    return [each.to_lists() if isinstance(each, Routes) else each for each in found]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("family", FAMILIES)
def test_plans_and_bounds_are_those_of_brute_force(family, seed):
    assert_exact(FAMILIES[family](seed), cpsat.solve, dp.solve)


@pytest.mark.parametrize("objective", [*OBJECTIVES, "survivors"])
def test_with_queues_and_unlike_vehicles_a_solver_is_right_or_declines(solve, objective):
    for seed in range(12):
        data = realistic_scenario(seed, casualties=4, objective=objective, vehicles=seed % 2)
        problem = problem_of(data)
        best = optimum(problem).score
        assert all(holds(bound, best) for bound in run(solve, problem).bounds), seed


def test_cpsat_is_within_its_rounding_of_the_most_survivors_where_nobody_queues():
    for seed in range(8):
        shape = {"casualties": 4, "queues": False, "vehicles": False, "matrix": seed % 2 == 0}
        problem = problem_of(realistic_scenario(seed, objective="survivors", **shape))
        best, result = optimum(problem).score, run(cpsat.solve, problem)
        rounding = 0.007 * problem.casualties.weight.sum()
        assert best.value - rounding <= result.score.value <= best.value + 1e-6, seed
        assert best.value - 1e-6 <= result.bounds[-1].value <= best.value + rounding, seed


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_subsets_are_exact_with_helicopters_other_speeds_and_stretchers(objective):
    for seed in range(16):
        shape = {"casualties": 4, "objective": objective, "matrix": seed % 4 == 0}
        data = realistic_scenario(seed, queues=objective != "saved", **shape)
        assert_exact(problem_of(data | {"fallback": 0}), dp.solve)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_two_agree_where_brute_force_is_too_slow(objective):
    for seed in range(3):
        problem = mixed_case(seed, objective, casualties=7)
        merit = run(dp.solve, problem).score.merit
        assert run(cpsat.solve, problem).score.merit == pytest.approx(merit)


def test_the_two_agree_on_regions_with_two_ambulances():
    for seed in range(12):
        problem = pair_case(seed, casualties=25)
        assert fits_loads(problem)
        by_loads, by_sat = run(dp.solve, problem), run(cpsat.solve, problem)
        assert by_loads.proven and by_sat.proven
        assert by_loads.score.value == by_sat.score.value


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_bounds_of_narrow_sweeps_hold(objective, monkeypatch):
    monkeypatch.setattr(subsets, "_NARROW_WIDTHS", (1,))
    monkeypatch.setattr(subsets, "_WIDEST", 3)
    loose = 0
    for seed in range(12):
        problem = mixed_case(seed, objective)
        best, bounds = optimum(problem, pins=False).score, run(dp.solve, problem).bounds
        assert all(holds(bound, best) for bound in bounds)
        loose += not bounds[0].is_met_by(best)
    assert loose


def test_the_counterexample_to_the_structural_algorithm_is_solved(solve):
    result = run(solve, jobs_on(2, [(2, 4), (4, 7), (7, 8), (9, 14), (12, 15)]))
    assert result.score.value == 4 and result.proven


@pytest.mark.parametrize("size", [("evacuate", 15, 3, 3), ("triage", 10, 3, 3)])
def test_the_largest_sizes_that_the_papers_prove_are_proven(size):
    assert run(dp.solve, generated(*size, seed=2)).proven


def test_a_bound_allows_for_a_stepping_stone(solve):
    # The only road to the one who can be saved leads past one who cannot.
    minutes = [[0, 1, 1, 1], [None, 0, 1, None], [1, 1, 0, 1], [1, 1, 1, 0]]
    data = {
        "format": "goldenhour/1",
        "travel": {"metric": "matrix", "ids": ["H", "A", "late", "savable"], "minutes": minutes},
        "hospitals": [{"id": "H"}],
        "ambulances": [{"id": "A", "x": 0, "y": 0}],
        "casualties": [{"id": "late", "deadline": 1}, {"id": "savable", "deadline": 9}],
    }
    result = run(solve, problem_of(data))
    assert result.score.value == 0
    assert min(result.bounds) == Bound(1)


def test_a_patient_may_ride_on_from_a_scene_with_no_road_to_the_hospital(solve):
    minutes = [[0, 1, 1], [None, 0, 1], [1, 1, 0]]
    data = {
        "format": "goldenhour/1",
        "objective": "makespan",
        "travel": {"metric": "matrix", "ids": ["H", "cut off", "next"], "minutes": minutes},
        "hospitals": [{"id": "H"}],
        "ambulances": [{"id": "A", "base": "H", "seats": 2}],
        "casualties": [{"id": "cut off"}, {"id": "next"}],
    }
    result = run(solve, problem_of(data))
    assert (result.score.served, result.score.value) == (2, 3) and result.proven


def test_nothing_is_proven_from_times_that_are_only_upper_limits(solve):
    problem = generated("seats", 5, 2, 2)
    problem.travel.exact_between_casualties = False
    result = run(solve, problem)
    assert result.score.value > 0 and result.bounds == []


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("lacking", ["casualties", "ambulances", "beds"])
def test_a_problem_that_lacks_something_closes(solve, objective, lacking):
    data = random_scenario(0, objective=objective, plain=True)
    if lacking == "beds":
        data["hospitals"] = [site | {"status": "closed"} for site in data["hospitals"]]
    else:
        data[lacking] = []
    assert run(solve, problem_of(data)).proven


@pytest.mark.parametrize("size", [("region", 60, 1, 3), ("evacuate", 9, 3, 2), ("seats", 8, 2, 2)])
def test_every_variable_is_hinted_with_the_start(size):
    problem = generated(*size)
    start = Routes.from_lists([[0, ~0], [1, ~0], *[[]] * (problem.ambulance_count - 2)])
    model = cpsat.MODELS[formulation(problem).name](problem, Terms())
    model.cp.maximize(model.value().expression)
    assert Session(model, start, Control()).hint()
    hint = model.cp.proto.solution_hint
    assert list(hint.vars) == list(range(len(model.cp.proto.variables)))
    assert model.routes(list(hint.values)).to_lists() == start.to_lists()


def test_a_warm_start_is_improved_and_proven(solve):
    problem = generated("region", 100, 1, 2, seed=1)
    start = next(eddbf.solve(problem, Routes.empty(2), Control()))
    result = run(solve, problem, start)
    assert result.proven and result.score.value == len(start.served()) + 1


def test_iterations_give_the_same_findings_each_time(solve):
    problem = generated("evacuate", 18, 3, 3)
    first = findings(solve, problem, iterations=10_000)
    assert first and first == findings(solve, problem, iterations=10_000)


@pytest.mark.parametrize("polls", [0, 1, 3, 30])
def test_a_search_without_a_budget_ends_when_it_is_called_off(solve, polls):
    asked, threads = count(), threading.active_count()
    result = run(solve, generated("triage", 20, 3, 3), called_off=lambda: next(asked) >= polls)
    assert not result.proven and threading.active_count() == threads


def test_a_search_that_is_abandoned_leaves_no_thread():
    threads = threading.active_count()
    search = cpsat.solve(generated("triage", 20, 3, 3), Routes.empty(3), Control())
    next(search)
    assert threading.active_count() > threads
    search.close()
    assert threading.active_count() == threads


def test_no_model_is_built_that_the_budget_cannot_pay_for():
    problem = generated("seats", 30, 2, 2)
    assert findings(cpsat.solve, problem, iterations=100) == []
    assert findings(cpsat.solve, problem, seconds=0.04) == []
    assert "legs" not in vars(problem)


def test_a_problem_that_is_too_large_is_left_untouched(solve):
    problem = generated("seats", 2000, 4, 16)
    assert not takes("cpsat", problem) and not takes("dp", problem)
    assert findings(solve, problem) == [] and "legs" not in vars(problem)


@pytest.mark.parametrize(
    ("size", "prover"),
    [
        (("region", 100, 1, 2), "dp"),
        (("region", 400, 1, 10), "cpsat"),
        (("evacuate", 15, 3, 3), "dp"),
        (("triage", 40, 6, 8), None),
    ],
)
def test_the_default_prover_follows_the_size(size, prover):
    assert quickest_prover(generated(*size)) == prover


def test_a_pin_sends_a_region_to_cpsat():
    problem = generated("region", 100, 1, 2)
    pinned = problem.casualties._replace(pinned=np.arange(100) == 0)
    assert quickest_prover(replace(problem, casualties=pinned)) == "cpsat"


def test_pandas_is_loaded_only_when_or_tools_is_asked_for_a_series():
    program = """
import sys
from goldenhour.solvers.exact import cpsat, dp
assert "pandas" not in sys.modules
from ortools.sat.python import cp_model
import pandas
assert isinstance(cp_model.CpModel().new_bool_var_series("x", pandas.Index([0])), pandas.Series)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
