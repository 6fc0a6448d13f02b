"""The rules that a set of routes must keep."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core.columns import NO_LIMIT
from goldenhour.core.problem import Problem
from goldenhour.core.routes import Routes
from goldenhour.core.service import service_of
from goldenhour.core.stays import fetched_too_late
from goldenhour.core.timeline import Timeline, Visits, visits_of
from goldenhour.travel import NO_ROAD


class Rule(StrEnum):
    SERVED_TWICE = "the casualty is served twice"
    WRONG_CREW = "this ambulance may not serve the casualty"
    OVER_SEATS = "the ambulance is over its seats"
    TREATS_WHILE_LOADED = "the casualty is treated on scene with a patient aboard"
    NEVER_DELIVERED = "the casualty is never delivered"
    EMPTY_DELIVERY = "nobody is aboard"
    WRONG_HOSPITAL = "the hospital lacks a speciality that the casualty needs"
    NO_HELIPAD = "the ambulance flies, and the hospital has no helipad"
    NO_BED = "the hospital is not open, or has no bed left for the casualty"
    NO_ROAD = "no road leads there"
    PAST_HARD_LIMIT = "the casualty is reached after reach_hard"
    PAST_SHIFT = "the trip ends after the ambulance's shift"
    CARE_HAS_BEGUN = "the patient is fetched after their care has begun"


TIMED_RULES = (Rule.PAST_HARD_LIMIT, Rule.PAST_SHIFT, Rule.CARE_HAS_BEGUN)
"""Leaving out an earlier stop may cure a breach of these."""


class Breach(NamedTuple):
    rule: Rule
    stop: int


def well_formed(problem: Problem, routes: Routes) -> bool:
    """Return whether the arrays can be read as routes of this problem at all."""
    offsets, stops = routes
    return bool(
        offsets.dtype == stops.dtype == np.int64
        and offsets.shape == (problem.ambulance_count + 1,)
        and offsets[0] == 0
        and stops.shape == (offsets[-1],)
        and (np.diff(offsets) >= 0).all()
        and ((stops >= -problem.hospital_count) & (stops < problem.casualty_count)).all()
    )


def breaches(problem: Problem, routes: Routes, timeline: Timeline) -> list[Breach]:
    """Return every rule that is broken, with the stop at which it is."""
    people, visits, drivers = problem.casualties, visits_of(problem, routes), routes.drivers()
    driver, carried = drivers[visits.stop], people.transport[visits.casualty]
    delivered = (
        carried & (routes.stops[visits.last_stop] < 0) & (drivers[visits.last_stop] == driver)
    )
    seats = people.seats[visits.casualty]
    aboard = _aboard_on_arrival(routes, visits.stop[carried], seats[carried])
    at_visits = {
        Rule.SERVED_TWICE: _earlier_alike(visits.casualty) > 0,
        Rule.WRONG_CREW: ~problem.ambulances.serves[driver, people.crew[visits.casualty]],
        Rule.OVER_SEATS: carried & (aboard[visits.stop] + seats > problem.ambulances.seats[driver]),
        Rule.TREATS_WHILE_LOADED: ~carried & (aboard[visits.stop] > 0),
        Rule.NEVER_DELIVERED: carried & ~delivered,
        Rule.PAST_HARD_LIMIT: (people.reach_hard[visits.casualty] < timeline.arrive[visits.stop])
        & (timeline.arrive[visits.stop] < NO_ROAD),
    }
    if problem.shifts:
        over = timeline.depart[visits.last_stop] > problem.ambulances.available_until[driver]
        limited = problem.ambulances.available_until[driver] < NO_LIMIT
        at_visits[Rule.PAST_SHIFT] = over & limited & ~problem.aboard[visits.casualty]
    if problem.stays.until_care.any():
        too_late = fetched_too_late(problem, service_of(problem, routes, timeline))
        at_visits[Rule.CARE_HAS_BEGUN] = too_late[: len(visits.stop)]
    # Those who are aboard have the first claim on beds.
    claims = np.flatnonzero(delivered)
    claims = claims[np.argsort(~problem.aboard[visits.casualty[claims]], kind="stable")]
    admitted = Visits(*(column[claims] for column in visits))
    broken = {
        Rule.NO_ROAD: np.flatnonzero(timeline.drive >= NO_ROAD),
        Rule.EMPTY_DELIVERY: np.flatnonzero((routes.stops < 0) & (aboard == 0)),
        **{rule: visits.stop[marked] for rule, marked in at_visits.items()},
        **{rule: admitted.stop[marked] for rule, marked in _refusals(problem, routes, admitted)},
    }
    return [Breach(rule, stop) for rule, stops in broken.items() for stop in stops.tolist()]


def _refusals(problem: Problem, routes: Routes, admitted: Visits) -> list[tuple[Rule, Bools]]:
    hospitals, hospital = problem.hospitals, ~routes.stops[admitted.last_stop]
    colour = problem.casualties.colour[admitted.casualty]
    ward = hospital * hospitals.colour_beds.shape[1] + colour
    no_bed = (_earlier_alike(hospital) >= hospitals.beds[hospital]) | (
        _earlier_alike(ward) >= hospitals.colour_beds[hospital, colour]
    )
    offered = hospitals.offers[hospital, problem.casualties.care[admitted.casualty]]
    cannot_land = (
        problem.ambulances.flies[routes.drivers()[admitted.stop]] & ~hospitals.helipad[hospital]
    )
    return [(Rule.WRONG_HOSPITAL, ~offered), (Rule.NO_HELIPAD, cannot_land), (Rule.NO_BED, no_bed)]


def _aboard_on_arrival(routes: Routes, pickups: Ints, seats: Ints) -> Ints:
    """Return the seats that are taken as each stop is reached."""
    boards = np.zeros(len(routes.stops), np.int64)
    boards[pickups] = seats
    boarded_before = np.cumsum(boards) - boards
    arrives_empty = np.roll(routes.stops < 0, 1)
    arrives_empty[routes.offsets[:-1][np.diff(routes.offsets) > 0]] = True
    aboard: Ints = boarded_before - np.maximum.accumulate(boarded_before * arrives_empty)
    return aboard


def _earlier_alike(values: Ints) -> Ints:
    """Return, for each value, how many times it has come before."""
    order = np.argsort(values, kind="stable")
    ranked = values[order]
    earlier = np.empty_like(values)
    earlier[order] = np.arange(len(values)) - np.searchsorted(ranked, ranked)
    return earlier
