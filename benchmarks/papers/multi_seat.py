"""The 75 scenarios of Amadini, Sefrioui, Mauro and Gabbrielli (2013), section 4."""

from itertools import product
from statistics import fmean

from benchmarks.common.pages import markdown_table
from benchmarks.papers.bench import RACE, Bench, Trial, heading, wins
from goldenhour.studies.generate import generate

BASELINE, METHOD = METHODS = ("critical-first", "allocate-schedule")
VICTIMS = (32, 64, 128, 256, 512)
AMBULANCES = (4, 8, 16, 32, 64)
HOSPITALS = (1, 2, 4)
# Both methods end by themselves, long before this.
PATIENCE_SECONDS = 30


def experiment(bench: Bench) -> str:
    rows, everything = [], []
    for victims in bench.some(VICTIMS):
        sizes = bench.some(list(product(AMBULANCES, HOSPITALS)))
        scenarios = [
            generate("seats", seed, casualties=victims, ambulances=fleet, hospitals=sites)
            for seed, (fleet, sites) in enumerate(sizes)
        ]
        trials = bench.trials(METHODS, scenarios, PATIENCE_SECONDS)
        everything += [(victims, trial) for trial in trials]
        rows.append([victims, *_figures([(victims, trial) for trial in trials])])
    rows.append(["all", *_figures(everything)])
    rows.append(["all, published", None, None, None, "+37.3%", None, "32.34"])
    header = [
        "Victims",
        *(f"{heading(name)}, % saved" for name in (*METHODS, RACE)),
        f"{heading(METHOD)} over the baseline",
        "Race over the baseline",
        f"{heading(METHOD)}, s",
    ]
    trials = [trial for _, trial in everything]
    behind = sum(_saved(trial, METHOD) < _saved(trial, BASELINE) for trial in trials)
    return (
        f"{markdown_table(header, rows)}\n\nThe baseline beat {heading(METHOD)} on {behind} "
        f"(published: 4 of 75). {wins(trials)}"
    )


def _figures(trials: list[tuple[int, Trial]]) -> list[str]:
    shares = (
        fmean(_saved(trial, name) / victims for victims, trial in trials)
        for name in (*METHODS, RACE)
    )
    gains = (
        fmean(_saved(trial, name) / _saved(trial, BASELINE) - 1 for _, trial in trials)
        for name in (METHOD, RACE)
    )
    seconds = fmean(trial.outcomes[METHOD].seconds for _, trial in trials)
    return [*(f"{100 * s:.1f}" for s in shares), *(f"{g:+.1%}" for g in gains), f"{seconds:.2f}"]


def _saved(trial: Trial, name: str) -> float:
    return trial.outcomes[name].score.value
