"""Crews and hospitals, on phones, against the real service, while things go wrong."""

import time
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import Error, expect

from tests.board import PHONE, barriers, drawn, field, fits, press, region, type_keys, visiting
from tests.browser import PLAIN_HOST
from tests.service import TOWN

GENERAL = "Şişli <b>General</b>"
COUNT_SOUNDS = """
window.sounding = 0;
for (const [name, step] of [["start", 1], ["stop", -1]]) {
  const real = AudioBufferSourceNode.prototype[name];
  AudioBufferSourceNode.prototype[name] = function () {
    window.sounding += step * this.loop;
    real.call(this);
  };
}"""


@pytest.fixture
def visit(browser, service):
    yield from visiting(browser, service)


def live_job(service, minutes_ago=20):
    start = datetime.now(UTC) - timedelta(minutes=minutes_ago)
    scenario = TOWN | {"start": start.isoformat(timespec="seconds"), "zone": "Europe/Istanbul"}
    return service.start_job(scenario, confirm=True, wall_clock=True), start


def order(page):
    return page.locator("p.order")


def missions(service, job):
    return [event for event in service.events(job) if event["type"] == "mission"]


def record(service, job):
    return service.http.get(f"{job}/record").json()


def test_a_crew_with_a_wrong_clock_works_offline_through_a_reload(visit, service):
    job, start = live_job(service)

    def three_hours_fast(page):
        page.clock.set_system_time(time.time() + 3 * 3600)
        page.add_init_script(COUNT_SOUNDS)

    page = visit(job, "crew", "A1", before=three_hours_fast)
    expect(order(page)).to_have_text("Go to Market and load 2 red.")
    assert "41.01,29.01" in page.get_by_role("link", name="Navigate").get_attribute("href")
    assert page.evaluate("sounding") == 1 and not barriers(page)
    press(page, "Understood")
    expect(page.locator("#receipt")).to_contain_text("Stored")
    assert page.evaluate("sounding") == 0
    page.evaluate("navigator.serviceWorker.ready")

    page.context.set_offline(True)
    press(page, "Loaded")
    tapped = (datetime.now(UTC) - start).total_seconds() / 60
    page.reload()
    expect(order(page)).to_have_text(f"Take 2 red to {GENERAL}.")
    expect(page.locator("#notices")).to_contain_text("1 report is not sent yet")
    page.context.set_offline(False)
    expect(page.locator("#notices")).not_to_contain_text("not sent")
    loaded = missions(service, job)
    assert [event["state"] for event in loaded] == ["picked_up"] * 2
    assert loaded[0]["at"] == pytest.approx(tapped, abs=0.2)

    closures = [{"type": "hospital", "id": name, "status": "closed"} for name in ("H1", "H/2")]
    service.http.post(f"{job}/events", json=closures)
    expect(region(page, "Order")).to_contain_text("no hospital to go to, since all are closed")
    service.http.post(f"{job}/events", json=closures[1] | {"status": "open"})
    expect(order(page)).to_have_text("Take 2 red to KADIKÖY.")
    assert page.evaluate("sounding") == 1 and fits(page)
    service.http.post(f"{job}/cancel")
    expect(order(page)).to_have_text("The incident has ended.")
    assert page.evaluate("sounding") == 0


def test_over_plain_http_a_link_reopens_offline_with_its_orders(visit, service):
    url = service.link(live_job(service)[0], "crew", "A1")["url"].replace("127.0.0.1", PLAIN_HOST)
    first = visit.open(url, viewport=PHONE)
    expect(first.locator("main")).to_contain_text("only over HTTPS")
    first.wait_for_function("() => performance.getEntriesByName(location.origin + '/').length")
    first.context.set_offline(True)
    first.close()
    for _ in range(2):
        page = first.context.new_page()
        page.goto(url)
        expect(order(page)).to_have_text("Go to Market and load 2 red.")
        expect(page.locator("#notices")).to_contain_text("No connection")
        # Reload always asks the network. Even so, it must not cost the phone its copy.
        with pytest.raises(Error, match="DISCONNECTED"):
            page.reload()


def test_a_crew_says_what_really_happened_and_a_whole_click_is_taken_back(visit, service):
    job = service.start_job(confirm=True)
    desk, page = drawn(visit(job, "dispatcher")), visit(job, "crew", "A1")
    press(page, "Something else happened")
    first, second = page.get_by_role("group", name="Patient").all()
    field(first, "Tag").fill("4417")
    field(second, "Colour").select_option(label="yellow")
    field(page, "Time, if not now").fill("14.12")
    assert not barriers(page)
    press(page, "Send")
    expect(region(desk, "Aboard")).to_contain_text("1 red 1 yellow")
    tagged = next(each for each in record(service, job)["patients"] if each["tag"] == "4417")
    assert (tagged["state"], tagged["history"][0]["at"]) == ("aboard", 12)
    expect(order(page)).to_contain_text("Take 1 red and 1 yellow to")

    region(desk, "Log").get_by_role("button", name="Undo").click()
    expect(order(page)).to_have_text("Go to Market and load 2 red.")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Nobody here")
    expect(region(desk, "At the scene")).to_contain_text("2 not found")
    press(page, "Take back")
    expect(region(desk, "At the scene")).to_contain_text("2 red")


def test_a_tap_never_counts_for_orders_that_changed_under_the_finger(visit, service):
    job = service.start_job(confirm=True)
    page = visit(job, "crew", "A1")
    press(page, "Understood")
    expect(page.locator(".new-orders")).to_have_count(0)
    page.evaluate("""new MutationObserver((_, observer) => {
        if (!document.querySelector("p.order").textContent.includes("Far")) return;
        observer.disconnect();
        [...document.querySelectorAll("button")].find((b) => b.textContent === "Loaded").click();
    }).observe(document.body, { childList: true, subtree: true })""")
    far = {"type": "casualty", "id": "Far", "triage": "red", "lat": 41.1, "lon": 29.1}
    pin = {"type": "pin", "casualty": "Far", "ambulance": "A1", "next": True}
    service.plan(job)
    service.http.post(f"{job}/events", json=[far, pin])
    expect(order(page)).to_contain_text("Far")

    press(page, "We had already done this")
    press(page, "Send")
    expect(region(page, "Order")).to_contain_text("2 red")
    assert sorted(event["casualty"] for event in missions(service, job)) == ["m-red-1", "m-red-2"]


def test_a_tap_on_a_revoked_link_waits_for_the_dispatcher(visit, service):
    job = service.start_job(confirm=True)
    link = service.link(job, "crew", "A1")
    desk, page = visit(job, "dispatcher"), visit.open(link["url"], viewport=PHONE)
    expect(order(page)).to_contain_text("Market")
    service.http.delete(f"{job}/tokens/{link['id']}")
    expect(page.locator("#notices")).to_contain_text("no longer works")
    press(page, "Loaded")
    expect(page.locator("#notices")).to_contain_text("waits for the dispatcher")
    press(region(desk, "Needs you now"), "Accept")
    expect(region(desk, "Aboard")).to_contain_text("2 red")


def test_a_phone_sends_its_position_and_says_when_it_can_store_nothing(visit, service):
    job, _ = live_job(service)
    here = {"latitude": 41.004, "longitude": 29.003}
    no_storage = "Object.defineProperty(window, 'localStorage', { get() { throw Error(); } })"
    page = visit(
        job,
        "crew",
        "A1",
        geolocation=here,
        permissions=["geolocation"],
        before=lambda page: page.add_init_script(no_storage),
    )
    expect(page.locator("#notices")).to_contain_text("stores nothing")
    with page.expect_response(lambda reply: reply.request.method == "POST"):
        press(page, "Send our position")
    crew = next(each for each in record(service, job)["crews"] if each["id"] == "A1")
    assert (crew["position"]["lat"], crew["position"]["lon"]) == (41.004, 29.003)
    press(page, "Loaded")
    expect(page.locator("#receipt")).to_contain_text("Stored")


def test_a_browser_that_is_too_old_is_told_so(visit, service):
    page = visit(before=lambda page: page.add_init_script("delete window.structuredClone"))
    expect(page.get_by_text("too old for the board")).to_be_visible()


def test_a_hospital_reports_its_queue_offline_receives_and_asks_for_a_transfer(visit, service):
    job, start = live_job(service)
    loaded = {"type": "mission", "ambulance": "A1", "state": "picked_up", "at": 5}
    at_door = loaded | {"state": "arrived", "casualty": "m-red-1", "hospital": "H1", "at": 15}
    both = [loaded | {"casualty": name} for name in ("m-red-1", "m-red-2")]
    service.http.post(f"{job}/events", json=[*both, at_door])
    page = visit(job, "hospital", "H1")
    expect(region(page, "At your door").get_by_role("listitem")).to_have_count(2)
    press(page, "Received: m-red-1")
    expect(region(page, "With you")).to_contain_text("m-red-1")

    page.context.set_offline(True)
    field(page, "Free beds now").focus()
    type_keys(page, "5\t4\t3\t\t2\n")
    expect(page.locator("#notices")).to_contain_text("1 report is not sent yet")
    typed = (datetime.now(UTC) - start).total_seconds() / 60
    page.context.set_offline(False)
    expect(region(page, "Beds and bays")).to_contain_text("3 of 4 in use")
    count = service.events(job)[-1]
    assert count["waiting"] == {"yellow": 2} and "status" not in count
    assert count["at"] == pytest.approx(typed, abs=0.2)

    page.get_by_text("Register a walk-in").click()
    walk_in = page.get_by_role("form", name="Register a walk-in")
    field(walk_in, "Colour").select_option(label="red")
    field(walk_in, "Tag").fill("77")
    field(walk_in, "Needs").fill("burns")
    press(page, "Register")
    expect(region(page, "With you")).to_contain_text("hospital lacks burns")
    press(page, "Transfer: tag 77")
    type_keys(page, "mu\n")
    expect(region(page, "With you")).to_contain_text("must be moved")
    assert fits(page) and not barriers(page)
