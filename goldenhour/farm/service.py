"""What the farm's services do alike: start, wait for Redis, and say that they are there."""

import logging
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from redis import RedisError, exceptions

from goldenhour.errors import FarmError, InputError
from goldenhour.farm import logs, presence, settings
from goldenhour.farm.address import parse
from goldenhour.farm.connection import GREETING_SECONDS, client, explain

STUCK_SECONDS = 60.0
"""A service that has not reached Redis for this long is better off restarted."""

log = logging.getLogger(__name__)


class FarmService:
    def __init__(self, url: str, member: presence.Member) -> None:
        """Open the health port, if the environment names one, and wait for Redis."""
        self.url = url
        self.address = parse(url)
        self.member = member
        self.redis = client(self.address)
        self._beaten_at: float | None = None
        self._troubled = False
        given = settings.environment()
        if given.socket is not None or given.http:
            from goldenhour.farm import health  # an embedded farm starts without it

            if given.socket is not None:
                listener = socket.socket(fileno=given.socket)
                health.serve_health_on(listener, self.is_alive, self.is_ready)
            else:
                host, port = settings.listening_address(given.http, settings.HTTP_VARIABLE)
                health.serve_health(host, port, self.is_alive, self.is_ready)
        wait_for_redis(url)

    def is_alive(self) -> bool:
        return self._beaten_at is None or self._has_beaten_within(STUCK_SECONDS)

    def is_ready(self) -> bool:
        return self._has_beaten_within(presence.SILENCE_SECONDS)

    def beat(self) -> None:
        """Renew the service's presence. Call it from the loop that does the service's work."""
        try:
            presence.announce(self.redis, self.member)
        except RedisError as error:
            if not self._troubled:
                log.warning("%s", explain(error, self.address))
            self._troubled = True
            return
        if self._beaten_at is None or self._troubled:
            log.info("ready", extra={"farm": str(self.address), "member": self.member.name})
        self._beaten_at, self._troubled = time.monotonic(), False

    def say_compiling(self) -> None:
        with suppress(RedisError):
            presence.announce_compiling(self.redis)

    def leave(self) -> None:
        try:
            presence.withdraw(self.redis, self.member)
        except RedisError as error:
            log.warning("%s", explain(error, self.address))

    def _has_beaten_within(self, seconds: float) -> bool:
        return self._beaten_at is not None and time.monotonic() - self._beaten_at < seconds


def wait_for_redis(url: str) -> None:
    """Wait out a Redis that is not up yet, but not a wrong password or version."""
    address = parse(url)
    deadline = time.monotonic() + settings.environment().wait
    pause = 0.02
    with client(address, GREETING_SECONDS) as redis:
        while True:
            try:
                presence.require_compatible(redis)
                return
            except exceptions.AuthenticationError as error:
                raise FarmError(explain(error, address)) from error
            except RedisError as error:
                if time.monotonic() + pause > deadline:
                    advice = f"To wait longer for it, set {settings.WAIT_VARIABLE} in seconds"
                    raise FarmError(f"{explain(error, address)}. {advice}") from error
            time.sleep(pause)
            pause = min(2 * pause, 1.0)


def run(name: str, main: Callable[[str], None]) -> None:
    """Run a service on the URL in the environment, and exit as the command line would."""
    # Until the service takes the signals over it has no work to finish.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: sys.exit(0))
    os.environ.update(settings.ONE_THREAD)
    # Celery prefers these to any setting, and they belong to some other app of the user's.
    for variable in [variable for variable in os.environ if variable.startswith("CELERY_")]:
        del os.environ[variable]
    logs.set_up(name, "info")
    try:
        url = settings.service_url()
        address = parse(url)
        level = settings.environment().log_level
        logs.set_up(name, level, (address.password, address.sentinel_password))
        main(url)
    except (InputError, FarmError) as error:
        log.error("%s", error)
        sys.exit(2 if isinstance(error, InputError) else 3)
    except Exception as error:
        log.exception("%s: %s", type(error).__name__, error)
        sys.exit(3)
