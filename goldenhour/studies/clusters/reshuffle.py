"""One reallocation: which ambulances move where, when driving there takes time (section 5.2)."""

import math
import operator
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from goldenhour.studies.clusters.backlog import Backlog
from goldenhour.studies.clusters.case import Case

SPARE = -1
"""The place of ambulances that no cluster has had yet. Like the first ones, they arrive at once."""
NOBODY = -2
# Costs are whole numbers, so that rounding can never make a circle of changes look like a gain.
_TICKS_PER_HOUR = 10**8
_NO_GAIN = (0, 0, 0, 0)

Crew: TypeAlias = Counter[float]
"""A place's ambulances, by the hour at which they arrive or arrived."""


class Change(NamedTuple):
    """The donor gives up an ambulance that is now at `origin`, and may get one in exchange."""

    donor: int
    origin: int
    exchange: int


class Cost(NamedTuple):
    neglect: int
    """The urgency of a cluster that is left with no ambulance. It outranks any time."""
    time: int
    newcomers: int
    """Settles ties, so that nobody moves for nothing."""


class Reshuffle:
    """A local search that moves or exchanges one ambulance at a time while that helps.

    Ambulances that are on their way to a cluster keep going.
    """

    def __init__(
        self, case: Case, backlogs: Sequence[Backlog], crews: dict[int, Crew], now: float
    ) -> None:
        self._case, self._backlogs, self._now = case, backlogs, now
        self._open = [cluster for cluster, backlog in enumerate(backlogs) if backlog.is_open]
        self._driving = {
            place: [(hour, count) for hour, count in crew.items() if hour > now]
            for place, crew in crews.items()
        }
        # For each place, the ambulances that it is to have, by where they are now.
        self._origins = {
            place: +Counter({place: sum(count for hour, count in crew.items() if hour <= now)})
            for place, crew in crews.items()
        }
        self._known_costs: dict[int, dict[tuple[int, int], Cost]] = {place: {} for place in crews}

    def moves(self) -> dict[tuple[int, int], int]:
        """Return how many ambulances go from each origin to each destination."""
        while sum(self._help(cluster) for cluster in self._neediest_first()):
            pass
        return {
            (origin, place): count
            for place, origins in self._origins.items()
            for origin, count in origins.items()
            if origin != place
        }

    def arrival(self, origin: int, destination: int) -> float:
        return self._now + (0 if origin == SPARE else self._case.travel[origin][destination])

    def _neediest_first(self) -> list[int]:
        return sorted(self._open, key=self._cost, reverse=True)

    def _help(self, cluster: int) -> bool:
        """Make the best change that involves this cluster, and return whether there was one."""
        best = max(
            self._changes(cluster),
            key=lambda change: (self._gain(cluster, change), -self.arrival(change.origin, cluster)),
            default=None,
        )
        if best is None or self._gain(cluster, best) <= _NO_GAIN:
            return False
        for place, gained, lost in (
            (cluster, best.origin, best.exchange),
            (best.donor, best.exchange, best.origin),
        ):
            self._origins[place] = self._changed(place, gained, lost)
            self._known_costs[place].clear()
        return True

    def _changes(self, cluster: int) -> Iterator[Change]:
        for donor, origins in self._origins.items():
            # An exchange with a place that needs nobody would send an ambulance there for nothing.
            needs_crew = donor != SPARE and self._backlogs[donor].is_open
            for origin in origins if donor != cluster else ():
                yield Change(donor, origin, NOBODY)
                for exchange in self._origins[cluster] if needs_crew else ():
                    yield Change(donor, origin, exchange)

    def _gain(self, cluster: int, change: Change) -> tuple[int, ...]:
        before = self._together(self._cost(cluster), self._cost(change.donor))
        after = self._together(
            self._cost(cluster, change.origin, change.exchange),
            self._cost(change.donor, change.exchange, change.origin),
        )
        return tuple(map(operator.sub, before, after))

    def _together(self, one: Cost, other: Cost) -> tuple[int, ...]:
        neglect, newcomers = one.neglect + other.neglect, one.newcomers + other.newcomers
        if self._case.objective == "makespan":
            return neglect, max(one.time, other.time), min(one.time, other.time), newcomers
        return neglect, one.time + other.time, 0, newcomers

    def _changed(self, place: int, gained: int, lost: int) -> Counter[int]:
        origins = self._origins[place].copy()
        origins[gained] += 1
        origins[lost] -= 1
        del origins[NOBODY]
        return +origins

    def _cost(self, place: int, gained: int = NOBODY, lost: int = NOBODY) -> Cost:
        """Return what a place would cost with one ambulance gained and one lost."""
        known = self._known_costs[place]
        if (gained, lost) not in known:
            known[gained, lost] = self._cost_of(place, self._changed(place, gained, lost))
        return known[gained, lost]

    def _cost_of(self, place: int, origins: Counter[int]) -> Cost:
        if place == SPARE or not (backlog := self._backlogs[place]).is_open:
            return Cost(0, 0, 0)
        sent = [(self.arrival(origin, place), count) for origin, count in origins.items()]
        finish = backlog.finish(sent + self._driving[place])
        if finish == math.inf:
            return Cost(math.ceil(self._case.urgency(place, backlog) * _TICKS_PER_HOUR), 0, 0)
        time = round(self._case.weight(place) * finish * _TICKS_PER_HOUR)
        return Cost(0, time, origins.total() - origins[place])
