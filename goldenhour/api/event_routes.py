"""The routes by which events come in."""

from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Path, Request
from fastapi.concurrency import run_in_threadpool

from goldenhour.api.access import (
    ApiContext,
    Bearer,
    Caller,
    Served,
    Stored,
    dispatcher,
    job_for,
    link_ended,
    note_action,
    require,
)
from goldenhour.api.held import HeldReport, held_reports, hold, release
from goldenhour.api.limits import MOST_EVENT_BYTES
from goldenhour.api.openapi import EVENTS_BODY
from goldenhour.api.problems import RESPONSES
from goldenhour.api.roles import may_send
from goldenhour.api.submission import json_body
from goldenhour.api.tokens import Grant
from goldenhour.client import Job
from goldenhour.errors import InputError
from goldenhour.farm.journal import Journal
from goldenhour.farm.sender import Receipt
from goldenhour.farm.store import JobStore
from goldenhour.io.read import read_event, read_event_list
from goldenhour.model.events import JUMP_MINUTES, Event

router = APIRouter(prefix="/v1", responses=RESPONSES)
_DISPATCHER = [Depends(dispatcher)]


def sent_by(sender: Grant | HeldReport) -> dict[str, Any]:
    """Return the arguments of `Job.send` that say who sent an event."""
    return {"role": sender.role, "subject": sender.subject, "name": sender.name}


@router.post("/jobs/{job}/events", openapi_extra=EVENTS_BODY)
async def events(
    job: Annotated[str, Path()], request: Request, service: Served, bearer: Bearer
) -> Receipt | list[Receipt]:
    """Store one event or a list. In a list, a refused event does not hold the others up."""
    grant = bearer.grant
    if bearer.ended:
        raise link_ended(bearer.ended, await _hold(request, service, grant, job))
    store = await run_in_threadpool(job_for, grant, service.redis, job)
    require(grant.role != "viewer", grant)
    body = await json_body(request, MOST_EVENT_BYTES)
    return await run_in_threadpool(_send, Job(store, service.client.url), store, grant, body)


def _send(job: Job, store: JobStore, grant: Grant, body: Any) -> Receipt | list[Receipt]:
    if not isinstance(body, list):
        (event,) = _permitted(store, grant, [read_event(body, job.start)])
        return job.send(event, **sent_by(grant))
    given = _permitted(store, grant, read_event_list(body, job.start)) if grant.subject else body
    return job.send_all(given, **sent_by(grant))


def _permitted(store: JobStore, grant: Grant, given: Sequence[Event]) -> Sequence[Event]:
    require(may_send(store, grant, given), grant)
    # Unless the job follows the wall clock, an event's time moves the clock for everyone.
    if grant.subject and any(event.at for event in given) and not store.options().wall_clock:
        clock = Journal(store).status().clock
        if max(event.nearest_to(clock).at or 0 for event in given) > clock + JUMP_MINUTES:
            raise HTTPException(403, "Only a dispatcher may move the clock so far. Check `at`.")
    return given


async def _hold(request: Request, service: ApiContext, grant: Grant, job: str) -> int:
    """Keep what the link could have sent while it was valid. Return how many events that is."""

    def keep(body: Any) -> int:
        store = job_for(grant, service.redis, job)
        start = Job(store, service.client.url).start
        given = read_event_list(body if isinstance(body, list) else [body], start)
        if store.cancelled() or not hold(store, grant, _permitted(store, grant, given)):
            return 0
        service.bell.ring()
        return len(given)

    try:
        return await run_in_threadpool(keep, await json_body(request, MOST_EVENT_BYTES))
    except (HTTPException, InputError):
        return 0  # The caller is told only that its link has ended.


@router.get("/jobs/{job}/held", dependencies=_DISPATCHER)
def held(store: Stored) -> list[HeldReport]:
    """The reports that came on a revoked or expired link, the oldest first."""
    return held_reports(store)


@router.post("/jobs/{job}/held/{id}/accept", dependencies=_DISPATCHER)
def accept_held(id: str, store: Stored, service: Served, grant: Caller) -> Receipt:
    """Store a held report as its sender's, at its own time."""
    report = _held(store, id)
    receipt = Job(store, service.client.url).send(report.event, **sent_by(report))
    release(store, report)
    note_action(store, grant, "accepted", f"event {receipt.number}")
    service.bell.ring()
    return receipt


@router.delete("/jobs/{job}/held/{id}", status_code=204, dependencies=_DISPATCHER)
def dismiss_held(id: str, store: Stored, service: Served, grant: Caller) -> None:
    release(store, report := _held(store, id))
    sender = report.name or report.subject or report.role
    note_action(store, grant, "dismissed", f"{report.event['type']} from {sender}")
    service.bell.ring()


def _held(store: JobStore, name: str) -> HeldReport:
    for report in held_reports(store):
        if report.id == name:
            return report
    raise HTTPException(404, "No such report is held. Someone may have dealt with it.")
