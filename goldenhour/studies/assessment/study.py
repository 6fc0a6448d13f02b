"""Asks the questions, and gathers the answers as sentences and tables."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field, ValidationError

from goldenhour.atomic import write_whole
from goldenhour.client.client import Client, ExecutorName, ScenarioLike, checked_options
from goldenhour.core.notes import notes
from goldenhour.errors import InputError
from goldenhour.io.read import as_scenario
from goldenhour.io.reading.faults import refusal
from goldenhour.io.reading.validation import faults_of
from goldenhour.model.plan import Tally
from goldenhour.model.scenario import Hospital, Scenario
from goldenhour.report.brief import brief_bytes
from goldenhour.report.districts import at_risk
from goldenhour.report.results import frames_of, write_results
from goldenhour.report.sheets import Row, Sheet
from goldenhour.report.write import PAGE_ENDINGS
from goldenhour.studies.assessment import sizing
from goldenhour.studies.assessment.samples import Uncertainty
from goldenhour.studies.assessment.siting import Facility, best_places, candidate_places
from goldenhour.studies.assessment.trials import (
    Gain,
    Progress,
    Trials,
    gain,
    survivors,
    unchanged,
)

if TYPE_CHECKING:
    from pandas import DataFrame

ITERATIONS = 2000
_RANGE = ["median", "lowest", "highest"]
_GAIN = ["gain", "gain_low", "gain_high"]
_WORST_DISTRICTS = 5
_SIDE_SAMPLES = 3
"""The curve and what binds take a plan for each of several changes, so they use fewer samples."""
_Count = Annotated[int, Field(ge=0, le=100)]
_Size = Annotated[int, Field(ge=1, le=10_000)]


class Questions(Uncertainty, extra="forbid"):
    samples: _Size = 10
    target: Annotated[float, Field(gt=0)] | None = None
    field_hospitals: _Count = 0
    field_beds: _Size = 200
    field_bays: _Size = 20
    posts: _Count = 0
    post_ambulances: _Size = 5
    rank_hospitals: bool = False


@dataclass
class Assessment:
    """What a study found. `findings` says it in sentences, the answer to the question first."""

    _scenario: Scenario = field(repr=False)
    findings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    _sheets: list[Sheet] = field(default_factory=list, repr=False)

    @property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """The rows of each table, by the table's name."""
        return {
            "_".join(sheet.title.lower().split()): [
                dict(zip(sheet.header, row, strict=True)) for row in sheet.rows
            ]
            for sheet in self._sheets
        }

    def data_frames(self) -> dict[str, "DataFrame"]:
        """Return the tables as pandas data frames."""
        return frames_of(self._sheets)

    def write(self, path: str | os.PathLike[str]) -> list[Path]:
        """Write the brief, as .html, or the tables, as .csv, .json or .xlsx."""
        if Path(path).suffix.lower() in PAGE_ENDINGS:
            write_whole(
                path, brief_bytes(self._scenario, self.findings, self.assumptions, self.tables)
            )
            return [Path(path)]
        words: list[Row] = [["finding", line] for line in self.findings]
        words += [["assumption", line] for line in self.assumptions]
        return write_results([*self._sheets, Sheet("Findings", ["kind", "text"], words)], path)


def assess(
    scenario: ScenarioLike,
    *,
    candidates: Any = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    url: str | None = None,
    workers: int | None = None,
    executor: ExecutorName = "celery",
    progress: Progress = lambda question, done, total: None,
    **questions: Any,
) -> Assessment:
    """Plan for the most survivors in many disasters like this one, and compare options on them.

    `questions` are the flags of `goldenhour assess`, such as `samples=20` or `field_hospitals=3`.
    """
    scenario = as_scenario(scenario, "survivors")
    try:
        asked = Questions(**questions)
    except ValidationError as error:
        raise refusal(faults_of("", error)) from None
    if not scenario.casualties or not scenario.ambulances:
        raise InputError("a study needs at least one casualty and one ambulance; add them")
    wanted = max(asked.field_hospitals, asked.posts)
    if candidates is not None and not wanted:
        raise InputError("candidates: say what to place there, with --field-hospitals or --posts")
    if not (most := len(at_risk(scenario))):
        cure = "give the casualties a colour (red or yellow), a deadline or a curve"
        raise InputError(f"nobody has a survival curve, so no survivors can be counted; {cure}")
    if asked.target and asked.target > most * (1 + 2 * asked.spread):
        raise InputError(f"target: only {most:,} casualties are at risk; give a lower one")
    places = candidate_places(scenario, candidates) if wanted else []
    if len(places) < wanted:
        raise InputError(f"candidates: there are {len(places)} places for {wanted}; add more")
    options: dict[str, Any] = {"seconds": seconds, "iterations": iterations, "seed": seed}
    if seconds is None and iterations is None:
        options |= usual_effort(scenario)
    checked_options(scenario, **options)
    with Client(url, workers=workers, executor=executor) as client:
        uncertainty = Uncertainty(**asked.model_dump(include=set(Uncertainty.model_fields)))
        trials = Trials(client, scenario, uncertainty, options, progress)
        found = _Study(trials, asked).answer(places)
    trials.finish()
    return found


def usual_effort(scenario: Scenario) -> dict[str, Any]:
    """With less than a step for each casualty, a search doubles the cost and gains about 0.1%."""
    searched = len(scenario.casualties) <= ITERATIONS
    return {"iterations": ITERATIONS, "solvers": () if searched else ("insertion",)}


class _Study:
    def __init__(self, trials: Trials, asked: Questions) -> None:
        self._trials, self._asked = trials, asked
        self._names = [f"sample {number}" for number in range(1, asked.samples + 1)]
        (self._base,) = trials.run("As things stand", [unchanged], self._names)
        self._findings: list[str] = []
        self._sheets: list[Sheet] = []

    def answer(self, places: Sequence[Hospital]) -> Assessment:
        asked, scenario = self._asked, self._trials.scenario
        if asked.target:
            self._size_fleet(asked.target)
        rows = self._site(
            Facility(asked.field_beds, asked.field_bays), places, asked.field_hospitals
        )
        rows += self._site(Facility(ambulances=asked.post_ambulances), places, asked.posts)
        if rows:
            header = ["kind", "place", "lat", "lon", "x", "y", *(f"joint_{name}" for name in _GAIN)]
            self._sheets.append(Sheet("Places", header, rows))
        if asked.rank_hospitals:
            self._rank_hospitals()
        self._describe()
        self._find_what_binds()
        assumptions = [*_assumptions(asked), *notes(scenario)]
        return Assessment(scenario, self._findings, assumptions, self._sheets)

    def _describe(self) -> None:
        outcomes = [trial.outcome for trial in self._base]
        groups: dict[tuple[str, str], list[Tally]] = {("all", "all"): list(outcomes)}
        for kind in ("colour", "district"):
            tallies = [getattr(outcome, f"by_{kind}") for outcome in outcomes]
            for name in dict.fromkeys(name for each in tallies for name in each):
                groups[kind, name] = [each.get(name, Tally()) for each in tallies]
        risks = self._at_risk()
        shares = {
            group: round(sum(t.expected_survivors for t in each) / risks[group], 3)
            for group, each in groups.items()
            if risks[group]
        }
        rows: list[Row] = [
            [
                *group,
                _range([t.casualties for t in each])[0],
                *_range([t.expected_survivors for t in each]),
                shares.get(group),
            ]
            for group, each in groups.items()
        ]
        header = ["by", "group", "casualties", *_RANGE, "share"]
        self._sheets.insert(0, Sheet("Survivors", header, rows))
        median, low, high = _range(survivors(self._base))
        colours = [(c, shares["colour", c]) for c in ("red", "yellow") if ("colour", c) in shares]
        by_colour = " and ".join(f"{share:.0%} of {colour}s" for colour, share in colours)
        self._findings.append(
            f"As things stand, {median:,.0f} are expected to survive in the median disaster, and "
            f"from {low:,.0f} to {high:,.0f} in the others. That is "
            f"{shares.get(('all', 'all'), 0):.0%} of those at risk{by_colour and ': '}{by_colour}."
        )
        shares.pop(("district", "none"), None)
        worst = sorted((share, name) for (by, name), share in shares.items() if by == "district")
        if len(worst) > 1:
            named = ", ".join(f"{name} ({share:.0%})" for share, name in worst[:_WORST_DISTRICTS])
            self._findings.append(f"The districts where the fewest survive are {named}.")

    def _at_risk(self) -> Counter[tuple[str, str]]:
        """Count those at risk in each group, over all the samples."""
        return Counter(
            group
            for name in self._names
            for colour, district in at_risk(self._trials.sample(name))
            for group in (("all", "all"), ("colour", colour), ("district", district))
        )

    def _find_what_binds(self) -> None:
        names = self._names[:_SIDE_SAMPLES]
        gains = sizing.resource_gains(self._trials, names, self._base)
        self._sheets.append(
            Sheet("What binds", ["resource", *_GAIN], [[r, *g] for r, g in gains.items()])
        )
        curve = sizing.fleet_curve(self._trials, names)
        rows: list[Row] = [[size, *_range(survivors(found))] for size, found in curve.items()]
        self._sheets.append(Sheet("Fleet", ["ambulances", *_RANGE], rows))
        if (most := sizing.binding(gains)) is None:
            self._findings.append("Nothing binds: a quarter more of any resource saves no more.")
            return
        more = "speed" if most == "distance" else most
        self._findings.append(
            f"What binds is {most}: a quarter more {more} adds {_worded(gains[most])}."
        )

    def _size_fleet(self, target: float) -> None:
        size, found = sizing.smallest_fleet(self._trials, self._names, target)
        reached = int((survivors(found) >= target).sum())
        row: Row = [target, size, reached, *_range(survivors(found))]
        header = ["target", "ambulances", "samples_reached", *_RANGE]
        self._sheets.append(Sheet("Smallest fleet", header, [row]))
        self._findings.append(
            f"For {target:,g} to survive in the median disaster, the smallest fleet is {size:,}. "
            f"It reaches that in {reached} of {len(found)} samples."
        )

    def _site(self, facility: Facility, places: Sequence[Hospital], count: int) -> list[Row]:
        if not count:
            return []
        chosen = best_places(self._trials, facility, places, count)
        (found,) = self._trials.run("Measuring the gain", [facility.at(chosen)], self._names)
        gained, where = gain(found, self._base), ", ".join(p.name or p.id for p in chosen)
        built = (
            f"{count} {facility.kind}s, at {where}, add"
            if count > 1
            else f"One {facility.kind}, at {where}, adds"
        )
        self._findings.append(f"{built} {_worded(gained)}.")
        return [[facility.kind, p.name, p.lat, p.lon, p.x, p.y, *gained] for p in chosen]

    def _rank_hospitals(self) -> None:
        names = {site.id: site.name or site.id for site in self._trials.scenario.hospitals}
        losses, bays = sizing.hospital_gains(self._trials, self._names, self._base)
        rows: list[Row] = [["lost", names[site], *gained] for site, gained in losses.items()]
        rows += [[f"{sizing.MORE_BAYS} more bays", names[site], *g] for site, g in bays.items()]
        self._sheets.append(Sheet("Hospitals", ["change", "hospital", *_GAIN], rows))
        if losses:
            worst = min(losses, key=lambda site: losses[site].mean)
            mean, low, high = losses[worst]
            cost = Gain(-mean, high and -high, low and -low)
            self._findings.append(f"Losing {names[worst]} costs most: {_worded(cost)}.")
        if bays:
            best = max(bays, key=lambda site: bays[site].mean)
            self._findings.append(
                f"Ten more bays help most at {names[best]}: {_worded(bays[best])}."
            )


def _range(values: Any) -> list[float]:
    return [round(float(figure(values)), 1) for figure in (np.median, np.min, np.max)]


def _worded(gained: Gain) -> str:
    mean, low, high = gained
    if low is None or high is None:
        return f"{mean:,g} survivors"
    doubt = ", so more samples are needed to be sure" * (low < 0 < high)
    return f"{mean:,g} survivors (95% interval {low:,g} to {high:,g}{doubt})"


def _assumptions(asked: Questions) -> list[str]:
    said = {
        f"{asked.samples} disasters were sampled. In each, the number and places of the "
        f"casualties vary by about {asked.spread:.0%}, each hospital is lost with a chance of "
        f"{asked.hospital_loss:.0%}, and travel is up to {asked.slowdown:g} times as slow.": True,
        f"A field hospital has {asked.field_beds} beds and {asked.field_bays} bays, unless its "
        "place says otherwise, and is ready at once.": asked.field_hospitals,
        f"A post has {asked.post_ambulances} new ambulances.": asked.posts,
        "Every casualty is known from their report on, and every crew follows the plan, so a real "
        "response would do worse. Survival comes from curves that no study has validated "
        "for this use. Those with no curve, such as the walking wounded, count neither as at risk "
        "nor as survivors.": True,
        f"The curve of the fleet and what binds use the first {_SIDE_SAMPLES} samples.": (
            asked.samples > _SIDE_SAMPLES
        ),
    }
    return [line for line, holds in said.items() if holds]
