"""Two claims across the papers: quick proofs, and a second against a minute."""

from benchmarks.common.pages import markdown_table
from benchmarks.common.scenarios import load_scenarios
from benchmarks.papers.bench import RACE_SECONDS, Bench, cost, heading
from goldenhour.studies.generate import generate

# A family, its casualties, and the longest that the paper's CPLEX took to prove such a case.
PROOFS = (("evacuate", 15, "356"), ("triage", 10, "2,870"))
PROOF_HOSPITALS = PROOF_AMBULANCES = 3
PROOF_SECONDS = 10
PROOF_SEEDS = range(5)

BEST_METHODS = {"evacuate-200": "grasp-tabu", "triage-100": "tabu"}
METHOD_SECONDS = 60
QUICK_SECONDS = 1
RACE_SEEDS = range(3)


def proofs(bench: Bench) -> str:
    rows = []
    for family, casualties, published in PROOFS:
        size = {
            "casualties": casualties,
            "hospitals": PROOF_HOSPITALS,
            "ambulances": PROOF_AMBULANCES,
        }
        runs = [
            bench.race(generate(family, seed, **size), seconds=PROOF_SECONDS)
            for seed in bench.some(PROOF_SEEDS)
        ]
        seconds = (f"{run.seconds:.2f}" if plan.optimal else "not proven" for run, plan in runs)
        sizes = "/".join(map(str, size.values()))
        rows.append([f"`{runs[0][1].objective}`", sizes, published, ", ".join(seconds)])
    header = ["Objective", "Size", "Published: CPLEX, s", "Default race, s, on each instance"]
    return markdown_table(header, rows)


def second_against_minute(bench: Bench) -> str:
    scenarios, rows = load_scenarios(bench.folder, list(BEST_METHODS)), []
    seconds = QUICK_SECONDS if bench.quick else METHOD_SECONDS
    outcomes = bench.alone(((m, scenarios[name]) for name, m in BEST_METHODS.items()), seconds)
    for (name, method), rival in zip(BEST_METHODS.items(), outcomes, strict=True):
        scenario, everyone = scenarios[name], len(scenarios[name].casualties)
        races = [bench.race(scenario, seed=seed)[0].score for seed in bench.some(RACE_SEEDS)]
        ahead = f"{sum(race.merit > rival.score.merit for race in races)} of {len(races)}"
        values = ", ".join(cost(race, everyone) for race in races)
        rows.append([name, heading(method), cost(rival.score, everyone), values, ahead])
    header = ["Scenario", "The paper's best", f"In {seconds} s"]
    header += [f"Default race in {RACE_SECONDS} s, by seed", "Race ahead"]
    source = "the files of [benchmarks.md](benchmarks.md)" if bench.folder else "generated"
    return f"{markdown_table(header, rows)}\n\nThese two scenarios are {source}."
