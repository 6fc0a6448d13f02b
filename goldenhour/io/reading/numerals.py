"""Numbers as people write them: with decimal commas, grouped thousands, or compass points."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

from goldenhour.io.reading.faults import quoted

_TIDY = str.maketrans("−–\u066b\u066c\u2019\xa0\u202f\u2009", "--.''   ")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")
_FRACTION = re.compile(r"\s*[+-]?\d*([.,])\d+\s*")
_PART = r"(\d+(?:[.,]\d+)?)"
_MINUTES_AND_SECONDS = rf"(?:{_PART} ?['\u2032] ?(?:{_PART} ?(?:[\"″”]|''))?)?"
_ANGLE = re.compile(rf"([NSEW+-]?) ?{_PART} ?(?:[°º] ?{_MINUTES_AND_SECONDS})? ?([NSEW]?)")


class CellError(ValueError):
    """A cell cannot be read. The message has the cure."""


class UnknownWordError(CellError):
    """A cell has a word that the user may give a meaning."""


class AmbiguityError(CellError):
    """A cell can be read in two ways, which is for the user to settle for the whole column."""

    def __init__(self, doubt: str, rewrite: str, flags: str) -> None:
        super().__init__(f"{doubt}; give {flags}, or {rewrite}")
        self.without_flags = f"{doubt}; {rewrite}"


def decimal_mark(cells: Iterable[object], *, small: bool = False) -> str | None:
    """Return the mark that these cells prove to be decimal, if they agree on one.

    `small` says that none is in the thousands, so that even 3,125 is proof.
    """
    marks = {
        fraction[1]
        for cell in cells
        if isinstance(cell, str)
        and (fraction := _FRACTION.fullmatch(cell))
        and (small or not _EITHER_WAY.fullmatch(cell.strip()))
    }
    return marks.pop() if len(marks) == 1 else None


@dataclass(frozen=True)
class NumberReader:
    mark: str | None = None
    """The decimal mark, where it is known."""
    point_may_group: bool = False

    def number(self, cell: object) -> float:
        if isinstance(cell, str):
            return self._from_text(cell.translate(_TIDY).strip())
        if isinstance(cell, bool) or not isinstance(cell, Real | Decimal):
            raise CellError(f"{quoted(cell)} is not a number; write one in digits")
        try:
            return float(cell)
        except OverflowError:
            raise CellError("the number is far too large") from None

    def count(self, cell: object) -> int:
        if not isinstance(value := self.estimate(cell), int):
            raise CellError(f"{quoted(cell)} is not a whole number; round it")
        return value

    def estimate(self, cell: object) -> float:
        """Return a count that may have a fraction."""
        # Few counts have three decimals, so 1,200 is in thousands.
        value = (NumberReader(".") if self.mark is None and "," in str(cell) else self).number(cell)
        return int(value) if value.is_integer() else value

    def degrees(self, cell: object, compass: str) -> float:
        """`compass` has the letter for positive angles, then the one for negative."""
        if not isinstance(cell, str):
            return self.number(cell)
        text = cell.translate(_TIDY).strip().upper()
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        angle = _ANGLE.fullmatch(text)
        if not angle or (side := angle[1] + angle[5]) not in ("", "+", "-", *compass):
            raise CellError(f"{quoted(cell)} is not a number of degrees; write one like 41.0047")
        parts = [float((part or "0").replace(",", ".")) for part in angle.groups()[1:4]]
        if max(parts[1:]) > 60:
            raise CellError(f"{quoted(cell)} has more than 60 minutes or seconds; correct it")
        size: float = sum(part / 60**place for place, part in enumerate(parts))
        return -size if side in ("-", compass[1]) else size

    def _from_text(self, text: str) -> float:
        if unclear := _EITHER_WAY.fullmatch(text):
            sign = unclear[1]
            if self.mark is None and (sign == "," or self.point_may_group):
                raise AmbiguityError(
                    f"{quoted(text)} may be {text.replace(sign, '')} or a fraction",
                    "write it with a decimal point and no thousands mark",
                    "--decimal point or --decimal comma",
                )
            return float(text.replace(sign, "." if sign == (self.mark or ".") else ""))
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(text.replace(grouped[1], "").replace(",", "."))
        raise CellError(f"{quoted(text)} is not a number; write one in digits")
