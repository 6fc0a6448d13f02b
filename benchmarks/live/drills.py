"""goldenhour against the best rule, in worlds that differ from the scenario.

Budgets are iterations, so any machine gets the same figures.
"""

import math
import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import goldenhour as gh
from benchmarks.common.pages import markdown_table
from goldenhour.studies.drill.play import LIKE_FOR_LIKE
from goldenhour.studies.drill.summary import RULES, Row
from goldenhour.studies.drill.surprises import WORLDS
from goldenhour.studies.generate import generate, unfold

SEEDS = 3
ITERATIONS = 1000
HINDSIGHT_ITERATIONS = 10_000
"""A drill gives hindsight 20 times this."""
LIVES = "survivors_with_walk_ins"


class Incident(NamedTuple):
    casualties: int
    scenes: int
    scene_km: float
    """The standard deviation of a casualty's place around their scene."""
    area_km: float
    hospitals: int
    ambulances: int
    minutes_of_reports: float
    worlds: Sequence[str]


INCIDENTS = {
    "derailment": Incident(36, 1, 0.2, 0, 5, 9, 25, [*WORLDS]),
    "tornado": Incident(80, 4, 0.6, 4, 7, 18, 60, ["as-told", "all"]),
}


def invent(incident: Incident, seed: int) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Return what is known at minute 0, and the reports of the other casualties."""
    rng = np.random.default_rng([seed, incident.casualties])
    scenes = rng.uniform(-incident.area_km, incident.area_km, (incident.scenes, 2))
    places = rng.normal(rng.choice(scenes, incident.casualties), incident.scene_km).round(2)
    # A fifth are known at once, and the rest are found ever more slowly.
    found = rng.triangular(0, 0, incident.minutes_of_reports, incident.casualties).round()
    found[: incident.casualties // 5] = 0
    colours = rng.choice(["red", "yellow"], incident.casualties, p=[0.35, 0.65])
    people = [
        {"id": f"P{n}", "x": x, "y": y, "triage": colour}
        for n, ((x, y), colour) in enumerate(zip(places.tolist(), colours.tolist(), strict=True))
    ]
    away = np.linspace(2, 9 + incident.area_km, incident.hospitals)
    sites = away * np.exp(2j * np.pi * rng.random(incident.hospitals))
    bays = rng.integers(3, 9, incident.hospitals, endpoint=True)
    scenario = {
        "objective": "survivors",
        "travel": {"metric": "euclidean", "speed_kmh": 45, "detour": 1.35},
        "triage": {"red": {"on_scene": 7}, "yellow": {"on_scene": 5}},
        "hospitals": [
            {"id": f"H{n}", "x": site.real, "y": site.imag, "bays": count, "handover": 6}
            for n, (site, count) in enumerate(zip(sites.tolist(), bays.tolist(), strict=True))
        ],
        "ambulances": [
            {"id": f"M{n}", "base": f"H{n % incident.hospitals}"}
            for n in range(incident.ambulances)
        ],
        "casualties": [people[n] for n in np.flatnonzero(found == 0)],
    }
    later = (n for n in np.argsort(found, kind="stable") if found[n])
    return scenario, [{"type": "casualty", "at": float(found[n]), **people[n]} for n in later]


def against_rules(quick: bool) -> str:
    most, reds_first, forecasts = [], [], []
    for name in list(INCIDENTS)[: 1 if quick else None]:
        for world in ["all"] if quick else INCIDENTS[name].worlds:
            seeds = range(2 if quick else SEEDS)
            runs = _Runs([_in_world(INCIDENTS[name], world, seed, quick) for seed in seeds])
            best = runs.best_rule(LIVES)
            most.append((name, world, best, *runs.compare("goldenhour", best, LIVES)))
            pair = "goldenhour-red-first", "reds-first"
            waits = (runs.mean(policy, "red_median_wait") for policy in reversed(pair))
            reds_first.append((name, world, *runs.compare(*pair, LIVES), *waits))
            figures = (runs.mean("goldenhour", each) for each in ("forecast", "survivors"))
            forecasts.append(
                (name, world, *figures, runs.covered(), runs.mean("goldenhour", "turns"))
            )
    case, lead = ("Incident", "World"), ("Rule", "goldenhour", "Lead", "Seeds won")
    tables = {
        "The most survivors, against the best rule": markdown_table((*case, "Best", *lead), most),
        "Reds first, against the rule `reds-first`": markdown_table(
            (*case, *lead, "Reds' wait: rule", "goldenhour"), reds_first
        ),
        "goldenhour's forecast of survivors among the reported": markdown_table(
            (*case, "Forecast", "Truth", "In its range", "Turns"), forecasts
        ),
    }
    return "\n\n".join(f"**{title}**\n\n{table}" for title, table in tables.items())


def against_hindsight(quick: bool) -> str:
    rows = []
    for family, figure in (("uncertain", "survivors"), ("city-quake", "value")):
        runs = _Runs([_as_told(family, seed, quick) for seed in range(2 if quick else 5)])
        what = "survivors" if figure == "survivors" else "saved"
        for other in (runs.best_rule(figure), "voronoi-eddbf", "hindsight"):
            rows.append((f"`{family}`", what, other, *runs.compare("goldenhour", other, figure)))
    header = ("Family", "Figure", "Against", "Theirs", "goldenhour", "Lead", "Seeds won")
    return markdown_table(header, rows)


SECTIONS = {"drills": against_rules, "hindsight": against_hindsight}


def _in_world(incident: Incident, world: str, seed: int, quick: bool) -> list[Row]:
    scenario, events = invent(incident, seed)
    policies = list(dict.fromkeys((*LIKE_FOR_LIKE, *RULES)))
    budget = {"step": 30 if quick else 5, "iterations": ITERATIONS, "workers": 1}
    return gh.drill(scenario, events, policies, world=world, seed=seed, **budget)


def _as_told(family: str, seed: int, quick: bool) -> list[Row]:
    scenario, reports = unfold(generate(family, seed, casualties=40 if quick else 200), seed)
    events = [each for each in reports if each["type"] == "casualty"]
    options = {"seed": seed, "step": 40 if quick else 5, "workers": 1}
    policies = ["goldenhour", "voronoi-eddbf", *RULES]
    return [
        *gh.drill(scenario, events, policies, iterations=2 * ITERATIONS, **options),
        *gh.drill(scenario, events, ["hindsight"], iterations=HINDSIGHT_ITERATIONS, **options),
    ]


class _Runs:
    """The rows of one drill for each seed."""

    def __init__(self, drills: Sequence[Sequence[Row]]) -> None:
        self._drills = [{row["policy"]: row for row in rows} for rows in drills]

    def mean(self, policy: str, figure: str) -> float:
        """A wait that never ends is infinite."""
        figures = (drill[policy][figure] for drill in self._drills)
        return statistics.fmean(math.inf if each is None else each for each in figures)

    def best_rule(self, figure: str) -> str:
        return max(RULES, key=lambda rule: self.mean(rule, figure))

    def compare(self, ours: str, theirs: str, figure: str) -> tuple[float, float, str, str]:
        """Return their mean and ours, our mean lead with its standard error, and the seeds won."""
        leads = [drill[ours][figure] / drill[theirs][figure] - 1 for drill in self._drills]
        error = statistics.stdev(leads) / math.sqrt(len(leads))
        return (
            self.mean(theirs, figure),
            self.mean(ours, figure),
            f"{statistics.fmean(leads):+.1%} ± {error:.1%}",
            f"{sum(lead > 0 for lead in leads)} of {len(leads)}",
        )

    def covered(self) -> str | None:
        rows = [drill["goldenhour"] for drill in self._drills]
        if any(row["forecast_low"] is None for row in rows):
            return None
        inside = sum(
            row["forecast_low"] <= row["survivors"] <= row["forecast_high"] for row in rows
        )
        return f"{inside} of {len(rows)}"
