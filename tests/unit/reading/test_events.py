import json
from datetime import datetime
from functools import reduce
from zoneinfo import ZoneInfo

import pytest

import goldenhour as gh
from goldenhour.io.read import events_in_text, read_event, read_events
from goldenhour.model.events import stored_event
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


def test_an_event_names_the_fields_that_were_moved_under_extra():
    written = {"type": "hospital", "id": "H", "diversion": True, "extra": {"source": "CAD"}}
    event = read_event(written)
    assert event.ignored == ("diversion",)
    assert event.extra == {"diversion": True, "source": "CAD"}
    assert read_event(event.model_copy(update={"at": 3})).ignored == ("diversion",)
    stored = stored_event(event.to_dict())
    assert (stored, stored.ignored) == (event, ())


@pytest.mark.parametrize(
    ("event", "name"),
    [
        ({"type": "ambulance", "id": "A"}, "tag"),
        ({"type": "ambulance", "id": "A"}, "waiting"),
        ({"type": "casualty", "id": "P"}, "pace"),
        ({"type": "casualty", "id": "P"}, "transfers"),
        ({"type": "hospital", "id": "H"}, "evacuated"),
        ({"type": "mission", "ambulance": "A", "casualty": "P", "state": "arrived"}, "triaged"),
    ],
)
def test_a_feed_s_own_field_is_not_refused_because_another_event_gained_one_like_it(event, name):
    read = read_event(event | {name: 7})
    assert (read.extra, read.ignored) == ({name: 7}, (name,))


def nested(levels):
    return reduce(lambda inner, _: [inner], range(levels), 0)


def holding_itself():
    loop = []
    loop += [loop] * 50
    return loop


UNSTORABLE = {
    "deep": ({"extra": {"a": nested(32)}}, "extra: it is nested more than 32 levels"),
    "very deep": ({"extra": {"a": nested(5000)}}, "extra: it is nested more than 32 levels"),
    "a loop": ({"extra": {"a": holding_itself()}}, "extra: it holds more than the limit"),
    "large": ({"extra": {"a": "é" * 32_000}}, "extra: it holds 64,008 bytes"),
    "NaN": ({"extra": {"a": [float("nan")]}}, "extra: NaN is not a finite number"),
    "digits": ({"extra": {"a": 10**5000}}, "extra: it has a number of more than 100 digits"),
    "half a character": ({"extra": {"\ud800": 1}}, "extra: it has half a character"),
    "long id": ({"id": "x" * 501}, "id: it has 501 characters"),
    "long need": ({"needs": ("x" * 501,)}, "needs: it has 501 characters"),
    "out of range": ({"lat": 91}, "lat: 91 is out of range"),
}


@pytest.mark.parametrize(("fields", "complaint"), UNSTORABLE.values(), ids=UNSTORABLE)
def test_what_could_not_be_stored_and_read_back_is_refused(fields, complaint):
    assert complaint in refusal(read_event, {"type": "casualty", "id": "P"} | fields)
    assert complaint in refusal(read_event, gh.CasualtyEvent(id="P").model_copy(update=fields))


def test_an_event_at_the_limits_is_read_back():
    extra = {"a": nested(31), "b": 10**100 - 1, "c": "x" * 63_000}
    event = read_event({"type": "casualty", "id": "x" * 500, "extra": extra})
    assert gh.CasualtyEvent.model_validate_json(event.model_dump_json()) == event


LOS_ANGELES = ZoneInfo("America/Los_Angeles")


@pytest.mark.parametrize(
    ("start", "clock", "at", "minute"),
    [
        (datetime(2026, 2, 6, 4), 0, "09:00", 300),
        (datetime(2026, 2, 6, 4), 1735, "09:00", 1740),
        (datetime(2026, 2, 6, 4), 1445, "3:55 am", 1435),
        (datetime(2026, 2, 6, 4), 0, "23:00", 1140),
        (datetime(2026, 2, 6, 4, 0, 30), 0, "04:00", 0),
        (datetime(2026, 3, 7, 22, tzinfo=LOS_ANGELES), 290, "04:00", 300),
        (datetime(2026, 10, 31, 22, tzinfo=LOS_ANGELES), 200, "01:30", 210),
        (datetime(2026, 10, 31, 22, tzinfo=LOS_ANGELES), 265, "01:30", 270),
        (datetime(2026, 10, 31, 22, tzinfo=LOS_ANGELES), 265, "2026-11-01 01:30", 270),
        (datetime(2026, 10, 31, 22, tzinfo=LOS_ANGELES), 1700, "11:00Z", 1800),
    ],
)
def test_a_time_of_day_is_the_one_nearest_to_the_clock(start, clock, at, minute):
    event = read_event({"type": "hospital", "id": "H", "at": at, "from": at}, start)
    event = event.nearest_to(clock)
    assert (event.at, event.from_) == (minute, minute)


def test_times_of_day_in_a_file_follow_one_another_through_the_days():
    times = ["12:00", "22:00", "08:00", "07:30", "18:00"]
    text = "\n".join(json.dumps({"type": "clock", "at": at}) for at in times)
    found = events_in_text("e", text, datetime(2026, 2, 6, 4))
    assert [event.at / 60 for _, event in found] == [8, 18, 28, 27.5, 38]
