"""A farm on this machine that keeps its jobs on disk, and has Flower and metrics beside it."""

import fcntl
import hashlib
import os
import socket
import sys
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import IO
from urllib.parse import quote

from platformdirs.unix import Unix
from redis import RedisError

from goldenhour.errors import FarmError, InputError
from goldenhour.farm import settings
from goldenhour.farm.address import PASSWORD_VARIABLE, host_and_port, parse
from goldenhour.farm.append_only_file import repair_append_only_file
from goldenhour.farm.connection import client
from goldenhour.farm.disk_guard import DiskGuard, advice, is_full
from goldenhour.farm.embedded import SOCKET_NAME, EmbeddedFarm
from goldenhour.farm.logs import LEVEL_VARIABLE
from goldenhour.farm.processes import Supervised
from goldenhour.farm.settings import FLOWER_MODULE, FLOWER_PORT
from goldenhour.folders import private_folder, suits_socket

METRICS_PORT = 9464
_STOP_SECONDS = 3.0
"""For running tasks to end. Any that do not are run again after the next start."""
_FLOWER_TRIES = 3


def default_folder() -> Path:
    """Return the farm's folder. It is in the same place on Linux and macOS."""
    return Unix("goldenhour").user_data_path / "farm"


class LastingFarm(EmbeddedFarm):
    """The same folder gives the same URL and the same jobs, start after start."""

    def __init__(
        self,
        data: Path,
        workers: int | None = None,
        listen: str | None = None,
        flower_port: int | None = None,
        metrics_port: int | None = None,
    ) -> None:
        """Without `listen` the farm is on a socket that only this user can open."""
        super().__init__(workers, settings.solvers_to_warm())
        self.data = data.expanduser().resolve()
        self._listen = settings.listening_address(listen, "--listen") if listen else None
        self._password = settings.environment().password
        if self._listen and not self._password and not settings.is_loopback(self._listen[0]):
            raise InputError(f"--listen {listen} opens the farm to others: set {PASSWORD_VARIABLE}")
        self._asked_ports = (flower_port, metrics_port)
        self.flower_port: int | None = None
        self.metrics_port: int | None = None
        self._flower: Supervised | None = None
        self._lock: IO[str] | None = None
        self._serving = False
        self._guard = DiskGuard(self.data, self._on_line)

    def start(self) -> None:
        self._lock = _claim(self.data)
        try:
            if is_full(self.data):
                raise FarmError(f"the farm cannot start, since {advice(self.data)}")
            if repaired := repair_append_only_file(self.data / "redis"):
                self._on_line(repaired)
            self.metrics_port = self._hold_port("orchestrator", self._asked_ports[1], METRICS_PORT)
            if find_spec("flower"):
                self.flower_port = self._hold_port("flower", self._asked_ports[0], FLOWER_PORT)
            super().start()
            self.server.restart_arguments = self._guard.server_arguments
            self._guard.watch(client(parse(self.url)))
            if self.flower_port:
                self._flower = self._spawn("flower", settings.module_command(FLOWER_MODULE))
                self._flower.keep_alive(_FLOWER_TRIES)
        except BaseException:
            self.stop()
            raise
        self._serving = True

    def stop(self) -> None:
        if self._serving:
            self._serving = False
            _end(self.orchestrator, self.worker, *filter(None, [self._flower]))
            _end(self.server)
        self._guard.stop()
        super().stop()
        for listener in self._listeners.values():
            listener.close()
        if self._lock:
            self._lock.close()

    def _new_scratch(self) -> Path:
        scratch = _scratch_of(self.data)
        scratch.mkdir(mode=0o700, exist_ok=True)
        return scratch

    def _server_settings(self, scratch: Path) -> tuple[str, dict[str, str]]:
        url, options = super()._server_settings(scratch)
        # Nothing is acknowledged before it is on the disk.
        options |= {"dir": str(self.data / "redis"), "appendfsync": "always"}
        if self._listen:
            host, port = self._listen
            options |= {"bind": host, "port": str(port), "requirepass": self._password}
            url = f"redis://{host_and_port('127.0.0.1' if host == '0.0.0.0' else host, port)}/0"
        return url, options

    def _variables(self, service: str) -> dict[str, str]:
        level = settings.environment().log_level
        return {LEVEL_VARIABLE: level, settings.FLOWER_VARIABLE: str(self.flower_port)}

    def _on_line(self, line: str) -> None:
        with suppress(OSError):  # The log may be on the disk that is full.
            print(line, file=sys.stderr, flush=True)

    def _hold_port(self, service: str, asked: int | None, usual: int) -> int:
        """Listen on the port asked for; failing a wish, on the usual one if it is free, or any."""
        for port in (usual, 0) if asked is None else (asked,):
            try:
                listener = socket.create_server((settings.LOOPBACK, port))
            except OSError as error:
                reason = error.strerror
                continue
            self._listeners[service] = listener
            held = int(listener.getsockname()[1])
            if asked is None and held != usual:
                self._on_line(f"port {usual} is busy, so the farm's {service} listens on {held}")
            return held
        raise FarmError(f"cannot listen on port {port} ({reason}): choose another")


def url_of_running_farm(data: Path) -> str:
    """Return the URL of the socket that a farm on this folder has, even beside a TCP port."""
    path = _scratch_of(data.expanduser().resolve()) / SOCKET_NAME
    if not path.is_socket():
        raise InputError(
            f"no farm runs on {data}: give the folder of one that does in --data, or its --url. "
            "The folder of a farm that is stopped can simply be copied"
        )
    url, password = f"unix://{quote(str(path))}", settings.environment().password
    with client(parse(url)) as redis, suppress(RedisError):
        redis.time()
        return url
    return f"{url}?password={quote(password, '')}" if password else url


def _scratch_of(data: Path) -> Path:
    if suits_socket((beside_data := data / ".goldenhour-run") / SOCKET_NAME):
        return beside_data
    return private_folder(Path("/tmp"), hashlib.sha256(os.fsencode(data)).hexdigest()[:12])


def _claim(data: Path) -> IO[str]:
    """Lock the folder for as long as the returned file is open."""
    try:
        data.mkdir(parents=True, exist_ok=True)
        (data / "redis").mkdir(mode=0o700, exist_ok=True)
        lock = (data / "lock").open("a")
    except OSError as error:
        raise InputError(
            f"cannot keep the farm's data in {data} ({error.strerror}): give another with --data"
        ) from error
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        lock.close()
        raise FarmError(
            f"a farm is already running on {data}: use it, or give another folder with --data"
        ) from None
    return lock


def _end(*processes: Supervised) -> None:
    deadline = time.monotonic() + _STOP_SECONDS
    for process in processes:
        process.terminate()
    for process in processes:
        process.wait(max(0.0, deadline - time.monotonic()))
