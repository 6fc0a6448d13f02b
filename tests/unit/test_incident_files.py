"""The record, the tracking list and the after-action report, as files."""

import csv
import json
import re

import openpyxl
import pytest

import goldenhour as gh
from tests.incidents import event

CRASH = {
    "name": "Bus <crash>",
    "objective": "survivors",
    "start": "2026-03-29T01:40",
    "zone": "Europe/Berlin",
    "hospitals": [
        {"id": "Alder", "name": "Alder General", "x": 0, "y": 0},
        {"id": "Birch", "x": 20, "y": 0, "offers": ["burns"]},
    ],
    "ambulances": [{"id": "M1", "base": "Alder"}, {"id": "M2", "base": "Alder"}],
    "sites": [{"id": "Bus", "name": "The bus", "x": 6, "y": 0, "counts": {"red": 2, "yellow": 1}}],
    "casualties": [{"id": "P1", "name": "=Ayşe <b>", "triage": "yellow", "x": 3, "y": 1}],
}


def tap(at, ambulance, state, **fields):
    return event("mission", at, ambulance=ambulance, state=state, **fields)


NEWS = [
    tap(7, "M1", "picked_up", site="Bus", triage="red", tag="T-4417"),
    event("casualty", 8, id="W", name="Walker", triage="green", at_hospital="Birch"),
    tap(14, "M1", "delivered", casualty="T-4417", hospital="Alder"),
    event("casualty", 15, id="T-4417", at_hospital="Alder", needs=["burns"], transfer="required"),
    tap(18, "M1", "picked_up", casualty="T-4417"),
    event("hospital", 19, id="Birch", status="closed", key="slip"),
    {"type": "undo", "of": "slip"},
    event("ambulance", 30, id="M2", in_service=False),
    tap(40, "M1", "delivered", casualty="T-4417", hospital="Birch"),
    event("casualty", 41, id="P2", name="A. Kaya", triage="yellow", x=3, y=1),
    event("casualty", 42, id="P2", same_as="P1"),
    event("casualty", 43, id="Bus-yellow-1", tag="T-4417"),
    event("pin", 44, casualty="P1", hospital="Birch"),
]


@pytest.fixture(scope="module")
def incident():
    with gh.Client(executor="local", workers=1) as client:
        job = client.submit(CRASH, iterations=200, confirm=True)
        assert not any(receipt.refused for receipt in job.send_all(NEWS))
        job.result()
        return job.record(), job.log()


def rows_in(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def words_in(path):
    return " ".join(re.sub(r"<style>.*</style>|<[^>]+>", " ", path.read_text(), flags=re.S).split())


def test_the_record_is_the_same_in_each_format(incident, tmp_path):
    record, _ = incident
    for ending in ("json", "csv", "xlsx"):
        gh.write_record(record, tmp_path / f"r.{ending}")
    assert json.loads((tmp_path / "r.json").read_text()) == record.to_dict()
    ids = [each.id for each in record.patients]
    assert [row["id"] for row in rows_in(tmp_path / "r.csv")] == ids
    assert len(rows_in(tmp_path / "r-history.csv")) == sum(len(p.history) for p in record.patients)
    workbook = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [cell.value for cell in workbook["Patients"]["A"][1:]] == ids
    assert workbook["Conflicts"]["B2"].value == record.conflicts[0].message


def test_the_tracking_list_has_each_person_once_and_only_reported_times(incident, tmp_path):
    gh.write_tracking_list(*incident, tmp_path / "list.csv")
    rows = {row["id"]: row for row in rows_in(tmp_path / "list.csv")}
    assert list(rows) == ["P1", "W", "Bus-red-1", "Bus-yellow-1", "Bus-red-2"]
    moved, waiting = rows["Bus-red-1"], rows["Bus-red-2"]
    # The clocks went forward at minute 20.
    assert (moved["picked_up"], moved["in_hospital"]) == (
        "2026-03-29 01:47:00",
        "2026-03-29 03:20:00",
    )
    assert moved["where"] == "Birch" and "earlier at Alder General" in moved["remark"]
    assert (waiting["where"], waiting["picked_up"], waiting["in_hospital"]) == ("The bus", "", "")
    assert rows["P1"]["name"].startswith("'=") and "A. Kaya" in rows["P1"]["remark"]
    assert "DISAGREE" in rows["Bus-yellow-1"]["remark"]


def test_the_after_action_report_tells_what_stands(incident, tmp_path):
    gh.write_after_action(*incident, page := tmp_path / "report.html")
    words, (pin,) = words_in(page), incident[1].plan.pins
    assert "01:47 First patient loaded" in words and "03:10 CEST M2 is out of service" in words
    assert "closed" not in words and "EXERCISE" not in words and "<crash>" not in page.read_text()
    assert "Birch 1 0 1 2 1 1 01:48 03:20 CEST Alder General 1 0 0 1 0 0 01:54" in words
    assert "red 2 1 7 7 1 14 14" in words and "green 1 0 0 " in words
    assert pin.cost > 0 and f"P1 to Birch {pin.cost:.2f} kept" in words
    assert "both have the tag T-4417" in words


def test_an_exercise_is_marked_and_names_can_be_left_out(incident, tmp_path):
    hidden = {"names": False, "exercise": True}
    gh.write_after_action(*incident, tmp_path / "report.html", plan_alone=3.25, **hidden)
    for ending in ("csv", "html", "json"):
        gh.write_tracking_list(*incident, tmp_path / f"list.{ending}", **hidden)
    for path in tmp_path.iterdir():
        assert "EXERCISE" in path.read_text()
        assert not re.search("4417|Ayşe|Kaya|Walker", path.read_text())
    assert "would have achieved 3.2 expected" in words_in(tmp_path / "report.html")


def test_an_incident_with_no_reports_has_its_documents_too(tmp_path):
    with gh.Client(executor="local", workers=1) as client:
        job = client.submit({"hospitals": CRASH["hospitals"], "ambulances": []}, iterations=1)
        gh.write_after_action(job.record(), job.log(), tmp_path / "report.html")
        gh.write_tracking_list(job.record(), job.log(), tmp_path / "list.xlsx")
        with pytest.raises(gh.InputError, match=r"end the name in \.html"):
            gh.write_after_action(job.record(), job.log(), tmp_path / "report.pdf")
    assert "did not have to report their stops" in words_in(tmp_path / "report.html")
