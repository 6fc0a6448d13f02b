"""A scenario, or a subproblem of one, in arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from goldenhour.arrays import Arrays, Bools, Floats, Ints, Table, prefixed, under
from goldenhour.core.columns import (
    NO_LIMIT,
    NO_ORDERS,
    NO_STAYS,
    Ambulances,
    Casualties,
    Curves,
    Hospitals,
    Inbound,
    Legs,
    Orders,
    Stays,
)
from goldenhour.core.objectives import OBJECTIVES
from goldenhour.core.objectives.base import Objective
from goldenhour.travel import Travel, restore_travel, store_travel
from goldenhour.travel.base import NO_ROAD, ROUNDING_GUARD

FEWEST_SEATS_FOR_LONG_TRIPS = 12


@dataclass(frozen=True, eq=False)
class Problem:
    objective: Objective
    casualties: Casualties
    hospitals: Hospitals
    ambulances: Ambulances
    travel: Travel
    curves: Curves
    flight: Travel | None = None
    """For the ambulances that fly."""
    inbound: Inbound | None = None
    """A plan's value and waiting include what its patients cost these in the queues."""
    districts: tuple[str | None, ...] = ()
    """By `Casualties.row`. Workers have no use for them, and are not sent them."""
    serves_late: bool = True
    """Whether a finished plan fetches those who can no longer be on time."""
    orders: Orders = NO_ORDERS
    stays: Stays = NO_STAYS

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
        """Whom solvers plan for."""
        at_stake = self.objective.at_stake(self.casualties)
        at_stake[self.stays.casualty] &= self.stays.movable
        return at_stake

    @cached_property
    def may_stay(self) -> Bools:
        """Who gets care even if no route fetches them."""
        may_stay = np.zeros(self.casualty_count, np.bool_)
        may_stay[self.stays.casualty] = True
        return may_stay

    @cached_property
    def shifts(self) -> bool:
        """Whether any ambulance's shift has an end."""
        return bool((self.ambulances.available_until < NO_LIMIT).any())

    @cached_property
    def last_shift_ends(self) -> Ints:
        """For each casualty, the last second at which any crew may hand them over."""
        fleet = self.ambulances
        by_crew = (fleet.serves * fleet.available_until[:, None]).max(axis=0, initial=0)
        ends = by_crew[self.casualties.crew]
        return np.where(self.aboard | (ends == NO_LIMIT), np.iinfo(np.int64).max, ends)

    @cached_property
    def aboard(self) -> Bools:
        return self._marked(self.orders.aboard)

    @cached_property
    def kept_if_late(self) -> Bools:
        """Who stays in a route while they add nothing to the value, since a crew has been told."""
        return self._marked(self.orders.aboard | self.serves_late)

    def _marked(self, rows: Bools) -> Bools:
        marked = np.zeros(self.casualty_count, np.bool_)
        marked[self.orders.casualty[rows]] = True
        return marked

    @cached_property
    def queues(self) -> bool:
        """Whether care can start later than the handover, or a patient may be taken from it."""
        waits = (self.hospitals.bays < NO_LIMIT) | (self.hospitals.ready_at > 0)
        return bool(waits.any() or self.stays.movable.any())

    @cached_property
    def mixed_fleet(self) -> bool:
        """Whether any ambulance's travel times differ from those of `travel`."""
        return bool(((self.ambulances.speed != 1) | self.ambulances.flies).any())

    @cached_property
    def fallback(self) -> bool:
        """Whether a hospital may take someone whose speciality it lacks."""
        return bool((self.hospitals.share[self.hospitals.offers] < 1).any())

    @cached_property
    def plain(self) -> bool:
        """Whether there is no queue, no fallback, no other speed, and a seat is enough for each."""
        wide = (self.casualties.seats > 1).any()
        return not (self.queues or self.mixed_fleet or self.fallback or wide)

    @property
    def long_trips(self) -> bool:
        """Whether most vehicles have so many seats that time ends their trips, as a bus has."""
        seats = self.ambulances.seats
        return bool(len(seats) and np.median(seats) >= FEWEST_SEATS_FOR_LONG_TRIPS)

    def seconds(self, drivers: Ints, origins: Ints, destinations: Ints) -> Ints:
        """Return each ambulance's time from one place to another, broadcast as numpy does."""
        seconds = self.travel.seconds(origins, destinations).astype(np.int64)
        if not self.mixed_fleet:
            return seconds
        if self.flight:
            flown = self.flight.seconds(origins, destinations)
            seconds = np.where(self.ambulances.flies[drivers], flown, seconds)
        return at_speed(seconds, self.ambulances.speed[drivers])

    @cached_property
    def legs(self) -> Legs:
        """Every driving time. Quadratic when `chained`, so ask it only of subproblems."""
        return self.legs_by(self.travel)

    def legs_by(self, travel: Travel) -> Legs:
        places, sites = self.casualties.place, self.hospitals.place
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
        optional = dict(prefixed("flight", store_travel(self.flight))) if self.flight else {}
        if self.inbound:
            patients, hospital, handed_over = self.inbound
            optional |= prefixed("patients", patients._asdict())
            optional |= {"inbound": np.stack([hospital, handed_over])}
        return optional | {
            "objective": np.array(self.objective.name),
            "serves_late": np.array(self.serves_late),
            **prefixed("curves", self.curves._asdict()),
            **prefixed("casualties", self.casualties._asdict()),
            **prefixed("hospitals", self.hospitals._asdict()),
            **prefixed("ambulances", self.ambulances._asdict()),
            **prefixed("orders", self.orders._asdict()),
            **prefixed("stays", self.stays._asdict()),
            **prefixed("travel", store_travel(self.travel)),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        flight, patients = under("flight", arrays), under("patients", arrays)
        return cls(
            OBJECTIVES[str(arrays["objective"])],
            Casualties(**under("casualties", arrays)),
            Hospitals(**under("hospitals", arrays)),
            Ambulances(**under("ambulances", arrays)),
            restore_travel(under("travel", arrays)),
            Curves(**under("curves", arrays)),
            restore_travel(flight) if flight else None,
            Inbound(Casualties(**patients), *arrays["inbound"]) if patients else None,
            serves_late=bool(arrays["serves_late"]),
            orders=Orders(**under("orders", arrays)),
            stays=Stays(**under("stays", arrays)),
        )


def at_speed(seconds: Ints | Table, speed: Floats | float) -> Ints:
    """Return travel times for vehicles with these speeds. Where there is no road, none comes."""
    scaled = np.minimum(np.ceil(seconds / speed - ROUNDING_GUARD), NO_ROAD)
    return np.where(seconds < NO_ROAD, scaled, NO_ROAD).astype(np.int64)
