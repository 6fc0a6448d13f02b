"""Keeps what has been made for as long as all that it was made from is the same."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_Made = TypeVar("_Made")


class Memo(Generic[_Made]):
    """Comparing is cheap, since records and stops that have not changed are the same objects."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[object, _Made]] = {}

    def made(self, sources: object, make: Callable[[], _Made], name: Hashable = None) -> _Made:
        kept = self._kept.get(name)
        value = kept[1] if kept and kept[0] == sources else make()
        self._kept[name] = sources, value
        return value
