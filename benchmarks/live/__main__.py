"""How a plan follows a live incident: `python -m benchmarks.live [FOLDER]`."""

import argparse
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from benchmarks.live import drills, events, latency, quiet

SECTIONS = ("latency", "log", "quiet", "hospital", "stability", "stream", *drills.SECTIONS)
SMALL = "city-quake-1000"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="scenarios; otherwise generated")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--quick", action="store_true", help="small and short; writes nothing")
    given = parser.parse_args()
    scale = 0.1 if given.quick else 1

    def scenario(name: str) -> gh.Scenario:
        name = SMALL if given.quick else name
        return load_scenarios(given.folder, [name])[name]

    with ExitStack() as stack:
        client = cache(lambda: stack.enter_context(gh.Client()))

        @cache
        def city(name: str = "city-quake-11500") -> events.City:
            return events.City(client(), scenario(name), scale)

        sections: dict[str, Callable[[], str]] = {
            "latency": lambda: latency.each_kind(city("istanbul-8069")),
            "log": lambda: latency.long_log(client(), scenario(SMALL), scale),
            "quiet": lambda: quiet.cost(client(), scenario(SMALL), scale),
            "hospital": lambda: events.hospital_fills(city()),
            "stability": lambda: events.one_new_casualty(city()),
            "stream": lambda: events.stream(city()),
            **{name: partial(run, given.quick) for name, run in drills.SECTIONS.items()},
        }
        for section in given.only:
            command = f"`python -m benchmarks.live --only {section}`"
            text = f"{sections[section]()}\n\n{command}, on {describe_machine()}."
            print(text, end="\n\n", flush=True)
            if not given.quick:
                rewrite_section(DOCS / "reference/benchmarks.md", f"live-{section}", text)


if __name__ == "__main__":
    main()
