"""Measures the metric roads, and writes the section `roads` of docs/reference/benchmarks.md."""

import argparse
from pathlib import Path

from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.roads import agreement, city, large


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.roads", description=__doc__)
    parser.add_argument("hospitals", type=Path, help="a table of hospitals")
    parser.add_argument("extracts", type=Path, nargs="+", help="the first must cover them")
    parser.add_argument("--quick", action="store_true", help="small sizes, and write nothing")
    given = parser.parse_args()
    names = " ".join(path.name for path in (given.hospitals, *given.extracts))
    parts = [
        f"`python -m benchmarks.roads {names}`, on {describe_machine()}.",
        *_agreement(given.extracts, quick=given.quick),
        *_city(given.extracts[0], given.hospitals, quick=given.quick),
        *_large(quick=given.quick),
    ]
    print(text := "\n\n".join(parts))
    if not given.quick:
        rewrite_section(DOCS / "reference/benchmarks.md", "roads", text)


def _agreement(extracts: list[Path], *, quick: bool) -> list[str]:
    found = {path.name: agreement.compare(path, 2 if quick else 50, 20) for path in extracts}
    rows = [[name, *each[:-1], f"{each.largest_difference:.3f}"] for name, each in found.items()]
    return [
        "Times between random nodes, against networkx on a graph of every node of the same ways:",
        markdown_table(["Extract", "Nodes", "Pairs", "Mean, s", "Largest difference, s"], rows),
    ]


def _city(extract: Path, hospitals: Path, *, quick: bool) -> list[str]:
    casualties, repeats, seconds = (500, 1, 2) if quick else (2000, 3, 5)
    scenario = city.incident(extract, hospitals, casualties)
    steps = {
        "First plan, reading the extract": 5,
        "First plan, with the network cached": 1.5,
        "First plan after a closed zone of 400 m radius": 2,
    }
    times = zip(steps.items(), city.response_times(scenario, repeats), strict=True)
    between, limited, excess = city.excess_of_far_legs(scenario, seconds)
    return [
        f"{extract.name}, {len(scenario.hospitals)} hospitals, {len(scenario.ambulances)} "
        f"ambulances and {casualties:,} casualties scattered along the streets. Each time is the "
        f"median of {repeats}, from the call of `submit` or `send` in a new client on a new farm:",
        markdown_table(
            ["", "Seconds", "Target"], [[step, f"{took:.2f}", aim] for (step, aim), took in times]
        ),
        f"Plans of {seconds} s each, with their routes then driven on the roads:",
        markdown_table(
            ["Planned on", "Promised in time", "Of those, late", "Really in time"],
            city.promises(scenario, seconds),
        ),
        f"With two seats, {limited:,} of the plan's {between:,} legs between casualties are timed "
        f"too long, by way of a hub. That overstates all its driving by {excess:.2%}.",
    ]


def _large(*, quick: bool) -> list[str]:
    nodes, hospitals, casualties = (20_000, 20, 500) if quick else (500_000, 200, 10_000)
    efforts = [large.measure(nodes, bends, hospitals, casualties) for bends in (2, 0)]
    rows = [[*each[:4], each.reading + each.searching, f"{each.gigabytes:.2f}"] for each in efforts]
    return [
        f"Travel times for {hospitals} hospitals and {casualties:,} casualties on generated grids "
        "with one-way streets. A grid in which every node is a junction is the "
        "hardest case. Memory counts every process. The target is 30 s and 2 GB:",
        markdown_table(["Nodes", "Junctions", "Reading, s", "Searching, s", "Both, s", "GB"], rows),
    ]


if __name__ == "__main__":
    main()
