"""Solves many scenarios side by side. Every study is made of this."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from goldenhour.client import Client, Job
from goldenhour.client.client import solver_slots
from goldenhour.machine import usable_cores
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario


def solve_each(client: Client, scenarios: Iterable[Scenario], **options: Any) -> Iterator[Plan]:
    """Yield the plans in order, and leave no job on the farm.

    Jobs with a budget of seconds run in turn, so that each has all the workers for its time.
    """
    at_once = (solver_slots(client) or usable_cores()) + 1 if options.get("iterations") else 1
    running: deque[Job] = deque()

    def oldest() -> Plan:
        plan = running[0].result()
        running.popleft().delete()
        return plan

    try:
        for scenario in scenarios:
            running.append(client.submit(scenario, **options))
            if len(running) >= at_once:
                yield oldest()
        while running:
            yield oldest()
    finally:
        for job in running:
            job.delete()
