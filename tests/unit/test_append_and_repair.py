import random
from dataclasses import replace

import pytest

from goldenhour.core import Routes, build_problem, judge
from goldenhour.planning.append import append_by_chance, append_on_time, append_rest
from goldenhour.planning.regions import find_regions
from goldenhour.planning.repair import repair
from goldenhour.studies.generate import generate
from tests.support import faults, plan_of, problem_of, random_scenario

every_kind = pytest.mark.parametrize(
    ("objective", "matrix"),
    [(objective, matrix) for objective in ("saved", "makespan", "triage") for matrix in (0, 1)],
)


def scenarios(objective, matrix, count=25):
    for seed in range(count):
        sizes = {"casualties": 25, "ambulances": 4, "hospitals": 3}
        data = random_scenario(seed, **sizes, objective=objective, matrix=matrix)
        yield data, problem_of(data)


@every_kind
def test_appended_plans_pass_the_check(objective, matrix):
    for data, problem in scenarios(objective, matrix):
        on_time = append_on_time(problem, Routes.empty(4))
        everyone = append_rest(problem, on_time)
        assert judge(problem, everyone).merit >= judge(problem, on_time).merit
        assert faults(data, plan_of(data, everyone)) == []


@every_kind
def test_a_fleet_taken_by_districts_serves_whoever_it_can(objective, matrix, monkeypatch):
    monkeypatch.setattr("goldenhour.planning.append.DISTRICT_AMBULANCES", 1)
    for _, problem in scenarios(objective, matrix):
        everyone = append_rest(problem, append_on_time(problem, Routes.empty(4)))
        assert judge(problem, everyone)
        if not matrix:
            assert append_rest(problem, everyone).to_lists() == everyone.to_lists()


def test_the_late_are_served_afterwards_unless_left_out():
    data = random_scenario(0, casualties=30, plain=True)
    problem = problem_of(data)
    on_time = append_on_time(problem, Routes.empty(2))
    with_late = plan_of(data, append_rest(problem, on_time))
    without = plan_of(data, append_rest(replace(problem, serves_late=False), on_time))
    assert with_late["late"]
    assert not with_late["unserved"]
    assert len(without["unserved"]) == len(with_late["late"])
    assert not without["late"]


@every_kind
def test_any_list_of_stops_is_repaired(objective, matrix):
    rng, kept = random.Random(0), 0
    for data, problem in scenarios(objective, matrix):
        stops = [*range(25), *[~0, ~1, ~2] * 8]
        mended = repair(problem, Routes.from_lists([rng.choices(stops, k=12) for _ in range(4)]))
        kept += judge(problem, mended).served
        assert objective != "saved" or not plan_of(data, mended)["late"]
    assert kept > 25


@every_kind
def test_repair_leaves_sound_routes_alone(objective, matrix):
    for _, problem in scenarios(objective, matrix):
        routes = append_on_time(problem, Routes.empty(4))
        assert repair(problem, routes).to_lists() == routes.to_lists()


def test_repair_drops_only_the_trips_to_a_hospital_that_has_filled():
    data = random_scenario(3, casualties=30, ambulances=4, hospitals=3, plain=True)
    routes = append_on_time(problem_of(data), Routes.empty(4))
    data["hospitals"][0]["status"] = "full"
    lost = int((routes.stops == ~0).sum())
    assert lost
    assert len(repair(problem_of(data), routes).served()) == len(routes.served()) - lost


def test_someone_cut_off_is_appended_once_a_later_stop_has_a_road_to_them():
    minutes = [[0, 1, None, 9], [1, 0, None, 9], [5, 5, 0, 5], [9, 9, 1, 0]]
    problem = problem_of(
        {
            "travel": {"metric": "matrix", "ids": list("Habc"), "minutes": minutes},
            "hospitals": [{"id": "H"}],
            "ambulances": [{"id": "A", "base": "H"}],
            "casualties": [{"id": name, "triage": "green"} for name in "abc"],
        }
    )
    assert append_rest(problem, Routes.empty(1)).to_lists() == [[0, 2, 1]]


@pytest.mark.parametrize("family", ["uncertain", "crowded"])
def test_a_first_plan_for_survivors_beats_taking_the_colours_in_turn(family):
    problem = build_problem(generate(family, casualties=300))
    by_colour = append_on_time(problem, Routes.empty(problem.ambulance_count))
    by_chance = append_on_time(
        problem, append_by_chance(problem, find_regions(problem).of_casualty)
    )
    assert judge(problem, by_chance).value > 1.1 * judge(problem, by_colour).value
