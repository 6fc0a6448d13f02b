"""The routes under /v1."""

import asyncio
import time
from collections.abc import Sequence
from typing import Annotated, Any

import segno
from fastapi import APIRouter, Depends, Header, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import ValidationError
from pydantic_core import to_json
from sse_starlette import EventSourceResponse

from goldenhour.api import tokens
from goldenhour.api.access import (
    READERS,
    Caller,
    Served,
    Stored,
    administrator,
    may_send,
    reader,
    require,
)
from goldenhour.api.addresses import link_for, public_path
from goldenhour.api.limits import MOST_EVENT_BYTES
from goldenhour.api.openapi import EVENTS_BODY, JOB_BODY, TOKEN_BODY, giving
from goldenhour.api.problems import RESPONSES
from goldenhour.api.replies import (
    CrewOrders,
    InboundList,
    JobPage,
    JobStatus,
    NewToken,
    TokenRequest,
)
from goldenhour.api.streams import stream
from goldenhour.api.submission import json_body, submission_in, submit_once
from goldenhour.api.tokens import Grant
from goldenhour.client import Job
from goldenhour.errors import InputError
from goldenhour.farm.journal import Journal
from goldenhour.farm.roster import job_ids
from goldenhour.farm.sender import Receipt, sender_for
from goldenhour.farm.store import JobStore
from goldenhour.io.read import read_event, read_event_list
from goldenhour.io.reading.faults import quoted, refusal
from goldenhour.io.reading.validation import faults_of
from goldenhour.model.events import JUMP_MINUTES, Event

LONGEST_WAIT = 300
PING_SECONDS = 5
_LOOK_SECONDS = 0.05
_FIRST_PLAN_SECONDS = 10

router = APIRouter(prefix="/v1", responses=RESPONSES)
_ADMINISTRATOR, _READER = [Depends(administrator)], [Depends(reader)]


def _json(body: bytes) -> Response:
    return Response(body, media_type="application/json")


def _status(job: Job) -> JobStatus:
    return JobStatus(id=job.id, name=job.name, submitted=job.submitted, **job.status().model_dump())


@router.get("/me")
async def me(grant: Caller) -> Grant:
    """What this token allows."""
    return grant


@router.post("/jobs", status_code=201, dependencies=_ADMINISTRATOR, openapi_extra=JOB_BODY)
async def submit(
    request: Request,
    response: Response,
    service: Served,
    idempotency_key: Annotated[str | None, Header()] = None,
) -> JobStatus:
    """Start a job."""
    submission = await submission_in(request)
    job = await run_in_threadpool(submit_once, service, submission, idempotency_key)
    response.headers["Location"] = public_path(request, f"/v1/jobs/{job}")
    return await run_in_threadpool(lambda: _status(service.client.job(job)))


@router.get("/jobs", dependencies=_ADMINISTRATOR)
def jobs(
    request: Request,
    service: Served,
    offset: Annotated[int, Query(ge=0)] = 0,
    limit: Annotated[int, Query(ge=1, le=200)] = 50,
) -> JobPage:
    """The jobs, the newest first."""
    names, end = job_ids(service.redis)[::-1], offset + limit
    following = public_path(request, f"/v1/jobs?offset={end}&limit={limit}")
    return JobPage(
        jobs=[_status(service.client.job(name)) for name in names[offset:end]],
        next=following if end < len(names) else None,
    )


@router.get("/jobs/{job}", dependencies=_READER)
def status(store: Stored, service: Served) -> JobStatus:
    return _status(service.client.job(store.id))


@router.post("/jobs/{job}/cancel", dependencies=_ADMINISTRATOR)
def cancel(store: Stored, service: Served) -> JobStatus:
    """Stop solving, and take no more events. The plan stays."""
    (job := service.client.job(store.id)).cancel()
    return _status(job)


@router.delete("/jobs/{job}", status_code=204, dependencies=_ADMINISTRATOR)
def delete(store: Stored, service: Served) -> None:
    """Remove the job, its log and its tokens."""
    service.client.job(store.id).delete()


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


@router.get("/jobs/{job}/view", dependencies=_READER)
async def view(store: Stored, service: Served) -> Response:
    """What the board draws. Its shape may change in any release."""
    await _await_plan(store, 0)
    feed, job = service.feeds.of(store), Job(store, service.client.url)
    return _json(await run_in_threadpool(lambda: feed.current().view(job) or b""))


@router.get("/jobs/{job}/scenario", dependencies=_READER, responses=giving("Scenario"))
def scenario(store: Stored, service: Served) -> Response:
    """The incident as it stands."""
    return _json(to_json(service.client.job(store.id).scenario().to_dict()))


@router.get("/jobs/{job}/log", dependencies=_READER, responses=giving("Log"))
def log(store: Stored) -> Response:
    """All that the incident can be rebuilt from."""
    return _json(to_json(Journal(store).log().to_dict()))


@router.post("/jobs/{job}/events", openapi_extra=EVENTS_BODY)
async def events(
    request: Request, store: Stored, service: Served, grant: Caller
) -> Receipt | list[Receipt]:
    """Store one event or a list. In a list, a refused event does not hold the others up."""
    require(grant.role != "viewer", grant)
    body = await json_body(request, MOST_EVENT_BYTES)

    def send() -> Receipt | list[Receipt]:
        job = Job(store, service.client.url)
        if not isinstance(body, list):
            (event,) = _permitted(store, grant, [read_event(body, job.start)])
            return job.send(event, role=grant.role, subject=grant.subject)
        given = (
            _permitted(store, grant, read_event_list(body, job.start)) if grant.subject else body
        )
        return job.send_all(given, role=grant.role, subject=grant.subject)

    return await run_in_threadpool(send)


def _permitted(store: JobStore, grant: Grant, given: Sequence[Event]) -> Sequence[Event]:
    require(all(may_send(grant, event) for event in given), grant)
    # Unless the job follows the wall clock, an event's time moves the clock for everyone.
    if grant.subject and any(event.at for event in given) and not store.options().wall_clock:
        clock = Journal(store).status().clock
        if max(event.nearest_to(clock).at or 0 for event in given) > clock + JUMP_MINUTES:
            raise HTTPException(403, "Only a dispatcher may move the clock so far. Check `at`.")
    return given


@router.get(
    "/jobs/{job}/stream",
    response_class=EventSourceResponse,
    responses={200: {"content": {"text/event-stream": {}}}},
)
async def job_stream(
    store: Stored, service: Served, grant: Caller, last_event_id: Annotated[str, Header()] = ""
) -> EventSourceResponse:
    """What changes: `event` and `plan`, or a crew's `orders`, or a hospital's `inbound`."""
    messages = stream(store, service.feeds.of(store), grant, last_event_id)
    return EventSourceResponse(messages, ping=PING_SECONDS)


@router.get("/jobs/{job}/ambulances/{ambulance:path}")
async def orders(ambulance: str, store: Stored, service: Served, grant: Caller) -> CrewOrders:
    require(grant.role in READERS or (grant.role, grant.subject) == ("crew", ambulance), grant)
    await _await_plan(store, 0)
    snapshot = await run_in_threadpool(service.feeds.of(store).current)
    if ambulance not in snapshot.ledger.ambulances:
        raise HTTPException(404, f"There is no ambulance {quoted(ambulance)}.")
    return snapshot.orders(ambulance)


@router.get("/jobs/{job}/hospitals/{hospital:path}")
async def inbound(hospital: str, store: Stored, service: Served, grant: Caller) -> InboundList:
    require(grant.role in READERS or (grant.role, grant.subject) == ("hospital", hospital), grant)
    await _await_plan(store, 0)
    snapshot = await run_in_threadpool(service.feeds.of(store).current)
    if hospital not in snapshot.ledger.hospitals:
        raise HTTPException(404, f"There is no hospital {quoted(hospital)}.")
    return snapshot.inbound(hospital)


@router.post(
    "/jobs/{job}/tokens", status_code=201, dependencies=_ADMINISTRATOR, openapi_extra=TOKEN_BODY
)
async def new_token(request: Request, store: Stored) -> NewToken:
    """Make a token for one role in this job. It is shown only this once."""
    try:
        asked = TokenRequest.model_validate(await json_body(request, MOST_EVENT_BYTES))
    except ValidationError as error:
        raise refusal(list(faults_of("", error))) from None
    ledger = await run_in_threadpool(lambda: sender_for(store).reported())
    subjects: Any = {"crew": ledger.ambulances, "hospital": ledger.hospitals}.get(asked.role)
    if subjects is not None and asked.subject not in subjects:
        whose = "an ambulance" if asked.role == "crew" else "a hospital"
        raise InputError(f"subject: {quoted(asked.subject)} is not the id of {whose} in this job")
    subject = None if subjects is None else asked.subject
    token, grant = await run_in_threadpool(tokens.issue, store, asked.role, subject)
    url = link_for(request, token)
    qr = segno.make(url).svg_data_uri(scale=5, light="white")
    return NewToken(**grant.model_dump(), token=token, url=url, qr=qr)


@router.get("/jobs/{job}/tokens", dependencies=_ADMINISTRATOR)
def list_tokens(store: Stored) -> list[Grant]:
    return tokens.grants(store)


@router.delete("/jobs/{job}/tokens/{id}", status_code=204, dependencies=_ADMINISTRATOR)
def revoke_token(id: str, store: Stored) -> None:
    if not tokens.revoke(store, id):
        raise HTTPException(404, "This job has no token with that id.")
