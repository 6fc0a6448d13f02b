"""Table 5 of the triage paper on a sample of its sizes, and its sensitivity study (Table 7)."""

from collections.abc import Iterator

import goldenhour as gh
from benchmarks.common.pages import markdown_table
from benchmarks.papers.bench import RACE, Bench, cost, heading, wins
from benchmarks.papers.evacuation import without_bed_limits
from goldenhour.studies.factors import WEIGHTED_COLOURS
from goldenhour.studies.generate import generate
from goldenhour.studies.generate.published import TRIAGE_CARE
from goldenhour.studies.vary import Row, vary

METHODS = ("nearest-2opt", "genetic", "tabu")

# The number of an instance: its patients, hospitals and ambulances. Then, as published, how far
# the heuristic and the genetic algorithm end above tabu search, and the seconds of tabu search.
TABLE_5 = {
    1: ((6, 1, 2), "+5.4%", "0%", 1.2),
    5: ((10, 3, 3), "+35.2%", "0%", 3.6),
    11: ((20, 5, 5), "+9.5%", "+7.6%", 14.9),
    15: ((30, 6, 7), "+93.2%", "+10.4%", 38.1),
    19: ((40, 6, 8), "+57.3%", "+5.9%", 75.0),
    23: ((60, 7, 9), "no plan", "+8.9%", 195.9),
    27: ((80, 8, 10), "no plan", "+3.6%", 418.3),
    31: ((100, 10, 12), "no plan", "+5.7%", 549.6),
}
# Each factor's values, and the published weighted sum of completion times for each.
TABLE_7 = {
    "ambulances": {"6": 447.1, "8": 322.2, "10": 239.5, "12": 223.1, "14": 220.8},
    "hospitals": {"6": 362.2, "7": 313.9, "8": 265.1, "9": 252.9, "10": 237.4},
    "weights": {
        "0.7/0.2/0.1": 314.3,
        "0.6/0.3/0.1": 324.7,
        "0.5/0.3/0.2": 332.9,
        "0.45/0.35/0.2": 332.0,
        "0.4/0.35/0.25": 340.6,
    },
    "red": {"5": 255.4, "10": 322.2, "15": 394.0, "20": 436.7, "25": 483.6},
    "yellow": {"8": 294.4, "13": 322.2, "18": 335.2, "23": 375.8, "28": 381.4},
}
# Instance 19, of which the study changes one thing at a time.
STUDY_PATIENTS, STUDY_MOST_HOSPITALS = 40, 10
STUDY_SETTING = {"hospitals": "6", "ambulances": "8"}
STUDY_COLOURS = {"red": 10, "yellow": 13}
STUDY_SECONDS = 2


def experiment(bench: Bench) -> str:
    numbers, rows = bench.some(list(TABLE_5)), []
    scenarios = [
        generate("triage", number, casualties=patients, hospitals=sites, ambulances=fleet)
        for number in numbers
        for patients, sites, fleet in [TABLE_5[number][0]]
    ]
    trials = bench.trials(METHODS, scenarios)
    for number, trial in zip(numbers, trials, strict=True):
        size, *published = TABLE_5[number]
        values = [cost(outcome.score, size[0]) for outcome in trial.outcomes.values()]
        rows.append([number, "/".join(map(str, size)), *published, *values])
    header = ["Instance", "Size", "Published: heuristic over TS", "Published: GA over TS"]
    header += ["Published: TS, s", *map(heading, (*METHODS, RACE))]
    return f"{markdown_table(header, rows)}\n\n{wins(trials)}"


def sensitivity(bench: Bench) -> str:
    rows = []
    for factor, published in TABLE_7.items():
        values = bench.some(list(published))
        for value, row in zip(values, _study(bench, factor, values), strict=True):
            ends = [row.last_done.get(colour) for colour in WEIGHTED_COLOURS]
            rows.append([factor, value, published[value], row.plan.value, *ends])
    ends = [f"Last {colour}" for colour in WEIGHTED_COLOURS]
    return markdown_table(["Factor", "Value", "Published: cost", "Here", *ends], rows)


def _study(bench: Bench, factor: str, values: list[str]) -> Iterator[Row]:
    def solve(colours: dict[str, int], setting: dict[str, str]) -> Iterator[Row]:
        factors = [f"{name}={given}" for name, given in (STUDY_SETTING | setting).items()]
        return vary(bench.client, _instance_19(**colours), factors, seconds=STUDY_SECONDS)

    if factor in STUDY_COLOURS:
        for value in values:
            yield from solve(STUDY_COLOURS | {factor: int(value)}, {})
    else:
        yield from solve(STUDY_COLOURS, {factor: ",".join(values)})


def _instance_19(red: int, yellow: int) -> gh.Scenario:
    """The same places whatever the colours. Table 7 has no penalties, so there are no limits."""
    drawn = generate("triage", 19, casualties=STUDY_PATIENTS, hospitals=STUDY_MOST_HOSPITALS)
    colours = ["red"] * red + ["green"] * (STUDY_PATIENTS - red - yellow) + ["yellow"] * yellow
    people = tuple(
        gh.Casualty(id=person.id, x=person.x, y=person.y, triage=colour, **TRIAGE_CARE[colour])
        for person, colour in zip(drawn.casualties, colours, strict=True)
    )
    return without_bed_limits(drawn).model_copy(update={"casualties": people, "triage": {}})
