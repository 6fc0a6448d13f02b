"""The map in a browser, drawing from the real service."""

import random

import pytest

from tests.extracts import at, named_town, osm_xml
from tests.map_host import open_map
from tests.service import serving
from tests.tile_files import png, write_mbtiles

INCIDENT = {
    "hospitals": [{"id": "H", **at(0, 2)}, {"id": "J", **at(2, 2)}],
    "ambulances": [{"id": "A/1", "base": "H"}],
    "casualties": [{"id": "C", "triage": "red", **at(1, 0)}],
}


@pytest.fixture(scope="module")
def service(farm_url, tmp_path_factory):
    folder = tmp_path_factory.mktemp("map")
    (folder / "town.osm").write_text(osm_xml(*named_town()), encoding="utf-8")
    # At zoom 12 this tile lies north of the equator and over 30° east, where the town is.
    tiles = write_mbtiles(folder / "town.mbtiles", {(12, 2389, 2048): png(9, 8, 7)}, "Tile makers")
    with serving("--url", farm_url, "--osm", str(folder / "town.osm"), "--tiles", tiles) as running:
        yield running


@pytest.fixture
def show(browser, service):
    opened = []

    def show(scene=None, **options):
        opened.append(open_map(browser, service, **options))
        if scene:
            opened[-1][0].evaluate("(scene) => map.show(scene)", scene)
        return opened[-1][0]

    yield show
    for page, faults in opened:
        page.close()
        assert not faults


def labels(page):
    return page.locator(".map-label").all_inner_texts()


def test_before_any_job_a_junction_is_found_by_keyboard_over_streets_and_tiles(show):
    page = show()
    page.evaluate("map.pick((...place) => heard.push(place))")
    page.get_by_role("combobox").press_sequentially("fifth and sondergade")
    page.get_by_role("option", name="5th Avenue & Søndergade").wait_for()
    page.keyboard.press("Enter")
    ((position, name),) = page.evaluate("heard")
    assert (position, name) == (pytest.approx(at(2, 1), abs=1e-5), "5th Avenue & Søndergade")
    page.wait_for_function(
        """() => [...document.querySelectorAll("canvas.leaflet-tile")]
        .some((tile) => `${tile.getContext("2d").getImageData(9, 9, 1, 1).data}` === "9,8,7,255")"""
    )
    page.wait_for_function(
        """() => ["ground", "names"].every((pane) => {
          const canvas = document.querySelector(`.leaflet-${pane}-pane canvas`);
          return canvas.getContext("2d").getImageData(0, 0, 980, 500).data.some(Boolean);
        })"""
    )
    assert all(s in page.inner_text(".map-notice") for s in ("OpenStreetMap", "Tile makers"))


def test_a_fix_gives_its_age_and_an_estimate_says_that_it_is_one(show):
    crews = [
        {"id": "M1", "at": at(0, 0), "basis": "fix", "since": 28},
        {"id": "M2", "at": at(1, 1), "basis": "estimate", "since": 10},
        {"id": "M3", "at": None},
    ]
    page = show({"clock": 30, "ambulances": crews})
    assert labels(page) == ["M1\nfix 2 min ago", "M2\nestimated · fix 20 min ago"]
    edges = page.locator(".map-marker .map-shape").evaluate_all(
        "(shapes) => shapes.map((shape) => getComputedStyle(shape).borderStyle)"
    )
    assert edges == ["solid", "dashed"]
    assert "for want of a position: 1" in page.inner_text(".map-notice")


def test_every_one_of_thousands_is_counted_and_hospitals_keep_names_that_do_not_overlap(show):
    rng = random.Random(1)

    def somewhere(count):
        return [
            {"id": f"Place {n}", "at": {"x": rng.gauss(0, 9), "y": rng.gauss(0, 5)}}
            for n in range(count)
        ]

    people = [each | {"triage": rng.choice(["red", "green"])} for each in somewhere(8000)]
    page = show({"casualties": people, "hospitals": somewhere(285)})
    counts = page.locator(".map-marker.map-people .map-shape").all_inner_texts()
    assert sum(map(int, counts)) + page.locator(".map-marker.map-casualty").count() == 8000
    reds = sum(int(text[1:]) for text in page.locator(".map-reds").all_inner_texts())
    reds += page.locator(".map-marker.is-red").count()
    assert reds == sum(person["triage"] == "red" for person in people)
    boxes = page.locator(".map-hospital .map-label").evaluate_all(
        "(names) => names.map((name) => name.getBoundingClientRect())"
    )
    assert len(boxes) >= 10
    for n, one in enumerate(boxes):
        for other in boxes[:n]:
            gaps = [a["left"] - b["right"] for a, b in ((one, other), (other, one))]
            gaps += [a["top"] - b["bottom"] for a, b in ((one, other), (other, one))]
            assert max(gaps) >= -1


def test_a_cluster_opens_by_keyboard_down_to_a_list_of_those_on_one_spot(show):
    people = [{"id": name, "at": {"x": x, "y": 0}} for name, x in (("A", 0), ("B", 0), ("C", 0.2))]
    ends = [{"id": f"H{x}", "at": {"x": x, "y": 0}} for x in (-20, 20)]
    page = show({"casualties": people, "hospitals": ends}, language="ar", size=(390, 700))
    whole = page.inner_text(".map-scale")
    page.focus(".map-picture")
    page.keyboard.press("Enter")
    assert page.inner_text(".map-scale") != whole
    page.keyboard.press("ArrowLeft")
    page.wait_for_function("() => document.querySelector('.map-unseen').textContent.includes('2')")
    for key in ("Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    assert page.evaluate("heard") == [{"kind": "casualty", "id": "B"}]
    page.keyboard.press("Home")
    assert page.inner_text(".map-scale") == whole
    assert page.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.parametrize("ends", [(at(0, 0), at(2, 0)), ({"x": 0, "y": 0}, {"x": 2, "y": 0})])
def test_the_scale_is_true_and_a_click_gives_the_place_under_it(show, ends):
    page = show({"hospitals": [{"id": f"H{n}", "at": end} for n, end in enumerate(ends)]})
    west, east = (each.bounding_box() for each in page.locator(".map-marker .map-shape").all())
    metres = int(page.inner_text(".map-scale").removesuffix(" m"))
    width = page.locator(".map-scale").bounding_box()["width"]
    assert metres / width * (east["x"] - west["x"]) == pytest.approx(2000, rel=0.02)
    page.evaluate("map.pick((place) => heard.push(place))")
    page.mouse.click(east["x"] + 9, east["y"] + 9)
    assert page.evaluate("heard") == [pytest.approx(ends[1], abs=0.01 if "x" in ends[1] else 1e-4)]


def test_places_on_both_sides_of_the_180th_meridian_lie_together(show):
    page = show(
        {"hospitals": [{"id": str(n), "at": {"lat": -17, "lon": n}} for n in (179.99, -179.99)]}
    )
    assert page.inner_text(".map-scale").endswith(" m")
    assert labels(page) == ["179.99", "-179.99"]


def test_news_leaves_the_readers_view_alone_and_otherwise_brings_it_into_view(show):
    near, far = ({"id": name, "at": {"x": x, "y": 0}} for name, x in (("Near", 0), ("Far", 50)))
    page = show({"hospitals": [near]})
    page.evaluate("(scene) => map.show(scene)", {"hospitals": [near, far]})
    assert labels(page) == ["Near", "Far"]
    page.get_by_label("Zoom in").click()
    page.evaluate("(scene) => map.show(scene)", {"hospitals": [near, far]})
    assert labels(page) == []
    page.get_by_text("Show all").click()
    assert labels(page) == ["Near", "Far"]


def test_a_job_adds_its_routes_closures_and_borders(show, service):
    job = service.start_job(INCIDENT)
    scene = {"hospitals": [{"id": site["id"], "at": site} for site in INCIDENT["hospitals"]]}
    page = show(scene, job=job)
    service.http.post(f"{job}/events", json={"type": "road", "id": "r", "way": 2, "closed": True})
    service.plan(job)
    page.evaluate("map.refresh()")
    page.evaluate("map.select({kind: 'ambulance', id: 'A/1'})")
    for line in ("closed", "next"):
        page.wait_for_selector(f"path.map-{line}", state="attached")
    assert page.locator("path.map-borders").count() == 0
    page.get_by_label("Regions").check()
    page.wait_for_selector("path.map-borders", state="attached")


def test_the_map_says_when_the_service_fails_it(browser, service):
    page, _ = open_map(browser, service)
    page.route("**/v1/**", lambda route: route.fulfill(status=502, body="<html>"))
    page.get_by_role("combobox").fill("grosse")
    page.get_by_text("The search did not answer").wait_for()
    page.evaluate("(scene) => map.show(scene)", {"hospitals": [{"id": "H", "at": at(90, 0)}]})
    page.get_by_text("Part of the map could not be loaded").wait_for()
    assert labels(page) == ["H"]
    page.close()


@pytest.mark.parametrize(
    "path", ["streets?box=1,2,3", "streets?box=nan,0,1,1", "places?q=a&near=x", "tiles/99/0/0"]
)
def test_a_faulty_request_is_refused(service, path):
    assert service.http.get(f"/v1/map/{path}").status_code == 422
