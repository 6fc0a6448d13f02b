import json
import subprocess
import sys

import pytest

from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.report.write import write_plan
from tests.browser import CHROMIUM, chromium, open_page
from tests.extracts import NEAR_BRIDGE, at, river_town, scenario_on
from tests.plans import AWKWARD_NAMES, awkward_scenario, greedy_plan, without_coordinates
from tests.support import random_scenario


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with chromium() as browser:
        yield browser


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


def click_point(page, chart, x, y):
    page.locator(f"#{chart}").scroll_into_view_if_needed()
    where = page.evaluate(
        """([id, x, y]) => {
            const chart = document.getElementById(id), box = chart.getBoundingClientRect();
            const { xaxis, yaxis } = chart._fullLayout;
            return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
        }""",
        [chart, x, y],
    )
    page.mouse.move(*where)
    page.wait_for_selector(f"#{chart} .hovertext")
    page.mouse.click(*where)


def casualties_drawn(page):
    return sum(path.get_attribute("d").count("M") for path in page.locator("#map .crowd").all())


def test_a_planner_reads_searches_and_clicks(show):
    data = random_scenario(3, casualties=40, ambulances=3, hospitals=3)
    race = {
        "bound": 99,
        "regions": [{"hospital": "H0", "value": 1, "winner": "cpsat"}],
        "history": [{"seconds": 0.1, "value": 1, "solver": "insertion"}],
    }
    plan = Plan.model_validate(greedy_plan(data).to_dict() | race)
    page = show(data, plan)
    headline = [plan.value, 99, len(plan.late), len(plan.unserved), len(plan.routes)]
    assert [float(text) for text in page.locator(".value").all_inner_texts()] == headline
    assert casualties_drawn(page) == 40
    assert page.locator(".js-plotly-plot").count() == 4
    assert "cpsat" in page.inner_text("main")

    page.fill("#search", plan.unserved[0].casualty.lower())
    assert plan.unserved[0].reason in page.inner_text("#details")
    page.fill("#search", "nobody")
    assert "No casualty" in page.inner_text("#details")

    route = plan.routes[1]
    click_point(page, "timeline", route.stops[2].arrive, 1)
    page.wait_for_selector(f"#details h2:text('Ambulance') >> text={route.ambulance}")
    assert page.locator("#details tr").count() == 1 + len(route.stops)
    drawn = page.evaluate("document.getElementById('map').layout.shapes.at(-1).path")
    assert drawn.count("M") == len(route.stops)


def test_users_text_stays_text(show):
    page = show(awkward_scenario())
    assert page.inner_text("h1") == AWKWARD_NAMES[0]
    click_point(page, "map", 3, 2)
    page.wait_for_selector("#details h2")
    assert AWKWARD_NAMES[2] in page.inner_text("#details h2")
    for name in AWKWARD_NAMES:
        page.fill("#search", name)
        assert name in page.inner_text("#details h2")
    assert page.text_content("#beds .xtick") == AWKWARD_NAMES[1][:17] + "…"
    assert page.text_content("#timeline .xtick") == "00:00\u00a0+1d"
    assert page.evaluate("window.ran") is None


def test_a_scenario_without_coordinates_gets_a_sketch(show):
    page = show(without_coordinates() | {"objective": "triage"})
    page.select_option("#ambulance", "A0")
    assert "sketch" in page.inner_text("main")
    assert casualties_drawn(page) == 12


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
    before = page.get_attribute("#map .crowd", "d")
    page.select_option("#ambulance", "A")
    shapes = page.evaluate("document.getElementById('map').layout.shapes")
    assert [shape["name"] for shape in shapes if "name" in shape] == ["streets", "closed"]
    # The far bridge is 2 km north of the middle of the places.
    assert "L0,2L1,2" in shapes[-1]["path"]
    assert page.get_attribute("#map .crowd", "d") != before
    assert "OpenStreetMap contributors" in page.inner_text("main")


def test_a_live_plan_may_name_what_the_scenario_lacks(show):
    page = show({}, greedy_plan(random_scenario(1, plain=True, objective="makespan")))
    page.fill("#search", "C1")
    assert "Handed over" in page.inner_text("#details")
    assert "not in the scenario" in page.inner_text(".warning")


def test_a_live_plan_of_a_roomy_hospital_can_be_read_in_a_narrow_window(show):
    data = random_scenario(1, plain=True, hospitals=1)
    data["hospitals"][0] |= {"name": "St Luke's", "beds": 900}
    page = show(data, greedy_plan(data).model_copy(update={"revision": 1, "clock": 5}))
    assert "now, 5\u00a0min" in page.text_content("#timeline .legend")
    assert page.text_content("#beds .xtick") == "St Luke's"
    assert page.evaluate("document.getElementById('beds').layout.yaxis.range[1]") < 100

    page.set_viewport_size({"width": 400, "height": 800})
    page.wait_for_function(
        """() => {
            const box = (selector) => document.querySelector(selector).getBoundingClientRect();
            const legend = box("#timeline .legend");
            return legend.right < 400 && legend.top >= box("#timeline").top;
        }"""
    )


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
