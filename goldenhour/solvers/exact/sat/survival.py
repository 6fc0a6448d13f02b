"""Expected survivors in the general model, with each hospital's bays.

Chances are rounded up in steps, and a queue may take its patients in any order. So the goal's bound
holds for every plan, and its solutions are plans that the true rules must score.
"""

from collections.abc import Sequence

import numpy as np
from ortools.sat.python.cp_model import IntVar

from goldenhour.arrays import Floats, Ints
from goldenhour.core import Problem
from goldenhour.core.columns import NO_LIMIT
from goldenhour.core.survival import chance_at
from goldenhour.solvers.exact.sat.model import Goal, Model, total
from goldenhour.solvers.exact.sat.visits import VisitVariables

_CHANCE_STEPS = 200
_MOMENTS = 4096
_UNITS_IN_A_LIFE = 100_000


def expected_survivors(model: Model, visits: Sequence[VisitVariables], horizon: int) -> Goal:
    problem, cp = model.problem, model.cp
    people, hospitals = problem.casualties, problem.hospitals
    latest = horizon + int(hospitals.ready_at.max(initial=0) + people.treatment.sum())
    care = [cp.new_int_var(0, latest, "") for _ in visits]
    for visit, start in zip(visits, care, strict=True):
        cp.add(start >= visit.done)
        for site, admitted in visit.admitted.items():
            cp.add(start >= int(hospitals.ready_at[site])).only_enforce_if(admitted)
    for site in np.flatnonzero(hospitals.bays < NO_LIMIT).tolist():
        treatments = [
            cp.new_optional_fixed_size_interval_var(start, length, visit.admitted[site], "")
            for visit, start, length in zip(visits, care, people.treatment.tolist(), strict=True)
            if site in visit.admitted
        ]
        cp.add_cumulative(treatments, [1] * len(treatments), int(hospitals.bays[site]))
    unit = float(people.weight.max()) / _UNITS_IN_A_LIFE or 1.0
    worth = (_worth(model, v, start, latest, unit) for v, start in zip(visits, care, strict=True))
    return Goal(total(worth), unit)


def _worth(model: Model, visit: VisitVariables, care: IntVar, latest: int, unit: float) -> IntVar:
    problem, cp, casualty = model.problem, model.cp, visit.casualty
    ends, chances = _steps(problem, casualty, latest)
    step, end = cp.new_int_var(0, len(ends) - 1, ""), cp.new_int_var(0, latest, "")
    cp.add_element(step, ends.tolist(), end)
    cp.add(care <= end)
    full = problem.casualties.weight[casualty] / unit * chances
    shares = problem.hospitals.share[:, problem.casualties.care[casualty]]
    worth = cp.new_int_var(0, int(np.ceil(full[0])), "")
    cp.add(worth == 0).only_enforce_if(~visit.served)
    for share in {1.0, *shares[list(visit.admitted)].tolist()}:
        most = cp.new_int_var(0, int(np.ceil(full[0])), "")
        cp.add_element(step, np.ceil(share * full).astype(np.int64).tolist(), most)
        there = [admitted for site, admitted in visit.admitted.items() if shares[site] == share]
        for applies in [visit.served] if share == 1 else there:
            cp.add(worth <= most).only_enforce_if(applies)
    return worth


def _steps(problem: Problem, casualty: int, latest: int) -> tuple[Ints, Floats]:
    """Return the last second of each step, and a chance that none of its seconds exceeds."""
    starts = np.unique(np.geomspace(1, latest + 1, _MOMENTS).astype(np.int64)) - 1
    who = np.full(len(starts), casualty)
    chances = chance_at(problem.curves, problem.casualties, who, starts).clip(min=0)
    first = np.flatnonzero(np.diff(np.ceil(chances * _CHANCE_STEPS), prepend=np.inf))
    return np.append(starts[first[1:]] - 1, latest), chances[first]
