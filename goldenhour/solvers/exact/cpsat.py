"""CP-SAT, warm-started from the incumbent, on the most compact model that is exact."""

from functools import partial

import numpy as np

from goldenhour.core import Bound, Problem, Routes, score
from goldenhour.solvers import Findings, blind_to_stays
from goldenhour.solvers.control import Control
from goldenhour.solvers.exact.sat.circuit import Circuit
from goldenhour.solvers.exact.sat.model import Model
from goldenhour.solvers.exact.sat.queues import RegionModel
from goldenhour.solvers.exact.sat.session import SECONDS_PER_ITERATION, Session
from goldenhour.solvers.exact.sat.shuttles import Shuttles
from goldenhour.solvers.exact.terms import Terms, settle
from goldenhour.solvers.exact_limits import Formulation, formulation

MODELS: dict[str, type[Model]] = {
    "queues": RegionModel,
    "shuttles": Shuttles,
    "circuit": Circuit,
}
# Building a model and loading it cannot be broken off, so they must fit into the budget.
_SET_UP_SECONDS_EACH_CHOICE = 200e-6


@blind_to_stays
def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    if not problem.ambulance_count or not problem.casualty_count:
        yield Bound(0)
    elif (model := formulation(problem)) and _can_afford(model, control):
        yield from settle(partial(_search, MODELS[model.name], control), problem, start, control)


def _can_afford(model: Formulation, control: Control) -> bool:
    seconds = control.seconds_left()
    if control.iterations is not None:
        seconds = control.iterations * SECONDS_PER_ITERATION
    return model.choices * _SET_UP_SECONDS_EACH_CHOICE < seconds and not control.should_stop()


def _search(
    build: type[Model], control: Control, problem: Problem, start: Routes, terms: Terms
) -> Findings:
    """Settle the pins kept, then the number served, then the value."""
    model = build(problem, terms)
    session, served = Session(model, start, control), 0
    if terms.pins:
        pins = model.count(np.flatnonzero(problem.casualties.pinned).tolist())
        yield from (news for news in session.maximise(pins) if isinstance(news, Routes))
        if session.optimum is None:
            return
    if not problem.objective.maximises:
        everyone, served = model.count(range(problem.casualty_count)), problem.casualty_count
        if score(problem, session.best).served == served:
            model.cp.add(everyone.expression == served)
        else:
            for news in session.maximise(everyone):
                yield news if isinstance(news, Routes) else Bound(0, news.most)
            if session.optimum is None:
                return
            served = session.optimum
    value = model.value()
    for news in session.maximise(value):
        yield news if isinstance(news, Routes) else Bound(round(news.most * value.unit, 6), served)
