"""A clusters file with one value for every parameter, ready to be solved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from goldenhour.studies.clusters.backlog import Backlog
from goldenhour.studies.clusters.model import ClusterObjective, Clusters, Pick, middle
from goldenhour.travel.straight import StraightTravel


@dataclass(frozen=True)
class Case:
    objective: ClusterObjective
    ambulances: int
    backlogs: tuple[Backlog, ...]
    weights: tuple[float, ...]
    """For the weighted flow time. They add up to 1."""
    travel: Sequence[Sequence[float]]
    """Hours, [origin][destination]."""

    @classmethod
    def of(cls, given: Clusters, objective: ClusterObjective, pick: Pick = middle) -> Self:
        backlogs = tuple(
            Backlog(each.curve(pick), pick(*each.service_rate), given.threshold, each.reported_at)
            for each in given.clusters
        )
        # Unless weights are given, a cluster counts for the casualties to be carried (equation 28).
        weights = [
            cluster.weight or backlog.goal
            for cluster, backlog in zip(given.clusters, backlogs, strict=True)
        ]
        whole = sum(weights) or 1
        shares = tuple(weight / whole for weight in weights)
        return cls(objective, given.ambulances, backlogs, shares, _travel_hours(given))

    def weight(self, cluster: int) -> float:
        """Return what an hour of this cluster's counts for under the objective."""
        return self.weights[cluster] if self.objective == "weighted-flow" else 1

    def urgency(self, cluster: int, backlog: Backlog) -> float:
        """Return its claim when not every cluster can have an ambulance (Smith's ratio)."""
        return self.weight(cluster) / max(backlog.finish_with(1) - backlog.clock, 1e-9)

    def value(self, objective: ClusterObjective, finishes: Sequence[float]) -> float:
        """Return the hours that these finish times come to under an objective."""
        spans = [
            (finish, finish - backlog.reported_at, weight)
            for finish, backlog, weight in zip(finishes, self.backlogs, self.weights, strict=True)
            if backlog.goal > 0
        ]
        if objective == "makespan":
            return max((finish for finish, _, _ in spans), default=0)
        if objective == "flow":
            return math.fsum(span for _, span, _ in spans)
        return math.fsum(span * weight for _, span, weight in spans)


def _travel_hours(given: Clusters) -> Sequence[Sequence[float]]:
    names = [cluster.id for cluster in given.clusters]
    if given.speed_kmh is not None and names:
        metric = "euclidean" if given.clusters[0].lat is None else "haversine"
        points = np.array([cluster.point for cluster in given.clusters], float)
        places = np.arange(len(names))
        travel = StraightTravel(metric, points, 60 / given.speed_kmh)
        hours: list[list[float]] = (travel.minutes(places[:, None], places) / 60).tolist()
        return hours
    if (table := given.travel_hours) is None:
        return [[0.0] * len(names)] * len(names)

    def between(origin: str, destination: str) -> float:
        if origin == destination:
            return 0
        there = table.get(origin, {}).get(destination)
        return table[destination][origin] if there is None else there

    return [[between(origin, destination) for destination in names] for origin in names]
