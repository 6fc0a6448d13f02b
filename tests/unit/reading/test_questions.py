"""What would change who is fetched, or where they go, is read with certainty or asked about."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import goldenhour as gh
from goldenhour.cli import app
from goldenhour.io.read import Upload, read_uploaded
from tests.reading import CLEAN, HOSPITALS, TABLES, casualties_with, read, refusal, saved

CASES = Path(__file__).parents[2] / "samples/cases/tables"
TURKISH = {"name": "AD", "lat": "ENLEM", "lon": "BOYLAM"}


def case(name, **options):
    """Read one of the sample tables, with clean ones beside it."""
    kind = {"calls": "casualties", "fleet": "ambulances"}.get(name.partition("-")[0], "hospitals")
    tables = {"hospitals": CASES / "hospitals.csv", "casualties": CASES / "calls.csv"}
    tables |= {"ambulances": [], kind: CASES / f"{name}.csv"}
    return gh.read_scenario(**tables, objective="survivors", **options)


def questions(reader, *arguments, **options):
    with pytest.raises(gh.InputError) as caught:
        reader(*arguments, strict=True, **options)
    return caught.value.questions


def asked(reader, *arguments, **options):
    return [(q.code, q.column, q.required) for q in questions(reader, *arguments, **options)]


def with_column(kind, header, *cells):
    return {kind: [r | {header: cell} for r, cell in zip(TABLES[kind], cells, strict=True)]}


def colours(scenario):
    return [person.triage for person in scenario.casualties]


def receiving(scenario):
    return [site.id for site in scenario.hospitals if site.status == "open"]


@pytest.mark.parametrize(
    "answer",
    [
        {"values": {"status": {"Var": "open", "Yok": "closed"}}},
        {"values": ["status:VAR=open", "hospitals.status:yok=closed"]},
        {"values": "ACIL:Var=yes,Yok=no"},
        {"values": ["ACIL:Var=open,*=closed"]},
        {"only": {"ACIL": "Var"}},
        {"only": ["hospitals.acil != Yok"]},
    ],
)
def test_values_in_any_language_are_given_meanings_or_filtered(answer):
    scenario = case("hospitals-own-words", columns=TURKISH, strict=True, **answer)
    assert receiving(scenario) == ["Birch"]
    assert len(scenario.notes) == 1


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        ({"values": "status:Var=open"}, '"status:Yok=MEANING"'),
        ({"values": "ACIL:Var=open"}, '"Yok" is unclear'),
        ({"values": "status:Evet=open"}, "no table has such a column"),
        ({"values": "ACL:Var=open"}, 'did you mean "ACIL"'),
        ({"values": "Var=open"}, "write FIELD:VALUE=MEANING"),
        ({"values": ["status:Var=open", "status:var=closed"]}, "two meanings"),
        ({"values": {"status": "open"}}, "write meanings by field"),
        ({"only": "ACIL=Evet"}, "leaves no row; it has Yok, Var"),
        ({"only": "ACIL"}, "write HEADER=VALUE"),
        ({"only": "lat!=0"}, "name the table, as in hospitals.lat"),
    ],
)
def test_an_answer_that_does_not_settle_it_is_refused(answer, complaint):
    assert complaint in refusal(case, "hospitals-own-words", columns=TURKISH, **answer)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("settings.csv", "column;lat=ENLEM\ncolumn;lon=BOYLAM\nvalue;status:Var=open,Yok=closed"),
        (
            "settings.json",
            '{"columns": {"lat": "ENLEM", "lon": "BOYLAM"}, "values": ["ACIL:Var=yes,Yok=no"]}',
        ),
    ],
)
def test_answers_are_saved_with_the_settings_and_a_flag_overrules_them(tmp_path, name, text):
    file = saved(tmp_path / name, text)
    for source in [tmp_path, file] if name.endswith("json") else [tmp_path]:
        assert receiving(case("hospitals-own-words", source=source)) == ["H2"]
    key = "ACIL" if name.endswith("json") else "status"
    both = case("hospitals-own-words", source=tmp_path, values={key: {"Yok": "open"}})
    assert receiving(both) == ["H1", "H2"]


def test_the_lists_of_a_document_take_answers_too():
    document = TABLES | {"casualties": casualties_with("triage", "Kirmizi", "Sari", "Yok")}
    answers = {"values": {"triage": {"kirmizi": "red", "sari": "yellow"}}, "only": "triage!=Yok"}
    assert colours(gh.read_scenario(document | answers)) == ["red", "yellow"]


def test_the_flags_reach_the_reader():
    tables = [f"--{kind}={CASES / 'hospitals.csv'}" for kind in ("hospitals", "ambulances")]
    command = ["convert", *tables, f"--casualties={CASES / 'calls-severity.csv'}", "--strict"]
    answers = [
        "--value",
        "triage:1=green,2=yellow",
        "--value",
        "triage:3=red",
        "--only=Severity!=4",
    ]
    assert CliRunner().invoke(app, command).exit_code != 0
    written = json.loads(CliRunner().invoke(app, command + answers).stdout)
    assert [person["triage"] for person in written["casualties"]] == ["green", "yellow", "red"]


def test_bare_digits_are_read_as_ever_but_with_a_warning(caplog):
    assert colours(case("calls-severity")) == ["red", "yellow", "green", "expectant"]
    assert 'column "Severity"' in caplog.text and "--value triage:1=red" in caplog.text
    assert "3" in refusal(case, "calls-severity", values="triage:1=green,2=yellow,4=black")


def test_an_upload_has_its_warnings_in_the_notes():
    calls = Upload("calls.csv", (CASES / "calls-severity.csv").read_bytes())
    tables = {"hospitals": [{"lat": 10, "lon": 20}], "ambulances": [], "casualties": calls}
    assert 'column "Severity"' in read_uploaded(None, tables).notes[-1]


def test_digits_that_the_files_own_words_contradict_are_refused():
    assert '"Call group" say otherwise' in refusal(case, "calls-code-three")
    told = case("calls-code-three", values={"triage": {3: "red", 2: "yellow"}}, strict=True)
    assert colours(told) == ["red", "yellow", "red"]


@pytest.mark.parametrize(
    ("header", "words", "contradicted"),
    [
        ("Priority", ("Minor injury", "", "Critical"), True),
        ("Priority", ("", "", "Potentially Life-Threatening"), True),
        ("Priority (1 = lowest, 3 = highest)", ("", "", ""), True),
        ("Priority (1 = most urgent)", ("Critical", "Urgent", "Non-urgent"), False),
        ("Priority", ("low blood pressure", "", "severe toothache"), False),
    ],
)
def test_only_labels_and_legends_contradict_digits(header, words, contradicted):
    rows = [{"lat": 41, "lon": 29, header: n, "Remark": text} for n, text in enumerate(words, 1)]
    assert asked(read, casualties=rows) == [("priority_digits", header, contradicted)]


def test_a_count_of_people_is_refused_until_it_is_chosen():
    injured = "NUMBER OF PERSONS INJURED"
    assert f'--column count="{injured}"' in refusal(case, "calls-injured-count")
    for choice in ("count", "casualties.untriaged"):
        people = case("calls-injured-count", columns={choice: injured}).casualties
        assert [person.lat for person in people] == [10.02] * 6


def test_counted_rows_keep_their_colour_and_number_their_ids():
    counted = with_column("casualties", "Kişi", 2, 0, 1)
    scenario = read(**counted, columns={"count": "Kişi"})
    assert [(p.id, p.triage) for p in scenario.casualties] == [
        *[("C1-1", "red"), ("C1-2", "red"), ("C3", "green")]
    ]
    assert scenario.notes == ('Rows of casualties left out because "Kişi" is 0: 1.',)
    unknown = with_column("casualties", "Kişi", 2, None, 1)
    assert "item 1" in refusal(read, **unknown, columns={"count": "Kişi"})


def test_a_row_for_each_unit_is_asked_about_and_can_be_merged(caplog):
    assert len(case("calls-row-per-unit").casualties) == 4
    assert 'column "Call Number": it repeats 7001' in caplog.text
    merged = case("calls-row-per-unit", columns={"once_per": "Call Number"}, strict=True)
    assert [(p.id, p.triage) for p in merged.casualties] == [("7001", "red"), ("7002", "yellow")]
    apart = with_column("casualties", "Call", 1, 1, 2)
    assert "for the same person" in refusal(read, **apart, columns={"once_per": "Call"})


@pytest.mark.parametrize(
    ("kind", "header", "cells", "code", "required"),
    [
        ("casualties", "TotalVictims", (1, 4, 1), "count", True),
        ("casualties", "Seriously injured", (1, 2, 0), "count", True),
        ("casualties", "People in the car", (1, "about 4", 1), "count", False),
        ("casualties", "Deaths", (0, 1, 0), "count", False),
        ("casualties", "Call status", ("Open", "Cancelled", "Open"), "status", False),
        ("casualties", "Incident type", ("Medical", "Alarm", "Fire"), "kind", False),
        ("ambulances", "UnitStatus", ("Ready", "OUT_OF_SERVICE"), "status", True),
        ("ambulances", "Out of service?", ("no", "yes"), "status", True),
        ("ambulances", "Maintenance", ("no", "yes"), "status", True),
        ("hospitals", "Accepting patients", ("Yes", "No"), "status", False),
        ("ambulances", "Durum", ("Hazir", "Arizali"), "status", False),
        ("ambulances", "Remarks", ("", "Broken down - gearbox"), "status", False),
        ("ambulances", "Type", ("BLS", "Engine"), "kind", False),
        ("hospitals", "Type", ("Hospital", "Health post"), "kind", False),
        ("hospitals", "Tipo", ("Hospital", "Farmacia"), "kind", False),
        ("hospitals", "fclass", ("", "pharmacy"), "kind", False),
        ("hospitals", "Facility status", ("Open", "Code 3"), "status", False),
    ],
)
def test_a_count_a_status_or_a_kind_is_not_just_left_out(
    caplog, kind, header, cells, code, required
):
    table = with_column(kind, header, *cells)
    assert asked(read, **table) == [(code, header, required)]
    assert f"left out {header}" not in caplog.text
    assert read(**table, columns={"ignore": header}, strict=True) == CLEAN


@pytest.mark.parametrize(
    ("kind", "header", "cells"),
    [
        ("casualties", "Age", (34, 2, 71)),
        ("casualties", "Incident", (7, 7, 7)),
        ("casualties", "Status", ("Open", "Waiting", "New")),
        ("ambulances", "Status", ("Available", "In service")),
        ("hospitals", "State", ("NY", "NJ")),
        ("hospitals", "STATE_ID", ("7002017H", "1446")),
        ("hospitals", "Type", ("General acute care", "Teaching hospital")),
    ],
)
def test_nothing_is_asked_of_columns_that_change_nothing(kind, header, cells):
    assert read(**with_column(kind, header, *cells), strict=True) == CLEAN


def test_people_and_beds_in_columns_that_are_not_read_are_asked_about():
    sites = [{"lat": 41, "lon": 29, "red": 1, "yellow": 2, "Total": 3, "Trapped": 5}]
    assert asked(read, casualties=sites) == [("count", "Trapped", False)]
    hospitals = [{"lat": 41, "lon": 29, "Licensed beds 2024": 80}]
    assert asked(read, hospitals=hospitals, ambulances=[]) == [
        ("beds", "Licensed beds 2024", False)
    ]


@pytest.mark.parametrize(
    ("counts", "doubted"),
    [
        ({"Critical": 12, "Serious": 30, "Minor": 50}, ["Critical", "Serious"]),
        ({"Red": 1, "Amber": 4, "Floors": 3}, ["Amber"]),
        ({"Rojo": 2, "Amarillo": 4}, ["Rojo", "Amarillo"]),
        ({"Red": "?", "Yellow": "-"}, ["Red"]),
    ],
)
def test_no_count_at_a_site_is_lost_quietly(counts, doubted):
    sites = [{"lat": 41, "lon": 29} | counts]
    assert [column for _, column, _ in asked(read, casualties=sites)] == doubted


def test_yes_and_no_are_not_guessed_under_a_header_that_is_not_understood():
    table = with_column("hospitals", "Diversion", "No", "Yes")
    assert '"No" is unclear' in refusal(read, **table, values="Diversion:Yes=full")
    assert receiving(read(**table, values="Diversion:Yes=full,No=open")) == ["007"]


def test_a_status_in_another_language_is_told_by_its_few_values():
    rows = [{"AD": f"H{n}", "ENLEM": 41, "BOYLAM": 29, "ACIL": "Var"} for n in range(4)]
    rows[3]["ACIL"] = "Yok"
    (question,) = questions(read, hospitals=rows, ambulances=[], columns=TURKISH)
    assert (question.column, question.values) == ("ACIL", ("Var", "Yok"))


@pytest.mark.parametrize(
    "answer",
    [{"columns": {"status": "status"}}, {"values": "status:Busy=no"}, {"only": "status=available"}],
)
def test_only_available_ambulances_are_used(answer):
    assert 'row 3, column "status"' in refusal(case, "fleet-status")
    scenario = case("fleet-status", **answer)
    assert ([unit.id for unit in scenario.ambulances], len(scenario.notes)) == (["1"], 1)


def test_a_survey_is_read_by_the_words_of_its_questions():
    scenario = case("hospitals-survey", strict=True)
    assert (receiving(scenario), scenario.hospitals[2].beds) == (["13"], 40)
    assert "Pharmacy" in scenario.notes[0]


@pytest.mark.parametrize(
    ("header", "cell", "receives"),
    [
        ("damage", "Collapsed, not usable", False),
        ("damage", "Destroyed - no access", False),
        ("damage", "Not usable due to collapse", False),
        ("damage", "Severe (no power)", False),
        ("damage", "No damage, usable", True),
        ("damage", "No major damage or collapse", True),
        ("damage", "Collapse: no", True),
        ("Condition", "Fully functional, minor damage", True),
        ("Condition", "Evacuated, no staff", False),
        ("Emergency", "No - referrals only", False),
        ("Type", "Psychiatric, no emergency room", False),
        ("Type", "Non-psychiatric", True),
    ],
)
def test_a_negation_reaches_only_to_the_end_of_its_clause(header, cell, receives):
    assert ("H2" in receiving(read(**with_column("hospitals", header, "", cell)))) is receives


def test_a_negation_hides_neither_a_trauma_level_nor_a_vehicles_type():
    trauma = with_column("hospitals", "Trauma", "Level II (no burns)", "Not designated")
    fleet = with_column("ambulances", "Type", "BLS (no paramedic)", "Non-emergency transport")
    scenario = read(**trauma, **fleet)
    assert [site.offers for site in scenario.hospitals] == [("trauma",), ()]
    assert [unit.level for unit in scenario.ambulances] == ["bls", "transport"]


@pytest.mark.parametrize("header", [None, "Nom,Y en degrés,X en degrés,Lits\n", ""])
def test_a_row_of_hxl_tags_is_no_record_and_names_unknown_headers(tmp_path, header):
    own, rest = (CASES / "hospitals-hxl.csv").read_text().split("\n", 1)
    file = saved(tmp_path / "h.csv", (f"{own}\n" if header is None else header) + rest)
    scenario = gh.read_scenario(hospitals=file, ambulances=[], casualties=[])
    assert [(s.id, s.lat, s.beds) for s in scenario.hospitals] == [
        *[("Alder", 10, 12), ("Birch", 10.02, 4)]
    ]


def test_a_station_that_is_no_hospital_needs_coordinates():
    fleet = case("fleet-stations").ambulances
    assert [(unit.base, unit.point) for unit in fleet] == [(None, (20, 10.03)), (None, (20.04, 10))]
    lost = [{"id": "M1", "station": "Station 82"}]
    assert "no hospital has the id" in refusal(read, hospitals=HOSPITALS, ambulances=lost)


def test_a_category_that_is_no_triage_gets_one_message():
    message = refusal(case, "calls-category", skip_bad_rows=True)
    assert "\n" not in message and '--column ignore="Category"' in message
    assert colours(case("calls-category", columns={"ignore": "Category"})) == [None, None]


def test_an_offset_may_be_hours_alone():
    people = casualties_with("deadline", "2026-02-06 04:30:00-05", "2026-02-06T10:00+00")
    scenario = read(casualties=people, start="2026-02-06 04:00-05")
    assert [person.deadline for person in scenario.casualties] == [30, 60]
    assert "10:30-11" in refusal(read, casualties=casualties_with("deadline", "10:30-11"))
