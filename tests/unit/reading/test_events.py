import json
from datetime import datetime

import pytest

import goldenhour as gh
from goldenhour.io.read import events_in_text, read_event, read_events
from tests.reading import refusal, saved

EVENTS = [
    {"type": "casualty", "id": "7", "lat": 41.02, "lon": 28.96, "triage": "red", "at": 90},
    {"type": "ambulance", "id": "A1", "in_service": False, "at": 135},
    {"type": "mission", "ambulance": "A2", "casualty": "7", "state": "picked_up"},
    {"type": "hospital", "id": "H1", "beds": None},
]
LINES = "\n".join(map(json.dumps, EVENTS))
MESSY = """
{"Type": "Casualty", "ID": 7, "latitude": "41,02", "lng": 28.96, "triage": "P1", "time": "23:30"}

{"type": "AMBULANCE", "id": " A1 ", "In Service": "no", "at": "2026-02-07 00:15"},
{"type": "mission", "ambulance id": "A2", "casualty": 7, "state": "Picked up"}
{"type": "hospital", "id": "H1", "capacity": "unlimited"}
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text", [LINES, json.dumps(EVENTS, indent=1), MESSY], ids=["lines", "a list", "messy"]
)
def test_ways_to_write_events(tmp_path, text, encoding):
    found = read_events(saved(tmp_path / "e", text, encoding), start=datetime(2026, 2, 6, 22))
    assert [event.to_dict() for _, event in found] == EVENTS


def test_each_event_comes_with_its_place():
    assert events_in_text("e.jsonl", "\n" + LINES)[1][0] == "e.jsonl, line 3 (A1)"


def test_every_faulty_line_is_listed():
    lines = [
        '{"type": "hospital", "id": "H1"',
        '{"type": "hospitl"}',
        '{"type": "hospital", "id": "H1", "bedz": 3, "at": -1}',
        '{"type": "pin"}',
        "7",
    ]
    problems = refusal(events_in_text, "e", "\n".join(lines)).splitlines()
    assert [problem.partition(":")[0] for problem in problems] == [
        "e, line 1, column 32",
        "e, line 2, type",
        "e, line 3 (H1), at",
        "e, line 3 (H1), bedz",
        "e, line 4, casualty",
        "e, line 5",
    ]


def test_one_event_from_python():
    typed = gh.HospitalEvent(id="H7", status="full", at=90)
    assert read_event({"type": "hospital", "id": "H7", "status": "FULL", "at": "1:30"}) == typed
    assert read_event(typed) is typed


def test_an_unclear_time_gets_a_cure_that_needs_no_flag():
    message = refusal(read_event, {"type": "clock", "at": "14:30"})
    assert message.endswith("has no start; write minutes since the start")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ({"type": "Undo", "number": "7"}, {"number": 7}),
        (
            {"type": "site", "id": "S", "counts": "P1=2, not triaged=3"},
            {"counts": {"red": 2, "untriaged": 3}},
        ),
        (
            {"type": "acknowledge", "ambulance": "A", "casualties": "a, b"},
            {"casualties": ["a", "b"]},
        ),
        ({"type": "pin", "casualty": 7, "Force": "yes"}, {"force": True}),
        ({"type": "hospital", "id": "H", "bays": "4", "from": "1:30"}, {"bays": 4, "from": 90}),
        (
            {"type": "clock", "at": 1, "source": "CAD", "id": 9},
            {"extra": {"source": "CAD", "id": 9}},
        ),
    ],
)
def test_each_kind_of_event_is_read_leniently(written, meant):
    assert meant.items() <= read_event(written).to_dict().items()


@pytest.mark.parametrize("key", ["in_servce", "status"])
def test_what_may_be_a_mistake_is_not_kept_as_a_feed_s_own_field(key):
    assert "no such field" in refusal(read_event, {"type": "ambulance", "id": "A1", key: "no"})
