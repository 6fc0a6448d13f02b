"""The city-wide bound: true of every plan, close to good ones, and repeatable."""

import numpy as np
import pytest

from goldenhour.core import Bound, Routes, build_problem
from goldenhour.solvers.bounds import network, pricing, relaxation
from goldenhour.solvers.bounds.nearest import ELSEWHERE, nearest
from goldenhour.solvers.bounds.served import most_served
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns import ruin_recreate
from goldenhour.studies.generate.families import generate
from goldenhour.travel import NO_ROAD
from tests.bound_cases import strained_case
from tests.brute_force import holds, optimum
from tests.exact_cases import run
from tests.support import on_a_line, problem_of, random_scenario

OBJECTIVES = ["survivors", "saved", "makespan", "triage"]


def bounds_of(problem, iterations=1500):
    return run(relaxation.solve, problem, iterations=iterations).bounds


def plan_for(problem, iterations):
    return run(ruin_recreate.solve, problem, iterations=iterations).score


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("short_lists", [False, True])
def test_no_plan_beats_a_bound(objective, short_lists, monkeypatch):
    if short_lists:
        monkeypatch.setattr(network, "_LONGEST_LIST", 1)
        monkeypatch.setattr(pricing, "_SAMPLE", 1)
    for seed in range(100, 112) if short_lists else range(28):
        problem = strained_case(seed, objective)
        best, bounds = optimum(problem, pins=False).score, bounds_of(problem)
        assert bounds and all(holds(bound, best) for bound in bounds), seed


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_plan_beats_a_bound_with_queues_and_unlike_vehicles(objective):
    for seed in range(24):
        problem = strained_case(seed, objective, realistic=True)
        best, bounds = optimum(problem, pins=False).score, bounds_of(problem)
        assert bounds and all(holds(bound, best) for bound in bounds), seed


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_search_beats_a_bound_where_casualties_queue(objective):
    for seed in range(8):
        problem = strained_case(seed, objective, casualties=24)
        assert holds(bounds_of(problem, 4000)[-1], plan_for(problem, 3000)), seed


@pytest.mark.parametrize(
    ("family", "casualties", "gap"),
    [
        ("city-quake", 400, 0.06),
        ("istanbul", 600, 0.1),
        ("seats", 64, 0.2),
        ("evacuate", 50, 0.05),
        ("triage", 30, 0.3),
    ],
)
def test_a_bound_is_close_to_a_good_plan(family, casualties, gap):
    problem = build_problem(generate(family, casualties=casualties))
    bound, plan = bounds_of(problem, 40_000)[-1], plan_for(problem, 40_000)
    assert holds(bound, plan) and bound.speaks_of(plan)
    assert bound.value == pytest.approx(plan.value, rel=gap)


def test_no_plan_beats_the_bound_for_long_trips(monkeypatch):
    monkeypatch.setattr("goldenhour.core.problem.FEWEST_SEATS_FOR_LONG_TRIPS", 1)
    for seed in range(0, 160, 4):  # Those with straight-line travel.
        problem = strained_case(seed, "saved", realistic=seed % 8 == 0)
        best, bounds = optimum(problem, pins=False).score, bounds_of(problem, 3000)
        assert all(holds(bound, best) for bound in bounds), seed


def test_a_long_trip_is_bounded_by_its_whole_way():
    """Each pair lies close together, but the time is enough for only one of the pairs."""
    people = [{"x": x, "deadline": 50} for x in (20, 21, -20, -21)]
    problem = on_a_line([{"x": 0}], [{"seats": 40}], [p | {"on_scene": 3} for p in people])
    assert bounds_of(problem, 10_000)[-1].value == optimum(problem).score.value == 2


def test_far_beds_are_paid_for():
    near_but_small, far = {"x": 0, "beds": 1}, {"x": 31}
    problem = on_a_line([near_but_small, far], [{}], [{"x": 1, "deadline": 35}] * 10)
    first, *_, last = bounds_of(problem, 10_000)
    assert (first.value, last.value) == (10, 2)


def test_a_hospital_that_is_off_the_list_still_has_its_beds(monkeypatch):
    monkeypatch.setattr(network, "_LONGEST_LIST", 1)
    hospitals = [{"x": 0, "beds": 1}, {"x": 3, "beds": 1}, {"x": 4}]
    problem = on_a_line(hospitals, [{}], [{"x": 1, "deadline": 15}] * 4)
    assert bounds_of(problem, 10_000)[-1].value >= optimum(problem).score.value == 3


def test_a_neighbour_who_is_off_the_list_can_still_share_a_trip(monkeypatch):
    monkeypatch.setattr(network, "_LONGEST_LIST", 1)
    people = [{"x": x, "deadline": 50} for x in (20, 21, 23, 24)]
    problem = on_a_line([{"x": 0}], [{"seats": 4}], people)
    assert bounds_of(problem, 10_000)[-1].value == optimum(problem).score.value == 4


def test_far_ambulances_must_drive_before_they_help():
    fleet = [{}] + [{"base": "H1"}] * 3
    problem = on_a_line([{"x": 0}, {"x": 100}], fleet, [{"x": 1, "deadline": 20}] * 40)
    assert bounds_of(problem, 10_000)[-1].value == 10


def test_a_way_through_someone_who_does_not_count_is_allowed_for():
    ids, no = ["H0", "C0", "C1"], None
    travel = {"metric": "matrix", "ids": ids, "minutes": [[0, 1, no], [no, 0, 1], [1, no, 0]]}
    people = [{"x": 0, "triage": "green"}, {"x": 0, "deadline": 3}]
    problem = on_a_line([{"x": 0}], [{}], people, travel=travel)
    assert bounds_of(problem)[-1].value == optimum(problem).score.value == 1


def test_a_stop_that_is_worth_nothing_may_leave_the_ambulance_better_placed():
    minutes = [
        [0, 4, 3, 45, 29, 36],
        [3, 0, 19, 33, 22, 43],
        [42, 37, 0, 27, 3, 8],
        [9, 15, 30, 0, 17, 21],
        [16, 11, 40, 34, 0, 26],
        [27, 41, 22, 7, 34, 0],
    ]
    people = [
        {"triage": "yellow", "deadline": 94},
        {"triage": "green", "deadline": 45, "reported_at": 5},
        {"triage": "red", "deadline": 47},
        {"triage": "red"},
        {"triage": "red", "on_scene": 8},
    ]
    problem = on_a_line(
        [{"x": 0, "bays": 2, "beds": 2}],
        [{"available_at": 8, "speed_factor": 2}],
        [person | {"x": 0} for person in people],
        objective="survivors",
        travel={
            "metric": "matrix",
            "ids": ["H0", *(f"C{n}" for n in range(5))],
            "minutes": minutes,
        },
    )
    best = optimum(problem).score
    assert all(holds(bound, best) for bound in bounds_of(problem, 20_000))


def test_beds_of_a_speciality_limit_how_many_are_served():
    hospitals = [{"x": 0, "beds": 2, "offers": ["burns"]}, {"x": 5, "beds_by_triage": {"red": 1}}]
    people = [{"x": 1, "needs": ["burns"]}] * 3 + [{"x": 1, "triage": "red"}] * 2
    problem = on_a_line(hospitals, [{}], people, objective="makespan")
    assert most_served(problem, np.arange(5)) == 3 == bounds_of(problem)[-1].served


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("missing", ["casualties", "ambulances", "beds"])
def test_with_nothing_to_work_with_the_bound_is_zero(objective, missing):
    data = random_scenario(1, objective=objective, plain=True)
    if missing == "beds":
        data["hospitals"] = [hospital | {"beds": 0} for hospital in data["hospitals"]]
    else:
        data[missing] = []
    assert bounds_of(problem_of(data)) == [Bound(0, 0)]


@pytest.mark.parametrize("family", ["city-quake", "triage"])
def test_the_same_iterations_give_the_same_ever_tighter_bounds(family):
    problem = build_problem(generate(family))
    bounds = bounds_of(problem, 5000)
    assert bounds == bounds_of(problem, 5000)
    tightness = [bound.tightness(problem.objective) for bound in bounds]
    assert len(bounds) > 1 and tightness == sorted(set(tightness))


def test_a_solver_that_is_called_off_gives_its_first_bound_and_ends():
    problem = build_problem(generate("city-quake"))
    control = Control(called_off=lambda: True)
    assert len(list(relaxation.solve(problem, Routes.empty(30), control))) == 1


@pytest.mark.parametrize("family", ["city-quake", "istanbul", "evacuate"])
def test_a_short_list_has_the_nearest_and_a_floor_for_the_rest(family):
    problem = build_problem(generate(family, casualties=200))
    places = problem.casualties.place
    found = nearest(problem.travel, places[:50], places, 5, Control(), outward=True)
    table = problem.travel.table_from(places[:50], places)
    assert (found.seconds == np.sort(table)[:, :6]).all() and found.seconds.max() < NO_ROAD
    assert (np.take_along_axis(table, found.which[:, :5], 1) == found.seconds[:, :5]).all()
    assert (found.which[:, 5] == ELSEWHERE).all()
