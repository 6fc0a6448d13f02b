"""The first plan by shadow prices: valid whatever the scenario holds, and close to the bound."""

import numpy as np
import pytest

from goldenhour.core import Routes, build_problem, judge, service_of
from goldenhour.planning.append import append_on_time
from goldenhour.solvers.bounds import relaxation
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.dispatch import dispatched
from goldenhour.solvers.lns.prepare import prepare
from goldenhour.solvers.lns.tuning import dispatching_for, tuning_for
from goldenhour.studies.generate import generate
from tests.bound_cases import strained_case
from tests.exact_cases import run
from tests.support import on_a_line, problem_of, realistic_scenario

every_objective = pytest.mark.parametrize("objective", ["saved", "survivors"])


def dispatch_of(problem, **control):
    state = prepare(problem, Routes.empty(problem.ambulance_count), 0, tuning_for(problem))
    beds = state.sites.copy()
    routes = dispatched(state, dispatching_for(problem), Control(**control))
    assert (state.sites == beds).all()
    return routes


@every_objective
def test_it_keeps_the_rules_whatever_the_scenario_holds(objective):
    served = 0
    for seed in range(150):
        shape = {"casualties": 1 + seed % 40, "objective": objective, "matrix": seed % 3 == 0}
        problems = (
            problem_of(realistic_scenario(seed, **shape)),
            strained_case(seed, objective, casualties=12, realistic=seed % 2 == 0),
        )
        for problem in problems:
            routes = dispatch_of(problem)
            assert judge(problem, routes), seed
            served += len(routes.served())
    assert served > 1000


@pytest.mark.parametrize(
    ("family", "gap"),
    [("city-quake", 0.05), ("istanbul", 0.07), ("uncertain", 0.05), ("crowded", 0.09)],
)
def test_it_is_close_to_the_bound_without_any_search(family, gap):
    problem = build_problem(generate(family, 3, casualties=1000))
    bound = run(relaxation.solve, problem, iterations=40_000).bounds[-1]
    assert (1 - gap) * bound.value <= judge(problem, dispatch_of(problem)).value <= bound.value


def test_where_ambulances_are_plenty_it_wastes_none_of_their_time():
    problem = build_problem(generate("city-even", casualties=3000))
    appended = judge(problem, append_on_time(problem, Routes.empty(problem.ambulance_count)))
    found = judge(problem, dispatch_of(problem))
    assert found.value == 3000 and found.driving < appended.driving


def test_near_beds_are_kept_for_those_who_have_no_other():
    """The first ten could reach either hospital in time, and the next ten only the near one."""
    early, late = {"x": 9, "deadline": 500}, {"x": -9, "deadline": 540, "reported_at": 520}
    hospitals = [{"x": 0, "beds": 10}, {"x": 22}]
    problem = on_a_line(hospitals, [{}] * 10, [early] * 10 + [late] * 10)
    service = service_of(problem, dispatch_of(problem))
    assert (service.hospital[service.casualty < 10] == 1).all()


def test_those_who_lose_nothing_by_waiting_are_fetched_last():
    steady = {"x": 1, "survival": {"minutes": [0, 10], "chance": [0.9, 0.9]}}
    people = [steady] * 20 + [{"x": 5, "triage": "red"}] * 3
    problem = on_a_line([{"x": 0}], [{}], people, objective="survivors")
    order = dispatch_of(problem).served()
    assert set(order[:3]) == {20, 21, 22} and len(order) == 23


def test_called_off_it_hands_in_what_it_has():
    problem, asked = build_problem(generate("uncertain", casualties=500)), iter(range(1000))
    begun, whole = dispatch_of(problem, called_off=lambda: next(asked) > 10), dispatch_of(problem)
    assert 0 < judge(problem, begun).value < judge(problem, whole).value
    assert np.isin(begun.served(), whole.served()).all()


def test_a_helicopter_that_can_land_nowhere_does_not_stop_the_others():
    fleet = [{"flight_kmh": 200}, {}, {}]
    problem = on_a_line([{"x": 0}], fleet, [{"x": 2, "deadline": 100}] * 12)
    assert judge(problem, dispatch_of(problem)).value == 12
