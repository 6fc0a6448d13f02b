"""The solver `ruin-recreate`: simulated annealing over steps of ruin and recreate."""

import math
import time

import numpy as np

from goldenhour.core import Problem, Routes
from goldenhour.solvers import Findings
from goldenhour.solvers.compiling import by_reference, compiled
from goldenhour.solvers.control import Checkpoint, Control
from goldenhour.solvers.lns.beds import adjust_prices, infer_prices, price_unit
from goldenhour.solvers.lns.costs import set_levels
from goldenhour.solvers.lns.insertion import build
from goldenhour.solvers.lns.prepare import prepare, sample_problem, with_room
from goldenhour.solvers.lns.recreate import recreate
from goldenhour.solvers.lns.ruin import ruin
from goldenhour.solvers.lns.solution import (
    begin,
    best_routes,
    current_routes,
    load,
    settle,
)
from goldenhour.solvers.lns.state import State
from goldenhour.solvers.lns.tuning import KEPT_FOR_TIES, TIES, Tuning, tuning_for
from goldenhour.solvers.lns.weighing import opening_prizes, set_scale, weigh_ties
from goldenhour.solvers.rng import uniform

_STEPS_PER_CALL = 512
_FEWEST_TEMPERATURES = 32
_SECONDS_BETWEEN_YIELDS = 0.4

_STEPS_BETWEEN_REVIEWS = 64

_URGING_ENDS = 0.7
_FORGETTING = 0.02
# The end of the schedule goes to the ties, if the value has stood still for so many steps each.
_TIES_BEGIN = 0.9
_IDLE_STEPS_EACH = 50
# A power of the progress, so that the costs keep their slope for most of the search.
_SHARPENING_DELAY = 4


def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    tuning = tuning_for(problem)
    state = prepare(problem, start, control.seed, tuning)
    if not len(start.stops):
        state = build(problem, state, start, control)
        load(state, best_routes(state))
        set_scale(state)
    schedule, (first, last) = Cooling(state, tuning), control.stretch
    if control.prices is None:
        infer_prices(state, tuning.price_markup)
    else:
        state.sites["price"] = control.prices * price_unit(state)
    steps, yielded, began = 0, 1, time.monotonic()
    yielded_at = began
    while len(state.cells) and not control.should_stop(steps):
        state, count = with_room(state), _steps_next(control, steps)
        schedule.advance(state, count, first + (last - first) * control.progress(steps))
        steps += count
        due = control.iterations is None and time.monotonic() > yielded_at + _SECONDS_BETWEEN_YIELDS
        if due and state.standing["improvements"] > yielded:
            yield best_routes(state)
            yielded, yielded_at = state.standing["improvements"], time.monotonic()
    best, seconds = best_routes(state), time.monotonic() - began
    control.leave(
        Checkpoint(current_routes(state) if last < 1 else best, schedule.prices, steps, seconds)
    )
    yield best


def _steps_next(control: Control, done: int) -> int:
    if control.iterations is None:
        return _STEPS_PER_CALL
    most = 1 + control.iterations // _FEWEST_TEMPERATURES
    return min(_STEPS_PER_CALL, control.iterations - done, most)


def warm_up() -> None:
    for objective in ("saved", "survivors"):
        control = Control(iterations=1, stretch=(0, 0.5))
        list(solve(sample_problem(objective), Routes.empty(1), control))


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
        settle(state, -temperature * math.log(1 - uniform(state.step)))


class Cooling:
    def __init__(self, state: State, tuning: Tuning) -> None:
        self._tuning = tuning
        self._prizes = state.people["prize"].copy()
        self._opening_prizes = state.people["prize"] = opening_prizes(state)
        self._blur = np.array([state.costs["softness"], state.costs["busy"]])
        self._ties_began: float | None = None
        self.prices = np.zeros(len(state.sites))
        """As they were when the value was last sought."""

    def advance(self, state: State, steps: int, progress: float) -> None:
        """Take some steps, with the settings for a point between the start, 0, and the end, 1."""
        if self._ties_began is None and (began := _start_of_ties(state, progress)) is not None:
            self._ties_began = began
            begin_ties(state)
        if self._ties_began is None:
            self._seek_value(state, steps, progress)
        else:
            cooled = (progress - self._ties_began) / (1 - self._ties_began)
            anneal_ties(state, steps, cooled)

    def _seek_value(self, state: State, steps: int, progress: float) -> None:
        tuning = self._tuning
        if state.costs["counts_time"]:
            set_scale(state)
        temperature = _glide(tuning.first_temperature, tuning.last_temperature, progress)
        state.tuning["price_step"] = _glide(tuning.price_step, tuning.last_price_step, progress)
        vacancy = tuning.first_vacancy + (tuning.last_vacancy - tuning.first_vacancy) * progress
        sharpened = tuning.sharpening ** (progress**_SHARPENING_DELAY)
        state.costs["softness"], state.costs["busy"] = self._blur * sharpened
        # Slack costs driving, so it is sought only while someone could use it.
        wants_room = state.standing["unserved"] > 0 and state.sites["beds"].any()
        state.costs["slack"] = tuning.slack_worth if wants_room else 0
        if progress < _URGING_ENDS and tuning.urging:
            state.tuning["unserved_seed"] = tuning.urged_seed
            self._urge(state)
        else:
            state.tuning["unserved_seed"] = tuning.unserved_seed
            state.people["prize"] = self._prizes
        anneal(state, steps, state.costs["scale"] * temperature, vacancy)
        self.prices = state.sites["price"] / price_unit(state)

    def _urge(self, state: State) -> None:
        """Raise the prizes of those left out, until they displace others who fit more easily."""
        prizes, waiting = state.people["prize"], state.unserved[: state.standing["unserved"]]
        prizes += _FORGETTING * (self._opening_prizes - prizes)
        prizes[waiting] += self._tuning.urging * state.costs["trip"] / max(1, len(waiting))


def _start_of_ties(state: State, progress: float) -> float | None:
    """Return the point of the schedule from which only ties are left, if it has been passed."""
    standing = state.standing
    if not (state.costs["counts_time"] or state.costs["counts_care"] or standing["unserved"]):
        return 0.0
    idle = standing["steps"] - standing["last_gain"] >= _IDLE_STEPS_EACH * len(state.cells)
    return _TIES_BEGIN if idle and progress >= _TIES_BEGIN else None


def begin_ties(state: State) -> None:
    """Go back to the best plan, and from there seek the terms of the rank that follow the value."""
    weigh_ties(state)
    load(state, best_routes(state))
    for name, setting in TIES._asdict().items():
        if name not in KEPT_FOR_TIES:
            state.tuning[name] = setting


def anneal_ties(state: State, steps: int, progress: float) -> None:
    temperature = _glide(TIES.first_temperature, TIES.last_temperature, progress)
    anneal(state, steps, state.costs["scale"] * temperature, 0.0)


def _glide(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)
