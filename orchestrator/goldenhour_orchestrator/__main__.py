"""The orchestrator as a process, configured by its environment."""

import gc
import logging
import signal
import sys
import threading
from contextlib import suppress

from celery import Celery
from kombu.exceptions import OperationalError

from goldenhour.farm import presence
from goldenhour.farm.broker import celery_app
from goldenhour.farm.service import FarmService, run

SWITCH_SECONDS = 0.001
"""With Python's usual 5 ms, a score of busy jobs would starve the heartbeat and each other."""
OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""A city's plan is about this many objects, and none of them is garbage while it is written."""

log = logging.getLogger("orchestrator")


def main(url: str) -> None:
    service = FarmService(url, presence.Member.this_process("orchestrator"))

    from goldenhour_orchestrator.service import (
        serve,  # numpy must load after its threads are limited
    )

    sys.setswitchinterval(SWITCH_SECONDS)
    app = celery_app(url)
    _prime(app)
    gc.freeze()  # so that no collection in mid-job walks through every module
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    serve(service.redis, app, stop, service.beat)
    service.leave()
    log.info("stopped")


def _prime(app: Celery) -> None:
    """Load and connect what sending needs, so that the first job does not pay for it."""
    app.amqp.router, app.backend, app.tasks  # noqa: B018
    with suppress(OperationalError), app.producer_or_acquire() as producer:
        producer.connection.ensure_connection(max_retries=0)


if __name__ == "__main__":
    run("orchestrator", main)
