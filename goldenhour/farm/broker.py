"""The Celery app that carries tasks over a farm's Redis, and what its queues hold."""

from collections.abc import Collection
from typing import Any
from urllib.parse import quote

from celery import Celery
from redis import Redis

from goldenhour.farm.address import Address, host_and_port, parse
from goldenhour.farm.connection import CONNECT_SECONDS, READ_SECONDS, sentinel_options

SOLVE_TASK = "goldenhour.solve"
TASK_QUEUE = "goldenhour:tasks"
NEWCOMER_QUEUE = "goldenhour:tasks:new"
"""For jobs that have hardly been served. Workers take from the queues by turns."""
LIVE_QUEUE = "goldenhour:tasks:live"
"""For live incidents, which must not wait until the other queues have been cleared."""
QUEUES = (NEWCOMER_QUEUE, TASK_QUEUE, LIVE_QUEUE)
TAKEN_TASKS = "goldenhour:tasks:taken"
"""When each running task was last heard of. Its worker renews the time every second."""
TASK_SILENCE_SECONDS = 4
"""A task that is not heard of for this long goes back on the queue."""
TAKEN_BODIES = "goldenhour:tasks:bodies"
# KEYS: the running tasks, then the queues. ARGV: task ids.
_NOT_HELD = """
local held, missing = {}, {}
local function note(messages)
    for _, message in ipairs(messages) do
        held[string.match(message, '"correlation_id": ?"(.-)"') or ''] = true
    end
end
note(redis.call('HVALS', KEYS[1]))
for queue = 2, #KEYS do note(redis.call('LRANGE', KEYS[queue], 0, -1)) end
for _, id in ipairs(ARGV) do if not held[id] then table.insert(missing, id) end end
return missing
"""


def queued_tasks(redis: Redis) -> int:
    return sum(redis.llen(queue) for queue in QUEUES)


def tasks_not_held(redis: Redis, task_ids: Collection[str]) -> set[str]:
    """Return those of the tasks that are neither queued nor running."""
    keys = (TAKEN_BODIES, *QUEUES)
    missing: Any = redis.eval(_NOT_HELD, len(keys), *keys, *task_ids) if task_ids else []
    return {task_id.decode() for task_id in missing}


def celery_app(url: str) -> Celery:
    """Return the app that the orchestrator, the workers and Flower share.

    Answers travel on each job's own stream, so there is no result backend.
    """
    address = parse(url)
    app = Celery("goldenhour", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=_broker_url(address),
        broker_use_ssl=address.tls or None,
        broker_transport_options=_transport_options(address),
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_default_queue=TASK_QUEUE,
        task_queues={name: {"exchange": name, "routing_key": name} for name in QUEUES},
        task_ignore_result=True,
        control_exchange="goldenhour",
        event_exchange="goldenhour.events",
        # A task stays in Redis until it is done, and is taken only when a child is free for it.
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        worker_lost_wait=0.1,
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=True,
        # Cancelling would lose the task; running it twice is harmless.
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
    )
    return app


def _broker_url(address: Address) -> str:
    login = ""
    if address.username or address.password:
        login = f"{quote(address.username or '', '')}:{quote(address.password or '', '')}@"
    if address.socket:
        return f"redis+socket://{login}{quote(address.socket)}?virtual_host={address.database}"
    scheme = "sentinel" if address.service else "redis"
    return ";".join(
        f"{scheme}://{login}{host_and_port(*host)}/{address.database}" for host in address.hosts
    )


def _transport_options(address: Address) -> dict[str, Any]:
    options: dict[str, Any] = {
        "socket_timeout": READ_SECONDS,
        "socket_connect_timeout": CONNECT_SECONDS,
        "health_check_interval": 5,
        "priority_steps": [0],  # one list, so that its length is the true backlog
        "visibility_timeout": TASK_SILENCE_SECONDS,
        "unacked_key": TAKEN_BODIES,
        "unacked_index_key": TAKEN_TASKS,
        "unacked_mutex_key": f"{TASK_QUEUE}:restoring",
        "unacked_mutex_expire": 5,
        "unacked_restore_interval": 1,
        "unacked_restore_throttle": 1,
    }
    if address.service:
        options |= {"master_name": address.service, "sentinel_kwargs": sentinel_options(address)}
    return options
