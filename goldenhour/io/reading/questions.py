"""What the reader asks, as data, so that a program can put the question in its own words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

MOST_VALUES = 50

Code: TypeAlias = Literal[
    "priority_digits",
    "unknown_values",
    "count",
    "repeated_rows",
    "status",
    "kind",
    "beds",
    "unsaved_edits",
]


@dataclass(frozen=True)
class Question:
    """A doubt about a column that may change who is fetched, or where they go."""

    code: Code
    table: str
    place: str
    column: str
    message: str
    required: bool = False
    """The table cannot be read without an answer. Otherwise it is read with a warning."""
    values: tuple[str, ...] = ()
    """The first of the different values that are in doubt."""
    meanings: tuple[str, ...] = ()
    """What a value may be said to mean."""
    assumed: Mapping[str, str] = field(default_factory=dict)
    """The meaning that each value is given if nobody answers."""
    fields: tuple[str, ...] = ()
    """What the column may be chosen for."""
