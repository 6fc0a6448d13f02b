"""What the terminal and the sheets say of a plan."""

import openpyxl
import pytest

import goldenhour as gh
from goldenhour.cli.summary import summarise, table
from goldenhour.core import Routes
from goldenhour.report.digest import Digest
from goldenhour.report.headline import cautions, figures
from tests.support import plan_of

MARKET = {
    "objective": "survivors",
    "hospitals": [{"id": "H", "name": "General", "x": 0, "y": 0, "bays": 1}],
    "ambulances": [{"id": "bus", "base": "H", "seats": 3}],
    "sites": [{"id": "m", "name": "Market", "x": 3, "y": 4, "counts": {"red": 2, "untriaged": 1}}],
    "districts": [{"name": "Old Town", "rings": [[[2, 2], [9, 2], [2, 9]]]}],
}
TOGETHER, REDS_LAST = [0, 1, 2, ~0], [2, ~0, 0, 1, ~0]


def plan_for(stops, data=MARKET):
    return gh.Plan.model_validate(plan_of(data, Routes.from_lists([stops])))


def test_a_crew_is_told_how_many_to_take_from_a_site():
    plan = plan_for(REDS_LAST)
    assert Digest(gh.Scenario(**MARKET), plan).orders(plan.routes[0]) == [
        "take 1 untriaged from Market",
        "bring 1 untriaged to General",
        *["take 2 red from Market"] * 2,
        "bring 2 red to General",
    ]


def test_a_plan_says_so_when_reds_wait_longer_than_yellows():
    assert "Reds wait longer than yellows" in summarise(plan_for(REDS_LAST))
    assert "no red is served" in summarise(plan_for([2, ~0]))
    assert cautions(plan_for(TOGETHER)) == []


def test_a_saved_plan_gives_its_survivors_and_points_to_the_other_objective():
    text = summarise(plan_for(TOGETHER, MARKET | {"objective": "saved"}))
    assert "Expected survivors" in text and "--objective survivors" in text


def test_the_sheets_agree_with_the_outcome_and_mark_what_was_assumed(tmp_path):
    plan = plan_for(TOGETHER)
    gh.write_plan(MARKET, plan, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")

    def rows(title):
        header, *values = book[title].values
        return [dict(zip(header, row, strict=True)) for row in values]

    inbound = rows("Inbound lists")
    assert [row["care_min"] for row in inbound] == [14, 74, 134]
    survivors = sum(row["chance"] for row in inbound)
    assert survivors == pytest.approx(plan.outcome.expected_survivors, abs=0.002)
    assert inbound[2]["assumed"] == "colour, deadline, curve, treatment"
    assert {row["item"]: row["value"] for row in rows("Summary")}["On time"] == 2
    assert [(row["triage"], row["served"]) for row in rows("By site")] == [
        ("red", 2),
        ("untriaged", 1),
    ]
    assert [(row["district"], row["served"]) for row in rows("By district")] == [("Old Town", 3)]


def test_a_casualty_in_the_hole_of_an_outline_is_outside_it():
    square, hole = ([[-n, -n], [n, -n], [n, n], [-n, n]] for n in (9, 5))
    data = MARKET | {"districts": [{"name": "Ring", "rings": [square, hole]}]}
    data["casualties"] = [
        {"id": "C", "x": 7, "y": 0},
        {"id": "D", "x": 7, "y": 0, "district": "Own"},
    ]
    sizes = {
        name: tally.casualties for name, tally in plan_for([], data).outcome.by_district.items()
    }
    assert sizes == {"Ring": 1, "Own": 1, "none": 3}


def test_a_table_lines_up_wide_letters_and_obeys_no_markup():
    assert table(["name", "n"], [["病院", 1], ["[red]", 2]]) == "name   n\n病院   1\n[red]  2"


def test_a_value_in_which_reds_count_tenfold_is_not_called_the_survivors():
    assert "Weighted" not in summarise(plan_for(TOGETHER))
    text = summarise(plan_for(TOGETHER, MARKET | {"triage": {"red": {"worth": 10}}}))
    assert text.startswith("Expected survivors") and "Weighted value" in text


@pytest.mark.parametrize(
    ("objective", "headline"), [("survivors", "Expected survivors"), ("saved", "On time")]
)
def test_with_reds_first_the_headline_is_people_and_says_so(objective, headline):
    scenario = gh.Scenario(**MARKET | {"objective": objective}).with_reds_first()
    plan = plan_for(REDS_LAST, scenario.to_dict())
    first = figures(Digest(scenario, plan))[0]
    assert first.label == headline and first.value <= 3 and "reds first is on" in first.remark
    text = summarise(plan, scenario)
    assert text.startswith(headline) and "Reds wait longer" in text
    assert "--red-first" not in text
    assert "--red-first" in summarise(plan_for(REDS_LAST), gh.Scenario(**MARKET))
