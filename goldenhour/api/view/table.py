"""Rows that remember the version in which each last changed."""

from collections.abc import Callable, Mapping
from typing import Generic, NamedTuple

from goldenhour.api.view.rows import Row


class _Kept(NamedTuple, Generic[Row]):
    source: object
    row: Row
    version: int


class Table(Generic[Row]):
    def __init__(self) -> None:
        self._kept: dict[str, _Kept[Row]] = {}
        self._gone: dict[str, int] = {}

    def update(
        self, version: int, sources: Mapping[str, object], make: Callable[[str], Row]
    ) -> None:
        """`sources` has, by id, all that a row is made from. An equal one is not made again."""
        for name in self._kept.keys() - sources.keys():
            del self._kept[name]
            self._gone[name] = version
        for name, source in sources.items():
            kept = self._kept.get(name)
            if kept is None or kept.source != source:
                row = make(name)
                changed_in = kept.version if kept and kept.row == row else version
                self._kept[name] = _Kept(source, row, changed_in)
                self._gone.pop(name, None)

    def since(self, version: int) -> dict[str, object]:
        return {
            "rows": [kept.row for kept in self._kept.values() if kept.version > version],
            "gone": [name for name, gone_in in self._gone.items() if gone_in > version],
        }
