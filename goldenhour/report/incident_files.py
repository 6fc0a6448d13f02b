"""Writes the record, the tracking list and the after-action report."""

import os
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from pydantic_core import to_json

from goldenhour.atomic import ensure_writable, write_whole
from goldenhour.errors import InputError
from goldenhour.io.documents import STANDARD_OUTPUT, write_json
from goldenhour.live.log import Log
from goldenhour.model.incident_record import IncidentRecord
from goldenhour.report.after_action import AfterAction
from goldenhour.report.case_file import CaseFile, Marks
from goldenhour.report.record_sheets import record_sheets
from goldenhour.report.results import FORMAT, tables_of, write_results
from goldenhour.report.spreadsheet import csv_bytes, workbook_bytes
from goldenhour.report.tracking import tracking_sheet

FilePath = str | os.PathLike[str]


def write_record(record: IncidentRecord, path: FilePath) -> list[Path]:
    """Write a job's record as .json, .xlsx or .csv, and return the files written.

    NAME.csv holds the patients, and NAME-history.csv and others beside it the rest. `-` is JSON on
    standard output.
    """
    if os.fspath(path) == STANDARD_OUTPUT:
        write_json(record.to_dict(), path)
        return []
    if _ending(path, ".json", ".xlsx", ".csv") != ".json":
        return write_results(record_sheets(record), path)
    write_json(record.to_dict(), path)
    return [Path(path)]


def write_tracking_list(
    record: IncidentRecord, log: Log, path: FilePath, *, names: bool = True, exercise: bool = False
) -> None:
    """Write where each person is, by the reports alone, as .xlsx, .csv, .html or .json.

    Without `names`, names and tags are left out. `exercise` marks the list as one.
    """
    ending = _ending(path, ".xlsx", ".csv", ".html", ".json")
    write_whole(path, tracking_bytes(CaseFile(record, log, Marks(names, exercise)), ending))


def write_after_action(
    record: IncidentRecord,
    log: Log,
    path: FilePath,
    *,
    names: bool = True,
    exercise: bool = False,
    plan_alone: float | None = None,
    achieved: float | None = None,
) -> None:
    """Write the after-action report, as an .html page to print.

    For an exercise, `plan_alone` and `achieved` are the expected survivors if the plan had been
    followed, and as it was played.
    """
    _ending(path, ".html")
    marks = Marks(names, exercise, plan_alone, achieved)
    write_whole(path, after_action_bytes(CaseFile(record, log, marks)))


def tracking_bytes(case: CaseFile, ending: str) -> bytes:
    if ending == ".html":
        return _page("tracking.html", case, sheet=tracking_sheet(case, case.shown))
    sheet = tracking_sheet(case)
    if ending == ".json":
        return to_json({"format": FORMAT} | tables_of([sheet]))
    return csv_bytes(sheet) if ending == ".csv" else workbook_bytes([sheet])


def after_action_bytes(case: CaseFile) -> bytes:
    return _page("after-action.html", case, report=AfterAction(case))


def _page(template: str, case: CaseFile, **values: Any) -> bytes:
    loader = PackageLoader("goldenhour.report", "printed")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return pages.get_template(template).render(case=case, **values).encode(errors="replace")


def _ending(path: FilePath, *known: str) -> str:
    if (ending := Path(path).suffix.lower()) not in known:
        raise InputError(f"cannot write {path}: end the name in {' or '.join(known)}")
    ensure_writable(path)
    return ending
