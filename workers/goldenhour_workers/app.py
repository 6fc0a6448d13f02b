"""The Celery worker: its one task, and its heartbeat."""

import logging
import sys
import time
from contextlib import suppress
from typing import Any

import billiard
from celery import bootsteps, signals
from celery.worker import state
from redis import RedisError

from goldenhour.farm import presence, settings
from goldenhour.farm.broker import SOLVE_TASK, TAKEN_TASKS, celery_app
from goldenhour.farm.connection import may_use_channels, through_outage
from goldenhour.farm.service import FarmService
from goldenhour_workers import task, workarounds

log = logging.getLogger("workers")


def work(service: FarmService) -> None:
    """Take tasks until SIGTERM, then finish those that are running."""

    def solve(**arguments: Any) -> dict[str, Any]:
        return task.solve(service.redis, **arguments)

    app = celery_app(service.url)
    watchable = through_outage(lambda: may_use_channels(service.redis))
    if not watchable:
        log.warning("this Redis user may not use channels (&*), so Flower cannot see this worker")
    app.conf.worker_enable_remote_control = watchable
    app.task(name=SOLVE_TASK, typing=False)(solve)
    app.steps["consumer"].add(_heartbeat(service))
    signals.setup_logging.connect(_keep_our_logging)
    workarounds.apply()
    billiard.set_start_method("fork", force=True)  # the children inherit the warm kernels
    worker = app.Worker(
        hostname=service.member.name,
        concurrency=service.member.slots,
        pool="prefork",
        consumer_cls=workarounds.EagerConsumer,
        quiet=True,
        without_mingle=True,
        without_gossip=True,
        # Flower asks only every five seconds, and cannot name a task whose start it has missed.
        task_events=watchable and not settings.environment().unwatched,
        without_heartbeat=not watchable,
        redirect_stdouts=False,
    )
    worker.start()
    log.info("stopped")
    sys.exit(worker.exitcode)


def _keep_our_logging(**_: Any) -> None:
    """Celery leaves logging alone once this signal has a receiver."""


def _heartbeat(service: FarmService) -> type:
    def beat(consumer: Any) -> None:
        service.beat()
        _renew_running_tasks(service)
        consumer.pool.maintain_pool()  # Celery hands a dead child's task back only every 5 s

    class Heartbeat(bootsteps.StartStopStep):  # type: ignore[misc]
        """Beats from the consumer's loop, so a worker counts only while it can take tasks."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            service.beat()
            self.timer = consumer.timer.call_repeatedly(presence.BEAT_SECONDS, beat, (consumer,))

        def stop(self, consumer: Any) -> None:
            if self.timer is not None:
                self.timer.cancel()
                self.timer = None

        def shutdown(self, consumer: Any) -> None:
            self.stop(consumer)
            if state.should_stop is not None or state.should_terminate is not None:
                service.leave()

    return Heartbeat


def _renew_running_tasks(service: FarmService) -> None:
    """Keep a long task from being handed out again, while a dead worker's come back soon."""
    running = {request.message.delivery_tag: time.time() for request in state.reserved_requests}
    if running:
        with suppress(RedisError):
            service.redis.zadd(TAKEN_TASKS, running, xx=True)
