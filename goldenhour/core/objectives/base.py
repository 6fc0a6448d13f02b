"""What every objective provides, and the one comparison that ranks plans."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core.columns import Casualties
from goldenhour.model.record import ObjectiveName

# Sums of the same weights in another order must tie.
DECIMALS = 6
ABOARD_IN_PINS = 1 << 24
"""Whoever is aboard outranks any number of pins."""


def same_value(one: float, other: float) -> bool:
    return abs(one - other) < 0.1**DECIMALS / 2


class Service(NamedTuple):
    """What becomes of each of the served. Times are seconds."""

    casualty: Ints
    hospital: Ints
    """NOBODY for those treated on scene."""
    reached: Ints | Floats
    done: Ints | Floats
    """When they are handed over, or their treatment on scene ends."""
    care: Ints | Floats
    on_time: Bools
    share: Floats
    """Of their value: less than 1 at a hospital that lacks a speciality."""
    chance: Floats
    """At the start of care, before `share`."""


class Score(NamedTuple):
    objective: "Objective"
    value: float = 0
    served: int = 0
    pins_kept: int = 0
    carried: int = 0
    """How many of those who are aboard at the start reach a hospital."""
    change_price: float = 0
    """What the orders that it changes count for against the value."""
    reds_on_time: int = 0
    waiting: int = 0
    """The seconds from report to care, times urgency, summed over the served."""
    driving: int = 0

    @property
    def merit(self) -> tuple[float, ...]:
        """The rank without its tie-breakers."""
        price = -self.change_price if self.objective.maximises else self.change_price
        value = round(self.value + price, DECIMALS)
        return ABOARD_IN_PINS * self.carried + self.pins_kept, *self.objective.merit(
            value, self.served
        )

    @property
    def rank(self) -> tuple[float, ...]:
        """Greater is better."""
        ties = self.objective.tie_breakers(self)
        return *self.merit, *ties, -self.waiting, -self.driving


class Bound(NamedTuple):
    """A proof that no plan does better.

    Where the value is maximised, no plan exceeds `value`, and `served` is 0. Otherwise no plan
    serves more than `served`, and none that serves so many has a value below `value`.
    """

    value: float
    served: int = 0

    def tightness(self, objective: "Objective") -> tuple[float, ...]:
        """Greater is tighter."""
        return tuple(-term for term in objective.merit(self.value, self.served))

    def speaks_of(self, score: Score) -> bool:
        """Whether `value` limits plans like this one."""
        return score.objective.maximises or score.served == self.served

    def is_met_by(self, score: Score) -> bool:
        gap = score.objective.gain(score.value, self.value)
        return self.speaks_of(score) and (gap < 0 or same_value(gap, 0))


class Objective(ABC):
    """Scores, ranks, bounds and describes plans. Other code asks for its traits, not its name."""

    name: ClassVar[ObjectiveName]
    label: ClassVar[str]
    """What its value is called in a headline."""
    meaning: ClassVar[str]
    """What its value counts."""
    maximises: ClassVar[bool] = False
    """The value is a sum of prizes, and anyone may be left out. Otherwise it is in minutes, and
    serving the most comes first."""
    on_time_only: ClassVar[bool] = False
    """A prize is won by the deadline or not at all."""
    by_chance: ClassVar[bool] = False
    """A prize is the chance of survival at the start of care."""
    last_completion: ClassVar[bool] = False
    """The value is the moment at which the last casualty is handed over."""
    by_colour: ClassVar[bool] = False
    """The colours' weights and their limits on arrival are in force."""

    @abstractmethod
    def value(self, people: Casualties, service: Service) -> float: ...

    def gain(self, before: float, after: float) -> float:
        """Return by how much the second value is the better."""
        return after - before if self.maximises else before - after

    def merit(self, value: float, served: int) -> tuple[float, ...]:
        return (value,) if self.maximises else (served, -value)

    def tie_breakers(self, score: Score) -> tuple[float, ...]:
        """Return what is compared after the merit, and before waiting and driving."""
        return ()

    def at_stake(self, people: Casualties) -> Bools:
        """Return whom solvers plan for. The others are appended afterwards."""
        if self.maximises:
            return (people.weight > 0) | people.pinned
        return np.ones(len(people.place), np.bool_)

    def evident_bound(self, people: Casualties, at_once: Service) -> Bound | None:
        """Return a bound that takes no search, given everyone's service if it took no time."""
        return Bound(round(self.value(people, at_once), DECIMALS)) if self.maximises else None

    def joint_bound(self, bounds: Sequence[Bound]) -> Bound:
        """Return the bound on a plan that is made of independent parts with these bounds."""
        values = [bound.value for bound in bounds]
        value = sum(values) if self.maximises else max(values, default=0)
        return Bound(round(value, DECIMALS), sum(bound.served for bound in bounds))

    def slack(self, value: float) -> float:
        """Return by how much a value from printed times may differ from the true one."""
        return 0.01 + 1e-4 * abs(value)

    def __repr__(self) -> str:
        return self.name
