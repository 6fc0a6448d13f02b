"""The address by which others reach the service, which a proxy hides from it."""

import re
from urllib.parse import quote, unquote, urlsplit

from fastapi import FastAPI, Request
from fastapi.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from goldenhour.errors import InputError

_HOST = r"(?:[\w.-]+|\[[0-9A-Fa-f:.]+\])(?::\d{1,5})?"
_PATH = r"(?:/[\w.~%-]+)*"
_ADDRESS = re.compile(rf"(?i:https?)://{_HOST}{_PATH}")


def checked_public_url(given: str) -> str:
    """Return the address with a closing slash, or raise InputError."""
    if not _ADDRESS.fullmatch(address := given.strip().rstrip("/")):
        raise InputError(
            "--public-url is not an address that a phone could open: write https://HOST[:PORT], "
            "with a path if there is one, and with no login, ? or #"
        )
    return address + "/"


def publish_at(app: FastAPI, public_url: str) -> None:
    """Make every link begin with this address. A proxy may strip its path, or pass it on."""
    app.state.public_url = checked_public_url(public_url)
    if prefix := urlsplit(app.state.public_url).path.rstrip("/"):
        app.add_middleware(_WithoutPrefix, prefix)


class _WithoutPrefix:
    """Takes the public path off a request, so that all further in see one path for a route."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._written, self._prefix = app, prefix, unquote(prefix)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path, app = scope.get("path", ""), self._app
        if path == self._prefix:
            # The board's own addresses are relative to the closing slash.
            app = RedirectResponse(f"{self._written}/")
        elif path.startswith(f"{self._prefix}/"):
            scope = {**scope, "path": path.removeprefix(self._prefix)}
        await app(scope, receive, send)


def public_url(request: Request) -> str:
    """Return the board's address, with a closing slash.

    Failing `--public-url`, it is the one that the caller used, as a proxy reports it. A caller
    could forge that report, but the reply goes to nobody else.
    """
    if chosen := getattr(request.app.state, "public_url", ""):
        return str(chosen)

    def forwarded(name: str) -> str:
        return request.headers.get(f"x-forwarded-{name}", "").partition(",")[0].strip()

    own = request.base_url
    scheme, host = forwarded("proto") or own.scheme, forwarded("host") or own.netloc
    address = f"{scheme}://{host}{forwarded('prefix') or own.path}".rstrip("/")
    return f"{address}/" if _ADDRESS.fullmatch(address) else str(own)


def link_for(request: Request, token: str) -> str:
    """Return the link that opens the board with this token. Browsers send no fragment."""
    return f"{public_url(request)}#token={quote(token)}"


def public_path(request: Request, route: str) -> str:
    """Return the path by which the caller reaches a route, such as /v1/jobs."""
    return urlsplit(public_url(request)).path + route.lstrip("/")
