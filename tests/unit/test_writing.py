import csv
import json
import os
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from goldenhour.atomic import ensure_writable, write_whole
from goldenhour.errors import InputError
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.report.borders import trace_borders
from goldenhour.report.digest import Digest
from goldenhour.report.fate import Disposition
from goldenhour.report.sheets import Sheet
from goldenhour.report.spreadsheet import csv_bytes
from goldenhour.report.write import ensure_plan_writable, write_plan
from tests.plans import AWKWARD_NAMES, awkward_scenario, greedy_plan, without_coordinates
from tests.support import random_scenario


def write(data, path, plan=None):
    plan = plan or greedy_plan(data)
    write_plan(Scenario.model_validate(data), plan, path)
    return plan


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_whole(path, b"new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_files_mode_survive_a_write(tmp_path):
    target, link = tmp_path / "private.json", tmp_path / "link.json"
    target.touch(0o600)
    link.symlink_to(target)
    write_whole(link, b"new")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", 0o600)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent/a.json", "no folder"), (".", "is a folder"), ("a.pdf", "names no format")],
)
def test_an_output_that_cannot_be_written_is_refused_beforehand(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        ensure_plan_writable(tmp_path / name)


def test_trying_an_output_leaves_nothing(tmp_path):
    ensure_writable(tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())


def test_json_reads_back_from_a_file_and_from_standard_output(tmp_path, capsys):
    plan = write(awkward_scenario(), tmp_path / "plan.JSON")
    write(awkward_scenario(), "-")
    assert json.loads((tmp_path / "plan.JSON").read_bytes()) == plan.to_dict()
    assert json.loads(capsys.readouterr().out) == plan.to_dict()


@pytest.mark.parametrize("objective", ["saved", "makespan", "triage"])
def test_the_sheets_account_for_everyone(tmp_path, objective):
    data = random_scenario(3, casualties=40, ambulances=3, hospitals=3, objective=objective)
    plan = write(data, tmp_path / "runs.csv")
    runs, inbound = csv_rows(tmp_path / "runs.csv"), csv_rows(tmp_path / "runs-inbound.csv")
    calls = [row for row in runs if row["action"] != "deliver"]
    assert sorted(row["casualty"] for row in calls) == sorted(c["id"] for c in data["casualties"])
    for outcome, missed in (("late", plan.late), ("unserved", plan.unserved)):
        listed = {row["casualty"]: row["reason"] for row in calls if row["outcome"] == outcome}
        assert listed == {entry.casualty: entry.reason for entry in missed} != {}
    stops = [stop for route in plan.routes for stop in route.stops if stop.action == "deliver"]
    arrivals = sorted((s.hospital, s.arrive, name) for s in stops for name in s.casualties)
    assert [(r["hospital"], float(r["arrive_min"]), r["casualty"]) for r in inbound] == arrivals


def test_a_workbook_keeps_text_as_text_and_has_clock_times_across_midnight(tmp_path):
    write(awkward_scenario(), tmp_path / "runs.xlsx")
    book = openpyxl.load_workbook(tmp_path / "runs.xlsx")
    assert book.sheetnames[:4] == ["Summary", "Run sheets", "Inbound lists", "Unserved and late"]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert set(AWKWARD_NAMES) <= {cell.value for cell in cells}
    header, first, *_ = book["Run sheets"].values
    assert dict(zip(header, first, strict=True))["arrive"] == datetime(2030, 2, 7, 0, 1)


def test_a_live_plans_workbook_says_which_revision_it_holds(tmp_path):
    data = awkward_scenario()
    plan = greedy_plan(data).model_copy(update={"revision": 3, "clock": 20})
    write(data, tmp_path / "runs.xlsx", plan)
    summary = {
        row[0]: row[1] for row in openpyxl.load_workbook(tmp_path / "runs.xlsx").active.values
    }
    assert (summary["Revision"], summary["As of"] - summary["Start"]) == (3, timedelta(minutes=20))


def test_csv_starts_no_formula(tmp_path):
    write(awkward_scenario(), tmp_path / "runs.csv")
    names = {row["casualty"] for row in csv_rows(tmp_path / "runs.csv")}
    assert names == {f"'{name}" if name[0] in "=@" else name for name in AWKWARD_NAMES}


@pytest.mark.parametrize("name", ["a;=6+6", 'a; "=6+6"', "a\t@SUM(1)", "a\n-1+2", "a;b;+1"])
@pytest.mark.parametrize("separator", ",;\t")
def test_csv_starts_no_formula_wherever_a_spreadsheet_splits_it(name, separator):
    text = csv_bytes(Sheet("Runs", ("crew", name), [("M1", name)])).decode("utf-8-sig")
    rows = csv.reader(text.splitlines(), delimiter=separator)
    assert not [cell for row in rows for cell in row if cell.lstrip('" ')[:1] in list("=+-@")]


def test_geojson_has_longitude_first_and_a_line_for_each_route(tmp_path):
    data = {
        "hospitals": [{"id": "H", "lat": 41, "lon": 29}],
        "ambulances": [{"id": "A", "base": "H"}],
        "casualties": [{"id": "C", "lat": 41.01, "lon": 29.02, "deadline": 1}],
    }
    write(data, tmp_path / "plan.geojson")
    hospital, casualty, route = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert hospital["properties"]["arrivals"] == 1
    assert casualty["properties"]["outcome"] == "late"
    assert casualty["geometry"]["coordinates"] == [29.02, 41.01]
    assert route["geometry"]["coordinates"] == [[29, 41], [29.02, 41.01], [29, 41]]


@pytest.mark.parametrize("ending", ["html", "xlsx", "csv", "geojson"])
def test_every_format_takes_a_plan_of_strangers_or_of_nobody_or_of_no_places(tmp_path, ending):
    data = random_scenario(1, casualties=9)
    cases = [({}, greedy_plan(data)), ({}, None), (without_coordinates(), None)]
    for number, (scenario, plan) in enumerate(cases):
        write(scenario, tmp_path / f"{number}.{ending}", plan)
        assert (tmp_path / f"{number}.{ending}").stat().st_size


def test_records_that_only_one_side_knows_are_kept_and_named():
    data = random_scenario(1, plain=True)
    plan = greedy_plan(data)
    data["casualties"][0]["id"] = "withdrawn"
    digest = Digest(Scenario.model_validate(data), plan)
    assert digest.fates["withdrawn"].outcome is Disposition.UNPLANNED
    assert digest.fates["C0"].ambulance
    assert [warning.rpartition(": ")[2] for warning in digest.warnings] == ["C0", "withdrawn"]


def test_the_late_are_worked_out_for_a_plan_that_does_not_list_them():
    data = random_scenario(3, casualties=40)
    plan = greedy_plan(data)
    bare = Plan.model_validate(plan.model_dump(exclude={"late"}))
    fates = Digest(Scenario.model_validate(data), bare).fates
    late = {name for name, fate in fates.items() if fate.outcome is Disposition.LATE}
    assert late == {missed.casualty for missed in plan.late} != set()


def test_borders_lie_where_the_regions_meet():
    def inside_circle(points):
        return (np.hypot(*points.T) < 1).astype(int)

    strokes = trace_borders(inside_circle, np.array([-2.0, -1.5]), np.array([2.0, 3.0]))
    assert np.linalg.norm(strokes, axis=2) == pytest.approx(1, abs=1e-3)
    length = np.linalg.norm(strokes[:, 0] - strokes[:, 1], axis=1).sum()
    assert length == pytest.approx(2 * np.pi, rel=1e-3)
