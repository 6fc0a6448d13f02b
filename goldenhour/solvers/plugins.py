"""Runs a plug-in so that one that hangs cannot hold a race up."""

import ctypes
import os
import queue
import threading
import time
import traceback
from collections.abc import Iterator
from pathlib import Path

from goldenhour.core import Problem, Routes
from goldenhour.solvers.control import Control
from goldenhour.solvers.task import SolverPlugin, Task, in_arrays

SILENT_SECONDS = 20
"""Under iterations there is no deadline, so a plug-in gets this long for each answer."""
_GRACE_SECONDS = 0.1


class PluginError(RuntimeError):
    """What a plug-in raised, and where, since its author gets no traceback."""

    def __init__(self, failure: BaseException) -> None:
        package = str(Path(__file__).parents[1]) + os.sep
        frames = traceback.extract_tb(failure.__traceback__)
        theirs = [frame for frame in frames if not frame.filename.startswith(package)]
        where = f" in {Path(theirs[-1].filename).name}, line {theirs[-1].lineno}" if theirs else ""
        shape = "" if theirs else "; routes are a list of stops for each ambulance"
        super().__init__(f"{failure!r}{where}{shape}")

    def __repr__(self) -> str:
        return str(self)


def solve(
    plugin: SolverPlugin, problem: Problem, start: Routes, control: Control
) -> Iterator[Routes]:
    answers: queue.SimpleQueue[Routes | BaseException | None] = queue.SimpleQueue()

    def run() -> None:
        try:
            for routes in plugin(Task(problem, start, control)):
                answers.put(in_arrays(routes))
            answers.put(None)
        except BaseException as failure:
            answers.put(failure)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        heard = time.monotonic()
        while True:
            try:
                answer = answers.get(timeout=_GRACE_SECONDS)
            except queue.Empty:
                if control.should_stop():
                    return
                if control.iterations and time.monotonic() > heard + SILENT_SECONDS:
                    raise TimeoutError(f"no answer for {SILENT_SECONDS} s") from None
                continue
            if isinstance(answer, BaseException):
                raise PluginError(answer)
            if answer is None:
                return
            yield answer
            heard = time.monotonic()
            if control.called_off() or control.seconds_left() < -_GRACE_SECONDS:
                return
    finally:
        _interrupt(thread)


def _interrupt(thread: threading.Thread) -> None:
    """A thread cannot be killed, but one that runs Python can be made to raise."""
    if thread.is_alive() and thread.ident:
        stop = ctypes.py_object(SystemExit)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), stop)
