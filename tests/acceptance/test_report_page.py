import json
import subprocess
import sys

import pytest

import goldenhour as gh
from goldenhour.model.scenario import Scenario
from goldenhour.report.write import write_plan
from tests.browser import open_page
from tests.extracts import NEAR_BRIDGE, at, river_town, scenario_on
from tests.plans import AWKWARD_NAMES, awkward_scenario, greedy_plan, without_coordinates
from tests.support import random_scenario

TOWN = {
    "start": "2025-03-30T01:50",
    "zone": "Europe/Berlin",
    "objective": "survivors",
    "hospitals": [
        {"id": "W", "name": "West", "x": 0, "y": 0, "beds": 5, "bays": 2},
        {"id": "E", "name": "East", "x": 20, "y": 0, "offers": ["burns"]},
    ],
    "ambulances": [{"id": f"A{n}", "base": "W"} for n in (1, 2, 3)],
    "casualties": [{"id": f"C{n}", "x": 6, "y": n, "triage": "red"} for n in (1, 2)],
}


@pytest.fixture
def show(browser, tmp_path):
    """Open a plan's page. The test fails if the page has an error or makes a request."""
    opened = []

    def show(data, plan=None, log=None):
        path = tmp_path / "page.html"
        write_plan(Scenario.model_validate(data), plan or greedy_plan(data), path, log=log)
        opened.append(open_page(browser, path))
        return opened[-1][0]

    yield show
    for page, faults in opened:
        page.close()
        assert not faults


@pytest.fixture
def start():
    with gh.Client(executor="local") as client:

        def start(**options):
            job = client.submit(TOWN, iterations=50, **options)
            job.result()
            return job

        yield start


def after(job, *events):
    """Return what a page is made from, once each event has been planned for."""
    for event in events:
        job.send(event)
        job.result()
    return job.scenario(), job.result(), job.log()


def choose(page, text):
    page.fill("#search", text)
    page.keyboard.press("Enter")
    return page.inner_text("#details")


def rows(page, name):
    found = page.locator(f"table[aria-label='{name}'] tbody tr").all()
    return [[cell.strip() for cell in row.locator("td").all_inner_texts()] for row in found]


def crew_of(job, casualty):
    routes = job.result().routes
    return next(
        r.ambulance for r in routes if getattr(r.stops and r.stops[0], "casualty", 0) == casualty
    )


def test_each_row_of_the_time_line_opens_its_own_ambulance(show):
    page = show(random_scenario(1, plain=True, casualties=30, ambulances=5))
    page.click("#timeline summary")
    page.wait_for_selector(".lane")
    for lane in page.locator(".lane").all():
        lane.locator("svg").click()
        assert page.inner_text("#details h2") == f"{lane.inner_text().strip()} ambulance"


def test_search_ignores_accents_and_order_and_a_miss_clears_the_details(show):
    data = random_scenario(1, plain=True)
    data["hospitals"][0]["name"] = "KADIKÖY Şifa Łódź O'Brien"
    page = show(data)
    spellings = ("sifa kadikoy", "kad\u0131köy", "lodz obrien")
    assert all("arrival" in choose(page, text) for text in spellings)
    assert choose(page, "nobody") == ""


def test_a_click_on_the_map_opens_the_casualty_there(show):
    page = show(TOWN)
    page.click(".map-casualty[title^=C2] .map-shape")
    assert page.inner_text("#details h2") == "C2 casualty"


def test_region_borders_wait_to_be_asked_for(show):
    page = show(TOWN)
    assert page.locator("path.map-borders").count() == 0
    page.get_by_label("Regions").check()
    page.wait_for_selector("path.map-borders", state="attached")


def test_a_plan_is_worded_as_a_forecast_and_the_bound_is_for_engineers(show, start):
    page = show(TOWN, start().result())
    assert "all its times are forecasts" in page.inner_text("header")
    assert "Expected survivors" in page.inner_text("main")
    assert "Bound" not in page.inner_text("main")
    page.click("#proof summary")
    page.get_by_text("Bound", exact=True).wait_for()


def test_printing_includes_everyone_left_out_and_every_route_and_inbound_list(show):
    page = show(random_scenario(1, plain=True, casualties=60, ambulances=0))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("table[aria-label='Left out or late'] tbody tr").count() == 60

    data = random_scenario(1, plain=True, casualties=40, ambulances=1, objective="makespan")
    plan = greedy_plan(data)
    page, (route,) = show(data, plan), plan.routes
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    handed_over = sum(len(getattr(stop, "casualties", ())) for stop in route.stops)
    assert (
        page.locator("[aria-label^='Route of'] tbody tr:visible").count() == len(route.stops) > 25
    )
    assert page.locator("[aria-label^='Inbound list'] tbody tr:visible").count() == handed_over


def test_users_text_stays_text(show):
    page = show(awkward_scenario())
    for name in AWKWARD_NAMES:
        choose(page, name)
        assert name in page.text_content("#details h2")


def test_a_scenario_without_coordinates_gets_a_sketch_with_no_scale(show):
    page = show(without_coordinates() | {"objective": "triage"})
    counts = [
        int(text) for text in page.locator(".map-window .map-people .map-shape").all_inner_texts()
    ]
    assert page.locator(".map-window .map-casualty").count() + sum(counts) == 12
    assert "sketch" in page.inner_text(".map-notice")
    assert page.locator(".map-scale").is_hidden()


def test_streets_closures_and_the_route_along_them_are_drawn(show, tmp_path):
    data = scenario_on(
        tmp_path,
        river_town(),
        hospitals=[{"id": "H", **at(0, 1)}],
        ambulances=[{"id": "A", "base": "H"}],
        casualties=[{"id": "C", **at(1, 3), "deadline": 60}],
    )
    data["travel"]["changes"] = [{"id": "bridge", "way": NEAR_BRIDGE, "closed": True}]
    page = show(data)
    page.get_by_label("Zoom out").click()
    choose(page, "A")
    route, closed = (page.locator(f"path.map-{n}").bounding_box() for n in ("next", "closed"))
    # The closed bridge is 1 km long, and the way round by the other goes 3 km north.
    assert route["height"] / closed["width"] == pytest.approx(3, abs=0.15)
    assert "OpenStreetMap contributors" in page.inner_text("main")


def test_a_live_page_keeps_what_happened_apart_from_what_is_planned(show, start):
    job = start(confirm=True)
    crew = crew_of(job, "C1")
    (idle,) = {"A1", "A2", "A3"} - {crew, crew_of(job, "C2")}
    page = show(
        *after(
            job,
            {"type": "mission", "at": 8, "ambulance": crew, "casualty": "C1", "state": "picked_up"},
            {"type": "ambulance", "at": 9, "id": idle, "in_service": False},
            {"type": "hospital", "at": 9, "id": "E", "status": "closed", "key": "slip"},
            {"type": "undo", "of": "slip"},
            {"type": "position", "at": 10, "ambulance": crew, "x": 4.5, "y": 1},
            {"type": "clock", "at": 12},
        )
    )
    assert "03:02 on 2025-03-30 CEST" in page.inner_text("header")
    assert rows(page, "Who is where") == [["▲ red", "1", "1", "0"]]
    assert rows(page, "Crews")[0][0] == f"{idle}out of service since 01:59"
    assert [row[2] for row in rows(page, "Events")] == [
        "Event 3 is taken back (Hospital East: status closed)",
        f"Ambulance {idle}: not in service",
        f"{crew} has loaded C1",
    ]
    assert "fix 2 min ago" in page.get_attribute(".map-marker.is-fix.is-loaded", "title")
    choose(page, crew)
    ((*_, place, _, left),) = rows(page, "Stops: Past")
    assert (place, left) == ("x 6, y 1", "01:58 reported")
    order, _, place, arrives, _ = rows(page, "Stops: Planned")[0]
    assert order.startswith("bring 1 red to West") and place == "West x 0, y 0"
    assert arrives.endswith("expected")


def test_a_crew_with_no_fix_is_shown_where_the_plan_has_it_by_now_as_an_estimate(show, start):
    job = start()
    crew = crew_of(job, "C2")
    # It is 8 minutes to C2, at (6, 2), and 8 back.
    for minute, position in ((4, "x 3, y 1"), (14, "x 1.5, y 0.5")):
        page = show(*after(job, {"type": "clock", "at": minute}))
        assert f"{position} estimated" in choose(page, crew)
        assert page.get_attribute(".is-chosen.is-estimate", "title") == f"{crew} · estimated"


def test_what_only_the_clock_says_is_not_counted_as_a_fact(show, start):
    page = show(*after(start(), {"type": "clock", "at": 60}))
    assert rows(page, "Who is where") == [["▲ red", "0", "0", "0 + 2 assumed"]]


def test_quiet_news_does_not_hide_that_crews_were_redirected(show, start):
    job = start()
    closure = {"type": "hospital", "at": 1, "id": "W", "status": "closed"}
    scenario, plan, log = after(job, closure, {"type": "clock", "at": 2})
    assert not plan.changes.ambulances
    page = show(scenario, plan, log)
    assert "Orders last changed at 01:51, for 2 crews" in page.inner_text("main")
    assert [row[2].endswith("to East") for row in rows(page, "Last new orders")] == [True, True]
    without_log = show(scenario, plan).inner_text("main")
    assert "No crew" not in without_log and "Only the incident\u2019s log says" in without_log


def test_a_page_tells_only_of_the_events_that_its_plan_includes(show, start):
    job = start()
    scenario, plan, _ = after(job, {"type": "hospital", "at": 1, "id": "E", "bays": 3})
    *_, log = after(job, {"type": "hospital", "at": 2, "id": "W", "status": "closed"})
    page = show(scenario, plan, log)
    assert [row[2] for row in rows(page, "Events")] == ["Hospital East: bays 3"]
    assert "orders have changed since the first plan" in page.inner_text("main")


def test_walk_ins_transfers_and_reds_first_are_shown(show, start):
    walk_in = {"type": "casualty", "at": 1, "at_hospital": "W", "triage": "yellow"}
    burnt = walk_in | {"id": "B", "needs": ["burns"], "transfer": "required"}
    policy = {"type": "policy", "red_first": True}
    page = show(*after(start(confirm=True), walk_in | {"id": "S"}, burnt, policy))
    assert rows(page, "Who is where")[1] == ["◆ yellow", "0", "0", "2"]
    assert [row[:3] for row in rows(page, "Transfers")] == [["B", "West", "East"]]
    assert "Reds first is on" in page.inner_text("main")
    assert "Weighted value" not in page.inner_text("main")
    assert "Stays at\nWest" in choose(page, "S")
    choose(page, "West")
    assert {row[0]: row[-1] for row in rows(page, "Arrivals: Have come")} == {
        "S": "came by other means",
        "B": "came by other means; to be moved on to East",
    }
    assert "not shown" not in page.inner_text(".map-notice").lower()


def test_a_live_plan_may_name_what_the_scenario_lacks(show):
    plan = greedy_plan(random_scenario(1, plain=True, objective="makespan"))
    page = show({}, plan.model_copy(update={"revision": 1, "withdrawn": ("C99",)}))
    assert "Care starts" in choose(page, "C1")
    assert "not in the scenario" in page.inner_text(".warning")
    assert "Withdrawn: C99" in page.inner_text("main")


def test_an_empty_scenario_has_a_page(show):
    assert "There are no casualties" in show({}).inner_text("main")


def test_the_command_writes_each_output_and_spares_the_scenario(tmp_path):
    def report(*flags):
        command = [sys.executable, "-m", "goldenhour", "report", "city.json", "plan.json", *flags]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    data = random_scenario(1)
    (tmp_path / "city.json").write_text(json.dumps(data))
    (tmp_path / "plan.json").write_text(json.dumps(greedy_plan(data).to_dict()))
    assert report().stdout == "Wrote plan.html\n"
    refused = report("-o", "runs.csv", "-o", "city.json")
    assert (refused.returncode, "the scenario is in it" in refused.stderr) == (2, True)
    assert {path.name for path in tmp_path.iterdir()} == {"city.json", "plan.json", "plan.html"}
