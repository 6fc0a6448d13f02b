"""What the user has said about how their files are written."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias, get_args

from goldenhour.errors import InputError
from goldenhour.io.reading.answers import Condition, read_columns, read_conditions, read_values
from goldenhour.io.reading.faults import quoted

log = logging.getLogger("goldenhour.files")
"""Is told what was read as what (info), and what was assumed or skipped (warning)."""

Times: TypeAlias = Literal["elapsed", "clock"]
Dates: TypeAlias = Literal["dmy", "mdy"]
DecimalMark: TypeAlias = Literal["point", "comma"]


@dataclass(frozen=True)
class Conventions:
    """Each is worked out from the data where it is None."""

    columns: Mapping[str, str] = field(default_factory=dict)
    times: Times | None = None
    dates: Dates | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    most_bytes: int | None = None
    """The most that a zip or a workbook may unpack to, if less than the usual limit."""
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Meanings, by field or header and then by value."""
    only: tuple[Condition, ...] = ()

    def over(self, saved: Mapping[str, Any]) -> "Conventions":
        """Return these conventions, laid over the answers that a scenario's settings keep."""
        values = read_values(saved.get("values"))
        for name, said in self.values.items():
            values[name] = values.get(name, {}) | dict(said)
        filtered = {each.column for each in self.only}
        only = [each for each in read_conditions(saved.get("only")) if each.column not in filtered]
        columns = read_columns(saved.get("columns")) | dict(self.columns)
        return replace(self, columns=columns, values=values, only=(*only, *self.only))

    def __post_init__(self) -> None:
        problems = [
            f"--{name}: {quoted(value)} is not known; write {' or '.join(get_args(choices))}"
            for name, choices in (("times", Times), ("dates", Dates), ("decimal", DecimalMark))
            if (value := getattr(self, name)) not in (None, *get_args(choices))
        ]
        if not isinstance(self.columns, Mapping) or not all(
            isinstance(text, str) for text in (*self.columns, *self.columns.values())
        ):
            problems.append('columns: write a header for each field, as in {"beds": "YATAK"}')
        try:
            "".encode(self.encoding or "utf-8")
        except (LookupError, TypeError, ValueError):
            problems.append(
                f"--encoding: {quoted(self.encoding)} is not known; try one like cp1252"
            )
        if problems:
            raise InputError(*problems)
