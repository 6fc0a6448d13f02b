"""The routes that the board's map draws from. Only the shape of a place is stable."""

import math
from typing import Annotated, Any

import anyio
from fastapi import APIRouter, Depends, HTTPException, Path, Query, Response
from pydantic_core import to_json

from goldenhour.api.access import Caller, Served, Stored, reader
from goldenhour.api.problems import RESPONSES
from goldenhour.api.tiles import DEEPEST_ZOOM, TileError, media_type
from goldenhour.client import Job
from goldenhour.report.digest import Digest
from goldenhour.report.districts import survivor_shares
from goldenhour.report.overlay import overlay_of, region_borders, route_legs
from goldenhour.report.street_map import Box, atlas_for, street_map
from goldenhour.travel.roads.gazetteer import Place

# A tile server that hangs must not take the threads that store the crews' reports.
_TILE_THREADS = anyio.CapacityLimiter(6)
_TILE_HEADERS = {"Cache-Control": "private, max-age=86400", "X-Content-Type-Options": "nosniff"}


async def _any_token(_grant: Caller) -> None:
    """Streets are public knowledge, so every role may see and search them."""


def _numbers(name: str, text: str, count: int) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(math.isfinite(n) and abs(n) < 10_000 for n in numbers):
        raise HTTPException(422, f"`{name}` must be {count} numbers of degrees, with commas.")
    return numbers


async def _box(box: Annotated[str, Query(description="West, south, east and north.")]) -> Box:
    west, south, east, north = _numbers("box", box, 4)
    return west, south, east, north


def _job(store: Stored, service: Served) -> Job:
    return Job(store, service.client.url)


_Box = Annotated[Box, Depends(_box)]
_Job = Annotated[Job, Depends(_job)]
_READER = [Depends(reader)]
router = APIRouter(prefix="/v1", responses=RESPONSES, dependencies=[Depends(_any_token)])


def _json(value: Any) -> Response:
    return Response(to_json(value), media_type="application/json")


@router.get("/map")
def about_map(service: Served) -> Response:
    """Whether there are streets to search, where they lie, and whether there are tiles."""
    roads, tiles = service.roads, service.tiles
    zooms = tiles and {"minZoom": tiles.min_zoom, "maxZoom": tiles.max_zoom, "credit": tiles.credit}
    return _json({"searchable": roads is not None, "box": roads and roads.box, "tiles": zooms})


@router.get("/map/streets")
def streets(service: Served, box: _Box) -> Response:
    """The streets, waters and names of the service's extract, or null if it has none."""
    return _json(service.roads and street_map(service.roads.atlas, box))


@router.get("/map/places")
def find_places(
    service: Served,
    q: Annotated[str, Query(max_length=200, description="What the caller said.")],
    near: Annotated[str | None, Query(description="A longitude and a latitude.")] = None,
) -> list[Place]:
    """The streets, junctions, addresses and landmarks that match best."""
    if service.roads is None:
        raise HTTPException(404, "The service has no street map to search.")
    centre = _numbers("near", near, 2) if near else None
    return service.roads.gazetteer.search(q, (centre[0], centre[1]) if centre else None)


@router.get(
    "/map/tiles/{z}/{x}/{y}",
    response_class=Response,
    responses={200: {"content": {"image/*": {}}}, 204: {}, 502: RESPONSES[503]},
)
async def tile(
    service: Served, z: Annotated[int, Path(ge=0, le=DEEPEST_ZOOM)], x: int, y: int
) -> Response:
    """A picture of the map, or 204 where there is none."""
    picture = None
    if service.tiles and 0 <= x < 2**z and 0 <= y < 2**z:
        try:
            read = service.tiles.read
            picture = await anyio.to_thread.run_sync(read, z, x, y, limiter=_TILE_THREADS)
        except TileError as error:
            raise HTTPException(502, str(error)) from None
    if not picture:
        return Response(status_code=204)
    return Response(picture, headers=_TILE_HEADERS, media_type=media_type(picture))


@router.get("/jobs/{job}/map", dependencies=_READER)
def overlay(job: _Job) -> Response:
    """Closed and slow roads, districts, and a sketch if the scenario has no coordinates."""
    scenario = job.scenario()
    plan = job.best() if scenario.districts else None
    return _json(overlay_of(scenario, survivor_shares(scenario, plan) if plan else {}))


@router.get("/jobs/{job}/map/streets", dependencies=_READER)
def job_streets(job: _Job, service: Served, box: _Box) -> Response:
    """The service's streets, or those that the job brought if they are others."""
    scenario, roads = job.scenario(), service.roads
    network = scenario.travel.network
    if network and not (roads and roads.are(network)):
        return _json(street_map(atlas_for(scenario.travel), box))
    return streets(service, box)


@router.get("/jobs/{job}/map/borders", dependencies=_READER)
def borders(job: _Job) -> Response:
    """The borders between the regions that are nearest to each open hospital."""
    return _json(region_borders(job.scenario()))


@router.get("/jobs/{job}/map/routes/{ambulance:path}", dependencies=_READER)
def route_on_map(job: _Job, ambulance: str) -> Response:
    """An ambulance's line in parts: what is past, the next trip, and later ones."""
    plan = job.best()
    route = plan and next((each for each in plan.routes if each.ambulance == ambulance), None)
    if not plan or not route:
        return _json([])
    scenario = job.scenario(plan)
    # Only its own patients, since the board asks again with every plan.
    visited = {getattr(stop, "casualty", None) for stop in route.stops}
    people = tuple(person for person in scenario.casualties if person.id in visited)
    alone = plan.model_copy(update={"routes": (route,), "unserved": (), "staying": ()})
    digest = Digest(scenario.model_copy(update={"casualties": people}), alone)
    return _json(route_legs(digest)[ambulance])
