"""The routes under /v1."""

import asyncio
import time
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, Header, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic_core import to_json
from sse_starlette import EventSourceResponse

from goldenhour.api.access import (
    DISPATCHERS,
    READERS,
    ApiContext,
    Caller,
    Served,
    Stored,
    administrator,
    note_action,
    reader,
    require,
    starter,
)
from goldenhour.api.addresses import public_path
from goldenhour.api.guarded_stream import STREAM_ROUTE, guarded_stream
from goldenhour.api.held import held_count
from goldenhour.api.inbound import inbound_list
from goldenhour.api.incidents import start_job
from goldenhour.api.openapi import JOB_BODY, giving
from goldenhour.api.problems import RESPONSES
from goldenhour.api.replies import CrewOrders, InboundList, JobPage, JobStatus, Places
from goldenhour.api.streams import stream
from goldenhour.api.submission import once, submission_in
from goldenhour.api.tokens import Grant
from goldenhour.client import Job
from goldenhour.errors import UnknownJobError
from goldenhour.farm.exercises import is_exercise
from goldenhour.farm.journal import Journal
from goldenhour.farm.presets import preset_of
from goldenhour.farm.retention import erase_later
from goldenhour.farm.roster import job_ids
from goldenhour.farm.store import JobStore
from goldenhour.io.reading.faults import quoted

LONGEST_WAIT = 300
_LOOK_SECONDS = 0.05
_FIRST_PLAN_SECONDS = 10
_NONE_HELD = {"held": {"count": 0}}

router = APIRouter(prefix="/v1", responses=RESPONSES)
_ADMINISTRATOR, _READER = [Depends(administrator)], [Depends(reader)]
_STARTER = [Depends(starter)]


def _json(body: bytes) -> Response:
    return Response(body, media_type="application/json")


def status_of(service: ApiContext, name: str) -> JobStatus:
    job, store = service.client.job(name), JobStore(service.redis, name)
    origin = {"preset": preset_of(store), "exercise": is_exercise(store)}
    known = job.status().model_dump() | origin
    return JobStatus(id=job.id, name=job.name, submitted=job.submitted, **known)


@router.get("/me")
async def me(grant: Caller) -> Grant:
    """What this token allows."""
    return grant


@router.post("/jobs", status_code=201, dependencies=_STARTER, openapi_extra=JOB_BODY)
async def submit(
    request: Request,
    response: Response,
    service: Served,
    grant: Caller,
    idempotency_key: Annotated[str | None, Header()] = None,
) -> JobStatus:
    """Start a job, or an incident or an exercise from a preset."""
    submission = await submission_in(request)
    key = idempotency_key and grant.id + idempotency_key
    digest = await run_in_threadpool(submission.digest) if key else ""
    job = await run_in_threadpool(
        once, service.redis, key, digest, lambda: start_job(service, grant, submission)
    )
    response.headers["Location"] = public_path(request, f"/v1/jobs/{job}")
    return await run_in_threadpool(status_of, service, job)


@router.get("/jobs", dependencies=_READER)
def jobs(
    request: Request,
    service: Served,
    grant: Caller,
    offset: Annotated[int, Query(ge=0)] = 0,
    limit: Annotated[int, Query(ge=1, le=200)] = 50,
) -> JobPage:
    """The jobs, the newest first. A preset's token gets those of its preset."""
    require(grant.job is None, grant)
    names, end = job_ids(service.redis)[::-1], offset + limit
    if grant.preset:
        names = [n for n in names if preset_of(JobStore(service.redis, n)) == grant.preset]
    following = public_path(request, f"/v1/jobs?offset={end}&limit={limit}")
    found = []
    for name in names[offset:end]:
        with suppress(UnknownJobError):  # It has just been removed.
            found.append(status_of(service, name))
    return JobPage(
        jobs=found,
        next=following if end < len(names) else None,
    )


@router.get("/jobs/{job}", dependencies=_READER)
def status(store: Stored, service: Served) -> JobStatus:
    return status_of(service, store.id)


@router.post("/jobs/{job}/cancel", dependencies=_STARTER)
def cancel(store: Stored, service: Served, grant: Caller) -> JobStatus:
    """Stop solving, and take no more events. The plan stays."""
    if not store.cancelled():
        service.client.job(store.id).cancel()
        note_action(store, grant, "ended")
        service.bell.ring()
    return status_of(service, store.id)


@router.delete("/jobs/{job}", status_code=204, dependencies=_ADMINISTRATOR)
def delete(store: Stored, service: Served) -> None:
    """Remove the job, its log and its tokens."""
    service.client.job(store.id).delete()
    erase_later(service.redis)
    service.bell.ring()


@router.get("/jobs/{job}/plan", dependencies=_READER, responses=giving("Plan"))
async def plan(store: Stored, wait: Annotated[float, Query(ge=0, le=LONGEST_WAIT)] = 0) -> Response:
    """The best plan so far. `wait` gives the search on all events that many seconds to end."""
    await _await_plan(store, wait)
    return _json(await run_in_threadpool(lambda: store.plan_json() or b""))


@router.get("/jobs/{job}/record", dependencies=_READER, responses=giving("IncidentRecord"))
def record(store: Stored, service: Served) -> Response:
    """What has been reported, and nothing that was planned, estimated or assumed."""
    return _json(Job(store, service.client.url).record().model_dump_json().encode())


async def _await_plan(store: JobStore, wait: float) -> None:
    began = time.monotonic()
    while True:
        now, waited = await run_in_threadpool(Journal(store).status), time.monotonic() - began
        if now.plans and (now.at_rest or waited >= wait):
            return
        if now.at_rest:
            raise HTTPException(409, f"The job ended without a plan: {now.error or now.state}.")
        if waited >= max(wait, _FIRST_PLAN_SECONDS):
            raise HTTPException(503, "There is no plan yet.", {"Retry-After": "1"})
        await asyncio.sleep(_LOOK_SECONDS)


@router.get("/jobs/{job}/view", dependencies=_READER, responses=giving("View"))
async def view(store: Stored, service: Served, since: str = "") -> Response:
    """What the board draws, or what has changed `since` a version. It may change in any release."""
    await _await_plan(store, 0)
    feed = service.feeds.of(store)
    return _json(await run_in_threadpool(feed.view.since, since, feed.current))


@router.get("/jobs/{job}/places")
def places(store: Stored, service: Served) -> Places:
    """The hospitals and the sites that a report may name."""
    return service.feeds.of(store).current().places()


@router.get("/jobs/{job}/scenario", dependencies=_READER, responses=giving("Scenario"))
def scenario(store: Stored, service: Served) -> Response:
    """The incident as it stands."""
    return _json(to_json(service.client.job(store.id).scenario().to_dict()))


@router.get("/jobs/{job}/log", dependencies=_READER, responses=giving("Log"))
def log(store: Stored, grant: Caller) -> Response:
    """All that the incident can be rebuilt from. The log records who has asked for it."""
    note_action(store, grant, "exported", "log")
    return _json(to_json(Journal(store).log().to_dict()))


@router.get("/jobs/{job}/stream", response_class=EventSourceResponse, responses=STREAM_ROUTE)
async def job_stream(
    store: Stored, service: Served, grant: Caller, last_event_id: Annotated[str, Header()] = ""
) -> EventSourceResponse:
    """What changes: `event` and `plan`, or a crew's `orders`, or a hospital's `inbound`."""
    messages = stream(store, service.feeds.of(store), grant, last_event_id)
    if grant.role not in DISPATCHERS:
        return guarded_stream(service, grant, messages)
    return guarded_stream(
        service, grant, messages, lambda: {"held": {"count": held_count(store)}}, _NONE_HELD
    )


@router.get("/jobs/{job}/ambulances/{ambulance:path}")
async def orders(ambulance: str, store: Stored, service: Served, grant: Caller) -> CrewOrders:
    require(grant.role in READERS or (grant.role, grant.subject) == ("crew", ambulance), grant)
    await _await_plan(store, 0)
    snapshot = await run_in_threadpool(service.feeds.of(store).current)
    if ambulance not in snapshot.ledger.ambulances:
        raise HTTPException(404, f"There is no ambulance {quoted(ambulance)}.")
    return service.feeds.of(store).book.orders(snapshot, ambulance)


@router.get("/jobs/{job}/hospitals/{hospital:path}")
async def inbound(hospital: str, store: Stored, service: Served, grant: Caller) -> InboundList:
    require(grant.role in READERS or (grant.role, grant.subject) == ("hospital", hospital), grant)
    await _await_plan(store, 0)
    snapshot = await run_in_threadpool(service.feeds.of(store).current)
    if hospital not in snapshot.ledger.hospitals:
        raise HTTPException(404, f"There is no hospital {quoted(hospital)}.")
    return inbound_list(snapshot, hospital)
