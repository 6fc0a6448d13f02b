"""Whatever is reported, in whatever order, the plan stays one that crews can trust."""

import math
import os
import random
from collections import Counter
from itertools import pairwise

import pytest

from goldenhour.live.changes import changes_between
from goldenhour.live.crew import written
from goldenhour.live.log import rebuild
from goldenhour.model.plan import Delivery, Visit
from tests.incidents import Desk, random_event
from tests.support import random_scenario

SEEDS = int(os.environ.get("GOLDENHOUR_PROPERTY_SEEDS", "30"))
REVISIONS = 14
PRINTING = 0.002


class Witness:
    """Knows only the events and the plans, and shares no bookkeeping with the incident."""

    def __init__(self, scenario):
        self.clock = 0
        self.known = {person.id for person in scenario.casualties}
        self.shut = {s.id: [[0, math.inf]] * (s.status != "open") for s in scenario.hospitals}
        self.counts = {(s.id, None): (-1, s.beds) for s in scenario.hospitals}
        for site in scenario.hospitals:
            self.counts |= {(site.id, c): (-1, n) for c, n in (site.beds_by_triage or {}).items()}
        self.reported_on = set()
        self.retriaged = set()

    def hear(self, event):
        self.clock = max(self.clock, event.at)
        if event.type == "casualty":
            self.retriaged |= {event.id} & self.known
            self.known.add(event.id)
        elif event.type == "mission":
            self.reported_on.add(event.ambulance)
        elif event.type == "hospital":
            spells = self.shut.setdefault(event.id, [])
            if "status" in event.model_fields_set:
                if spells and spells[-1][1] == math.inf:
                    spells[-1] = [spells[-1][0], self.clock]
                spells += [[self.clock, math.inf]] * (event.status != "open")
            if "beds" in event.model_fields_set:
                self.counts[event.id, None] = (self.clock, event.beds)
            for colour, beds in (event.beds_by_triage or {}).items():
                self.counts[event.id, colour] = (self.clock, beds)

    def deliveries(self, plan):
        """What a crew reports is a fact, so only its orders can be held to the rules."""
        for route in plan.routes:
            for stop in route.stops:
                excused = route.ambulance in self.reported_on and stop.arrive <= self.clock
                if isinstance(stop, Delivery) and not (excused or stop.over_capacity):
                    yield stop

    def everyone_is_accounted_for_once(self, plan):
        visited = [s.casualty for r in plan.routes for s in r.stops if isinstance(s, Visit)]
        listed = [*visited, *(entry.casualty for entry in plan.unserved), *plan.withdrawn]
        assert sorted(listed) == sorted(self.known)

    def no_bed_is_overbooked(self, plan, colours):
        admitted = Counter(
            cap
            for stop in self.deliveries(plan)
            for name in stop.casualties
            for cap in {(stop.hospital, None), (stop.hospital, colours[name])}
            if cap in self.counts and stop.arrive > self.counts[cap][0]
            if cap[1] is None or name not in self.retriaged or stop.arrive > self.clock
        )
        for cap, count in admitted.items():
            assert self.counts[cap][1] is None or count <= self.counts[cap][1], cap

    def nobody_arrives_while_it_is_full(self, plan):
        for stop in self.deliveries(plan):
            assert not any(since < stop.arrive < until for since, until in self.shut[stop.hospital])


def routes_hold_together(plan, ledger):
    for route in plan.routes:
        assert all(stop.arrive >= plan.clock - PRINTING for stop in route.stops[route.settled :])
        assert all(one.depart <= then.arrive + PRINTING for one, then in pairwise(route.stops))
        aboard = []
        for position, stop in enumerate(route.stops):
            assert stop.arrive <= stop.depart
            if isinstance(stop, Delivery):
                assert set() < set(stop.casualties) <= set(aboard)
                aboard = [name for name in aboard if name not in stop.casualties]
            elif stop.action == "pickup":
                aboard.append(stop.casualty)
            if position >= route.settled:
                assert len(aboard) <= ledger.ambulances[route.ambulance].seats
        assert set(aboard) <= {entry.casualty for entry in plan.late}
        if route.ambulance in ledger.out_of_service:
            assert not aboard
            assert all(stop.arrive <= plan.clock for stop in route.stops)


def facts(stop):
    """Return a stop, from a plan or from a document, without what later news may change."""
    stop = stop if isinstance(stop, dict) else stop.model_dump(mode="json")
    names = ("action", "casualty", "hospital", "arrive", "depart")
    return [*map(stop.get, names), list(stop.get("casualties", ()))]


def the_past_stands(before, plan, clock, corrected):
    """Every stop that was over by `clock` is still there, or is listed as having been in vain."""
    stops_of = {route.ambulance: route.stops for route in plan.routes}
    in_vain = [facts(entry.stop) for entry in plan.abandoned[len(before.abandoned) :]]
    for route in before.routes:
        over = [facts(s) for s in route.stops if s.depart < clock and facts(s) not in in_vain]
        if route.ambulance not in corrected:
            assert [facts(s) for s in stops_of.get(route.ambulance, ())][: len(over)] == over


@pytest.mark.parametrize("seed", range(SEEDS))
def test_any_sequence_of_events_leaves_a_plan_to_trust(seed, monkeypatch):
    monkeypatch.setattr("goldenhour.live.holding.SMALL_PROBLEM", 0)
    rng = random.Random(seed)
    objective = ["saved", "saved", "saved", "makespan", "triage"][seed % 5]
    data = random_scenario(
        seed, casualties=14, ambulances=3, hospitals=3, objective=objective, matrix=seed % 7 == 0
    )
    desk = Desk(data, late=seed % 6 > 0, regions_only=seed % 11 == 0)
    witness, clock = Witness(desk.scenario), 0
    for _ in range(REVISIONS):
        burst, before, heard = [], desk.plan, len(desk.events)
        for _ in range(rng.randint(1, 3)):
            clock += rng.choice([0, 1, 3, 7])
            burst.append(random_event(rng, desk, clock, missions=seed % 2))
        twin, routes = desk.incident.fork(), desk.document["routes"]
        plan, ledger = desk.send(*burst), desk.incident.ledger
        news = desk.events[heard:]
        twin.advance(routes, news)
        for name in desk.revisions[-1].released:
            twin.fleet.release(twin.fleet.crews[name])
        assert _settled(twin) == _settled(desk.incident)
        first_moment = max(witness.clock, news[0].at) if news else witness.clock
        for event in news:
            witness.hear(event)

        witness.everyone_is_accounted_for_once(plan)
        witness.no_bed_is_overbooked(plan, {p.id: p.triage for p in ledger.casualties.values()})
        witness.nobody_arrives_while_it_is_full(plan)
        routes_hold_together(plan, ledger)
        the_past_stands(before, plan, first_moment, _corrected(before, news))
        assert changes_between(before, plan) == plan.changes

    settled = {
        r["ambulance"]: [*map(facts, r["stops"][: r["settled"]])] for r in desk.document["routes"]
    }
    rebuilt = _settled(rebuild(desk.scenario, desk.events, desk.revisions))
    assert rebuilt == {name: settled.get(name, []) for name in rebuilt}


def _settled(incident):
    return {
        name: [*map(facts, written(crew.past + crew.trip))]
        for name, crew in incident.fleet.crews.items()
    }


def _corrected(before, events):
    """Return the ambulances whose assumed past these reports may have put right."""
    named = {event.casualty for event in events if event.type == "mission"}
    assumed = {
        route.ambulance
        for route in before.routes
        if any(isinstance(stop, Visit) and stop.casualty in named for stop in route.stops)
    }
    return assumed | {event.ambulance for event in events if event.type == "mission"}
