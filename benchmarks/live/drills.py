"""Generated incidents under each policy."""

import goldenhour as gh
from benchmarks.common.pages import markdown_table
from goldenhour.io.read import read_event
from goldenhour.studies.drill import POLICIES, Conditions, play
from goldenhour.studies.generate import generate, unfold

FAMILY = "uncertain"
SEEDS = 5
NOISY_SEEDS = 2
NOISE = 0.2
MARGIN = 2
SECONDS = 0.35
STEP, QUICK_STEP = 5, 40
OURS, *OTHERS, HINDSIGHT = POLICIES


def on_schedule(client: gh.Client, seconds: float, quick: bool) -> str:
    conditions = Conditions(QUICK_STEP if quick else STEP, seconds=seconds)
    table = _compare(client, {OURS: conditions}, 1 if quick else SEEDS)
    return (
        f"**Drills.** Expected survivors of 1,000 in `generate {FAMILY} --events`, whose events "
        "include closures and breakdowns, which hindsight is spared. Each policy hears the "
        f"reports and gives orders every {conditions.step:g} minutes, and the farm has "
        f"{conditions.seconds:g} s each time. \n\n{table}"
    )


def with_noise(client: gh.Client, seconds: float, quick: bool) -> str:
    noisy = Conditions(QUICK_STEP if quick else STEP, NOISE, seconds=seconds)
    ours = {OURS: noisy._replace(margin=MARGIN), "with no margin": noisy}
    table = _compare(client, ours, 1 if quick else NOISY_SEEDS)
    return (
        f"**Drills with noise.** The same with `--noise {NOISE}`: each drive's time has a standard "
        f"deviation of {NOISE:.0%}, and crews report each stop. {OURS} keeps its default margin "
        f"of {MARGIN} minutes.\n\n{table}"
    )


def _compare(client: gh.Client, ours: dict[str, Conditions], seeds: int) -> str:
    runs = [(OURS, each) for each in ours.values()] + [(other, ours[OURS]) for other in OTHERS]
    runs.append((HINDSIGHT, ours[OURS]))
    rows = {}
    for seed in range(seeds):
        scenario, reports = unfold(generate(FAMILY, seed, casualties=1000), seed)
        events = [read_event(report) for report in reports]
        rows[f"seed {seed}"] = [
            play(client, scenario, events, policy, conditions._replace(seed=seed)).survivors
            for policy, conditions in runs
        ]
    rows["all"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    header = ("", *ours, *OTHERS, HINDSIGHT, "Over the best rule", "Against hindsight")
    return markdown_table(
        header,
        [
            (name, *row, _gain(row[0], max(row[len(ours) : -1])), _gain(row[0], row[-1]))
            for name, row in rows.items()
        ],
    )


def _gain(ours: float, theirs: float) -> str:
    return f"{ours / theirs - 1:+.1%}"
