"""A private farm on this machine: a server, an orchestrator and a worker, as child processes."""

import atexit
import os
import shutil
import socket
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Self

from redis import RedisError

from goldenhour.errors import FarmError
from goldenhour.farm import presence, settings
from goldenhour.farm.address import URL_VARIABLE, parse
from goldenhour.farm.connection import client
from goldenhour.farm.logs import LEVEL_VARIABLE
from goldenhour.farm.processes import ProcessGroup, Supervised, log_fields
from goldenhour.farm.server import server_command
from goldenhour.folders import new_socket_folder
from goldenhour.solvers.registry import DEFAULT_SOLVERS

SOCKET_NAME = "redis.sock"
_START_SECONDS = 600
"""Far more than a first compilation takes on a slow, busy machine."""


class EmbeddedFarm:
    """It leaves nothing behind, even if this process is killed."""

    def __init__(
        self, workers: int | None = None, solvers: Iterable[str] = (), *, compiled: bool = True
    ) -> None:
        """`solvers` are made ready at the start, as well as the default ones.

        Unless `compiled`, the farm takes jobs, and gives them first plans, while it compiles.
        """
        self._compiled = compiled
        self.url = ""
        self._slots = settings.worker_count(workers)
        self._warm = dict.fromkeys((*DEFAULT_SOLVERS, *solvers))
        self._group: ProcessGroup | None = None
        self._listeners: dict[str, socket.socket] = {}
        """By service: the port that it is handed, which nobody can take while it restarts."""
        self._owner = os.getpid()
        self._preparing = threading.Lock()
        self._compiling: threading.Thread | None = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Return once the farm can take a job."""
        if self._group is not None:
            return
        if os.name != "posix":
            raise FarmError(f"this system cannot run a farm: name one with --url or {URL_VARIABLE}")
        try:
            self._scratch = self._new_scratch()
            self._group = ProcessGroup(self._scratch)
            atexit.register(self.stop)
            self.url, options = self._server_settings(self._scratch)
            self.server = self._spawn("server", server_command(self._scratch, options))
            self.worker = self._spawn_worker(self._warm)
            self.orchestrator = self._spawn(
                "orchestrator", settings.module_command(settings.ORCHESTRATOR_MODULE)
            )
            if self._wait_until_present(self.worker, self.orchestrator, compiled=self._compiled):
                self._compiling = threading.Thread(target=self._await_worker, daemon=True)
                self._compiling.start()
        except OSError as error:
            self.stop()
            raise FarmError(f"cannot start a farm on this machine: {error}") from error
        except BaseException:
            self.stop()
            raise

    def prepare(self, solvers: Iterable[str]) -> None:
        """Return once these solvers are compiled and loaded, so that no job's clock pays for it.

        Kernels are loaded before a worker forks, so a new worker relieves the old one.
        """
        with self._preparing:
            wanted = self._warm | dict.fromkeys(solvers)
            if wanted == self._warm:
                return
            if self._compiling:
                self._compiling.join()
            relief = self._spawn_worker(wanted)
            try:
                self._wait_until_present(relief)
            except BaseException:
                relief.terminate()
                raise
            self.worker.terminate()
            self.worker, self._warm = relief, wanted

    def stop(self) -> None:
        if self._group is None or os.getpid() != self._owner:
            return
        group, self._group = self._group, None
        group.kill()
        shutil.rmtree(self._scratch, ignore_errors=True)
        atexit.unregister(self.stop)

    def _new_scratch(self) -> Path:
        return new_socket_folder()

    def _server_settings(self, scratch: Path) -> tuple[str, dict[str, str]]:
        """Return the URL and the server's options. Its journal outlasts a crash of the server."""
        path = scratch / SOCKET_NAME
        return f"unix://{path}", {"unixsocket": str(path), "dir": str(scratch), "appendfsync": "no"}

    def _variables(self, service: str) -> dict[str, str]:
        level = os.environ.get(LEVEL_VARIABLE, "warning")
        return {LEVEL_VARIABLE: level, settings.UNWATCHED_VARIABLE: "1"}

    def _on_line(self, line: str) -> None:
        if LEVEL_VARIABLE in os.environ:
            print(line, file=sys.stderr, flush=True)
        elif "compiling" in (fields := log_fields(line)):
            print(fields["message"], file=sys.stderr, flush=True)

    def _spawn_worker(self, solvers: Iterable[str]) -> Supervised:
        variables = {
            settings.WORKERS_VARIABLE: str(self._slots),
            settings.WARM_VARIABLE: ",".join(solvers),
        }
        return self._spawn("worker", settings.module_command(settings.WORKER_MODULE), variables)

    def _spawn(
        self, name: str, command: list[str], variables: dict[str, str] | None = None
    ) -> Supervised:
        if self._group is None:
            raise FarmError("the embedded farm is not running")
        environment = {
            **os.environ,
            **settings.ONE_THREAD,
            settings.HTTP_VARIABLE: "",
            settings.WAIT_VARIABLE: str(_START_SECONDS),
            URL_VARIABLE: self.url,
            **self._variables(name),
            **(variables or {}),
        }
        descriptors = [listener.fileno()] if (listener := self._listeners.get(name)) else []
        environment[settings.SOCKET_VARIABLE] = "".join(map(str, descriptors))
        return self._group.start(name, command, environment, self._on_line, descriptors)

    def _await_worker(self) -> None:
        """A worker that dies while it compiles would die again, so it is not restarted."""
        try:
            self._wait_until_present(self.worker)
        except FarmError as error:
            if self._group:
                print(f"error: {error}", file=sys.stderr, flush=True)

    def _wait_until_present(self, *services: Supervised, compiled: bool = True) -> bool:
        """Return whether the worker is still compiling, as it may be unless `compiled`."""
        deadline, compiling = time.monotonic() + _START_SECONDS, False
        with client(parse(self.url)) as redis:
            while True:
                with suppress(RedisError):
                    compiling = not compiled and presence.is_compiling(redis)
                    awaited = [s for s in services if not (compiling and s is self.worker)]
                    if {s.pid for s in awaited} <= {m.pid for m in presence.members(redis)}:
                        break
                for process in (self.server, *services):
                    if cause := process.cause_of_death():
                        raise FarmError(cause)
                if time.monotonic() > deadline:
                    raise FarmError(f"the farm did not start in {_START_SECONDS} seconds")
                time.sleep(0.02)
        for process in (self.server, *awaited):
            process.keep_alive()
        return compiling
