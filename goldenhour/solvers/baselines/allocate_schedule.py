"""The two-phase method of Amadini, Sefrioui, Mauro and Gabbrielli (2013), section 3.

Each round allocates casualties to seats and beds by an integer programme, and then schedules each
ambulance by CP-SAT. Those it could not save wait for a later round.
"""

import numpy as np

from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.baselines.papers.allocation import MOST_AMBULANCES, allocate, candidates
from goldenhour.solvers.baselines.papers.dispatch import GreedyDispatch
from goldenhour.solvers.baselines.papers.path import schedule
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact_limits import is_uniform


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    if not is_uniform(problem):
        return
    dispatch = GreedyDispatch(problem)
    working = np.arange(problem.ambulance_count)
    while len(working) and dispatch.waiting.any() and not control.should_stop():
        soonest = working[np.argsort(dispatch.free_at[working], kind="stable")[:MOST_AMBULANCES]]
        missions = candidates(dispatch, soonest)
        # Beds and casualties only dwindle, so an ambulance with no mission now never has one.
        working = np.setdiff1d(working, np.setdiff1d(soonest, missions.ambulance))
        if not len(missions.casualty):
            continue
        allocated = allocate(dispatch, missions)
        for ambulance in np.unique(allocated.ambulance).tolist():
            if control.should_stop():
                break
            own = allocated.only(np.flatnonzero(allocated.ambulance == ambulance))
            dispatch.send(ambulance, schedule(dispatch, ambulance, own))
    yield dispatch.routes()
