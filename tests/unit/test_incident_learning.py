"""What an incident learns from its reports, and what one bad report cannot teach it."""

import math
import random

import numpy as np
import pytest

from goldenhour.live.estimate.areas import Stretches, slow_areas
from tests.extracts import at, grid, scenario_on
from tests.incidents import Desk, event, stops

CREWS = 6


def shuttle(*, waiting=3 * CREWS, **options):
    """Everyone lies 6 km, and 6 minutes, from West. Loading and handover take 4 minutes."""
    return Desk(
        {
            "objective": "survivors",
            "triage": {"yellow": {"on_scene": 4}},
            "hospitals": [
                {"id": "West", "x": 0, "y": 0, "bays": 4, "handover": 4},
                {"id": "East", "x": 16, "y": 0, "bays": 4, "handover": 4},
            ],
            "ambulances": [{"id": f"A{n}", "base": "West"} for n in range(CREWS)],
            "casualties": [
                {"id": f"C{n}", "x": 6, "y": 0, "triage": "yellow"} for n in range(waiting)
            ],
        },
        **{"confirm": True, "iterations": 200} | options,
    )


def trips(desk, *, drive=6, scene=4, door=4, crews=range(CREWS)):
    """Return the taps of each crew's first trip."""
    taps = []
    for crew in (f"A{n}" for n in crews):
        tap = {"ambulance": crew, "casualty": stops(desk.plan, crew)[0][0]}
        taps += [
            event("mission", drive, state="arrived", **tap),
            event("mission", drive + scene, state="picked_up", **tap),
            event("mission", 2 * drive + scene, state="arrived", hospital="West", **tap),
            event("mission", 2 * drive + scene + door, state="delivered", hospital="West", **tap),
        ]
    return taps


@pytest.mark.parametrize(("drive", "scene", "door"), [(12, 8, 10), (4, 2, 2)])
def test_slower_and_quicker_crews_are_both_learned_from(drive, scene, door):
    desk = shuttle()
    known = desk.send(*trips(desk, drive=drive, scene=scene, door=door)).estimates
    assert known.pace.value == pytest.approx(drive / 6, rel=0.15)
    assert known.on_scene.value == pytest.approx(scene, rel=0.2)
    assert known.hospitals["West"].handover.value == pytest.approx(door, rel=0.2)
    assert (known.pace.reports, known.on_scene.reports) == (CREWS, CREWS)
    assert known.hospitals["East"].handover.reports == 0


def test_one_late_tap_moves_no_estimate_far():
    desk = shuttle()
    late = trips(desk, drive=40, scene=50, door=60, crews=[0])
    known = desk.send(*trips(desk, crews=range(1, CREWS)), *late).estimates
    assert known.pace.value < 1.2
    assert known.on_scene.value < 5.2 and known.hospitals["West"].handover.value < 6


def test_without_learning_the_scenarios_figures_stand():
    desk = shuttle(learn=False)
    plan = desk.send(*trips(desk, drive=12))
    assert plan.estimates is None and stops(plan, "A0")[2][1] == pytest.approx(plan.clock + 6)


def test_the_dispatcher_overrules_an_estimate_and_gives_it_back():
    desk = shuttle()
    learned = desk.send(*trips(desk, drive=12)).estimates.pace
    plan = desk.send(event("estimate", desk.plan.clock, pace=3))
    assert (plan.estimates.pace.value, plan.estimates.pace.overruled) == (3, True)
    assert stops(plan, "A0")[2][1] == pytest.approx(plan.clock + 18, abs=0.05)
    assert desk.send(event("estimate", plan.clock, pace=None)).estimates.pace == learned


def test_the_pace_is_learned_on_roads(tmp_path):
    data = scenario_on(
        tmp_path,
        grid(6, random.Random(0)),
        hospitals=[{"id": "West", **at(0, 0)}],
        ambulances=[{"id": f"A{n}", "base": "West"} for n in range(CREWS)],
        casualties=[{"id": f"C{n}", "deadline": 300, **at(1, 1)} for n in range(2 * CREWS)],
    )
    desk = Desk(data, confirm=True, iterations=200)
    (_, there), (_, back) = stops(desk.plan, "A0")[:2]
    plan = desk.send(*trips(desk, drive=3 * (back - there), scene=0, door=0))
    assert plan.estimates.pace.value == pytest.approx(3, rel=0.2)
    assert stops(plan, "A0")[2][1] - plan.clock == pytest.approx(3 * there, rel=0.2)


def stretches(seed, factor):
    """Return 300 drives of 1 km in a town that is slower within 2 km of (3, 3)."""
    rng = np.random.default_rng(seed)
    middle, angle = rng.uniform(-6, 6, (300, 2)), rng.uniform(0, 2 * math.pi, 300)
    half = np.column_stack([np.cos(angle), np.sin(angle)]) / 2
    inside = np.hypot(*(middle - 3).T) < 2
    slowness = np.log(np.where(inside, factor, 1)) + rng.normal(0, 0.3, 300)
    return Stretches(middle - half, middle + half, slowness, np.ones(300), np.arange(300) % 10)


@pytest.mark.parametrize("seed", range(5))
def test_a_jam_is_found_and_noise_is_not_taken_for_one(seed):
    none = np.zeros((0, 3))
    assert slow_areas(stretches(seed, 1), none)[0] == []
    (disc, *_), _ = slow_areas(stretches(seed, 3), none)
    assert math.dist(disc.centre, (3, 3)) < 0.6
    assert (disc.radius, disc.factor) == pytest.approx((2, 3), rel=0.35)


def sent_to(plan, hospital):
    ends = (stop for route in plan.routes for stop in route.stops if stop.state != "confirmed")
    return sum(len(s.casualties) for s in ends if s.action == "deliver" and s.hospital == hospital)


def test_a_swamped_hospital_is_spared_and_its_queue_ages():
    desk = shuttle()
    before = sent_to(desk.plan, "West")
    plan = desk.send(event("hospital", 2, id="West", in_care=4, waiting={"yellow": 20}))
    queue = plan.estimates.hospitals["West"].queue
    assert (queue.walk_ins, queue.reported_at) == (24, 2) and queue.expected_walk_ins > 0
    assert sent_to(plan, "West") < before / 3
    assert plan.outcome.casualties == 3 * CREWS
    queue = desk.send(event("clock", 1500)).estimates.hospitals["West"].queue
    assert (queue.waiting, queue.expected_walk_ins) == (0, 0)


def test_a_hospitals_everyday_patients_are_no_sign_of_more_to_come():
    plan = shuttle().send(event("hospital", 2, id="West", in_care=4, waiting={}))
    queue = plan.estimates.hospitals["West"].queue
    assert (queue.in_care, queue.expected_walk_ins) == (4, 0)


def test_an_ambulance_on_tow_teaches_no_pace():
    desk = shuttle()
    broken = event("ambulance", 15, id="A0", in_service=False)
    towed = event("position", 21, ambulance="A0", x=4.6, y=0)
    assert desk.send(*trips(desk)[:2], broken, towed).estimates.pace.reports == 0


def test_known_patients_are_not_counted_twice_as_walk_ins():
    desk = shuttle()
    load = event("hospital", 21, id="West", in_care=4, waiting={"yellow": CREWS - 4})
    queue = desk.send(*trips(desk), load).estimates.hospitals["West"].queue
    assert (queue.in_care, queue.waiting, queue.walk_ins, queue.expected_walk_ins) == (4, 2, 0, 0)


def test_the_longer_a_crew_is_held_the_later_it_is_expected_and_others_take_its_calls():
    desk = shuttle(waiting=CREWS + 1)
    taps = trips(desk)
    del taps[3]
    desk.send(*taps)
    waits = []
    for clock in (35, 60):
        plan = desk.send(event("casualty", clock, id=f"N{clock}", x=6, y=0, triage="yellow"))
        held = next(route for route in plan.routes if route.ambulance == "A0")
        waits.append(held.stops[1].depart - clock)
        assert len(held.stops) == 2 and "A0" in [entry.ambulance for entry in plan.overdue]
    assert 10 < waits[0] < waits[1]


def test_a_forgotten_tap_is_explained_by_a_later_fix():
    desk = shuttle(waiting=CREWS)
    desk.send(trips(desk)[0], event("clock", 25))
    assert "A0" in [entry.ambulance for entry in desk.plan.overdue]
    plan = desk.send(event("position", 26, ambulance="A0", x=3, y=0))
    assert "A0" not in [entry.ambulance for entry in plan.overdue]
    assert [stop.state for stop in plan.routes[0].stops] == ["assumed", "under_way"]
    assert all(patient.state == "scene" for patient in desk.record.patients)


def test_the_forecasts_range_narrows_as_reports_come():
    desk = shuttle()
    first, later = desk.plan, desk.send(*trips(desk))
    for plan in (first, later):
        assert plan.forecast.low < plan.outcome.expected_survivors < plan.forecast.high
    assert later.forecast.high - later.forecast.low < first.forecast.high - first.forecast.low


def test_a_figure_that_has_been_learned_is_no_longer_called_an_assumption():
    data = shuttle().scenario.to_dict() | {"triage": {}}
    desk = Desk(data, confirm=True, iterations=200)
    assert any("no time on scene" in note for note in desk.plan.notes)
    assert not any("no time on scene" in note for note in desk.send(*trips(desk)).notes)
