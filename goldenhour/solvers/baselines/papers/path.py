"""The scheduling phase of `allocate-schedule`: one ambulance's path, by CP-SAT.

Where it cannot save all those allocated to it, it saves the set with the greatest sum of 1 over
the remaining time: the paper's priority rule. Among such paths it takes the quickest.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from goldenhour.core.columns import NOBODY
from goldenhour.solvers.baselines.papers.allocation import Missions
from goldenhour.solvers.baselines.papers.dispatch import GreedyDispatch, remaining_time

_START = 0
_PRIORITY_STEPS = 10_000


class _MissionArc(NamedTuple):
    """Between nodes: _START, and then the missions from 1."""

    tail: int
    head: int
    taken: cp_model.IntVar
    unloads: bool
    """The tail's trip ends on the way."""


def schedule(dispatch: GreedyDispatch, ambulance: int, missions: Missions) -> list[int]:
    """Return the ambulance's next stops. Each mission must be possible if it is taken first."""
    if len(missions.casualty) == 1:
        casualty, hospital = int(missions.casualty[0]), int(missions.hospital[0])
        return [casualty] if hospital == NOBODY else [casualty, ~hospital]
    return _Path(dispatch, ambulance, missions).solve()


class _Path:
    """Times count from the moment at which the ambulance is free."""

    def __init__(self, dispatch: GreedyDispatch, ambulance: int, missions: Missions) -> None:
        self._dispatch, self._ambulance = dispatch, ambulance
        self._people, self._legs = dispatch.problem.casualties, dispatch.problem.legs
        self._casualty = dict(enumerate(missions.casualty.tolist(), 1))
        self._hospital = dict(enumerate(missions.hospital.tolist(), 1))
        self._now = int(dispatch.free_at[ambulance])
        due = {
            node: int(self._people.deadline[c]) - self._now for node, c in self._casualty.items()
        }
        self._horizon = max(due.values())

        model = self._model = cp_model.CpModel()
        self._saved = {node: model.new_bool_var("") for node in due}
        self._leave = {node: model.new_int_var(0, due[node], "") for node in due}
        self._done = {node: model.new_int_var(0, due[node], "") for node in due}
        # The handovers of the node and of all who boarded before it on its trip.
        self._unloading = {node: model.new_int_var(0, due[node], "") for node in due}
        self._arcs: list[_MissionArc] = []
        self._add_missions()
        self._add_successions()
        self._add_circuit()
        self._add_objective()

    def _add_missions(self) -> None:
        for node, casualty in self._casualty.items():
            self._follow(_START, node, int(self._dispatch.origin[self._ambulance]), 0)
            self._arc(node, _START, unloads=True)
            carried = self._hospital[node] != NOBODY
            self._model.add(self._unloading[node] >= carried * int(self._people.handover[casualty]))
            self._model.add(self._done[node] >= self._leave[node])

    def _add_successions(self) -> None:
        for tail, head in permutations(self._casualty, 2):
            scene, hospital = self._dispatch.origin_at(self._casualty[tail]), self._hospital[tail]
            self._follow(tail, head, scene if hospital == NOBODY else hospital, self._done[tail])
            # A delivery unloads everyone, so only those bound for one hospital ride together.
            if hospital != NOBODY and hospital == self._hospital[head]:
                taken = self._follow(tail, head, scene, self._leave[tail], unloads=False)
                handover = int(self._people.handover[self._casualty[head]])
                unloading = self._unloading[tail] + handover
                self._model.add(self._unloading[head] >= unloading).only_enforce_if(taken)
                self._model.add(self._done[tail] >= self._done[head]).only_enforce_if(taken)

    def _follow(
        self, tail: int, head: int, origin: int, free: cp_model.LinearExprT, unloads: bool = True
    ) -> cp_model.IntVar:
        """Add an arc on which the ambulance sets off from `origin`, no earlier than `free`."""
        casualty, taken = self._casualty[head], self._arc(tail, head, unloads)
        fetching = int(self._legs.reach[casualty, origin] + self._people.on_scene[casualty])
        for set_off in (free, int(self._people.reported_at[casualty]) - self._now):
            self._model.add(self._leave[head] >= set_off + fetching).only_enforce_if(taken)
        return taken

    def _arc(self, tail: int, head: int, unloads: bool) -> cp_model.IntVar:
        taken, hospital = self._model.new_bool_var(""), self._hospital.get(tail, NOBODY)
        self._arcs.append(_MissionArc(tail, head, taken, unloads))
        if unloads and hospital != NOBODY:
            handover = self._dispatch.problem.hospitals.handover[hospital]
            onward = int(self._legs.carry[self._casualty[tail], hospital] + handover)
            done = self._leave[tail] + onward + self._unloading[tail]
            self._model.add(self._done[tail] >= done).only_enforce_if(taken)
        return taken

    def _add_circuit(self) -> None:
        skipped = [(node, node, ~saved) for node, saved in self._saved.items()]
        self._model.add_circuit([*((a.tail, a.head, a.taken) for a in self._arcs), *skipped])

    def _add_objective(self) -> None:
        casualties = list(self._casualty.values())
        priority = (
            self._people.weight[casualties] / remaining_time(self._dispatch.problem)[casualties]
        )
        steps = np.ceil(priority / (priority.max() or 1) * _PRIORITY_STEPS)
        steps += self._people.pinned[casualties] * (steps.sum() + 1)
        gained = sum(int(steps[node - 1]) * saved for node, saved in self._saved.items())
        finish = self._model.new_int_var(0, self._horizon, "")
        for done in self._done.values():
            self._model.add(finish >= done)
        self._model.maximize(gained * (self._horizon + 1) - finish)

    def solve(self) -> list[int]:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.catch_sigint_signal = False
        # So small a model is searched in less time than it takes to simplify it.
        solver.parameters.cp_model_presolve = False
        solver.parameters.linearization_level = 0
        solver.parameters.cp_model_probing_level = 0
        solver.parameters.symmetry_level = 0
        if solver.solve(self._model) != cp_model.OPTIMAL:
            raise RuntimeError("an ambulance can save none of those allocated to it")
        leaving = {arc.tail: arc for arc in self._arcs if solver.value(arc.taken)}
        stops, node = [], leaving[_START].head
        while node != _START:
            stops.append(self._casualty[node])
            if leaving[node].unloads and self._hospital[node] != NOBODY:
                stops.append(~self._hospital[node])
            node = leaving[node].head
        return stops
