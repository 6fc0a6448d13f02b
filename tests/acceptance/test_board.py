"""Each role's work, in a browser, against the real service."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.service import TOKEN

FILES = Path(__file__).parents[1] / "samples/cases/files"
DESKTOP, PHONE = {"width": 1400, "height": 900}, {"width": 375, "height": 700}
expect.set_options(timeout=30_000)


@pytest.fixture
def visit(browser, service):
    """Open the board. The test fails if a script fails, or if anything else is fetched."""
    contexts, faults = [], []

    def visit(job="", role=None, subject=None, size=DESKTOP):
        contexts.append(browser.new_context(viewport=size))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda r: r.url.startswith(service.url) or faults.append(r.url))
        own = f"{service.url}#token={TOKEN}" + (job and f"&job={job.split('/')[-1]}")
        page.goto(service.link(job, role, subject)["url"] if role else own)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def type_keys(page, text):
    """Playwright's own `type` inserts a tab as text, and does not move the focus."""
    for key in text:
        page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_an_incident_starts_from_tables_and_a_faulty_one_is_explained(visit, tmp_path):
    shape = {"type": "Polygon", "coordinates": [[[-18, 14], [-17, 14], [-17, 15], [-18, 15]]]}
    outlines = {"features": [{"properties": {"name": "Dakar"}, "geometry": shape}]}
    (tmp_path / "d.geojson").write_text(json.dumps(outlines))
    page = visit()
    form = page.get_by_role("form", name="Start from tables")
    form.get_by_label("Casualties or sites").set_input_files(FILES / "calls-counts.csv")
    form.get_by_label("Or ambulances at each").fill("2")
    form.get_by_label("Name of the incident").fill("Ferry")
    form.get_by_label("Outlines of districts").set_input_files(tmp_path / "d.geojson")
    for name in ("hospitals-no-header.csv", "hospitals.csv"):
        form.get_by_label("Hospitals", exact=True).set_input_files(FILES / name)
        form.get_by_role("button", name="Start").click()
        if "no-header" in name:
            expect(form).to_contain_text("the header row is missing")
    expect(page.get_by_role("table", name="Sites")).to_contain_text("4 red")
    expect(region(page, "Districts")).to_contain_text("% survive")
    expect(page.locator("header")).to_contain_text(re.compile(r"Ferry\d\d:\d\d"))
    with page.expect_download() as download:
        press(page, "Download the log")
    assert json.loads(download.value.path().read_text())["scenario"]["name"] == "Ferry"


def test_an_incident_starts_from_clicks_on_the_map(visit):
    page = visit()
    page.get_by_text("Start by clicking the map").click()
    page.locator("#map.leaflet-container").click(position={"x": 600, "y": 200})
    page.get_by_label("Name of H1").fill("Tent")
    form = page.get_by_role("form", name="Start from the map")
    form.get_by_label("Latitude, longitude").fill("41, 29")
    form.get_by_role("button", name="Start").click()
    expect(region(page, "Hospitals")).to_contain_text("Tent")
    press(page, "Casualty")
    page.locator("#map").click(position={"x": 200, "y": 100})
    page.keyboard.press("Enter")
    expect(region(page, "Orders to pass on")).to_contain_text("red to Tent")


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
def test_a_dispatcher_reports_by_keyboard_and_undoes(visit, service, size):
    job = service.start_job()
    page = visit(job, "dispatcher", size=size)
    expect(page.locator("h1")).to_have_text("<script>alert(1)</script>")
    type_keys(page, "smarket\t5\t3\n")
    expect(page.get_by_role("table", name="Sites")).to_contain_text("5 red ◆ 3 yellow")
    type_keys(page, "hkadikoy\t\t\tc\n")
    expect(region(page, "Hospitals")).to_contain_text("closed")
    press(page, "Undo event 2")
    expect(region(page, "Hospitals")).not_to_contain_text("closed")
    expect(region(page, "Log")).to_contain_text("undone")
    type_keys(page, "cy\t41.02 29.02\n")
    expect(region(page, "Log")).to_contain_text("triage yellow")
    assert fits(page)


def test_a_dispatcher_pins_takes_a_crew_out_closes_a_road_and_passes_orders_on(visit, service):
    job = service.start_job()
    page = visit(job)
    press(page, "All told")
    expect(region(page, "Orders to pass on")).to_contain_text("Every crew has its orders")
    page.get_by_label("Find a casualty").fill("C1")
    page.keyboard.press("Enter")
    page.locator("#details").get_by_role("button", name="Pin").click()
    type_keys(page, "\t\tH1\n")
    expect(page.get_by_role("table", name="Pins")).to_contain_text("kept")
    type_keys(page, "aA9\n")
    expect(page.get_by_role("form", name="Crew").get_by_role("alert")).to_contain_text("A9")
    page.keyboard.press("Escape")
    type_keys(page, "aA/2\n")
    expect(page.locator("main")).to_contain_text("Out of service: A/2")
    type_keys(page, "rbridge\t41.05, 29.05\t0.5\n")
    expect(region(page, "Log")).to_contain_text("bridge")


def test_a_jump_in_time_is_asked_about_and_silence_is_shown(visit, service):
    job = service.start_job(confirm=True)
    page, asked = visit(job), []
    page.wait_for_selector("body[data-drawn]")
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    type_keys(page, "t1430\n")
    assert "1,430 minutes" in asked[0] and not service.events(job)
    page.get_by_label("Time, if not now").fill("14:45")
    page.keyboard.press("Enter")
    expect(region(page, "Overdue crews")).to_contain_text("A1")
    expect(region(page, "Hospitals")).to_contain_text("no report for 45 min")


def test_a_dispatcher_on_a_phone_confirms_stops_for_a_crew_on_the_radio(visit, service):
    job = service.start_job(confirm=True)
    page = visit(job, "dispatcher", size=PHONE)
    expect(region(page, "Report")).to_be_in_viewport()
    press(page, "Road")
    press(page, "Cancel")
    expect(page.get_by_role("form")).to_have_count(0)
    press(page, "A/2")
    press(page, "Loaded")
    press(page, "Handed over")
    expect(region(page, "Log")).to_contain_text("delivered")
    assert [event["state"] for event in service.events(job)] == ["picked_up", "delivered"]


def test_the_newest_orders_come_first(visit, service):
    job = service.start_job()
    first = region(visit(job), "Orders to pass on").locator("tbody tr").first
    expect(first).to_contain_text("A1")
    red = {"type": "casualty", "id": "R", "triage": "red", "lat": 41.0, "lon": 29.099}
    service.http.post(f"{job}/events", json=red)
    expect(first).to_contain_text("A/2")


def test_a_viewer_sees_all_and_has_no_forms(visit, service):
    page = visit(service.start_job(), "viewer")
    expect(region(page, "Who waits")).to_contain_text("Market")
    assert not page.locator("form").count() and not page.get_by_role("button", name="Told").count()


def test_a_link_is_made_with_its_qr_code_and_revoked(visit, service):
    job = service.start_job()
    page = visit(job)
    page.wait_for_selector("body[data-drawn]")
    page.get_by_text("Links for crews").click()
    page.get_by_label("Ambulance or hospital").fill("A1")
    press(page, "Make link")
    expect(page.get_by_alt_text("QR code of the link for A1")).to_be_visible()
    press(page, "Revoke")
    expect(page.get_by_text("No links have been made")).to_be_visible()


def test_a_hospital_sees_its_inbound_and_reports_its_beds(visit, service):
    page = visit(service.start_job(), "hospital", "H1", PHONE)
    expect(region(page, "Inbound")).to_contain_text("2 red")
    page.get_by_label("Free beds now").focus()
    type_keys(page, "1\t4\n")
    expect(page.locator("main")).to_contain_text("1 free bed and 4 bays")
    assert fits(page)


def test_a_crew_works_on_without_a_connection_and_each_tap_is_sent_once(visit, service, tmp_path):
    job = service.start_job(confirm=True)
    page = visit(job, "crew", "A1", PHONE)

    def tap(name):
        press(page, name)
        page.wait_for_timeout(750)  # A quicker second tap is taken for a slip.

    expect(page.locator(".order")).to_have_text("take 2 red from Market")
    assert "41.01,29.01" in page.get_by_role("link", name="Navigate").get_attribute("href")
    page.screenshot(path=tmp_path / "crew.png")
    tap("Understood")
    page.context.set_offline(True)
    tap("Arrived")
    tap("Loaded")
    expect(page.locator("#connection")).to_contain_text("No connection")
    expect(page.locator(".order")).to_have_text("bring 2 red to Şişli <b>General</b>")
    page.context.set_offline(False)
    expect(page.locator("#connection")).to_be_empty()
    states = [event.get("state") for event in service.events(job)]
    assert states == [None, "arrived", "picked_up", "picked_up"]

    service.http.post(f"{job}/events", json={"type": "hospital", "id": "H1", "status": "closed"})
    expect(page.locator("main .alert")).to_contain_text("New orders")
    expect(page.locator(".order")).to_have_text("bring 2 red to KADIKÖY")
    tap("Understood")
    tap("Handed over")
    expect(page.locator(".order")).to_have_text("Stand by")
    expect(page.locator("#connection")).to_be_empty()
    assert fits(page)
