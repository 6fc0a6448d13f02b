"""Who is who, and where: tags, loading by site, merges, recounts, transfers and evacuation."""

import random
from collections import Counter

import pytest

import goldenhour as gh
from goldenhour.live.log import Log
from goldenhour.report.case_file import CaseFile, Marks
from goldenhour.report.tracking import tracking_sheet
from tests.incidents import Desk, event
from tests.support import reference_file

BUS = {
    "objective": "survivors",
    "hospitals": [{"id": "A", "x": 0, "y": 0, "bays": 2}, {"id": "B", "x": 20, "y": 0}],
    "ambulances": [{"id": "M1", "base": "A", "seats": 2}, {"id": "M2", "base": "A"}],
    "sites": [{"id": "Bus", "x": 5, "y": 0, "counts": {"red": 2, "yellow": 2}}],
}
THERE = {"x": 3, "y": 3}


def tap(at, ambulance, state, **fields):
    return event("mission", at, ambulance=ambulance, state=state, **fields)


def loaded(at, ambulance, triage, **fields):
    return tap(at, ambulance, "picked_up", site="Bus", triage=triage, **fields)


def person(at, who, **fields):
    return event("casualty", at, id=who, **fields)


def played(*events):
    desk = Desk(BUS, confirm=True)
    for each in events:
        desk.send(each)
        assert not desk.receipts[0].refused
    assert not desk.incident.logbook.set_aside
    return desk, {patient.id: patient for patient in desk.record.patients}


def handovers(desk, *states):
    stops = (stop for route in desk.plan.routes for stop in route.stops)
    chosen = (stop for stop in stops if stop.action == "deliver" and stop.state in states)
    return [(name, stop.hospital) for stop in chosen for name in stop.casualties]


def still_to_hand_over(desk):
    return handovers(desk, "planned", "under_way")


def tracking_list(desk):
    log = Log.of(desk.scenario, desk.options, desk.entries, (), None)
    sheet = tracking_sheet(CaseFile(desk.record, log, Marks()))
    return [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows]


def test_a_crew_loads_two_of_other_colours_and_hands_them_over_by_tag():
    desk, people = played(
        loaded(6, "M1", "yellow", tag="1"),
        loaded(6, "M1", "green", tag="2"),
        tap(12, "M1", "delivered", casualty="1", hospital="A"),
    )
    assert people["Bus-yellow-1"].where == {"hospital": "A"}
    assert people["Bus-green-1"].where == {"ambulance": "M1"}
    assert desk.record.counts["red"]["scene"] == 2


def test_a_name_that_the_record_had_to_guess_is_marked_until_someone_confirms_it():
    names = person(1, "Bus-red-1", name="Ann"), person(1, "Bus-red-2", name="Bo")
    desk, _ = played(*names, loaded(6, "M1", "red"))
    assert [row["name"] for row in tracking_list(desk) if "PRESUMED" in row["remark"]] == ["Ann"]
    desk.send(person(12, "Bus-red-1", at_hospital="A"))
    assert not any(row["remark"] for row in tracking_list(desk))


def test_an_undo_parts_two_reports_again():
    news = person(1, "X", **THERE, triage="red", name="Ann"), loaded(6, "M1", "red", tag="5")
    apart = played(*news)[1]
    desk, people = played(*news, person(7, "5", same_as="X"))
    assert (people["X"].tag, people["X"].state, people["Bus-red-1"].same_as) == ("5", "aboard", "X")
    desk.send({"type": "undo", "number": 3})
    assert {patient.id: patient for patient in desk.record.patients} == apart
    assert {"X", "Bus-red-1"} <= dict(still_to_hand_over(desk)).keys()


@pytest.mark.parametrize(("second", "first"), ["XY", "YX"])
@pytest.mark.parametrize(
    ("news", "state", "hospital"),
    [
        (person(3, "Y", removed=True), "scene", "A"),
        (tap(3, "M1", "not_found", casualty="Y"), "scene", "A"),
        (tap(3, "M1", "treated", casualty="Y"), "treated", None),
        (event("pin", 3, casualty="Y", hospital="B"), "scene", "B"),
        (person(3, "Y", at_hospital="A", transfer="required"), "hospital", "B"),
    ],
)
def test_a_merge_loses_nothing_whichever_report_is_kept(news, state, hospital, second, first):
    both = person(1, "X", **THERE, triage="yellow"), person(2, "Y", **THERE, triage="red")
    gone = tap(0, "M2", "not_found", site="Bus")
    desk, people = played(gone, *both, news, person(4, second, same_as=first))
    assert (people[first].state, people[first].triage) == (state, "red")
    assert still_to_hand_over(desk) == [(first, hospital)] * bool(hospital)
    assert people[first].transfer == news.get("transfer")


@pytest.mark.parametrize(
    "both",
    [
        (loaded(6, "M1", "red", tag="1"), loaded(6, "M2", "red", tag="2")),
        (person(1, "1", at_hospital="A"), person(2, "2", at_hospital="B")),
    ],
)
def test_a_merge_of_people_in_two_places_is_a_conflict(both):
    desk, _ = played(*both, person(7, "2", same_as="1"))
    assert len(desk.record.conflicts) == 1 and desk.receipts[0].conflict


def test_not_found_lowers_a_count_and_an_empty_site_keeps_its_names():
    desk, _ = played(
        person(1, "Bus-red-1", name="Ann"), tap(6, "M1", "not_found", site="Bus", triage="red")
    )
    assert [row["state"] for row in tracking_list(desk)].count("not found") == 1
    assert "Bus-red-1" in dict(still_to_hand_over(desk))
    desk.send(tap(7, "M1", "not_found", site="Bus"))
    assert not still_to_hand_over(desk)
    assert [tracking_list(desk)[0][column] for column in ("name", "state")] == ["Ann", "not found"]


def test_an_evacuation_moves_everyone_who_is_there_or_on_the_way():
    desk, people = played(
        loaded(6, "M1", "red"),
        tap(12, "M1", "delivered", casualty="Bus-red-1", hospital="A"),
        person(13, "W", at_hospital="A", triage="yellow"),
        loaded(13, "M2", "red"),
        event("hospital", 14, id="A", evacuate=True),
    )
    assert sorted(still_to_hand_over(desk)) == [(name, "B") for name in sorted(people)]
    assert {name for name, each in people.items() if each.transfer} == {"Bus-red-1", "W"}


def test_a_transfer_that_a_second_crew_finishes_is_over():
    desk, people = played(
        person(1, "W", at_hospital="A", triage="red", transfer="required"),
        tap(3, "M1", "picked_up", casualty="W"),
        event("ambulance", 8, id="M1", in_service=False),
        tap(15, "M2", "picked_up", casualty="W"),
        tap(30, "M2", "delivered", casualty="W", hospital="B"),
    )
    assert (people["W"].where, people["W"].transfer) == ({"hospital": "B"}, None)
    assert "W" not in dict(still_to_hand_over(desk)) and not desk.record.conflicts


def test_in_los_angeles_only_a_child_goes_to_the_childrens_trauma_centre():
    reds = [{"id": f"P{n}", "triage": "red", "child": not n} for n in range(4)]
    scenario = gh.read_scenario(
        hospitals=reference_file("data/hifld_los_angeles_county.csv"),
        casualties=[red | {"lat": 34.0975, "lon": -118.29} for red in reds],
        ambulances_per_hospital=1,
        protocol=[{"triage": "red", "needs": "trauma"}],
        objective="survivors",
    )
    sites = {site.id: site for site in scenario.hospitals}
    taken = {name: sites[site] for name, site in still_to_hand_over(Desk(scenario))}
    assert len(taken) == 4 and all("trauma" in site.offers for site in taken.values())
    assert [name for name, site in taken.items() if "CHILDREN" in site.name] == ["P0"]


class Truth:
    """Where each person really is, and true reports of whatever happens next."""

    def __init__(self, rng):
        self.rng, self.colours = rng, ["red", "red", "yellow", "yellow"]
        self.where, self.broken, self.open = {}, set(), ["A", "B", "C"]
        self.crews, self.to_move = ["M1", "M2", "M3"], set()
        self.taken_from = {}

    def next_report(self, at):
        rng, crew = self.rng, self.rng.choice(self.crews)
        working = [] if crew in self.broken else [crew]
        steps = [(self._load_at_the_site, crew) for crew in working * 2 if self.colours]
        steps += [(self._break_down_or_mend, crew)]
        steps += [(self._evacuate, rng.choice(self.open))] * (len(self.open) > 2)
        for tag, place in self.where.items():
            if place in working:
                steps += [(self._deliver, tag)] * 3
            elif place in self.broken or tag in self.to_move:
                steps += [(self._take_over, tag, crew) for crew in working * 3]
            elif place in self.open:
                steps += [(self._ask_for_transfer, tag)]
        step, *arguments = rng.choice(steps)
        return step(at, *arguments)

    def _load_at_the_site(self, at, crew):
        self.where[tag := f"T{len(self.where)}"] = crew
        return loaded(at, crew, self.colours.pop(self.rng.randrange(len(self.colours))), tag=tag)

    def _break_down_or_mend(self, at, crew):
        self.broken ^= {crew}
        return event("ambulance", at, id=crew, in_service=crew not in self.broken)

    def _evacuate(self, at, hospital):
        self.open.remove(hospital)
        self.to_move |= {tag for tag, place in self.where.items() if place == hospital}
        return event("hospital", at, id=hospital, evacuate=True)

    def _deliver(self, at, tag):
        crew, self.where[tag] = self.where[tag], self.rng.choice(self.open)
        if self.taken_from.pop(tag, None) == self.where[tag]:
            self.to_move.add(tag)
        return tap(at, crew, "delivered", casualty=tag, hospital=self.where[tag])

    def _take_over(self, at, tag, crew):
        if tag in self.to_move:
            self.taken_from[tag] = self.where[tag]
        self.where[tag] = crew
        self.to_move.discard(tag)
        return tap(at, crew, "picked_up", casualty=tag)

    def _ask_for_transfer(self, at, tag):
        self.to_move.add(tag)
        return person(at, tag, transfer="required")


@pytest.mark.parametrize("seed", range(12))
def test_nobody_is_counted_twice_or_lost_through_loading_breakdown_and_transfer(seed):
    hospitals = [*BUS["hospitals"], {"id": "C", "x": 9, "y": 9}]
    fleet = [{"id": f"M{n}", "base": "A", "seats": n} for n in (1, 2, 3)]
    desk = Desk(BUS | {"hospitals": hospitals, "ambulances": fleet}, confirm=True)
    truth = Truth(random.Random(seed))
    for at in range(6, 150, 6):
        plan = desk.send(truth.next_report(at))
        record, tagged = desk.record, [each for each in desk.record.patients if each.tag]
        assert not desk.incident.logbook.set_aside and not record.conflicts
        assert {each.tag: next(iter(each.where.values())) for each in tagged} == truth.where
        assert {
            each.tag for each in tagged if each.transfer and each.state == "hospital"
        } == truth.to_move
        held = [name for crew in record.crews for name in crew.aboard]
        held += [name for site in record.hospitals for name in site.patients]
        assert sorted(held) == sorted(each.id for each in tagged)
        assert sum(sum(n.values()) for n in record.counts.values()) == len(tracking_list(desk)) == 4

        resting = {p.id for p in tagged if p.state == "hospital" and not p.transfer}
        planned = Counter(name for name, _ in still_to_hand_over(desk))
        planned.update([*(missed.casualty for missed in plan.unserved), *resting])
        # A crew that loads again long after is taken to have forgotten to report a handover.
        aboard = {each.id for each in tagged if each.state == "aboard"}
        planned.update(aboard & dict(handovers(desk, "assumed")).keys() - planned.keys())
        assert planned == Counter(each.id for each in record.patients)
        assert (plan.outcome.casualties, plan.outcome.served) == (4, 4 - len(plan.unserved))
