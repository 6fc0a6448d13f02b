"""The routes that let a client do over HTTP all that it does over Redis."""

import asyncio
import hashlib
import time
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic_core import to_json

from goldenhour.api.access import Caller, Served, Stored, administrator, note_action, reader
from goldenhour.api.addresses import public_path
from goldenhour.api.limits import MOST_LOG_BYTES, limited
from goldenhour.api.openapi import LOG_BODY, giving
from goldenhour.api.problems import RESPONSES
from goldenhour.api.submission import once
from goldenhour.client import Job
from goldenhour.client.job import LISTEN_SECONDS
from goldenhour.client.messages import EventPage, FarmState, Identity, Progress
from goldenhour.client.restoring import restore_uploaded
from goldenhour.farm.backup import commands_of
from goldenhour.farm.journal import Journal
from goldenhour.farm.roster import JOBS
from goldenhour.farm.store import JobStore
from goldenhour.io.read import read_json
from goldenhour.io.reading.sources import Upload
from goldenhour.live.log import Log

EVENTS_A_PAGE = 5000
_BYTES = "application/octet-stream"
_LOOK_SECONDS = 0.05

router = APIRouter(prefix="/v1", responses=RESPONSES)
_ADMINISTRATOR, _READER = [Depends(administrator)], [Depends(reader)]


@router.get("/farm")
def farm(service: Served, _: Caller) -> FarmState:
    """What the farm has to plan with."""
    return FarmState.of(service.redis)


@router.get(
    "/backup",
    dependencies=_ADMINISTRATOR,
    response_class=StreamingResponse,
    responses={200: {"content": {_BYTES: {}}}},
)
def backup(service: Served) -> StreamingResponse:
    """All that the farm keeps, as the Redis commands that would store it again."""
    service.redis.exists(JOBS)  # Once the reply has begun, it can no longer say that Redis is away.
    return StreamingResponse(commands_of(service.redis), 200, {"Cache-Control": "no-store"}, _BYTES)


@router.post("/logs", status_code=201, dependencies=_ADMINISTRATOR, openapi_extra=LOG_BODY)
async def restore(
    request: Request,
    response: Response,
    service: Served,
    grant: Caller,
    idempotency_key: Annotated[str | None, Header()] = None,
) -> Identity:
    """Rebuild an incident from its log, as a new job. A log with no plan is planned afresh."""
    body = await limited(request, MOST_LOG_BYTES).body()

    def store() -> str:
        restored = restore_uploaded(service.redis, read_json(Upload("the body", body)))
        note_action(restored, grant, "started")
        return restored.id

    digest = hashlib.sha256(body).hexdigest()
    job = await run_in_threadpool(once, service.redis, idempotency_key, digest, store)
    response.headers["Location"] = public_path(request, f"/v1/jobs/{job}")
    return await run_in_threadpool(lambda: identity(JobStore.open(service.redis, job), service))


@router.get("/jobs/{job}/identity")
def identity(store: Stored, service: Served) -> Identity:
    """What never changes about a job. Any of its tokens may ask."""
    job = Job(store, service.client.url)
    zone = getattr(job.start and job.start.tzinfo, "key", None)
    return Identity(id=job.id, name=job.name, submitted=job.submitted, start=job.start, zone=zone)


@router.get("/jobs/{job}/submission", dependencies=_READER, responses=giving("Log"))
def submission(store: Stored) -> Response:
    """The log as it stood at the start: the scenario and the options, with no events."""
    log = Log.of(store.scenario(), store.options(), (), (), None)
    return Response(to_json(log.to_dict()), media_type="application/json")


@router.get("/jobs/{job}/events", dependencies=_READER)
def stored_events(
    request: Request,
    store: Stored,
    after: Annotated[int, Query(ge=0)] = 0,
    limit: Annotated[int, Query(ge=1)] = EVENTS_A_PAGE,
) -> EventPage:
    """The log's entries that follow the number `after`, at most 5,000 at a time."""
    journal = Journal(store)
    stored = journal.wishes().events
    last = min(stored, after + min(limit, EVENTS_A_PAGE))
    following = public_path(request, f"/v1/jobs/{store.id}/events?after={last}&limit={limit}")
    return EventPage(events=journal.entries(after, last), next=following if last < stored else None)


@router.get("/jobs/{job}/progress", dependencies=_READER)
async def progress(store: Stored, service: Served, after: str = "") -> Progress:
    """The status, once its `position` is no longer `after`, or after half a second."""
    until = time.monotonic() + LISTEN_SECONDS
    while True:
        if after:
            # Even amid a rush of plans, a client that follows a job stays within its rate.
            await asyncio.sleep(_LOOK_SECONDS)
        status = await run_in_threadpool(Journal(store).status)
        position = f"{status.plans}-{status.state}-{status.events_waiting}"
        if position != after or time.monotonic() > until:
            state = await run_in_threadpool(FarmState.of, service.redis)
            return Progress(status=status, farm=state, position=position)
