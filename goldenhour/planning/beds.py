"""Free beds and bays, given out one by one."""

import numpy as np

from goldenhour.arrays import Bools, Ints, Table
from goldenhour.core import Problem, Routes, Service, service_of
from goldenhour.core.columns import NO_LIMIT, NOBODY, QUEUE_CLASS, joined
from goldenhour.core.service import inbound_service
from goldenhour.travel import NO_ROAD, Travel

_BATCH = 256


def ration_beds(problem: Problem, claimants: Ints, nearest: Ints) -> Ints:
    """Give each claimant in turn the nearest hospital that still has a bed for them.

    Whoever finds none keeps their nearest, to compete for its beds.
    """
    hospitals, colours = problem.hospitals, problem.casualties.colour[claimants]
    asked = np.zeros_like(hospitals.colour_beds)
    np.add.at(asked, (nearest, colours), 1)
    if (asked <= hospitals.colour_beds).all() and (asked.sum(axis=1) <= hospitals.beds).all():
        return nearest
    beds, chosen = FreeBeds(problem, np.zeros_like(asked)), nearest.tolist()
    for first in range(0, len(claimants), _BATCH):
        sites = np.flatnonzero(beds.anywhere())
        if not len(sites):
            break
        batch = slice(first, first + _BATCH)
        carry = carry_table(problem, claimants[batch], sites)
        # Most can take their nearest, or else the best there was when the batch began.
        instead = beds.nearest(colours[batch], sites, carry).tolist()
        for row, colour in enumerate(colours[batch].tolist()):
            site = chosen[first + row]
            if not beds.has(site, colour):
                site = instead[row]
            if site != NOBODY and not beds.has(site, colour):
                site = beds.nearest(colour, sites, carry[row]).item()
            if site != NOBODY:
                chosen[first + row] = site
                beds.take(site, colour)
    return np.array(chosen, np.int64)


def carry_table(
    problem: Problem, casualties: Ints, sites: Ints, travel: Travel | None = None
) -> Table:
    """Return [casualty, site]: the seconds of the drive, or NO_ROAD if it lacks their care."""
    people, hospitals = problem.casualties, problem.hospitals
    carry = (travel or problem.travel).table_from(people.place[casualties], hospitals.place[sites])
    if not (offers := hospitals.offers[sites]).all():
        carry[~offers.T[people.care[casualties]]] = NO_ROAD
    return carry


class FreeBeds:
    def __init__(self, problem: Problem, taken: Ints) -> None:
        """`taken` is by [hospital, colour]."""
        hospitals = problem.hospitals
        left, by_colour = hospitals.beds - taken.sum(axis=1), hospitals.colour_beds - taken
        self._left, self._left_by_colour = left.tolist(), by_colour.tolist()
        has_bed = (by_colour.T > 0) & (left > 0)
        self.admission = np.where(has_bed, hospitals.handover, NO_ROAD)
        """[colour, hospital]: the seconds of a handover, or NO_ROAD once there is no bed."""

    def anywhere(self) -> Bools:
        """Return which hospitals have a bed for anyone."""
        return np.asarray((self.admission < NO_ROAD).any(axis=0))

    def has(self, hospital: int, colour: int) -> bool:
        return bool(self._left[hospital] > 0 and self._left_by_colour[hospital][colour] > 0)

    def among(self, colour: int, sites: Ints, carry: Ints) -> bool:
        """Whether a site that can be reached has a bed for this colour."""
        return bool((self.admission[colour].take(sites) + carry < NO_ROAD).any())

    def nearest(self, colours: Ints | int, sites: Ints, carry: Table) -> Ints:
        """Return the site with a bed that is quickest for each row of `carry`, or NOBODY."""
        seconds = self.admission[colours].take(sites, axis=-1) + carry
        return np.where(seconds.min(axis=-1) < NO_ROAD, sites[seconds.argmin(axis=-1)], NOBODY)

    def take(self, hospital: int, colour: int) -> None:
        self._left[hospital] -= 1
        self._left_by_colour[hospital][colour] -= 1
        if not self._left[hospital]:
            self.admission[:, hospital] = NO_ROAD
        elif not self._left_by_colour[hospital][colour]:
            self.admission[colour, hospital] = NO_ROAD


class Backlogs:
    """About when each hospital could treat one more, without putting off anyone in the routes."""

    def __init__(self, problem: Problem, routes: Routes) -> None:
        hospitals, people = problem.hospitals, problem.casualties
        self._bays = hospitals.bays.tolist()
        self._free_at = hospitals.ready_at.copy()
        self._harmless_after = np.full((QUEUE_CLASS.max() + 1, problem.hospital_count), -1)
        service = service_of(problem, routes)
        if problem.inbound:
            inbound = inbound_service(problem, service)
            inbound = inbound._replace(casualty=inbound.casualty + problem.casualty_count)
            service = Service._make(map(np.concatenate, zip(service, inbound, strict=True)))
            people = joined(people, problem.inbound.patients)
        queuing = np.append(hospitals.bays, NO_LIMIT)[service.hospital] < NO_LIMIT
        hospital, done, care = (
            np.asarray(column[queuing], np.int64)
            for column in (service.hospital, service.done, service.care)
        )
        np.maximum.at(self._free_at, hospital, care)
        classes = QUEUE_CLASS[people.colour[service.casualty[queuing]]]
        for own, after in enumerate(self._harmless_after):
            np.maximum.at(after, hospital, np.where(classes > own, care, done))

    def care_times(self, sites: Ints, colour: int, handed_over: Ints) -> Ints:
        """Return when care would start at each site, or NO_ROAD if others might wait for it."""
        harmless = handed_over > self._harmless_after[QUEUE_CLASS[colour]].take(sites)
        return np.where(harmless, np.maximum(handed_over, self._free_at.take(sites)), NO_ROAD)

    def join(self, hospital: int, handed_over: int, treatment: int) -> None:
        """The bays count as one that is so many times as quick, with a treatment's head start."""
        if (bays := self._bays[hospital]) < NO_LIMIT:
            earliest = max(
                self._free_at.item(hospital), handed_over - treatment + treatment // bays
            )
            self._free_at[hospital] = min(NO_LIMIT, earliest + treatment // bays)
