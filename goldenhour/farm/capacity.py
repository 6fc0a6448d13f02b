"""How much of the farm one job may count on."""

import math
import time
from typing import Any

from redis import Redis

from goldenhour.farm.presence import worker_slots
from goldenhour.farm.roster import ACTIVE

FRESH_SECONDS = 0.2


class Capacity:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._taken_at = -math.inf
        self._slots = self._jobs = 1

    @property
    def jobs(self) -> int:
        """The farm's active jobs, this one included."""
        self._refresh()
        return self._jobs

    @property
    def slots(self) -> int:
        """One job's fair share of the worker processes, which is at least 1."""
        self._refresh()
        return math.ceil(self._slots / self._jobs)

    def _refresh(self) -> None:
        if time.monotonic() > self._taken_at + FRESH_SECONDS:
            jobs: Any = self._redis.scard(ACTIVE)
            self._slots, self._jobs = max(1, worker_slots(self._redis)), max(1, jobs)
            self._taken_at = time.monotonic()
