"""A table as its source gave it, before anyone has decided what the cells mean."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from goldenhour.io.reading.faults import Fault


@dataclass(frozen=True)
class Spoilt:
    """A cell that the source itself marks as wrong."""

    complaint: str


@dataclass
class Table:
    source: str
    rows: Sequence[Sequence[Any]]
    header: Sequence[Any] | None = None
    """None where it is one of the rows, yet to be found."""
    pattern: str = "row {}"
    first_number: int = 1
    semicolons: bool = False
    """Files are saved with semicolons where the comma is the decimal mark."""
    fixed: dict[str, str] = field(default_factory=dict)
    """Headers, by field, whose meaning the format settles."""
    merged: Sequence[tuple[int, range]] = ()
    """The column and the rows of each merged cell, whose value is only in the first of them."""
    faults: list[Fault] = field(default_factory=list)
    may_be_stale: bool = False
    """An editor may hold later changes than those in the file."""


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())
