"""Removes incidents some time after they have ended, from Redis's files on disk too."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from redis import Redis, RedisError, ResponseError

from goldenhour.farm.journal import Journal
from goldenhour.farm.messages import Status
from goldenhour.farm.roster import job_ids
from goldenhour.farm.store import JobStore, delete_job, server_time

log = logging.getLogger(__name__)
SWEEP_SECONDS = 60
_DAYS = "goldenhour:retention:days"
_TO_ERASE = "goldenhour:retention:erase"
"""Counts the removals that the files on disk may still hold."""
_DAY = 24 * 3600
_REWRITE_SECONDS = 30
_LOOK_SECONDS = 0.05
_BUSY = ("aof_rewrite_in_progress", "aof_rewrite_scheduled", "rdb_bgsave_in_progress")
# KEYS: the count. ARGV: what it was before the files were written anew.
_ERASED = "if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end"


def retention_days(redis: Redis) -> float | None:
    stored: Any = redis.get(_DAYS)
    return None if stored is None else float(stored)


def set_retention_days(redis: Redis, days: float | None) -> None:
    if days is None:
        redis.delete(_DAYS)
    else:
        redis.set(_DAYS, days)


def erase_later(redis: Redis) -> None:
    """Have the next sweep write the files anew. A full Redis must not hinder a removal."""
    with suppress(ResponseError):
        redis.incr(_TO_ERASE)


def awaits_erasure(redis: Redis) -> bool:
    return bool(redis.exists(_TO_ERASE))


@contextmanager
def retaining(redis: Redis) -> Iterator[None]:
    """Sweep in the background. It is harmless for several copies of the service to do so."""
    stop = threading.Event()

    def keep_sweeping() -> None:
        while not stop.wait(SWEEP_SECONDS):
            try:
                sweep(redis)
            except RedisError as error:
                log.warning("ended incidents could not be removed: %s", error)

    threading.Thread(target=keep_sweeping, daemon=True).start()
    try:
        yield
    finally:
        stop.set()


def sweep(redis: Redis) -> None:
    now, days = server_time(redis), retention_days(redis)
    for job in (JobStore(redis, name) for name in job_ids(redis)):
        ended = _ended_at(job, now)
        if ended is not None and days is not None and now - ended >= days * _DAY:
            # Before, in case the service dies; after, in case another copy is erasing just now.
            erase_later(redis)
            delete_job(job)
            erase_later(redis)
            log.info("job %s was removed, %g days after it ended", job.id, days)
    try:
        if (removals := redis.get(_TO_ERASE)) and _rewrite_files(redis):
            redis.eval(_ERASED, 1, _TO_ERASE, removals)
    except ResponseError as error:
        log.warning("removed jobs may still be in Redis's files on disk: %s", error)


def _ended_at(job: JobStore, now: float) -> float | None:
    """A job is taken to end when a sweep first finds it cancelled or failed."""
    found: Any = job.redis.hmget(job.key(), ["ended", "cancelled", "status"])
    ended, cancelled, status = found
    if ended:
        return float(ended)
    if not cancelled and not (status and Status.model_validate_json(status).state == "failed"):
        return None
    Journal(job).keep("ended", str(now).encode())
    return now


def _rewrite_files(redis: Redis) -> bool:
    """The journal holds every write, removed or not, until Redis writes it anew from memory."""
    if (state := _when_idle(redis)) is None:
        return False
    has_journal = state["aof_enabled"]
    has_snapshot = state["rdb_saves"] or (not has_journal and state["rdb_last_load_keys_loaded"])
    for exists, rewrite, outcome in (
        (has_journal, redis.bgrewriteaof, "aof_last_bgrewrite_status"),
        (has_snapshot, redis.bgsave, "rdb_last_bgsave_status"),
    ):
        if exists:
            rewrite()
            if (state := _when_idle(redis)) is None or state[outcome] != "ok":
                return False
    return True


def _when_idle(redis: Redis) -> dict[str, Any] | None:
    deadline = time.monotonic() + _REWRITE_SECONDS
    while time.monotonic() < deadline:
        state: Any = redis.info("persistence")
        if not any(state[name] for name in _BUSY):
            return dict(state)
        time.sleep(_LOOK_SECONDS)
    return None
