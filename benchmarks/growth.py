"""What a second worker and a tenfold city do: `python -m benchmarks.growth [FOLDER]`."""

import argparse
import statistics
from pathlib import Path

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.runs import PeakMemory, Run, run_job
from benchmarks.common.scenarios import load_scenarios
from goldenhour.studies.generate import side_by_side

CITIES = ("istanbul-8069", "city-quake-11500")
SECONDS = 30
SECONDS_BY_WORKERS = {1: SECONDS, 2: 18}
COPIES = 10


def second_worker(cities: dict[str, gh.Scenario], seeds: int) -> str:
    rows = []
    for workers, seconds in SECONDS_BY_WORKERS.items():
        with gh.Client(workers=workers) as client:
            for name, city in cities.items():
                runs = [run_job(client, city, seconds=seconds, seed=seed) for seed in range(seeds)]
                saved = " / ".join(f"{run.plan.value:,}" for run in runs)
                rows.append((name, workers, seconds, saved, _solver_share(runs)))
    header = ("Scenario", "Workers", "Seconds", "Saved, by seed", "Solvers' share of border rounds")
    return markdown_table(header, sorted(rows))


def tenfold(city: gh.Scenario) -> str:
    with gh.Client() as client:
        single = run_job(client, city, seconds=SECONDS).plan.value
        with PeakMemory() as memory:
            run = run_job(client, side_by_side(city, COPIES), seconds=COPIES * SECONDS)
    share = run.plan.value / (COPIES * single)
    rows = [
        ("First valid plan", "10 s", f"{run.first_plan:.1f} s"),
        ("Memory, all processes together", "under 4 GB", f"{memory.total / 1000:.1f} GB"),
        (
            f"Saved in {COPIES * SECONDS} s, against ten times one city's {SECONDS} s",
            "97%",
            f"{run.plan.value:,} of {COPIES * single:,}: {share:.1%}",
        ),
        ("Bound", "", run.plan.bound),
        ("Solvers' share of border rounds", "85%", _solver_share([run])),
    ]
    return markdown_table((f"{COPIES} copies of {CITIES[-1]}", "Aim", "Measured"), rows)


def _solver_share(runs: list[Run]) -> str:
    return f"{statistics.mean(run.status.solver_share or 0 for run in runs):.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="scenarios; otherwise generated")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--only", choices=["workers", "tenfold"])
    arguments = parser.parse_args()
    cities = load_scenarios(arguments.folder, CITIES)
    sections = {
        "workers": lambda: second_worker(cities, arguments.seeds),
        "tenfold": lambda: tenfold(cities[CITIES[-1]]),
    }
    for name in [arguments.only] if arguments.only else sections:
        table = sections[name]()
        print(table, flush=True)
        rewrite_section(
            DOCS / "reference/benchmarks.md", name, f"{table}\n\nOn {describe_machine()}."
        )


if __name__ == "__main__":
    main()
