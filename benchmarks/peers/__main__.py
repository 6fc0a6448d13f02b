"""`python -m benchmarks.peers [FOLDER]`"""

import argparse
import sys
from itertools import chain
from pathlib import Path

from benchmarks.common.pages import DOCS, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from benchmarks.peers.contestants import (
    EVERYONE,
    GOLDENHOUR,
    is_orienteering,
    is_seeded,
    seconds_for,
    takes_on,
)
from benchmarks.peers.results import Results
from benchmarks.peers.running import Trial, run_goldenhour, run_rivals
from benchmarks.peers.tables import section
from goldenhour.errors import InputError

KEPT = DOCS.parent / ".benchmarks"
QUICK_SCENARIOS = ("region-100", "seats-128", "evacuate-50", "triage-40")
QUICK_SECONDS = 1


def main() -> None:
    args = _arguments()
    path = KEPT / f"peers-{args.folder.resolve().name if args.folder else 'generated'}.json"
    results = Results() if args.quick else Results.read(path)
    trials = [] if args.redraw else _trials(args)
    own = [trial for trial in trials if trial.contestant == GOLDENHOUR]
    rivals = [trial for trial in trials if trial.contestant != GOLDENHOUR]
    # The longest first, so that no core is left idle at the end.
    rivals.sort(key=lambda trial: -trial.budget)
    for number, result in enumerate(chain(run_goldenhour(own), run_rivals(rivals)), 1):
        print(
            f"{number}/{len(trials)} {result.scenario} {result.contestant} seed {result.seed}: "
            f"{result.value} in {result.seconds:.1f} s {result.ending}",
            file=sys.stderr,
        )
        results.add(result)
        if not args.quick:
            results.write(path)
    if not results.results:
        raise InputError("there are no results to show")
    text = section(results)
    print(text)
    if not args.quick:
        rewrite_section(DOCS / "reference/benchmarks.md", "peers", text)


def _trials(args: argparse.Namespace) -> list[Trial]:
    names = args.scenario or (QUICK_SCENARIOS if args.quick else ())
    seconds = args.seconds or (QUICK_SECONDS if args.quick else None)
    return [
        Trial(name, scenario, contestant, seed, seconds or seconds_for(scenario))
        for name, scenario in load_scenarios(args.folder, names).items()
        if names or (scenario.objective != "survivors" and not is_orienteering(scenario))
        for contestant in args.only or EVERYONE
        if contestant not in args.skip and takes_on(contestant, scenario)
        for seed in range(args.seeds if is_seeded(contestant) and not args.quick else 1)
    ]


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.peers",
        description="Run goldenhour beside other routers, and rewrite the docs. "
        f"Results are kept in {KEPT.name}/, and a run replaces only those that it repeats.",
    )
    add = parser.add_argument
    add("folder", nargs="?", type=Path, help="of JSON scenarios; without it they are generated")
    add("--scenario", nargs="+", metavar="NAME", help="only these; wildcards are allowed")
    names = {"nargs": "+", "choices": EVERYONE, "metavar": "NAME", "default": ()}
    add("--only", **names, help=f"only these contestants, of {', '.join(EVERYONE)}")
    add("--skip", **names, help="all but these contestants")
    add("--seeds", type=int, default=3, help="default: 3")
    add("--seconds", type=float, help="default: 30 for a big city, and otherwise 10")
    add("--redraw", action="store_true", help="run nothing, and write the kept results")
    add("--quick", action="store_true", help="a short trial, which changes no page or result")
    return parser.parse_args()


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(f"error: {error}")
