"""Counts a dynamic programme's work, and breaks it off when the budget is spent."""

from goldenhour.solvers.control import Control

# About as much work as a step of ruin and recreate.
_STATES_PER_ITERATION = 20
_STATES_PER_STEP = 200


class SpentError(Exception):
    """The programme must end here. What it has yielded stands."""


class WorkCounter:
    def __init__(self, control: Control) -> None:
        self._control = control
        self.states = 0

    def spend(self, states: int) -> None:
        self.states += states + _STATES_PER_STEP
        if self._control.should_stop(self.states // _STATES_PER_ITERATION):
            raise SpentError
