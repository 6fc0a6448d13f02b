"""What a casualty loses by where and when care starts."""

import numpy as np

from goldenhour.arrays import Bools, Floats
from goldenhour.core import Problem
from goldenhour.core.columns import (
    LOGISTIC,
    NO_LIMIT,
    NOBODY,
    QUEUE_CLASS,
    RED,
    STEP,
    URGENCY,
    joined,
)
from goldenhour.core.survival import chance_on
from goldenhour.solvers.compiling import inlined
from goldenhour.solvers.lns.state import PATIENT, PINS, REDS, WEIGHT, Record, Records, State

# With this many points a smooth curve is read to a millionth. Thousands of curves get fewer.
_MOST_POINTS = 4096
_FEWEST_POINTS = 128
_MOST_CELLS = 1_000_000
_TYPICAL_MINUTES = 60.0
_LOWEST_CHANCE = -1e3


def queuing(problem: Problem) -> Bools:
    """Return for which hospitals the search runs a queue."""
    hospitals, stays = problem.hospitals, problem.stays
    queuing = (hospitals.bays < NO_LIMIT) | (hospitals.ready_at > 0)
    queuing[stays.hospital[stays.movable]] = True
    return queuing


def patients_of(problem: Problem) -> tuple[Records, Floats]:
    """Return `State.patients`, as yet without their stakes, and `State.chances`."""
    people, objective, curves = problem.casualties, problem.objective, problem.curves
    if problem.inbound:
        people = joined(people, problem.inbound.patients)
    patients = np.zeros(len(people.place), PATIENT)
    for field in ("curve_origin", "care", "treatment"):
        patients[field] = getattr(people, field)
    patients["weight"] = np.round(people.weight * 1e6) * objective.maximises
    patients["due"], patients["hospital"] = people.deadline, NOBODY
    patients["order"] = np.argsort(np.argsort(people.row, kind="stable"))
    patients["queue_class"] = QUEUE_CLASS[people.colour]
    patients["urgency"] = URGENCY[people.colour]
    patients["counts_as_red"] = objective.on_time_only & (people.colour == RED)
    stays = problem.stays.rows(queuing(problem)[problem.stays.hospital])
    patients["stays_at"], patients["turn_at"], patients["seen"] = NOBODY, NO_LIMIT, -1
    patients["stays_at"][stays.casualty] = stays.hospital
    patients["joined"][stays.casualty] = stays.joined
    patients["waited"][stays.casualty] = stays.joined - people.reported_at[stays.casualty]
    own = slice(problem.casualty_count)
    patients["counts_as_pin"][own] = objective.on_time_only & people.pinned[own]

    smooth = (curves.form[people.curve] != STEP) & (not objective.on_time_only)
    used, row = np.unique(people.curve[smooth], return_inverse=True)
    unit = np.where(curves.form[used] == LOGISTIC, curves.parameters[used, 1], _TYPICAL_MINUTES)
    patients["curve"] = NOBODY
    patients["curve"][smooth] = row
    patients["curve_unit"][smooth] = people.curve_scale[smooth] * unit[row]

    # A row covers all time: its point p of n stands for the time unit × p ÷ (n − p).
    points = int(np.clip(_MOST_CELLS // max(1, len(used)), _FEWEST_POINTS, _MOST_POINTS))
    times = np.outer(unit, np.arange(points) / (points - np.arange(points)))
    chances = chance_on(curves, np.repeat(used, points), times.ravel()).reshape(-1, points)
    return patients, np.pad(chances.clip(min=_LOWEST_CHANCE), ((0, 0), (0, 1)), "edge")


@inlined
def loss_at(state: State, patient: Record, hospital: int, care: int) -> float:
    """Return what it costs that care starts at this second, and not at once in the best place."""
    loss: float = patient.stake * (1 - _worth(state, patient, hospital, care))
    return loss + patient.late_cost if care > patient.due else loss


@inlined
def note_shortfall(state: State, rank: Floats, patient: Record, hospital: int, care: int) -> None:
    """Take off a rank, which counts the patient in full, what is lost by this start of care."""
    rank[WEIGHT] -= np.rint(patient.weight * (1 - _worth(state, patient, hospital, care)))
    if care > patient.due:
        rank[REDS] -= patient.counts_as_red
        rank[PINS] -= patient.counts_as_pin


@inlined
def _worth(state: State, patient: Record, hospital: int, care: int) -> float:
    share = 1.0 if hospital == NOBODY else float(state.shares[hospital, patient.care])
    if patient.curve == NOBODY:
        return share if care <= patient.due else 0.0
    elapsed = max(0.0, care - patient.curve_origin)
    point = (state.chances.shape[1] - 1) * elapsed / (elapsed + patient.curve_unit)
    below = min(int(point), state.chances.shape[1] - 2)
    before, after = state.chances[patient.curve, below], state.chances[patient.curve, below + 1]
    return float(share * (before + (point - below) * (after - before)))
