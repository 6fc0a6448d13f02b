"""A hospital that opens again takes back those for whom it is the shorter way."""

from collections.abc import Sequence

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Routes, visits_of
from goldenhour.core.admissions import beds_taken
from goldenhour.core.timeline import legs_of
from goldenhour.live.steady import first_trip_ends


def taken_back(problem: Problem, routes: Routes, sites: Sequence[int], *, begun: bool) -> Routes:
    """Return the routes with deliveries moved to these hospitals, where that delays nobody.

    Once the incident has `begun`, next missions are left to the search, which must show a gain.
    """
    if not sites:
        return routes
    hospitals, visits = problem.hospitals, visits_of(problem, routes)
    promised = first_trip_ends(problem, routes) if begun else np.empty(0, np.int64)
    for site in sites:
        taken, stops = beds_taken(problem, _whole_trips(problem, routes))[site], routes.stops.copy()
        for stop in np.setdiff1d(_shortened(problem, routes, site), promised).tolist():
            aboard = visits.casualty[visits.last_stop == stop]
            after = taken + np.bincount(problem.casualties.colour[aboard], minlength=len(taken))
            fits = after.sum() <= hospitals.beds[site] and all(after <= hospitals.colour_beds[site])
            if fits and hospitals.offers[site, problem.casualties.care[aboard]].all():
                taken, stops[stop] = after, ~site
        routes = Routes(routes.offsets, stops)
    return routes


def _whole_trips(problem: Problem, routes: Routes) -> Routes:
    """Stale routes may end with a patient aboard, who holds no bed."""
    visits, kept = visits_of(problem, routes), routes.stops < 0
    kept[visits.stop] = routes.stops[visits.last_stop] < 0
    return routes.keep(kept)


def _shortened(problem: Problem, routes: Routes, site: int) -> Ints:
    """Return the deliveries that would end sooner at `site`, with the next stop no later."""
    hospitals, seconds = problem.hospitals, problem.travel.seconds
    stop = np.flatnonzero(routes.stops < 0)
    origins, places = legs_of(problem, routes)
    goes_on = ~np.isin(stop + 1, routes.offsets)
    following = places[np.where(goes_on, stop + 1, stop)]

    def timing(hospital: Ints) -> tuple[Ints, Ints]:
        there = hospitals.place[hospital]
        done = seconds(origins[stop], there) + hospitals.handover[hospital]
        return done, done + goes_on * seconds(there, following)

    (done, onward), (was_done, was_onward) = timing(0 * stop + site), timing(~routes.stops[stop])
    return stop[(done < was_done) & (onward <= was_onward)]
