"""A planned city takes events: one that matters, one that should not, and a flood."""

import bisect
import random
import statistics
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import goldenhour as gh
from benchmarks.common.pages import markdown_table
from goldenhour.core import service_of
from goldenhour.core.plan_writer import printed
from goldenhour.core.ranking import value_of
from goldenhour.live.estimate.estimate import Estimate
from goldenhour.live.log import Log
from goldenhour.live.record.logbook import Logbook
from goldenhour.live.remainder import Remainder
from goldenhour.model.plan import Delivery, Visit
from goldenhour.planning import local
from goldenhour.planning.draft import Draft
from goldenhour.planning.options import Options
from goldenhour.planning.planner import Planner

SECONDS = 10
FULL_AT_MINUTE = 20
NEW_CASUALTY_MINUTES = (0, 20, 60)
EVENTS_A_SECOND = 100
HEADER = ("Measure", "Target", "Measured")


class City:
    """A scenario that has been planned. `scale` shortens every span of time."""

    def __init__(self, client: gh.Client, scenario: gh.Scenario, scale: float) -> None:
        self.client, self.scenario, self.scale = client, scenario, scale
        first = client.submit(scenario, seconds=SECONDS * scale)
        self.plan, self._log, self._unused = first.result(), first.log(), [first]
        self.title = f"{scenario.name}, planned with `--seconds {SECONDS * scale:g}`"

    @contextmanager
    def job(self) -> Iterator[gh.Job]:
        """Yield a job that has this plan, and has had no event."""
        job = self._unused.pop() if self._unused else self.client.restore(self._log)
        try:
            yield job
        finally:
            job.delete()

    def newcomer(self, rng: random.Random, name: str, minute: float) -> dict[str, Any]:
        """Return the report of someone who is found beside a known casualty, with an hour left."""
        like = rng.choice(self.scenario.casualties).to_dict()
        return like | {"type": "casualty", "id": name, "at": minute, "deadline": minute + 60}


def hospital_fills(city: City) -> str:
    stops = (stop for route in city.plan.routes for stop in route.stops)
    deliveries = [
        s.hospital for s in stops if isinstance(s, Delivery) and s.arrive > FULL_AT_MINUTE
    ]
    ((site, patients),) = Counter(deliveries).most_common(1)
    with city.job() as job:
        sent = time.monotonic()
        job.send(gh.HospitalEvent(id=site, status="full", at=FULL_AT_MINUTE))
        next(status for status in job.progress() if status.events)
        first_seconds, repaired = time.monotonic() - sent, job.best()
        time.sleep(max(0, sent + 5 * city.scale - time.monotonic()))
        later = job.best()
        log = job.log()
    assert repaired and later
    fresh = _solved_afresh(log, 30 * city.scale)
    rows = [
        ("A plan after", "0.5 s", f"{first_seconds:.2f} s"),
        ("Saved by that plan", "", repaired.value),
        ("Saved by a fresh 30 s solve of the same state", "", fresh),
        ("Saved after 5 s", "within 1% of it", f"{later.value:,} ({later.value / fresh - 1:+.2%})"),
    ]
    return (
        f"**A hospital fills.** {city.title}, saves {city.plan.value:,}. At minute "
        f"{FULL_AT_MINUTE} its busiest hospital fills, with {patients:,} deliveries to come. Times "
        f"run from the call of `send`.\n\n{markdown_table(HEADER, rows)}"
    )


def _solved_afresh(log: Log, seconds: float) -> float:
    """Return the value of a plan that starts from the same facts, and from no orders."""
    assert log.plan
    record = Logbook(
        gh.Scenario.model_validate(log.scenario), [e.logged() for e in log.events]
    ).record
    estimate = Estimate(record, log.plan.to_dict(), None, confirm=False)
    left, options = Remainder(estimate, settles=True, free=True), Options(seconds=seconds)
    local.prepare()
    planner = Planner(left.problem, list(left.hospital_number), options)
    local.improve(
        Draft(left.scenario, left.problem, planner, time.monotonic(), [], options), options
    )
    service = service_of(left.problem, planner.finished())
    return printed(
        value_of(left.whole, left.backlog.service_with(left.problem, left.rows, service))
    )


def one_new_casualty(city: City) -> str:
    rows, fleet = [], len(city.scenario.ambulances)
    for minute in NEW_CASUALTY_MINUTES:
        with city.job() as job:
            job.send(city.newcomer(random.Random(minute), "new", minute))
            plan = job.result()
        changed = sum(change.next_changed for change in plan.changes.ambulances)
        gain = f"{plan.value - city.plan.value:+,}"
        rows.append((minute, f"{changed} of {fleet} ({changed / fleet:.1%})", gain))
    table = markdown_table(("Reported at minute", "Next missions changed", "Saved"), rows)
    return (
        f"**One new casualty.** {city.title}, takes one report, and searches for as long again. "
        f"The target is at most 2% of the fleet.\n\n{table}"
    )


def stream(city: City) -> str:
    count, rng = round(60 * city.scale * EVENTS_A_SECOND), random.Random(0)
    reports = [_report(city, rng, number) for number in range(count)]
    with city.job() as job, ThreadPoolExecutor(1) as pool:
        watcher, began, sent = pool.submit(_watch, job, count), time.monotonic(), []
        for number, report in enumerate(reports):
            time.sleep(max(0, began + number / EVENTS_A_SECOND - time.monotonic()))
            sent.append(time.monotonic())
            job.send(report)
        rate = count / (time.monotonic() - began)
        included, seen_at = zip(*watcher.result(), strict=True)
        at_once, plan = job.best(), job.result()
    assert at_once
    lags = [seen_at[bisect.bisect_right(included, number)] - at for number, at in enumerate(sent)]
    visited = {s.casualty for route in plan.routes for s in route.stops if isinstance(s, Visit)}
    listed = visited | {entry.casualty for entry in plan.unserved}
    lost = count - plan.events + len({r["id"] for r in reports if r["type"] == "casualty"} - listed)
    rows = [
        ("Events a second", EVENTS_A_SECOND, round(rate)),
        ("Events lost", 0, lost),
        ("The plan's lag, at the worst", "2 s", f"{max(lags):.2f} s"),
        ("The plan's lag, median", "", f"{statistics.median(lags):.2f} s"),
        ("Revisions", "", plan.revision),
        (
            "Saved as the stream ends, and after a full search",
            "",
            f"{at_once.value:,}; {plan.value:,}",
        ),
    ]
    return (
        f"**A stream.** {city.title}, takes {count:,} events one by one while its clock runs in "
        "real time: half are new casualties, 45% new deadlines, and 5% bed counts. The lag runs "
        f"from the call of `send` to the first plan with it.\n\n{markdown_table(HEADER, rows)}"
    )


def _report(city: City, rng: random.Random, number: int) -> dict[str, Any]:
    minute, draw = FULL_AT_MINUTE + number / EVENTS_A_SECOND / 60, rng.random()
    if draw < 0.5:
        return city.newcomer(rng, f"new {number}", minute)
    if draw < 0.95:
        name = rng.choice(city.scenario.casualties).id
        return {"type": "casualty", "id": name, "at": minute, "deadline": rng.randint(40, 300)}
    name = rng.choice(city.scenario.hospitals).id
    return {"type": "hospital", "id": name, "at": minute, "beds": rng.randint(40, 160)}


def _watch(job: gh.Job, count: int) -> list[tuple[int, float]]:
    """Return how many events the plan included at each moment, until it has them all."""
    seen = [(0, time.monotonic())]
    while seen[-1][0] < count:
        time.sleep(0.02)
        status = job.status()
        if status.error:
            raise RuntimeError(status.error)
        seen.append((status.events, time.monotonic()))
    return seen
