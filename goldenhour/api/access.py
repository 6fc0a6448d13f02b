"""Who is calling, and what each role may do."""

import secrets
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from redis import Redis

from goldenhour.api.feed import Feeds
from goldenhour.api.limits import Throttle
from goldenhour.api.roads import Roads
from goldenhour.api.tiles import Tiles
from goldenhour.api.tokens import Grant, fingerprint, grant_of
from goldenhour.client import Client
from goldenhour.farm.store import JobStore
from goldenhour.model.events import (
    AcknowledgeEvent,
    AmbulanceEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PositionEvent,
)

READERS = ("administrator", "dispatcher", "viewer")


@dataclass
class ApiContext:
    """All that a copy of the service holds. It could be thrown away at any moment."""

    client: Client
    redis: Redis
    token: str
    feeds: Feeds
    roads: Roads | None = None
    tiles: Tiles | None = None
    throttle: Throttle = field(default_factory=Throttle)


async def _service(request: Request) -> ApiContext:
    service: ApiContext = request.app.state.service
    return service


Served = Annotated[ApiContext, Depends(_service)]
_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


async def _caller(request: Request, service: Served, bearer: _Bearer) -> Grant:
    token, grant = bearer.credentials if bearer else "", None
    if secrets.compare_digest(fingerprint(token), fingerprint(service.token)):
        grant = Grant(role="administrator")
    elif token:
        grant = await run_in_threadpool(grant_of, service.redis, token)
    # Strangers are counted by address, and apart, so that they cannot lock a crew out.
    service.throttle.count(grant.id if grant else f"from {request.client and request.client.host}")
    if grant is None:
        detail = "Send a valid token, as Authorization: Bearer TOKEN."
        raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
    return grant


Caller = Annotated[Grant, Depends(_caller)]


def require(allowed: bool, grant: Grant) -> None:
    if not allowed:
        raise HTTPException(403, f"A token with the role {grant.role} may not do this.")


async def administrator(grant: Caller) -> None:
    require(grant.role == "administrator", grant)


async def reader(grant: Caller) -> None:
    require(grant.role in READERS, grant)


def _job(job: Annotated[str, Path()], service: Served, grant: Caller) -> JobStore:
    if grant.job not in (None, job):
        raise HTTPException(403, "This token is for another job.")
    return JobStore.open(service.redis, job)


Stored = Annotated[JobStore, Depends(_job)]


def may_send(grant: Grant, event: Event) -> bool:
    if grant.role == "crew" and isinstance(event, MissionEvent | AcknowledgeEvent | PositionEvent):
        return event.ambulance == grant.subject
    own = {"crew": AmbulanceEvent, "hospital": HospitalEvent}.get(grant.role)
    if own and isinstance(event, own):
        return bool(getattr(event, "id", None) == grant.subject)
    return grant.role in ("administrator", "dispatcher")
