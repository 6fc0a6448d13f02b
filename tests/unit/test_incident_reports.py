"""Reports as the field really makes them: late, doubled, corrected or forgotten."""

import pytest

from tests.incidents import Desk, event, mission, stops

RED = {"id": "C1", "x": 5, "y": 0, "triage": "red"}


def incident(*casualties, confirm=True, **more):
    """A1 is at West and A2 at South, 15 minutes away. C1 lies 5 minutes from West."""
    scenario = {
        "objective": "survivors",
        "hospitals": [{"id": "West", "x": 0, "y": 0}, {"id": "South", "x": 0, "y": -15}],
        "ambulances": [{"id": "A1", "base": "West"}, {"id": "A2", "base": "South"}],
        "casualties": list(casualties),
    }
    return Desk(scenario | more, confirm=confirm, iterations=100)


def bus(confirm=True, **counts):
    return incident(confirm=confirm, sites=[{"id": "Bus", "x": 4, "y": 0, "counts": counts}])


def play(desk, *events):
    for each in events:
        desk.send(each)
        assert not desk.receipts[0].refused
    return desk


def casualty(at, who="C1", **fields):
    return event("casualty", at, id=who, **fields)


def hospital(at, name="West", **fields):
    return event("hospital", at, id=name, **fields)


def at_bus(at, state, **fields):
    return event("mission", at, ambulance="A1", site="Bus", state=state, **fields)


def states(desk):
    return {patient.id: patient.state for patient in desk.record.patients}


DELIVERED = (mission(5, "picked_up"), mission(10, "delivered", hospital="West"))


def test_a_policy_changes_a_colours_protocol():
    sites = [{"id": "West", "x": 0, "y": 0}, {"id": "South", "x": 0, "y": -15, "offers": ["burns"]}]
    desk = incident(RED, hospitals=sites)
    play(desk, event("policy", 1, triage={"red": {"needs": ["burns"]}}))
    assert stops(desk.plan) == [("C1", 5), ("South", 25)]


@pytest.mark.parametrize("confirm", [True, False])
def test_someone_treated_on_scene_who_turns_red_is_fetched(confirm):
    desk = incident(RED | {"triage": "green"}, confirm=confirm)
    play(desk, mission(5, "treated"), casualty(20, triage="red"), hospital(21, beds=3))
    assert [name for name, _ in stops(desk.plan)] == ["C1", "C1", "West"]


def test_a_crew_that_found_nobody_drives_to_the_corrected_place():
    desk = play(incident(RED), mission(5, "not_found"), casualty(6, x=9, y=0))
    assert stops(desk.plan) == [("C1", 10), ("West", 19)]


@pytest.mark.parametrize("state", ["arrived", "delivered"])
@pytest.mark.parametrize("first", ["West", None])
def test_an_evacuation_whose_pickup_was_never_tapped(state, first):
    desk = incident(RED, ambulances=[{"id": "A1", "base": "West"}])
    play(desk, DELIVERED[0], mission(10, "delivered", hospital=first), hospital(12, evacuate=True))
    play(desk, mission(27, state, hospital="South"))
    assert [name for name, _ in stops(desk.plan)] == ["C1", "West", "C1", "South"]
    assert not desk.record.conflicts


def test_a_transfer_that_is_brought_back_is_still_required():
    desk = play(incident(), casualty(1, triage="red", at_hospital="West", transfer="required"))
    play(desk, mission(2, "picked_up"), mission(4, "delivered", hospital="West"))
    assert stops(desk.plan)[-1][0] == "South"
    assert desk.record.patients[0].transfer == "required"


def test_a_transfer_that_breaks_down_is_fetched_from_the_road():
    desk = play(incident(RED), *DELIVERED, casualty(10, transfer="required"))
    play(desk, mission(10, "picked_up"), event("ambulance", 20, id="A1", in_service=False))
    assert stops(desk.plan, "A2") == [("C1", 25), ("South", 30)]


def test_a_transfer_may_be_loaded_in_the_minute_of_the_handover():
    desk = play(incident(RED), *DELIVERED, casualty(10, transfer="required"))
    assert not stops(play(desk, mission(10, "picked_up")).plan, "A2")


def test_an_evacuation_that_is_undone_moves_nobody():
    desk = play(incident(), casualty(1, triage="red", at_hospital="West"))
    play(desk, hospital(2, evacuate=True), event("clock", 3), event("undo", None, number=2))
    assert not stops(desk.plan)


def test_a_transfer_that_is_not_found_is_a_conflict():
    desk = play(incident(), casualty(1, triage="red", at_hospital="West", transfer="required"))
    assert "did not find them" in play(desk, mission(2, "not_found")).receipts[0].conflict


def test_a_walk_in_who_was_withdrawn_by_mistake_is_back_in_hospital():
    desk = play(incident(), casualty(1, triage="red", at_hospital="West"))
    play(desk, casualty(2, removed=True), casualty(3, removed=False))
    assert (states(desk), stops(desk.plan)) == ({"C1": "hospital"}, [])


def test_a_reported_handover_takes_back_an_assumed_one():
    desk = incident(RED, RED | {"id": "C2"}, ambulances=[{"id": "A1", "base": "West"}])
    play(desk, DELIVERED[0], mission(20, "picked_up", "C2"))
    play(desk, mission(40, "delivered", hospital="South"))
    assert [name for name, _ in stops(desk.plan)][:3] == ["C1", "C2", "South"]


def test_a_tag_goes_to_the_one_whom_the_record_has_aboard():
    desk = play(bus(red=2), at_bus(4, "picked_up", triage="red"), casualty(5, "Bus-red-1", tag="T"))
    assert states(desk) == {"Bus-red-1": "aboard", "Bus-red-2": "scene"}


def test_a_count_after_a_forgotten_tap_leaves_nobody_behind():
    desk = play(bus(red=2), event("site", 6, id="Bus", counts={"red": 1}))
    play(desk, at_bus(8, "delivered", triage="red", hospital="West"))
    assert desk.receipts[0].conflict
    assert sorted(states(desk).values()) == ["hospital", "scene"]
    assert not play(desk, event("site", 9, id="Bus", counts={"red": 1})).record.conflicts


def test_a_crew_that_reports_from_a_site_is_not_overdue():
    desk = play(bus(red=1), at_bus(20, "arrived"), event("clock", 21))
    assert (stops(desk.plan)[0], desk.plan.overdue) == (("Bus-red-1", 20), ())


def test_someone_who_was_not_found_and_turns_up_is_counted_once():
    desk = play(bus(red=1), at_bus(4, "not_found"), at_bus(5, "picked_up", triage="red"))
    assert states(desk) == {"Bus-red-1": "aboard"}


def test_an_empty_site_leaves_another_crew_its_assumed_load():
    desk = play(bus(confirm=False, red=1), at_bus(6, "not_found") | {"ambulance": "A2"})
    assert stops(play(desk, hospital(7, beds=3)).plan) == [("Bus-red-1", 4), ("West", 8)]


def fix(at, x, y):
    return event("position", at, ambulance="A1", x=x, y=y)


def test_fixes_show_that_a_crew_has_left_a_hospital():
    desk = incident(
        RED, RED | {"id": "C2", "x": 0, "y": 9}, ambulances=[{"id": "A1", "base": "West"}]
    )
    play(desk, DELIVERED[0], fix(10, 0, 0), fix(14, 0, 4))
    assert stops(desk.plan)[:3] == [("C1", 5), ("West", 10), ("C2", 19)]


@pytest.mark.parametrize("before", [[fix(39, 5, 0), fix(40, 5, 111)], [mission(40, "picked_up")]])
def test_a_jump_is_not_believed_for_being_repeated_or_for_following_a_tap(before):
    assert play(incident(RED), *before, fix(41, 5, 111)).receipts[0].ignored == ("x", "y")


def test_a_breakdown_leaves_the_patient_where_it_is_reported():
    desk = play(incident(RED), DELIVERED[0])
    play(desk, event("ambulance", 6, id="A1", in_service=False, x=0, y=-3))
    assert stops(desk.plan, "A2")[0] == ("C1", 18)


def test_a_doubled_handover_by_colour_delivers_one_person():
    handover = {"triage": "red", "hospital": "West"}
    desk = play(bus(red=2), at_bus(4, "picked_up", triage="red"))
    play(desk, at_bus(8, "delivered", **handover), at_bus(8.2, "delivered", **handover))
    assert sorted(states(desk).values()) == ["hospital", "scene"]


def test_taps_of_one_minute_may_come_in_either_order():
    desk = play(incident(RED), DELIVERED[1], mission(None, "picked_up"))
    assert (states(desk), desk.record.conflicts) == ({"C1": "hospital"}, ())


def test_an_arrival_seconds_after_the_pickup_is_at_the_scene():
    desk = play(incident(RED), DELIVERED[0], mission(5.1, "arrived"))
    assert stops(desk.plan)[-1] == ("West", 10)


def test_a_corrected_tag_is_free_for_its_true_wearer():
    desk = incident(RED, RED | {"id": "C2"})
    play(desk, casualty(1, tag="T1"), casualty(2, "C2", tag="T1"))
    assert desk.receipts[0].conflict == "C1 and C2 both have the tag T1"
    play(desk, casualty(3, tag="T7"), mission(5, "picked_up", "T1"))
    assert (states(desk), desk.record.conflicts) == ({"C1": "scene", "C2": "aboard"}, ())


def test_a_walk_in_with_someone_elses_tag_is_a_conflict():
    desk = incident(RED | {"tag": "T1"})
    play(desk, casualty(3, "W", at_hospital="West", triage="red", tag="T1"))
    assert desk.receipts[0].conflict == "C1 and W both have the tag T1"


def test_a_short_count_is_settled_when_a_named_person_is_withdrawn():
    desk = play(bus(red=2), casualty(1, "Bus-red-1", name="Ana"), casualty(1, "Bus-red-2", tag="T"))
    play(desk, event("site", 2, id="Bus", counts={"red": 1}))
    assert desk.receipts[0].conflict
    assert not play(desk, casualty(3, "Bus-red-2", removed=True)).record.conflicts


def test_a_new_casualty_at_a_site_needs_no_position():
    desk = play(bus(), casualty(1, site="Bus", triage="red"))
    assert stops(desk.plan) == [("C1", 5), ("West", 9)]


@pytest.mark.parametrize(
    ("served", "place"),
    [(DELIVERED, {"x": 5, "y": 0}), ([mission(5, "treated")], {"x": 1, "y": 0})],
)
def test_an_id_that_is_used_again_is_a_conflict_and_a_crew_goes(served, place):
    desk = play(incident(RED | {"name": "Ada"}), *served, casualty(20, name="Bo", **place))
    assert "under another name" in desk.receipts[0].conflict
    assert [arrive for name, arrive in stops(desk.plan) if name == "C1"][1] > 20


@pytest.mark.parametrize(
    ("newer", "older", "superseded"),
    [
        (casualty(9, "T1", triage="red"), casualty(3, triage="green"), ("triage",)),
        (mission(9, "picked_up", triage="red"), casualty(3, triage="green"), ("triage",)),
        (casualty(9, triage="red"), mission(5, "picked_up", triage="green"), ("triage",)),
        (hospital(9, evacuate=True), hospital(3, status="open"), ("status",)),
        (hospital(9, status="open"), hospital(3, evacuate=True), ("evacuate",)),
        (hospital(9, beds_by_triage={"red": 1}), hospital(3, beds_by_triage={"yellow": 1}), ()),
        (
            event("pin", 9, casualty="C1"),
            event("pin", 3, casualty="T1", hospital="South"),
            ("hospital",),
        ),
    ],
)
def test_a_receipt_names_what_is_superseded(newer, older, superseded):
    assert play(incident(RED | {"tag": "T1"}), newer, older).receipts[0].superseded == superseded


@pytest.mark.parametrize(
    ("report", "field"),
    [
        (hospital(1, evacuate=True, status="open"), "status"),
        (event("estimate", 1, hospital="West", pace=2), "hospital"),
        (casualty(1, same_as="C1"), "same_as"),
    ],
)
def test_a_receipt_names_a_known_field_that_did_nothing(report, field):
    assert play(incident(RED), report).receipts[0].ignored == (field,)
