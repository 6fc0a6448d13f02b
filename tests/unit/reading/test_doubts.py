"""Tables that would be misread, or lose rows, if they were taken at face value."""

import io

import numpy as np
import openpyxl
import pytest

import goldenhour as gh
from goldenhour.io.read import read_event
from tests.reading import (
    CASUALTIES,
    CLEAN,
    TABLES,
    as_rows,
    casualties_with,
    read,
    refusal,
    saved,
    workbook,
)

HERE = "41.02,28.96"


@pytest.fixture
def table(tmp_path):
    return lambda *lines: saved(tmp_path / "t.csv", "\n".join(lines))


@pytest.mark.parametrize(
    "second", ["id,lat,lon,on_scene,deadline", "id,lat,lon,deadline,on_scene,triage"]
)
@pytest.mark.parametrize("gap", [[], ["", "South"]])
def test_a_second_table_with_other_headers_is_refused(table, second, gap):
    lines = ["id,lat,lon,deadline,on_scene", f"A,{HERE},50,5", *gap, second, f"B,{HERE},5,40"]
    message = refusal(read, casualties=table(*lines), skip_bad_rows=True)
    assert f"row {3 + len(gap)}: these headers differ from those in row 1" in message


def test_headers_may_be_repeated_in_another_case(table):
    file = table("id,lat,lon,triage", f"A,{HERE},red", "ID,Lat,Lon,Triage", f"B,{HERE},red")
    assert [person.id for person in read(casualties=file).casualties] == ["A", "B"]


def test_records_that_were_sorted_above_the_headers_are_not_lost(table):
    file = table(f"A,{HERE},red", "id,lat,lon,triage", f"Z,{HERE},red")
    assert "row 1: it looks like a record" in refusal(read, casualties=file)


def test_a_wide_title_is_left_out_with_a_warning(table, caplog):
    file = table("Sector,North,Patients,1", "id,lat,lon,triage", f"A,{HERE},red")
    assert len(read(casualties=file).casualties) == 1
    assert 'row 1: left out as a title: "Sector"' in caplog.text


def test_a_line_of_other_text_is_not_an_empty_table(table):
    assert "not a table" in refusal(read, casualties=table("<html>Please log in</html>"))
    assert read(casualties=table("id,lat,lon")).casualties == ()


def test_sheets_that_are_not_read_are_named(tmp_path, caplog):
    sheets = {name: as_rows(records) for name, records in TABLES.items()}
    book = workbook(tmp_path / "b.xlsx", **sheets, Tuesday=as_rows(CASUALTIES), help=[["Hello"]])
    assert gh.read_scenario(book) == CLEAN
    assert caplog.messages[0].endswith("sheets left out: Tuesday")


@pytest.mark.parametrize(
    ("kind", "header", "harmless", "telling"),
    [
        ("casualties", "Count", 1, 12),
        ("casualties", "No. of patients", "1", "3"),
        ("ambulances", "Ambulances", 1, 4.0),
        ("ambulances", "Status", "available", "Out of service"),
        ("ambulances", "in_service", True, False),
        ("hospitals", "full", "no", "yes"),
    ],
)
def test_a_column_that_changes_what_a_row_means_is_not_left_out(kind, header, harmless, telling):
    records = [record | {header: harmless} for record in TABLES[kind]]
    assert read(**{kind: records}) == CLEAN
    records[1][header] = telling
    assert f'{kind}, item 1, column "{header}"' in refusal(read, **{kind: records})
    assert read(**{kind: records}, columns={"ignore": header}) == CLEAN


@pytest.mark.parametrize(
    ("kind", "field", "header"),
    [
        ("hospitals", "beds", "Beds (occupied)"),
        ("hospitals", "beds", "Capacity (%)"),
        ("hospitals", "handover", "Handover (mm:ss)"),
        ("casualties", "deadline", "Deadline (minutes after the call)"),
    ],
)
def test_a_remark_that_gives_a_header_another_meaning_is_refused(kind, field, header):
    records = [{k: v for k, v in each.items() if k != field} | {header: 5} for each in TABLES[kind]]
    assert f'column "{header}"' in refusal(read, **{kind: records})
    insisted = read(**{kind: records}, columns={field: header})
    assert getattr(getattr(insisted, kind)[0], field) == 5


def test_all_beds_beside_the_occupied_ones_are_not_taken_as_free():
    site = {"id": "007", "lat": 41.01, "lon": 28.95, "Occupied": 290}
    rest = {"casualties": CASUALTIES, "ambulances": []}
    assert "subtract" in refusal(read, hospitals=[site | {"Capacity": 300}], **rest)
    assert read(hospitals=[site | {"Free beds": 10}], **rest).hospitals[0].beds == 10


@pytest.mark.parametrize(
    ("header", "minutes"),
    [
        ("Deadline (hours from start)", 120),
        ("Deadline [Stunden]", 120),
        ("Deadline (golden hour)", 2),
        ("Deadline (24 hr)", 2),
        ("Deadline (h:mm:ss)", 2),
    ],
)
@pytest.mark.parametrize("chosen", [False, True])
def test_a_unit_is_found_among_a_remarks_words(header, minutes, chosen):
    columns = {"deadline": header} if chosen else {}
    scenario = read(casualties=casualties_with(header, 2), columns=columns)
    assert scenario.casualties[0].deadline == minutes


@pytest.mark.parametrize(
    ("field", "cell", "value"),
    [
        ("triage", "1 - Immediate", "red"),
        ("needs", "No", ()),
        ("lat", "41°01\u201930”N", pytest.approx(41.025)),
    ],
)
def test_cells_as_people_type_them(field, cell, value):
    assert getattr(read(casualties=casualties_with(field, cell)).casualties[0], field) == value


@pytest.mark.parametrize(
    ("field", "cell", "complaint"),
    [("lat", "41°75'N", "more than 60"), ("name", "Ana \ud83d", "half a character")],
)
def test_cells_that_cannot_be_meant(field, cell, complaint):
    assert complaint in refusal(read, casualties=casualties_with(field, cell))


def test_none_under_beds_is_not_taken_as_unlimited():
    hospitals = [site | {"beds": "None"} for site in TABLES["hospitals"]]
    assert "write 0, or unlimited" in refusal(read, hospitals=hospitals)


def test_a_column_of_french_clock_times_is_read_one_way():
    people = read(casualties=casualties_with("deadline", "9h30", "10h15"), start="08:00").casualties
    assert [person.deadline for person in people] == [90, 135]


def test_a_deadline_before_the_report_is_pointed_out(caplog):
    read(casualties=[CASUALTIES[0] | {"reported_at": 50}, CASUALTIES[1]])
    assert caplog.messages[-1].endswith("is before the report for C1")


def test_a_scenario_can_be_read_again_with_other_settings():
    again = gh.read_scenario(CLEAN, speed=30, ambulances_per_hospital=np.int64(2))
    assert (again.travel.speed_kmh, again.casualties) == (30, CLEAN.casualties)
    assert "hospitals=2, ambulances=4, casualties=3" in repr(again)


def test_arguments_of_the_wrong_kind_are_explained():
    assert "give a path" in refusal(read, casualties=io.StringIO("id,lat,lon"))
    assert '{"beds": "YATAK"}' in refusal(read, columns=["beds=YATAK"])
    travel = {"metric": "matrix", "ids": ["H"], "minutes": [[float("inf")]]}
    assert "null for no way" in refusal(gh.read_scenario, {"travel": travel, "hospitals": []})


def test_a_merged_cell_holds_for_each_record_that_it_spans(tmp_path):
    rows = [["Fleet"], [], ["id", "base", "level"], ["A1", "H2", "als"], ["A2"], ["A3", "007"], []]
    book = openpyxl.load_workbook(workbook(tmp_path / "b.xlsx", fleet=rows))
    for cells in ("A1:C2", "B4:B5", "C4:C5", "A6:A7"):
        book["fleet"].merge_cells(cells)
    book.save(tmp_path / "b.xlsx")
    fleet = read(ambulances=tmp_path / "b.xlsx").ambulances
    assert [(unit.base, unit.level) for unit in fleet] == [*[("H2", "als")] * 2, ("007", "bls")]


@pytest.mark.parametrize("slip", ["11.30", 1130])
def test_a_time_of_day_without_its_colon_is_not_taken_as_minutes(slip):
    people = casualties_with("deadline", "11:00", 45, slip)
    assert "or the time of day 11:30" in refusal(read, casualties=people, start="10:00")
    told = read(casualties=people, start="10:00", times="clock")
    assert [person.deadline for person in told.casualties] == [60, 45, 90]


def test_minutes_may_stand_among_times_of_day():
    people = read(casualties=casualties_with("deadline", "00:15", 120), start="23:30").casualties
    assert [person.deadline for person in people] == [45, 120]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("settings.csv", "Speed,Objective\n30,makespan"),
        (
            "settings.csv",
            "Our settings\n,Speed,30\n,Objective,makespan,a remark\n,detour,,a remark",
        ),
        ("settings.csv", "Speed;30\nObjective;makespan"),
        ("settings.json", '{"speed_kmh": 30, "objective": "makespan"}'),
        ("settings.json", '[{"speed_kmh": 30, "objective": "makespan"}]'),
    ],
)
def test_settings_run_down_or_across(tmp_path, name, text):
    saved(tmp_path / name, text)
    scenario = read(source=tmp_path)
    assert (scenario.travel.speed_kmh, scenario.objective) == (30, "makespan")


def test_a_setting_given_twice_is_refused(tmp_path):
    saved(tmp_path / "settings.csv", "speed,30\nspeed_kmh,50")
    assert "row 2: speed_kmh is given twice" in refusal(read, source=tmp_path)


@pytest.mark.parametrize("nothing", [None, "none", ""])
def test_an_event_can_take_back_all_needs(nothing):
    event = read_event({"type": "casualty", "id": "C1", "needs": nothing})
    assert event.to_dict()["needs"] == []


def test_a_needed_column_that_is_empty_is_named():
    assert "(empty: triage)" in refusal(read, casualties=casualties_with("triage", None))
