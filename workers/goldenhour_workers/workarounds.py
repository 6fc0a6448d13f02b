"""What Celery 5.7 and its libraries get wrong for a worker that must outlast faults.

These reach into the libraries, so pyproject.toml has ceilings for them, and
`tests/unit/test_workarounds.py` fails when what they rely on changes.
"""

import tempfile
import time
import warnings
from typing import Any

import billiard.util
import redis
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning
from celery.worker import consumer, state
from kombu.transport.redis import Channel

from goldenhour.farm.connection import refuses_all_writes

RECONNECT_SECONDS = 0.5

_connection_settings: Any = Channel._connparams


class EagerConsumer(consumer.Consumer):  # type: ignore[misc]
    """Comes back as soon as Redis does. Celery's own pauses grow to half a minute."""

    def ensure_connected(self, conn: Any) -> Any:
        conn.ensure_connection(
            interval_start=RECONNECT_SECONDS, interval_step=0, callback=state.maybe_shutdown
        )
        while _refuses_writes(conn):
            state.maybe_shutdown()
            time.sleep(RECONNECT_SECONDS)
        return super().ensure_connected(conn)


def _refuses_writes(conn: Any) -> bool:
    """Celery would ask such a server again with no pause, and write a line of log each time."""
    try:
        conn.default_channel.client.delete("goldenhour:nothing")
    except redis.RedisError as error:
        return refuses_all_writes(error)
    return False


def apply() -> None:
    Channel._connparams = settings_of_a_live_channel  # type: ignore[method-assign]
    # Billiard's own folder, for files that it removes at once, would outlast a killed worker.
    billiard.util.get_temp_dir = tempfile.gettempdir
    warnings.filterwarnings("ignore", category=SecurityWarning)  # of root; tasks are only JSON
    warnings.filterwarnings("ignore", category=CPendingDeprecationWarning)  # of a setting we make


def settings_of_a_live_channel(channel: Any, asynchronous: bool = False) -> Any:
    """Make it an ordinary connection error to acknowledge a task that outlived its connection.

    Kombu raises AttributeError there, which stops the worker.
    """
    if getattr(channel.connection, "client", None) is None:
        raise redis.ConnectionError("the connection that brought this task is closed")
    return _connection_settings(channel, asynchronous)
