"""A brief says what it rests on, and agrees with its tables."""

import re

import pytest

import goldenhour as gh
from goldenhour.report.figures import figure, per_cent
from goldenhour.studies.assessment.assumptions import assumptions_of
from tests.browser import open_page

CERTAIN = {"spread": 0, "hospital_loss": 0, "slowdown": 1, "samples": 1}
CURVE = {"start": 0.9, "half": 90, "shape": 2}
TARGET = 8
LONG = "University Research and Training Hospital of the Eastern Metropolitan District, Annex"


def stated_city(**hospital):
    """Everything is stated but the bays. Six ambulances bring a patient every four minutes."""
    rule = {"survival": CURVE, "on_scene": 2, "handover": 2, "treatment": 40}
    return {
        "objective": "survivors",
        "travel": {"speed_kmh": 60},
        "triage": {"red": rule},
        "hospitals": [{"id": "H", "x": 0, "y": 0, "beds": 99} | hospital],
        "ambulances": [{"id": f"A{n}", "base": "H"} for n in range(6)],
        "sites": [{"id": "S", "x": 10, "y": 0, "counts": {"red": 30}}],
    }


def test_the_first_sentence_warns_when_the_answer_flips_with_the_bays(tmp_path):
    found = gh.assess(stated_city(), samples=3)
    assert found.findings[0] == (
        "Ambulances run short first, but this rests on a guess: with 2 treatment bays a hospital, "
        "hospitals cannot treat patients fast enough instead, so find out how many patients each "
        "hospital can treat at once before you decide."
    )
    found.write(tmp_path / "brief.html")
    assert f"<h1>{found.findings[0]}</h1>" in (tmp_path / "brief.html").read_text()
    told = gh.assess(stated_city(bays=2), samples=3)
    assert told.findings[-1].startswith("Hospitals cannot treat patients fast enough")
    assert told.tables["survivors"][0]["median"] == found.tables["sensitivity"][0]["median"]
    assert not told.tables["sensitivity"] and "guess" not in told.findings[0]


def test_an_assumption_that_changes_nothing_is_ranked_and_raises_no_warning():
    city = stated_city()
    city["triage"]["red"]["treatment"] = 1
    found = gh.assess(city, **CERTAIN)
    assert [row["assumption"] for row in found.tables["sensitivity"]] == ["Queues at hospitals"]
    assert not found.tables["reversals"] and found.findings[0].startswith("As things stand")


def test_the_warning_covers_the_number_of_field_hospitals_and_the_fleet():
    places = [{"id": "Park", "x": 9, "y": 0}]
    today = gh.assess(stated_city(), **CERTAIN).tables["survivors"][0]["median"]
    tents = gh.assess(stated_city(), target=today - 1, candidates=places, **CERTAIN)
    assert re.match("No field hospital is needed.* 2 treatment bays.* missed", tents.findings[0])
    fleet = gh.assess(stated_city(), target=today, **CERTAIN)
    assert re.match("It takes a fleet of 6 .* 2 treatment bays.* missed", fleet.findings[0])


def test_the_warning_covers_the_places():
    """The small place is nearer, which is all that counts until the hospital has a queue."""
    places = [{"id": "Near", "x": 10, "y": 0, "bays": 1}, {"id": "Large", "x": 0, "y": 0}]
    found = gh.assess(stated_city(), field_hospitals=1, candidates=places, **CERTAIN)
    assert found.tables["places"][0]["place"] == "Near"
    assert "other places would save more" in found.findings[0]


def test_the_warning_covers_a_field_hospital_that_seems_useless():
    beside = [{"id": "Yard", "x": 0, "y": 0}]
    found = gh.assess(stated_city(), field_hospitals=1, candidates=beside, **CERTAIN)
    assert re.match(
        "Field hospitals would save almost nobody.* would save lives", found.findings[0]
    )


def test_only_the_records_that_state_nothing_are_varied():
    city = stated_city()
    city["hospitals"].append({"id": "Known", "x": 1, "y": 1, "bays": 9})
    city = gh.read_scenario(city)
    bays, beds = assumptions_of(city)
    (with_bays,), (with_beds,) = bays.ends.values(), beds.ends.values()
    assert [site.bays for site in with_bays(city).hospitals] == [2, 9]
    assert [site.beds for site in with_beds(city).hospitals] == [99, 20]


def test_a_city_that_states_nothing_has_every_figure_varied():
    people = [{"triage": "red"}, {"triage": "yellow"}, {"deadline": 50}]
    city = gh.Scenario(
        hospitals=[{"id": "H", "lat": 1, "lon": 1}, {"id": "B", "lat": 1, "lon": 1, "bays": 1}],
        ambulances=[{"id": "A", "base": "H"}],
        casualties=[{"id": f"C{n}", "lat": 1, "lon": 1} | p for n, p in enumerate(people)],
    )
    assert {each.subject: each.records for each in assumptions_of(city)} == {
        "Queues at hospitals": 1,
        "Beds that are not counted": 2,
        "Time on scene": 3,
        "Time for the handover": 2,
        "Driving speed": 1,
        "Roads": 1,
        "Time in a bay": 3,
        "Survival curves": 2,
        "Deadlines": 1,
        "Who goes first": 3,
    }
    assert all(end(city) != city for each in assumptions_of(city) for end in each.ends.values())


def test_beds_and_bays_from_shares_are_assumptions_even_in_a_stored_scenario():
    stored = gh.read_scenario(stated_city(beds=200), bed_shares="free=20%,bays=2%").to_dict()
    city = gh.read_scenario(stored)
    ends = [end(city).hospitals[0] for each in assumptions_of(city) for end in each.ends.values()]
    assert [(site.beds, site.bays) for site in ends] == [(40, 2), (40, 8), (20, 4), (80, 4)]


@pytest.mark.parametrize(
    ("cell", "shown"), [(48.5, "48.5"), (7.0, "7"), (-0.0, "0"), (100.5, "101"), (2101.5, "2,102")]
)
def test_a_half_is_always_rounded_up(cell, shown):
    assert figure(cell) == shown
    assert per_cent(0.445) == "45%"


@pytest.fixture(scope="module")
def study():
    city = {
        "objective": "survivors",
        "hospitals": [
            {"id": "W", "name": f"West {LONG}", "x": -30, "y": 2, "bays": 2},
            {"id": "E", "name": f"East {LONG}", "x": 30, "y": -2, "beds": 9},
        ],
        "ambulances": [{"id": f"A{n}", "base": "WE"[n % 2]} for n in range(4)],
        "sites": [
            {"id": "a", "x": -12, "y": 0, "district": "Hill", "counts": {"red": 3, "yellow": 5}},
            {"id": "b", "x": 9, "y": 1, "district": "Port", "counts": {"red": 2, "yellow": 6}},
        ],
        "notes": [f"A note on the {LONG}."] * 25,
    }
    places = [{"id": f"{name} {LONG}", "x": x, "y": 1} for name, x in [("P", -11), ("Q", 8)]]
    asked = {"field_hospitals": 2, "posts": 1, "rank_hospitals": True, "vary": "speed=30,90"}
    return gh.assess(city, candidates=places, target=TARGET, samples=4, **asked)


@pytest.fixture(scope="module")
def page(study, browser, tmp_path_factory):
    (path,) = study.write(tmp_path_factory.mktemp("brief") / "brief.html")
    page, faults = open_page(browser, path)
    assert not faults
    return page


def numbers(text):
    return [float(n.replace(",", "")) for n in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def test_every_figure_in_the_sentences_is_a_cell_of_the_tables(study, page):
    tables = study.tables
    everyone, *groups = tables["survivors"]
    shares = {row["group"]: int(100 * row["share"] + 0.501) for row in tables["survivors"]}

    def effect(row, prefix=""):
        before, after = everyone["median"], row[f"{prefix}median"]
        spread = sorted({abs(row[f"{prefix}{end}_gain"]) for end in ("least", "most")})
        return [*dict.fromkeys([before, after]), *spread * (len(spread) > 1)]

    def hospital(change, pick):
        rows = [row for row in tables["hospitals"] if row["change"] == change]
        return effect(pick(rows, key=lambda row: row["gain"]))

    (tents,), (fleet,), warning = (
        tables["fewest_field_hospitals"],
        tables["smallest_fleet"],
        tables["reversals"][0],
    )
    assert [numbers(line) for line in page.locator("h1, main > ul li").all_inner_texts()] == [
        numbers(f"{warning['advice']} {warning['tried']}"),
        [TARGET, tents["field_hospitals"], tents["median"], tents["samples_reached"], 4],
        [fleet["ambulances"], fleet["median"], fleet["samples_reached"], 4],
        [2, *effect(tables["places"][0], "joint_")],
        effect(tables["places"][-1], "joint_"),
        hospital("lost", min),
        hospital("10 more bays", max),
        [float(row[column]) for row in tables["variants"] for column in ("median", "speed")],
        [
            *(everyone[column] for column in ("median", "at_risk")),
            *(shares[group] for group in ("all", "red", "yellow")),
            *(everyone[column] for column in ("lowest", "highest")),
        ],
        sorted(shares[row["group"]] for row in groups if row["by"] == "district"),
        effect(next(row for row in tables["what_binds"] if row["binds"] == "yes")),
    ]


def test_every_figure_in_the_charts_is_a_cell_of_the_tables(study, page):
    tables = study.tables
    for chart in ("fleet", "field_hospitals", "ambulance_posts"):
        labels = [float(text) for text in page.locator(f"#{chart} .point text").all_text_contents()]
        rows = tables[chart]
        assert labels == [
            n for r in rows for n in (r["median"], r.get("number", r.get("ambulances")))
        ]
    ends = [numbers(text) for text in page.locator("#sensitivity .end").all_inner_texts()]
    assert ends == [[row["median"], *numbers(row["tried"])] for row in tables["sensitivity"]]
    assert numbers(page.locator("#sensitivity tr").first.inner_text()) == [
        tables["survivors"][0]["median"]
    ]
    flagged = {row["tried"] for row in tables["reversals"]}
    assert page.locator("#sensitivity strong").count() == len(flagged)
    assert page.locator("#assumptions").inner_text() == " ".join(study.assumptions)


def test_the_tables_agree_with_each_other(study):
    tables = study.tables
    fleet = {row["ambulances"]: row["median"] for row in tables["fleet"]}
    tents = [row["median"] for row in tables["field_hospitals"]]
    assert fleet[4] == tents[0] == tables["survivors"][0]["median"]
    assert fleet[5] == tables["what_binds"][0]["median"]
    assert tents[2] == tables["places"][0]["joint_median"]
    assert list(fleet.values()) == sorted(fleet.values()) and tents == sorted(tents)
    smallest = tables["smallest_fleet"][0]["ambulances"]
    assert all((median >= TARGET) == (size >= smallest) for size, median in fleet.items())
    assert all(r["share"] == round(r["median"] / r["at_risk"], 3) for r in tables["survivors"])
    swings = [row["swing"] for row in tables["sensitivity"]]
    assert swings == sorted(swings, reverse=True)


def test_a_full_brief_is_one_page_and_long_names_stay_on_the_map(page):
    edge = page.locator(".map-picture").bounding_box()
    names = [name.bounding_box() for name in page.locator(".map-hospital .map-label").all()]
    assert len(names) == 2
    for box in names:
        for start, size in (("x", "width"), ("y", "height")):
            assert edge[start] <= box[start] <= edge[start] + edge[size] - box[size]
    assert f"P {LONG}" not in " ".join(page.locator("h1, main > ul li").all_inner_texts())
    assert [page.pdf(format=size).count(b"/Type /Page\n") for size in ("A4", "Letter")] == [1, 1]
