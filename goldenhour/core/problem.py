"""A scenario, or a subproblem of one, in arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self, cast

import numpy as np

from goldenhour.arrays import Arrays, Bools, Ints, prefixed, under
from goldenhour.core.columns import Ambulances, Casualties, Hospitals, Legs
from goldenhour.model.record import Objective
from goldenhour.travel import Travel, restore_travel, store_travel


@dataclass(frozen=True, eq=False)
class Problem:
    objective: Objective
    casualties: Casualties
    hospitals: Hospitals
    ambulances: Ambulances
    travel: Travel

    @property
    def casualty_count(self) -> int:
        return len(self.casualties.place)

    @property
    def hospital_count(self) -> int:
        return len(self.hospitals.place)

    @property
    def ambulance_count(self) -> int:
        return len(self.ambulances.place)

    @cached_property
    def chained(self) -> bool:
        """Whether a route can go from one casualty straight to another."""
        return bool((self.ambulances.seats > 1).any() or not self.casualties.transport.all())

    @cached_property
    def at_stake(self) -> Bools:
        """Whom solvers plan for. Under `saved` the others are appended afterwards."""
        if self.objective == "saved":
            return (self.casualties.weight > 0) | self.casualties.pinned
        return np.ones(self.casualty_count, np.bool_)

    @cached_property
    def legs(self) -> Legs:
        """Every driving time. Quadratic when `chained`, so ask it only of subproblems."""
        places, sites, travel = self.casualties.place, self.hospitals.place, self.travel
        origins = [sites, self.ambulances.place, *([places] if self.chained else [])]
        distinct, column = np.unique(np.concatenate(origins), return_inverse=True)
        reach = travel.table_to(places, distinct).take(column, axis=1)
        carry = reach[:, : len(sites)] if travel.symmetric else travel.table_from(places, sites)
        return Legs(reach, np.array(carry, order="C"))

    def admits(self, casualties: Ints) -> Bools:
        """Return [casualty, hospital]: it offers their care and starts with a bed for them."""
        hospitals = self.hospitals
        offers: Bools = hospitals.offers.T[self.casualties.care[casualties]]
        has_bed: Bools = (hospitals.colour_beds.T > 0) & (hospitals.beds > 0)
        return offers & has_bed[self.casualties.colour[casualties]]

    def to_arrays(self) -> Arrays:
        return {
            "objective": np.array(self.objective),
            **prefixed("casualties", self.casualties._asdict()),
            **prefixed("hospitals", self.hospitals._asdict()),
            **prefixed("ambulances", self.ambulances._asdict()),
            **prefixed("travel", store_travel(self.travel)),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(
            cast(Objective, str(arrays["objective"])),
            Casualties(**under("casualties", arrays)),
            Hospitals(**under("hospitals", arrays)),
            Ambulances(**under("ambulances", arrays)),
            restore_travel(under("travel", arrays)),
        )
