"""How far the answer moves when parameters are known only as ranges (Tables 3 and 4)."""

from collections.abc import Sequence

import numpy as np

from goldenhour.studies.clusters.answer import Spread, Stability, printed
from goldenhour.studies.clusters.case import Case
from goldenhour.studies.clusters.course import Course, Schedule
from goldenhour.studies.clusters.model import ClusterObjective, Clusters
from goldenhour.studies.clusters.opening import opening_allocation


def stability_of(
    given: Clusters,
    objective: ClusterObjective,
    opening: Sequence[int],
    schedule: Schedule,
    cases: int,
    seed: int,
) -> Stability:
    """Solve cases drawn uniformly from the ranges, and try `opening` on each."""
    rng = np.random.default_rng(seed)
    allocations, finishes, makespans, regrets = [], [], [], []
    for _ in range(cases):
        case = Case.of(given, objective, lambda low, high: float(rng.uniform(low, high)))
        own = opening_allocation(case)
        best, kept = (Course(case, counts, schedule).finishes for counts in (own, opening))
        allocations.append(own)
        finishes.append(best)
        makespans.append(case.value("makespan", best))
        # Later reallocations can make up for a start, and even leave it ahead.
        regrets.append(max(0, case.value(objective, kept) - case.value(objective, best)))
    spreads = (
        Spread(id=cluster.id, ambulances=(min(counts), max(counts)), finish=_span(hours))
        for cluster, counts, hours in zip(
            given.clusters, zip(*allocations, strict=True), zip(*finishes, strict=True), strict=True
        )
    )
    return Stability(
        cases=cases,
        unchanged=allocations.count(list(opening)),
        makespan=_span(makespans),
        clusters=tuple(spreads),
        mean_regret=printed(sum(regrets) / cases),
        worst_regret=printed(max(regrets)),
    )


def _span(hours: Sequence[float]) -> tuple[float, float]:
    return printed(min(hours)), printed(max(hours))
