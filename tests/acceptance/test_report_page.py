import json
import subprocess
import sys

import pytest

from goldenhour.model.scenario import Scenario
from goldenhour.report.write import write_plan
from tests.browser import open_page
from tests.extracts import NEAR_BRIDGE, at, river_town, scenario_on
from tests.plans import AWKWARD_NAMES, awkward_scenario, greedy_plan, without_coordinates
from tests.support import random_scenario


@pytest.fixture
def show(browser, tmp_path):
    """Open a plan's page. The test fails if the page has an error or makes a request."""
    opened = []

    def show(data, plan=None):
        path = tmp_path / "page.html"
        write_plan(Scenario.model_validate(data), plan or greedy_plan(data), path)
        opened.append(open_page(browser, path))
        return opened[-1][0]

    yield show
    for page, faults in opened:
        page.close()
        assert not faults


def choose(page, text):
    page.fill("#search", text)
    page.keyboard.press("Enter")
    return page.inner_text("#details")


def test_each_row_of_the_time_line_opens_its_own_ambulance(show):
    page = show(random_scenario(1, plain=True, casualties=30, ambulances=5))
    page.click("#timeline summary")
    page.wait_for_selector(".lane")
    for lane in page.locator(".lane").all():
        lane.locator("svg").click()
        assert page.inner_text("#details h2") == f"{lane.inner_text().strip()} ambulance"


def test_search_ignores_accents_and_a_miss_clears_the_details(show):
    data = random_scenario(1, plain=True)
    data["hospitals"][0]["name"] = "KADIKÖY Şifa"
    page = show(data)
    assert all("arrival" in choose(page, text) for text in ("kadikoy sifa", "kad\u0131köy"))
    assert choose(page, "nobody") == ""


def test_a_click_on_the_map_opens_the_casualty_there(show):
    page = show(random_scenario(1, plain=True))
    spot = page.evaluate(
        "overview.map.map.latLngToContainerPoint(latLng(overview.map.people[3].at))"
    )
    page.click("#map", position=spot)
    assert page.inner_text("#details h2") == "C3 casualty"


def test_a_label_that_would_cover_another_waits_for_the_zoom(show):
    places = {"Near": 0, "Next door": 0.1, "Far": 20}
    page = show({"hospitals": [{"id": name, "x": x, "y": 0} for name, x in places.items()]})
    assert page.locator(".marker i:visible").all_inner_texts() == ["Near", "Far"]
    page.evaluate("void overview.map.map.setView([0, 0], 11)")
    assert "Next door" in page.locator(".marker i:visible").all_inner_texts()


def test_everyone_who_is_left_out_is_printed(show):
    page = show(random_scenario(1, plain=True, casualties=60, ambulances=0))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("table[aria-label='Left out or late'] tbody tr").count() == 60


def test_users_text_stays_text(show):
    page = show(awkward_scenario())
    for name in AWKWARD_NAMES:
        choose(page, name)
        assert name in page.text_content("#details h2")


def test_a_scenario_without_coordinates_gets_a_sketch(show):
    page = show(without_coordinates() | {"objective": "triage"})
    assert "sketch" in page.inner_text("main")
    assert page.evaluate("overview.map.people.length") == 12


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
    choose(page, "A")
    assert page.evaluate("['streets', 'closed'].every((name) => overview.view.map[name].length)")
    # The far bridge is 2 km north of the middle of the places.
    north = page.evaluate("overview.map.chosen.getLayers()[0].getBounds().getNorth()")
    assert north == pytest.approx(2, abs=0.01)
    assert "OpenStreetMap contributors" in page.inner_text("main")


def test_a_live_plan_may_name_what_the_scenario_lacks(show):
    plan = greedy_plan(random_scenario(1, plain=True, objective="makespan"))
    page = show({}, plan.model_copy(update={"revision": 1, "withdrawn": ("C99",)}))
    assert "Handed over" in choose(page, "C1")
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
