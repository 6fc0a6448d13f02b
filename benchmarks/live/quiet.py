"""What news costs when it changes nothing: a tick of the clock, or an acknowledgement."""

import time
from typing import Any

import psutil
from redis import Redis

import goldenhour as gh
from benchmarks.common.pages import markdown_table
from goldenhour.model.plan import Visit

EVENTS = 30


def cost(client: gh.Client, scenario: gh.Scenario, scale: float) -> str:
    job, count = client.submit(scenario, seconds=5 * scale), max(3, round(EVENTS * scale))
    routes = [route for route in job.result().routes if route.stops][:count]
    news = {
        "An acknowledgement": [
            {"type": "acknowledge", "ambulance": route.ambulance, "casualties": [stop.casualty]}
            for route in routes
            if isinstance(stop := route.stops[0], Visit)
        ],
        "A tick of one minute": [{"type": "clock", "at": minute + 1} for minute in range(count)],
    }
    with Redis.from_url(client.url) as redis:
        _start_journal(redis)
        rows = [(kind, *_cost_of_each(job, redis, events)) for kind, events in news.items()]
    job.delete()
    return (
        f"**Quiet news.** {scenario.name} takes {count} events of each kind, one by one. Figures "
        "are means. CPU is that of the sender and the whole farm, and the journal is Redis's "
        "append-only file. The targets are 50 ms and 10 kB.\n\n"
        + markdown_table(("Event", "CPU", "Journal"), rows)
    )


def _start_journal(redis: Redis) -> None:
    redis.config_set("auto-aof-rewrite-percentage", "0")
    redis.config_set("appendonly", "yes")
    while redis.info("persistence")["aof_rewrite_in_progress"]:
        time.sleep(0.05)


def _cost_of_each(job: gh.Job, redis: Redis, events: list[dict[str, Any]]) -> tuple[str, str]:
    seconds, size = _cpu_seconds(), redis.info("persistence")["aof_current_size"]
    for event in events:
        number = job.send(event).number
        next(s for s in job.progress() if s.events == number and s.state == "idle")
    seconds, size = _cpu_seconds() - seconds, redis.info("persistence")["aof_current_size"] - size
    return f"{1000 * seconds / len(events):.0f} ms", f"{size / len(events) / 1000:.1f} kB"


def _cpu_seconds() -> float:
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    return sum(sum(process.cpu_times()[:2]) for process in processes)
