"""A dispatcher overrules the plan, recounts, and takes reports back. There is no farm."""

import random

import pytest

import goldenhour as gh
from goldenhour.live.record.export import exported
from goldenhour.live.record.logbook import Logbook
from tests.incidents import SEARCH, Desk, event, mission, random_event, stops, town
from tests.support import random_scenario


def test_stops_are_assumed_until_they_are_confirmed():
    desk = town(60)
    assert [s.state for s in desk.send(event("clock", 7)).routes[0].stops] == [
        "assumed",
        "under_way",
    ]
    assert desk.send(mission(7, "picked_up")).routes[0].stops[0].state == "confirmed"


def test_a_forced_pin_overrules_a_full_hospital_and_says_so():
    desk = town(60, east={"beds": 0})
    plan = desk.send(event("pin", 0, casualty="C1", hospital="East", force=True))
    assert stops(plan)[-1][0] == "East" and plan.pins[0].kept and plan.pins[0].breaks == ("beds",)


def test_this_one_next():
    plan = town(20, 200).send(event("pin", 0, casualty="C2", ambulance="A1", next=True))
    assert stops(plan)[0][0] == "C2"


def test_capacity_that_is_announced_holds_from_its_time():
    desk = town(200, 300, 400)
    plan = desk.send(event("hospital", 0, id="West", status="closed", **{"from": 15}))
    plan = desk.send(event("clock", 16))
    assert all(time <= 15 for name, time in stops(plan) if name == "West")
    assert desk.incident.record.hospitals["West"].status == "closed"


def test_a_silent_crew_is_overdue_and_named():
    desk = Desk(town(60).scenario, confirm=True)
    assert not desk.send(event("clock", 16)).overdue
    plan = desk.send(event("clock", 30))
    assert [(each.ambulance, each.minutes) for each in plan.overdue] == [("A1", 24)]
    assert "Overdue: A1 by 24 minutes" in plan.notes[-1]


def test_a_pin_that_finds_no_bed_says_so():
    plan = town(60, east={"beds": 0}).send(event("pin", 0, casualty="C1", hospital="East"))
    assert not plan.pins[0].kept and "force" in plan.notes[-1]


@pytest.mark.parametrize(
    ("beds", "expected"), [(1, [("East", 1, False), ("Far", 1, False)]), (0, [("East", 2, True)])]
)
def test_a_load_is_split_before_a_hospital_is_overfilled(beds, expected):
    data = town(60, 60, east={"beds": 1}, on_scene=1).scenario.to_dict()
    data["hospitals"] += [{"id": "Far", "x": 25, "y": 0, "beds": beds}]
    data["ambulances"][0]["seats"] = 2
    desk = Desk(data)
    desk.send(mission(7, "picked_up"), mission(8, "picked_up", "C2"))
    plan = desk.send(event("hospital", 9, id="West", status="closed"))
    deliveries = plan.routes[0].stops[2:]
    assert [(s.hospital, len(s.casualties), s.over_capacity) for s in deliveries] == expected
    assert ("Over capacity: A1 to East" in plan.notes[-1]) == (not beds)


def _care(plan):
    return sorted(s.care[0] for s in plan.routes[0].stops if isinstance(s, gh.Delivery))


@pytest.mark.parametrize(
    ("bays", "change", "care"),
    [
        (1, {"bays": 1}, [12, 42, 72]),
        (1, {"bays": 3}, [12, 38, 38]),
        (1, {"bays": None}, [12, 38, 38]),
        (3, {"bays": 1}, [12, 24, 36]),
        (1, {"ready_at": 90}, [12, 90, 120]),
        (None, {"ready_at": 90}, [12, 24, 36]),
    ],
)
def test_a_change_to_a_queue_does_not_move_care_that_has_begun(bays, change, care):
    desk = town(500, 500, 500, west={"bays": bays}, east={"status": "closed"})
    assert _care(desk.send(event("hospital", 38, id="West", **change))) == care


def test_a_patient_waits_for_the_last_of_those_who_hold_bays_that_are_gone():
    desk = town(500, 500, 500, west={"bays": 2}, east={"status": "closed"})
    assert _care(desk.send(event("hospital", 25, id="West", bays=1))) == [12, 24, 54]


def test_a_recount_leaves_whoever_is_loaded_alone():
    data = town().scenario.to_dict()
    desk = Desk(data | {"sites": [{"id": "m", "x": 5, "y": 0, "counts": {"red": 1, "yellow": 2}}]})
    plan = desk.send(event("site", 7, id="m", counts={"red": 1, "yellow": 0}, loaded=["m-red-1"]))
    assert [name for name, _ in stops(plan)[::2]] == ["m-red-1", "m-red-2"]
    assert plan.withdrawn == ("m-yellow-1", "m-yellow-2")


def test_a_new_red_goes_before_the_calls_that_can_wait():
    plan = town(200, 200, 200, options=SEARCH).send(
        event("casualty", 1, id="R", x=2, y=0, triage="red")
    )
    assert "R" in [name for name, _ in stops(plan)[:3]]


def _played(seed):
    rng = random.Random(seed)
    desk = Desk(random_scenario(seed, casualties=8, ambulances=2), confirm=seed % 3 == 0)
    for minute in range(0, 18, 3):
        desk.send(random_event(rng, desk, minute, missions=seed % 2) | {"key": f"k{minute}"})
    return rng, desk


def _slip(rng, desk):
    count = len(desk.entries)
    while len(desk.entries) == count:
        slip = random_event(rng, desk, rng.choice([16, 25, 1430]), missions=True)
        if slip["type"] != "undo":
            desk.send(slip)
    return count + 1


@pytest.mark.parametrize("seed", range(20))
def test_an_event_and_its_undo_leave_the_record_as_it_was(seed):
    rng, desk = _played(seed)
    before = desk.record
    desk.send({"type": "undo", "number": _slip(rng, desk)})
    assert desk.record.model_copy(update={"events": before.events}) == before
    assert exported(Logbook(desk.scenario, desk.logbook.entries).record) == desk.record


@pytest.mark.parametrize("confirm", [False, True])
def test_a_mistyped_time_and_its_undo_leave_the_crews_as_they_were(confirm):
    desk = town(60, 70, 80, options={"confirm": confirm})
    before = desk.send(mission(7, "picked_up"))
    desk.send(event("hospital", 1430, id="East", beds=9))
    assert stops(desk.send({"type": "undo", "number": 2})) == stops(before)


def test_a_crew_that_turned_for_a_false_report_drives_on_once_it_is_undone():
    desk = town(200, options=SEARCH)
    before = desk.send(event("clock", 1))
    turned = desk.send(event("casualty", 2, id="R", x=0, y=3, deadline=12, triage="red"))
    assert stops(turned)[0][0] == "R"
    assert stops(desk.send({"type": "undo", "number": 2})) == stops(before)
