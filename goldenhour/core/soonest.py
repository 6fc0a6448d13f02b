"""The soonest that each casualty could be reached and cared for, with nobody in the way.

A time of NO_ROAD or more means never. No plan does better, whatever the travel times.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Ints, Table
from goldenhour.core.problem import Problem, at_speed
from goldenhour.travel import NO_ROAD, Travel
from goldenhour.travel.zones import ZonedTravel

_CELLS_AT_ONCE = 1 << 17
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


def served_first(problem: Problem, casualties: Ints, beds: Bools | None = None) -> Soonest:
    """`beds` is by [casualty, hospital]: where each may go. By default, wherever admits them."""
    beds = problem.admits(casualties) if beds is None else beds
    if isinstance(problem.travel, ZonedTravel) and problem.casualty_count > _MOST_ZONED_CASUALTIES:
        problem = replace(problem, travel=problem.travel.clear)  # Zones only add time.
    reached, care = np.full((2, len(casualties)), NO_ROAD, np.int64)
    for kind in _kinds(problem):
        ways = _direct if kind.travel.direct_is_quickest else _by_way_of_others
        found = ways(problem, kind, casualties, beds & kind.may_land)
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


def _direct(problem: Problem, kind: _Kind, casualties: Ints, beds: Bools) -> Soonest:
    fleet, hospitals = problem.ambulances, problem.hospitals
    # Ambulances that start together and are alike need one column between them.
    alike = np.column_stack([fleet.place, fleet.available_at, fleet.seats, fleet.serves])
    distinct = kind.members[np.unique(alike[kind.members], axis=0, return_index=True)[1]]
    chunks = 1 + len(casualties) * (len(distinct) + problem.hospital_count) // _CELLS_AT_ONCE
    parts = []
    for rows in np.array_split(np.arange(len(casualties)), chunks):
        some = casualties[rows]
        places, reported_at = problem.casualties.place[some], problem.casualties.reported_at[some]
        drive = kind.to(places, fleet.place[distinct])
        # Another call may have brought an ambulance nearer by the time of their report.
        nearest = 0 if problem.chained else kind.to(places, hospitals.place).min(1, initial=NO_ROAD)
        last_leg = np.minimum(drive, np.reshape(nearest, (-1, 1)))
        arrive = np.maximum(fleet.available_at[distinct] + drive, reported_at[:, None] + last_leg)
        reached = _least(arrive, able(problem, distinct, some))
        carry = kind.onward(places, hospitals.place)
        parts.append(Soonest(reached, _care(problem, some, reached, carry, beds[rows])))
    return Soonest._make(map(np.concatenate, zip(*parts, strict=True)))


def _by_way_of_others(problem: Problem, kind: _Kind, casualties: Ints, beds: Bools) -> Soonest:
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
    return Soonest(reached, _care(problem, casualties, reached, carry[casualties], beds))


def _shortened(carry: Ints, through: Ints) -> Ints:
    """`through` is by [casualty, next casualty]: the drive, and the work at the next."""
    for column in carry.T:
        while ((shorter := (through + column).min(axis=1, initial=NO_ROAD)) < column).any():
            np.minimum(column, shorter, out=column)
    return carry


def _care(problem: Problem, casualties: Ints, reached: Ints, carry: Ints, beds: Bools) -> Ints:
    people, hospitals = problem.casualties, problem.hospitals
    leaves = reached + people.on_scene[casualties]
    handed_over = carry + hospitals.handover + (leaves + people.handover[casualties])[:, None]
    admitted = _least(np.maximum(handed_over, hospitals.ready_at), beds)
    return np.where(people.transport[casualties], admitted, leaves)


def _least(seconds: Ints, allowed: Bools) -> Ints:
    # Several times quicker than numpy's own masked minimum.
    return np.asarray(np.where(allowed, seconds, NO_ROAD).min(axis=1, initial=NO_ROAD))
