"""Ends a solver's process when the solver will not stop. Nothing less stops compiled code."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from goldenhour.solvers.control import Control

OVERRUN_SECONDS = 10.0
# Time is counted in ticks, so that a frozen process does not blame its solver on waking.
_TICK_SECONDS = 0.5


@contextmanager
def watched(control: Control, last_words: Callable[[], None]) -> Iterator[None]:
    """Exit if the block goes on for long after its time is up, or it has been called off."""
    done = threading.Event()

    def watch() -> None:
        overrun = 0.0
        while not done.wait(_TICK_SECONDS):
            if control.seconds_left() <= 0 or control.called_off():
                overrun += _TICK_SECONDS
            if overrun > OVERRUN_SECONDS:
                try:
                    last_words()
                finally:
                    os._exit(1)

    threading.Thread(target=watch, name="watchdog", daemon=True).start()
    try:
        yield
    finally:
        done.set()
