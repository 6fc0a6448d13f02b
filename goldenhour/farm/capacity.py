"""How much of the farm one job may count on. Live incidents come before all other jobs."""

import math
import time
from typing import Any

from redis import Redis

from goldenhour.farm.broker import NEWCOMER_QUEUE, TASK_QUEUE
from goldenhour.farm.presence import NOW, worker_slots
from goldenhour.farm.roster import ACTIVE
from goldenhour.farm.store import JobStore

FRESH_SECONDS = 0.2
PRECEDENCE_SECONDS = 15
"""Of one search. So neither a long budget nor a dead orchestrator holds other jobs up for long."""
LONG_QUEUE = 10
"""More waiting tasks than this are dropped, since postponing them one by one would keep the
workers from the incident. Their jobs find them missing, and send them again."""
SEARCHING = "goldenhour:searching"
"""The live incidents that are searching, by the farm's time at which their precedence ends."""

# The removal comes first because a full Redis lets a script go on once it has written.
_CLAIM = f"""{NOW}
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
redis.call('ZADD', KEYS[1], now + ARGV[2], ARGV[1])
if redis.call('LLEN', KEYS[2]) + redis.call('LLEN', KEYS[3]) > {LONG_QUEUE} then
    redis.call('DEL', KEYS[2], KEYS[3])
end
"""
_WITH_PRECEDENCE = f"{NOW} return redis.call('ZRANGEBYSCORE', KEYS[1], now, '+inf')"


def is_live(store: JobStore) -> bool:
    """Whether crews may be waiting for this job's orders."""
    options, has_events = store.options(), int(store.field("events") or 0) > 0
    return not options.background and (options.confirm or options.wall_clock or has_events)


def claim_precedence(store: JobStore) -> None:
    keys = (SEARCHING, NEWCOMER_QUEUE, TASK_QUEUE)
    store.redis.eval(_CLAIM, len(keys), *keys, store.id, PRECEDENCE_SECONDS)


def end_precedence(store: JobStore) -> None:
    store.redis.zrem(SEARCHING, store.id)


def jobs_with_precedence(redis: Redis) -> set[str]:
    found: Any = redis.eval(_WITH_PRECEDENCE, 1, SEARCHING)
    return {job.decode() for job in found}


def must_give_way(redis: Redis, job_id: str) -> bool:
    first = jobs_with_precedence(redis)
    return bool(first) and job_id not in first


class Capacity:
    def __init__(self, store: JobStore) -> None:
        self._store = store
        self._taken_at = -math.inf
        self._slots = self._jobs = 1
        self._gives_way = False

    @property
    def jobs(self) -> int:
        """The jobs that share the workers with this one, itself included."""
        self._refresh()
        return self._jobs

    @property
    def slots(self) -> int:
        """One job's fair share of the worker processes, which is at least 1."""
        self._refresh()
        return math.ceil(self._slots / self._jobs)

    @property
    def gives_way(self) -> bool:
        """Whether a live incident needs the workers now."""
        self._refresh()
        return self._gives_way

    def _refresh(self) -> None:
        if time.monotonic() > self._taken_at + FRESH_SECONDS:
            redis = self._store.redis
            first = jobs_with_precedence(redis)
            jobs: Any = len(first) if self._store.id in first else redis.scard(ACTIVE)
            self._slots, self._jobs = max(1, worker_slots(redis)), max(1, jobs)
            self._gives_way = bool(first) and self._store.id not in first
            self._taken_at = time.monotonic()
