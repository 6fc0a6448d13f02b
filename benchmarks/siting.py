"""Chosen places for field hospitals against random and the densest ones, on unseen samples."""

import argparse
import random
import time
from pathlib import Path

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from goldenhour.studies.assessment.samples import Uncertainty
from goldenhour.studies.assessment.siting import GRID, Facility, best_places, candidate_places
from goldenhour.studies.assessment.study import ITERATIONS, Questions
from goldenhour.studies.assessment.trials import Trials, gain, unchanged

SCENARIO, COUNT, SAMPLES = "istanbul-crowded-8069", 3, 6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    scenario = load_scenarios(parser.parse_args().folder, [SCENARIO])[SCENARIO]
    facility = Facility(Questions().field_beds, Questions().field_bays)
    places = candidate_places(scenario, GRID)
    with gh.Client() as client:
        options = {"iterations": ITERATIONS, "seed": 0}
        trials, began = Trials(client, scenario, Uncertainty(), options, print), time.monotonic()
        choices = {
            "Chosen": best_places(trials, facility, places, COUNT),
            "Densest": places[:COUNT],
            "Random": random.Random(0).sample(places, COUNT),
        }
        seconds = time.monotonic() - began
        changes = [unchanged, *map(facility.at, choices.values())]
        base, *found = trials.run("Comparing", changes, [f"unseen {n}" for n in range(SAMPLES)])
    trials.finish()
    rows = [
        [name, gain(each, base).mean, *(gain(found[0], each) if n else [None] * 3)]
        for n, (name, each) in enumerate(zip(choices, found, strict=True))
    ]
    header = ["Places", "Survivors gained", "The chosen lead by", "95% from", "to"]
    method = (
        f"`python -m benchmarks.siting FOLDER` places {COUNT} field hospitals in {SCENARIO}, which "
        f"takes {seconds:.0f} s, and compares on {SAMPLES} samples that the choice never saw. "
        f"On {describe_machine()}."
    )
    print(text := f"{method}\n\n{markdown_table(header, rows)}")
    rewrite_section(DOCS / "reference/benchmarks.md", "siting", text)


if __name__ == "__main__":
    main()
