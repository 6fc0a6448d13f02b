"""Every output says which times are facts, and follows a patient through several legs."""

import json

import pytest

import goldenhour as gh
from goldenhour.cli.summary import summarise
from goldenhour.report.digest import Digest
from goldenhour.report.geojson import geojson_bytes
from goldenhour.report.sheets import Sheets

TOWN = {
    "objective": "survivors",
    "hospitals": [{"id": "Alder", "x": 0, "y": 0}, {"id": "Birch", "x": 0, "y": 9}],
    "ambulances": [{"id": "M1", "base": "Alder"}, {"id": "M2", "base": "Birch"}],
    "casualties": [{"id": "P", "x": 5, "y": 0, "triage": "red", "tag": "T-1"}],
}
WALKED_IN = TOWN | {"casualties": [{"id": "P", "at_hospital": "Birch", "triage": "red"}]}


def pickup(arrive, state="planned", **more):
    times = {"arrive": arrive, "depart": arrive + 1}
    return {"action": "pickup", "casualty": "P", "state": state} | times | more


def deliver(hospital, arrive, state="planned", **more):
    stop = {"action": "deliver", "hospital": hospital, "casualties": ["P"], "state": state}
    return stop | {"arrive": arrive, "depart": arrive + 1, "care": [arrive + 2]} | more


def digest_of(*routes, scenario=TOWN, clock=30, **more):
    routes = [
        {"ambulance": f"M{n}", "stops": stops, "settled": len(stops)}
        for n, stops in enumerate(routes, 1)
    ]
    plan = {"objective": "survivors", "value": 1, "routes": routes, "unserved": [], "revision": 1}
    return Digest(gh.Scenario(**scenario), gh.Plan(**plan | more, clock=clock))


def columns(sheet, *names):
    rows = [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows]
    return [tuple(row[name] for name in names) for row in rows]


def feature(digest, name):
    features = json.loads(geojson_bytes(digest))["features"]
    return next(each for each in features if each["properties"]["id"] == name)


def test_a_pickup_that_nobody_has_reported_is_not_done_however_late_it_is():
    digest = digest_of([pickup(5, "under_way"), deliver("Alder", 11)])
    sheets = Sheets(digest)
    assert columns(sheets.runs(), "status", "state", "arrive_is", "depart_is") == [
        ("under way", "under way", "expected", "expected"),
        ("under way", "planned", "expected", "expected"),
    ]
    assert columns(sheets.inbound(), "loaded", "handed_over_min", "arrive_is", "care_is") == [
        ("not yet", None, "expected", "expected")
    ]
    assert feature(digest, "Alder")["properties"]["arrivals_reported"] == 0
    assert "Reported done 0" in " ".join(summarise(digest.plan).split())


@pytest.mark.parametrize(
    ("states", "arrived", "said"),
    [
        (("confirmed", "under_way"), False, ("reported", "expected", "expected", "expected")),
        (("confirmed", "under_way"), True, ("reported", "reported", "expected", "expected")),
        (("assumed", "assumed"), False, ("assumed", "assumed", "assumed", "assumed")),
        (("assumed", "confirmed"), False, ("reported", "assumed", "reported", "assumed")),
    ],
)
def test_each_time_on_an_inbound_list_says_what_it_rests_on(states, arrived, said):
    digest = digest_of([pickup(5, states[0]), deliver("Alder", 11, states[1], arrived=arrived)])
    names = ("loaded", "arrive_is", "handed_over_is", "care_is")
    assert columns(Sheets(digest).inbound(), *names) == [said]
    for name in ("P", "M1"):
        assert feature(digest, name)["properties"]["done_is"] == said[2]


def test_a_settled_stop_of_a_plan_without_states_is_assumed():
    stops = [pickup(5), deliver("Alder", 40)]
    digest = digest_of([{k: v for k, v in stop.items() if k != "state"} for stop in stops])
    runs = columns(Sheets(digest).runs(), "status", "depart_is")
    assert runs == [("done", "assumed"), ("under way", "expected")]


@pytest.mark.parametrize("order", [1, -1])
def test_a_patient_who_is_moved_on_has_the_fate_of_the_last_leg_and_counts_once(order):
    first = [pickup(5, "confirmed"), deliver("Alder", 11, "confirmed")]
    second = [pickup(35, at_hospital="Alder"), deliver("Birch", 45)]
    digest = digest_of(*[first, second][::order])
    sheets, fate = Sheets(digest), digest.fates["P"]
    assert (fate.hospital, fate.reached, fate.care, fate.remark) == ("Birch", 5, 47, "")
    runs = sorted(columns(sheets.runs(), "arrive_min", "hospital", "x", "y", "order"))
    assert runs == [
        (5, "Alder", 5, 0, "take P"),
        (11, "Alder", 0, 0, "bring 1 red to Alder"),
        (35, "Birch", 0, 0, "take T-1 from Alder"),
        (45, "Birch", 0, 9, "bring 1 red to Birch"),
    ]
    assert columns(sheets.inbound(), "hospital", "chance", "from_hospital", "remark") == [
        ("Alder", None, None, "to be moved on to Birch"),
        ("Birch", fate.chance, "Alder", ""),
    ]
    summary = dict(columns(sheets.summary(), "item", "value"))
    assert (summary["On time"], summary["Reported done"]) == (1, 0)


def test_a_patient_in_two_crews_routes_is_flagged_and_listed_once():
    digest = digest_of([deliver("Alder", 31)], [pickup(35), deliver("Alder", 41)])
    sheets = Sheets(digest)
    assert columns(sheets.inbound(), "ambulance", "remark") == [
        ("M2", "in the routes of M1 and M2: ask who has them")
    ]
    assert columns(sheets.runs(), "ambulance") == [("M1",), ("M2",), ("M2",)]


def test_a_patient_who_stays_is_at_their_hospital_and_in_no_route(tmp_path):
    staying = [{"casualty": "P", "hospital": "Birch", "care": 40}]
    digest = digest_of(scenario=WALKED_IN, staying=staying)
    assert digest.warnings == []
    names = ("hospital", "ambulance", "care_min", "care_is", "outcome", "remark")
    assert columns(Sheets(digest).inbound(), *names) == [
        ("Birch", None, 40, "expected", "in time", "came by other means")
    ]
    assert feature(digest, "P")["geometry"]["coordinates"] == [0, 9]
    for ending in ("html", "xlsx", "csv"):
        assert gh.write_plan(WALKED_IN, digest.plan, tmp_path / f"plan.{ending}")


def test_times_are_shown_in_the_zone_across_a_change_of_daylight_saving():
    night = TOWN | {"start": "2026-03-08T09:50Z", "zone": "America/Los_Angeles"}
    digest = digest_of([pickup(5), deliver("Alder", 11)], scenario=night, clock=0)
    sheets = Sheets(digest)
    assert [f"{time:%H:%M}" for (time,) in columns(sheets.runs(), "arrive")] == ["01:55", "03:01"]
    assert ("Clocks change", "times from then on are PDT") in columns(
        sheets.summary(), "item", "remark"
    )
    assert "until minute 12 (03:02 PDT)" in summarise(digest.plan, digest.scenario)
