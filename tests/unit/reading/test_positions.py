"""Coordinates that are valid but can hardly be meant, and going on without bad rows."""

import random

import pytest

import goldenhour as gh
from goldenhour.io.reading.positions import mistaken_position
from goldenhour.studies.generate import generate
from tests.reading import CASUALTIES, CLEAN, HOSPITALS, TABLES, read, refusal, saved


def with_stray(lat, lon):
    return [*CASUALTIES, {"id": "C4", "lat": lat, "lon": lon, "triage": "red"}]


def under_x_and_y(records):
    names = {"lon": "x", "lat": "y"}
    return [{names.get(key, key): value for key, value in each.items()} for each in records]


@pytest.mark.parametrize(
    ("lat", "lon", "words"),
    [(0, 0, "0,0 usually means unknown"), (28.96, 41.02, "swapped"), (4.102, 28.96, "far from")],
)
def test_a_stray_is_refused_unless_it_is_trusted(lat, lon, words):
    message = refusal(read, casualties=with_stray(lat, lon))
    assert '(C4), column "lat"' in message
    assert words in message
    assert "--trust-coordinates" in message
    assert read(casualties=with_stray(lat, lon), trust_coordinates=True).casualties[3].lat == lat


def test_one_later_report_is_judged_against_the_hospitals():
    def complaint(lat, lon):
        return mistaken_position(gh.CasualtyEvent(id="C9", lat=lat, lon=lon), CLEAN.hospitals)

    assert "0,0" in complaint(0, 0)
    assert "swapped" in complaint(28.96, 41.02)
    assert complaint(41.02, 28.96) is complaint(39.9, 32.8) is None


def test_a_latitude_out_of_range_may_be_swapped():
    assert "swapped" in refusal(read, casualties=with_stray(-118.2, 34.1))


@pytest.mark.parametrize("kinds", [["hospitals"], ["casualties"], ["hospitals", "casualties"]])
def test_degrees_under_x_and_y(kinds):
    message = refusal(read, **{kind: under_x_and_y(TABLES[kind]) for kind in kinds})
    assert "look like degrees" in message
    assert "--column lon=x --column lat=y" in message


def test_the_cure_for_degrees_under_x_and_y_works():
    assert read(hospitals=under_x_and_y(HOSPITALS), columns={"lon": "x", "lat": "y"}) == CLEAN


def test_a_crowd_far_from_its_hospital_is_in_kilometres():
    chance = random.Random(0).random
    people = [{"id": f"C{n}", "x": 20 + chance(), "y": 30 + chance()} for n in range(50)]
    document = {"objective": "makespan", "hospitals": [{"id": "H1", "x": 0, "y": 0}]}
    assert len(gh.read_scenario(document | {"casualties": people}).casualties) == 50


def test_a_second_city_with_its_own_hospital_is_no_stray():
    hospitals = [*HOSPITALS, {"id": "H3", "lat": 39.93, "lon": 32.86}]
    assert len(read(hospitals=hospitals, casualties=with_stray(39.9, 32.8)).casualties) == 4


@pytest.mark.parametrize("family", ["region", "city-quake", "istanbul", "nyu", "seats", "triage"])
def test_generated_scenarios_read_back_unchanged(family):
    scenario = generate(family, casualties=60)
    assert gh.read_scenario(scenario.to_dict()) == scenario


def test_skipped_casualties_are_kept_with_their_problems(tmp_path, caplog):
    rows = ["C1,41,29,red", "C2,0,0,red", "C3,41,29,rde", "C1,41,29,red", ",41,29,red"]
    file = saved(tmp_path / "c.csv", "\n".join(["id,lat,lon,triage", *rows]))
    scenario = read(casualties=file, skip_bad_rows=True)
    assert [person.id for person in scenario.casualties] == ["C1"]
    assert [row.id for row in scenario.skipped] == ["C2", "C3", "C1 (row 5)", "row 6"]
    assert scenario.skipped[1].problem.startswith('row 4, column "triage": "rde"')
    assert caplog.text.count("skipped ") == 4
    assert gh.read_scenario(scenario.to_dict()) == scenario


def test_a_skipped_hospital_takes_its_ambulances_along(caplog):
    scenario = read(hospitals=[HOSPITALS[0], HOSPITALS[1] | {"beds": -1}], skip_bad_rows=True)
    assert [unit.id for unit in scenario.ambulances] == ["A1"]
    assert 'the hospital "H2" was skipped' in caplog.text


def test_a_table_with_no_good_row_is_not_skipped():
    swapped = [each | {"lat": each["lon"], "lon": each["lat"]} for each in CASUALTIES]
    assert refusal(read, casualties=swapped, skip_bad_rows=True).count("seem swapped") == 3
