"""Times the page of a large plan, and writes the section `page` of docs/reference/benchmarks.md."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from tests.browser import CHROMIUM, chromium, open_page

_OPENINGS = 5
# A browser that has just started is still busy with itself.
_SETTLING_MS = 3000


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.page", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a small city, and write nothing")
    quick = parser.parse_args().quick
    if not CHROMIUM:
        parser.error("Chromium is not on the PATH")
    ((name, scenario),) = load_scenarios(None, [f"city-quake-{300 if quick else 11500}"]).items()
    plan = gh.solve(scenario, seconds=5)
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "page.html")
        began = time.monotonic()
        gh.write_plan(scenario, plan, page)
        writing, megabytes = time.monotonic() - began, page.stat().st_size / 1e6
        opening = statistics.median(_open(page) for _ in range(_OPENINGS))
    table = markdown_table(
        ["Scenario", "MB", "Writing, s", "Opening, s", "Target, s"],
        [[name, megabytes, f"{writing:.2f}", f"{opening:.2f}", 3]],
    )
    print(table)
    if not quick:
        method = (
            f"`python -m benchmarks.page`, on {describe_machine()}. Opening lasts until the map "
            f"is drawn, in a headless Chromium with no GPU that has shown nothing else; "
            f"it is the median of {_OPENINGS}."
        )
        rewrite_section(DOCS / "reference/benchmarks.md", "page", f"{method}\n\n{table}")


def _open(path: Path) -> float:
    with chromium() as browser:
        browser.new_page().wait_for_timeout(_SETTLING_MS)
        page, faults = open_page(browser, path)
        if faults:
            raise RuntimeError(f"the page failed: {faults[0]}")
        return float(page.evaluate("performance.now()")) / 1000


if __name__ == "__main__":
    main()
