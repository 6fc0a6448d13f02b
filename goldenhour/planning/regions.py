"""The Voronoi regions: which hospital each casualty and each ambulance belongs to."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core import Problem, Subproblem
from goldenhour.core.columns import BLACK, NOBODY
from goldenhour.core.neighbourhoods import neighbourhoods
from goldenhour.planning.beds import ration_beds
from goldenhour.travel import NO_ROAD

_CELLS_AT_ONCE = 1 << 16
_TIE_MINUTES = 1e-9


class Regions(NamedTuple):
    """A hospital for each casualty and each ambulance, or NOBODY where none will do."""

    hospitals: Ints
    """Those that have a region: they are open and have a bed."""
    of_casualty: Ints
    of_ambulance: Ints

    @property
    def borderless(self) -> bool:
        """Whether one region holds everyone, so that its bound is the city's."""
        everyone = NOBODY not in self.of_casualty and NOBODY not in self.of_ambulance
        return len(self.hospitals) == 1 and everyone

    def subproblems(self, problem: Problem) -> dict[int, Subproblem]:
        """Return each region as a subproblem of the problem, by its hospital."""
        casualties = members(self.of_casualty, problem.hospital_count)
        ambulances = members(self.of_ambulance, problem.hospital_count)
        return {
            site: Subproblem.with_all_beds(
                problem, casualties[site], ambulances[site], np.array([site])
            )
            for site in self.hospitals.tolist()
        }

    def confine(self, problem: Problem) -> Problem:
        """Return the problem with crossing a border made against the rules."""
        people, hospitals, fleet = problem.casualties, problem.hospitals, problem.ambulances
        own = np.arange(problem.hospital_count)
        care, offers = self._narrow(people.care, hospitals.offers, own)
        _, share = self._narrow(people.care, hospitals.share, own)
        stays = problem.stays  # Even a hospital with no region treats those whom it has.
        kept = hospitals.share[stays.hospital, people.care[stays.casualty]]
        share[stays.hospital, care[stays.casualty]] = kept
        crew, serves = self._narrow(people.crew, fleet.serves, self.of_ambulance)
        inbound = problem.inbound
        if inbound:  # Their kinds of care stay as they were, after the new ones.
            patients = inbound.patients._replace(care=inbound.patients.care + share.shape[1])
            inbound = inbound._replace(patients=patients)
            share, offers = (
                np.hstack([share, hospitals.share]),
                np.hstack([offers, hospitals.offers]),
            )
        return replace(
            problem,
            inbound=inbound,
            casualties=people._replace(care=care, crew=crew),
            hospitals=hospitals._replace(offers=offers, share=share),
            ambulances=fleet._replace(serves=serves),
        )

    def _narrow(
        self, kind: Ints, allowed: NDArray[Any], region_of_row: Ints
    ) -> tuple[Ints, NDArray[Any]]:
        """Split each kind of casualty by region, and allow it only the rows of that region."""
        pairs = np.column_stack([kind, self.of_casualty])
        kinds, new_kind = np.unique(pairs, axis=0, return_inverse=True)
        same_region = (region_of_row[:, None] == kinds[:, 1]) & (kinds[:, 1] != NOBODY)
        return new_kind.ravel(), np.ascontiguousarray(allowed[:, kinds[:, 0]] * same_region)


def members(group_of: Ints, groups: int) -> list[Ints]:
    """Return the members of each group, in rising order. NOBODY is in none."""
    order = np.argsort(group_of, kind="stable")
    edges = np.searchsorted(group_of[order], np.arange(groups + 1))
    return np.split(order, edges)[1:-1]


def find_regions(problem: Problem, *, rationed: bool = True) -> Regions:
    """Give each casualty to the nearest hospital that can take them and has a bed left.

    Where beds are short, they go to the shortest trips first. Unless `rationed`, one bed will do
    for any number.
    """
    hospitals, fleet = problem.hospitals, problem.ambulances
    is_open = hospitals.beds > 0
    of_ambulance = fleet.base.copy()
    homeless = np.flatnonzero(~np.append(is_open, False)[fleet.base])
    for some in _batches(homeless, problem.hospital_count):
        minutes = problem.travel.minutes(fleet.place[some, None], hospitals.place)
        of_ambulance[some] = _nearest(np.where(is_open, minutes, np.inf), is_open, some)

    staffed = np.isin(np.arange(problem.hospital_count), of_ambulance)
    people = problem.casualties
    of_casualty = np.full(problem.casualty_count, NOBODY)
    trip = np.zeros(problem.casualty_count)
    for some, sites in _with_likely_hospitals(problem):
        minutes = problem.travel.minutes(people.place[some, None], hospitals.place[sites])
        allowed = problem.admits(some)[:, sites]
        allowed[~people.transport[some]] = is_open[sites]
        for row in np.flatnonzero(people.pinned[some]):
            # A pin may name an ambulance, which cannot leave its region.
            able = of_ambulance[fleet.serves[:, people.crew[some[row]]]]
            if (theirs := allowed[row] & np.isin(sites, able)).any():
                allowed[row] = theirs
        minutes[~allowed] = np.inf
        of_casualty[some] = np.append(sites, NOBODY)[_nearest(minutes, staffed[sites], some)]
        trip[some] = minutes.min(axis=1, initial=np.inf)

    needs_bed = people.transport & problem.at_stake & (people.colour != BLACK) & ~problem.may_stay
    claimants = np.flatnonzero(needs_bed & (of_casualty != NOBODY) & rationed)
    claimants = claimants[np.argsort(trip[claimants], kind="stable")]
    of_casualty[claimants] = ration_beds(problem, claimants, of_casualty[claimants])
    stays = problem.stays
    of_casualty[stays.casualty] = np.where(is_open[stays.hospital], stays.hospital, NOBODY)
    return Regions(np.flatnonzero(is_open), of_casualty, of_ambulance)


def _with_likely_hospitals(problem: Problem) -> Iterator[tuple[Ints, Ints]]:
    """Yield batches of casualties, each with all hospitals that may be the nearest for one."""
    people, hospitals, travel = problem.casualties, problem.hospitals, problem.travel
    columns = problem.hospital_count * travel.direct_is_quickest
    for near in neighbourhoods(travel, people.place, columns):
        sites = np.arange(problem.hospital_count)
        if near.radius < NO_ROAD and not people.pinned[near.rows].any():
            drive = travel.seconds(near.centre, hospitals.place).astype(np.int64)
            for_all = np.asarray(problem.admits(near.rows).all(axis=0))
            sites = sites[near.unbeaten(drive, 1, np.zeros_like(sites), for_all)]
        for some in _batches(near.rows, len(sites)):
            yield some, sites


def _batches(numbers: Ints, columns: int) -> list[Ints]:
    rows = max(1, _CELLS_AT_ONCE // max(1, columns))
    return [numbers[first : first + rows] for first in range(0, len(numbers), rows)]


def _nearest(minutes: Floats, preferred: Bools, turns: Ints) -> Ints:
    """Return each row's nearest column. Tied ones take turns, the preferred before the others."""
    if not minutes.shape[1]:
        return np.full(len(minutes), NOBODY)
    nearest = minutes.argmin(axis=1)
    least = minutes[np.arange(len(minutes)), nearest]
    tied = minutes <= least[:, None] + _TIE_MINUTES
    tied[np.arange(len(minutes)), nearest] = False
    for row in np.flatnonzero(np.isfinite(least) & tied.any(axis=1)):
        tied[row, nearest[row]] = True
        best = tied[row] & preferred
        columns = np.flatnonzero(best if best.any() else tied[row])
        nearest[row] = columns[turns[row] % len(columns)]
    return np.where(np.isfinite(least), nearest, NOBODY)
