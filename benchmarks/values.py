"""The value and the bound of plans for survivors, after one second and after their budget."""

import argparse
from pathlib import Path

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.runs import run_job
from benchmarks.common.scenarios import load_scenarios

BUDGETS = {
    "istanbul-uncertain-8069": 30,
    "istanbul-crowded-8069": 30,
    "uncertain-1000": 10,
    "crowded-1000": 10,
    "crash-150": 5,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    folder, rows = parser.parse_args().folder, []
    with gh.Client() as client:
        for name, scenario in load_scenarios(folder, [*BUDGETS]).items():
            seconds = BUDGETS[name]
            quick, plan = (run_job(client, scenario, seconds=s).plan for s in (1, seconds))
            gap = f"{1 - plan.value / plan.bound:.1%}" if plan.bound else None
            rows.append([name, quick.value, seconds, plan.value, plan.bound, gap])
    table = markdown_table(["Scenario", "In 1 s", "Seconds", "Value", "Bound", "Gap"], rows)
    method = f"`python -m benchmarks.values FOLDER`, with seed 0, on {describe_machine()}."
    print(text := f"{method}\n\n{table}")
    rewrite_section(DOCS / "reference/benchmarks.md", "values", text)


if __name__ == "__main__":
    main()
