"""When each stop happens, if nobody waits without need."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core.problem import Problem
from goldenhour.core.routes import Routes

# Longer than any route, so that a running maximum starts afresh with each ambulance.
_ROUTE_SPACING = 1 << 46


class Visits(NamedTuple):
    """The stops at casualties, in route order."""

    stop: Ints
    casualty: Ints
    last_stop: Ints
    """The stop that completes their care: the next delivery, or their own if treated on scene."""


class Timeline(NamedTuple):
    """Seconds, for each stop."""

    drive: Ints
    arrive: Ints
    depart: Ints


def visits_of(problem: Problem, routes: Routes) -> Visits:
    stop = np.flatnonzero(routes.stops >= 0)
    casualty = routes.stops[stop]
    # The extra entry keeps routes that end with patients aboard from pointing past the end.
    deliveries = np.append(np.flatnonzero(routes.stops < 0), len(routes.stops) - 1)
    next_delivery = deliveries[np.searchsorted(deliveries, stop)]
    carried = problem.casualties.transport[casualty]
    return Visits(stop, casualty, np.where(carried, next_delivery, stop))


def legs_of(problem: Problem, routes: Routes) -> tuple[Ints, Ints]:
    """Return the place from which each stop is reached, and its own."""
    places = np.concatenate([problem.casualties.place, problem.hospitals.place[::-1]])[routes.stops]
    origins = np.roll(places, 1)
    busy = np.diff(routes.offsets) > 0
    origins[routes.offsets[:-1][busy]] = problem.ambulances.place[busy]
    return origins, places


def replay(problem: Problem, routes: Routes) -> Timeline:
    people, visits, drivers = problem.casualties, visits_of(problem, routes), routes.drivers()
    drive = problem.seconds(drivers, *legs_of(problem, routes))
    work = np.concatenate([people.on_scene, problem.hospitals.handover[::-1]])[routes.stops]
    handover = people.handover[visits.casualty] * people.transport[visits.casualty]
    np.add.at(work, visits.last_stop, handover)

    not_before = problem.ambulances.available_at[drivers]
    not_before[visits.stop] = np.maximum(
        not_before[visits.stop], people.reported_at[visits.casualty]
    )
    # depart = max(previous depart, not_before) + drive + work, unrolled into a running maximum.
    busy = np.cumsum(drive + work)
    apart = drivers * _ROUTE_SPACING
    waited = np.maximum.accumulate(not_before - (busy - drive - work) + apart) - apart
    depart = busy + waited
    return Timeline(drive, depart - work, depart)
