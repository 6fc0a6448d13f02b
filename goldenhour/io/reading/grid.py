"""A table whose header has been found, while its columns and rows are being understood."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from goldenhour.io.reading.answers import cell_text
from goldenhour.io.reading.faults import Fault, quoted
from goldenhour.io.reading.headers import HeaderReader, Layout
from goldenhour.io.reading.questions import MOST_VALUES, Code, Question
from goldenhour.io.reading.rows import Kind, Origin, Rows, within
from goldenhour.io.reading.table import is_blank
from goldenhour.io.reading.vocabulary import UNKNOWN


@dataclass
class Grid:
    """Columns are known by their number, and rows by their index."""

    kind: Kind
    source: str
    pattern: str
    reader: HeaderReader
    layout: Layout
    titles: dict[int, str]
    numbers: list[int]
    """What the source calls each row."""
    rows: list[Sequence[Any]]
    translated: dict[int, set[str]] = field(default_factory=dict)
    """By column: the meanings that the user has given its values."""
    selected: set[int] = field(default_factory=set)
    """The columns in which the user has named the values to keep."""
    asked_about: set[int] = field(default_factory=set)
    answers_used: set[str] = field(default_factory=set)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def cells(self, column: int) -> list[Any]:
        return [row[column] for row in self.rows]

    def values(self, column: int) -> dict[str, int]:
        """Return the different values that say anything, each with the first row that has it."""
        first: dict[str, int] = {}
        for index, cell in enumerate(self.cells(column)):
            first.setdefault("" if cell is None else str(cell), index)
        values: dict[str, int] = {}
        for cell, index in first.items():
            if (text := cell_text(cell)) and text.lower() not in UNKNOWN:
                values.setdefault(text, index)
        return values

    def unread(self) -> dict[int, str]:
        """Return the titles of the columns that hold anything, and are neither read nor ignored."""
        titles = self.reader.not_ignored(self.layout.unclaimed(self.titles))
        return {n: t for n, t in titles.items() if any(not is_blank(row[n]) for row in self.rows)}

    def keep(self, indices: Sequence[int]) -> None:
        self.numbers = [self.numbers[index] for index in indices]
        self.rows = [self.rows[index] for index in indices]

    def place(self, column: int, index: int | None = None) -> str:
        row = "" if index is None else self.pattern.format(self.numbers[index])
        return within(self.source, row, f"column {quoted(self.titles[column])}")

    def ask(
        self,
        code: Code,
        column: int,
        message: str,
        values: Iterable[str] = (),
        *,
        index: int | None = None,
        **details: Any,
    ) -> None:
        """Note a question about a column. One that is `required` is a fault too."""
        place, title = self.place(column, index), self.titles[column]
        shown = tuple(values)[:MOST_VALUES]
        question = Question(code, self.kind, place, title, message, values=shown, **details)
        self.questions.append(question)
        self.asked_about.add(column)
        if question.required:
            self.faults.append(Fault(place, message))

    def as_rows(self, origin: Origin, records: list[dict[str, Any]]) -> Rows:
        """The rows share the grid's faults, notes and questions, and so get later ones too."""
        return Rows(
            origin,
            records,
            general=self.faults,
            notes=self.notes,
            questions=self.questions,
            answers_used=self.answers_used,
        )
