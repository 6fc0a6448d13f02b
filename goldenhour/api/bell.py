"""Tells every copy of the service that a token, a preset or a held report has changed."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from redis import Redis, RedisError

_STREAM = "goldenhour:service:bell"
_LISTEN_SECONDS = 1


class Bell:
    """A ring only hurries the streams up. They also look for themselves every few seconds."""

    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._next: asyncio.Future[None] | None = None

    def ring(self) -> None:
        with suppress(RedisError):
            self._redis.xadd(_STREAM, {"ring": ""}, maxlen=1, approximate=False)

    def next_ring(self) -> asyncio.Future[None]:
        """Return a future that all who wait share, so none of them may cancel it."""
        if self._next is None or self._next.done():
            self._next = asyncio.get_running_loop().create_future()
        return self._next

    @contextmanager
    def listening(self) -> Iterator[None]:
        loop, stop = asyncio.get_running_loop(), threading.Event()
        threading.Thread(target=self._listen, args=(loop, stop), daemon=True).start()
        try:
            yield
        finally:
            stop.set()

    def _listen(self, loop: asyncio.AbstractEventLoop, stop: threading.Event) -> None:
        position = b"0"
        while not stop.is_set():
            try:
                found: Any = self._redis.xread({_STREAM: position}, block=_LISTEN_SECONDS * 1000)
            except RedisError:
                stop.wait(_LISTEN_SECONDS)
                continue
            if found and not stop.is_set():
                position = found[0][1][-1][0]
                loop.call_soon_threadsafe(self._wake)

    def _wake(self) -> None:
        if self._next and not self._next.done():
            self._next.set_result(None)
