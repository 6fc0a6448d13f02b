"""The board's own files. They are named by version, so that a phone can keep them for offline."""

import hashlib
import json
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from fastapi import APIRouter, HTTPException, Response
from jinja2 import Environment, StrictUndefined

from goldenhour.report.page import map_assets

_MEDIA_TYPES = {"js": "text/javascript", "css": "text/css", "json": "application/json"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data: blob:; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
# Over plain HTTP there is no service worker, and the browser's cache is all that opens offline.
# So the page is kept too, and asks for itself again after it has opened.
_KEEP = {"Cache-Control": f"max-age={365 * 24 * 3600}"}
_ASK_AGAIN = {"Cache-Control": "no-cache"}

router = APIRouter(include_in_schema=False)


@router.get("/")
async def page() -> Response:
    return Response(_page(), 200, _HEADERS | _KEEP | {"Board-Version": _version()}, "text/html")


@router.get("/offline-worker.js")
async def offline_worker() -> Response:
    """It stands beside the page, since a worker serves only what lies under its own folder."""
    return Response(_files()["offline-worker.js"], 200, _HEADERS | _ASK_AGAIN, _MEDIA_TYPES["js"])


@router.get("/board/{version}/{name:path}")
async def board_file(version: str, name: str) -> Response:
    if name not in _files():
        raise HTTPException(404, "The board has no such file.")
    caching = _KEEP if version == _version() else _ASK_AGAIN
    return Response(_files()[name], 200, _HEADERS | caching, _MEDIA_TYPES[name.rpartition(".")[2]])


@cache
def _files() -> dict[str, str]:
    own = dict(_read(files("goldenhour.api") / "board", ""))
    return own | {f"map/{name}": text for name, text in map_assets().items()}


def _read(folder: Traversable, prefix: str) -> Iterator[tuple[str, str]]:
    for entry in sorted(folder.iterdir(), key=lambda each: each.name):
        if entry.is_dir():
            yield from _read(entry, f"{prefix}{entry.name}/")
        elif entry.name.rpartition(".")[2] in _MEDIA_TYPES:
            yield prefix + entry.name, entry.read_text(encoding="utf-8")


@cache
def _version() -> str:
    return hashlib.sha256(json.dumps([_files(), _template()]).encode()).hexdigest()[:12]


def _template() -> str:
    return (files("goldenhour.api") / "board" / "board.html").read_text(encoding="utf-8")


@cache
def _page() -> str:
    """A browser that is too old to run the board is told so in every language."""
    catalogues = {
        name.removeprefix("words/").removesuffix(".json"): json.loads(text)
        for name, text in _files().items()
        if name.startswith("words/")
    }
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.from_string(_template()).render(version=_version(), catalogues=catalogues)
