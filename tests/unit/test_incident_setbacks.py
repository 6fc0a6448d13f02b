"""Breakdowns, new colours, surprising reports and futile pins must not leave anyone behind."""

import csv
import json

import pytest

import goldenhour as gh
from tests.incidents import Desk, event, mission, stops, town

BREAKDOWN = event("ambulance", 40, id="A1", in_service=False)
RELIEF = event("ambulance", 40, id="A2", base="West")


def under_triage(*ambulances, **casualty):
    """A red must be reached within 10 minutes."""
    return Desk(
        {
            "objective": "triage",
            "triage": {"red": {"reach_hard": 10}},
            "hospitals": [{"id": "West", "x": 0, "y": 0}, {"id": "East", "x": 20, "y": 0}],
            "ambulances": [{"id": f"A{n}", **unit} for n, unit in enumerate(ambulances, 1)],
            "casualties": [{"id": "C1", "x": 6, "y": 0, **casualty}],
        }
    )


def run_sheet(desk, folder):
    gh.write_plan(desk.scenario, desk.plan, folder / "runs.csv")
    with (folder / "runs.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_stranded_patient_is_not_dug_out_again():
    plan = town(50, on_scene=30).send(BREAKDOWN, RELIEF)
    assert (stops(plan, "A2"), plan.value) == ([("C1", 42), ("West", 49)], 1)


def test_a_stranded_patient_has_met_the_limit_on_arrival():
    plan = under_triage({"base": "West"}, triage="red", on_scene=30).send(BREAKDOWN, RELIEF)
    assert stops(plan, "A2") == [("C1", 42), ("West", 49)]


def test_a_run_sheet_sends_the_relief_to_where_the_patient_was_left(tmp_path):
    desk = town(90, on_scene=30)
    desk.send(BREAKDOWN, RELIEF)
    pickup = run_sheet(desk, tmp_path)[0]
    assert (pickup["ambulance"], pickup["x"]) == ("A2", "2.0")
    assert pickup["reason"] == "left here when A1 broke down"

    plan = desk.send(event("casualty", 40, id="C1", x=3, y=0))
    assert [visit.left_at for visit in plan.abandoned] == [None]


def test_a_run_sheet_lists_a_patient_stuck_aboard_once_and_as_late(tmp_path):
    desk = town(60, east={"status": "closed"})
    desk.send(event("hospital", 10, id="West", status="closed"))
    assert [(row["casualty"], row["outcome"]) for row in run_sheet(desk, tmp_path)] == [
        ("C1", "late")
    ]


def test_the_limit_on_arrival_counts_from_a_new_colour():
    desk = under_triage({"base": "West", "available_at": 48}, triage="yellow")
    assert stops(desk.send(event("casualty", 45, id="C1", triage="red")))[0] == ("C1", 54)


def test_a_patient_who_dies_aboard_is_not_saved():
    assert town(60).send(event("casualty", 8, id="C1", triage="black")).value == 0


def test_of_two_pins_to_one_bed_the_later_lapses():
    desk = town(90, 90, east={"beds": 1})
    plan = desk.send(*(event("pin", 0, casualty=name, hospital="East") for name in ("C2", "C1")))
    assert [(pin.casualty, pin.kept) for pin in plan.pins] == [("C2", True), ("C1", False)]
    assert plan.value == 2


def test_a_pin_lapses_while_no_road_leads_to_its_hospital():
    desk = town(90)
    desk.send(event("pin", 0, casualty="C1", hospital="East"))
    plan = desk.send(event("road", 0, id="Z", x=20, y=0, radius_km=1, closed=True))
    assert (stops(plan), plan.pins[0].kept) == ([("C1", 6), ("West", 12)], False)


def test_a_pin_lapses_if_its_ambulance_cannot_come_within_the_limit():
    desk = under_triage({"base": "West"}, {"base": "East"}, triage="red")
    plan = desk.send(event("pin", 0, casualty="C1", ambulance="A2"))
    assert (stops(plan)[0], plan.pins[0].kept) == (("C1", 6), False)


@pytest.mark.parametrize("options", [{"late": False}, {"regions_only": True}])
def test_a_pin_to_a_distant_ambulance_outranks_the_options(options):
    data = town(15).scenario.to_dict()
    data["ambulances"].append({"id": "A2", "base": "East"})
    plan = Desk(data, **options).send(event("pin", 0, casualty="C1", ambulance="A2"))
    assert stops(plan, "A2")[0] == ("C1", 14)


@pytest.mark.parametrize("clock", [0, 13, 19])
@pytest.mark.parametrize("report", [mission(6, "picked_up", "C2"), mission(12, "delivered", "C2")])
def test_a_crew_that_took_the_second_call_first_has_yet_to_make_the_first(clock, report):
    desk = town(60, 70)
    desk.send(event("clock", clock))
    plan = desk.send(report)
    assert stops(plan)[:2] == [("C2", 6), ("West", 12)]
    assert stops(plan)[2][0] == "C1"


def test_a_crew_that_is_only_early_keeps_what_it_was_assumed_to_have_done():
    plan = town(60, 70).send(mission(16, "picked_up", "C2"))
    assert stops(plan) == [("C1", 6), ("West", 12), ("C2", 16), ("West", 22)]


def test_a_report_overrules_a_stop_that_was_assumed_before_a_reported_one():
    desk = town(20, 70)
    desk.send(mission(24, "delivered", "C2"))
    plan = desk.send(mission(30, "picked_up", "C1"))
    assert (stops(plan)[-2:], plan.value) == ([("C1", 30), ("West", 36)], 1)


def test_no_delivery_is_assumed_between_two_pickups_that_leave_no_time_for_it():
    plan = town(60, 70).send(mission(6, "picked_up"), mission(7, "picked_up", "C2"))
    assert stops(plan) == [("C1", 6), ("C2", 7), ("West", 13)]


def test_a_delivery_that_was_assumed_between_two_pickups_gives_way_to_the_reported_one():
    desk = town(20, 70)
    desk.send(mission(6, "picked_up"), mission(18, "picked_up", "C2"))
    plan = desk.send(mission(25, "delivered"))
    assert (stops(plan), plan.value) == ([("C1", 6), ("C2", 18), ("West", 25), ("West", 25)], 1)
    assert [stop.state for stop in plan.routes[0].stops[2:]] == ["confirmed", "assumed"]


def test_a_crew_that_has_broken_down_may_report_an_earlier_delivery():
    desk = town(60)
    desk.send(event("ambulance", 11, id="A1", in_service=False))
    plan = desk.send(mission(10, "delivered"))
    assert (plan.value, plan.unserved, plan.abandoned) == (1, (), ())


def test_whoever_waits_for_crews_with_no_bed_to_go_to_is_told_so():
    plan = town(60, 70, east={"status": "closed"}).send(
        event("hospital", 10, id="West", status="closed")
    )
    assert "none can hand its patients over" in plan.unserved[0].reason


def test_a_live_run_sheet_tells_orders_from_what_is_done(tmp_path):
    desk = town(60, 70, 80)
    desk.send(event("clock", 8))
    statuses = [row["status"] for row in run_sheet(desk, tmp_path)]
    assert statuses == ["done", "under way", "next", "next", "later", "later"]


def test_a_report_adds_earlier_arrivals_to_a_count_of_free_beds(tmp_path):
    desk = town(60, 70, 80)
    plan = desk.send(event("hospital", 20, id="West", beds=4))
    gh.write_plan(desk.incident.record.scenario(), plan, tmp_path / "plan.geojson")
    west = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]["properties"]
    assert (west["beds"], west["arrivals"]) == (5, 3)
