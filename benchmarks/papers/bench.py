"""What the experiments share: a farm for the race, and processes for the papers' methods."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import goldenhour as gh
from benchmarks.common.runs import run_job
from benchmarks.papers.alone import Outcome, run_alone
from goldenhour import solvers
from goldenhour.core import Score, build_problem, score
from goldenhour.core.plan_writer import read_routes

RACE = "default race"
RACE_SECONDS = 1
# A method has one core, so it gets as many core-seconds as the race has on two.
METHOD_SECONDS = 2


class Trial(NamedTuple):
    """Every contestant's outcome on one scenario, the race's last."""

    outcomes: dict[str, Outcome]
    plan: gh.Plan

    def winners(self) -> list[str]:
        race = self.outcomes[RACE].score.merit
        return [name for name, outcome in self.outcomes.items() if outcome.score.merit > race]


@dataclass
class Bench:
    client: gh.Client
    pool: Executor
    folder: Path | None
    quick: bool

    def some(self, items: Sequence[Any]) -> Sequence[Any]:
        """Return all the items, or the first if this is a quick trial."""
        return items[:1] if self.quick else items

    def race(self, scenario: gh.Scenario, **options: Any) -> tuple[Outcome, gh.Plan]:
        run = run_job(self.client, scenario, **{"seconds": RACE_SECONDS, "late": False} | options)
        routes = read_routes(scenario, run.plan)
        return Outcome(routes, score(build_problem(scenario), routes), run.final_plan), run.plan

    def alone(
        self, runs: Iterable[tuple[str, gh.Scenario]], seconds: float = METHOD_SECONDS
    ) -> list[Outcome]:
        """Run each method on its scenario, one on each core."""
        futures = [self.pool.submit(_warm_run, name, each, seconds) for name, each in runs]
        return [future.result() for future in futures]

    def trials(
        self,
        methods: Sequence[str],
        scenarios: Sequence[gh.Scenario],
        seconds: float = METHOD_SECONDS,
    ) -> list[Trial]:
        """Run the methods and then the race, so that neither takes a core from the other."""
        found = iter(self.alone(((name, each) for each in scenarios for name in methods), seconds))
        trials = []
        for scenario in scenarios:
            outcome, plan = self.race(scenario)
            trials.append(Trial({name: next(found) for name in methods} | {RACE: outcome}, plan))
        return trials


def _warm_run(name: str, scenario: gh.Scenario, seconds: float) -> Outcome:
    solvers.warm_up(name)
    return run_alone(name, build_problem(scenario), seconds)


def heading(name: str) -> str:
    return name.capitalize() if name == RACE else f"`{name}`"


def cost(found: Score, casualties: int) -> str:
    """Return a makespan or a triage cost, which means little without the number served."""
    served = f" ({found.served} served)" if found.served < casualties else ""
    return f"{found.value:,.1f}{served}"


def wins(trials: Sequence[Trial]) -> str:
    """Return a sentence on how often a paper's method beat the race."""
    winners = [name for trial in trials for name in trial.winners()]
    if not winners:
        return (
            f"No method of the paper beat the default race on any of the {len(trials)} instances."
        )
    counts = ", ".join(f"`{name}` on {winners.count(name)}" for name in sorted(set(winners)))
    return f"Of {len(trials)} instances, the default race was beaten by {counts}."
