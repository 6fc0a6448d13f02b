"""Server-sent events. An id says what its reader has seen, so any copy can resume a stream."""

import re
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress

from fastapi.concurrency import run_in_threadpool
from pydantic_core import to_json
from redis import RedisError
from sse_starlette import ServerSentEvent

from goldenhour.api.feed import Feed
from goldenhour.api.snapshot import Snapshot
from goldenhour.api.tokens import Grant, fingerprint
from goldenhour.errors import GoldenhourError
from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore

_POSITION = re.compile(r"(\d{1,12})-(\w*)")


async def stream(
    store: JobStore, feed: Feed, grant: Grant, last_id: str
) -> AsyncIterator[ServerSentEvent]:
    with suppress(GoldenhourError, RedisError):
        async for snapshot in feed.snapshots():
            if grant.subject:
                news = list(_own_view(snapshot, grant, last_id))
            else:
                news = await run_in_threadpool(list, _whole_job(store, snapshot, last_id))
            for message in news:
                last_id = message.id or last_id
                yield message


def _own_view(snapshot: Snapshot, grant: Grant, last_id: str) -> Iterator[ServerSentEvent]:
    crew = grant.role == "crew"
    if grant.subject in (snapshot.ledger.ambulances if crew else snapshot.ledger.hospitals):
        view = (snapshot.orders if crew else snapshot.inbound)(grant.subject or "")
        data = view.model_dump_json()
        if (seen := fingerprint(data)) != last_id:
            yield ServerSentEvent(data, event="orders" if crew else "inbound", id=seen)


def _whole_job(store: JobStore, snapshot: Snapshot, last_id: str) -> Iterator[ServerSentEvent]:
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
