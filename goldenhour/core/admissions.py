"""What hospitals do with the patients they are brought: beds, and the queue for bays."""

import heapq

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core.columns import COLOURS, NO_LIMIT, NOBODY, QUEUE_CLASS, Casualties, Hospitals
from goldenhour.core.problem import Problem
from goldenhour.core.routes import Routes
from goldenhour.core.timeline import visits_of


def beds_taken(problem: Problem, routes: Routes) -> Ints:
    """Return [hospital, colour]: how many the routes deliver."""
    visits = visits_of(problem, routes)
    carried = problem.casualties.transport[visits.casualty]
    hospital = ~routes.stops[visits.last_stop[carried]]
    ward = hospital * len(COLOURS) + problem.casualties.colour[visits.casualty[carried]]
    taken = np.bincount(ward, minlength=problem.hospital_count * len(COLOURS))
    return taken.reshape(-1, len(COLOURS))


def care_times(
    hospitals: Hospitals, people: Casualties, who: Ints, hospital: Ints, done: Ints | Floats
) -> Ints | Floats:
    """Return the second at which care starts for patients who are handed over at `done`."""
    care = done.copy()
    admitted = np.flatnonzero(hospital != NOBODY)
    care[admitted] = np.maximum(done[admitted], hospitals.ready_at[hospital[admitted]])
    queuing = admitted[hospitals.bays[hospital[admitted]] < NO_LIMIT]
    seconds = np.rint(done[queuing]).astype(np.int64)
    order = np.lexsort((people.row[who[queuing]], seconds, hospital[queuing]))
    queuing, seconds = queuing[order], seconds[order]
    classes, treatment = QUEUE_CLASS[people.colour[who[queuing]]], people.treatment[who[queuing]]
    for site, first, count in zip(
        *np.unique(hospital[queuing], return_index=True, return_counts=True), strict=True
    ):
        these = slice(first, first + count)
        bays = [int(hospitals.ready_at[site])] * min(count, hospitals.bays[site])
        arrivals = (column[these].tolist() for column in (seconds, classes, treatment))
        care[queuing[these]] = _run_queue(bays, *arrivals)
    return care


def _run_queue(
    free_at: list[int], arrives: list[int], classes: list[int], treatment: list[int]
) -> list[int]:
    """Return when each gets a bay. They are given in the order in which they join the queue."""
    care = [0] * len(arrives)
    waiting: list[tuple[int, int]] = []
    joined = now = 0
    for _ in arrives:
        now = max(now, free_at[0]) if waiting else max(free_at[0], arrives[joined])
        while joined < len(arrives) and arrives[joined] <= now:
            heapq.heappush(waiting, (classes[joined], joined))
            joined += 1
        patient = heapq.heappop(waiting)[1]
        care[patient] = now
        heapq.heapreplace(free_at, now + treatment[patient])
    return care
