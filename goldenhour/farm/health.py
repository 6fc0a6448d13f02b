"""A service's HTTP port: /healthz, /readyz and Prometheus's /metrics."""

import socket
import threading
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from goldenhour.errors import FarmError


def listen_on(host: str, port: int) -> socket.socket:
    """Return a listening socket. Every address, 0.0.0.0 or ::, means both IPv4 and IPv6."""
    if host in ("0.0.0.0", "::") and socket.has_dualstack_ipv6():
        return socket.create_server(("::", port), family=socket.AF_INET6, dualstack_ipv6=True)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    return socket.create_server((host, port), family=family)


def serve_health(
    host: str, port: int, is_alive: Callable[[], bool], is_ready: Callable[[], bool]
) -> None:
    try:
        listener = listen_on(host, port)
    except OSError as error:
        raise FarmError(f"cannot listen on {host}:{port}: {error.strerror}") from error
    serve_health_on(listener, is_alive, is_ready)


def serve_health_on(
    listener: socket.socket, is_alive: Callable[[], bool], is_ready: Callable[[], bool]
) -> None:
    """Answer from a thread, for as long as the process lives."""
    checks = {"/healthz": is_alive, "/readyz": is_ready}

    class Handler(BaseHTTPRequestHandler):
        timeout = 5

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            if path == "/metrics":
                self._reply(HTTPStatus.OK, generate_latest(), CONTENT_TYPE_LATEST)
            elif path not in checks:
                self._reply(HTTPStatus.NOT_FOUND, b"there are /healthz, /readyz and /metrics\n")
            elif checks[path]():
                self._reply(HTTPStatus.OK, b"yes\n")
            else:
                self._reply(HTTPStatus.SERVICE_UNAVAILABLE, b"no\n")

        def do_HEAD(self) -> None:
            self.do_GET()

        def _reply(self, status: HTTPStatus, body: bytes, kind: str = "text/plain") -> None:
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            if self.command != "HEAD":
                self.wfile.write(body)

        def log_message(self, *_: Any) -> None:
            """Probes would drown the log."""

    server = ThreadingHTTPServer(listener.getsockname(), Handler, bind_and_activate=False)
    server.socket.close()
    server.socket = listener
    threading.Thread(target=server.serve_forever, name="health", daemon=True).start()
