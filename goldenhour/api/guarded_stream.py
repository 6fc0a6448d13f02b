"""What every stream has in common: it ends with its token, and tells of changes beside the plan."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import suppress

from fastapi.concurrency import run_in_threadpool
from pydantic_core import to_json
from redis import RedisError
from sse_starlette import EventSourceResponse, ServerSentEvent

from goldenhour.api.access import ApiContext
from goldenhour.api.tokens import Grant, ending_of
from goldenhour.errors import GoldenhourError

PING_SECONDS = 5
_LOOK_SECONDS = 5
STREAM_ROUTE: dict[int | str, dict[str, object]] = {200: {"content": {"text/event-stream": {}}}}


def guarded_stream(
    service: ApiContext,
    grant: Grant,
    messages: AsyncIterator[ServerSentEvent] | None = None,
    watched: Callable[[], Mapping[str, object]] = dict,
    known: Mapping[str, object] | None = None,
) -> EventSourceResponse:
    """Send `messages`, and each item of `watched` when it changes from what is `known`."""
    stream = _guarded(service, grant, messages or _silence(), watched, dict(known or {}))
    return EventSourceResponse(stream, ping=PING_SECONDS)


async def _guarded(
    service: ApiContext,
    grant: Grant,
    messages: AsyncIterator[ServerSentEvent],
    watched: Callable[[], Mapping[str, object]],
    known: dict[str, object],
) -> AsyncIterator[ServerSentEvent]:
    coming = asyncio.ensure_future(anext(messages, None))
    try:
        with suppress(GoldenhourError, RedisError):
            while True:
                # A message is sent only if the token was still valid after it had been made.
                ring, arrived = service.bell.next_ring(), coming.done()
                if ending := await run_in_threadpool(ending_of, service.redis, grant):
                    yield ServerSentEvent(to_json({"code": ending}).decode(), event="link_ended")
                    return
                if arrived:
                    if (message := coming.result()) is None:
                        return
                    yield message
                    coming = asyncio.ensure_future(anext(messages, None))
                if watched is not dict:
                    for name, value in (await run_in_threadpool(watched)).items():
                        if known.get(name) != value:
                            known[name] = value
                            yield ServerSentEvent(to_json(value).decode(), event=name)
                left = grant.expires_at - time.time() if grant.expires_at else _LOOK_SECONDS
                either: set[asyncio.Future[object]] = {coming, ring}  # type: ignore[arg-type]
                await asyncio.wait(
                    either, timeout=min(left, _LOOK_SECONDS), return_when=asyncio.FIRST_COMPLETED
                )
    finally:
        coming.cancel()


async def _silence() -> AsyncIterator[ServerSentEvent]:
    yield await asyncio.Future[ServerSentEvent]()
