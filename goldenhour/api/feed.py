"""Follows each watched job once, however many streams are open on it."""

import asyncio
import threading
from collections import OrderedDict
from collections.abc import AsyncIterator
from contextlib import suppress

from fastapi.concurrency import run_in_threadpool
from redis import RedisError

from goldenhour.api.crew_orders import OrderBook
from goldenhour.api.snapshot import Snapshot
from goldenhour.api.view.incident_view import IncidentView
from goldenhour.errors import GoldenhourError
from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore

LISTEN_SECONDS = 1.0
"""A stored event makes no news until it is planned for, and is noticed within this time."""
_KEPT_JOBS = 8


class Feed:
    def __init__(self, store: JobStore) -> None:
        self._store, self._lock = store, threading.Lock()
        self.book = OrderBook()
        self.view = IncidentView(store, self.book)
        self._snapshot: Snapshot | None = None
        self._listeners: set[asyncio.Event] = set()
        self._following: asyncio.Task[None] | None = None

    def current(self) -> Snapshot:
        with self._lock:
            status, last = Journal(self._store).status(), self._snapshot
            news = status.plans, status.state, status.events + status.events_waiting
            if last is None or news != (last.status.plans, last.status.state, last.ledger.events):
                last = self._snapshot = Snapshot(self._store, status, last)
            last.status = status
            return last

    async def snapshots(self) -> AsyncIterator[Snapshot]:
        """Yield the latest whenever there may be news, until the job or the farm is gone."""
        woken = asyncio.Event()
        self._listeners.add(woken)
        if self._following is None or self._following.done():
            self._following = asyncio.create_task(self._follow())
        following = self._following
        try:
            snapshot: Snapshot | None = await run_in_threadpool(self.current)
            while snapshot and not following.done():
                yield snapshot
                await woken.wait()
                woken.clear()
                snapshot = self._snapshot
        finally:
            self._listeners.discard(woken)

    async def _follow(self) -> None:
        position = b"0"
        with suppress(GoldenhourError, RedisError):
            while self._listeners:
                position = await run_in_threadpool(self._listen, position)
                self._wake()
        self._wake()

    def _listen(self, position: bytes) -> bytes:
        position = self._store.await_news(position, LISTEN_SECONDS)
        self.current()
        return position

    def _wake(self) -> None:
        for listener in self._listeners:
            listener.set()


class Feeds:
    """The feeds of the jobs last asked for. A stream holds on to its own."""

    def __init__(self) -> None:
        self._feeds: OrderedDict[str, Feed] = OrderedDict()
        self._lock = threading.Lock()

    def of(self, store: JobStore) -> Feed:
        with self._lock:
            feed = self._feeds.setdefault(store.id, Feed(store))
            self._feeds.move_to_end(store.id)
            if len(self._feeds) > _KEPT_JOBS:
                self._feeds.popitem(last=False)
            return feed
