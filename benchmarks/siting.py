"""A study's quick plans and chosen places against others, and its time on a real city."""

import argparse
import os
import random
import tempfile
import time
from itertools import islice
from pathlib import Path

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from goldenhour.studies.assessment.planners import quick, with_budget
from goldenhour.studies.assessment.questions import Questions
from goldenhour.studies.assessment.samples import Uncertainty
from goldenhour.studies.assessment.siting import GRID, Facility, candidate_places, choices
from goldenhour.studies.assessment.sizing import RESOURCES
from goldenhour.studies.assessment.trials import Trials, gain, survivors, unchanged

CITIES = ["istanbul-crowded-8069", "istanbul-uncertain-8069", "crowded-1000", "crash-150"]
QUICK = "crowded-60"
COUNT, SAMPLES, ITERATIONS, TARGET = 3, 6, 2000, 4000
ISTANBUL_COLUMNS = {
    "hospitals.name": "ADI",
    "hospitals.lat": "ENLEM",
    "hospitals.lon": "BOYLAM",
    "beds": "YATAK",
    "red": "severely_injured",
}


def compare_places(scenario: gh.Scenario) -> str:
    facility = Facility(Questions().field_beds, Questions().field_bays)
    places, unseen = candidate_places(scenario, GRID), [f"unseen {n}" for n in range(SAMPLES)]
    trials = Trials.of(scenario, Uncertainty(), quick(scenario, 0), {"seed": 0}, print)
    began = time.monotonic()
    *_, (best, _) = islice(choices(trials, facility, places), COUNT)
    seconds = time.monotonic() - began

    def at_random(sample: gh.Scenario) -> gh.Scenario:
        """Each sample gets a draw of its own, so that one unlucky draw does not stand for all."""
        return facility.at(random.Random(len(sample.casualties)).sample(places, COUNT))(sample)

    changes = [unchanged, facility.at(best), facility.at(places[:COUNT]), at_random]
    base, chosen, densest, drawn = trials.run("Comparing", changes, unseen)
    rows = [
        ["Chosen", gain(chosen, base).mean, None, None, None],
        ["Densest", gain(densest, base).mean, *gain(chosen, densest)],
        ["Random", gain(drawn, base).mean, *gain(chosen, drawn)],
    ]
    header = ["Places", "Survivors gained", "The chosen lead by", "95% from", "to"]
    return (
        f"Choosing {COUNT} places for field hospitals in {scenario.name}, among {len(places)} on a "
        f"grid, takes {seconds:.0f} s. They are compared on {SAMPLES} samples that the choice "
        f"never saw.\n\n{markdown_table(header, rows)}"
    )


def compare_planners(client: gh.Client, scenarios: list[gh.Scenario]) -> str:
    """A study is about differences, so the gain of a larger fleet is compared too."""
    rows = []
    for scenario in scenarios:
        both = [scenario, RESOURCES["ambulances"](scenario)]
        row = [scenario.name]
        for planner in (quick(scenario, 0), with_budget(client, {"iterations": ITERATIONS})):
            list(planner(both[:1]))  # Loads the solvers.
            began = time.process_time()
            today, more = survivors(list(planner(both)))
            row += [
                round(today, 1),
                round(more - today, 1),
                f"{(time.process_time() - began) / 2:.2f}",
            ]
        rows.append(row)
    kinds = ("Quick", f"{ITERATIONS:,} iterations")
    header = [f"{kind}: {what}" for kind in kinds for what in ("survivors", "gain", "CPU s")]
    return (
        "A study's quick plans, against those of the whole planner. The gain is that of a quarter "
        f"more ambulances.\n\n{markdown_table(['Scenario', *header], rows)}"
    )


def time_istanbul(folder: Path) -> str:
    began, cpu, plans = time.monotonic(), time.process_time(), []
    city = gh.read_scenario(
        hospitals=folder / "istanbul_hospitals.csv",
        casualties=folder / "istanbul_scenario_with_coords.csv",
        columns=ISTANBUL_COLUMNS,
        ambulances_per_hospital=2,
        objective="survivors",
    )
    found = gh.assess(
        city, candidates=GRID, target=TARGET, progress=lambda _, done, __: plans.append(done > 0)
    )
    with tempfile.TemporaryDirectory() as scratch:
        found.write(Path(scratch, "brief.html"))
    ends = found.tables["sensitivity"]
    rows = [[row["assumption"], row["assumed"], row["tried"], row["median"]] for row in ends]
    return (
        f"From Istanbul's two public tables to a brief, the study of how many field hospitals give "
        f"{TARGET:,} survivors makes {sum(plans):,} plans in {time.monotonic() - began:.0f} s "
        f"({time.process_time() - cpu:.0f} s of CPU). With nothing varied, "
        f"{found.tables['survivors'][0]['median']:,} survive in the median sample.\n\n"
        f"{markdown_table(['Assumption', 'Assumed', 'Tried', 'Survivors'], rows)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.siting", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--quick", action="store_true", help="a small town, and write nothing")
    parser.add_argument("--tables", type=Path, help="the folder with Istanbul's public tables")
    asked = parser.parse_args()
    if asked.quick:
        cities = list(load_scenarios(None, [QUICK]).values())
    else:
        cities = list(load_scenarios(asked.folder, CITIES).values())
    with tempfile.TemporaryDirectory() as cache, gh.Client(executor="local") as client:
        # An interrupted run would otherwise leave results that the next one does not wait for.
        os.environ["XDG_CACHE_HOME"] = cache
        parts = [compare_planners(client, cities), compare_places(cities[0])]
        parts += [time_istanbul(asked.tables)] if asked.tables else []
    method = f"`python -m benchmarks.siting FOLDER --tables FOLDER`, on {describe_machine()}."
    print(text := "\n\n".join([method, *parts]))
    if not asked.quick:
        rewrite_section(DOCS / "reference/benchmarks.md", "siting", text)


if __name__ == "__main__":
    main()
