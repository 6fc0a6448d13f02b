"""Whatever is reported, in whatever order, the record stays true and the plan can be trusted."""

import os
import random
from collections import Counter
from itertools import pairwise

import pytest

from goldenhour.live.changes import changes_between
from goldenhour.live.incident import Incident
from goldenhour.live.record.export import exported
from goldenhour.live.record.logbook import Logbook, Logged
from goldenhour.live.record.refusals import refusal
from goldenhour.model.plan import Delivery, Plan, Visit
from tests.incidents import Desk, random_event
from tests.support import random_scenario, realistic_scenario

SEEDS = range(int(os.environ.get("GOLDENHOUR_PROPERTY_SEEDS", "40")))
REVISIONS = 14
PRINTING = 0.02
FINISHED = ("assumed", "confirmed")
REPORTED = {"picked_up": "pickup", "treated": "treat", "delivered": "deliver"}


def desk_for(seed, **options):
    objective = ["saved", "survivors", "saved", "makespan", "triage", "survivors", "saved"][
        seed % 7
    ]
    shape = {"casualties": 8, "ambulances": 3, "objective": objective, "matrix": seed % 13 == 0}
    data = (realistic_scenario if seed % 4 < 2 else random_scenario)(seed, **shape)
    options |= {"late": seed % 6 > 0, "regions_only": seed % 11 == 0, "confirm": seed % 3 == 0}
    return Desk(data, **options)


def revisions(desk, seed):
    """Yield the plan before each burst of random events, and the events."""
    rng, clock = random.Random(seed), 0
    for _ in range(REVISIONS):
        burst, before, heard = [], desk.plan, len(desk.entries)
        for _ in range(rng.randint(1, 3)):
            clock += rng.choice([0, 1, 3, 7])
            burst.append(random_event(rng, desk, clock, missions=seed % 5 > 0))
        desk.send(*burst)
        if news := [entry.event for entry in desk.entries[heard:]]:
            yield before, news


def everyone_is_in_one_place(plan, record):
    visited = {s.casualty for r in plan.routes for s in r.stops if isinstance(s, Visit)}
    unserved = Counter(entry.casualty for entry in plan.unserved)
    staying = Counter(stay.casualty for stay in plan.staying)
    assert set(plan.withdrawn) == {p.id for p in record.patients if p.state == "withdrawn"}
    assert {*visited, *unserved, *staying, *plan.withdrawn} == {p.id for p in record.patients}
    assert max((unserved + staying + Counter(plan.withdrawn)).values(), default=1) == 1
    coming = Counter(
        stop.casualty
        for route in plan.routes
        for stop in route.stops
        if isinstance(stop, Visit) and stop.state not in FINISHED
    )
    assert max(coming.values(), default=1) == 1
    assert not coming.keys() & {*unserved, *staying, *plan.withdrawn}
    stuck = [entry for entry in plan.late if entry.reason.startswith("aboard")]
    assert plan.outcome.casualties == len(record.patients) - len(plan.withdrawn)
    assert plan.outcome.casualties == plan.outcome.served + len(plan.unserved) + len(stuck)
    assert plan.outcome.served - plan.outcome.on_time == len(plan.late) - len(stuck)
    assert sum(sum(states.values()) for states in record.counts.values()) == plan.outcome.casualties


def routes_hold_together(plan, reported):
    stuck = {entry.casualty for entry in plan.late if entry.reason.startswith("aboard")}
    for route in plan.routes:
        to_come = [stop for stop in route.stops if stop.state == "planned"]
        assert all(stop.arrive >= plan.clock - 0.5 - PRINTING for stop in to_come)
        assert all(one.depart <= then.depart + PRINTING for one, then in pairwise(route.stops))
        states = [stop.state in FINISHED for stop in route.stops]
        assert states == sorted(states, reverse=True) and sum(states) <= route.settled
        aboard = []
        for stop in route.stops:
            assert stop.arrive <= stop.depart
            if isinstance(stop, Delivery):
                assert set() < set(stop.casualties) <= set(aboard)
                aboard = [name for name in aboard if name not in stop.casualties]
                assert (
                    stop.state != "planned"
                    or reported.hospitals[stop.hospital].status != "closed"
                    or stop.over_capacity
                )
            elif stop.action == "pickup":
                aboard.append(stop.casualty)
                assert (
                    stop.state != "planned"
                    or len(aboard) <= reported.ambulances[route.ambulance].seats
                )
        assert not aboard or set(aboard) & stuck or reported.conflicts() or not to_come
        if route.ambulance in reported.out_of_service:
            assert not any(isinstance(stop, Visit) for stop in to_come)


def no_bed_is_overbooked(plan, reported):
    for name, site in reported.hospitals.items():
        deliveries = [s for r in plan.routes for s in r.stops if getattr(s, "hospital", "") == name]
        ordered = [stop for stop in deliveries if stop.state == "planned"]
        if ordered and not any(stop.over_capacity for stop in deliveries):
            assert site.status == "open"
            assert site.beds is None or sum(len(stop.casualties) for stop in ordered) <= site.beds


def only_reports_are_confirmed(plan, record):
    """Every leg that a crew has reported is in the plan at its time, and nothing else is."""
    abandoned = [(entry.ambulance, entry.stop) for entry in plan.abandoned]
    stops = [(route.ambulance, stop) for route in plan.routes for stop in route.stops] + abandoned
    confirmed = {
        (ambulance, name, isinstance(stop, Visit), round(stop.depart, 1))
        for ambulance, stop in stops
        if stop.state == "confirmed"
        for name in getattr(stop, "casualties", None) or [stop.casualty]
    }
    assert confirmed == {
        (leg.ambulance, leg.patient, is_visit, round(at, 1))
        for legs in record.legs().values()
        for leg in legs
        for is_visit, at in ((True, leg.left), (False, leg.delivered))
        if at is not None
    }


def reports_in(record):
    steps = (step for patient in record.patients for step in patient.history)
    return {
        (s["event"], s["what"], s["at"], s["ambulance"]) for s in steps if s["what"] in REPORTED
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_any_sequence_of_events_leaves_a_plan_to_trust(seed):
    desk, facts = desk_for(seed, iterations=60 if seed % 2 else None), set()
    for before, news in revisions(desk, seed):
        record, reported = desk.record, desk.logbook.record
        assert not desk.incident.logbook.set_aside
        assert not [note for note in desk.plan.notes if "failed" in note]
        assert exported(desk.incident.record) == record
        for plan in [desk.plan] + ([] if desk.amendment else [Plan.model_validate(desk.repaired)]):
            everyone_is_in_one_place(plan, record)
            routes_hold_together(plan, reported)
            no_bed_is_overbooked(plan, reported)
            only_reports_are_confirmed(plan, reported)
            if plan.bound is not None:
                assert desk.draft.planner.problem.objective.gain(plan.value, plan.bound) > -1e-4
        assert changes_between(before, desk.plan) == desk.plan.changes
        if not any(event["type"] == "undo" for event in news):
            assert facts <= reports_in(record)
        facts = reports_in(record)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_plan_read_again_with_no_news_leaves_the_past_and_the_value_as_they_are(seed):
    desk = desk_for(seed)
    for _ in revisions(desk, seed):
        again = Incident(desk.scenario, desk.options, desk.entries, desk.incident.entry)
        plan = Plan.model_validate(again.revise(desk.full, desk.amendment, 0)[1])
        assert past_of(plan) == past_of(desk.plan)


def past_of(plan):
    return [
        (route.ambulance, stop.model_dump(exclude={"care", "arrived"}))
        for route in plan.routes
        for stop in route.stops
        if stop.state in FINISHED
    ] + sorted((entry.ambulance, entry.stop.casualty, entry.reason) for entry in plan.abandoned)


def without_numbers(record):
    data = record.to_dict()
    for entry in (
        *(s for p in data["patients"] for s in p["history"]),
        *(c["last_report"] or {} for c in data["crews"]),
    ):
        entry.pop("event", None)
    data["conflicts"] = [conflict["message"] for conflict in data["conflicts"]]
    return data


@pytest.mark.parametrize("seed", SEEDS)
def test_timed_reports_give_one_record_in_any_order_of_arrival(seed):
    desk, rng = desk_for(seed), random.Random(seed)
    for number in range(45):
        event = random_event(rng, desk, number, missions=True) | {"at": rng.uniform(0, 60)}
        if event["type"] not in ("undo", "position"):
            desk.send(event)
    waiting = [entry.event for entry in desk.logbook.entries]
    rng.shuffle(waiting)
    shuffled = Logbook(desk.scenario)
    # A report that names an id which is not yet known is refused, and sent again later.
    while known := next((e for e in waiting if not refusal(shuffled.record, e)), None):
        waiting.remove(known)
        shuffled.extend([Logged(known)])
    assert not waiting
    assert without_numbers(exported(shuffled.record)) == without_numbers(desk.record)
    at_once = Logbook(desk.scenario, desk.logbook.entries)
    assert exported(at_once.record) == desk.record
