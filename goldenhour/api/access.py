"""Who is calling, and which routes each role may use."""

import logging
import secrets
import time
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from redis import Redis, RedisError

from goldenhour.api.bell import Bell
from goldenhour.api.feed import Feeds
from goldenhour.api.limits import Throttle
from goldenhour.api.problems import CodedError
from goldenhour.api.roads import Roads
from goldenhour.api.tiles import Tiles
from goldenhour.api.tokens import Ending, Grant, Holder, Presented, fingerprint, presented
from goldenhour.client import Client
from goldenhour.farm.actions import append_action
from goldenhour.farm.presets import PresetStore, preset_of
from goldenhour.farm.store import JobStore
from goldenhour.live.log import Action

log = logging.getLogger(__name__)
DISPATCHERS = ("administrator", "dispatcher")
READERS = (*DISPATCHERS, "viewer")
_CHALLENGE = {"WWW-Authenticate": "Bearer"}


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
    bell: Bell = field(init=False)

    def __post_init__(self) -> None:
        self.bell = Bell(self.redis)


async def _service(request: Request) -> ApiContext:
    service: ApiContext = request.app.state.service
    return service


Served = Annotated[ApiContext, Depends(_service)]
_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


async def identified(request: Request, service: ApiContext, token: str) -> Presented:
    """Return whose token this is, although it may have ended. A stranger is refused."""
    found = None
    if secrets.compare_digest(fingerprint(token), fingerprint(service.token)):
        found = Presented(Grant(role="administrator"))
    elif token:
        found = await run_in_threadpool(presented, service.redis, token)
    # Strangers are counted by address, and apart, so that they cannot lock a crew out.
    address = request.client and request.client.host
    service.throttle.count(found.grant.id if found else f"from {address}")
    if found is None:
        raise HTTPException(401, "Send a valid token, as Authorization: Bearer TOKEN.", _CHALLENGE)
    return found


async def _bearer(request: Request, service: Served, bearer: _Bearer) -> Presented:
    found = await identified(request, service, bearer.credentials if bearer else "")
    require(found.grant.role != "tracker", found.grant)
    request.state.grant = found.grant
    return found


Bearer = Annotated[Presented, Depends(_bearer)]
"""The caller, whose token may have ended."""


def link_ended(ending: Ending, held: int = 0) -> CodedError:
    how = "has expired" if ending == "link_expired" else "was revoked"
    kept = " What you sent has no effect yet, and waits for the dispatcher to accept it."
    detail = f"This token {how}. Ask the dispatcher for a new link." + kept * bool(held)
    return CodedError(401, ending, detail, _CHALLENGE, held=held)


async def _caller(bearer: Bearer) -> Grant:
    if bearer.ended:
        raise link_ended(bearer.ended)
    return bearer.grant


Caller = Annotated[Grant, Depends(_caller)]


def require(allowed: bool, grant: Grant) -> None:
    if not allowed:
        raise CodedError(
            403, "outside_role", f"A token with the role {grant.role} may not do this."
        )


async def administrator(grant: Caller) -> None:
    require(grant.role == "administrator", grant)


async def dispatcher(grant: Caller) -> None:
    require(grant.role in DISPATCHERS, grant)


async def reader(grant: Caller) -> None:
    require(grant.role in READERS, grant)


async def starter(grant: Caller) -> None:
    """Whoever starts and ends incidents: a dispatcher of one job does neither."""
    require(grant.role in DISPATCHERS and grant.job is None, grant)


def job_for(grant: Grant, redis: Redis, job: str) -> JobStore:
    if grant.job not in (None, job):
        raise HTTPException(403, "This token is for another job.")
    store = JobStore.open(redis, job)
    if grant.preset and grant.preset != preset_of(store):
        raise HTTPException(403, "This token is for the incidents of another preset.")
    return store


def _job(job: Annotated[str, Path()], request: Request, service: Served, grant: Caller) -> JobStore:
    store = request.state.job = job_for(grant, service.redis, job)
    return store


Stored = Annotated[JobStore, Depends(_job)]


def preset_for(grant: Grant, redis: Redis, preset: str) -> PresetStore:
    if grant.role != "administrator" and grant.preset != preset:
        raise HTTPException(403, "This token is not for that preset.")
    return PresetStore.open(redis, preset)


def _preset(preset: Annotated[str, Path()], service: Served, grant: Caller) -> PresetStore:
    return preset_for(grant, service.redis, preset)


StoredPreset = Annotated[PresetStore, Depends(_preset)]


def note_action(holder: Holder, grant: Grant, did: str, what: str = "") -> None:
    """Say in the log who did this. A full farm must not stop what has been done, or a reading."""
    action = Action(at=time.time(), role=grant.role, name=grant.name, did=did, what=what)
    try:
        append_action(holder.redis, holder.key(), action)
    except RedisError as error:
        log.warning("%s could not keep %s: %s", holder.id, action.model_dump_json(), error)
