"""Lets first plans go before searches, when many jobs reach one orchestrator at once."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext


class Precedence:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._turn = threading.Lock()
        self._urgent = 0

    @contextmanager
    def taken(self, *, brief: bool) -> Iterator[None]:
        """Brief work takes turns, since threads that compete for the interpreter all end late."""
        with self._changed:
            self._urgent += 1
        try:
            with self._turn if brief else nullcontext():
                yield
        finally:
            with self._changed:
                self._urgent -= 1
                self._changed.notify_all()

    def give_way(self, seconds: float) -> None:
        """Wait until no thread has precedence, but no longer than this."""
        with self._changed:
            self._changed.wait_for(lambda: not self._urgent, seconds)
