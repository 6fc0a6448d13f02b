"""A plan says what was assumed, and says nothing that is false."""

import pytest

import goldenhour as gh
from goldenhour.core import OBJECTIVES
from goldenhour.core.notes import notes

pytestmark = pytest.mark.quick


def told(person, vehicle=(), hospital=(), **settings):
    scenario = gh.Scenario(
        hospitals=[{"id": "H", "x": 0, "y": 0, "bays": 1} | dict(hospital)],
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


def test_each_hopeful_default_is_counted_among_the_records_that_it_touches():
    hospitals = [{}, {}, {"beds": 5}, {"beds": 5, "bays": 1, "handover": 9}, {"status": "closed"}]
    people = [{}, {"triage": "red"}, {"on_scene": 4}, {"triage": "yellow"}, {"triage": "black"}]
    scenario = gh.Scenario(
        hospitals=[{"id": f"H{n}", "lat": 1, "lon": 1} | h for n, h in enumerate(hospitals)],
        ambulances=[{"id": "A", "base": "H0"}],
        casualties=[{"id": f"C{n}", "lat": 1, "lon": 1} | p for n, p in enumerate(people)],
        triage={"yellow": {"on_scene": 8}},
    )
    assert notes(scenario)[:5] == [
        "Assumed no queue for care at 3 hospitals with no number of bays.",
        "Assumed unlimited beds at 2 hospitals with no number of beds.",
        "Assumed no time on scene for 2 casualties.",
        "Assumed no time for the handover at 3 hospitals.",
        "Assumed driving at 60 km/h in straight lines, with no map of roads.",
    ]


def test_a_handover_that_the_protocol_states_is_not_assumed():
    assert "handover" not in told({"triage": "red"}, triage={"red": {"handover": 10}})


def test_a_curve_that_comes_from_a_colours_deadline_is_assumed_too():
    assert "curve from the deadline" in told({"triage": "red"}, triage={"red": {"deadline": 45}})


def test_what_is_given_is_not_called_assumed():
    curve = {"start": 0.56, "half": 91, "shape": 1.58}
    person = {"triage": "red", "deadline": 50, "treatment": 20, "survival": curve, "on_scene": 0}
    matrix = {"metric": "matrix", "ids": ["H", "C"], "minutes": [[0, 1], [1, 0]]}
    assert not told(person, hospital={"beds": 5, "handover": 0}, travel=matrix)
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
