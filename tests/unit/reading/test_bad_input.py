"""Every problem at once, each with its place, and never a traceback."""

import json
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings, strategies as st

import goldenhour as gh
from goldenhour.io.read import as_scenario, read_event
from goldenhour.io.reading import limits
from tests.reading import CLEAN, TABLES, casualties_with, changed, read, refusal, saved, workbook
from tests.support import random_scenario

FAULTS = {
    ("casualties", 1, "id"): ("C0", 'casualties[1] (C0), id: duplicate id "C0"'),
    ("ambulances", 0, "base"): ("H9", 'ambulances[0] (A0), base: no hospital has the id "H9"'),
    ("casualties", 2, "dedline"): (5, 'dedline: there is no such field; did you mean "deadline"?'),
    ("casualties", 3, "x"): (float("nan"), "(C3), x: NaN is not a finite number"),
    ("casualties", 4, "deadline"): (-5, "deadline: -5 is out of range; it must be at least 0"),
    ("casualties", 5, "lat"): (41.0, "(C5), lat: mixed coordinates"),
    ("casualties", 0, "deadline"): (None, "neither a deadline nor a triage colour"),
    ("ambulances", 1, "seats"): (True, "(A1), seats: true is not a number"),
    ("hospitals", 0, "beds"): (2.5, "(H0), beds: 2.5 is not a whole number"),
    ("hospitals", 1, "status"): ("opne", 'did you mean "open"?'),
    ("travel", "speed_kmh"): (0, "travel.speed_kmh: 0 is out of range"),
    ("travel", "changes"): ([{"id": "R1", "x": 1, "y": 2}], "changes[0]: give x, y and radius_km"),
    ("skipped",): ([{"id": "C3", "problem": "?"}], "(C3), id: it is under skipped too"),
    ("travel", "metric"): ("haversine", "travel.metric: haversine needs lat and lon"),
}


@pytest.mark.parametrize("path", FAULTS, ids=str)
def test_each_fault_is_one_problem(path):
    value, words = FAULTS[path]
    message = refusal(gh.read_scenario, changed(random_scenario(0, plain=True), {path: value}))
    assert words in message
    assert "\n" not in message


def test_all_faults_are_listed_at_once(tmp_path):
    document = changed(random_scenario(0, plain=True), {k: v for k, (v, _) in FAULTS.items()})
    file = saved(tmp_path / "city.json", json.dumps(document))
    lines = refusal(gh.read_scenario, file).splitlines()
    assert len(lines) == len(FAULTS)
    assert all(line.startswith(f"{file}, ") for line in lines)


def test_a_flood_of_one_fault_hides_no_other():
    people = casualties_with("deadline", *range(-500, 0), "soon", 5)
    message = refusal(read, casualties=people)
    assert "... and 480 more like that" in message
    assert '"soon" is not a time' in message


def test_a_faulty_matrix():
    document = random_scenario(0, plain=True, matrix=True)
    document["travel"]["minutes"][2].pop()
    faults = {("travel", "minutes", 1, 0): -1, ("travel", "ids", -1): "H0"}
    message = refusal(gh.read_scenario, changed(document, faults))
    assert "travel.minutes[2]: 9 entries for 10 ids" in message
    assert "travel.minutes[1][0]: -1 is out of range" in message
    assert 'travel.ids: duplicate id "H0"' in message
    assert '"C5" is not in travel.ids' in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{\n"hospitals": [', "line 2, column 15: not valid JSON: it ends too soon"),
        ('{"hospitals": [],}', "remove the comma"),
        ("{'hospitals': []}", "double quotes"),
        ('{"hospitals": [], "hospitals": []}', "hospitals: the key is given twice"),
        ('{"hospitals": {"id": "H1"}}', "an object is not a list"),
        ('{"name": "x"}', "not a scenario"),
        ("[]", "not a scenario"),
        ("", "the file is empty"),
        pytest.param("[" * 100_000, "nested too deep", id="deep"),
        ('{"format": "goldenhour/2", "sites": []}', "newer than"),
        ('{"format": "goldenhour-plan/1"}', "marks a plan, where a scenario is wanted"),
    ],
)
def test_a_file_that_is_no_scenario(tmp_path, text, words):
    assert words in refusal(gh.read_scenario, saved(tmp_path / "city.json", text))


def test_a_faulty_flag_is_named():
    assert refusal(read, speed=-5).startswith("--speed: -5 is out of range")
    assert refusal(read, metric="manhattan").startswith("--metric: manhattan needs x and y")
    assert refusal(read, speed_factor=0).startswith("--speed-factor: 0 is out of range")
    assert "not both" in refusal(read, ambulances_per_hospital=2)


def test_a_scenario_built_in_python_is_checked_too():
    twice = CLEAN.model_copy(update={"hospitals": CLEAN.hospitals * 2})
    assert "duplicate id" in refusal(as_scenario, twice)


def test_a_completed_rule_gains_no_field_that_would_be_refused():
    scenario = gh.read_scenario(TABLES | {"triage": {"expectant": {"deadline": 300}}})
    assert scenario.rule("expectant").to_dict() == {"deadline": 300, "treatment": 15}


def test_a_message_holds_nothing_that_a_terminal_would_obey():
    assert "\x1b" not in refusal(read, casualties=[{"id": "\x1b[2J", "triage": "\x1b[2J"}])


@pytest.mark.parametrize("kind", TABLES)
def test_an_empty_list_is_no_error(kind):
    emptied = {kind: [], "ambulances": []}
    assert getattr(gh.read_scenario(TABLES | emptied), kind) == ()


@pytest.mark.parametrize(
    ("kind", "most"), [("hospitals", 5_000), ("ambulances", 20_000), ("casualties", 500_000)]
)
def test_too_many_records_are_refused_unread(kind, most):
    message = refusal(gh.read_scenario, TABLES | {kind: [None] * (most + 1)})
    assert (
        message == f"{kind}: more than the limit of {most:,} {kind}; split the scenario by district"
    )


def test_too_many_rows_or_made_ambulances(tmp_path):
    assert "limit of 5,000" in refusal(read, hospitals=saved(tmp_path / "h", "id" + "\nH1" * 5001))
    assert "limit of 20,000" in refusal(read, ambulances=None, ambulances_per_hospital=10**9)


def test_too_large_a_file_is_refused_unread(tmp_path):
    with (tmp_path / "city.json").open("wb") as file:
        file.truncate(500_000_001)
    assert "limit of 500 MB" in refusal(gh.read_scenario, tmp_path / "city.json")


def test_a_workbook_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 10**6)
    book = workbook(tmp_path / "city.xlsx", hospitals=[["id"]])
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(10**6))
    assert "unpacks to more than the limit" in refusal(gh.read_scenario, book)


def test_a_sheet_with_a_cell_in_its_far_corner(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "id", "stray"
    book.save(tmp_path / "h.xlsx")
    assert "XFD1048576" in refusal(read, hospitals=tmp_path / "h.xlsx")


def paths_in(data, path=()):
    if isinstance(data, dict | list):
        for step in data if isinstance(data, dict) else range(len(data)):
            yield (*path, step)
            yield from paths_in(data[step], (*path, step))


RICH = random_scenario(3, casualties=3, objective="triage") | {"start": "2026-02-06 22:00"}
TEXTS = st.text("019:.,-/ eThZ\0\ud800é", max_size=12) | st.sampled_from(["red", "0930", "nan"])
ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | TEXTS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(TEXTS, inner, max_size=2),
    max_leaves=3,
)
SEEDED = settings(max_examples=120, derandomize=True, deadline=None, database=None)


@SEEDED
@given(st.sampled_from(list(paths_in(RICH))), ANYTHING)
def test_any_value_anywhere_gives_a_valid_scenario_or_a_refusal(path, value):
    document = changed(RICH, {path: value})
    for arguments in ({"source": document}, {kind: document[kind] for kind in TABLES}):
        try:
            scenario = gh.read_scenario(**arguments)
        except gh.InputError:
            continue
        assert gh.read_scenario(json.loads(json.dumps(scenario.to_dict()))) == scenario


@SEEDED
@given(st.sampled_from(["type", "id", "at", "beds", "beds_by_triage", "offers", "x"]), ANYTHING)
def test_any_value_in_an_event_gives_an_event_or_a_refusal(field, value):
    with suppress(gh.InputError):
        event = read_event({"type": "hospital", "id": "H1"} | {field: value})
        assert isinstance(event, gh.HospitalEvent)


def test_an_empty_key_is_no_field():
    assert "there is no such field" in refusal(gh.read_scenario, TABLES | {"": 1})
