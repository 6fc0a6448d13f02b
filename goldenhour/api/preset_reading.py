"""Turns the body of POST /v1/presets into a preset."""

from contextlib import suppress
from typing import Any

from goldenhour.api.roads import Roads
from goldenhour.api.submission import Submission, figures_in, scenario_in, split_options
from goldenhour.client.client import checked_options
from goldenhour.errors import InputError
from goldenhour.farm.presets import Preset
from goldenhour.io.read import Upload
from goldenhour.model.believable import USUAL, with_figures
from goldenhour.model.local_time import zone_name
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options


def preset_in(submission: Submission, roads: Roads | None) -> Preset:
    if name := submission.take("name"):
        submission.options["name"] = name
    figures = figures_in(submission) or USUAL
    options, reading = split_options(submission)
    if submission.scenario is None and not submission.tables:
        raise InputError('send {"scenario": {...}}, or tables as multipart/form-data')
    if "warm_start" in options:
        raise InputError("warm_start: a preset has no casualties to plan for; leave it out")
    scenario = _read(submission, reading, roads)
    if scenario.casualties or scenario.sites or scenario.skipped:
        raise InputError("casualties: a preset has none; give them when an incident starts")
    scenario, assumed = with_figures(_undated(scenario, reading.get("zone")), figures)
    asked = {name: value for name, value in options.items() if name in Options.model_fields}
    typed = checked_options(scenario, **asked).model_dump(mode="json", include=set(asked))
    usual = {"red_first": figures.red_first, "confirm": True, "wall_clock": True}
    return Preset(scenario=scenario, options=usual | options | typed, assumed=assumed)


def _read(submission: Submission, reading: dict[str, Any], roads: Roads | None) -> Scenario:
    """The reader wants a table of casualties. An empty one must not hide those that a file has."""
    if isinstance(submission.scenario, Upload):
        with suppress(InputError):
            return scenario_in(submission, reading, roads)
    if not isinstance(submission.scenario, dict):
        submission.tables.setdefault("casualties", [])
    return scenario_in(submission, reading, roads)


def _undated(scenario: Scenario, zone: object) -> Scenario:
    try:
        zone = scenario.zone or (zone_name(str(zone)) if zone else None)
    except ValueError as error:
        raise InputError(f"zone: {error}") from None
    return scenario.model_copy(update={"start": None, "zone": zone})
