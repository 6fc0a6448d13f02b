"""Makes stale routes valid, by leaving out as little as it can."""

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core import Problem, Routes, Timeline, breaches, replay, service_of, visits_of
from goldenhour.core.violations import TIMED_RULES
from goldenhour.travel import NO_ROAD


def repair(problem: Problem, routes: Routes) -> Routes:
    """Return routes that keep the rules and, under `saved`, hold only the on time and the ordered.

    Leaving a stop out can make a route later, so it goes round until nothing is wrong.
    """
    while True:
        routes = _without_empty_deliveries(problem, routes)
        faulty = _faulty_stops(problem, routes)
        if not len(faulty):
            return routes
        kept = np.ones(len(routes.stops), np.bool_)
        kept[faulty] = False
        routes = routes.keep(kept)


def _without_empty_deliveries(problem: Problem, routes: Routes) -> Routes:
    visits, drivers = visits_of(problem, routes), routes.drivers()
    kept = routes.stops >= 0
    kept[visits.last_stop[drivers[visits.last_stop] == drivers[visits.stop]]] = True
    return routes.keep(kept)


def _faulty_stops(problem: Problem, routes: Routes) -> Ints:
    """Return the stops to leave out next. The surest go first, as that may cure the others."""
    timeline, drivers = replay(problem, routes), routes.drivers()
    if len(blocked := np.flatnonzero(timeline.drive >= NO_ROAD)):
        # With no road to a hospital, it is the pickup before it that goes.
        return blocked - (routes.stops[blocked] < 0)
    worthless = _worthless(problem, routes, timeline)
    worth_so_far = np.cumsum((routes.stops >= 0) & ~worthless)
    nothing_follows = worth_so_far == worth_so_far[routes.offsets[drivers + 1] - 1]
    if (worthless & nothing_follows).any():
        return np.flatnonzero(worthless & nothing_follows)
    broken = breaches(problem, routes, timeline)
    if untimed := [b.stop for b in broken if b.rule not in TIMED_RULES]:
        return np.array(untimed)
    worthless[[breach.stop for breach in broken]] = True
    too_late = np.flatnonzero(worthless)
    return too_late[np.unique(drivers[too_late], return_index=True)[1]]


def _worthless(problem: Problem, routes: Routes, timeline: Timeline) -> Bools:
    worthless = np.zeros(len(routes.stops), np.bool_)
    if problem.objective.on_time_only:
        visits, late = visits_of(problem, routes), ~service_of(problem, routes, timeline).on_time
        worthless[visits.stop] = late[: len(visits.stop)] | ~problem.at_stake[visits.casualty]
        worthless[visits.stop] &= ~problem.kept_if_late[visits.casualty]
    return worthless
