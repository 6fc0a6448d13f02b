"""The farm's jobs as a whole: which there are, and which need an orchestrator."""

from typing import Any

from redis import Redis

JOBS = "goldenhour:jobs"
"""Every job's id, by the time of its submission."""
ACTIVE = "goldenhour:active"
"""The jobs that need an orchestrator."""
TICKING = "goldenhour:ticking"
"""The jobs that follow the wall clock, by the farm's time of their next full minute."""
_DOORBELL = "goldenhour:doorbell"
"""A stream that orchestrators block on, so that all of them notice new work at once."""


def job_ids(redis: Redis) -> list[str]:
    """Return every job's id, the oldest first."""
    found: Any = redis.zrange(JOBS, 0, -1)
    return [job.decode() for job in found]


def active_jobs(redis: Redis) -> set[str]:
    found: Any = redis.smembers(ACTIVE)
    return {job.decode() for job in found}


def ring(redis: Redis) -> None:
    redis.xadd(_DOORBELL, {"ring": ""}, maxlen=1, approximate=False)


def await_doorbell(redis: Redis, position: bytes, seconds: float) -> bytes:
    """Wait for a ring after `position`, and return the new position."""
    found: Any = redis.xread({_DOORBELL: position}, block=round(seconds * 1000))
    return bytes(found[0][1][-1][0]) if found else position
