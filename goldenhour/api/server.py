"""Runs the application on a socket."""

import gc
import socket
import ssl
import sys
from urllib.parse import quote

import uvicorn

from goldenhour.api.addresses import publish_at
from goldenhour.api.app import create_app
from goldenhour.api.roads import Roads
from goldenhour.api.tiles import Tiles
from goldenhour.errors import InputError
from goldenhour.farm.health import listen_on
from goldenhour.farm.settings import environment

_STOP_SECONDS = 2


def listening(host: str, port: int) -> socket.socket:
    try:
        return listen_on(host, port)
    except OSError as error:
        why = error.strerror or error
        raise InputError(f"cannot listen on {host}:{port}: {why}; give another --port") from None


def run(
    farm_url: str,
    listener: socket.socket,
    host: str,
    job: str = "",
    roads: Roads | None = None,
    *,
    public_url: str | None = None,
    tls: ssl.SSLContext | None = None,
    tiles: Tiles | None = None,
) -> None:
    """Print the board's URL, and serve until a signal comes."""
    given = environment().token
    app = create_app(farm_url, given, roads, tiles)
    # A token that the user chose is theirs to keep out of logs.
    fragment = {"token": "" if given else app.state.service.token, "job": job}
    told = "&".join(f"{name}={quote(value)}" for name, value in fragment.items() if value)
    host = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    url = f"{'https' if tls else 'http'}://{host}:{listener.getsockname()[1]}/"
    if public_url:
        publish_at(app, public_url)
        print(f"The service listens at {url}", file=sys.stderr, flush=True)
    print(f"The board is at {public_url or url}{f'#{told}' if told else ''}", flush=True)
    gc.freeze()
    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=_STOP_SECONDS)
    config.load()
    config.ssl = tls
    uvicorn.Server(config).run([listener])
