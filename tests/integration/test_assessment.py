"""Studies over sampled disasters."""

import json
import subprocess
import sys
from itertools import combinations

import pytest

import goldenhour as gh
from goldenhour.studies.assessment import siting, study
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
    return gh.assess(scenario, **{"executor": "local", "iterations": 100, "samples": 2} | more)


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


@pytest.mark.parametrize(("limit", "binds"), [({"beds": 4}, "beds"), ({"bays": 1}, "bays")])
def test_what_binds_is_named(limit, binds):
    fleet = [{"id": f"A{n}", "base": "H"} for n in range(14)]
    town = TOWN | {"hospitals": [{"id": "H", "x": 18, "y": 0} | limit], "ambulances": fleet}
    assert f"What binds is {binds}" in assess(town, **CERTAIN).findings[-1]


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
    monkeypatch.setattr(study, "ITERATIONS", 10)
    built = assess(**CERTAIN, iterations=None).tables["survivors"][0]["median"]
    assert built == pytest.approx(searched, rel=0.1)


def test_an_interrupted_study_goes_on_and_gives_the_same_as_one_on_a_farm(farm_url):
    def interrupt(question, done, total):
        if question == "What binds":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        assess(progress=interrupt)
    totals = {}
    resumed = assess(progress=lambda question, done, total: totals.update({question: total}))
    assert totals["As things stand"] == 0 < totals["What binds"]
    assert resumed.tables == assess(executor="celery", url=farm_url).tables != assess(seed=1).tables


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


def test_one_command_writes_the_tables_and_a_brief_of_one_page(tmp_path, farm_url, browser):
    (tmp_path / "town.json").write_text(json.dumps(TOWN))
    (tmp_path / "d.geojson").write_text(
        json.dumps({"features": [square("East", 20), square("West", -15)]})
    )
    words = "assess town.json --districts d.geojson --posts 1 --candidates grid --rank-hospitals"
    words += f" --samples 2 --iterations 50 --url {farm_url} -o brief.html -o out.csv -o out.xlsx"
    command = [sys.executable, "-m", "goldenhour", *words.split()]
    told = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert "One ambulance post, at Place" in told and "Losing H costs most" in told
    assert "district,West" in (tmp_path / "out.csv").read_text()
    page, faults = open_page(browser, tmp_path / "brief.html")
    assert not faults and page.locator(".marker.place").count() == 1
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 1
