"""Studies over sampled disasters."""

import json
import subprocess
import sys
from functools import partial
from itertools import combinations

import pytest

import goldenhour as gh
from goldenhour.studies.assessment import planners, siting
from tests.browser import open_page

CERTAIN = {"spread": 0, "hospital_loss": 0, "slowdown": 1, "samples": 1}
TOWN = {
    "objective": "survivors",
    "hospitals": [{"id": "H", "x": 0, "y": 0}, {"id": "Far", "x": 0, "y": 90, "bays": 1}],
    "ambulances": [{"id": f"A{n}", "base": "H"} for n in range(2)],
    "sites": [
        {"id": "east", "x": 20, "y": 0, "counts": {"red": 8}},
        {"id": "west", "x": -15, "y": 0, "counts": {"red": 6}},
    ],
}
WALKING = {"id": "park", "x": 1, "y": 0, "counts": {"green": 5}}
PLACES = [
    {"id": n, "x": x, "y": y}
    for n, x, y in [("E", 20, 1), ("W", -15, 1), ("N", 0, 9), ("S", 9, -9)]
]


def square(name, x):
    ring = [[x - 9, -9], [x + 9, -9], [x + 9, 9], [x - 9, 9]]
    return {"properties": {"name": name}, "geometry": {"type": "Polygon", "coordinates": [ring]}}


def assess(scenario=TOWN, **more):
    return gh.assess(scenario, **{"samples": 2, "sensitivity": False} | more)


@pytest.mark.parametrize("most_tried", [30, 0])
def test_the_chosen_places_are_the_best_of_all(most_tried, monkeypatch):
    def value(pair):
        built = TOWN | {"hospitals": [*TOWN["hospitals"], *pair]}
        return gh.solve(built, executor="local", iterations=100).value

    monkeypatch.setattr(siting, "MOST_CHOICES_TRIED", most_tried)
    found = assess(field_hospitals=2, candidates=PLACES, **CERTAIN)
    best = max(combinations(PLACES, 2), key=value)
    assert {row["place"] for row in found.tables["places"]} == {place["id"] for place in best}


def test_the_smallest_fleet_reaches_the_target_and_one_fewer_does_not():
    size = assess(target=5, **CERTAIN).tables["smallest_fleet"][0]["ambulances"]
    fleets = ([{"id": f"A{n}", "base": "H"} for n in range(k)] for k in (size - 1, size))
    fewer, enough = (
        gh.solve(TOWN | {"ambulances": f}, executor="local", iterations=100) for f in fleets
    )
    assert fewer.value < 5 <= enough.value


def test_the_fewest_field_hospitals_reach_the_target_and_one_fewer_does_not():
    curve = assess(field_hospitals=3, candidates=PLACES).tables["field_hospitals"]
    assert [row["number"] for row in curve] == [0, 1, 2, 3]
    for needed in (0, 1, 2):
        found = assess(target=curve[needed]["median"] - 0.1, candidates=PLACES).tables
        assert found["fewest_field_hospitals"][0]["field_hospitals"] == needed
        assert found["field_hospitals"] == curve[: needed + 1]
        assert len(found.get("places", ())) == needed


def test_a_target_beyond_the_field_hospitals_and_the_fleet_is_a_finding():
    found = assess(target=13, field_hospitals=1, candidates=PLACES, **CERTAIN)
    assert "not reached with 1 field hospital" in found.findings[0]
    assert found.findings[1].startswith("Ambulances alone do not reach")


def test_no_more_field_hospitals_are_tried_once_they_stop_helping():
    far = [{"id": f"P{n}", "x": n, "y": -200} for n in range(9)]
    found = assess(target=13, candidates=far, **CERTAIN).tables
    assert [row["gain"] for row in found["field_hospitals"]] == [0, 0, 0, 0]


def test_a_field_hospital_gains_nothing_by_skipping_the_handover():
    town = TOWN | {"hospitals": [{"id": "H", "x": 0, "y": 0, "handover": 30}]}
    beside = [{"id": "Yard", "x": 0, "y": 0}]
    found = assess(town, field_hospitals=1, candidates=beside, **CERTAIN)
    assert found.tables["places"][0]["joint_gain"] == 0


def test_variants_meet_the_same_disasters():
    found = assess(vary=["speed=60,20", "on_scene=0"], samples=3).tables
    same, slower = found["variants"]
    assert (same["median"], same["gain"]) == (found["survivors"][0]["median"], 0)
    assert slower["gain_high"] < 0


def test_each_sample_draws_its_own_people_from_estimates():
    sites = [
        {"id": f"S{n}", "x": n, "y": 0, "district": f"D{n}", "counts": {"red": 0.25}}
        for n in range(4)
    ]
    everyone, _, *districts = assess(TOWN | {"sites": sites}, **CERTAIN | {"samples": 30}).tables[
        "survivors"
    ]
    assert everyone["casualties"] == 1 and len(districts) == 4


@pytest.mark.parametrize(
    ("limit", "binds"), [({"beds": 4}, "run out of beds"), ({"bays": 1}, "cannot treat patients")]
)
def test_what_binds_is_named(limit, binds):
    fleet = [{"id": f"A{n}", "base": "H"} for n in range(14)]
    town = TOWN | {"hospitals": [{"id": "H", "x": 18, "y": 0} | limit], "ambulances": fleet}
    assert f"Hospitals {binds}" in assess(town, **CERTAIN).findings[-1]


def test_the_walking_wounded_do_not_make_a_district_look_abandoned():
    park = WALKING | {"counts": {"green": 20, "yellow": 1}}
    outlines = {"features": [square("Centre", 0), square("East", 20)]}
    town = gh.read_scenario(TOWN | {"sites": [TOWN["sites"][0], park]}, districts=outlines)
    found = assess(town, **CERTAIN)
    shares = {row["group"]: row["share"] for row in found.tables["survivors"]}
    assert shares["Centre"] > 0.5 > shares["East"] and shares["green"] is None
    assert found.findings[1].startswith("The districts where the fewest survive are East (")


def test_a_city_too_large_to_search_is_still_assessed(monkeypatch):
    searched = assess(**CERTAIN).tables["survivors"][0]["median"]
    monkeypatch.setattr(planners, "MOST_SEARCHED", 10)
    built = assess(**CERTAIN).tables["survivors"][0]["median"]
    assert built == pytest.approx(searched, rel=0.1)


def test_an_interrupted_study_goes_on_and_gives_the_same_as_one_on_a_farm(farm_url):
    def interrupt(question, done, total):
        if question == "What binds":
            raise KeyboardInterrupt

    budgeted = partial(assess, executor="local", iterations=100)
    with pytest.raises(KeyboardInterrupt):
        budgeted(progress=interrupt)
    totals = {}
    resumed = budgeted(progress=lambda question, done, total: totals.update({question: total}))
    assert totals["As things stand"] == 0 < totals["What binds"]
    assert resumed.tables == budgeted(executor="celery", url=farm_url).tables


def test_quick_plans_depend_on_the_seed_and_not_on_the_threads():
    assert assess(workers=1).tables == assess(workers=3).tables != assess(seed=1).tables


@pytest.mark.parametrize("more", [{}, {"triage": {"red": {"worth": 0}}}])
def test_a_quick_plan_is_counted_as_a_full_one_is(more):
    town = TOWN | more | {"sites": [TOWN["sites"][0], WALKING]}
    full = gh.solve(town, executor="local", iterations=100).outcome.expected_survivors
    assert assess(town, **CERTAIN).tables["survivors"][0]["median"] == round(full, 1) > 0


def test_a_disaster_that_takes_every_hospital_leaves_no_survivors():
    found = assess(hospital_loss=1, sensitivity=True)
    assert found.tables["survivors"][0]["highest"] == 0
    assert found.findings[-1].endswith("would save nobody.")


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"posts": 1}, "no candidate places"),
        ({"posts": 5, "candidates": PLACES}, "4 places for 5"),
        ({"target": 14, **CERTAIN}, "rule 14 out"),
        ({"target": 900}, "only 14 casualties are at risk"),
        ({"candidates": PLACES}, "say what to place"),
        ({"scenario": TOWN | {"sites": [WALKING]}}, "nobody has a survival curve"),
        ({"samples": 0}, "samples"),
        ({"vary": "bays=2,0"}, "bays=0: give 1 or more"),
        ({"vary": "weights=1/1/1"}, "vary worth"),
    ],
)
def test_bad_questions_name_the_cause(asked, cause):
    with pytest.raises(gh.InputError, match=cause):
        assess(**asked)


def test_a_broken_outline_is_named():
    with pytest.raises(gh.InputError, match="feature 2: it is not an outline"):
        gh.read_scenario(TOWN, districts={"features": [square("A", 0), {"geometry": None}]})


def test_an_island_is_warned_of_and_a_neighbour_is_not():
    def notes(x):
        return gh.read_scenario(
            TOWN, districts={"features": [square("Main", 12), square("Isle", x)]}
        ).notes

    assert "Isle" in notes(-15)[0] and not notes(-6.1)


def test_one_command_writes_the_tables_and_a_brief_of_one_page(tmp_path, browser):
    (tmp_path / "town.json").write_text(json.dumps(TOWN))
    (tmp_path / "d.geojson").write_text(
        json.dumps({"features": [square("East", 20), square("West", -15)]})
    )
    words = "assess town.json --districts d.geojson --posts 1 --candidates grid --rank-hospitals"
    words += " --samples 2 --vary bays=1,2 -o brief.html -o out.csv -o out.xlsx"
    command = [sys.executable, "-m", "goldenhour", *words.split()]
    told = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert "One ambulance post, at Place" in told and "Losing H costs most" in told
    assert "district,West" in (tmp_path / "out.csv").read_text()
    assert "Queues at hospitals" in (tmp_path / "out-sensitivity.csv").read_text()
    assert (tmp_path / "out-variants.csv").read_text().count("\n") == 3
    page, faults = open_page(browser, tmp_path / "brief.html")
    assert not faults and page.locator(".map-pin").count() == 1
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 1
