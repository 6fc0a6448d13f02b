"""Tables 3 and 4 of Khorbatly, Dkhil, Alabboud and Yassine, on a sample of its sizes."""

from typing import NamedTuple

import goldenhour as gh
from benchmarks.common.pages import markdown_table
from benchmarks.papers.bench import RACE, Bench, cost, heading, wins
from goldenhour.studies.generate import generate

METHODS = ("grasp", "grasp-tabu")


class Published(NamedTuple):
    cplex: str
    hybrid_seconds: str
    hybrid_gap: str | None = None
    """Over CPLEX's plan."""


# The number of an instance, and its wounded, hospitals and ambulances.
SIZES = {
    6: (10, 3, 3),
    12: (15, 3, 3),
    24: (20, 4, 4),
    29: (50, 6, 4),
    32: (70, 8, 4),
    36: (100, 10, 5),
    41: (200, 15, 5),
}
WITH_BEDS = {
    6: Published("optimal in 7.6 s", "317", "0%"),
    12: Published("optimal in 356 s", "313", "+0.94%"),
    24: Published("3.84% gap at 1 h", "94", "−0.60%"),
    29: Published("3.09% gap at 1 h", "245", "+11.52%"),
    32: Published("9.73% gap at 3 h", "188", "+3.62%"),
    36: Published("no plan in 3 h", "570"),
    41: Published("out of memory", "625"),
}
WITHOUT_BEDS = {
    6: Published("optimal in 3 s", "<1", "0%"),
    12: Published("optimal in 151 s", "170", "0%"),
    24: Published("1.03% gap at 1 h", "237", "+0.54%"),
    29: Published("10.91% gap at 1 h", "241", "−4.00%"),
    32: Published("1.91% gap at 3 h", "113", "+0.55%"),
    36: Published("no plan in 3 h", "216"),
    41: Published("out of memory", "511"),
}


def experiment(bench: Bench) -> str:
    numbers, rows, everything = bench.some(list(SIZES)), [], []
    for limited, published in ((True, WITH_BEDS), (False, WITHOUT_BEDS)):
        scenarios = [_instance(number, limited=limited) for number in numbers]
        everything += (trials := bench.trials(METHODS, scenarios))
        for number, trial in zip(numbers, trials, strict=True):
            size = SIZES[number]
            values = [cost(outcome.score, size[0]) for outcome in trial.outcomes.values()]
            bound = "optimal" if trial.plan.optimal else trial.plan.bound
            beds = "limited" if limited else "any"
            rows.append(
                [number, "/".join(map(str, size)), beds, *published[number], *values, bound]
            )
    header = ["Instance", "Size", "Beds", "Published: CPLEX", "Published: hybrid, s"]
    header += ["Published: hybrid over CPLEX", *map(heading, (*METHODS, RACE)), "Bound"]
    return f"{markdown_table(header, rows)}\n\n{wins(everything)}"


def without_bed_limits(scenario: gh.Scenario) -> gh.Scenario:
    hospitals = tuple(site.model_copy(update={"beds": None}) for site in scenario.hospitals)
    return scenario.model_copy(update={"hospitals": hospitals})


def _instance(number: int, *, limited: bool) -> gh.Scenario:
    wounded, sites, fleet = SIZES[number]
    scenario = generate("evacuate", number, casualties=wounded, hospitals=sites, ambulances=fleet)
    return scenario if limited else without_bed_limits(scenario)
