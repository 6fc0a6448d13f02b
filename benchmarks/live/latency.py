"""How long an event takes: in a large city, and at the end of a long log."""

import random
import statistics
import time
from collections.abc import Iterator
from typing import Any

import goldenhour as gh
from benchmarks.common.pages import markdown_table
from benchmarks.live.events import City

REPEATS = 5
SHORT_LOG, LONG_LOG = 100, 10_000
BATCH = 500


def each_kind(city: City) -> str:
    seconds: dict[str, list[float]] = {}
    with city.job() as job:
        for kind, event in _news(city):
            seconds.setdefault(kind, []).append(_until_planned(job, event))
            # Events that come closer together are a stream, which may lag by more.
            time.sleep(3 * city.scale)
    rows = [
        (kind, f"{statistics.median(times):.2f} s", f"{max(times):.2f} s")
        for kind, times in seconds.items()
    ]
    return (
        f"**A plan after an event.** {city.title}, takes each kind of event three times. Times run "
        "from the call of `send` to the first plan with it. The target is 0.5 s.\n\n"
        + markdown_table(("Event", "Median", "Slowest"), rows)
    )


def _news(city: City) -> Iterator[tuple[str, dict[str, Any]]]:
    rng, scenario = random.Random(0), city.scenario
    sites, units = rng.sample(scenario.hospitals, 3), rng.sample(scenario.ambulances, 3)
    for turn, (site, unit) in enumerate(zip(sites, units, strict=True)):
        at = 10 * turn + 10
        yield "A new red", city.newcomer(rng, f"new {turn}", at) | {"triage": "red"}
        closes = {"type": "hospital", "at": at + 1, "id": site.id, "status": "closed"}
        yield "A hospital closes", closes | {"key": site.id}
        yield "An undo", {"type": "undo", "of": site.id}
        breaks = {"type": "ambulance", "at": at + 2, "id": unit.id, "in_service": False}
        yield "An ambulance breaks down", breaks


def long_log(client: gh.Client, scenario: gh.Scenario, scale: float) -> str:
    job = client.submit(scenario, iterations=100)
    rng, sent, columns = random.Random(0), 0, []
    lengths = (SHORT_LOG, round(LONG_LOG * scale))

    def report() -> dict[str, Any]:
        nonlocal sent
        sent += 1
        name, deadline = rng.choice(scenario.casualties).id, rng.randint(40, 300)
        return {"type": "casualty", "id": name, "deadline": deadline, "key": f"report {sent}"}

    def opened_and_sent() -> float:
        # A new client has kept nothing of the job, like a new run of `goldenhour send`.
        with gh.Client(client.url) as stranger:
            began = time.monotonic()
            stranger.job(job.id).send(report())
            return time.monotonic() - began

    def sent_only() -> float:
        began = time.monotonic()
        job.send(report())
        return time.monotonic() - began

    def undone() -> float:
        return _until_planned(job, {"type": "undo", "number": job.send(report()).number})

    measures = {
        "Open the job, and send an event": opened_and_sent,
        "Send an event to a job that is open": sent_only,
        "From `send` to a plan with the event": lambda: _until_planned(job, report()),
        "From `send` to a plan with an undo": undone,
    }
    for length in lengths:
        while sent < length:
            _until_planned(job, *(report() for _ in range(min(BATCH, length - sent))))
        column = []
        for measure in measures.values():
            times = [(job.result(), measure())[1] for _ in range(REPEATS)]
            column.append(f"{1000 * statistics.median(times):.0f} ms")
        columns.append(column)
    job.delete()
    header = ("", *(f"After {length:,} events" for length in lengths))
    return (
        f"**A long log.** {scenario.name} takes new deadlines, so that its log grows and its "
        f"problem does not. Each time is the median of {REPEATS}.\n\n"
        + markdown_table(header, zip(measures, *columns, strict=True))
    )


def _until_planned(job: gh.Job, *events: dict[str, Any]) -> float:
    began = time.monotonic()
    *_, last = job.send_all(events)
    if not last.number:
        raise RuntimeError(f"the event is refused: {last.refused}")
    next(status for status in job.progress() if status.events >= last.number)
    return time.monotonic() - began
