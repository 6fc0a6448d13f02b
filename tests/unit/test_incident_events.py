"""What each event does, on a road that runs from hospital West at 0 to East at 20 km."""

import pytest

import goldenhour as gh
from tests.incidents import SEARCH, event, mission, stops, town


def test_a_loaded_ambulance_is_diverted_from_where_it_is():
    plan = town(60).send(event("hospital", 10, id="West", status="full"))
    assert stops(plan) == [("C1", 6), ("East", 28)]
    (change,) = plan.changes.ambulances
    assert (change.was[0].hospital, change.now[0].hospital) == ("West", "East")
    assert [(c.hospital, c.was, c.now) for c in plan.changes.hospitals] == [
        ("East", 0, 1),
        ("West", 1, 0),
    ]


def test_a_loaded_ambulance_has_first_claim_on_a_bed():
    desk = town(60, 70, east={"beds": 1})
    plan = desk.send(event("hospital", 10, id="West", status="full"))
    assert stops(plan) == [("C1", 6), ("East", 28)]
    assert [(m.casualty, m.reason) for m in plan.unserved] == [("C2", "no bed")]


def test_patients_stay_aboard_until_a_hospital_can_take_them():
    desk = town(60, east={"status": "closed"})
    plan = desk.send(event("hospital", 10, id="West", status="closed"))
    assert (stops(plan), plan.value) == ([("C1", 6)], 0)
    plan = desk.send(event("hospital", 30, id="Tent", x=3, y=0))
    assert (stops(plan), plan.value) == ([("C1", 6), ("Tent", 31)], 1)


def test_a_bed_count_means_free_beds_at_that_moment():
    plan = town(20, 40, 90, west={"beds": 9}).send(event("hospital", 13, id="West", beds=1))
    assert [name for name, _ in stops(plan)] == ["C1", "West", "C2", "West", "C3", "East"]


def test_a_hospital_that_opens_again_takes_its_casualties_back():
    desk = town(90, 95, options=SEARCH)
    desk.send(event("hospital", 0, id="West", status="full"))
    plan = desk.send(event("hospital", 0, id="West", status="open"))
    assert [name for name, _ in stops(plan)[1::2]] == ["West", "West"]


def test_a_hospital_that_had_no_beds_takes_its_casualties_back_when_it_has_some():
    plan = town(90, 95, west={"beds": 0}, options=SEARCH).send(
        event("hospital", 0, id="West", beds=2)
    )
    assert [name for name, _ in stops(plan)[1::2]] == ["West", "West"]


def test_a_bed_count_does_not_open_a_full_hospital_and_the_plan_says_so():
    plan = town(90, west={"status": "full"}).send(event("hospital", 0, id="West", beds=2))
    assert stops(plan)[1][0] == "East"
    assert "West has counted free beds, but is still full" in plan.notes[-1]


@pytest.mark.parametrize(("deadline", "saved"), [(11.999, 1), (11.99, 0), (11, 0)])
def test_lateness_counts_from_what_a_plan_can_print(deadline, saved):
    plan = town(deadline).plan
    assert (plan.value, plan.routes[0].stops[-1].depart) == (saved, 12)


def test_a_reason_says_so_when_it_holds_under_a_pin():
    plan = town(15).send(event("pin", 0, casualty="C1", hospital="East"))
    assert [each.reason for each in plan.late] == ["out of reach even if served first, as pinned"]


def test_a_reopening_that_saves_nobody_leaves_an_acknowledged_order_alone():
    desk = town(200, 210, 220, west={"status": "full"}, options=SEARCH)
    first = stops(desk.plan)[0][0]
    desk.send(event("acknowledge", 0, ambulance="A1", casualties=[first], hospital="East"))
    plan = desk.send(event("hospital", 1, id="West", status="open"))
    assert [name for name, _ in stops(plan)[1::2]] == ["East", "West", "West"]


def test_a_reopening_changes_a_next_mission_to_save_someone():
    desk = town(20, 45, west={"status": "full"}, options=SEARCH)
    assert desk.plan.value == 1
    assert desk.send(event("hospital", 1, id="West", status="open")).value == 2


def test_an_ambulance_on_its_way_keeps_its_call():
    plan = town(60).send(event("casualty", 2, id="Urgent", x=2, y=0, deadline=5))
    assert stops(plan)[:2] == [("C1", 6), ("West", 12)]


def test_a_withdrawn_call_frees_the_ambulance_where_it_is():
    plan = town(30, 40).send(event("casualty", 4, id="C1", removed=True))
    assert (stops(plan), plan.withdrawn) == ([("C2", 6), ("West", 12)], ("C1",))


def test_a_broken_ambulance_leaves_its_patient_where_it_stands():
    plan = town(60, ambulances=2).send(event("ambulance", 9, id="A1", in_service=False))
    assert (stops(plan), stops(plan, "A2")) == ([], [("C1", 12), ("West", 15)])
    assert plan.abandoned[0].left_at == {"x": 3, "y": 0}


def test_a_late_pickup_delays_all_that_follows():
    plan = town(30, 60).send(mission(15, "picked_up"))
    assert stops(plan) == [("C1", 15), ("West", 21), ("C2", 27), ("West", 33)]


def test_a_mission_that_finds_nobody_says_so():
    plan = town(30, 60).send(mission(7, "not_found"))
    assert stops(plan) == [("C2", 7), ("West", 13)]
    assert [(m.casualty, m.reason) for m in plan.unserved] == [("C1", "not found")]


def test_a_slow_zone_lengthens_only_what_is_left_of_a_drive():
    plan = town(60).send(event("road", 3, id="Z", x=0, y=0, radius_km=50, factor=2))
    assert stops(plan) == [("C1", 9), ("West", 21)]


def test_a_retriage_counts_its_deadline_from_now():
    desk = town(None, triage="yellow", reported_at=0)
    desk.send(event("ambulance", 0, id="A1", available_at=100))
    assert desk.send(event("casualty", 90, id="C1", triage="red")).value == 1


def test_nothing_is_planned_in_the_past():
    plan = town(60).send(event("clock", 40), event("casualty", 20, id="N", x=1, y=0, deadline=99))
    assert stops(plan)[2:] == [("N", 41), ("West", 42)]


def test_a_pin_lapses_while_it_cannot_be_kept():
    desk = town(90, ambulances=2)
    assert stops(desk.send(event("pin", 0, casualty="C1", ambulance="A2")), "A2")
    plan = desk.send(event("ambulance", 0, id="A2", in_service=False))
    assert stops(plan) and not plan.pins[0].kept


def test_a_pin_that_comes_after_the_assumed_delivery_says_so_and_holds_if_that_was_wrong():
    desk = town(90)
    plan = desk.send(event("pin", 15, casualty="C1", hospital="East"))
    assert not plan.pins[0].kept and "taken to be over" in plan.notes[-1]
    plan = desk.send(mission(16, "picked_up"))
    assert stops(plan) == [("C1", 16), ("East", 30)] and "to be over" not in " ".join(plan.notes)


def test_changes_can_be_counted_across_revisions_that_were_missed():
    desk = town(60)
    seen = desk.plan
    desk.send(event("hospital", 10, id="West", status="full"))
    plan = desk.send(event("clock", 11))
    assert not plan.changes.ambulances
    (change,) = gh.changes_between(seen, plan).ambulances
    assert (change.was[0].hospital, change.now[0].hospital) == ("West", "East")


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (event("hospital", 0, id="Wets", status="full"), "did you mean 'West'"),
        (event("casualty", 0, id="N", x=1, y=1), "neither a deadline nor a triage colour"),
        (event("casualty", 0, id="N", lat=1, lon=1, triage="red"), "give x and y"),
        (event("road", 0, id="Z", way=7, closed=True), "needs the metric roads"),
        (event("pin", 0, casualty="C1", hospital="East"), "cannot be pinned"),
        (event("mission", 20, ambulance="A1", state="arrived"), "names nobody"),
        (event("position", 20, ambulance="Chief", x=1, y=1), "no ambulance has the id"),
    ],
)
def test_a_bad_event_is_refused_with_its_reason(bad, reason):
    desk = town(60)
    desk.send(mission(12, "delivered"))
    assert reason in desk.refusal(bad)
