"""Copies a running farm's lasting data, as the commands that would store it again.

Those load into any Redis or Valkey, and no right to administer the server is needed to read them.
"""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from redis import Redis

from goldenhour.errors import InputError
from goldenhour.farm.broker import TASK_QUEUE
from goldenhour.farm.capacity import SEARCHING
from goldenhour.farm.presence import MEMBERS
from goldenhour.farm.roster import ACTIVE, JOBS

COMMANDS_FILE = Path("redis/appendonlydir/appendonly.aof.1.base.aof")
"""Within a backup, which is laid out as a farm's data folder."""
_JOB = re.compile(rb"goldenhour:job:([0-9a-f]{12})")
_LEFT_OUT = tuple(name.encode() for name in (TASK_QUEUE, MEMBERS, SEARCHING, ACTIVE, JOBS))
_SEARCH_SCRATCH = re.compile(rb"goldenhour:job:\w+:(race|problem|lease)\b")
_WRITERS = {b"string": b"SET", b"hash": b"HSET", b"set": b"SADD", b"zset": b"ZADD"}
_VALUES_A_COMMAND = 200


def commands_of(redis: Redis) -> Iterator[bytes]:
    """Yield the commands in Redis's protocol.

    A job is one key, read in one step, so it has every event acknowledged before the copy began.
    Streams only wake whoever listens, and tasks are sent again, so neither is copied.
    """
    for key in sorted(set(redis.scan_iter("goldenhour:*", count=1000))):
        if key.startswith(_LEFT_OUT) or _SEARCH_SCRATCH.match(key):
            continue
        kind: Any = redis.type(key)
        if kind not in _WRITERS:
            continue
        values, expires = _read(redis, key, kind)
        job = _JOB.fullmatch(key)
        submitted = job and dict(zip(values[::2], values[1::2], strict=True)).get(b"submitted")
        if not values or (job and not submitted):  # It is gone, or is still being submitted.
            continue
        rest = iter(values)
        while part := list(islice(rest, _VALUES_A_COMMAND)):
            yield _command(_WRITERS[kind], key, *part)
        if expires > 0:
            yield _command(b"PEXPIREAT", key, b"%d" % expires)
        if job and submitted:
            # The lists are made here, so that they agree with the jobs as they were copied.
            yield _command(b"ZADD", JOBS.encode(), submitted, job[1])
            yield _command(b"SADD", ACTIVE.encode(), job[1])


def write_backup(folder: Path, commands: Iterable[bytes]) -> None:
    """Make a data folder that only its owner can open. It appears whole, or not at all."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists, and a backup replaces nothing: name a new folder")
    try:
        draft = Path(mkdtemp(prefix=f".{folder.name}-", dir=folder.parent))
        try:
            (file := draft / COMMANDS_FILE).parent.mkdir(parents=True)
            _write(file, commands)
            manifest = f"file {file.name} seq 1 type b\n".encode()
            _write(file.with_name("appendonly.aof.manifest"), [manifest])
            draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}; name another place") from None


def _write(file: Path, parts: Iterable[bytes]) -> None:
    with file.open("wb") as written:
        written.writelines(parts)
        written.flush()
        os.fsync(written.fileno())


def _read(redis: Redis, key: Any, kind: bytes) -> tuple[list[bytes], int]:
    """Return the arguments that store a key's value, and when it expires in Unix milliseconds."""
    expires: Any = redis.pexpiretime(key)
    found: Any
    if kind == b"hash":
        found = redis.hgetall(key)
        return list(chain.from_iterable(found.items())), expires
    if kind == b"zset":
        found = redis.zrange(key, 0, -1, withscores=True)
        return [word for member, score in found for word in (b"%r" % score, member)], expires
    found = redis.smembers(key) if kind == b"set" else [redis.get(key)]
    return [value for value in found if value is not None], expires


def _command(*words: bytes) -> bytes:
    return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%s\r\n" % (len(w), w) for w in words)
