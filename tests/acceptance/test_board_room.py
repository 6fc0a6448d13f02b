"""The dispatcher's screen, in a browser, against the real service."""

import re

import pytest
from playwright.sync_api import expect

from tests.board import (
    DESKTOP,
    PHONE,
    Visits,
    barriers,
    drawn,
    field,
    fits,
    press,
    region,
    type_keys,
    visiting,
)
from tests.extracts import at, named_town, osm_xml
from tests.service import TOWN, serving


@pytest.fixture
def visit(browser, service):
    yield from visiting(browser, service)


def said(service, job):
    """Return the events without the keys that the board gave them."""
    return [{k: v for k, v in event.items() if k != "key"} for event in service.events(job)]


def submit(page, keys="\n"):
    type_keys(page, keys)
    expect(page.locator(".panel form")).to_have_count(0)


def find(page, text):
    page.get_by_role("searchbox").fill(text)
    page.keyboard.press("Enter")


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_a_dispatcher_reports_by_keyboard_and_undoes(visit, service, size):
    job = service.start_job(confirm=True)
    page = drawn(visit(job, "dispatcher", viewport=size))
    expect(page.locator("h1")).to_have_text("<script>alert(1)</script>")
    submit(page, "smarket\t5\t3\n")
    expect(region(page, "Who waits")).to_contain_text("5 red 3 yellow")
    submit(page, "hkadikoy\t\t\tc\n")
    expect(region(page, "Hospitals").locator("tbody tr").first).to_contain_text("closed")
    page.locator("#receipt").get_by_role("button", name="Undo").press("Enter")
    expect(region(page, "Hospitals")).not_to_contain_text("closed")
    expect(region(page, "Log")).to_contain_text("undone")
    submit(page, "cy\t\t\t41,02 29,02\n")
    submit(page, "rbridge\t\t0,5\t41.05, 29.05\n")
    expect(region(page, "At the scene")).to_contain_text("5 red 5 yellow")
    assert said(service, job)[-1].items() >= {"radius_km": 0.5, "closed": True}.items()
    type_keys(page, "c")
    assert fits(page) and not barriers(page)


def test_a_field_that_is_left_alone_changes_nothing(visit, service):
    job = service.start_job(confirm=True)
    page = drawn(visit(job))
    find(page, "C1")
    press(page.locator(".panel"), "Change")
    field(page, "Name or address").fill("Ayşe")
    submit(page)

    type_keys(page, "hH1\t4")
    page.locator(".map-picture").click(position={"x": 60, "y": 300})
    field(page, "Free beds now").focus()
    submit(page)
    submit(page, "aMedic 9\t\t\t\tk\n")
    submit(page, "pC1\tA1\n")
    expect(region(page, "Pins")).to_contain_text("kept")
    submit(page, "payse\t\tk\n")
    assert said(service, job) == [
        {"type": "casualty", "id": "C1", "name": "Ayşe"},
        {"type": "hospital", "id": "H1", "beds": 4},
        {"type": "ambulance", "id": "Medic 9", "base": "H/2"},
        {"type": "pin", "casualty": "C1", "ambulance": "A1"},
        {"type": "pin", "casualty": "C1", "ambulance": "A1", "hospital": "H/2"},
    ]

    service.http.post(f"{job}/events", json={"type": "hospital", "id": "H1", "status": "closed"})
    type_keys(page, "pm-red-1\t\t")
    field(page.locator(".panel form"), "Hospital").select_option(label=TOWN["hospitals"][0]["name"])
    page.keyboard.press("Enter")
    expect(page.locator(".complaint")).to_have_text("'H1' is closed")


def test_times_of_day_follow_a_change_of_daylight_saving(visit, service):
    night = TOWN | {"start": "2026-03-29T01:30", "zone": "Europe/Madrid"}
    job = service.start_job(night, confirm=True)
    page, asked = drawn(visit(job, timezone_id="America/Los_Angeles")), []
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    type_keys(page, "t10.25\n")
    assert "475 minutes, to 10:25" in asked[0] and not service.events(job)
    field(page, "Time, if not now").fill("0315")
    submit(page)
    assert said(service, job) == [{"type": "clock", "at": 45}]
    expect(page.locator("#clock")).to_contain_text("03:15")
    needs = region(page, "Needs you now")
    expect(needs).to_contain_text(re.compile(r"Silent crew A1\s*\d+ min overdue"))
    expect(needs).to_contain_text("no report for 45 min")
    expect(region(page, "Log")).to_contain_text("Nothing has been reported")


def test_two_dispatchers_who_disagree_see_the_conflict_and_settle_it(visit, service):
    job = service.start_job(confirm=True)
    one, other = (drawn(visit(job, "dispatcher")) for _ in range(2))
    press(other, "Other… A/2")
    press(other, "Remove")
    press(other, "Add a patient")
    field(other, "Or id, if listed").fill("m-red-1")
    crew = region(one, "Crews").get_by_role("listitem").filter(has_text="A1")
    press(region(one, "Needs you now").get_by_role("listitem").filter(has_text="A1"), "Told")
    expect(crew).to_contain_text("on the way")
    press(crew, "Arrived")
    expect(crew).to_contain_text(re.compile("on scene.*At Market: load 2 red"))
    press(crew, "Loaded")
    expect(crew).to_contain_text(re.compile("carrying.*2 red.*Take 2 red to"))
    press(other, "Send")
    expect(other.locator("#receipt")).to_contain_text("disagrees")

    needs = region(one, "Needs you now")
    needs.get_by_role("button", name="Undo: A/2 loaded m-red-1").click()
    expect(region(other, "Needs you now")).not_to_contain_text("disagree")
    press(crew, "Handed over")
    expect(region(other, "In hospital")).to_contain_text("2 red")
    expect(region(other, "At the scene")).to_contain_text("1 yellow")


def test_search_puts_an_exact_id_first_folds_letters_and_finds_the_withdrawn(visit, service):
    people = [
        {"id": "C100", "triage": "red", "name": "Søren O'Brien"},
        {"id": "C1", "triage": "black", "name": "Łukasz Weiß"},
        {"id": "C10", "deadline": 90, "tag": "7"},
    ]
    casualties = [person | {"lat": 41.01, "lon": 29.05} for person in people]
    job = service.start_job(TOWN | {"casualties": casualties, "sites": []})
    service.http.post(f"{job}/events", json={"type": "casualty", "id": "C100", "removed": True})
    page = drawn(visit(job, "viewer"))
    expect(region(page, "At the scene")).to_contain_text(re.compile(r"1\s*1 patient\s*1 dead"))
    found = region(page, "Found").get_by_role("listitem")
    for text, names in (
        ("c1", ["Łukasz Weiß", "Søren", "tag 7"]),
        ("obrien soren", ["red Søren O'Brien Withdrawn"]),
        ("weiss lukasz", ["black Łukasz Weiß At the scene"]),
    ):
        page.get_by_role("searchbox").fill(text)
        expect(found).to_contain_text(names)
        expect(found).to_have_count(len(names))
    find(page, "C1")
    expect(page.locator(".panel h2")).to_have_text("Łukasz Weiß")
    assert not page.locator("button.reports").count()


def test_the_plan_explains_itself_and_its_figures_and_policy_can_be_overruled(visit, service):
    job = service.start_job(confirm=True, red_first=True)
    service.http.post(f"{job}/events", json={"type": "hospital", "id": "H1", "beds": 8})
    page = drawn(visit(job))
    find(page, "C1")
    press(page, "Why this order?")
    expect(page.locator(".panel")).to_contain_text(re.compile("instead: Care starts .* later"))
    press(region(page, "What has been learned"), "Overrule")
    submit(page, "1,5\n")
    expect(region(page, "What has been learned")).to_contain_text(re.compile(r"1\.5the dispatcher"))
    expect(region(page, "Forecast")).to_contain_text(re.compile("the 3 at risk.*Between"))
    press(page, "Compare with the other plan")
    expect(region(page, "Who goes first").get_by_role("table")).to_contain_text("median wait")
    assert not barriers(page)
    press(page, "Switch to the most survivors")
    expect(region(page, "Who goes first")).to_contain_text("even if reds then wait")
    with page.expect_download() as download:
        press(page, "Tracking list")
    assert "m-red-1" in download.value.path().read_text()


def test_many_tabs_stay_up_to_date_and_a_proxys_error_page_is_no_connection(visit, service):
    job = service.start_job(confirm=True)
    page, url = drawn(visit(job)), service.link(job, "crew", "A1")["url"]
    tabs = [page.context.new_page() for _ in range(6)]
    for tab in tabs:
        tab.goto(url)
    service.http.post(f"{job}/events", json={"type": "site", "id": "m", "counts": {"red": 1}})
    expect(region(page, "Who waits")).to_contain_text("1 red")
    for tab in tabs:
        expect(tab.locator("p.order")).to_contain_text("1 red")

    error_page = {"status": 403, "content_type": "text/html", "body": "<h1>Blocked</h1>"}
    page.route("**/v1/**", lambda route: route.fulfill(**error_page))
    expect(page.locator("#notices")).to_contain_text("No connection")
    expect(page.locator("#clock")).to_have_text("out of date")


@pytest.mark.parametrize(
    ("locale", "direction", "needs"),
    [("tr-TR", "ltr", "Sizi bekleyenler"), ("ar-EG", "rtl", "يحتاج إليك الآن")],
)
def test_the_browser_chooses_the_language(visit, service, locale, direction, needs):
    page = drawn(visit(service.start_job(confirm=True), locale=locale, viewport=PHONE))
    expect(region(page, needs)).to_be_visible()
    expect(page.locator("html")).to_have_attribute("dir", direction)
    assert fits(page)


def test_the_view_sends_only_the_rows_that_have_changed(service):
    job = service.start_job(confirm=True)
    first = service.http.get(f"{job}/view").json()
    new = {"type": "casualty", "id": "N", "triage": "black", "lat": 41.0, "lon": 29.0}
    views = [first]
    for event in (new, {"type": "undo", "number": 1}):
        service.http.post(f"{job}/events", json=event)
        service.plan(job)
        views.append(service.http.get(f"{job}/view", params={"since": views[-1]["version"]}).json())
    changes = [([r["id"] for r in v["patients"]["rows"]], v["patients"]["gone"]) for v in views]
    assert changes == [(["C1", "m-red-1", "m-red-2"], []), (["N"], []), ([], ["N"])]
    assert service.http.get(f"{job}/view", params={"since": "another-1"}).json()["whole"]


def test_on_real_streets_and_under_a_sub_path_a_caller_names_a_junction(
    browser, farm_url, tmp_path
):
    (tmp_path / "town.osm").write_text(osm_xml(*named_town()), encoding="utf-8")
    hospitals, fleet = [{"id": "H", **at(0, 2)}], [{"id": "A1", "base": "H"}]
    town = {"objective": "survivors", "hospitals": hospitals, "ambulances": fleet, "casualties": []}

    def proxy(route):
        assert "/dispatch/" in route.request.url
        route.fulfill(response=route.fetch(url=route.request.url.replace("/dispatch/", "/")))

    with serving("--url", farm_url, "--osm", str(tmp_path / "town.osm")) as service:
        job = service.start_job(town, confirm=True)
        url = service.link(job, "dispatcher")["url"].replace("/#", "/dispatch/#")
        visits = Visits(browser, service)
        page = visits.open(url, lambda page: page.route("**/*", proxy), service_workers="block")
        type_keys(drawn(page), "cr")
        page.locator(".panel .map-search input").press_sequentially("fifth and sondergade")
        page.get_by_role("option", name="5th Avenue & Søndergade").click()
        submit(page)
        expect(region(page, "Crews")).to_contain_text("Go to 5th Avenue & Søndergade and load")
        (found,) = said(service, job)
        assert {"lat": found["lat"], "lon": found["lon"]} == pytest.approx(at(2, 1), abs=1e-5)
        page.unroute_all(behavior="ignoreErrors")
        page.context.close()
    assert not visits.faults
