import pytest

from goldenhour.core import Routes, judge
from goldenhour.core.columns import NOBODY
from goldenhour.planning.regions import find_regions
from tests.support import problem_of


def city(hospitals, casualties, ambulances=({"base": "H0"},), **rest):
    def numbered(prefix, records, **usual):
        return [{"id": f"{prefix}{n}", **usual, **record} for n, record in enumerate(records)]

    return problem_of(
        {
            "hospitals": numbered("H", hospitals, y=0),
            "ambulances": numbered("A", ambulances),
            "casualties": numbered("C", casualties, y=0, deadline=90),
            **rest,
        }
    )


@pytest.mark.parametrize(
    "unable",
    [
        {"status": "full", "offers": ["burns"]},
        {"beds": 0, "offers": ["burns"]},
        {"beds_by_triage": {"red": 0}, "offers": ["burns"]},
        {},
    ],
)
def test_a_casualty_goes_to_the_nearest_hospital_that_can_take_them(unable):
    hospitals = [{"x": 0, **unable}, {"x": 9, "offers": ["burns"]}, {"x": 5, "offers": ["burns"]}]
    problem = city(hospitals, [{"x": 1, "triage": "red", "needs": ["burns"]}])
    assert find_regions(problem).of_casualty.tolist() == [2]


@pytest.mark.parametrize("limit", [{"beds": 1}, {"beds_by_triage": {"red": 1}}])
def test_beds_go_to_the_shortest_trips_and_the_rest_pass_on(limit):
    hospitals = [{"x": 0, **limit}, {"x": 20, **limit}]
    problem = city(hospitals, [{"x": x, "triage": "red"} for x in (2, 1, 3)])
    assert find_regions(problem).of_casualty.tolist() == [1, 0, 0]


def test_whom_no_hospital_can_take_has_no_region():
    problem = city([{"x": 0}], [{"x": 1, "needs": ["burns"]}, {"x": 1}])
    assert find_regions(problem).of_casualty.tolist() == [NOBODY, 0]


def test_hospitals_at_one_spot_share_their_casualties_if_they_have_ambulances():
    problem = city([{"x": 0}] * 3, [{"x": 1}] * 4, [{"base": "H1"}, {"base": "H2"}])
    assert sorted(find_regions(problem).of_casualty.tolist()) == [1, 1, 2, 2]


def test_an_ambulance_belongs_to_its_base_or_else_to_the_nearest_open_hospital():
    hospitals = [{"x": 0}, {"x": 10}, {"x": 9, "status": "closed"}]
    ambulances = [{"base": "H0", "x": 10, "y": 0}, {"x": 8, "y": 0}, {"base": "H2"}]
    assert find_regions(city(hospitals, [], ambulances)).of_ambulance.tolist() == [0, 1, 1]


def test_regions_follow_travel_time_and_not_distance():
    minutes = [[0, 1, 1], [1, 0, 1], [30, 5, 0]]
    travel = {"metric": "matrix", "ids": ["H0", "H1", "C0"], "minutes": minutes}
    problem = city([{"x": 0}, {"x": 50}], [{"x": 1}], travel=travel)
    assert find_regions(problem).of_casualty.tolist() == [1]


def test_a_confined_problem_forbids_crossing_a_border():
    problem = city([{"x": 0}, {"x": 10}], [{"x": 1}, {"x": 9}])
    confined = find_regions(problem).confine(problem)
    assert judge(confined, Routes.from_lists([[0, ~0]]))
    for crossing in ([0, ~1], [1, ~1]):
        assert judge(problem, Routes.from_lists([crossing]))
        assert not judge(confined, Routes.from_lists([crossing]))
