"""Keeps a farm's server readable while its disk is full.

A server that writes to the disk before it answers can only exit when a write fails. So just before
that, it is told to refuse every write, and to outlive one of its own that fails.
"""

import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from redis import Redis, RedisError

from goldenhour.farm.connection import DISK_FULL_REPLICAS

FULL_BYTES = 16_000_000
"""With less than this free, nothing more is stored."""
ROOM_BYTES = 2 * FULL_BYTES
_LOOK_SECONDS = 0.1
# In this order, so that no write is ever acknowledged before it is on the disk.
_REFUSING = {"min-replicas-to-write": str(DISK_FULL_REPLICAS), "appendfsync": "everysec"}
_STORING = {"appendfsync": "always", "min-replicas-to-write": "0"}


def is_full(folder: Path, least: int = FULL_BYTES) -> bool:
    return shutil.disk_usage(folder).free < least


def advice(folder: Path) -> str:
    return f"the disk that holds {folder} is full: make {ROOM_BYTES / 1e6:.0f} MB of room on it"


class DiskGuard:
    def __init__(self, folder: Path, say: Callable[[str], None]) -> None:
        self._folder, self._say = folder, say
        self._full = False
        self._settled = True
        """Whether the server has been told of the last change."""
        self._lock, self._stop = threading.Lock(), threading.Event()

    def watch(self, redis: Redis) -> None:
        """Tell this server of each change from a thread, until `stop`."""

        def keep_looking() -> None:
            with redis:
                while not self._stop.wait(_LOOK_SECONDS):
                    with suppress(RedisError, OSError):
                        self._look(redis)

        threading.Thread(target=keep_looking, name="disk", daemon=True).start()

    def stop(self) -> None:
        self._stop.set()

    def server_arguments(self) -> list[str]:
        """For a server that is started again, as a disk that fills in an instant brings about."""
        with self._lock:
            self._measure()
            settings = _REFUSING if self._full else _STORING
        return [word for name, value in settings.items() for word in (f"--{name}", value)]

    def _look(self, redis: Redis) -> None:
        with self._lock:
            self._measure()
            if not self._settled:
                for name, value in (_REFUSING if self._full else _STORING).items():
                    redis.config_set(name, value)
                self._settled = True

    def _measure(self) -> None:
        full = is_full(self._folder, ROOM_BYTES if self._full else FULL_BYTES)
        if full == self._full:
            return
        self._full, self._settled = full, False
        if full:
            self._say(f"{advice(self._folder)}. Until then plans can be read, and nothing stored")
        else:
            self._say(f"the disk that holds {self._folder} has room again, and the farm goes on")
