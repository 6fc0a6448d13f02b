"""Tables 4 to 6 of Babaqi and Vizvári (2023)."""

from statistics import fmean

import numpy as np

import goldenhour as gh
from benchmarks.common.pages import markdown_table
from benchmarks.papers.bench import RACE, Bench, Trial, heading, wins
from goldenhour.core import Problem, Routes, build_problem, replay
from goldenhour.solvers.baselines.regional.jobs import Jobs
from goldenhour.solvers.baselines.regional.partial_oracle import OracleAnswer, PartialOracle
from goldenhour.solvers.baselines.regional.region import ParallelMachines
from goldenhour.solvers.control import Control
from goldenhour.studies.generate.parts import placed, stationed, usual_deadlines

METHODS = ("eddbf", "eddwf", "lpt", "oracle")
SEEDS = range(10)
AMBULANCES = 2

# Patients: the published saved of EDDBF, EDDWF, LPT and the optimum, and CPLEX's seconds.
TABLE_4 = {
    5: ("3, 3, 2, 4", "0.06"),
    6: ("4, 4, 2, 4", "0.10"),
    7: ("4, 4, 2, 4", "0.32"),
    8: ("4, 4, 2, 5", "2.42"),
    9: ("5, 5, 2, 5", "69.30"),
    10: ("5, 5, 2, 5", "3,078.03"),
}
TABLE_4_SIDE_KM = 90
# Region: the side of a square that gives it the paper's mean upper bound, and that bound.
REGIONS = {1: (12, 64), 2: (5, 100), 3: (14, 58)}
# By region: the share of the upper bound that is saved, and the minute of the last handover.
TABLE_5 = {
    "eddbf": ((91.5, 320.86), (100, 253.19), (88.7, 313.99)),
    "eddwf": ((89.3, 333.34), (100, 311.79), (87.8, 328.99)),
    "lpt": ((72.4, 268.34), (77.8, 194.38), (75.1, 274.47)),
}
TABLE_6 = {1: "98, 46, 74.7", 2: "100, 51, 86.1", 3: "100, 43, 66.9"}


def table_4(bench: Bench) -> str:
    rows, everything = [], []
    for patients in bench.some(list(TABLE_4)):
        regions = [_region(patients, TABLE_4_SIDE_KM, seed) for seed in bench.some(SEEDS)]
        everything += (trials := bench.trials(METHODS, regions))
        saved = [_mean_saved(trials, name) for name in (*METHODS, RACE)]
        proven = f"{sum(trial.plan.optimal for trial in trials)} of {len(trials)}"
        seconds = f"{fmean(trial.outcomes[RACE].seconds for trial in trials):.2f}"
        rows.append([patients, *TABLE_4[patients], *saved, proven, seconds])
    published = ["Published: EDDBF, EDDWF, LPT, optimum", "Published: CPLEX, s"]
    header = ["Patients", *published, *map(heading, (*METHODS, RACE)), "Proven", "Seconds"]
    return f"{markdown_table(header, rows)}\n\n{wins(everything)}"


def tables_5_and_6(bench: Bench) -> str:
    table_5, table_6, everything = [], [], []
    for number in bench.some(list(REGIONS)):
        side, published_bound = REGIONS[number]
        regions = [_region(100, side, seed) for seed in bench.some(SEEDS)]
        everything += (trials := bench.trials(METHODS, regions))
        problems = [build_problem(region) for region in regions]
        bound = fmean(map(_lemma_2, problems))
        for name in (*METHODS, RACE):
            published = TABLE_5[name][number - 1] if name in TABLE_5 else (None, None)
            share = 100 * fmean(trial.outcomes[name].score.value for trial in trials) / bound
            plans = (trial.outcomes[name].routes for trial in trials)
            finish = fmean(map(_finish, problems, plans))
            table_5.append([number, heading(name), published[0], share, published[1], finish])
        definite = [_definite_answers(problem) for problem in problems]
        here = f"{max(definite):.0f}, {min(definite):.0f}, {fmean(definite):.1f}"
        table_6.append([number, side, published_bound, bound, TABLE_6[number], here])
    header_5 = ["Region", "Method", "Published: % of bound", "Here", "Published: finish", "Here"]
    header_6 = ["Region", "Side, km", "Published: bound", "Here"]
    header_6 += ["Published: % of definite answers (most, least, mean)", "Here"]
    proven = sum(trial.plan.optimal for trial in everything)
    return "\n\n".join(
        [
            markdown_table(header_5, table_5),
            f"{wins(everything)} The race proved its plan optimal on {proven}.",
            markdown_table(header_6, table_6),
        ]
    )


def _region(patients: int, side_km: float, seed: int) -> gh.Scenario:
    rng = np.random.default_rng([patients, round(side_km), seed])
    people = rng.uniform(-side_km / 2, side_km / 2, (patients, 2))
    return gh.Scenario.model_validate(
        {
            "travel": {"metric": "manhattan", "speed_kmh": 60},
            "hospitals": placed("H", np.zeros((1, 2))),
            "ambulances": stationed(np.zeros(AMBULANCES, np.int64)),
            "casualties": placed("C", people, deadline=usual_deadlines(rng, patients)),
        }
    )


def _mean_saved(trials: list[Trial], name: str) -> str:
    return f"{fmean(trial.outcomes[name].score.value for trial in trials):.1f}"


def _finish(problem: Problem, routes: Routes) -> float:
    return float(replay(problem, routes).depart.max(initial=0) / 60)


def _lemma_2(problem: Problem) -> int:
    """Return the paper's upper bound: the shortest trips that fit into the last deadlines."""
    time_available = np.sort(problem.casualties.deadline)[-AMBULANCES:].sum()
    return int((np.cumsum(np.sort(ParallelMachines(problem).trip)) <= time_available).sum())


def _definite_answers(problem: Problem) -> float:
    """Run the paper's structural algorithm, and return the percentage of yeses and noes."""
    region = ParallelMachines(problem)
    jobs = Jobs(region)
    oracle, kept, definite = PartialOracle(region, jobs, Control()), [], []
    for casualty in jobs.by_deadline():
        kept.append(casualty)
        answer = oracle.ask(kept)
        definite.append(answer is not OracleAnswer.UNKNOWN)
        if isinstance(answer, OracleAnswer):
            kept.remove(max(kept, key=jobs.trip.__getitem__))
    return 100 * fmean(definite)
