"""The routes that follow patients: why an order is as it is, a policy's preview, and the lists."""

import threading
from pathlib import PurePath
from typing import Annotated, Literal, TypeAlias

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from goldenhour.api.access import Caller, Served, Stored, reader, require
from goldenhour.api.limits import MOST_EVENT_BYTES
from goldenhour.api.openapi import POLICY_BODY
from goldenhour.api.problems import RESPONSES
from goldenhour.api.submission import json_body
from goldenhour.api.tokens import Grant
from goldenhour.client import Job
from goldenhour.errors import InputError
from goldenhour.farm.exercises import exercise_of
from goldenhour.farm.store import JobStore
from goldenhour.live.preview import MOST_SECONDS
from goldenhour.model.explanation import Explanation, PolicyPreview
from goldenhour.report.case_file import CaseFile, Marks
from goldenhour.report.digest import Digest
from goldenhour.report.incident_files import after_action_bytes, tracking_bytes
from goldenhour.report.record_sheets import record_sheets
from goldenhour.report.sheets import Sheet, Sheets
from goldenhour.report.spreadsheet import csv_bytes, workbook_bytes
from goldenhour.report.tracking import as_exercise

FileName: TypeAlias = Literal[
    "record.csv",
    "record.xlsx",
    "tracking.csv",
    "tracking.xlsx",
    "tracking.html",
    "tracking.json",
    "after-action.html",
    "run-sheets.csv",
    "run-sheets.xlsx",
    "inbound.csv",
]
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".json": "application/json",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A preview searches in this process, which must stay free to take reports.
_previewing = threading.Lock()

router = APIRouter(prefix="/v1/jobs/{job}", responses=RESPONSES, dependencies=[Depends(reader)])


@router.get("/why")
def why(
    store: Stored, service: Served, casualty: str | None = None, ambulance: str | None = None
) -> Explanation:
    """The next best hospital and crew for a patient, by id or tag, or for a crew's next one."""
    return Job(store, service.client.url).why(casualty, ambulance=ambulance)


@router.post("/preview", openapi_extra=POLICY_BODY)
async def preview(
    request: Request,
    store: Stored,
    service: Served,
    grant: Caller,
    seconds: Annotated[float | None, Query(gt=0, le=MOST_SECONDS)] = None,
) -> PolicyPreview:
    """The plan beside the one that a policy would bring. Nothing is stored."""
    require(grant.role != "viewer", grant)
    if not isinstance(policy := await json_body(request, MOST_EVENT_BYTES), dict):
        raise InputError('send one policy, such as {"red_first": true}')

    def search() -> PolicyPreview:
        if not _previewing.acquire(blocking=False):
            raise HTTPException(429, "Another preview is running.", {"Retry-After": "2"})
        try:
            return Job(store, service.client.url).preview(policy, seconds=seconds)
        finally:
            _previewing.release()

    return await run_in_threadpool(search)


@router.get(
    "/files/{name}",
    response_class=Response,
    responses={200: {"content": {kind: {} for kind in _MEDIA_TYPES.values()}}},
)
def file(name: FileName, store: Stored, service: Served, grant: Caller) -> Response:
    """The record, the tracking list, the after-action report or the run sheets, to save."""
    path = PurePath(name)
    content = _content(Job(store, service.client.url), path, _marks(store, grant))
    headers = {
        "Content-Disposition": f'attachment; filename="{store.id}-{name}"',
        "Cache-Control": "no-store",
        "X-Content-Type-Options": "nosniff",
    }
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[path.suffix])


def _marks(store: JobStore, grant: Grant) -> Marks:
    """Return what this caller's documents show."""
    exercise = exercise_of(store)
    if exercise is None or exercise.result is None:
        return Marks(names=grant.names, exercise=exercise is not None)
    achieved, plan_alone = exercise.result.exercise.survivors, exercise.result.plan_alone.survivors
    return Marks(names=grant.names, exercise=True, plan_alone=plan_alone, achieved=achieved)


def _content(job: Job, name: PurePath, marks: Marks) -> bytes:
    if name.stem == "tracking":
        return tracking_bytes(CaseFile(job.record(), job.log(), marks), name.suffix)
    if name.stem == "after-action":
        return after_action_bytes(CaseFile(job.record(), job.log(), marks))
    sheets = [as_exercise(each) if marks.exercise else each for each in _sheets(job, name)]
    return csv_bytes(sheets[0]) if name.suffix == ".csv" else workbook_bytes(sheets)


def _sheets(job: Job, name: PurePath) -> list[Sheet]:
    if name.stem == "record":
        return record_sheets(job.record())
    if (plan := job.best()) is None:
        raise HTTPException(503, "There is no plan yet.", {"Retry-After": "1"})
    sheets = Sheets(Digest(job.scenario(plan), plan))
    if name.suffix == ".xlsx":
        return sheets.workbook()
    return [sheets.inbound() if name.stem == "inbound" else sheets.runs(with_unserved=True)]
