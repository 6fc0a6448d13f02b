"""Large values, stored in parts as fields of a Redis hash.

Redis refuses a value of over 512 MB, and a slow link cannot carry a large one within a timeout.
A write that timed out may still arrive, even after later ones, so it must be able to spoil nothing.
"""

import time
from itertools import chain
from typing import Any

from redis import Redis

from goldenhour.farm.connection import through_outage

_SMALLEST, _LARGEST = 2**14, 2**19
"""Bytes in a part. A server's own limit can be set no lower than a megabyte."""
_BRISK_SECONDS = 0.2
# KEYS: hash. ARGV: seconds, then fields and values. A key that has been made to last stays so.
_WRITE = """
local lasts = redis.call('TTL', KEYS[1]) == -1
redis.call('HSET', KEYS[1], unpack(ARGV, 2))
if not lasts then redis.call('EXPIRE', KEYS[1], ARGV[1]) end
"""


def write_blob(redis: Redis, key: str, field: str, data: bytes, seconds: int) -> None:
    """Store `data`, and let `key` expire so many `seconds` after the last part."""
    sent, size = 0, _SMALLEST
    spans: list[str] = []

    def write_part() -> int:
        nonlocal size
        began, part = time.monotonic(), data[sent : sent + size]
        size = _SMALLEST  # for the next attempt, should this one time out
        span = f"{sent}+{len(part)}"
        _write(redis, key, {_part(field, span) if sent else field: part}, seconds)
        spans.append(span)
        brisk = time.monotonic() - began < _BRISK_SECONDS
        size = max(_SMALLEST, min(4 * len(part) if brisk else len(part) // 2, _LARGEST))
        return len(part)

    while sent < len(data) or not spans:
        sent += through_outage(write_part)
    if len(spans) > 1:
        write_fields(redis, key, {index_field(field): " ".join(spans[1:])}, seconds)


def read_blob(redis: Redis, key: str, field: str) -> bytes | None:
    """Return what `write_blob` stored, or any plain field. None means that it is not there."""
    found: Any = redis.hmget(key, [field, index_field(field)])
    first, index = found
    spans = (index or b"").decode().split()
    parts: Any = [first, *(redis.hget(key, _part(field, span)) for span in spans)]
    return None if None in parts else b"".join(parts)


def index_field(field: str) -> str:
    """Return the field that lists the further parts. Delete it when a plain value replaces them."""
    return f"{field}:parts"


def write_fields(redis: Redis, key: str, fields: dict[Any, Any], seconds: int) -> None:
    """Store small fields, and let `key` expire so many `seconds` from now."""
    through_outage(lambda: _write(redis, key, fields, seconds))


def _write(redis: Redis, key: str, fields: dict[Any, Any], seconds: int) -> None:
    redis.eval(_WRITE, 1, key, seconds, *chain.from_iterable(fields.items()))


def _part(field: str, span: str) -> str:
    return f"{field}:part:{span}"
