"""Value against the budget, beside other routers: `python -m benchmarks.peers.budgets [FOLDER]`."""

import argparse
from itertools import chain
from pathlib import Path

from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from benchmarks.peers.contestants import GOLDENHOUR, PEERS, takes_on
from benchmarks.peers.plot import draw
from benchmarks.peers.results import Result
from benchmarks.peers.running import Trial, run_goldenhour, run_rivals

CITIES = ("istanbul-8069", "city-quake-11500")
SECONDS = (1, 3, 10, 30)
LONG_TRIP_SECONDS = (3, 30)
PLOT = "peers.png"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="scenarios; otherwise generated")
    folder = parser.parse_args().folder
    scenarios = load_scenarios(
        folder, [*CITIES, "orienteering-*" if folder else "orienteering-100"]
    )
    trials = [
        Trial(name, scenario, contestant, 0, seconds)
        for name, scenario in scenarios.items()
        for seconds in (SECONDS if name in CITIES else LONG_TRIP_SECONDS)
        for contestant in (GOLDENHOUR, *PEERS)
        if takes_on(contestant, scenario)
    ]
    own = [trial for trial in trials if trial.contestant == GOLDENHOUR]
    rivals = [trial for trial in trials if trial.contestant != GOLDENHOUR]
    rivals.sort(key=lambda trial: -trial.budget)
    results = list(chain(run_goldenhour(own), run_rivals(rivals)))
    draw([result for result in results if result.scenario in CITIES], DOCS / PLOT)
    method = f"One run with seed 0 for each cell, on {describe_machine()}."
    picture = f"![Casualties on time against the budget, for each router](../{PLOT})"
    print(text := f"{_table(results)}\n\n{method}\n\n{picture}")
    rewrite_section(DOCS / "reference/benchmarks.md", "budgets", text)


def _table(results: list[Result]) -> str:
    found = {(each.scenario, each.budget, each.contestant): each for each in results}

    def cell(own: Result, peer: str) -> str | None:
        if not (run := found.get((own.scenario, own.budget, peer))):
            return None
        return "no answer" if run.value is None else f"{run.value:,.0f}"

    rows = [
        [own.scenario, int(own.budget), *(f"{x:,.0f}" for x in (own.value, own.bound))]
        + [f"{own.value_at(3):,.0f}" if own.budget > 3 else None]
        + [cell(own, peer) for peer in PEERS]
        for own in results
        if own.contestant == GOLDENHOUR
    ]
    header = ["Scenario", "Seconds", GOLDENHOUR, "Its bound", "Its value after 3 s"]
    return markdown_table([*header, *(peer.title for peer in PEERS.values())], rows)


if __name__ == "__main__":
    main()
