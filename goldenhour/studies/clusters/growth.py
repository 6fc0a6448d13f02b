"""How casualties are found in a cluster: ever faster up to a peak, then ever slower."""

import math
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class Growth:
    """Equations 2 to 7 of Gong and Batta. Times are hours since the cluster was reported."""

    initial: float
    rate: float
    growth: float
    peak_at: float
    ends_at: float

    @cached_property
    def peak_rate(self) -> float:
        return self.rate + self.growth * self.peak_at

    @cached_property
    def total(self) -> float:
        return self._found_rising(self.peak_at) + self.peak_rate * self._decline / 2

    def found(self, hour: float) -> float:
        """Return how many have been found by this hour."""
        if hour < 0:
            return 0
        if hour <= self.peak_at:
            return self._found_rising(hour)
        if hour >= self.ends_at:
            return self.total
        return self.total - self.peak_rate * (self.ends_at - hour) ** 2 / (2 * self._decline)

    def when_found(self, count: float) -> float:
        """Return the first hour by which `count` have been found (equations 12 and 23)."""
        count = min(count, self.total)
        if count <= self.initial:
            return 0
        if count <= self._found_rising(self.peak_at):
            # This form of the root also holds where the growth is zero.
            more = count - self.initial
            return 2 * more / (self.rate + math.sqrt(self.rate**2 + 2 * self.growth * more))
        return self.ends_at - math.sqrt(2 * (self.total - count) * self._decline / self.peak_rate)

    def outpaces(self, service: float) -> float:
        """Return the hour from which casualties are found faster than this, or inf if never."""
        if service >= self.peak_rate:
            return math.inf
        return (service - self.rate) / self.growth if service > self.rate else 0

    def caught_up(self, service: float) -> float:
        """Return the first hour at which nobody waits for this service (equations 18 and 27)."""
        lead = service - self.rate
        if self.initial == 0 and lead >= 0:
            return 0
        room = lead**2 - 2 * self.growth * self.initial
        if lead > 0 and room >= 0:
            rising = 2 * self.initial / (lead + math.sqrt(room))
            if rising <= self.peak_at:
                return rising
        spare = service * self.ends_at - self.total
        if spare <= 0:
            return self.total / service
        bend = self.peak_rate / self._decline
        return self.ends_at - 2 * spare / (
            service + math.sqrt(max(0, service**2 - 2 * bend * spare))
        )

    @property
    def _decline(self) -> float:
        return self.ends_at - self.peak_at

    def _found_rising(self, hour: float) -> float:
        return self.initial + self.rate * hour + self.growth * hour**2 / 2
