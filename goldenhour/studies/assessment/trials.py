"""Tries a change on sampled disasters. Every change meets the same ones."""

import hashlib
import shutil
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from platformdirs import user_cache_path
from pydantic import BaseModel, ValidationError
from scipy import stats

from goldenhour.atomic import write_whole
from goldenhour.client import Client
from goldenhour.errors import InputError
from goldenhour.model.plan import Delivery, Outcome, Plan
from goldenhour.model.scenario import Scenario
from goldenhour.studies.assessment.samples import Uncertainty, sample
from goldenhour.studies.batch import solve_each

Change: TypeAlias = Callable[[Scenario], Scenario]
Progress: TypeAlias = Callable[[str, int, int], None]
"""Is told the question, and how many of its plans are done, of how many."""


def unchanged(scenario: Scenario) -> Scenario:
    return scenario


class Trial(BaseModel):
    """What a study keeps of one plan."""

    outcome: Outcome
    hospital_of: dict[str, str]
    queueing: dict[str, float]
    """By hospital: the minutes that its patients wait for a bay, in all."""

    @classmethod
    def of(cls, plan: Plan) -> "Trial":
        stops = [s for route in plan.routes for s in route.stops if isinstance(s, Delivery)]
        queueing: dict[str, float] = defaultdict(float)
        for stop in stops:
            queueing[stop.hospital] += sum(care - stop.depart for care in stop.care)
        hospital_of = {name: stop.hospital for stop in stops for name in stop.casualties}
        return cls(outcome=plan.outcome or Outcome(), hospital_of=hospital_of, queueing=queueing)


class Gain(NamedTuple):
    """The mean difference in survivors, and its 95% confidence interval over the samples."""

    mean: float
    low: float | None
    high: float | None


def survivors(trials: Sequence[Trial]) -> np.ndarray:
    return np.array([trial.outcome.expected_survivors for trial in trials])


def gain(changed: Sequence[Trial], base: Sequence[Trial]) -> Gain:
    differences = survivors(changed) - survivors(base[: len(changed)])
    mean = float(differences.mean())
    if len(differences) < 2:
        return Gain(round(mean, 1), None, None)
    half = float(stats.t.ppf(0.975, len(differences) - 1) * stats.sem(differences))
    return Gain(round(mean, 1), round(mean - half, 1), round(mean + half, 1))


class Trials:
    """Keeps each result on disk until `finish`, so that an interrupted study goes on."""

    def __init__(
        self,
        client: Client,
        scenario: Scenario,
        uncertainty: Uncertainty,
        options: dict[str, Any],
        progress: Progress,
    ) -> None:
        self._client, self._options, self._progress = client, options, progress
        self.scenario = scenario
        self.sample = cache(lambda name: sample(scenario, uncertainty, f"{options['seed']} {name}"))
        self._known: dict[str, Trial] = {}
        study = _fingerprint(scenario, f"{uncertainty} {sorted(options.items())}")
        self._folder: Path = user_cache_path("goldenhour") / "studies-1" / study

    def run(
        self, question: str, changes: Sequence[Change], names: Sequence[str]
    ) -> list[list[Trial]]:
        """Return, for each change, its trial on each of the named samples."""
        keys = [[_fingerprint(change(self.sample(n))) for n in names] for change in changes]
        wanted = {
            key: (change, name)
            for change, row in zip(changes, keys, strict=True)
            for name, key in zip(names, row, strict=True)
            if not self._recall(key)
        }
        scenarios = (change(self.sample(name)) for change, name in wanted.values())
        self._progress(question, 0, len(wanted))
        plans = solve_each(self._client, scenarios, **self._options)
        for done, (key, plan) in enumerate(zip(wanted, plans, strict=True), 1):
            self._known[key] = trial = Trial.of(plan)
            with suppress(OSError, InputError):
                self._folder.mkdir(parents=True, exist_ok=True)
                write_whole(self._folder / key, trial.model_dump_json().encode())
            self._progress(question, done, len(wanted))
        return [[self._known[key] for key in row] for row in keys]

    def finish(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _recall(self, key: str) -> bool:
        if key not in self._known:
            with suppress(OSError, ValidationError):
                self._known[key] = Trial.model_validate_json((self._folder / key).read_bytes())
        return key in self._known


def _fingerprint(scenario: Scenario, more: str = "") -> str:
    text = scenario.model_dump_json(exclude_defaults=True) + more
    return hashlib.sha256(text.encode()).hexdigest()[:32]
