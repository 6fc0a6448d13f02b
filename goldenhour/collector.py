"""Keeps Python's cycle collector out of the way of work that is waited for."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_resumes = threading.Lock()
"""Held by the one thread that turned the collector off, and so must turn it on."""


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many objects and no cycles, which looking for cycles would only slow.

    The pause ends with the work that began it, so overlapping work cannot prolong it for ever.
    """
    if not _resumes.acquire(blocking=False):
        yield
        return
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
        _resumes.release()
