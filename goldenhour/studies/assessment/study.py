"""`assess`: checks the questions, has them answered, and hands back sentences and tables."""

import os
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from goldenhour.atomic import write_whole
from goldenhour.client.client import Client, ExecutorName, ScenarioLike, checked_options
from goldenhour.core.notes import notes
from goldenhour.errors import InputError
from goldenhour.farm.settings import worker_count
from goldenhour.io.read import as_scenario
from goldenhour.io.reading.faults import refusal
from goldenhour.io.reading.validation import faults_of
from goldenhour.model.scenario import Hospital, Scenario
from goldenhour.report.brief import brief_bytes
from goldenhour.report.districts import at_risk
from goldenhour.report.results import frames_of, tables_of, write_results
from goldenhour.report.sheets import Row, Sheet
from goldenhour.report.write import PAGE_ENDINGS
from goldenhour.studies.assessment import planners
from goldenhour.studies.assessment.answers import Answers
from goldenhour.studies.assessment.findings import findings_of
from goldenhour.studies.assessment.questions import Questions
from goldenhour.studies.assessment.samples import Uncertainty
from goldenhour.studies.assessment.siting import candidate_places
from goldenhour.studies.assessment.trials import Progress, Trials
from goldenhour.studies.vary import changed, settings_of
from goldenhour.travel import travel_notes

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass
class Assessment:
    """What a study found. `findings` says it in sentences, the answer to the question first.

    If an assumption can overturn the advice, the first sentence gives that advice with a warning.
    """

    _scenario: Scenario = field(repr=False)
    findings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    _sheets: list[Sheet] = field(default_factory=list, repr=False)

    @property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """The rows of each table, by the table's name."""
        return tables_of(self._sheets)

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
    token: str | None = None,
    workers: int | None = None,
    executor: ExecutorName = "celery",
    progress: Progress = lambda question, done, total: None,
    **questions: Any,
) -> Assessment:
    """Plan for the most survivors in many disasters like this one, and compare options on them.

    `questions` are the flags of `goldenhour assess`, such as `samples=20` or `field_hospitals=3`.
    With no budget of `seconds` or `iterations`, plans are made quickly in this process.
    """
    scenario = as_scenario(scenario, "survivors")
    try:
        asked = Questions(**questions)
    except ValidationError as error:
        raise refusal(faults_of("", error)) from None
    _refuse_unanswerable(scenario, asked)
    places = _places(scenario, asked, candidates)
    options: dict[str, Any] = {"seconds": seconds, "iterations": iterations, "seed": seed}
    checked_options(scenario, **options)
    uncertainty = Uncertainty(**asked.model_dump(include=set(Uncertainty.model_fields)))
    with ExitStack() as stack:
        if seconds is None and iterations is None:
            planner = planners.quick(scenario, seed, worker_count(workers))
        else:
            client = stack.enter_context(
                Client(url, token=token, workers=workers, executor=executor)
            )
            planner = planners.with_budget(client, options)
        trials = Trials.of(scenario, uncertainty, planner, options, progress)
        sheets = Answers(trials, asked, places).work_out()
    trials.finish()
    tables = tables_of(sheets)
    premises = asked.premises(with_field_hospitals="field_hospitals" in tables)
    assumptions = [*premises, *notes(scenario), *travel_notes(scenario)]
    return Assessment(scenario, findings_of(tables, asked.samples), assumptions, sheets)


def _refuse_unanswerable(scenario: Scenario, asked: Questions) -> None:
    if not scenario.casualties or not scenario.ambulances:
        raise InputError("a study needs at least one casualty and one ambulance; add them")
    if not (most := len(at_risk(scenario))):
        cure = "give the casualties a colour (red or yellow), a deadline or a curve"
        raise InputError(f"nobody has a survival curve, so no survivors can be counted; {cure}")
    if asked.target and asked.target > most * (1 + 2 * asked.spread):
        raise InputError(f"target: only {most:,} casualties are at risk; give a lower one")
    for setting in settings_of(asked.vary):
        if "weights" in setting:
            raise InputError("--vary weights: a study plans for the most survivors; vary worth")
        changed(scenario, setting)


def _places(scenario: Scenario, asked: Questions, candidates: Any) -> list[Hospital]:
    wanted = max(asked.field_hospitals, asked.posts)
    if not wanted and candidates is None:
        return []
    if not wanted and not asked.target:
        cure = "with --field-hospitals, --posts or --target"
        raise InputError(f"candidates: say what to place there, {cure}")
    places, wanted = candidate_places(scenario, candidates), wanted or 1
    if len(places) < wanted:
        raise InputError(f"candidates: there are {len(places)} places for {wanted}; add more")
    return places
