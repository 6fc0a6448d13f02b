"""One address in front of a server, as a load balancer or a slow link is."""

import socket
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

from goldenhour.farm.settings import LOOPBACK

_CHUNK = 2**14


class Proxy:
    def __init__(self, target: Path | int) -> None:
        self.target = target
        """A socket, or a port of loopback. Connections already made stay where they are."""
        self.bytes_a_second: float | None = None
        """The speed towards the server."""
        self.swallow_reply_to: bytes | None = None
        """The next request that holds these bytes gets through, and its answer is lost."""
        self._listener = socket.create_server((LOOPBACK, 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                threading.Thread(target=self._relay, args=(near,), daemon=True).start()

    def _relay(self, near: socket.socket) -> None:
        target = str(self.target) if isinstance(self.target, Path) else (LOOPBACK, self.target)
        family = socket.AF_UNIX if isinstance(target, str) else socket.AF_INET
        with near, socket.socket(family) as far, suppress(OSError):
            far.connect(target)
            near.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=_copy, args=(far, near), daemon=True).start()
            while data := near.recv(_CHUNK):
                if self.bytes_a_second:
                    time.sleep(len(data) / self.bytes_a_second)
                if self.swallow_reply_to and self.swallow_reply_to in data:
                    self.swallow_reply_to = None
                    near.shutdown(socket.SHUT_RDWR)
                far.sendall(data)
            far.shutdown(socket.SHUT_WR)


def _copy(source: socket.socket, sink: socket.socket) -> None:
    with suppress(OSError):
        while data := source.recv(_CHUNK):
            sink.sendall(data)
        sink.shutdown(socket.SHUT_RDWR)
