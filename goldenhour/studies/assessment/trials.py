"""Tries a change on sampled disasters. Every change meets the same ones."""

import hashlib
import shutil
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from platformdirs import user_cache_path
from pydantic import TypeAdapter, ValidationError
from scipy import stats

from goldenhour.arrays import Floats
from goldenhour.atomic import write_whole
from goldenhour.errors import InputError
from goldenhour.model.scenario import Casualty, Scenario
from goldenhour.studies.assessment.planners import Planner, Trial
from goldenhour.studies.assessment.samples import Sample, Uncertainty, sample

Change: TypeAlias = Callable[[Scenario], Scenario]
Progress: TypeAlias = Callable[[str, int, int], None]
"""Is told the question, and how many of its plans are done, of how many."""

_PEOPLE = TypeAdapter(tuple[Casualty, ...])


def unchanged(scenario: Scenario) -> Scenario:
    return scenario


class Gain(NamedTuple):
    """The mean difference in survivors, and its 95% confidence interval over the samples."""

    mean: float
    low: float | None
    high: float | None


def survivors(trials: Sequence[Trial]) -> Floats:
    return np.array([trial.outcome.expected_survivors for trial in trials])


def median(trials: Sequence[Trial]) -> float:
    """Return the survivors in the median sample, as every table and sentence has them."""
    return round(float(np.median(survivors(trials))), 1)


def gain(changed: Sequence[Trial], base: Sequence[Trial]) -> Gain:
    differences = survivors(changed) - survivors(base)
    mean = float(differences.mean())
    if len(differences) < 2:
        return Gain(round(mean, 1), None, None)
    half = float(stats.t.ppf(0.975, len(differences) - 1) * stats.sem(differences))
    return Gain(round(mean, 1), round(mean - half, 1), round(mean + half, 1))


def at_least(found: Sequence[Trial], with_less: Sequence[Trial]) -> list[Trial]:
    """A city with more can follow the plan that it had with less, so the better plan counts."""
    return [max(pair, key=_survivors) for pair in zip(found, with_less, strict=True)]


def at_most(found: Sequence[Trial], with_more: Sequence[Trial]) -> list[Trial]:
    """A lead of less over more is only the search's luck, and is not reported."""
    return [min(pair, key=_survivors) for pair in zip(found, with_more, strict=True)]


def _survivors(trial: Trial) -> float:
    return trial.outcome.expected_survivors


class _Store:
    """Keeps each result on disk too, so that an interrupted study goes on."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.known: dict[str, Trial] = {}

    def recall(self, key: str) -> bool:
        if key not in self.known:
            with suppress(OSError, ValidationError):
                self.known[key] = Trial.model_validate_json((self.folder / key).read_bytes())
        return key in self.known

    def keep(self, key: str, trial: Trial) -> None:
        self.known[key] = trial
        with suppress(OSError, InputError):
            self.folder.mkdir(parents=True, exist_ok=True)
            write_whole(self.folder / key, trial.model_dump_json().encode())


class _Disaster(NamedTuple):
    scenario: Scenario
    people: str
    """The digest of its casualties, which is costly, and the same under most changes."""

    def key(self, changed: Scenario) -> str:
        same = changed.casualties is self.scenario.casualties
        return _fingerprint(changed, self.people if same else _digest(changed))


@dataclass(frozen=True)
class Trials:
    """A city, its sampled disasters, and every plan that has been made for them."""

    scenario: Scenario
    _planner: Planner
    _draw: Callable[[str], Sample]
    _store: _Store
    _progress: Progress
    _varied: Change = unchanged
    _label: str = ""
    _disasters: dict[str, _Disaster] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        uncertainty: Uncertainty,
        planner: Planner,
        options: dict[str, object],
        progress: Progress,
    ) -> "Trials":
        """`options` has the seed, and all else that decides what plans the planner makes."""
        draw = cache(lambda name: sample(scenario, uncertainty, f"{options['seed']} {name}"))
        study = _fingerprint(
            scenario, f"{_digest(scenario)} {uncertainty} {sorted(options.items())}"
        )
        store = _Store(user_cache_path("goldenhour") / "studies-1" / study)
        return cls(scenario, planner, draw, store, progress)

    def assuming(self, label: str, varied: Change) -> "Trials":
        """Return the trials of the same disasters in a city that differs before they strike."""
        city = varied(self.scenario)
        return replace(self, scenario=city, _varied=varied, _label=f"{label}: ", _disasters={})

    def sample(self, name: str) -> Scenario:
        return self._disaster(name).scenario

    def run(
        self, question: str, changes: Sequence[Change], names: Sequence[str]
    ) -> list[list[Trial]]:
        """Return, for each change, its trial on each of the named samples."""
        wanted: dict[str, Scenario] = {}
        keys: list[list[str]] = [[] for _ in changes]
        for change, row in zip(changes, keys, strict=True):
            for disaster in map(self._disaster, names):
                row.append(key := disaster.key(changed := change(disaster.scenario)))
                if not self._store.recall(key):
                    wanted[key] = changed
        self._progress(self._label + question, 0, len(wanted))
        with closing(self._planner(list(wanted.values()))) as found:
            for done, (key, trial) in enumerate(zip(wanted, found, strict=True), 1):
                self._store.keep(key, trial)
                self._progress(self._label + question, done, len(wanted))
        return [[self._store.known[key] for key in row] for row in keys]

    def standing(self, names: Sequence[str]) -> list[Trial]:
        """Return the trials with nothing added or taken away."""
        return self.run("As things stand", [unchanged], names)[0]

    def finish(self) -> None:
        """Delete what was kept on disk."""
        shutil.rmtree(self._store.folder, ignore_errors=True)

    def _disaster(self, name: str) -> _Disaster:
        if name not in self._disasters:
            scenario = self._draw(name).scenario(self._varied)
            self._disasters[name] = _Disaster(scenario, _digest(scenario))
        return self._disasters[name]


def _digest(scenario: Scenario) -> str:
    """A casualty's given 0 outranks their colour's rule, so it must differ from the default."""
    return hashlib.sha256(_PEOPLE.dump_json(scenario.casualties, exclude_unset=True)).hexdigest()


def _fingerprint(scenario: Scenario, people: str) -> str:
    rest = scenario.model_copy(update={"casualties": (), "sites": ()})
    text = rest.model_dump_json(exclude_defaults=True) + people
    return hashlib.sha256(text.encode()).hexdigest()[:32]
