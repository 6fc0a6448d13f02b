"""Large values, stored in parts as fields of a Redis hash.

Redis refuses a value of over 512 MB, and a slow link cannot carry a large one within a timeout.
"""

import time
from typing import Any

from redis import Redis

from goldenhour.farm.connection import through_outage

_SMALLEST, _LARGEST = 2**14, 2**19
"""Bytes in a part. A server's own limit can be set no lower than a megabyte."""
_BRISK_SECONDS = 0.2


def write_blob(redis: Redis, key: str, field: str, data: bytes, seconds: int) -> None:
    """Store `data`, and let `key` expire so many `seconds` after the last part."""
    sent, parts, size = 0, 0, _SMALLEST

    def write_part() -> int:
        nonlocal size
        began, part = time.monotonic(), data[sent : sent + size]
        size = _SMALLEST  # for the next attempt, should this one time out
        _write(redis, key, {_part(field, parts): part}, seconds)
        brisk = time.monotonic() - began < _BRISK_SECONDS
        size = max(_SMALLEST, min(4 * len(part) if brisk else len(part) // 2, _LARGEST))
        return len(part)

    while sent < len(data) or not parts:
        sent += through_outage(write_part)
        parts += 1
    if parts > 1:
        write_fields(redis, key, {count_field(field): parts}, seconds)


def read_blob(redis: Redis, key: str, field: str) -> bytes | None:
    """Return what `write_blob` stored, or any plain field. None means that it is not there."""
    found: Any = redis.hmget(key, [field, count_field(field)])
    first, count = found
    parts: Any = [first, *(redis.hget(key, _part(field, n)) for n in range(1, int(count or 1)))]
    return None if None in parts else b"".join(parts)


def count_field(field: str) -> str:
    """Return the field to delete when a plain value replaces a blob."""
    return f"{field}:parts"


def write_fields(redis: Redis, key: str, fields: dict[Any, Any], seconds: int) -> None:
    """Store small fields, and let `key` expire so many `seconds` from now."""
    through_outage(lambda: _write(redis, key, fields, seconds))


def _write(redis: Redis, key: str, fields: dict[Any, Any], seconds: int) -> None:
    with redis.pipeline(transaction=False) as batch:
        batch.hset(key, mapping=fields)
        batch.expire(key, seconds)
        batch.execute()


def _part(field: str, number: int) -> str:
    return f"{field}:part:{number}" if number else field
