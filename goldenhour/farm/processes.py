"""A group of processes that are restarted when they die, and never outlive their owner."""

import json
import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

_RESTART_SECONDS = (0.1, 5.0)
"""The pause before a restart doubles from the first to the second while a process keeps dying."""
_STEADY_SECONDS = 10.0


class ProcessGroup:
    """Being a group of its own, it does not get the Ctrl-C that the terminal sends its owner."""

    def __init__(self, scratch: Path) -> None:
        """`scratch` is a folder that is removed when the group ends."""
        script = Path(__file__).with_name("janitor.py")
        self._janitor = subprocess.Popen(
            [sys.executable, "-I", "-S", script, str(os.getpid()), scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        self.id = self._janitor.pid
        self._members: list[Supervised] = []

    def start(
        self,
        name: str,
        command: Sequence[str],
        environment: Mapping[str, str],
        on_line: Callable[[str], None],
        descriptors: Sequence[int] = (),
    ) -> "Supervised":
        member = Supervised(name, command, environment, on_line, self.id, descriptors)
        self._members.append(member)
        return member

    def kill(self) -> None:
        for member in self._members:
            member.retire()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.id, signal.SIGKILL)
        self._janitor.communicate()
        for member in self._members:
            member.wait(2.0)


class Supervised:
    """One process and its successors. Until `keep_alive` is called, its death is final."""

    def __init__(
        self,
        name: str,
        command: Sequence[str],
        environment: Mapping[str, str],
        on_line: Callable[[str], None],
        group: int,
        descriptors: Sequence[int] = (),
    ) -> None:
        """The process inherits the open files that `descriptors` number."""
        self.name = name
        self.restart_arguments: Callable[[], Sequence[str]] = tuple
        """Gives what is added to the command whenever the process is started again."""
        self._spawn: Callable[[], subprocess.Popen[str]] = lambda: subprocess.Popen(
            [*command, *self.restart_arguments()],
            pass_fds=descriptors,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            process_group=group,
        )
        self._on_line = on_line
        self._last_lines: deque[str] = deque(maxlen=3)
        self._restarts = False
        self._tries = math.inf
        self._lock = threading.Lock()
        self._process = self._spawn()
        self._thread = threading.Thread(target=self._supervise, name=name, daemon=True)
        self._thread.start()

    @property
    def pid(self) -> int:
        return self._process.pid

    def keep_alive(self, tries: float = math.inf) -> None:
        """Start it again when it dies, unless so many `tries` in a row have died young."""
        self._restarts, self._tries = True, tries

    def retire(self) -> None:
        with self._lock:
            self._restarts = False

    def terminate(self) -> None:
        self.retire()
        self._process.terminate()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def cause_of_death(self) -> str | None:
        """Return None while it lives."""
        code = self._process.poll()
        if code is None:
            return None
        self.wait(1.0)
        how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        return f"the farm's {self.name} {how}: {' '.join(self._last_lines) or 'it said nothing'}"

    def _supervise(self) -> None:
        shortest, longest = _RESTART_SECONDS
        pause, failures = shortest, 0
        while True:
            born = time.monotonic()
            reader = threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True)
            reader.start()
            code = self._process.wait()
            reader.join(0.5)  # an orphan of the process may hold the pipe open
            if not self._restarts:
                return
            steady = time.monotonic() - born > _STEADY_SECONDS
            failures = 0 if steady else failures + 1
            if failures >= self._tries:
                self._on_line(f"the farm's {self.name} keeps dying; the farm goes on without it")
                return
            self._on_line(f"the farm's {self.name} died (code {code}); starting it again")
            pause = shortest if steady else min(2 * pause, longest)
            time.sleep(pause)
            with self._lock:
                if not self._restarts:
                    return
                self._process = self._spawn()

    def _read(self, output: IO[str]) -> None:
        with output:
            for line in filter(None, map(str.rstrip, output)):
                self._last_lines.append(log_fields(line)["message"])
                self._on_line(line)


def log_fields(line: str) -> dict[str, Any]:
    """Read a service's log line. Any other line becomes a bare message."""
    with suppress(ValueError):
        fields = json.loads(line)
        if isinstance(fields, dict) and "message" in fields:
            return fields
    return {"message": line}
