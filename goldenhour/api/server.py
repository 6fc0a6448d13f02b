"""Runs the application on a socket."""

import gc
import socket
from urllib.parse import quote

import uvicorn

from goldenhour.api.app import create_app
from goldenhour.api.roads import Roads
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
    farm_url: str, listener: socket.socket, host: str, job: str = "", roads: Roads | None = None
) -> None:
    """Print the board's URL, and serve until a signal comes."""
    given = environment().token
    app = create_app(farm_url, given, roads)
    # A token that the user chose is theirs to keep out of logs.
    fragment = {"token": "" if given else app.state.service.token, "job": job}
    told = "&".join(f"{name}={quote(value)}" for name, value in fragment.items() if value)
    host = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    url = f"http://{host}:{listener.getsockname()[1]}/" + (f"#{told}" if told else "")
    print(f"The board is at {url}", flush=True)
    gc.freeze()
    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=_STOP_SECONDS)
    uvicorn.Server(config).run([listener])
