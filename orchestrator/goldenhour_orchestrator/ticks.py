"""Moves on, once a minute, the clocks of the jobs that follow real time."""

import math
from typing import Any

from redis import Redis

from goldenhour.errors import GoldenhourError
from goldenhour.farm.roster import TICKING
from goldenhour.farm.sender import new_batch, sender_for
from goldenhour.farm.store import JobStore, server_time
from goldenhour.model.events import ClockEvent


def tick(redis: Redis) -> None:
    """Each minute has a key of its own, so several orchestrators store it once."""
    now = server_time(redis)
    due: Any = redis.zrangebyscore(TICKING, 0, now)
    for job in due:
        try:
            sender = sender_for(JobStore.open(redis, job.decode()))
            minute = math.floor(sender.minute_at(now))
            if minute > 0:
                event = ClockEvent(at=minute, key=f"wall-clock-{minute}")
                sender.send([event], new_batch(), "clock", None)
            redis.zadd(TICKING, {job: sender.began + 60 * (minute + 1)}, xx=True)
        except GoldenhourError:  # It is cancelled, failed or gone.
            redis.zrem(TICKING, job)
