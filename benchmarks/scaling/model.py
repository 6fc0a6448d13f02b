"""Arithmetic on the measured costs, for farms larger than the machine at hand."""

import math
from collections.abc import Sequence

import numpy as np

from benchmarks.common.pages import markdown_table
from benchmarks.scaling.costs import RoundCost
from goldenhour.planning import borders
from goldenhour.planning.executor import CROWDED_SLICE_SECONDS
from goldenhour_workers.task import POLL_SECONDS

WORKERS = (8, 64, 200, 512)
JOB_SECONDS = 10
LINK_BYTES_A_SECOND = 125e6


class OneJob:
    """A round's costs are taken as a fixed part and a part for each task."""

    def __init__(self, measured: Sequence[RoundCost], poll: float) -> None:
        self.casualties, ambulances = measured[0][:2]
        tasks = [cost.tasks for cost in measured]
        self._serial = np.poly1d(np.polyfit(tasks, [cost.orchestrator for cost in measured], 1))
        self._redis = np.poly1d(np.polyfit(tasks, [cost.redis for cost in measured], 1))
        self._poll = poll
        self._fewest = math.ceil(self.casualties / borders.GROUP_CASUALTIES)
        self.most_groups = min(
            ambulances // borders.FEWEST_GROUP_ROUTES,
            self.casualties // borders.FEWEST_GROUP_CASUALTIES,
        )

    def with_workers(self, workers: int) -> tuple[object, ...]:
        waves = math.ceil(self._fewest / workers)
        groups = min(waves * workers, self.most_groups)
        serial = max(0.0, self._serial(groups))
        wanted = borders.slice_seconds(
            JOB_SECONDS / borders.ROUNDS, self.casualties, groups, workers
        )
        each = min(wanted, borders.LONGEST_SLICE_SECONDS)
        length, solving = waves * each + serial, groups * each
        redis = max(0.0, self._redis(groups)) + solving / POLL_SECONDS * self._poll
        return groups, float(solving / length), f"{serial / length:.0%}", f"{redis / length:.1%}"

    def half_idle(self) -> int | None:
        """Return the workers at which a round's serial part is as long as its solving."""
        fixed, each = self._serial[0], self._serial[1]
        return max(1, round((borders.LONGEST_SLICE_SECONDS - fixed) / each)) if each > 0 else None


def many_jobs(small: RoundCost, poll: float) -> tuple[float, float, float]:
    """Return the orchestrator's cores, Redis's cores and the bytes a second for one worker."""
    rounds = 1 / CROWDED_SLICE_SECONDS / small.tasks
    redis = rounds * small.redis + poll / POLL_SECONDS
    return rounds * small.orchestrator, redis, rounds * small.traffic


def tables(small: RoundCost, cities: Sequence[Sequence[RoundCost]], poll: float) -> str:
    jobs = [OneJob(measured, poll) for measured in cities]
    orchestrator, redis, traffic = many_jobs(small, poll)
    one = markdown_table(
        ("Casualties", "Workers", "Groups", "Workers solving", "Orchestrator busy", "Redis busy"),
        [(job.casualties, count, *job.with_workers(count)) for job in jobs for count in WORKERS],
    )
    many = markdown_table(
        ("Workers", "Orchestrator cores", "Redis busy", "MB a second"),
        [(n, f"{n * orchestrator:.2f}", f"{n * redis:.1%}", n * traffic / 1e6) for n in WORKERS],
    )
    limits: list[tuple[str, int | None]] = []
    for job in jobs:
        name = f"One job of {job.casualties:,}"
        limits.append((f"{name}: no more groups can be cut", job.most_groups))
        limits.append((f"{name}: workers wait half the time for the orchestrator", job.half_idle()))
    limits += [
        ("Many jobs: one orchestrator's core is full", round(1 / orchestrator)),
        ("Many jobs: Redis's core is full", round(1 / redis)),
        ("Many jobs: a link of 1 Gbit/s to Redis is full", round(LINK_BYTES_A_SECOND / traffic)),
    ]
    return (
        f"### One job\n\n{one}\n\n### Many jobs of {small.casualties:,} casualties\n\n{many}\n\n"
        f"### Where each part saturates\n\n{markdown_table(('Limit', 'At workers'), limits)}"
    )
