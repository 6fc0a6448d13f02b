"""The drill's simulator, given orders by hand. A kilometre takes a minute."""

import random

import pytest

import goldenhour as gh
from goldenhour.io.read import as_scenario, read_event
from goldenhour.model.scenario import Scenario
from goldenhour.studies.drill.orders import Call, Handover
from goldenhour.studies.drill.scoring import score
from goldenhour.studies.drill.surprises import AS_TOLD, Surprises
from goldenhour.studies.drill.world import World
from goldenhour.studies.generate import generate
from tests.extracts import at, river_town, scenario_on

TOWN = {
    "objective": "survivors",
    "hospitals": [{"id": "H", "x": 0, "y": 0}, {"id": "East", "x": 30, "y": 0}],
    "ambulances": [{"id": "A", "base": "H"}, {"id": "B", "base": "H"}],
    "casualties": [
        {"id": "P", "x": 10, "y": 0, "triage": "yellow", "on_scene": 8},
        {"id": "Q", "x": 0, "y": 6, "triage": "yellow"},
    ],
}


def trip(casualty, hospital="H"):
    return [Call(casualty), Handover(hospital, (casualty,))]


def world_of(*events, surprises=AS_TOLD, seed=0, played=(), **changes):
    scenario = Scenario.model_validate(TOWN | changes)
    return World(scenario, [read_event(event) for event in events], surprises, seed, played)


def taps(world):
    return [(e.state, e.casualty, e.at) for e in world.take_reports() if e.type == "mission"]


def ending(world, name):
    world.finish()
    patient = world.patients[name]
    return patient.hospital, patient.care and patient.care / 60


@pytest.mark.parametrize("family", ["uncertain", "crowded", "city-quake", "region"])
@pytest.mark.parametrize("seed", range(2))
def test_a_plan_that_meets_no_surprise_comes_true(family, seed):
    scenario, rng = generate(family, seed, casualties=30), random.Random(seed)
    fleet = [
        unit.model_copy(update={"seats": rng.choice([1, 3]), "speed_factor": rng.choice([1, 1.3])})
        for unit in scenario.ambulances
    ]
    people = [
        person.model_copy(
            update={"transport": rng.random() > 0.2, "reported_at": rng.randint(0, 9)}
        )
        for person in scenario.casualties
    ]
    scenario = scenario.model_copy(update={"ambulances": tuple(fleet), "casualties": tuple(people)})
    with gh.Client(executor="local", workers=1) as client:
        plan = client.submit(scenario, iterations=50).result()
    world = World(scenario)
    world.follow(plan.to_dict()["routes"])
    world.finish()
    result = score(world, "plan")
    assert result.value == pytest.approx(plan.value)
    assert (result.late, result.unserved) == (len(plan.late), len(plan.unserved))
    assert result.survivors == pytest.approx(plan.outcome.expected_survivors, abs=0.006)


def test_an_empty_crew_and_a_loaded_one_turn_where_they_are():
    world = world_of()
    world.give_orders({"A": trip("P"), "B": trip("P")})
    world.run_to(4)
    world.give_orders({"A": trip("P"), "B": trip("Q")})
    world.run_to(20)
    world.give_orders({"A": trip("P", "East"), "B": []})
    assert ending(world, "Q") == ("H", 4 + 10 + 6)
    assert ending(world, "P") == ("East", 20 + 22)
    assert world.crews.turns == 2


def test_a_second_crew_finds_nobody():
    world = world_of()
    world.give_orders({"A": trip("Q"), "B": trip("Q")})
    world.finish()
    assert [state for state, *_ in taps(world)].count("delivered") == 1
    assert world.crews.by_id["B"].place.id == "Q"


def test_a_loaded_crew_delivers_before_a_call_for_which_it_has_no_seat():
    world = world_of()
    world.give_orders({"A": trip("P")})
    world.run_to(19)
    world.give_orders({"A": trip("Q")})
    assert (ending(world, "P"), ending(world, "Q")) == (("H", 28), ("H", 40))


@pytest.mark.parametrize("change", [{"status": "closed"}, {"beds": 0}, {"beds": 0, "from": 25}])
def test_a_crew_that_is_turned_away_drives_on_to_the_nearest_bed(change):
    world = world_of({"type": "hospital", "id": "H", "at": 20, **change})
    world.give_orders({"A": trip("P")})
    assert ending(world, "P") == ("East", 28 + 30)


def test_a_breakdown_leaves_the_patient_where_it_happened():
    world = world_of({"type": "ambulance", "id": "A", "in_service": False, "at": 21})
    world.give_orders({"A": trip("P")})
    world.run_to(30)
    assert score(world, "").unserved == 2
    world.give_orders({"B": trip("P")})
    assert ending(world, "P") == ("H", 30 + 7 + 5 + 7)


def test_a_slow_zone_delays_a_drive_under_way():
    zone = {"type": "road", "id": "Z", "x": 0, "y": 6, "radius_km": 2, "factor": 3, "at": 1}
    world = world_of(zone)
    world.give_orders({"A": trip("Q")})
    assert ending(world, "Q") == ("H", 2 * (4 + 2 * 3))


def test_under_a_matrix_a_crew_turns_at_the_nearer_end():
    minutes = [[0, 30, 10, 6], [30, 0, 20, 36], [10, 20, 0, 16], [6, 36, 16, 0]]
    world = world_of(
        travel={"metric": "matrix", "ids": ["H", "East", "P", "Q"], "minutes": minutes}
    )
    world.give_orders({"A": trip("P")})
    world.run_to(3)
    world.give_orders({"A": trip("Q")})
    assert ending(world, "Q") == ("H", 3 + 3 + 12)


def test_a_recount_spares_those_who_have_been_loaded():
    site = {"id": "S", "x": 2, "y": 0, "counts": {"red": 3}}
    recount = {"type": "site", "id": "S", "counts": {"red": 1}, "at": 3}
    world = world_of(recount, sites=[site], casualties=[])
    world.give_orders({"A": trip("S-red-3")})
    world.finish()
    assert [each.person.id for each in world.patients.values() if not each.wanted] == ["S-red-2"]


def test_fixes_show_where_the_jam_is():
    world = world_of(surprises=Surprises(jam=4, jam_km=5), hospitals=TOWN["hospitals"][:1])
    world.give_orders({"A": trip("P")})
    seen = []
    for minute in (8, 20, 23):
        world.run_to(minute)
        seen += [fix.x for fix in world.positions()]
    assert seen == pytest.approx([2, 5, 8])


def test_noise_is_seeded():
    def reports(seed):
        world = world_of(surprises=Surprises(drive_noise=0.3), seed=seed)
        world.give_orders({"A": trip("P")})
        world.finish()
        return taps(world)

    assert [state for state, *_ in reports(1)] == ["arrived", "picked_up", "arrived", "delivered"]
    assert reports(1) == reports(1) != reports(2)


def test_walk_ins_fill_the_queue_and_hold_a_crew_at_the_door():
    crowd = [{"id": f"C{n}", "x": 0, "y": 0, "triage": "yellow"} for n in range(3)]
    world = world_of(
        surprises=Surprises(walk_ins=1, longest_queue=1),
        hospitals=[{"id": "H", "x": 0, "y": 0, "bays": 1}],
        casualties=[TOWN["casualties"][0], *crowd],
    )
    world.give_orders({"A": trip("P")})
    world.run_to(15)
    (count,) = (report for report in world.take_reports() if report.type == "hospital")
    assert (count.in_care, count.waiting) == (1, {"yellow": 2})
    world.finish()
    third_gets_a_bay = sorted(each.care for each in world.walk_ins)[2]
    assert world.patients["P"].handed_over == third_gets_a_bay > 28 * 60
    result = score(world, "")
    assert result.unserved == 3 and result.survivors_with_walk_ins > result.survivors + 2


def test_the_score_goes_by_the_true_colour():
    def played(surprises):
        world = world_of(surprises=surprises)
        world.give_orders({"A": trip("P"), "B": trip("Q")})
        world.finish()
        return score(world, "")

    told, truly = played(AS_TOLD), played(Surprises(undertriage=1))
    assert (told.red_median_wait, truly.red_median_wait) == (None, 20)
    assert truly.survivors < told.survivors - 0.4


def test_a_silent_crew_stands_still_and_sends_nothing():
    world = world_of(surprises=Surprises(silences=1, silent_minutes=50, forgotten_taps=1))
    world.give_orders({"A": trip("Q")})
    world.run_to(30)
    assert world.positions() == []
    assert ending(world, "Q") == ("H", 62) and taps(world) == []


def test_an_evacuated_patient_has_no_care_until_they_are_moved():
    world = world_of(
        {"type": "hospital", "id": "H", "evacuate": True, "status": "closed", "at": 15}
    )
    world.give_orders({"A": trip("Q")})
    assert ending(world, "Q") == ("H", None)
    world.give_orders({"A": trip("Q", "East")})
    moved_at = world.clock
    assert ending(world, "Q") == ("East", moved_at + 30)


def test_a_crew_that_a_person_plays_does_only_what_they_report():
    world = world_of(played={"A"})
    world.give_orders({"A": trip("P")})
    world.run_to(40)
    assert taps(world) == [] and world.patients["P"].waits_for_a_crew
    world.take(gh.MissionEvent(ambulance="A", casualty="P", state="delivered", hospital="East"))
    assert ending(world, "P") == ("East", 40)


def test_on_streets_a_crew_is_slowed_by_the_jam_and_seen_on_its_way(tmp_path):
    places = {
        "hospitals": [{"id": "H", **at(0, 1)}],
        "ambulances": [{"id": "A", "base": "H"}],
        "casualties": [{"id": "C", **at(1, 1), "deadline": 10}],
    }
    town = as_scenario(scenario_on(tmp_path, river_town(), **places))
    world = World(town, surprises=Surprises(jam=2, jam_km=50))
    world.give_orders({"A": trip("C")})
    world.run_to(3)
    (fix,) = world.positions()
    assert at(0, 1)["lon"] < fix.lon < at(1, 1)["lon"]
    assert ending(world, "C") == ("H", pytest.approx(2 * 6, abs=0.1))
