"""`python -m benchmarks.papers [FOLDER]`"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from benchmarks.papers import clusters, evacuation, headlines, multi_seat, triage, voronoi
from benchmarks.papers.bench import Bench
from goldenhour.machine import usable_cores
from goldenhour.studies.generate import generate

PAGE = DOCS / "explanation/papers.md"
SECTIONS = {
    "proofs": headlines.proofs,
    "second": headlines.second_against_minute,
    "voronoi-small": voronoi.table_4,
    "voronoi-regions": voronoi.tables_5_and_6,
    "multi-seat": multi_seat.experiment,
    "evacuation": evacuation.experiment,
    "triage": triage.experiment,
    "sensitivity": triage.sensitivity,
    "clusters": clusters.table_2,
}


def main() -> None:
    args = _arguments()
    load_scenarios(args.folder, list(headlines.BEST_METHODS))  # refuses a bad folder at once
    with (
        gh.Client() as client,
        ProcessPoolExecutor(usable_cores(), get_context("spawn")) as pool,
    ):
        bench = Bench(client, pool, args.folder, args.quick)
        bench.race(generate("seats"))  # waits for the workers to start
        for name in args.only or SECTIONS:
            began = time.monotonic()
            text = SECTIONS[name](bench)
            print(f"## {name} ({time.monotonic() - began:.0f} s)\n\n{text}\n", flush=True)
            if not args.quick:
                rewrite_section(PAGE, name, text)
                rewrite_section(PAGE, "machine", f"Measured on {describe_machine()}.")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.papers",
        description="Rebuild each paper's experiment, and rewrite the tables of the docs.",
    )
    add, files = parser.add_argument, " and ".join(f"{n}.json" for n in headlines.BEST_METHODS)
    add("folder", nargs="?", type=Path, help=f"with {files}; without it they are generated")
    add("--only", nargs="+", choices=SECTIONS, metavar="SECTION", help=", ".join(SECTIONS))
    add("--quick", action="store_true", help="one case of each, which changes no page")
    return parser.parse_args()


if __name__ == "__main__":
    try:
        main()
    except gh.InputError as error:
        sys.exit(f"error: {error}")
