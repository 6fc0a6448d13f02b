"""The application: the routes, the board's files, and health."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from starlette.middleware.gzip import GZipMiddleware

from goldenhour.api import (
    board_files,
    client_routes,
    event_routes,
    exercise_routes,
    link_routes,
    maps,
    patients,
    preset_routes,
    retention_routes,
    track_routes,
)
from goldenhour.api.access import ApiContext, Served
from goldenhour.api.disclosure import Disclosure
from goldenhour.api.feed import Feeds
from goldenhour.api.openapi import add_formats
from goldenhour.api.problems import RESPONSES, explain_errors
from goldenhour.api.roads import Roads
from goldenhour.api.routes import router
from goldenhour.api.tiles import Tiles
from goldenhour.api.tokens import administrators_token
from goldenhour.client import Client
from goldenhour.farm.connection import connect, is_disk_full, reaching
from goldenhour.farm.presence import orchestrators, worker_slots
from goldenhour.farm.retention import retaining


def create_app(
    url: str, token: str = "", roads: Roads | None = None, tiles: Tiles | None = None
) -> FastAPI:
    """Serve the farm at `url`. Without a `token`, the administrator's is the farm's own."""
    app = routed_app()
    redis = connect(url)
    with reaching(url):
        token = token or administrators_token(redis)
    app.state.service = ApiContext(Client(url), redis, token, Feeds(), roads, tiles)
    return app


def routed_app() -> FastAPI:
    """Return the application with all its routes, and no farm behind them yet."""
    app = FastAPI(
        title="goldenhour",
        version=version("goldenhour"),
        docs_url=None,
        redoc_url=None,
        lifespan=_running,
    )
    app.add_middleware(Disclosure)
    app.add_middleware(GZipMiddleware, minimum_size=10_000, compresslevel=1)
    explain_errors(app)
    app.include_router(router)
    app.include_router(patients.router)
    app.include_router(client_routes.router)
    app.include_router(maps.router)
    app.include_router(event_routes.router)
    app.include_router(link_routes.router)
    app.include_router(preset_routes.router)
    app.include_router(exercise_routes.router)
    app.include_router(retention_routes.router)
    app.include_router(track_routes.router)
    app.get("/healthz")(healthz)
    app.get("/readyz", responses={503: RESPONSES[503]})(readyz)
    app.head("/healthz", include_in_schema=False)(healthz)
    app.head("/readyz", include_in_schema=False)(readyz)
    app.include_router(board_files.router)
    add_formats(app)
    return app


@asynccontextmanager
async def _running(app: FastAPI) -> AsyncIterator[None]:
    service: ApiContext = app.state.service
    with service.bell.listening(), retaining(service.redis):
        yield


async def healthz() -> dict[str, str]:
    """The service is running."""
    return {"status": "ok"}


def readyz(service: Served) -> dict[str, str]:
    """Redis answers, so that plans can be read. The reply says if anything else is amiss."""
    if is_disk_full(service.redis):
        return {"status": "showing plans, but the farm's disk is full"}
    staffed = orchestrators(service.redis) and worker_slots(service.redis)
    return {"status": "ok" if staffed else "storing events, but the farm has nobody to plan"}
