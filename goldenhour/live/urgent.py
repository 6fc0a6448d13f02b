"""Gives a new red a crew at once, so that those orders need not wait for the search."""

from collections.abc import Iterable, Iterator

import numpy as np

from goldenhour.core import Problem, Routes, score
from goldenhour.core.admissions import beds_taken
from goldenhour.core.columns import RED
from goldenhour.core.soonest import able
from goldenhour.planning.beds import FreeBeds, carry_table
from goldenhour.planning.repair import repair

MOST_REDS = 3
CREWS_TRIED = 2


def with_reds_first(problem: Problem, routes: Routes, news: Iterable[int]) -> Routes:
    """Put each red in the news first on a near ambulance, if no value is lost by it."""
    people, served = problem.casualties, set(routes.served().tolist())
    reds = [n for n in news if people.colour[n] == RED and people.transport[n] and n not in served]

    def worth(candidate: Routes) -> tuple[float, ...]:
        found = score(problem, candidate)
        return *found.merit, found.reds_on_time, -found.orders_changed

    for red in reds[:MOST_REDS]:
        routes = max([routes, *_placements(problem, routes, red)], key=worth)
    return routes


def _placements(problem: Problem, routes: Routes, red: int) -> Iterator[Routes]:
    who, fleet = np.array([red]), np.arange(problem.ambulance_count)
    sites = np.arange(problem.hospital_count)
    if not len(sites) or not len(fleet):
        return
    beds = FreeBeds(problem, beds_taken(problem, routes))
    site = int(beds.nearest(RED, sites, carry_table(problem, who, sites)[0]))
    drive = problem.seconds(fleet, problem.ambulances.place, problem.casualties.place[who])
    order = np.argsort(problem.ambulances.available_at + drive, kind="stable")
    for ambulance in order[able(problem, order, who)[0]][
        : CREWS_TRIED if site >= 0 else 0
    ].tolist():
        drivers = np.append([ambulance, ambulance], routes.drivers())
        stops = np.append([red, ~site], routes.stops)
        yield repair(problem, Routes.from_drivers(len(fleet), drivers, stops))
