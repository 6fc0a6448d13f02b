"""A receipt says what became of a report, and no report can end a job."""

import json

import pytest

from goldenhour.io.read import read_event
from goldenhour.live import incident
from goldenhour.live.intake import MOST_NEW_AT_ONCE, Intake
from goldenhour.live.record.logbook import Logbook
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options
from tests.incidents import Desk, event, mission, stops, town


def fix(at, x, ambulance="A1"):
    return event("position", at, ambulance=ambulance, x=x, y=0)


def test_a_late_report_names_the_fields_for_which_a_newer_one_stands():
    desk = town(60, triage="yellow")
    desk.send(event("casualty", 10, id="C1", triage="red"))
    desk.send(event("casualty", 3, id="C1", triage="green", name="Ada"))
    (receipt,) = desk.receipts
    assert (receipt.late, receipt.superseded) == (True, ("triage",))
    assert [(p.triage, p.name) for p in desk.record.patients] == [("red", "Ada")]
    assert any("superseded" in warning for warning in receipt.warnings())


def test_a_report_that_contradicts_another_is_stored_until_an_undo_settles_it():
    desk = town(60, ambulances=2, options={"confirm": True})
    desk.send(mission(8, "picked_up"))
    desk.send(mission(9, "picked_up") | {"ambulance": "A2"})
    (receipt,) = desk.receipts
    assert receipt.number == 2 and "A1" in receipt.conflict and "A2" in receipt.conflict
    assert [conflict.events for conflict in desk.record.conflicts] == [(1, 2)]
    assert all(stops(desk.plan, crew)[-1][0] == "West" for crew in ("A1", "A2"))
    desk.send({"type": "undo", "number": 2})
    assert not desk.record.conflicts and not any("conflict" in n for n in desk.plan.notes)


@pytest.mark.parametrize(
    ("report", "field"),
    [
        (event("hospital", 1, id="West", diversion=True), "diversion"),
        (event("ambulance", 1, id="A1", out_of_service=True), "out_of_service"),
        (event("casualty", 1, id="N", x=1, y=1, deadline=50, count=6), "count"),
        (mission(7, "not_found", hospital="West"), "hospital"),
    ],
)
def test_a_field_without_effect_is_named(report, field):
    desk = town(60)
    desk.send(report)
    assert desk.receipts[0].ignored == (field,)


def test_a_fix_is_thinned_superseded_or_disbelieved():
    desk = town(60, options={"confirm": True})
    desk.send(fix(2, 2), fix(2.2, 2.2), fix(1, 1), fix(3, 114))
    believed, soon, older, jump = desk.receipts
    assert believed.warnings() == [] and (soon.thinned, soon.number) == (True, None)
    assert (older.superseded, jump.ignored) == (("x", "y"), ("x", "y"))
    assert stops(desk.plan)[0] == ("C1", pytest.approx(6))
    assert "Chief car" in desk.refusal(fix(4, 3, "Chief car"))


def test_under_the_wall_clock_a_fast_phone_moves_nothing():
    logbook = Logbook(town(60).scenario)
    intake = Intake(logbook, Options(wall_clock=True), 10, tuple)
    report = read_event(mission(70, "picked_up", key="tap"))
    assert intake.take(report).ahead
    assert (logbook.record.clock, logbook.entries[0].event.at) == (10, 10)
    again = intake.take(report)
    assert (again.duplicate, again.differs) == (True, False)


def test_a_time_of_day_that_is_sent_again_a_day_later_is_the_same_report():
    desk = Desk(town(60).scenario.to_dict() | {"start": "2026-03-01T14:00+03:00"})
    report = {"type": "hospital", "id": "East", "beds": 3, "at": "14:20", "key": "k"}
    desk.send(report, event("clock", 1450), report)
    assert (desk.receipts[2].duplicate, desk.receipts[2].differs) == (True, False)


def test_one_request_cannot_add_people_without_limit():
    intake = Intake(Logbook(Scenario.model_validate(town(60).scenario)), Options(), 0, tuple)
    sites = [event("site", 0, id=f"S{n}", x=1, y=1, counts={"green": 20_000}) for n in range(7)]
    refusals = [intake.take(read_event(site)).refused for site in sites]
    assert refusals[: MOST_NEW_AT_ONCE // 20_000] == [None] * 5
    assert all("check the counts" in reason for reason in refusals[5:])


def test_an_event_that_raises_is_set_aside_and_the_others_count(monkeypatch):
    class Fragile(incident.Estimate):
        def __init__(self, record, *rest, **options):
            if "Poison" in record.casualties:
                raise ZeroDivisionError
            super().__init__(record, *rest, **options)

    monkeypatch.setattr(incident, "Estimate", Fragile)
    desk = town(60)
    new = [event("casualty", 1, id=name, x=3, y=0, deadline=90) for name in ("N1", "Poison", "N2")]
    desk.send(*new)
    plan = desk.send(event("hospital", 2, id="East", status="closed"))
    assert {name for name, _ in stops(plan)} == {"C1", "N1", "N2", "West"}
    assert any(note.startswith("Set aside") and "event 2." in note for note in plan.notes)
    assert (plan.events, desk.incident.entry.set_aside) == (4, (2,))


@pytest.mark.parametrize("confirm", [False, True])
def test_quiet_news_amends_the_plan_without_a_revision_of_its_routes(confirm):
    desk = town(*[600] * 40, ambulances=3, options={"confirm": confirm})
    desk.send(event("casualty", 0, id="C1", name="Ada"))
    routes, first = desk.full["routes"], stops(desk.plan)[0][0]
    told = event("acknowledge", 1, ambulance="A1", casualties=[first])
    for news in (told, event("clock", 2), fix(3, 3)):
        plan = desk.send(news)
        assert desk.full["routes"] is not routes and desk.full["routes"] == routes
        assert len(json.dumps(desk.amendment)) < 1000
    assert (plan.clock, plan.events, plan.routes[0].stops[0].state) == (3, 4, "under_way")
    assert plan.routes[0].acknowledged


def test_a_fix_that_is_off_schedule_revises_the_plan():
    desk = town(60, options={"confirm": True, "learn": False})
    plan = desk.send(fix(5, 1))
    assert desk.amendment is None and stops(plan)[0] == ("C1", pytest.approx(10))
