"""Generated incidents under each policy. Budgets are iterations, so any machine gets the same."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

import goldenhour as gh
from benchmarks.common.pages import markdown_table
from goldenhour.io.read import read_event
from goldenhour.studies.drill import POLICIES, Conditions, play
from goldenhour.studies.drill.play import DrillResult
from goldenhour.studies.generate import generate, unfold

CASUALTIES = 200
ITERATIONS = 2000
HINDSIGHT_ITERATIONS = 10_000
"""A drill gives hindsight 20 times this."""
NOISE, MARGIN = 0.2, 2
OURS, *_, HINDSIGHT = POLICIES


class Trial(NamedTuple):
    family: str
    seeds: int
    figure: str = "survivors"
    troubled: bool = False
    """Hospitals fill, ambulances break down, roads slow and drives vary. Hindsight is spared."""


TRIALS = {
    "drills": Trial("uncertain", 20),
    "saved": Trial("city-quake", 20, "value"),
    "bays": Trial("crowded", 3),
    "noise": Trial("uncertain", 2, troubled=True),
}


def compare(trial: Trial, quick: bool) -> str:
    seeds = 2 if quick else trial.seeds
    with gh.Client(executor="local", workers=1) as client:
        runs = [_played(client, trial, seed, 40 if quick else 5) for seed in range(seeds)]
    ours, figure = [getattr(run[OURS], trial.figure) for run in runs], trial.figure
    rows = [
        (
            policy,
            statistics.fmean(run[policy].on_time for run in runs),
            statistics.fmean(run[policy].survivors for run in runs),
            *(
                ("", "")
                if policy == OURS
                else _lead(ours, [getattr(r[policy], figure) for r in runs])
            ),
        )
        for policy in runs[0]
    ]
    news = (
        f"every kind of event and `--noise {NOISE}`" if trial.troubled else "casualty events only"
    )
    lead = "goldenhour's lead in " + ("survivors" if figure == "survivors" else "the saved")
    header = ("Policy", "On time", "Expected survivors", lead, "Seeds won")
    return f"**`{trial.family}`**, with {news}: means over {seeds} seeds.\n\n" + markdown_table(
        header, rows
    )


def _played(client: gh.Client, trial: Trial, seed: int, step: float) -> dict[str, DrillResult]:
    scenario, reports = unfold(generate(trial.family, seed, casualties=CASUALTIES), seed)
    events = [read_event(each) for each in reports if trial.troubled or each["type"] == "casualty"]
    conditions = Conditions(step, seed=seed)
    if trial.troubled:
        conditions = conditions._replace(noise=NOISE, margin=MARGIN)

    def under(policy: str) -> DrillResult:
        iterations = HINDSIGHT_ITERATIONS if policy == HINDSIGHT else ITERATIONS
        return play(client, scenario, events, policy, conditions._replace(iterations=iterations))

    return {policy: under(policy) for policy in POLICIES}


def _lead(ours: Sequence[float], theirs: Sequence[float]) -> tuple[str, str]:
    """Return the mean lead with its standard error, and how often there was one."""
    leads = [mine / other - 1 for mine, other in zip(ours, theirs, strict=True)]
    error = statistics.stdev(leads) / math.sqrt(len(leads))
    won = sum(lead > 0 for lead in leads)
    return f"{statistics.fmean(leads):+.1%} ± {error:.1%}", f"{won} of {len(leads)}"
