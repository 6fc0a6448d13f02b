"""Server-sent events. An id says what its reader has seen, so any copy can resume a stream."""

import asyncio
import re
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress

from fastapi.concurrency import run_in_threadpool
from pydantic_core import to_json
from redis import RedisError
from sse_starlette import ServerSentEvent

from goldenhour.api.feed import Feed
from goldenhour.api.inbound import inbound_list
from goldenhour.api.snapshot import Snapshot
from goldenhour.api.tokens import Grant, fingerprint
from goldenhour.errors import GoldenhourError
from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore

_POSITION = re.compile(r"(\d{1,12})-(\w*)")
_INBOUND_SECONDS = 1.0
"""A hospital's list is long, and is made at most this often."""


async def stream(
    store: JobStore, feed: Feed, grant: Grant, last_id: str
) -> AsyncIterator[ServerSentEvent]:
    if grant.role == "crew":
        messages = _orders(feed, grant.subject or "", last_id)
    elif grant.role == "hospital":
        messages = _inbound(feed, grant.subject or "", last_id)
    else:
        messages = _everything(store, feed, last_id)
    with suppress(GoldenhourError, RedisError):
        async for message in messages:
            yield message


async def _orders(feed: Feed, ambulance: str, last_id: str) -> AsyncIterator[ServerSentEvent]:
    earlier = None
    async for snapshot in feed.snapshots():
        if ambulance not in snapshot.ledger.ambulances or not snapshot.status.plans:
            continue
        if (orders := feed.book.orders(snapshot, ambulance)) is not earlier:
            earlier, data = orders, orders.model_dump_json()
            if (seen := fingerprint(data)) != last_id:
                last_id = seen
                yield ServerSentEvent(data, event="orders", id=seen)


async def _inbound(feed: Feed, hospital: str, last_id: str) -> AsyncIterator[ServerSentEvent]:
    async for snapshot in feed.snapshots():
        if hospital in snapshot.ledger.hospitals:
            inbound = inbound_list(snapshot, hospital)
            # Every fix moves a wall clock, and that alone is no news.
            news = inbound.model_dump_json(exclude={"clock"} if inbound.began else None)
            if (seen := fingerprint(news)) != last_id:
                last_id = seen
                yield ServerSentEvent(inbound.model_dump_json(), event="inbound", id=seen)
        await asyncio.sleep(_INBOUND_SECONDS)


async def _everything(store: JobStore, feed: Feed, last_id: str) -> AsyncIterator[ServerSentEvent]:
    async for snapshot in feed.snapshots():
        for message in await run_in_threadpool(list, _news(store, snapshot, last_id)):
            last_id = message.id or last_id
            yield message


def _news(store: JobStore, snapshot: Snapshot, last_id: str) -> Iterator[ServerSentEvent]:
    """Yield the log's new entries, and the status if it is new."""
    status = snapshot.status
    stored = status.events + status.events_waiting
    position = _POSITION.fullmatch(last_id)
    after, seen = (int(position[1]), position[2]) if position else (stored, "")
    for entry in Journal(store).entries(after, stored):
        yield ServerSentEvent(entry.model_dump_json(), event="event", id=f"{entry.number}-{seen}")
    if (now := f"{status.plans}{status.state}") != seen:
        data = to_json(status.model_dump() | {"changes": snapshot.changes}).decode()
        yield ServerSentEvent(data, event="plan", id=f"{stored}-{now}")
