"""A farm whose processes are started and killed one by one. Nothing restarts by itself."""

import os
import secrets
import shutil
import socket
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil
from redis import RedisError

from benchmarks.chaos.proxy import Proxy
from goldenhour.farm import presence, settings
from goldenhour.farm.address import URL_VARIABLE, parse
from goldenhour.farm.connection import client
from goldenhour.farm.processes import ProcessGroup, Supervised
from goldenhour.farm.server import server_command
from goldenhour.folders import new_socket_folder
from goldenhour.solvers.registry import DEFAULT_SOLVERS

SERVERS = ("valkey", "redis-server")
"""The embedded server, and the system's own."""
PATIENCE_SECONDS = 120
_ROOT = Path(__file__).resolve().parents[2]


def wait_until(condition: Callable[[], Any], what: str = "") -> Any:
    """Return the condition's first true value. A Redis that is down counts as false."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with suppress(RedisError):
            if found := condition():
                return found
        time.sleep(0.02)
    raise TimeoutError(f"waited in vain for {what or condition.__qualname__}")


def free_port() -> int:
    with socket.create_server((settings.LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


def family_of(process: Supervised) -> list[psutil.Process]:
    parent = psutil.Process(process.pid)
    return [parent, *parent.children()]


class Rig:
    def __init__(
        self, server: str = "valkey", slots: int = 2, password: str = "", **server_options: str
    ) -> None:
        """Each worker has so many `slots`."""
        self.server_name, self.slots = server, slots
        self.folder = new_socket_folder()
        self.password = password or secrets.token_hex(8)
        self.socket = path = self.folder / "redis.sock"
        self.url = f"unix://:{self.password}@{path}"
        self.redis = client(parse(self.url))
        self.log: deque[str] = deque(maxlen=2000)
        self.workers: list[Supervised] = []
        self.orchestrators: list[Supervised] = []
        self._group = ProcessGroup(self.folder)
        self._options = {
            "unixsocket": str(path),
            "dir": str(self.folder),
            "requirepass": self.password,
            **server_options,
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.redis.close()
        self._group.kill()
        shutil.rmtree(self.folder, ignore_errors=True)

    def url_through(self, proxy: Proxy) -> str:
        return f"redis://:{self.password}@{settings.LOOPBACK}:{proxy.port}/0"

    def journal(self) -> Path:
        return max(self.folder.glob("appendonlydir/*.incr.aof"), key=os.path.getmtime)

    def start(self, workers: int = 1, orchestrators: int = 1) -> None:
        self.start_server()
        started = [self.start_worker() for _ in range(workers)]
        self.await_ready(*started, *(self.start_orchestrator() for _ in range(orchestrators)))

    def start_server(self, within: Sequence[str] = ()) -> None:
        program, settings_file = server_command(self.folder, self._options)
        program = program if self.server_name == "valkey" else self.server_name
        self.server = self.spawn("server", [*within, program, settings_file])
        wait_until(self.redis.ping, "the server")

    def start_worker(self, within: Sequence[str] = (), **variables: str) -> Supervised:
        command = [*within, *settings.module_command("benchmarks.chaos.rogues")]
        self.workers.append(self.spawn("worker", command, **variables))
        return self.workers[-1]

    def start_orchestrator(self, **variables: str) -> Supervised:
        command = settings.module_command(settings.ORCHESTRATOR_MODULE)
        self.orchestrators.append(self.spawn("orchestrator", command, **variables))
        return self.orchestrators[-1]

    def spawn(self, name: str, command: Sequence[str], **variables: str) -> Supervised:
        environment = {
            **{key: value for key, value in os.environ.items() if "GOLDENHOUR" not in key},
            "PYTHONPATH": os.pathsep.join(
                [str(_ROOT), *filter(None, [os.environ.get("PYTHONPATH")])]
            ),
            URL_VARIABLE: self.url,
            settings.WAIT_VARIABLE: str(PATIENCE_SECONDS),
            settings.WORKERS_VARIABLE: str(self.slots),
            settings.WARM_VARIABLE: ",".join(DEFAULT_SOLVERS),
            **variables,
        }
        return self._group.start(name, command, environment, self.log.append)

    def await_ready(self, *services: Supervised) -> None:
        def ready() -> bool:
            for service in services:
                if cause := service.cause_of_death():
                    raise RuntimeError(cause)
            return {s.pid for s in services} <= {m.pid for m in presence.members(self.redis)}

        wait_until(ready, "the services")

    def kill_server(self) -> None:
        """On a busy disk, only the setting that a real farm has writes before it answers."""
        self.redis.config_set("appendfsync", "always")
        self.kill(self.server)

    def kill(self, process: Supervised) -> None:
        """kill -9 a process and its children."""
        for member in family_of(process):
            with suppress(psutil.NoSuchProcess):
                member.kill()
        process.wait(PATIENCE_SECONDS)
        for crew in (self.workers, self.orchestrators):
            if process in crew:
                crew.remove(process)
