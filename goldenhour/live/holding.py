"""After news of only a few casualties, most crews' next missions are not open to change.

A city's plan is never the very best, so more search always finds some gain, and would redirect
crews all over the city for reasons that have nothing to do with the news.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core import Problem, Routes, replay, visits_of
from goldenhour.core.columns import NOBODY
from goldenhour.core.soonest import served_first
from goldenhour.core.timeline import legs_of
from goldenhour.live.remainder import Remainder
from goldenhour.live.steady import first_trip_ends
from goldenhour.model.events import AcknowledgeEvent, CasualtyEvent, ClockEvent, Event, MissionEvent

_MINOR = (CasualtyEvent, ClockEvent, AcknowledgeEvent, MissionEvent)
FEW_CASUALTIES = 3
SMALL_PROBLEM = 100
"""With no more than this at stake the search converges, and finds nothing unrelated."""
AMBULANCES_PER_FREED = 75
"""Of so many, one may be redirected for an urgent casualty. One always may."""


def held(remainder: Remainder, routes: Routes, events: Sequence[Event]) -> Problem:
    """Return the problem to search from these valid routes: the remainder's, or a narrower one."""
    problem = remainder.problem
    named = {event.id for event in events if isinstance(event, CasualtyEvent)}
    minor = all(isinstance(event, _MINOR) for event in events)
    large = problem.objective.maximises and problem.at_stake.sum() > SMALL_PROBLEM
    if not (minor and large and len(named) <= FEW_CASUALTIES and len(routes.stops)):
        return problem
    ends = first_trip_ends(problem, routes)
    first = np.append(routes.stops, NOBODY)[routes.offsets[:-1]]
    kept = (ends != NOBODY) & (first == problem.ambulances.promised)
    for name in named & remainder.casualty_number.keys():
        kept[_needed_at_once(problem, routes, ends, remainder.casualty_number[name])] = False
    return _with_trips_fixed(problem, routes, np.isin(np.arange(len(routes.stops)), ends[kept]))


def _needed_at_once(problem: Problem, routes: Routes, ends: Ints, casualty: int) -> Ints:
    """Return the nearest ambulances, unless the casualty can wait until next missions are over."""
    fleet, people, busy = problem.ambulances, problem.casualties, ends != NOBODY
    afterwards = fleet._replace(
        place=np.where(busy, legs_of(problem, routes)[1][ends], fleet.place),
        available_at=np.where(busy, replay(problem, routes).depart[ends], fleet.available_at),
    )
    _, done = served_first(replace(problem, ambulances=afterwards), np.array([casualty]))
    can_wait = problem.objective.on_time_only and done[0] <= people.deadline[casualty]
    if can_wait or not problem.at_stake[casualty]:
        return np.empty(0, np.int64)
    arrive = fleet.available_at + problem.travel.table_to(people.place[[casualty]], fleet.place)[0]
    nearest = np.lexsort([arrive, ~fleet.serves[:, people.crew[casualty]]])
    return nearest[: max(1, problem.ambulance_count // AMBULANCES_PER_FREED)]


def _with_trips_fixed(problem: Problem, routes: Routes, ends_fixed_trip: Bools) -> Problem:
    """Pin those on the trips to their ambulance and hospital, and to being reached no later."""
    people, offers, visits = (
        problem.casualties,
        problem.hospitals.offers,
        visits_of(problem, routes),
    )
    fixed = ends_fixed_trip[visits.last_stop]
    casualties, last_stops = visits.casualty[fixed], visits.last_stop[fixed]
    limit, pinned = people.reach_hard.copy(), people.pinned.copy()
    limit[casualties], pinned[casualties] = replay(problem, routes).arrive[visits.stop[fixed]], True
    carried, serves = people.transport[casualties], problem.ambulances.serves
    care, crew = people.care.copy(), people.crew.copy()
    pairs = np.column_stack([~routes.stops[last_stops], care[casualties]])[carried]
    kinds, kind = np.unique(pairs, axis=0, return_inverse=True)
    care[casualties[carried]] = offers.shape[1] + kind.ravel()
    crew[casualties] = serves.shape[1] + routes.drivers()[last_stops]
    only_there = np.arange(problem.hospital_count)[:, None] == kinds[:, 0]
    share = problem.hospitals.share
    return replace(
        problem,
        casualties=people._replace(reach_hard=limit, pinned=pinned, care=care, crew=crew),
        ambulances=problem.ambulances._replace(
            serves=np.hstack([serves, np.eye(len(serves), dtype=bool)])
        ),
        hospitals=problem.hospitals._replace(
            offers=np.hstack([offers, only_there]),
            share=np.hstack([share, only_there * share[:, kinds[:, 1]]]),
        ),
    )
