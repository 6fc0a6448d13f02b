"""One budget, of seconds or of iterations, shared among several searches for prices."""

from collections.abc import Iterator

from goldenhour.solvers.control import Control

# About as many list entries can be read in the time of one step of ruin and recreate.
_CELLS_AN_ITERATION = 3000
_ITERATIONS_OF_OVERHEAD = 15
# What is left over pays for the last proof.
_USABLE = 0.93


class Meter:
    def __init__(self, control: Control) -> None:
        self.control = control
        self._spent = 0

    def is_spent(self) -> bool:
        return self.control.progress(self._spent) >= _USABLE or self.control.called_off()

    def steps(self, share: float, cells: int, most: int) -> Iterator[float]:
        """Yield before each step how far along they are, within a share of what is left."""
        began = self.control.progress(self._spent)
        allowed = share * (_USABLE - began)
        for step in range(most):
            used = self.control.progress(self._spent) - began
            if used >= allowed or self.control.called_off():
                return
            yield max(used / allowed, step / most)
            self._spent += _ITERATIONS_OF_OVERHEAD + cells // _CELLS_AN_ITERATION
