"""A farm on this machine that keeps its jobs on disk, and has Flower and metrics beside it."""

import fcntl
import hashlib
import os
import socket
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from typing import IO

from platformdirs.unix import Unix

from goldenhour.errors import FarmError, InputError
from goldenhour.farm import settings
from goldenhour.farm.address import PASSWORD_VARIABLE, host_and_port
from goldenhour.farm.append_only_file import repair_append_only_file
from goldenhour.farm.embedded import EmbeddedFarm
from goldenhour.farm.logs import LEVEL_VARIABLE
from goldenhour.farm.processes import Supervised
from goldenhour.folders import private_folder, suits_socket

METRICS_PORT = 9464
_STOP_SECONDS = 3.0
"""For running tasks to end. Any that do not are run again after the next start."""
_FLOWER_START_SECONDS = 30.0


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

    def start(self) -> None:
        self._lock = _claim(self.data)
        try:
            if repaired := repair_append_only_file(self.data / "redis"):
                self._on_line(repaired)
            self.metrics_port = _free_port(self._asked_ports[1], METRICS_PORT)
            if find_spec("flower"):
                self.flower_port = _free_port(self._asked_ports[0], settings.FLOWER_PORT)
            super().start()
            self._start_flower()
        except BaseException:
            self.stop()
            raise
        self._serving = True

    def stop(self) -> None:
        if self._serving:
            self._serving = False
            _end(self.orchestrator, self.worker, *filter(None, [self._flower]))
            _end(self.server)
        super().stop()
        if self._lock:
            self._lock.close()

    def _new_scratch(self) -> Path:
        beside_data = self.data / ".goldenhour-run"
        if suits_socket(beside_data / "redis.sock"):
            beside_data.mkdir(mode=0o700, exist_ok=True)
            return beside_data
        name = hashlib.sha256(os.fsencode(self.data)).hexdigest()[:12]
        return private_folder(Path("/tmp"), name)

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
        variables = {LEVEL_VARIABLE: settings.environment().log_level}
        if service == "orchestrator":
            variables[settings.HTTP_VARIABLE] = str(self.metrics_port)
        return variables | {settings.FLOWER_VARIABLE: str(self.flower_port)}

    def _on_line(self, line: str) -> None:
        print(line, file=sys.stderr, flush=True)

    def _start_flower(self) -> None:
        if self.flower_port is None:
            return
        self._flower = self._spawn("flower", settings.module_command(settings.FLOWER_MODULE))
        deadline = time.monotonic() + _FLOWER_START_SECONDS
        while not _is_listening(self.flower_port) and time.monotonic() < deadline:
            if cause := self._flower.cause_of_death():
                raise FarmError(cause)
            time.sleep(0.05)
        self._flower.keep_alive()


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


def _free_port(asked: int | None, usual: int) -> int:
    """Return the port asked for; failing a wish, the usual one if it is free, else any."""
    for port in (usual, 0) if asked is None else (asked,):
        try:
            with socket.create_server((settings.LOOPBACK, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            reason = error.strerror
    raise FarmError(f"cannot listen on port {port} ({reason}): choose another")


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((settings.LOOPBACK, port)) == 0
