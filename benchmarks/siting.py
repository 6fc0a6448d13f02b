"""Chosen places for field hospitals against others, and a study's time against the workers."""

import argparse
import os
import random
import tempfile
import time
from pathlib import Path

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from goldenhour.machine import usable_cores
from goldenhour.studies.assessment.samples import Uncertainty
from goldenhour.studies.assessment.siting import GRID, Facility, best_places, candidate_places
from goldenhour.studies.assessment.study import Questions, usual_effort
from goldenhour.studies.assessment.trials import Trials, gain, unchanged

CITY, TOWN, QUICK = "istanbul-crowded-8069", "crowded-400", "crowded-60"
COUNT, SAMPLES, TIMED_SAMPLES = 3, 6, 2


def compare_places(client: gh.Client, scenario: gh.Scenario) -> str:
    facility = Facility(Questions().field_beds, Questions().field_bays)
    places, unseen = candidate_places(scenario, GRID), [f"unseen {n}" for n in range(SAMPLES)]
    trials = Trials(client, scenario, Uncertainty(), usual_effort(scenario) | {"seed": 0}, print)
    began = time.monotonic()
    best = best_places(trials, facility, places, COUNT)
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


def time_a_study(scenario: gh.Scenario) -> str:
    """Each worker gets one core, which it shares with the rest of the farm and with the study."""
    cores, seconds, answers = sorted(os.sched_getaffinity(0)), {}, []
    for workers in sorted({1, usable_cores()}):
        os.sched_setaffinity(0, cores[:workers])
        with gh.Client(workers=workers) as client:
            client.submit(scenario, iterations=1).result()
            began = time.monotonic()
            answers.append(gh.assess(scenario, samples=TIMED_SAMPLES, url=client.url).tables)
            seconds[workers] = time.monotonic() - began
    os.sched_setaffinity(0, cores)
    if answers[0] != answers[-1]:
        raise RuntimeError("the study's answer depends on the workers")
    rows = [[workers, taken, f"{seconds[1] / taken:.2f}"] for workers, taken in seconds.items()]
    return (
        f"A study of {scenario.name} with {TIMED_SAMPLES} samples gives the same tables on each "
        "of these farms. Each is confined to one core a worker, and is started before the clock."
        f"\n\n{markdown_table(['Workers', 'Seconds', 'Speed-up'], rows)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.siting", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--quick", action="store_true", help="a small town, and write nothing")
    asked = parser.parse_args()
    (town,) = load_scenarios(None, [QUICK if asked.quick else TOWN]).values()
    city = town if asked.quick else load_scenarios(asked.folder, [CITY])[CITY]
    with tempfile.TemporaryDirectory() as cache:
        # An interrupted run would otherwise leave results that the next one does not wait for.
        os.environ["XDG_CACHE_HOME"] = cache
        timing = time_a_study(town)
        with gh.Client() as client:
            places = compare_places(client, city)
    method = f"`python -m benchmarks.siting FOLDER`, on {describe_machine()}."
    print(text := f"{method} {places}\n\n{timing}")
    if not asked.quick:
        rewrite_section(DOCS / "reference/benchmarks.md", "siting", text)


if __name__ == "__main__":
    main()
