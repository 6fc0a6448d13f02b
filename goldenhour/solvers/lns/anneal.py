"""Simulated annealing over steps of ruin and recreate."""

import math

from goldenhour.solvers.compiling import compiled
from goldenhour.solvers.lns.beds import adjust_prices
from goldenhour.solvers.lns.chance import uniform
from goldenhour.solvers.lns.costs import set_levels
from goldenhour.solvers.lns.journal import begin, commit, cost_of_step, undo
from goldenhour.solvers.lns.ranking import keep_if_best
from goldenhour.solvers.lns.recreate import recreate
from goldenhour.solvers.lns.reference import by_reference
from goldenhour.solvers.lns.ruin import ruin
from goldenhour.solvers.lns.state import State

_STEPS_BETWEEN_REVIEWS = 64


@compiled
def anneal(whole: State, steps: int, temperature: float, vacancy: float) -> None:
    state = by_reference(whole)
    for _ in range(steps):
        if state.standing.steps % _STEPS_BETWEEN_REVIEWS == 0:
            set_levels(state)
            adjust_prices(state, vacancy)
        state.standing.steps += 1
        begin(state)
        ruin(state)
        recreate(state)
        if cost_of_step(state) <= -temperature * math.log(1 - uniform(state.step)):
            commit(state)
            keep_if_best(state)
        else:
            undo(state)
