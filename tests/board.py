"""Opens the board as its users do. A test fails if a script fails, or anything else is fetched."""

from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.service import TOKEN

DESKTOP, PHONE = {"width": 1400, "height": 900}, {"width": 375, "height": 700}
AXE = Path(__file__).parents[1] / "node_modules/axe-core/axe.min.js"
expect.set_options(timeout=30_000)


class Visits:
    def __init__(self, browser, service):
        self.browser, self.service = browser, service
        self.contexts, self.faults = [], []

    def __call__(self, job="", role=None, subject=None, **settings):
        """Open a job's or a preset's screen for a role, or with no role the administrator's."""
        own = f"{self.service.url}#token={TOKEN}" + (job and f"&job={job.split('/')[-1]}")
        url = self.service.link(job, role, subject)["url"] if role else own
        size = PHONE if role in ("crew", "hospital") else DESKTOP
        return self.open(url, **{"viewport": size} | settings)

    def open(self, url, before=None, **settings):
        """Each visit is another device. `before` may prepare its page."""
        self.contexts.append(self.browser.new_context(**{"viewport": DESKTOP} | settings))
        page, host = self.contexts[-1].new_page(), urlsplit(url).netloc
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("console", self._heard)
        page.on("request", lambda r: host in r.url or self.faults.append(r.url))
        if before:
            before(page)
        page.goto(url)
        return page

    def _heard(self, line):
        if line.type == "error" and not line.text.startswith("Failed to load resource"):
            self.faults.append(line.text)


def visiting(browser, service):
    visits = Visits(browser, service)
    yield visits
    for context in visits.contexts:
        context.close()
    assert not visits.faults


def press(within, name):
    within.get_by_role("button", name=name, exact=True).first.click()


def type_keys(page, text):
    """Playwright's own `type` inserts a tab as text, and does not move the focus."""
    for key in text:
        page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def field(within, label):
    return within.get_by_label(label, exact=True).and_(within.locator("input, select"))


def drawn(page):
    page.wait_for_selector("body[data-drawn]")
    return page


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def barriers(page):
    """Return what axe finds against accessibility."""
    if not AXE.exists():
        pytest.skip("axe is not installed; run npm ci")
    page.evaluate(AXE.read_text())
    found = page.evaluate("axe.run()")["violations"]
    return [(each["id"], node["html"]) for each in found for node in each["nodes"]]
