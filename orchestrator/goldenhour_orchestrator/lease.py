"""An orchestrator's claim on a job. It lapses unless renewed, so any replica can take over.

The job itself records who claimed it last, and only that holder may publish. So an orchestrator
that stalls loses the job only if another has really taken it.
"""

import secrets
from collections.abc import Sequence
from typing import Any

from redis import Redis

from goldenhour.farm.store import EVEN_WHEN_FULL, JobStore

LEASE_SECONDS = 5

# KEYS: lease, job. ARGV: token, seconds, the replica's name.
_ACQUIRE = f"""{EVEN_WHEN_FULL}
local held = redis.call('GET', KEYS[1])
if held and held ~= ARGV[3] then return 0 end
redis.call('SET', KEYS[1], ARGV[3], 'EX', ARGV[2])
redis.call('HSET', KEYS[2], 'holder', ARGV[1])
return held and 1 or redis.call('HINCRBY', KEYS[2], 'claims', 1)
"""
_IF_HELD = "if redis.call('HGET', KEYS[2], 'holder') ~= ARGV[1] then return 0 end"
_RENEW = f"{EVEN_WHEN_FULL} {_IF_HELD} return redis.call('SET', KEYS[1], ARGV[3], 'EX', ARGV[2])"
_RELEASE = f"{_IF_HELD} redis.call('DEL', KEYS[1]); redis.call('HDEL', KEYS[2], 'holder', 'claims')"


class Lease:
    def __init__(self, store: JobStore, replica: str) -> None:
        """A `replica` may take up its own lease again, which it could not release."""
        self.store = store
        self._replica = replica
        self.token = secrets.token_hex(8)
        self.deaths = 0
        """How many holders in a row vanished before they had published anything."""

    def release(self) -> None:
        self.store.redis.eval(_RELEASE, *self.arguments())

    def arguments(self) -> tuple[Any, ...]:
        keys = (self.store.key("lease"), self.store.key())
        return len(keys), *keys, self.token, LEASE_SECONDS, self._replica


def acquire(redis: Redis, leases: Sequence[Lease]) -> list[Lease]:
    """Return those of the leases that were free, and are now held."""
    claims = dict(zip(leases, _run_for_all(redis, _ACQUIRE, leases), strict=True))
    for lease, count in claims.items():
        lease.deaths = max(0, count - 1)
    return [lease for lease, count in claims.items() if count]


def renew(redis: Redis, leases: Sequence[Lease]) -> None:
    _run_for_all(redis, _RENEW, leases)


def _run_for_all(redis: Redis, script: str, leases: Sequence[Lease]) -> list[Any]:
    """In one exchange, since after each one this thread queues behind every busy job's."""
    with redis.pipeline(transaction=False) as batch:
        for lease in leases:
            batch.eval(script, *lease.arguments())
        return batch.execute()
