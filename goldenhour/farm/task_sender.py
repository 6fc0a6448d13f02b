"""Gets orders to the workers, and notices those that the queue has lost."""

from collections.abc import Collection

from celery import Celery
from redis import Redis

from goldenhour.farm import metrics
from goldenhour.farm.broker import (
    LIVE_QUEUE,
    NEWCOMER_QUEUE,
    SOLVE_TASK,
    TASK_QUEUE,
    tasks_not_held,
)
from goldenhour.farm.messages import Order

NEWCOMER_SECONDS = 0.5
"""A job, or a revision of one, uses the newcomers' queue until it has had this much solving."""
LAST_RESORT_SECONDS = 120.0
"""This long after its time Celery kills a task, should the task's own watchdog be stuck too."""


class TaskSender:
    def __init__(self, redis: Redis, app: Celery) -> None:
        self._redis, self._app = redis, app
        self._missed: set[str] = set()
        self.solving_seconds = 0.0

    def send(self, order: Order, *, live: bool = False) -> None:
        usual = NEWCOMER_QUEUE if self.solving_seconds < NEWCOMER_SECONDS else TASK_QUEUE
        with self._app.producer_or_acquire() as producer:
            try:
                self._app.send_task(
                    SOLVE_TASK,
                    kwargs=order.model_dump(exclude_none=True),
                    kwargsrepr=f"job {order.job}, {order.region}, {order.solver}",  # for Flower
                    task_id=order.id,
                    queue=LIVE_QUEUE if live else usual,
                    time_limit=order.seconds and order.seconds + LAST_RESORT_SECONDS,
                    retry=False,
                    producer=producer,
                )
            except Exception:
                producer.connection.collect()  # after a failover it may lead to a replica
                raise

    def lost(self, unanswered: Collection[str]) -> set[str]:
        """Return the orders that were neither queued nor running, now and when last asked.

        Once would not do: a task is in neither place while a worker is picking it up.
        """
        missing = tasks_not_held(self._redis, unanswered)
        lost, self._missed = missing & self._missed, missing - self._missed
        metrics.RESENT.inc(len(lost))
        return lost
