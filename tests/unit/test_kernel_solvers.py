"""The three solvers on the shared kernel, on small scenarios that use every field."""

import random
from dataclasses import replace

import numpy as np
import pytest

from goldenhour.core import Routes, build_problem, judge, replay, visits_of
from goldenhour.core.build import Pin
from goldenhour.core.columns import Orders
from goldenhour.model.scenario import Scenario
from goldenhour.solvers import load
from goldenhour.solvers.control import Control
from goldenhour.studies.generate import generate
from tests.brute_force import optimum
from tests.support import problem_of, random_scenario

SOLVERS = ["insertion", "ruin-recreate", "last-pass"]
every_objective = pytest.mark.parametrize("objective", ["saved", "makespan", "triage"])
every_travel = pytest.mark.parametrize("matrix", [False, True], ids=["metric", "matrix"])


def findings(name, problem, start=None, **control):
    start = Routes.empty(problem.ambulance_count) if start is None else start
    return list(load(name)(problem, start, Control(**control)))


def answer(name, problem, start=None, **control):
    return findings(name, problem, start, **control)[-1]


def with_promises(problem, promised):
    """Each ambulance has been told to fetch this casualty first, at the price of a tenth."""
    rows = [(c, a, 0, -1, False, 0.1, 0.0) for a, c in enumerate(promised) if c >= 0]
    orders = Orders._make(map(np.array, zip(*rows, strict=True))) if rows else problem.orders
    return replace(problem, orders=orders, serves_late=False)


def directed_problem(seed, **options):
    """Return a random problem that, for odd seeds, has a pin and promises too."""
    data, rng = random_scenario(seed, **options), random.Random(seed)
    people, fleet = len(data["casualties"]), len(data["ambulances"])
    if seed % 2 == 0 or not 0 < fleet <= people:
        return problem_of(data)
    pin = rng.choice([Pin("A0"), Pin(None, "H0"), Pin("A0", "H0")])
    problem = build_problem(Scenario.model_validate(data), {"C0": pin})
    return with_promises(problem, rng.sample(range(-1, people), fleet))


def on_a_line(casualties, ambulances=1, pins=None):
    """Return a problem with a hospital at 0, in which a kilometre takes a minute."""
    data = {
        "format": "goldenhour/1",
        "hospitals": [{"id": "H", "x": 0, "y": 0}],
        "ambulances": [{"id": f"A{n}", "base": "H"} for n in range(ambulances)],
        "casualties": [{"id": f"C{n}", "y": 0, **fields} for n, fields in enumerate(casualties)],
    }
    return build_problem(Scenario.model_validate(data), pins)


def fit_score(problem, routes):
    """Return the score if the routes are what a solver may answer, and otherwise None."""
    score = judge(problem, routes)
    if score is None or not problem.objective.on_time_only:
        return score
    visits = visits_of(problem, routes)
    done = replay(problem, routes).depart[visits.last_stop]
    on_time = done <= problem.casualties.deadline[visits.casualty]
    return score if (on_time & problem.at_stake[visits.casualty]).all() else None


def additions(problem, routes):
    """Yield the routes with one more casualty, in a trip of their own or in another's."""
    lists = routes.to_lists()
    for casualty in set(np.flatnonzero(problem.at_stake).tolist()) - set(routes.served().tolist()):
        trips = [[casualty], *([casualty, ~site] for site in range(problem.hospital_count))]
        for ambulance, stops in enumerate(lists):
            for gap in range(len(stops) + 1):
                for trip in trips:
                    longer = stops[:gap] + trip + stops[gap:]
                    yield Routes.from_lists([*lists[:ambulance], longer, *lists[ambulance + 1 :]])


@every_objective
@every_travel
def test_each_solver_keeps_the_rules_and_is_no_worse_than_its_start(objective, matrix):
    for seed in range(30):
        sizes = {"casualties": 2 * seed, "ambulances": seed % 5, "hospitals": 1 + seed % 4}
        problem = directed_problem(seed, objective=objective, matrix=matrix, **sizes)
        routes = Routes.empty(problem.ambulance_count)
        for name in SOLVERS:
            before = judge(problem, routes)
            routes = answer(name, problem, routes, seed=seed, iterations=500)
            # Only the last pass serves those who will be late.
            after = (judge if name == "last-pass" else fit_score)(problem, routes)
            assert after is not None, (seed, name)
            assert after.rank >= before.rank, (seed, name)


@every_objective
@every_travel
def test_ruin_and_recreate_serves_as_many_as_brute_force_and_is_seldom_slower(objective, matrix):
    slower = []
    for seed in range(20):
        problem = directed_problem(seed, casualties=4, objective=objective, matrix=matrix)
        found = judge(problem, answer("ruin-recreate", problem, seed=seed, iterations=4000))
        best = optimum(problem, stepping_stones=False).score
        assert found.merit[:2] == best.merit[:2], seed
        assert found.merit <= best.merit, seed
        slower += [seed] * (found.merit < best.merit)
    assert len(slower) <= 2


@every_objective
@every_travel
def test_after_the_last_pass_nobody_can_be_added_for_free(objective, matrix):
    for seed in range(8):
        problem = directed_problem(seed, casualties=12, objective=objective, matrix=matrix)
        routes = answer("last-pass", problem, seed=seed)
        assert not any(fit_score(problem, more) for more in additions(problem, routes)), seed


@every_objective
def test_a_stretch_yields_its_best_and_leaves_valid_routes_to_go_on_from(objective):
    for seed in range(10):
        sizes = {"casualties": 40, "ambulances": 4, "hospitals": 3}
        problem = directed_problem(seed, objective=objective, matrix=seed < 5, **sizes)
        left = []
        best = answer(
            "ruin-recreate", problem, iterations=1000, stretch=(0, 0.1), leave=left.append
        )
        assert fit_score(problem, best).rank >= fit_score(problem, left[0].routes).rank
        assert (left[0].steps, len(left[0].prices)) == (1000, 3)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_seed_and_iterations_fix_the_routes(name):
    problem = problem_of(random_scenario(1, casualties=80, ambulances=5, hospitals=4))
    one, other = (answer(name, problem, seed=7, iterations=2000) for _ in range(2))
    assert one.to_lists() == other.to_lists()


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_that_is_called_off_gives_back_its_start(name):
    problem = on_a_line([{"x": 1, "deadline": 60}] * 3)
    start = Routes.from_lists([[2, ~0]])
    assert answer(name, problem, start, called_off=lambda: True).to_lists() == [[2, ~0]]


@pytest.mark.parametrize("name", SOLVERS)
def test_one_ambulance_may_do_far_more_than_its_share(name):
    pins = {f"C{n}": Pin("A0") for n in range(150)}
    problem = on_a_line([{"x": 1, "deadline": 1000}] * 150, ambulances=20, pins=pins)
    assert judge(problem, answer(name, problem, iterations=10)).value == 150


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_the_search_gathers_scraps_of_time_until_a_region_is_within_one_of_its_bound(seed):
    problem = build_problem(generate("region", seed, casualties=400))
    bound = answer("relaxation", problem, iterations=2000)
    found = fit_score(problem, answer("ruin-recreate", problem, iterations=100_000))
    assert bound.value - 1 <= found.value <= bound.value


@pytest.mark.parametrize("factor", [1 / 64, 64])
def test_the_search_does_as_well_whatever_the_unit_of_the_triage_costs(factor):
    problem = build_problem(generate("triage", casualties=100))
    people = problem.casualties
    costs = {name: factor * getattr(people, name) for name in ("colour_weight", "late_cost")}
    plain, scaled = (
        judge(problem, answer("ruin-recreate", each, iterations=10_000))
        for each in (problem, replace(problem, casualties=people._replace(**costs)))
    )
    assert scaled.served == plain.served
    assert scaled.value == pytest.approx(plain.value, rel=0.02)


def test_the_last_pass_prefers_red_to_yellow_and_then_less_driving():
    kinds = [("yellow", 6), ("red", 9), ("red", 8)]
    problem = on_a_line([{"x": x, "triage": colour, "deadline": 20} for colour, x in kinds])
    (stops,) = answer("last-pass", problem, Routes.from_lists([[0, ~0]])).to_lists()
    assert stops == [2, ~0, 1, ~0, 0, ~0]


@pytest.mark.parametrize(("deadline", "first"), [(14, 0), (30, 0), (5, 1)])
def test_a_promise_gives_way_only_to_save_someone(deadline, first):
    people = [{"x": 5, "deadline": 30}, {"x": 2, "deadline": deadline, "triage": "red"}]
    problem = with_promises(on_a_line(people), [0])
    start = Routes.from_lists([[0, ~0]])
    routes = answer("ruin-recreate", problem, start, iterations=1000)
    assert (judge(problem, routes).value, routes.stops[0]) == (2, first)


def test_a_pin_displaces_as_many_as_it_must_on_one_ambulance_of_many():
    people = [{"x": 10, "deadline": 20}] + [{"x": 1, "deadline": 20}] * 300
    problem = on_a_line(people, ambulances=30, pins={"C0": Pin("A17")})
    trips = [[stop for n in range(10) for stop in (1 + 10 * a + n, ~0)] for a in range(30)]
    routes = answer("ruin-recreate", problem, Routes.from_lists(trips), iterations=2000)
    assert routes.to_lists()[17] == [0, ~0]
    assert judge(problem, routes).value == 291


def test_light_casualties_do_not_crowd_out_the_heavy():
    data = generate("seats", casualties=300, ambulances=3, seed=1).to_dict()
    for number, person in enumerate(data["casualties"]):
        person["weight"] = 1 if number % 4 else 1000
    mixed, heavy_alone = (
        sum(
            judge(problem, answer("ruin-recreate", problem, seed=seed, iterations=40_000)).value
            for seed in range(4)
        )
        for people in (data["casualties"], data["casualties"][::4])
        for problem in [problem_of(data | {"casualties": people})]
    )
    assert mixed >= 0.96 * heavy_alone
