"""The queues for bays so far. New bays, or a new `ready_at`, do not move care that has begun."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Service
from goldenhour.core.admissions import care_times
from goldenhour.core.columns import NO_LIMIT, NOBODY, Hospitals
from goldenhour.core.service import service_at
from goldenhour.live.clock import duration
from goldenhour.model.scenario import Hospital


class QueueChange(NamedTuple):
    second: int
    before: Hospital
    after: Hospital


class Queues:
    """Restates the settled patients so that the hospitals as they are now give the right queues."""

    def __init__(self, whole: Problem, who: Ints, hospital: Ints, done: Ints) -> None:
        self._whole, self._who, self._changed = whole, who, False
        self._queue, self._joins = hospital.copy(), done.copy()

    def change(self, site: int, change: QueueChange) -> None:
        """Take in a change to a hospital. Changes must come in the order of their times."""
        people, here = self._whole.casualties, np.flatnonzero(self._queue == site)
        before = _alike(self._whole.hospitals, change.before)
        care = care_times(before, people, self._who[here], self._queue[here], self._joins[here])
        begun, self._changed = care < change.second, True
        self._joins[here] = np.where(begun, care, np.maximum(self._joins[here], change.second))
        treated = here[begun]
        # Only those who finish last can still hold one of the bays that there are now.
        ends = self._joins[treated] + people.treatment[self._who[treated]]
        self._queue[treated[np.argsort(-ends)[change.after.bays or 0 :]]] = NOBODY
        self._queue[treated[self._joins[treated] < duration(change.after.ready_at)]] = NOBODY

    def queuing(self) -> Ints:
        """Return `Subproblem.others`: those who hold or wait for a bay, where, and since when."""
        limited = np.append(self._whole.hospitals.bays, NO_LIMIT)[self._queue] < NO_LIMIT
        return np.stack([self._who, self._queue, self._joins])[:, limited]

    def service(self, columns: Sequence[Ints]) -> Service:
        """Return what `service_at` would, for the settled patients and any who follow them."""
        who, hospital, reached, done = columns
        if not self._changed:
            return service_at(self._whole, who, hospital, reached, done)
        settled, whole = len(self._who), self._whole
        queue, joins = np.append(self._queue, hospital[settled:]), done.copy()
        joins[:settled] = self._joins
        care = care_times(whole.hospitals, whole.casualties, who, queue, joins)
        no_queues = replace(whole, hospitals=_alike(whole.hospitals, Hospital(id="any")))
        return service_at(no_queues, who, hospital, reached, care)._replace(done=done)


def _alike(hospitals: Hospitals, site: Hospital) -> Hospitals:
    """Return the hospitals, each with the bays and the `ready_at` of this one."""
    return hospitals._replace(
        bays=np.full_like(hospitals.bays, site.bays or NO_LIMIT),
        ready_at=np.full_like(hospitals.ready_at, duration(site.ready_at)),
    )
