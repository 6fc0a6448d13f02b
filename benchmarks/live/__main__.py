"""How a plan follows a live incident: `python -m benchmarks.live [FOLDER]`."""

import argparse
from functools import cache
from pathlib import Path

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from benchmarks.live import drills, events

SECTIONS = ("hospital", "stability", "stream", "drills", "noise")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="scenarios; otherwise generated")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--quick", action="store_true", help="small and short; writes nothing")
    parser.add_argument("--drill-seconds", type=float, default=drills.SECONDS, help="a revision")
    given = parser.parse_args()
    name = "city-quake-1000" if given.quick else "city-quake-11500"
    scale = 0.1 if given.quick else 1

    with gh.Client() as client:

        @cache
        def city() -> events.City:
            return events.City(client, load_scenarios(given.folder, [name])[name], scale)

        sections = {
            "hospital": lambda: events.hospital_fills(city()),
            "stability": lambda: events.one_new_casualty(city()),
            "stream": lambda: events.stream(city()),
            "drills": lambda: drills.on_schedule(client, given.drill_seconds, given.quick),
            "noise": lambda: drills.with_noise(client, given.drill_seconds, given.quick),
        }
        for section in given.only:
            command = f"`python -m benchmarks.live --only {section}`"
            text = f"{sections[section]()}\n\n{command}, on {describe_machine()}."
            print(text, end="\n\n", flush=True)
            if not given.quick:
                rewrite_section(DOCS / "reference/benchmarks.md", f"live-{section}", text)


if __name__ == "__main__":
    main()
