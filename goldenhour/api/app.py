"""The application: the routes, the board's files, and health."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version
from importlib.resources import files

from fastapi import FastAPI, HTTPException, Response
from starlette.middleware.gzip import GZipMiddleware

from goldenhour.api import (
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
from goldenhour.report.page import SHARED_SCRIPTS, asset

_BOARD_SCRIPTS = (
    *("service.js", "forms.js", "crew.js", "hospital.js", "reports.js", "log.js", "links.js"),
    *("dispatcher.js", "start.js", "board.js"),
)
_MEDIA_TYPES = {"js": "text/javascript", "css": "text/css", "html": "text/html"}
_PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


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
    app.get("/", include_in_schema=False)(board)
    app.get("/static/{name}", include_in_schema=False)(static)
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


async def board() -> Response:
    return await static("board.html")


async def static(name: str) -> Response:
    if name not in _files():
        raise HTTPException(404, "The board has no such file.")
    return Response(_files()[name], 200, _PAGE_HEADERS, _MEDIA_TYPES[name.rpartition(".")[2]])


@cache
def _files() -> dict[str, str]:
    folder = files("goldenhour.api") / "board"
    own = {n: (folder / n).read_text(encoding="utf-8") for n in ("board.html", *_BOARD_SCRIPTS)}
    scripts = ("leaflet.js", *SHARED_SCRIPTS, *_BOARD_SCRIPTS)
    tags = "\n".join(f'<script src="static/{name}"></script>' for name in scripts)
    own["board.html"] = own["board.html"].replace("<!-- scripts -->", tags)
    shared = ("leaflet.js", "leaflet.css", "style.css", *SHARED_SCRIPTS)
    return own | {name: asset(name) for name in shared}
