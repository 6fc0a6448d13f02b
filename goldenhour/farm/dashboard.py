"""Flower as a process: a read-only page of the farm's workers and tasks."""

import logging
import os
import signal
import socket
from typing import Any

from goldenhour.errors import FarmError, InputError
from goldenhour.farm import settings
from goldenhour.farm.address import parse
from goldenhour.farm.broker import celery_app
from goldenhour.farm.connection import client, may_use_channels, reaching
from goldenhour.farm.service import run, wait_for_redis

KEPT_TASKS = 10_000

log = logging.getLogger("dashboard")


def main(url: str) -> None:
    from flower.urls import settings as web_settings
    from tornado.options import options

    listen = settings.environment().flower
    options.address, options.port = settings.listening_address(listen, settings.FLOWER_VARIABLE)
    options.basic_auth = login_for(options.address)
    options.read_only = True
    options.max_tasks = KEPT_TASKS
    options.purge_offline_workers = 600
    options.tasks_columns = "uuid,state,kwargs,result,received,runtime,worker"
    logging.getLogger("tornado.access").setLevel(logging.ERROR)
    logging.getLogger("flower").setLevel(logging.ERROR)  # it warns of every farm with no worker

    wait_for_redis(url)
    with reaching(url), client(parse(url)) as redis:
        if not may_use_channels(redis):
            raise FarmError("Flower needs a Redis user that may use channels: give it &*")
    flower = _discreet_flower(url, options=options, **web_settings)
    flower.capp.control.enable_events()  # Flower itself would first ask after five seconds
    try:
        port = _listen(flower)
    except OSError as error:
        raise FarmError(f"Flower cannot listen on {listen}: {error.strerror}") from error
    # Flower keeps nothing, and its threads would hold up an ordinary exit.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: os._exit(0))
    log.info("ready", extra={"page": f"http://{options.address}:{port}"})
    flower.start()


def _listen(flower: Any) -> int:
    """Return the port, which is the one that a farm has handed down if there is one."""
    from tornado.httpserver import HTTPServer

    if (descriptor := settings.environment().socket) is None:
        return int(flower.start_http_server())
    listener = socket.socket(fileno=descriptor)
    listener.setblocking(False)
    HTTPServer(flower).add_sockets([listener])
    return int(listener.getsockname()[1])


def _discreet_flower(url: str, **named: Any) -> Any:
    """Return a Flower that shows no password of the farm's, and asks for its login everywhere."""
    from flower.app import Flower
    from flower.views.monitor import Metrics
    from tornado.web import authenticated

    shown = str(parse(url))

    class Discreet(Flower):  # type: ignore[misc]
        broker_uri = shown

        @property
        def workers(self) -> Any:
            for worker in (workers := super().workers).values():
                for name in ("broker_url", "broker_transport_options"):
                    worker.get("conf", {}).pop(name, None)
                if "stats" in worker:
                    worker["stats"]["broker"] = {"farm": shown}
            return workers

    class GuardedMetrics(Metrics):  # type: ignore[misc]
        get = authenticated(Metrics.get)

    flower = Discreet(capp=celery_app(url), **named)
    flower.add_handlers(".*", [("/metrics", GuardedMetrics)])
    return flower


def login_for(host: str) -> list[str]:
    login = settings.environment().flower_login
    if not login and settings.is_loopback(host):
        return []
    user, _, password = login.partition(":")
    if not user or not password:
        raise InputError(
            f"Flower on {host} needs a login: set {settings.LOGIN_VARIABLE} to USER:PASSWORD"
        )
    return [f"{user}:{password}"]


if __name__ == "__main__":
    run("flower", main)
