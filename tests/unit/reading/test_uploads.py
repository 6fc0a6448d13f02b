"""What comes over a network names no file, and its problems come as data."""

import json

import pytest

import goldenhour as gh
from goldenhour.io.read import Upload, faults_in, read_event_list, read_uploaded
from tests.reading import CLEAN, TABLES, as_rows, refusal, saved, workbook


def test_uploads_read_as_files_do(tmp_path):
    book = workbook(tmp_path / "b.xlsx", **{kind: as_rows(rows) for kind, rows in TABLES.items()})
    assert read_uploaded(Upload("b.xlsx", book.read_bytes())) == read_uploaded(TABLES) == CLEAN
    fleet = {"ambulances": Upload("f.csv", b"id,base\nA9,H2")}
    read = read_uploaded(TABLES, fleet, {"speed": "30", "skip_bad_rows": "false", "start": ""})
    assert (read.ambulances[0].id, read.travel.speed_kmh) == ("A9", 30)
    assert "unpacks" in refusal(read_uploaded, Upload("b", book.read_bytes()), most_bytes=1000)


def test_an_upload_cannot_name_a_file(tmp_path):
    file = str(saved(tmp_path / "city.json", json.dumps(TABLES)))
    roads = TABLES | {"travel": {"metric": "roads", "osm": file}}
    assert "no file can be named" in refusal(read_uploaded, file)
    assert "no file can be named" in refusal(read_uploaded, TABLES, {"hospitals": file})
    assert "cannot name a file" in refusal(read_uploaded, roads)
    assert "cannot name a file" in refusal(read_uploaded, Upload("s", json.dumps(roads).encode()))
    assert "no such option" in refusal(read_uploaded, TABLES, {}, {"osm": file})
    assert "empty" in refusal(read_uploaded, Upload(file, b""))


def test_problems_come_as_data():
    with pytest.raises(gh.InputError) as caught:
        read_event_list([{"type": "clock", "at": 5}, {"type": "undo", "number": "x"}])
    ((place, complaint),) = faults_in(caught.value)
    assert place == "event 2, number"
    assert complaint.startswith('"x" is not a number')
