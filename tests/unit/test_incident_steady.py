"""Next missions change only for a gain, and a stream of events leaves time to search."""

from types import SimpleNamespace

import pytest

from goldenhour.core import Routes
from goldenhour.live.changes import Assignments
from goldenhour.live.log import EventEntry
from goldenhour.planning.budget import Budget
from goldenhour_orchestrator import waiting_news
from goldenhour_orchestrator.pace import Pace
from tests.incidents import Desk
from tests.support import random_scenario

TOWN = {
    "hospitals": [{"id": f"H{n}", "x": n, "y": 0} for n in range(2)],
    "ambulances": [{"id": f"A{n}", "base": "H0"} for n in range(3)],
    "casualties": [{"id": f"C{n}", "x": 5, "y": 0, "deadline": 60} for n in range(4)],
}


def test_time_passing_changes_nobodys_orders():
    desk = Desk(random_scenario(1, casualties=30, ambulances=4, plain=True))
    for minute in (3, 20, 45):
        changes = desk.send({"type": "clock", "at": minute}).changes
        assert not any(change.next_changed for change in changes.ambulances)


def test_a_plans_changes_lead_back_to_the_orders_before():
    desk = Desk(random_scenario(2, casualties=20, ambulances=4, hospitals=3, plain=True))
    desk.send({"type": "hospital", "id": desk.plan.routes[0].stops[1].hospital, "status": "full"})
    routes, changes = desk.document["routes"], desk.document["changes"]
    assert changes["ambulances"] and changes["hospitals"]
    assert Assignments(routes, ()).changes_since(Assignments(routes, ()).undo(changes)) == changes


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=1000.0, monotonic=lambda: clock.now)
    monkeypatch.setattr("goldenhour_orchestrator.pace.time", clock)
    return clock


def test_only_a_stream_shelters_the_search_and_only_for_its_first_spell(clock):
    assert not Pace().sheltered and not Pace(gap=60).sheltered
    stream = Pace(gap=0.2)
    sheltered = [stream.sheltered for _ in stream.spells(Budget(), began=0)]
    assert sheltered == [True, False]


@pytest.mark.parametrize(("repair", "spell"), [(0.1, 0.4), (0.6, 0.3), (0.85, 0.2), (6, 3)])
def test_a_slow_repair_shortens_a_streams_spell_but_never_starves_it(clock, repair, spell):
    stream = Pace(gap=spell, repair_seconds=repair)
    assert next(stream.spells(Budget(), began=0)).end == pytest.approx(clock.now + spell)
    clock.now += 0.99 * spell
    assert stream.sheltered
    clock.now += 0.02 * spell
    assert not stream.sheltered


def test_what_a_search_found_is_adopted_after_casualties_and_crews_have_gone():
    desk = Desk(TOWN)
    found = desk.draft.scenario, Routes.from_lists([[3, ~0], [0, ~1, 2, ~1], [1, ~0]])
    desk.send(
        {"type": "casualty", "id": "C0", "removed": True},
        {"type": "ambulance", "id": "A0", "in_service": False},
    )
    assert desk.draft.remainder.adopted(*found).to_lists() == [[~1, 1, ~1], [0, ~0]]


@pytest.mark.parametrize(
    ("kind", "wall_clock", "pressing_after"),
    [("position", 1, 7), ("acknowledge", 1, 2), ("position", None, 0), ("casualty", 1, 0)],
)
def test_only_fixes_under_the_wall_clock_wait_until_they_are_due(
    monkeypatch, kind, wall_clock, pressing_after
):
    entry = EventEntry(number=1, received=0, clock=wall_clock, event={"type": kind, "at": 1})
    journal, now = SimpleNamespace(entries=lambda seen, events: [entry][seen:events]), [0]
    monkeypatch.setattr(waiting_news, "time", SimpleNamespace(monotonic=lambda: now[0]))
    waiting = waiting_news.WaitingNews(journal, SimpleNamespace(events=0, clock=0), fixes_due=7)
    while not waiting.is_pressing(1):
        now[0] += 1
    assert now[0] == pressing_after
