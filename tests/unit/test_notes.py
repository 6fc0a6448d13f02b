"""A plan says what was assumed, and says nothing that is false."""

import pytest

import goldenhour as gh
from goldenhour.core import OBJECTIVES
from goldenhour.core.notes import notes

pytestmark = pytest.mark.quick


def told(person, vehicle=(), **settings):
    scenario = gh.Scenario(
        hospitals=[{"id": "H", "x": 0, "y": 0, "bays": 1}],
        ambulances=[{"id": "A", "base": "H"} | dict(vehicle)],
        casualties=[{"id": "C", "x": 1, "y": 0} | person],
        **settings,
    )
    return " ".join(notes(scenario))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    "assumed", ["a deadline of 60", "the optimistic survival curve", "60 minutes of treatment"]
)
def test_every_objective_owns_up_to_the_same_assumptions(objective, assumed):
    assert f"Assumed {assumed}" in told({"triage": "red"}, objective=objective)


def test_a_curve_that_comes_from_a_colours_deadline_is_assumed_too():
    assert "curve from the deadline" in told({"triage": "red"}, triage={"red": {"deadline": 45}})


def test_what_is_given_is_not_called_assumed():
    curve = {"start": 0.56, "half": 91, "shape": 1.58}
    assert not told({"triage": "red", "deadline": 50, "treatment": 20, "survival": curve})
    assert "curve" not in told({"triage": "red"}, triage={"red": {"survival": curve}})


@pytest.mark.parametrize("objective", ["saved", "survivors"])
def test_a_green_counts_for_nothing_only_without_a_worth(objective):
    green = {"triage": "green", "deadline": 50}
    assert "counts for nothing" in told(green, objective=objective)
    assert "nothing" not in told(green, objective=objective, triage={"green": {"worth": 1}})


def test_a_worth_that_the_objective_ignores_is_noted():
    rules = {"red": {"worth": 10}}
    assert "does not use" in told({"triage": "red"}, objective="makespan", triage=rules)


def test_a_helicopter_with_nowhere_to_land_is_noted():
    assert "helipad" in told({"triage": "red"}, {"flight_kmh": 200})


def test_a_curve_in_per_cent_is_noted():
    assert "starts above 1" in told({"survival": {"a": 90, "b": -0.01, "c": 1}})
