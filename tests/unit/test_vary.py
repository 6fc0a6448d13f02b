"""The scenarios that a sensitivity study makes."""

from collections import Counter

import pytest

from goldenhour.core import build_problem
from goldenhour.errors import InputError
from goldenhour.io.read import as_scenario
from goldenhour.studies.generate import generate
from goldenhour.studies.vary import variants
from tests.support import random_scenario


def scenarios(scenario, *factors):
    """Return the variants as the client would read them, so validated afresh."""
    return [as_scenario(variant.scenario) for variant in variants(scenario, factors)]


def test_fleets_are_spread_over_the_stations_and_each_holds_the_smaller():
    city = generate("city-quake", casualties=20, hospitals=4, ambulances=8)
    fleets = [s.ambulances for s in scenarios(city, "ambulances=0,4,8,20")]
    assert [len(fleet) for fleet in fleets] == [0, 4, 8, 20]
    assert fleets[2] == city.ambulances
    assert set(fleets[1]) < set(fleets[2]) < set(fleets[3])
    for fleet in fleets[1:]:
        assert set(Counter(unit.base for unit in fleet).values()) == {len(fleet) // 4}


def test_a_copy_has_its_originals_times_in_a_matrix():
    data = random_scenario(0, ambulances=1, plain=True, matrix=True)
    data["ambulances"] = [{"id": "A0", "seats": 2}]
    (tripled,) = scenarios(as_scenario(data), "ambulances=3")
    assert [unit.seats for unit in tripled.ambulances] == [2, 2, 2]
    from_starts = build_problem(tripled).legs.reach[:, 2:5]
    assert (from_starts == build_problem(as_scenario(data)).legs.reach[:, 2:3]).all()


def test_closed_hospitals_are_the_last_to_be_opened():
    data = random_scenario(0, hospitals=3, plain=True)
    data["hospitals"][0]["status"] = "closed"
    studied = scenarios(as_scenario(data), "hospitals=1,2,3")
    opened = [[site.id for site in s.hospitals if site.status == "open"] for s in studied]
    assert opened == [["H1"], ["H1", "H2"], ["H0", "H1", "H2"]]


def test_weights_change_and_the_limits_stay():
    scenario = generate("triage")
    (changed,) = scenarios(scenario, "weights=0.4/0.35/0.25")
    assert [changed.rule(c).weight for c in ("red", "yellow", "green")] == [0.4, 0.35, 0.25]
    assert changed.rule("red").reach_hard == scenario.rule("red").reach_hard == 300


def test_capacity_is_set_scaled_or_lifted():
    city = generate("crash")
    few, halved, lifted = (s.hospitals for s in scenarios(city, "free-beds=7,50%,unlimited"))
    assert {site.beds for site in few} == {7} and {site.beds for site in lifted} == {None}
    assert [2 * site.beds for site in halved] == [site.beds for site in city.hospitals]


def test_minutes_replace_whatever_the_records_and_the_protocol_gave():
    data = random_scenario(0) | {"triage": {"red": {"on_scene": 9, "handover": 4}}}
    data["casualties"][0] |= {"triage": "red"}
    data["casualties"][1] |= {"handover": 7, "on_scene": 3}
    for minutes in (0, 12):
        (city,) = scenarios(as_scenario(data), f"on_scene={minutes}", f"handover={minutes}")
        problem = build_problem(city)
        assert set(problem.casualties.on_scene) == set(problem.hospitals.handover) == {60 * minutes}
        assert not problem.casualties.handover.any()


@pytest.mark.parametrize(("matrix", "speeds"), [(False, "speed=60,30"), (True, "speed=100%,50%")])
def test_half_the_speed_doubles_the_drives(matrix, speeds):
    city = as_scenario(random_scenario(0, plain=True, matrix=matrix))
    fast, slow = (build_problem(each).legs.carry for each in scenarios(city, speeds))
    assert slow == pytest.approx(2 * fast, abs=2)


def test_curves_and_reds_first_can_be_switched_either_way():
    city = generate("crash").with_reds_first()
    found = scenarios(city, "curves=moderate", "red_first=no,yes")
    assert [(s.curves, s.rule("red").worth) for s in found] == [
        ("moderate", None),
        ("moderate", 10),
    ]


def test_two_factors_give_every_combination():
    found = variants(generate("triage"), ["hospitals=1,2", "ambulances=3, 4"])
    assert [tuple(v.setting.values()) for v in found] == [
        ("1", "3"),
        ("1", "4"),
        ("2", "3"),
        ("2", "4"),
    ]


@pytest.mark.parametrize(
    ("family", "factors", "message"),
    [
        ("triage", ["helicopters=1"], "write one of ambulances="),
        ("triage", ["ambulances"], "write one of ambulances="),
        ("triage", ["ambulances=4,many"], "ambulances=many: give a whole number"),
        ("triage", ["ambulances=-1"], "give a whole number"),
        ("triage", ["ambulances=1", "ambulances=2"], "given twice"),
        ("triage", ["hospitals=7"], 'from 0 to 6; to try more, add them with the status "closed"'),
        ("triage", ["weights=0.5/0.5"], "three weights"),
        ("triage", ["weights=1/nan/1"], "three weights"),
        ("triage", ["bays=50%"], "no hospital has bays"),
        ("triage", ["beds=some"], "a percentage or unlimited"),
        ("triage", ["speed=0"], "km/h from 1"),
        ("triage", ["speed=nan%"], "a percentage from 1"),
        ("triage", ["on_scene=-1"], "minutes from 0"),
        ("triage", ["curves=grim"], "optimistic, moderate, pessimistic"),
        ("triage", ["red_first=maybe"], "yes or no"),
        ("seats", ["weights=1/1/1"], "--objective triage"),
    ],
)
def test_bad_factors_are_refused_with_a_cure(family, factors, message):
    with pytest.raises(InputError, match=message):
        variants(generate(family), factors)
