"""Writes a plan in the format that the file's ending names."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from goldenhour.atomic import ensure_writable, write_whole
from goldenhour.errors import InputError
from goldenhour.io.documents import STANDARD_OUTPUT as STANDARD_OUTPUT, write_json
from goldenhour.io.read import PlanSource, ScenarioSource, as_scenario_of, read_plan
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.report.digest import Digest
from goldenhour.report.results import frames_of
from goldenhour.report.sheets import Sheets

if TYPE_CHECKING:
    from pandas import DataFrame

    from goldenhour.live.log import Log

PAGE_ENDINGS = (".html", ".htm")
_ENDINGS = ("", ".json", *PAGE_ENDINGS, ".xlsx", ".csv", ".geojson")


def ensure_plan_writable(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless `write_plan` knows the ending and can write there."""
    if os.fspath(path) == STANDARD_OUTPUT:
        return
    ensure_writable(path)
    if _ending(path) == ".csv":
        ensure_writable(_inbound_beside(Path(path)))


def write_plan(
    scenario: ScenarioSource,
    plan: PlanSource,
    path: str | os.PathLike[str],
    *,
    log: "Log | None" = None,
) -> list[Path]:
    """Write a plan as .json, .html, .xlsx, .csv or .geojson, and return the files written.

    `-` is JSON on standard output. NAME.csv holds the run sheets, and NAME-inbound.csv beside it
    the inbound lists. With a live job's `log`, the page also has its events, the crews' fixes
    and new orders, and who is out of service.
    """
    ensure_plan_writable(path)
    plan = read_plan(plan)
    if not isinstance(scenario, Scenario):
        scenario = as_scenario_of(plan, scenario)
    if _ending(path) in ("", ".json"):
        write_json(plan.to_dict(), path)
        return [] if os.fspath(path) == STANDARD_OUTPUT else [Path(path)]
    files = _contents(scenario, plan, Path(path), log)
    for target, data in files.items():
        write_whole(target, data)
    return list(files)


def data_frames(scenario: ScenarioSource, plan: PlanSource) -> dict[str, "DataFrame"]:
    """Return each sheet of a plan's workbook as a pandas data frame, such as `run_sheets`."""
    plan = read_plan(plan)
    if not isinstance(scenario, Scenario):
        scenario = as_scenario_of(plan, scenario)
    return frames_of(Sheets(Digest(scenario, plan)).workbook())


def write_page(
    scenario: Scenario, plan: Plan, path: str | os.PathLike[str], log: "Log | None" = None
) -> None:
    """Write the HTML page, whatever the file's ending."""
    write_whole(path, _page(scenario, plan, log))


def _contents(scenario: Scenario, plan: Plan, path: Path, log: "Log | None") -> dict[Path, bytes]:
    ending = _ending(path)
    if ending in PAGE_ENDINGS:
        return {path: _page(scenario, plan, log)}
    # Imported here, so that writing JSON does not wait for libraries that only reports need.
    from goldenhour.report.geojson import geojson_bytes
    from goldenhour.report.spreadsheet import csv_bytes, workbook_bytes

    digest = Digest(scenario, plan)
    if ending == ".geojson":
        return {path: geojson_bytes(digest)}
    sheets = Sheets(digest)
    if ending == ".csv":
        runs, inbound = sheets.runs(with_unserved=True), sheets.inbound()
        return {path: csv_bytes(runs), _inbound_beside(path): csv_bytes(inbound)}
    return {path: workbook_bytes(sheets.workbook())}


def _page(scenario: Scenario, plan: Plan, log: "Log | None") -> bytes:
    from goldenhour.report.page import page_bytes

    return page_bytes(Digest(scenario, plan), log)


def _ending(path: str | os.PathLike[str]) -> str:
    ending = Path(path).suffix.lower()
    if ending not in _ENDINGS:
        raise InputError(
            f"cannot write {path}: the ending {ending} names no format; use .json for the plan, "
            ".html for the page, .xlsx or .csv for run sheets, or .geojson for GIS tools"
        )
    return ending


def _inbound_beside(path: Path) -> Path:
    return path.with_stem(f"{path.stem}-inbound")
