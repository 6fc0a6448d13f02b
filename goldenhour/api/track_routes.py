"""The route to which vehicle trackers send their positions."""

from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from goldenhour.api.access import ApiContext, Served, identified, link_ended, require
from goldenhour.api.event_routes import sent_by
from goldenhour.api.limits import limited
from goldenhour.api.osmand import Fix, device_in, fix_in, parameters_in
from goldenhour.api.problems import RESPONSES
from goldenhour.api.tokens import Grant
from goldenhour.client import Job
from goldenhour.errors import ClosedError
from goldenhour.farm.presets import FIX_SECONDS, PresetStore
from goldenhour.farm.sender import sender_for
from goldenhour.farm.store import JobStore, server_time
from goldenhour.io.read import Upload, read_json
from goldenhour.io.reading.positions import mistaken_position
from goldenhour.model.events import PositionEvent
from goldenhour.model.record import Located

MOST_BYTES = 64_000
_PARAMETERS = {
    "parameters": [
        {"name": name, "in": "query", "schema": {"type": "string"}}
        for name in ("id", "lat", "lon", "timestamp", "valid", "accuracy")
    ]
}
_ANY_OBJECT = {"schema": {"type": "object"}}
_BODY = {"application/json": _ANY_OBJECT, "application/x-www-form-urlencoded": _ANY_OBJECT}

router = APIRouter(prefix="/v1", responses=RESPONSES)


class Tracked(BaseModel):
    taken: bool
    """Whether it is now the ambulance's position."""


@router.get("/track", operation_id="track_by_get", openapi_extra=_PARAMETERS)
@router.post("/track", openapi_extra=_PARAMETERS | {"requestBody": {"content": _BODY}})
async def track(request: Request, service: Served) -> Tracked:
    """A position in the OsmAnd protocol. The device's identifier is a tracker's token.

    A fix that is of no use gets 200 too, since a tracker would otherwise send it for ever.
    """
    parameters = await _parameters(request)
    grant, ended = await identified(request, service, device_in(parameters))
    if ended:
        raise link_ended(ended)
    require(grant.role == "tracker", grant)
    fix = fix_in(parameters)
    return Tracked(taken=fix is not None and await run_in_threadpool(_take, service, grant, fix))


async def _parameters(request: Request) -> dict[str, Any]:
    """The body is known by its looks, since devices are careless with its content type."""
    body = (await limited(request, MOST_BYTES).body()).strip()
    if body.startswith(b"{"):
        given = parameters_in(read_json(Upload("the body", body)))
    else:
        given = dict(parse_qsl(body.decode(errors="replace")))
    # So a forwarder can give the secret in its address, and the device keep its own identifier.
    return given | dict(request.query_params)


def _take(service: ApiContext, grant: Grant, fix: Fix) -> bool:
    now, ambulance = server_time(service.redis), grant.subject or ""
    time = min(fix.time or now, now)
    if not grant.preset:
        return _send(service, JobStore.open(service.redis, grant.job or ""), grant, fix, time)
    store = PresetStore.open(service.redis, grant.preset)
    scenario, place = store.preset().scenario, Located(id=ambulance, **fix.place.coordinates())
    usable = scenario.geographic and scenario.metric != "matrix" and now - time < FIX_SECONDS
    if kept := usable and not mistaken_position(place, scenario.hospitals):
        kept = store.keep_fix(ambulance, fix.place, FIX_SECONDS - (now - time))
    incident = store.open_job("incident")
    return _send(service, incident, grant, fix, time) if incident else kept


def _send(service: ApiContext, store: JobStore, grant: Grant, fix: Fix, time: float) -> bool:
    sender, at = sender_for(store), {}
    if store.options().wall_clock:
        if time < sender.began:
            return False
        at = {"at": sender.minute_at(time)}
    elif server_time(store.redis) - time > FIX_SECONDS:
        return False
    event = PositionEvent(ambulance=grant.subject or "", **fix.place.coordinates(), **at)
    with suppress(ClosedError):
        (receipt,) = Job(store, service.client.url).send_all([event], **sent_by(grant))
        return bool(receipt.number) and not (receipt.ignored or receipt.superseded)
    return False
