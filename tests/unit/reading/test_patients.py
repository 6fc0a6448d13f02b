"""Who may go where, as tables and published lists say it."""

from pathlib import Path

import pytest

import goldenhour as gh
from goldenhour.io.template import write_template
from tests.reading import CLEAN, TABLES, as_rows, casualties_with, read, refusal, saved, workbook

CASES = Path(__file__).parents[2] / "samples/cases/tables"


def listed(*rows, **options):
    titles = ("NAME", "TYPE", "TRAUMA")
    hospitals = [dict(zip(titles, row, strict=True)) | {"lat": 41, "lon": 29} for row in rows]
    return read(hospitals=hospitals, ambulances=[], **options)


def test_a_childrens_hospital_accepts_only_children():
    file = CASES / "hospitals-paediatric.csv"
    scenario = gh.read_scenario(hospitals=file, ambulances=[], casualties=[])
    found = [(site.accepts, site.offers) for site in scenario.hospitals]
    assert found == [(("child",), ("trauma",)), (("adult", "child"), ("trauma",))]
    assert "only children" in scenario.notes[0] and "Alder Childrens" in scenario.notes[0]


@pytest.mark.parametrize(
    ("row", "adults", "offers", "noted"),
    [
        (("A", "General", "LEVEL I, LEVEL II PEDIATRIC"), True, ("trauma",), False),
        (("A", "General", "Level I Adult/Pediatric"), True, ("trauma",), False),
        (("A", "General", "Level I (Pediatric)"), True, ("paediatric trauma",), True),
        (("A", "Women and children", ""), True, (), False),
        (("A", "Paediatric hospital", ""), False, (), True),
        (("Children's Hospital", "", "Pediatric Level II"), False, ("trauma",), True),
        (("Hospital for Children", "General acute care", ""), True, (), False),
    ],
)
def test_a_paediatric_level_is_no_trauma_centre_for_adults(row, adults, offers, noted):
    scenario = listed(row)
    (site,) = scenario.hospitals
    assert ("adult" in site.accepts, site.offers, bool(scenario.notes)) == (adults, offers, noted)


def test_a_need_for_a_trauma_level_is_met_by_that_level_or_a_higher_one():
    levels = ["Level I", "LEVEL II, LEVEL I PEDIATRIC", "3", "yes"]
    protocol = [{"triage": "red", "needs": "Trauma Level 2"}]
    scenario = listed(*((f"H{n}", "", text) for n, text in enumerate(levels)), protocol=protocol)
    (need,) = scenario.rule("red").needs
    assert [need in site.offers for site in scenario.hospitals] == [True, True, False, False]


def test_patients_shifts_and_ages_are_columns(tmp_path):
    people = 'id,Tag no,Child,At hospital,Transfer,triage\nP1,0417,yes,"clinic, süd",must,red\n'
    scenario = read(
        casualties=saved(tmp_path / "c.csv", people + "P2,0418,adult,7,no,red"),
        hospitals=[s | {"Accepts": "Adults and children"} for s in TABLES["hospitals"]],
        ambulances=[{"id": "A1", "base": "H2", "Shift end": "16:30"}],
        start="14:00",
        strict=True,
    )
    found = [(p.tag, p.child, p.at_hospital, p.transfer) for p in scenario.casualties]
    assert found == [("0417", True, "H2", "required"), ("0418", False, "007", None)]
    assert scenario.hospitals[0].accepts == ("adult", "child")
    assert scenario.ambulances[0].available_until == 150


@pytest.mark.parametrize(
    ("kind", "header", "cell"),
    [
        ("casualties", "Tag", "Red"),
        ("casualties", "Transfer", "yes"),
        ("casualties", "At hospital", "14:35"),
        ("casualties", "Child", "Ana"),
        ("hospitals", "Accepts", "Medicare"),
    ],
)
def test_such_a_header_over_something_else_is_left_out_with_a_question(kind, header, cell):
    table = {kind: [record | {header: cell} for record in TABLES[kind]]}
    assert read(**table) == CLEAN
    assert f'column "{header}": it is left out' in refusal(read, **table, strict=True)


@pytest.mark.parametrize(
    ("people", "complaint"),
    [
        (casualties_with("tag", "T1", "T2", "T1"), "is the tag or the id of item 0"),
        (casualties_with("tag", "C2", "T2"), "is the tag or the id of item 1"),
        (casualties_with("at_hospital", "H3"), "no hospital has the id"),
        (casualties_with("transfer", "allowed"), "give at_hospital"),
    ],
)
def test_patients_that_do_not_fit_together_are_refused(people, complaint):
    assert complaint in refusal(read, casualties=people)


def test_a_patient_in_a_skipped_hospital_is_listed_as_skipped():
    hospitals = [TABLES["hospitals"][0], TABLES["hospitals"][1] | {"beds": "many"}]
    people = casualties_with("at_hospital", "007", "H2")
    scenario = read(hospitals=hospitals, casualties=people, skip_bad_rows=True)
    assert [row.id for row in scenario.skipped] == ["C2"]


def test_a_protocol_is_a_sheet_or_a_file(tmp_path):
    rows = [["Colour", "Needs", "Level", "Minutes on scene", "Treatment (hours)", "Deadline"]]
    rows += [["Immediate", "trauma; burns", "ALS", 10, 1.5, "1:15"], ["yellow", "", "", 8]]
    sheets = {kind: as_rows(records) for kind, records in TABLES.items()}
    book = workbook(tmp_path / "b.xlsx", **sheets, Protocol=rows)
    red = {"level": "als", "needs": ["trauma", "burns"], "on_scene": 10, "treatment": 90}
    wanted = {"red": red | {"deadline": 75}, "yellow": {"on_scene": 8}}
    assert gh.read_scenario(book, start="14:00").to_dict()["triage"] == wanted
    own = TABLES | {"triage": {"yellow": {"seats": 2, "on_scene": 1}}}
    assert gh.read_scenario(own, protocol=book).triage["yellow"].to_dict() == {
        "seats": 2,
        "on_scene": 8,
    }


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("triage,on_scene\nred,5\nR,6", 'row 3, column "triage": red is given twice'),
        ("triage,on_scene\nred,soon", 'row 2, column "on_scene"'),
        ("triage,treatmnt\nred,5", "misspelt treatment"),
        ("needs,on_scene\ntrauma,5", "no column gives the colours"),
    ],
)
def test_a_faulty_protocol_is_refused(tmp_path, text, complaint):
    assert complaint in refusal(read, protocol=saved(tmp_path / "p.csv", text))


def test_the_template_has_a_protocol(tmp_path):
    scenario = gh.read_scenario(write_template(tmp_path / "new.xlsx"), strict=True)
    assert scenario.rule("red").on_scene == 10
