"""How much, and how often, a caller may send."""

import time
from collections import OrderedDict

from fastapi import HTTPException, Request
from starlette.types import Message

from goldenhour.client.messages import MOST_EVENT_BYTES as MOST_EVENT_BYTES

MOST_SCENARIO_BYTES = 50_000_000
MOST_LOG_BYTES = 200_000_000
"""A log holds a plan and a road network as well as its scenario."""
REQUESTS_A_SECOND = 50
BURST = 300
_MOST_CALLERS = 100_000


class Throttle:
    """A token bucket for each caller. Each copy of the service counts for itself."""

    def __init__(self) -> None:
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def count(self, caller: str) -> None:
        now = time.monotonic()
        left, then = self._buckets.pop(caller, (BURST, now))
        left = min(BURST, left + (now - then) * REQUESTS_A_SECOND)
        self._buckets[caller] = (left - 1 if left >= 1 else left, now)
        if len(self._buckets) > _MOST_CALLERS:
            self._buckets.popitem(last=False)
        if left < 1:
            detail = f"Too many requests: send at most {REQUESTS_A_SECOND} a second."
            raise HTTPException(429, detail, {"Retry-After": "1"})


def limited(request: Request, most: int) -> Request:
    """Return the request with a body that is refused once it passes `most` bytes."""
    too_large = HTTPException(413, f"The body is over the limit of {most / 10**6:g} MB.")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    taken = 0

    async def receive() -> Message:
        nonlocal taken
        message = await request.receive()
        taken += len(message.get("body", b""))
        if taken > most:
            raise too_large
        return message

    return Request(request.scope, receive)
