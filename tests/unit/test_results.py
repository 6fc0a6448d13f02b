import csv
import json
import sys

import openpyxl
import pytest

import goldenhour as gh
from goldenhour.report.results import frames_of, write_results
from goldenhour.report.sheets import Sheet
from tests.plans import greedy_plan
from tests.support import random_scenario

TABLES = [
    Sheet("Options", ["option", "survivors"], [["=1+1", 2.5], ["Üsküdar", None]]),
    Sheet("By district", ["district", "served"], [["Fatih", 3]]),
]


def test_every_format_holds_every_table_and_text_stays_text(tmp_path):
    first, second = write_results(TABLES, tmp_path / "study.csv")
    assert second.name == "study-by-district.csv"
    rows = list(csv.reader(first.read_text("utf-8-sig").splitlines()))
    assert rows == [["option", "survivors"], ["'=1+1", "2.5"], ["Üsküdar", ""]]

    (path,) = write_results(TABLES, tmp_path / "study.json")
    document = json.loads(path.read_text("utf-8"))
    assert document["options"][1] == {"option": "Üsküdar", "survivors": None}
    assert document["by_district"] == [{"district": "Fatih", "served": 3}]

    (path,) = write_results(TABLES, tmp_path / "study.xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Options", "By district"]
    assert (book["Options"]["A2"].value, book["Options"]["A2"].data_type) == ("=1+1", "s")


def test_an_unknown_ending_names_the_known_ones(tmp_path):
    with pytest.raises(gh.InputError, match=r"\.csv, \.json or \.xlsx"):
        write_results(TABLES, tmp_path / "study.html")


def test_a_plan_gives_data_frames():
    data = random_scenario(1, plain=True)
    plan = greedy_plan(data)
    frames = gh.data_frames(data, plan)
    routes = gh.read_plan(plan).routes
    assert set(frames["run_sheets"].ambulance) == {route.ambulance for route in routes}


def test_without_pandas_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(gh.InputError, match="pip install pandas"):
        frames_of(TABLES)
