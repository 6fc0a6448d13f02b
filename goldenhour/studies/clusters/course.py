"""Plays a case from its first allocation to its end, reallocating on the way (section 5)."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from goldenhour.errors import InputError
from goldenhour.studies.clusters.case import Case
from goldenhour.studies.clusters.reshuffle import SPARE, Crew, Reshuffle

MOST_REALLOCATIONS = 10_000


@dataclass(frozen=True)
class Schedule:
    """The hours at which the fleet may be reallocated."""

    at: tuple[float, ...] = ()
    every: float | None = None

    def after(self, now: float) -> float:
        """Return the next such hour, or inf."""
        hours = [hour for hour in self.at if hour > now]
        if self.every is not None:
            # 0.3 / 0.1 falls just short of 3.
            hours.append((math.floor(now / self.every + 1e-9) + 1) * self.every)
        return min(hours, default=math.inf)


class Transfer(NamedTuple):
    origin: int
    destination: int
    ambulances: int
    arrive: float


class Epoch(NamedTuple):
    at: float
    transfers: list[Transfer]
    ambulances: dict[int, int]


class Course:
    """What becomes of a case.

    If the schedule ends while a cluster has no ambulance, the fleet is from then on reallocated
    whenever a cluster is reported or cleared, so that every cluster is served in the end.
    """

    def __init__(self, case: Case, opening: Sequence[int], schedule: Schedule) -> None:
        self.epochs: list[Epoch] = []
        self.on_demand = False
        self._case, self._schedule, self._now = case, schedule, 0.0
        self._backlogs = list(case.backlogs)
        self._crews: dict[int, Crew] = {
            place: Counter({0.0: count})
            for place, count in [*enumerate(opening), (SPARE, case.ambulances - sum(opening))]
        }
        for _ in range(MOST_REALLOCATIONS):
            self.finishes = [
                backlog.finish(self._crews[cluster].items())
                for cluster, backlog in enumerate(self._backlogs)
            ]
            hour = self._next_hour()
            if not case.ambulances or hour >= max(self.finishes, default=0):
                return
            self._reallocate(hour)
        raise InputError(
            f"the clusters outlast {MOST_REALLOCATIONS:,} reallocations; reallocate less often"
        )

    def _next_hour(self) -> float:
        if (scheduled := self._schedule.after(self._now)) < math.inf:
            return scheduled
        self.on_demand |= math.inf in self.finishes
        news = [*self.finishes, *(backlog.reported_at for backlog in self._backlogs)]
        return min((hour for hour in news if self.on_demand and hour > self._now), default=math.inf)

    def _reallocate(self, hour: float) -> None:
        self._now = hour
        self._backlogs = [
            backlog.advanced(self._crews[cluster].items(), hour)
            for cluster, backlog in enumerate(self._backlogs)
        ]
        search = Reshuffle(self._case, self._backlogs, self._crews, hour)
        transfers = [
            Transfer(origin, destination, count, search.arrival(origin, destination))
            for (origin, destination), count in sorted(search.moves().items())
        ]
        for crew in self._crews.values():
            crew[hour] = sum(crew.pop(arrived) for arrived in list(crew) if arrived <= hour)
        for origin, destination, count, arrive in transfers:
            self._crews[origin][hour] -= count
            self._crews[destination][arrive] += count
        if transfers:
            working = {
                cluster: self._crews[cluster].total()
                for cluster, backlog in enumerate(self._backlogs)
                if backlog.is_open
            }
            self.epochs.append(Epoch(hour, transfers, working))
