"""Setting a service up, and starting incidents and exercises, in a browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.board import PHONE, barriers, drawn, field, press, region, visiting


@pytest.fixture
def visit(browser, service):
    yield from visiting(browser, service)


def table(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def opened_job(service, page):
    job = re.search(r"job=([\w-]+)", drawn(page).url)[1]
    return service.http.get(f"/v1/jobs/{job}/log").json()


def test_tables_are_checked_and_asked_about_before_a_believable_start(visit, service):
    hospitals = table("h.csv", "name,lat,lon,beds\nGeneral,41,29,9\n")
    calls = table("c.csv", "id,lat,lon,priority\nP1,41.01,29,1\nP2,41.02,29,3\nP3,north,29,2\n")
    page, asked = visit(timezone_id="Asia/Tokyo"), []
    page.get_by_text("Start one incident from tables").click()
    field(page, "Or ambulances at each hospital").fill("2")
    field(page, "On scene, min").fill("12")
    field(page, "Hospitals").set_input_files(table("calls.csv", "id,lat,lon,triage\n"))
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    with page.expect_event("dialog"):
        press(page, "Start")
    assert "looks like “Casualties or sites”" in asked[0]

    field(page, "Hospitals").set_input_files(hospitals)
    field(page, "Casualties or sites").set_input_files(calls)
    press(page, "Start")
    form = page.get_by_role("form")
    expect(form).to_contain_text("north")
    assert "--" not in form.inner_text()
    page.get_by_text("More fields").click()
    field(page, "Skip faulty rows").check()
    press(page, "The highest is the most urgent")
    assert not barriers(page)
    soon = page.evaluate("new Date(Date.now() + 150000).toTimeString().slice(0, 5)")
    field(page, "Began at").fill(soon)
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.accept()))
    press(page, "Start")

    log = opened_job(service, page)
    scenario = log["scenario"]
    assert [(p["id"], p["triage"]) for p in scenario["casualties"]] == [
        ("P1", "green"),
        ("P2", "red"),
    ]
    assert "still to come" in asked[1] and scenario["zone"] == "Asia/Tokyo"
    assert scenario["triage"]["red"]["on_scene"] == 12 and scenario["hospitals"][0]["bays"] == 4
    expect(region(page, "Who goes first")).to_contain_text("Reds go first")


def test_a_service_is_set_up_by_hand_and_all_its_links_are_printed(visit, service):
    page = visit()
    page.get_by_text("Set up a service on the map").click()
    press(page, "Add a hospital")
    tent = page.get_by_role("group", name="H1")
    field(tent, "Name").fill("Tent")
    field(tent, "Position").fill("41, 29")
    field(page, "Name").last.fill("Valley")
    press(page, "Save")
    expect(region(page, "Hospitals")).to_contain_text("Tent")
    page.get_by_text("Change speed and times").click()
    field(page, "Speed, km/h").fill("45")
    press(page, "Save")
    expect(region(page, "Start an incident")).to_contain_text("45 km/h")

    page.get_by_text("Links for crews and hospitals").click()
    field(page, "Expires after, hours").first.fill("12")
    press(page, "Make links for all crews and hospitals")
    expect(page.locator(".slip")).to_contain_text(["H1-A1", "H1-A2", "Tent"])
    assert not barriers(page)
    page.evaluate("() => { window.print = () => {}; }")
    press(page, "Print")
    page.emulate_media(media="print")
    expect(page.locator(".sheet").get_by_alt_text("QR code of the link for Tent")).to_be_visible()
    expect(page.locator(".sheet")).to_contain_text("until")
    expect(page.locator("main")).to_be_hidden()


def test_five_actions_start_a_coach_crash_and_wake_the_crews(visit, service):
    preset = service.make_preset()
    crew, ward = visit(preset, "crew", "A1"), visit(preset, "hospital", "H1")
    expect(crew.locator("p.order")).to_have_text("No incident")
    field(ward, "Free beds now").fill("3")
    press(ward, "Send")
    desk = visit(preset, "dispatcher")
    expect(region(desk, "Hospitals").locator("tbody tr").first).to_contain_text("3")
    expect(desk.locator(".map-hospital").first).to_be_attached()

    desk.locator(".map-picture").click(position={"x": 200, "y": 150})
    field(desk, "red").fill("3")
    field(desk, "yellow").fill("9")
    field(desk, "green").fill("20")
    press(desk, "Start")
    expect(crew.locator("p.order")).to_contain_text("Go to Scene and load")
    expect(region(desk, "At the scene")).to_contain_text("3 red 9 yellow 20 green")
    expect(region(ward, "Beds and bays")).to_contain_text(re.compile(r"Free beds\s*3"))

    desk.once("dialog", lambda dialog: dialog.accept())
    press(desk, "End the incident")
    expect(crew.locator("p.order")).to_have_text("No incident")
    expect(crew.locator("#notices")).to_contain_text("has ended")


def test_every_screen_of_an_exercise_says_so_and_it_ends_in_a_result(visit, service):
    preset = service.make_preset()
    crew = visit.open(service.link(preset, "crew", "A1")["url"], viewport=PHONE)
    desk = visit(preset, "dispatcher")
    desk.get_by_text("Start an exercise").first.click()
    field(desk, "Casualties").fill("4")
    field(desk, "A1").check()
    press(desk, "Start an exercise")
    for page in (desk, crew):
        expect(page.locator("#exercise")).to_have_text("EXERCISE")
    press(desk, "Pause")
    expect(region(desk, "Exercise")).to_contain_text("Paused")
    service.start_incident(preset)
    expect(desk.locator("#notices")).to_contain_text("Running: Coach crash")
    expect(crew.locator("#exercise")).to_be_hidden()
    desk.once("dialog", lambda dialog: dialog.accept())
    press(desk, "End the incident")
    expect(region(desk, "Exercise").get_by_role("table")).to_contain_text("Expected survivors")
