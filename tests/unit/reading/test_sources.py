"""Workbooks, folders, GeoJSON, data frames and lenient JSON."""

import json
import subprocess
import sys
from datetime import datetime, time, timedelta

import pandas as pd
import pytest

import goldenhour as gh
from goldenhour.io.template import write_template
from tests.reading import (
    CASUALTIES,
    CLEAN,
    HOSPITALS,
    TABLES,
    as_rows,
    casualties_with,
    read,
    refusal,
    saved,
    workbook,
)

SHEETS = {kind: as_rows(records) for kind, records in TABLES.items()}


def features(records):
    def feature(lat, lon, **properties):
        point = {"type": "Point", "coordinates": [lon, lat, 35]}
        return {"type": "Feature", "id": properties.pop("id"), "geometry": point} | {
            "properties": properties
        }

    return {"type": "FeatureCollection", "features": [feature(**each) for each in records]}


def test_a_workbook_with_titles_and_other_sheets(tmp_path):
    sheets = {
        "Read me": [["Filled in on Monday"]],
        "HOSPITALS ": [["Hospitals"], [], *([None, *row] for row in SHEETS["hospitals"])],
        "Fleet": [["id", "base", "seats"], ["A1", 7, 2.0], ["A2", "h2", "1"]],
        "Patients 6 Feb": SHEETS["casualties"],
    }
    assert gh.read_scenario(workbook(tmp_path / "city.xlsx", **sheets)) == CLEAN


def test_one_table_from_a_workbook_of_one_sheet(tmp_path):
    assert read(hospitals=workbook(tmp_path / "h.xlsx", Sheet1=SHEETS["hospitals"])) == CLEAN


def test_a_workbook_s_own_dates_times_and_settings(tmp_path):
    cells = (datetime(2026, 2, 7, 0, 30), time(23, 45), 12)
    people = [each | {"on_scene": timedelta(minutes=5)} for each in casualties_with("due", *cells)]
    settings = [["Start", datetime(2026, 2, 6, 23)], ["Speed", 30]]
    sheets = SHEETS | {"casualties": as_rows(people), "settings": settings}
    scenario = gh.read_scenario(workbook(tmp_path / "city.xlsx", **sheets))
    assert [(p.deadline, p.on_scene) for p in scenario.casualties] == [(90, 5), (45, 5), (12, 5)]
    assert scenario.travel.speed_kmh == 30


@pytest.mark.parametrize(("cell", "words"), [("#N/A", "shows an error"), ("=1+1", "no saved")])
def test_a_failed_formula_is_not_taken_for_an_empty_cell(tmp_path, cell, words):
    book = workbook(tmp_path / "c.xlsx", casualties=as_rows(casualties_with("deadline", 5, cell)))
    message = refusal(read, casualties=book)
    assert 'sheet casualties, row 3 (C2), column "deadline"' in message
    assert words in message


def test_a_missing_sheet_is_named_beside_those_that_are_there(tmp_path):
    book = workbook(tmp_path / "city.xlsx", hospitals=SHEETS["hospitals"], Sheet2=[[1]])
    message = refusal(gh.read_scenario, book)
    assert "no table is named casualties (it has hospitals, Sheet2)" in message
    assert "--ambulances-per-hospital" in message


def test_a_workbook_cut_short_is_refused(tmp_path):
    book = workbook(tmp_path / "city.xlsx", **SHEETS)
    book.write_bytes(book.read_bytes()[:900])
    assert "damaged" in refusal(gh.read_scenario, book)


def test_the_template_is_a_scenario_and_is_never_overwritten(tmp_path, caplog):
    path = write_template(tmp_path / "new.xlsx")
    assert len(gh.read_scenario(path).casualties) == 3
    assert "left out" not in caplog.text
    assert "exists" in refusal(write_template, path)


def test_a_folder_of_mixed_formats(tmp_path):
    saved(tmp_path / "Hospitals.geojson", json.dumps(features(HOSPITALS)))
    saved(tmp_path / "ambulances.tsv", "id\tbase\tseats\nA1\t007\t2\nA2\tH2\t1")
    saved(tmp_path / "casualties.json", json.dumps(CASUALTIES))
    saved(tmp_path / "~$casualties.xlsx", "a spreadsheet's lock")
    assert gh.read_scenario(tmp_path) == CLEAN
    saved(tmp_path / "casualties.csv", "id")
    assert "may each be the casualties" in refusal(gh.read_scenario, tmp_path)


def test_geojson_that_is_not_points_in_degrees_is_refused():
    projected = features(HOSPITALS) | {"crs": {"properties": {"name": "a local grid"}}}
    assert "WGS 84" in refusal(read, hospitals=projected)
    shapes = features(HOSPITALS)
    shapes["features"][1]["geometry"] = {"type": "Polygon", "coordinates": []}
    assert "feature 2 (H2)" in refusal(read, hospitals=shapes)


def test_data_frames():
    frames = {kind: pd.DataFrame(records) for kind, records in TABLES.items()}
    frames["hospitals"] = frames["hospitals"].set_index("id").convert_dtypes()
    assert gh.read_scenario(**frames) == gh.read_scenario(frames) == CLEAN


@pytest.mark.parametrize("form", [lambda frame: frame, lambda frame: frame.to_dict("records")])
def test_a_data_frame_s_gaps_are_empty_cells(form):
    frame = pd.DataFrame(casualties_with("deadline", pd.Timestamp("2026-02-06 05:00"), None))
    people = read(casualties=form(frame.assign(weight=[None, 2])), start="2026-02-06 04:17")
    assert [(p.deadline, p.weight) for p in people.casualties] == [(43, None), (None, 2)]


def test_json_is_read_as_leniently_as_a_table(tmp_path):
    first = {"ID": " C1", "Latitude": "41,02", "lng": 28.96, "Triage": "T1", "due": "0:45:30"}
    document = TABLES | {"Objective": "SAVED", "casualties": [first, *CASUALTIES[1:]]}
    path = saved(tmp_path / "city.json", json.dumps(document, ensure_ascii=False), "utf-16")
    assert gh.read_scenario(path) == CLEAN


def test_an_extra_key_in_json_may_be_ignored_on_request():
    document = TABLES | {"casualties": [each | {"remarks": "?"} for each in CASUALTIES]}
    assert "remarks: there is no such field" in refusal(gh.read_scenario, document)
    assert gh.read_scenario(document, columns={"ignore": "remarks"}) == CLEAN


@pytest.mark.parametrize(
    ("colour", "words"),
    {
        "red": ["RED", "Immediate", "T1", "p1", "P1 - Immediate"],
        "yellow": ["delayed", "T2", "P 2"],
        "green": ["Minor", "minimal", "T3", "P3"],
        "expectant": ["Expectant", "T4"],
        "black": ["deceased", "Dead"],
    }.items(),
)
def test_triage_words(colour, words):
    people = read(casualties=casualties_with("triage", *words)).casualties
    assert {person.triage for person in people} == {colour}


@pytest.mark.parametrize("cell", ["urgent", "5", "red/yellow"])
def test_a_triage_word_with_several_meanings_is_refused(cell):
    assert "is not known" in refusal(read, casualties=casualties_with("triage", cell))


def test_an_extract_is_found_beside_the_scenario(tmp_path):
    extract = saved(tmp_path / "town.osm", "")
    document = TABLES | {"travel": {"metric": "roads", "osm": "town.osm"}}
    path = saved(tmp_path / "city.json", json.dumps(document))
    assert gh.read_scenario(path).travel == read(osm=extract).travel
    assert gh.read_scenario(path).travel.osm == str(extract.resolve())
    assert gh.read_scenario(path, metric="haversine").travel.osm is None


def test_clean_json_loads_no_library_for_other_formats(tmp_path):
    path = saved(tmp_path / "city.json", json.dumps(TABLES))
    program = "import sys, goldenhour; goldenhour.read_scenario(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program, path], text=True).split()
    heavy = {"python_calamine", "xlsxwriter", "dateutil", "charset_normalizer", "scipy", "pandas"}
    assert "pydantic" in loaded
    assert heavy.isdisjoint(loaded)
