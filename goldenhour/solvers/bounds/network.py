"""The legs that a plan can be made of, with a time for each that no plan beats."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core import Problem
from goldenhour.core.columns import COLOURS, NOBODY
from goldenhour.solvers.bounds.nearest import ELSEWHERE, Nearby, nearest
from goldenhour.solvers.control import Control
from goldenhour.travel import NO_ROAD

# Lists are as long as these counts of entries allow.
_STATION_CELLS = 4_000_000
_NEIGHBOUR_CELLS = 60_000
_SHORTEST_LIST = 12
_LONGEST_LIST = 256


class LegNetwork(NamedTuple):
    """A row for each casualty in `people`.

    A station is where an ambulance can stand empty: the hospitals that have beds, then the other
    places where ambulances start, then the casualties who are treated on scene.
    """

    people: Ints
    hospitals: Ints
    """The hospital at each of the first stations."""
    station_count: int
    start: Ints
    """Each ambulance's station."""
    fetch: Nearby
    """From stations."""
    follow: Nearby
    """From the rows of others who could be aboard."""
    carry: Nearby
    """To the stations where a trip that ends with them can end, with the hospital's handover."""
    work: Ints
    """Seconds on scene and of their own handover."""
    reached: Ints
    """The earliest arrival."""
    tail: Ints
    """The fewest seconds from leaving the scene to the end of the hospital's own handover."""

    @property
    def done(self) -> Ints:
        """The earliest completion, which is NO_ROAD or more for those who cannot be served."""
        return self.reached + self.work + self.tail

    @property
    def complete(self) -> bool:
        """Whether the lists leave out no leg."""
        lists = (self.fetch, self.follow, self.carry)
        return all((each.seconds[each.which == ELSEWHERE] >= NO_ROAD).all() for each in lists)


def servable(problem: Problem) -> Bools:
    """Return who has an ambulance that may serve them, and a bed if they need one."""
    people, hospitals = problem.casualties, problem.hospitals
    has_bed = (hospitals.colour_beds > 0) & (hospitals.beds[:, None] > 0)
    admitted: Bools = hospitals.offers.T @ has_bed
    placed = admitted[people.care, people.colour] | ~people.transport
    crewed = np.asarray(problem.ambulances.serves.any(axis=0))
    able: Bools = placed & crewed[people.crew]
    return able


def build_network(problem: Problem, wanted: Bools, control: Control) -> LegNetwork:
    """Return the network of the wanted, and of all others if a way through them can be quicker."""
    casualties, direct = problem.casualties, problem.travel.direct_is_quickest
    people = np.flatnonzero(servable(problem) & (wanted | (not direct)))
    carried = casualties.transport[people]
    hospitals = np.flatnonzero(problem.hospitals.beds > 0)
    sites = problem.hospitals.place[hospitals]
    depots = np.concatenate([sites, np.setdiff1d(problem.ambulances.place, sites)])
    by_place = np.argsort(depots)
    # Where the times between scenes are not known, all scenes are one station, next to everyone.
    scene = (np.cumsum(~carried) - 1) * problem.travel.exact_between_casualties
    own_station = np.where(carried, NOBODY, len(depots) + scene)

    fetch = _fetch_lists(problem, people, depots, own_station, control)
    follow = _follow_lists(problem, people, control)
    carry = _carry_lists(problem, people, hospitals, own_station, control)
    tail = carry.least()
    if not direct and problem.ambulances.seats.max(initial=1) > 1:
        tail[carried] = tail[carried].min(initial=NO_ROAD)  # The way may lead through another.
    last_leg = np.minimum(fetch.least(), follow.least())
    reached = _earliest_arrivals(problem, people, last_leg, control)
    work = casualties.on_scene[people] + casualties.handover[people] * carried
    in_time = reached <= casualties.reach_hard[people]
    in_time &= reached + work + tail <= problem.last_shift_ends[people]
    return LegNetwork(
        people=people,
        hospitals=hospitals,
        station_count=max(len(depots), int(own_station.max(initial=NOBODY)) + 1),
        start=by_place[np.searchsorted(depots[by_place], problem.ambulances.place)],
        fetch=fetch,
        follow=follow,
        carry=carry,
        work=work,
        reached=np.where(in_time, reached, NO_ROAD),
        tail=tail,
    )


def least_work(problem: Problem, network: LegNetwork) -> list[Ints]:
    """Return ways to share out the fleet's time, none of which charges any plan too much."""
    seats, fetch = int(problem.ambulances.seats.max(initial=1)), network.fetch.least()
    if seats == 1:
        return [fetch + network.work + network.tail]
    ways = [np.minimum(fetch, network.follow.least()) + network.work]
    if problem.travel.direct_is_quickest:
        sharers = np.where(problem.casualties.transport[network.people], seats, 1)
        ways.append((fetch + network.tail) // sharers + network.work)
    return ways


def _width(cells: int, people: Ints) -> int:
    return min(_LONGEST_LIST, max(_SHORTEST_LIST, cells // max(1, len(people))))


def _fetch_lists(
    problem: Problem, people: Ints, depots: Ints, own_station: Ints, control: Control
) -> Nearby:
    places = problem.casualties.place[people]
    scenes = places[own_station != NOBODY]
    stations, width = np.concatenate([depots, scenes]), _width(_STATION_CELLS, people)
    if len(scenes) and not problem.travel.exact_between_casualties:
        fetch = nearest(problem.travel, places, depots, width, control, outward=False)
        return Nearby(np.insert(fetch.which, 0, len(depots), 1), np.insert(fetch.seconds, 0, 0, 1))
    fetch = nearest(problem.travel, places, stations, width, control, outward=False)
    fetch.seconds[(fetch.which == own_station[:, None]) & (fetch.which != ELSEWHERE)] = NO_ROAD
    return fetch


def _follow_lists(problem: Problem, people: Ints, control: Control) -> Nearby:
    if problem.ambulances.seats.max(initial=1) == 1:
        return Nearby.none(len(people), 0)
    rows = np.flatnonzero(problem.casualties.transport[people])
    places, width = problem.casualties.place[people[rows]], _width(_NEIGHBOUR_CELLS, rows)
    found = Nearby.anywhere(len(rows))
    if problem.travel.exact_between_casualties:
        found = nearest(problem.travel, places, places, width, control, outward=False)
    follow = Nearby.none(len(people), found.which.shape[1] - 1)
    follow.which[rows] = np.append(rows, ELSEWHERE)[found.which]
    follow.seconds[rows] = np.where(follow.which[rows] == rows[:, None], NO_ROAD, found.seconds)
    return follow


def _carry_lists(
    problem: Problem, people: Ints, hospitals: Ints, own_station: Ints, control: Control
) -> Nearby:
    casualties, width = problem.casualties, min(len(hospitals), _width(_STATION_CELLS, people))
    carry, treated = Nearby.none(len(people), width), own_station != NOBODY
    carry.which[treated, 0], carry.seconds[treated, 0] = own_station[treated], 0
    kinds = np.where(treated, NOBODY, (casualties.care * len(COLOURS) + casualties.colour)[people])
    for kind in np.unique(kinds[~treated]):
        rows = np.flatnonzero(kinds == kind)
        stations = np.flatnonzero(problem.admits(people[rows[:1]])[0, hospitals])
        places, sites = casualties.place[people[rows]], problem.hospitals.place[hospitals[stations]]
        found = nearest(problem.travel, places, sites, width, control, outward=True)
        handover = problem.hospitals.handover[hospitals[stations]]
        seconds = found.seconds + np.append(handover, handover.min()).astype(np.int32)[found.which]
        carry.which[rows, : seconds.shape[1]] = np.append(stations, ELSEWHERE)[found.which]
        carry.seconds[rows, : seconds.shape[1]] = np.minimum(seconds, NO_ROAD)
    return (
        carry.in_order() if np.ptp(problem.hospitals.handover[hospitals] if width else 0) else carry
    )


def _earliest_arrivals(problem: Problem, people: Ints, last_leg: Ints, control: Control) -> Ints:
    fleet, reported_at = problem.ambulances, problem.casualties.reported_at[people]
    if not problem.travel.direct_is_quickest:
        set_off: Ints = np.maximum(reported_at, fleet.available_at.min(initial=NO_ROAD))
        return set_off + last_leg
    # They can be fetched from beside someone who is not in the network.
    arrivals = reported_at + (0 if problem.chained else last_leg)
    crews = problem.casualties.crew[people]
    for crew in np.unique(crews):
        rows, able = np.flatnonzero(crews == crew), fleet.serves[:, crew]
        places, ready = problem.casualties.place[people[rows]], fleet.available_at[able]
        width = _SHORTEST_LIST if np.ptp(ready) else 0
        found = nearest(problem.travel, places, fleet.place[able], width, control, outward=False)
        soonest = (np.append(ready, ready.min())[found.which] + found.seconds).min(axis=1)
        arrivals[rows] = np.maximum(arrivals[rows], soonest)
    return arrivals
