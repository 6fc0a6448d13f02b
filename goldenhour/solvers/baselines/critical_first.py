"""The greedy baseline of Amadini, Sefrioui, Mauro and Gabbrielli (2013), section 4.

The most critical casualty gets the ambulance that can be there first. The next most critical fill
its other seats, and it drives to the closest hospital with beds.
"""

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Routes
from goldenhour.core.columns import COLOURS
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.papers.dispatch import GreedyDispatch, remaining_time
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact_limits import is_uniform
from goldenhour.travel import NO_ROAD


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    if not is_uniform(problem):
        return
    dispatch = GreedyDispatch(problem)
    queue = np.lexsort((remaining_time(problem), ~problem.casualties.pinned))
    for position in range(len(queue) if problem.ambulance_count else 0):
        if control.should_stop():
            break
        if dispatch.waiting[queue[position]]:
            _fetch_first(dispatch, queue[position:])
    yield dispatch.routes()


def _fetch_first(dispatch: GreedyDispatch, queue: Ints) -> None:
    """Send an ambulance for the head of the queue, unless none would be in time."""
    problem, casualty = dispatch.problem, int(queue[0])
    ready = dispatch.ready_to_leave(queue[:1], np.arange(problem.ambulance_count))[0]
    ambulance, deadline = int(ready.argmin()), problem.casualties.deadline[casualty]
    if not problem.casualties.transport[casualty]:
        if ready[ambulance] <= deadline:
            dispatch.send(ambulance, [casualty])
        return
    done = ready[ambulance] + dispatch.seconds_to_bed(queue[:1])[0]
    if done.min(initial=NO_ROAD) > deadline:
        return
    aboard, leave, hospital = [casualty], int(ready[ambulance]), int(done.argmin())
    while len(aboard) < problem.ambulances.seats[ambulance]:
        found = _next_passenger(dispatch, ambulance, aboard, leave, queue)
        if found is None:
            break
        passenger, leave, hospital = found
        aboard.append(passenger)
    dispatch.send(ambulance, [*aboard, ~hospital])


def _next_passenger(
    dispatch: GreedyDispatch, ambulance: int, aboard: list[int], leave: int, queue: Ints
) -> tuple[int, int, int] | None:
    """Return the first who can join with nobody late, when all would leave, and for where."""
    problem, people = dispatch.problem, dispatch.problem.casualties
    eligible = dispatch.waiting & people.transport
    eligible &= problem.ambulances.serves[ambulance, people.crew]
    eligible[aboard] = False
    others = queue[eligible[queue]]
    drive = problem.legs.reach[others, dispatch.origin_at(aboard[-1])]
    ready = np.maximum(leave, people.reported_at[others]) + drive + people.on_scene[others]

    colours_aboard = np.bincount(people.colour[aboard], minlength=len(COLOURS))
    spare = dispatch.colour_beds - colours_aboard
    takes_all = dispatch.has_bed(np.array(aboard)).all(axis=0) & (spare >= 0).all(axis=1)
    takes_one_more = takes_all & (dispatch.beds > len(aboard)) & (spare.T > 0)
    onward = dispatch.seconds_to_bed(others) + people.handover[aboard].sum()
    done = np.where(takes_one_more[people.colour[others]], ready[:, None] + onward, NO_ROAD)

    due = np.minimum(people.deadline[others], people.deadline[aboard].min())
    in_time = np.flatnonzero(done.min(axis=1) <= due)
    if not len(in_time):
        return None
    first = in_time[0]
    return int(others[first]), int(ready[first]), int(done[first].argmin())
