"""The records of one list on their way to the model, with where each came from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Final, Literal, TypeAlias, get_args

from goldenhour.io.reading.faults import Fault, printable, quoted
from goldenhour.io.reading.questions import Question
from goldenhour.model.record import Record

Kind: TypeAlias = Literal["hospitals", "ambulances", "casualties", "sites"]
ALL_KINDS: tuple[Kind, ...] = get_args(Kind)
KINDS = ALL_KINDS[:3]
"""The tables that users name. A table of casualties with counts by colour is one of sites."""

Pair: TypeAlias = tuple[str, str]
PLANE: Pair = ("x", "y")
DEGREES: Pair = ("lat", "lon")

UNREADABLE: Final = object()
"""Stands in for a cell that has been blamed, so that it is not reported as missing too."""


@dataclass(frozen=True)
class Origin:
    """How to tell the user where a record is."""

    source: str
    """A file, a sheet, or nothing for data given in Python."""
    pattern: str
    """Names a record by its number, as in "row {}" or "casualties[{}]"."""
    numbers: Sequence[int]
    headers: Mapping[str, str] = field(default_factory=dict)
    """The user's own name for each field, where the source has columns."""
    left_out: Sequence[str] = ()
    """The other columns that hold anything."""
    empty: Sequence[str] = ()

    def record(self, index: int) -> str:
        return self.pattern.format(self.numbers[index])

    def column(self, name: str) -> str:
        return f"column {quoted(self.headers[name])}" if name in self.headers else printable(name)


@dataclass
class Rows:
    origin: Origin
    records: list[dict[str, Any]]
    complaints: dict[tuple[int, str], str] = field(default_factory=dict)
    """By the record's index and the field."""
    general: list[Fault] = field(default_factory=list)
    """Faults of a whole table or column, which skipping rows does not cure."""
    whole: bool = True
    """False where the source could not be read, so that what is absent proves nothing."""
    notes: list[str] = field(default_factory=list)
    """What was assumed or left out, which every plan repeats."""
    questions: list[Question] = field(default_factory=list)
    answers_used: set[str] = field(default_factory=set)
    """The flags, each with its column, that found that column here."""
    trauma_levels: dict[str, int] = field(default_factory=dict)
    """By a hospital's id."""
    bracketed: bool = False
    """Its positions were written [a, b], in an order that nothing has told."""

    def blame(self, index: int, name: str, complaint: str) -> None:
        """Note a fault in a field, or in the record for "". Later ones follow from the first."""
        if (index, "") not in self.complaints:
            self.complaints.setdefault((index, name), complaint)

    def column(self, name: str) -> list[Any]:
        return [record.get(name) for record in self.records]

    def place(self, index: int, name: str = "") -> str:
        record, known_as = self.origin.record(index), self.records[index].get("id")
        if record and isinstance(known_as, str) and known_as:
            record += f" ({printable(known_as)})"
        return within(self.origin.source, record, self.origin.column(name))

    def faults(self) -> Iterator[Fault]:
        yield from self.general
        for (index, name), complaint in sorted(self.complaints.items()):
            yield Fault(self.place(index, name), complaint)


Lists: TypeAlias = dict[Kind, Rows]


def as_object(value: object) -> Mapping[str, Any]:
    """Return the fields of an object or a record. Anything else is blamed elsewhere."""
    if isinstance(value, Record):
        return vars(value)
    return value if isinstance(value, Mapping) else {}


def within(*parts: str) -> str:
    """Join the parts of a place, from the file inwards."""
    return ", ".join(filter(None, parts))


def in_document(source: str, path: str, count: int | None = None) -> Origin:
    """Return the origin of the `count` records of a list in a JSON document, or of one object."""
    if count is None:
        return Origin(source, path.replace("{", "{{").replace("}", "}}"), [0])
    return Origin(source, path + "[{}]", range(count))
