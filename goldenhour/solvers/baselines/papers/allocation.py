"""The allocation phase of `allocate-schedule`: an integer programme that fills the seats.

It pretends that every seat is an ambulance of its own, so each casualty need only be on time if
fetched first. The scheduling phase finds out how many of them really can be.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from goldenhour.arrays import Floats, Ints
from goldenhour.core.columns import COLOURS, NOBODY
from goldenhour.solvers.baselines.papers.dispatch import GreedyDispatch

# The paper's ambulances have up to four seats. Beyond this a path takes too long to prove.
MOST_SEATS = 6
# Keeps one programme to a few milliseconds, since it cannot be interrupted.
MOST_AMBULANCES = 16
_HOSPITALS_TRIED = 2


class Missions(NamedTuple):
    """Casualties, each with an ambulance and a hospital (NOBODY if treated on scene)."""

    casualty: Ints
    ambulance: Ints
    hospital: Ints
    worth: Floats

    def only(self, chosen: Ints) -> "Missions":
        casualty, ambulance, hospital, worth = self
        return Missions(casualty[chosen], ambulance[chosen], hospital[chosen], worth[chosen])


def candidates(dispatch: GreedyDispatch, ambulances: Ints) -> Missions:
    """Return the best missions that each of the ambulances could finish in time."""
    problem, people = dispatch.problem, dispatch.problem.casualties
    waiting = np.flatnonzero(dispatch.waiting)
    casualty, hospital, onward = _destinations(dispatch, waiting)
    done = dispatch.ready_to_leave(casualty, ambulances) + onward[:, None]
    free_at, deadline = dispatch.free_at[ambulances], people.deadline[casualty, None]

    # The paper weighs seriousness and location, and gives no formula. This one did best of those
    # tried on its own recipe.
    trip, time_left = np.maximum(1, done - free_at), np.maximum(1, deadline - free_at)
    worth = people.weight[casualty, None] / (trip * np.sqrt(time_left))
    worth = np.where(done <= deadline, worth / worth.max(initial=np.finfo(float).tiny), -1)
    seats = int(np.minimum(problem.ambulances.seats[ambulances], MOST_SEATS).sum())
    worth += (worth >= 0) * people.pinned[casualty, None] * (seats + 1)

    # The others can take no more than this many of an ambulance's best.
    kept = min(len(casualty), seats)
    row = np.argpartition(-worth, kept - 1, axis=0)[:kept].ravel()
    column = np.tile(np.arange(len(ambulances)), kept)
    missions = Missions(casualty[row], ambulances[column], hospital[row], worth[row, column])
    return missions.only(np.flatnonzero(missions.worth >= 0))


def _destinations(dispatch: GreedyDispatch, waiting: Ints) -> tuple[Ints, Ints, Ints]:
    """Return pairs of a casualty and one of their nearest hospitals, and the seconds to it."""
    carried = dispatch.problem.casualties.transport[waiting]
    patients, treated = waiting[carried], waiting[~carried]
    seconds = dispatch.seconds_to_bed(patients)
    nearest = np.argsort(seconds, axis=1, kind="stable")[:, :_HOSPITALS_TRIED]
    # A second choice matters only where the first may fill.
    may_fill = np.minimum(dispatch.beds, dispatch.colour_beds.min(axis=1)) < len(patients)
    row, rank = np.nonzero((np.arange(nearest.shape[1]) == 0) | may_fill[nearest[:, :1]])
    hospital = nearest[row, rank]
    return (
        np.concatenate([patients[row], treated]),
        np.concatenate([hospital, np.full(len(treated), NOBODY)]),
        np.concatenate([seconds[row, hospital], np.zeros(len(treated), np.int64)]),
    )


def allocate(dispatch: GreedyDispatch, missions: Missions) -> Missions:
    """Return the missions of greatest worth that fit the seats and the beds together."""
    problem, everyone = dispatch.problem, np.arange(len(missions.casualty))
    carried = np.flatnonzero(missions.hospital != NOBODY)
    hospital = missions.hospital[carried]
    ward = hospital * len(COLOURS) + problem.casualties.colour[missions.casualty[carried]]

    def at_most(limits: Ints, owner: Ints, members: Ints) -> LinearConstraint:
        owners, row = np.unique(owner, return_inverse=True)
        table = csr_array((np.ones(len(row)), (row, members)), (len(owners), len(everyone)))
        return LinearConstraint(table, ub=limits[owners])

    result = milp(
        -1 - missions.worth,  # the 1 makes any mission better than an empty seat
        integrality=np.ones(len(everyone), np.int64),
        bounds=Bounds(0, 1),
        constraints=[
            at_most(np.ones(problem.casualty_count, np.int64), missions.casualty, everyone),
            at_most(np.minimum(problem.ambulances.seats, MOST_SEATS), missions.ambulance, everyone),
            at_most(dispatch.beds, hospital, carried),
            at_most(dispatch.colour_beds.ravel(), ward, carried),
        ],
        options={"presolve": False},
    )
    if result.x is None:
        raise RuntimeError(f"the allocation was not solved: {result.message}")
    return missions.only(np.flatnonzero(result.x > 0.5))
