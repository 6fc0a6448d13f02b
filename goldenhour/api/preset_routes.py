"""The routes of presets."""

from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel
from sse_starlette import EventSourceResponse

from goldenhour.api.access import (
    DISPATCHERS,
    ApiContext,
    Caller,
    Served,
    StoredPreset,
    administrator,
    note_action,
    reader,
    require,
)
from goldenhour.api.addresses import public_path
from goldenhour.api.event_routes import sent_by
from goldenhour.api.guarded_stream import STREAM_ROUTE, guarded_stream
from goldenhour.api.limits import MOST_EVENT_BYTES
from goldenhour.api.openapi import EVENTS_BODY, PRESET_BODY
from goldenhour.api.preset_reading import preset_in
from goldenhour.api.problems import RESPONSES, CodedError
from goldenhour.api.roles import speaks_of_itself
from goldenhour.api.standby import REPORTED_FIELDS, Incident, Standby, incident_in, standby_for
from goldenhour.api.submission import json_body, submission_in
from goldenhour.api.tokens import Grant
from goldenhour.client import Job
from goldenhour.errors import ClosedError, InputError, UnknownJobError
from goldenhour.farm.presets import PresetStore, preset_ids
from goldenhour.farm.sender import Receipt
from goldenhour.io.read import read_event_list
from goldenhour.io.reading.faults import quoted
from goldenhour.model.believable import USUAL, Figures
from goldenhour.model.events import AmbulanceEvent, BaseEvent, Event, HospitalEvent

router = APIRouter(prefix="/v1/presets", responses=RESPONSES)
_ADMINISTRATOR, _READER = [Depends(administrator)], [Depends(reader)]


class PresetSummary(BaseModel):
    id: str
    name: str
    hospitals: int
    ambulances: int
    updated: float
    """Unix time."""
    incident: Incident | None
    exercise: Incident | None


class WholePreset(PresetSummary):
    scenario: dict[str, Any]
    options: dict[str, Any]
    assumed: tuple[str, ...]
    """The figures that were not given. The scenario has usual ones in their place."""


class PresetList(BaseModel):
    presets: list[PresetSummary]


def _summary(store: PresetStore) -> PresetSummary:
    scenario = store.preset().scenario
    return PresetSummary(
        id=store.id,
        name=scenario.name or "",
        hospitals=len(scenario.hospitals),
        ambulances=len(scenario.ambulances),
        updated=store.updated(),
        incident=incident_in(store, "incident"),
        exercise=incident_in(store, "exercise"),
    )


@router.get("", dependencies=_READER)
def presets(service: Served, grant: Caller) -> PresetList:
    """The presets, the oldest first. A preset's token gets its own."""
    require(grant.job is None, grant)
    found = []
    for name in [grant.preset] if grant.preset else preset_ids(service.redis):
        with suppress(UnknownJobError):  # It has just been deleted.
            found.append(_summary(PresetStore.open(service.redis, name)))
    return PresetList(presets=found)


@router.get("/defaults")
async def preset_defaults(_: Caller) -> Figures:
    """The figures that a preset takes where it is given none."""
    return USUAL


@router.get("/{preset}", dependencies=_READER)
def whole_preset(store: StoredPreset) -> WholePreset:
    preset = store.preset()
    parts = {"scenario": preset.scenario.to_dict(), "options": preset.options}
    return WholePreset(**dict(_summary(store)), **parts, assumed=preset.assumed)


@router.post("", status_code=201, dependencies=_ADMINISTRATOR, openapi_extra=PRESET_BODY)
async def new_preset(
    request: Request, response: Response, service: Served, grant: Caller
) -> WholePreset:
    """Keep a service's hospitals, fleet, protocol, travel and options."""
    preset = await run_in_threadpool(preset_in, await submission_in(request), service.roads)
    store = await run_in_threadpool(PresetStore.create, service.redis, preset)
    response.headers["Location"] = public_path(request, f"/v1/presets/{store.id}")
    return await run_in_threadpool(_saved, service, store, grant)


@router.put("/{preset}", dependencies=_ADMINISTRATOR, openapi_extra=PRESET_BODY)
async def replace_preset(
    request: Request, store: StoredPreset, service: Served, grant: Caller
) -> WholePreset:
    """Change what later incidents start from. Links stay valid, and an open incident as it is."""
    preset = await run_in_threadpool(preset_in, await submission_in(request), service.roads)
    await run_in_threadpool(store.replace, preset)
    return await run_in_threadpool(_saved, service, store, grant)


def _saved(service: ApiContext, store: PresetStore, grant: Grant) -> WholePreset:
    note_action(store, grant, "saved")
    service.bell.ring()
    return whole_preset(store)


@router.delete("/{preset}", status_code=204, dependencies=_ADMINISTRATOR)
def delete_preset(store: StoredPreset, service: Served) -> None:
    """Remove the preset and its tokens. Its past incidents stay."""
    if job := store.open_job("incident"):
        detail = f"Incident {job.id} is open, and its crews need their links. End it first."
        raise CodedError(409, "incident_open", detail)
    if exercise := store.open_job("exercise"):
        exercise.cancel()
    store.delete()
    service.bell.ring()


@router.get("/{preset}/standby")
def standby(store: StoredPreset, grant: Caller) -> Standby:
    """The incident that this link should show, if any, and what has been reported meanwhile."""
    return standby_for(store, grant)


@router.get("/{preset}/stream", response_class=EventSourceResponse, responses=STREAM_ROUTE)
async def preset_stream(store: StoredPreset, service: Served, grant: Caller) -> EventSourceResponse:
    """`standby`, at once and whenever it changes."""
    return guarded_stream(service, grant, watched=lambda: {"standby": standby_for(store, grant)})


@router.post("/{preset}/events", openapi_extra=EVENTS_BODY)
async def preset_events(
    request: Request, store: StoredPreset, service: Served, grant: Caller
) -> Receipt | list[Receipt]:
    """Keep beds and the fleet current between incidents. An open incident is told too."""
    require(grant.role != "viewer", grant)
    body = await json_body(request, MOST_EVENT_BYTES)

    def take() -> list[Receipt]:
        events = read_event_list(body if isinstance(body, list) else [body])
        own = all(speaks_of_itself(grant, event) for event in events)
        require(own or grant.role in DISPATCHERS, grant)
        return [_take(service, store, grant, event) for event in events]

    receipts = await run_in_threadpool(take)
    await run_in_threadpool(service.bell.ring)
    if isinstance(body, list):
        return receipts
    if receipts[0].refused:
        raise InputError(receipts[0].refused)
    return receipts[0]


def _take(service: ApiContext, store: PresetStore, grant: Grant, event: Event) -> Receipt:
    if not isinstance(event, HospitalEvent | AmbulanceEvent):
        return Receipt(refused=f"a preset takes no {event.type} event; send it to an incident")
    scenario = store.preset().scenario
    known = scenario.hospitals if isinstance(event, HospitalEvent) else scenario.ambulances
    if event.id not in {each.id for each in known}:
        return Receipt(refused=f"the preset has no {event.type} {quoted(event.id)}")
    given = {name: value for name, value in event.to_dict().items() if name != "id"}
    kept = {name: given.pop(name) for name in REPORTED_FIELDS[event.type] if name in given}
    if "from" in given:
        return Receipt(refused="from: a preset has no clock; report the change when it happens")
    if kept.get("in_service", False) is None:
        del kept["in_service"]
    ignored = (*event.ignored, *(name for name in given if name not in BaseEvent.model_fields))
    if not kept:
        return Receipt(ignored=ignored)
    store.report(event.type, event.id, kept)
    number = None
    # A screen may not yet have noticed that an incident has begun.
    if incident := store.open_job("incident"):
        passed_on = {"type": event.type, "id": event.id, "key": event.key, **kept}
        with suppress(ClosedError):
            job = Job(incident, service.client.url)
            number = job.send_all([passed_on], **sent_by(grant))[0].number
    return Receipt(number, ignored=ignored)
