"""The soonest that each casualty could be reached and cared for, with nobody in the way.

A time of NO_ROAD or more means never. No plan does better, whatever the travel times.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Ints, Table
from goldenhour.core.columns import NOBODY
from goldenhour.core.neighbourhoods import Neighbourhood, neighbourhoods
from goldenhour.core.problem import Problem, at_speed
from goldenhour.travel import NO_ROAD, Travel
from goldenhour.travel.zones import ZonedTravel

_MOST_ZONED_CASUALTIES = 300


class Soonest(NamedTuple):
    reached: Ints
    care: Ints


class _Kind(NamedTuple):
    """The ambulances that travel alike."""

    members: Ints
    travel: Travel
    speed: float
    may_land: Bools

    def to(self, places: Ints, origins: Ints) -> Ints:
        return self._scaled(self.travel.table_to(places, origins))

    def onward(self, places: Ints, ends: Ints) -> Ints:
        return self._scaled(self.travel.table_from(places, ends))

    def _scaled(self, seconds: Ints | Table) -> Ints:
        return seconds.astype(np.int64) if self.speed == 1 else at_speed(seconds, self.speed)


class Openings(NamedTuple):
    """Where casualties may be taken."""

    wards: Bools
    """[hospital, colour]: it has a bed."""
    own: Ints
    """For each casualty, a hospital at which they have a bed in any case, or NOBODY."""

    @classmethod
    def at_first(cls, problem: Problem) -> "Openings":
        hospitals = problem.hospitals
        wards = (hospitals.colour_beds > 0) & (hospitals.beds[:, None] > 0)
        return cls(wards, np.full(problem.casualty_count, NOBODY))

    def table(self, problem: Problem, casualties: Ints, sites: Ints) -> Bools:
        """Return [casualty, site]: they may be taken there."""
        people = problem.casualties
        offered = problem.hospitals.offers[sites].T[people.care[casualties]]
        free = self.wards[sites].T[people.colour[casualties]]
        return np.asarray((offered & free) | (self.own[casualties, None] == sites))


def served_first(problem: Problem, casualties: Ints, beds: Openings | None = None) -> Soonest:
    """By default, each may go to whichever hospital admits them."""
    beds = beds or Openings.at_first(problem)
    if isinstance(problem.travel, ZonedTravel) and problem.casualty_count > _MOST_ZONED_CASUALTIES:
        problem = replace(problem, travel=problem.travel.clear)  # Zones only add time.
    reached, care = np.full((2, len(casualties)), NO_ROAD, np.int64)
    for kind in _kinds(problem):
        ways = _direct if kind.travel.direct_is_quickest else _by_way_of_others
        found = ways(problem, kind, casualties, beds)
        reached, care = np.minimum(reached, found.reached), np.minimum(care, found.care)
    return Soonest(reached, care)


def able(problem: Problem, ambulances: Ints, casualties: Ints) -> Bools:
    """Return [casualty, ambulance]: it has the crew and the seats for them."""
    people, fleet = problem.casualties, problem.ambulances
    seats = (people.seats * people.transport)[casualties, None]
    fits: Bools = fleet.serves[ambulances].T[people.crew[casualties]]
    return fits & (seats <= fleet.seats[ambulances])


def _kinds(problem: Problem) -> list[_Kind]:
    fleet, helipad = problem.ambulances, problem.hospitals.helipad
    return [
        _Kind(
            np.flatnonzero((fleet.speed == speed) & (fleet.flies == flies)),
            problem.flight if flies and problem.flight else problem.travel,
            speed,
            helipad | (not flies),
        )
        for speed, flies in sorted(
            set(zip(fleet.speed.tolist(), fleet.flies.tolist(), strict=True))
        )
    ]


def _direct(problem: Problem, kind: _Kind, casualties: Ints, beds: Openings) -> Soonest:
    people, fleet, hospitals = problem.casualties, problem.ambulances, problem.hospitals
    # Ambulances that start together and are alike need one column between them.
    alike = np.column_stack([fleet.place, fleet.available_at, fleet.seats, fleet.serves])
    distinct = kind.members[np.unique(alike[kind.members], axis=0, return_index=True)[1]]
    found = Soonest(*np.zeros((2, len(casualties)), np.int64))
    columns = len(distinct) + problem.hospital_count
    for near in neighbourhoods(kind.travel, people.place[casualties], columns):
        some = casualties[near.rows]
        places, reported_at = people.place[some], people.reported_at[some]
        units = _likely_ambulances(problem, kind, near, some, distinct)
        drive = kind.to(places, fleet.place[units])
        # Another call may have brought an ambulance nearer by the time of their report.
        nearest = 0
        if not problem.chained and reported_at.any():
            nearest = kind.to(places, hospitals.place).min(1, initial=NO_ROAD)
        last_leg = np.minimum(drive, np.reshape(nearest, (-1, 1)))
        arrive = np.maximum(fleet.available_at[units] + drive, reported_at[:, None] + last_leg)
        reached = found.reached[near.rows] = _least(arrive, able(problem, units, some))
        sites = _likely_hospitals(problem, kind, near, some, beds)
        carry = kind.onward(places, hospitals.place[sites])
        allowed = beds.table(problem, some, sites) & kind.may_land[sites]
        found.care[near.rows] = _care(problem, some, reached, sites, carry, allowed)
    return found


def _likely_ambulances(
    problem: Problem, kind: _Kind, near: Neighbourhood, casualties: Ints, units: Ints
) -> Ints:
    people, fleet = problem.casualties, problem.ambulances
    for_all = fleet.serves[units][:, np.unique(people.crew[casualties])].all(axis=1)
    for_all &= fleet.seats[units] >= people.seats[casualties].max()
    drive = kind.to(near.centre, fleet.place[units])[0]
    return units[near.unbeaten(drive, kind.speed, fleet.available_at[units], for_all)]


def _likely_hospitals(
    problem: Problem, kind: _Kind, near: Neighbourhood, casualties: Ints, beds: Openings
) -> Ints:
    people, hospitals = problem.casualties, problem.hospitals
    wards = beds.wards[:, np.unique(people.colour[casualties])]
    for_all = hospitals.offers[:, np.unique(people.care[casualties])].all(axis=1)
    for_all &= wards.all(axis=1) & kind.may_land
    carry = kind.onward(near.centre, hospitals.place)[0] + hospitals.handover
    likely = near.unbeaten(carry, kind.speed, hospitals.ready_at, for_all)
    owned = np.isin(np.arange(problem.hospital_count), beds.own[casualties])
    return np.flatnonzero(likely & (wards.any(axis=1) | owned))


def _by_way_of_others(problem: Problem, kind: _Kind, casualties: Ints, beds: Openings) -> Soonest:
    """Shortest paths, on which a place may come twice and seats never run out."""
    people, hospitals, fleet = problem.casualties, problem.hospitals, problem.ambulances
    everyone, reported_at = np.arange(problem.casualty_count), people.reported_at[:, None]
    fits = able(problem, kind.members, everyone)
    first = np.maximum(fleet.available_at[kind.members], reported_at)
    reached = _least(first + kind.to(people.place, fleet.place[kind.members]), fits)
    shares = bool((fleet.seats[kind.members] > 1).any())
    between = kind.to(people.place, people.place)
    between[:, people.transport & (not shares)] = between[everyone, everyone] = NO_ROAD
    fetch, carry = (way(people.place, hospitals.place) for way in (kind.to, kind.onward))
    delivers = problem.admits(everyone) & people.transport[:, None] & kind.may_land
    while True:
        leaves = reached + people.on_scene
        at_hospital = _least((leaves + people.handover + carry.T), delivers.T) + hospitals.handover
        legs = np.hstack([fetch, between]) + np.maximum(np.append(at_hospital, leaves), reported_at)
        sooner = np.minimum(reached, _least(legs, np.asarray(fits.any(axis=1, keepdims=True))))
        if (sooner == reached).all():
            break
        reached = sooner
    if shares:
        through = np.where(
            people.transport & fits.any(axis=1), between.T + people.on_scene, NO_ROAD
        )
        carry = _shortened(carry, through)
    reached = reached[casualties]
    sites = np.arange(problem.hospital_count)
    allowed = beds.table(problem, casualties, sites) & kind.may_land
    return Soonest(reached, _care(problem, casualties, reached, sites, carry[casualties], allowed))


def _shortened(carry: Ints, through: Ints) -> Ints:
    """`through` is by [casualty, next casualty]: the drive, and the work at the next."""
    for column in carry.T:
        while ((shorter := (through + column).min(axis=1, initial=NO_ROAD)) < column).any():
            np.minimum(column, shorter, out=column)
    return carry


def _care(
    problem: Problem, casualties: Ints, reached: Ints, sites: Ints, carry: Ints, beds: Bools
) -> Ints:
    people, hospitals = problem.casualties, problem.hospitals
    leaves = reached + people.on_scene[casualties]
    handed_over = (
        carry + hospitals.handover[sites] + (leaves + people.handover[casualties])[:, None]
    )
    admitted = _least(np.maximum(handed_over, hospitals.ready_at[sites]), beds)
    return np.where(people.transport[casualties], admitted, leaves)


def _least(seconds: Ints, allowed: Bools) -> Ints:
    # Several times quicker than numpy's own masked minimum.
    return np.asarray(np.where(allowed, seconds, NO_ROAD).min(axis=1, initial=NO_ROAD))
