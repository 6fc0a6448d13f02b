"""Turns the cells of each field into the values that the model takes."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from goldenhour.io.reading.dates import Start
from goldenhour.io.reading.faults import quoted, suggestion
from goldenhour.io.reading.moments import MomentReader
from goldenhour.io.reading.numerals import CellError, NumberReader, UnknownWordError, decimal_mark
from goldenhour.io.reading.options import Conventions
from goldenhour.io.reading.spans import span
from goldenhour.io.reading.table import Spoilt
from goldenhour.io.reading.vocabulary import (
    BEDS_OF_COLOUR,
    COLOURS,
    COUNT_OF_GROUP,
    COUNTED,
    TRUTHS,
    UNKNOWN,
    WORDS,
    key_of,
)

Reader: TypeAlias = Callable[[Any], Any]

NAMES = {"id", "name", "base", "key", "ambulance", "casualty", "hospital", "osm", "format"}
NAMES |= {"site", "district", "of", "tag", "at_hospital", "same_as"}
MOMENTS = {"deadline", "reported_at", "available_at", "at", "ready_at", "from", "available_until"}
SPANS = {"on_scene", "handover", "reach_soft", "reach_hard", "treatment"}
COUNTS = {"beds", "seats", "way", "bays", "number", "in_care", *BEDS_OF_COLOUR, *COUNT_OF_GROUP}
COMPASS = {"lat": "NS", "lon": "EW"}
FLAGS = {"transport", "removed", "in_service", "closed", "helipad", "untriaged", "force", "next"}
FLAGS |= {"child", "evacuate", "red_first"}
LISTS = {"offers", "needs", "accepts"}
MEASURES = {"x", "y", "weight", "radius_km", "factor", "late_cost", "a", "b", "c", "d"}
MEASURES |= {"speed_kmh", "speed_factor", "detour", "flight_kmh", "worth", "deadline_spread"}
MEASURES |= {"fallback", "pace"}
NUMBERS = {*MOMENTS, *SPANS, *COUNTS, *COMPASS, *MEASURES}

_SAMPLE = 100
_UNKNOWN_COUNTS = (-999, -9999)
_INVISIBLE = "\u200b\u200e\u200f\ufeff"
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_HALF_A_CHARACTER = re.compile("[\ud800-\udfff]")
_RANK = re.compile(r"^\d\s*[-–.:]\s*(?=[^\W\d])")
_BETWEEN_AGES = re.compile(r"\b(and|only)\b|[/&+]", re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_BEDS_OF_A_COLOUR = re.compile(r"""\s*["']?([\w ]+?)["']?\s*[:=]\s*(\d+(?:\.\d+)?)\s*""")


@dataclass(frozen=True)
class Context:
    """What decides how the cells of one table are read."""

    conventions: Conventions = field(default_factory=Conventions)
    start: Start | None = None
    semicolons: bool = False
    mark: str | None = None
    """The decimal mark that the table as a whole shows."""
    units: Mapping[str, float] = field(default_factory=dict)
    """By field: what a bare number is multiplied by, where its header names a unit."""
    has_flags: bool = True
    """False for events, whose commands have no flags to settle an ambiguity."""
    table: str = ""
    """The kind of table, where its values can be given meanings."""
    spans: Collection[str] = ()
    """The fields that are lengths of time here, though elsewhere they are moments."""
    estimates: bool = False
    """Counts of people may have fractions."""


def tidy(cell: Any) -> Any:
    """Return a cell without padding and wrappings, and None if it is empty."""
    if isinstance(cell, str):
        text = cell.strip().strip(_INVISIBLE).strip()
        if text.startswith("=") and (wrapped := _KEPT_AS_TEXT.fullmatch(text)):
            text = wrapped[1]
        return text or None
    if isinstance(cell, Spoilt):
        raise CellError(cell.complaint)
    if isinstance(cell, np.datetime64 | np.timedelta64):
        unit = "datetime64[us]" if isinstance(cell, np.datetime64) else "timedelta64[us]"
        return cell.astype(unit).item()
    if isinstance(cell, np.generic | np.ndarray):
        return cell.tolist()
    return None if type(cell).__name__ in ("NAType", "NaTType") else cell


def read_cell(name: str, cell: Any, reader: Reader) -> Any:
    cell = tidy(cell)
    # An id may well be "NA".
    if isinstance(cell, str) and name not in NAMES:
        if name.startswith("beds") and cell.lower() == "none":
            raise CellError(f"{quoted(cell)} may be no beds or no limit; write 0, or unlimited")
        cell = None if cell.lower() in UNKNOWN else cell.translate(_FULL_WIDTH)
    return None if cell is None else reader(cell)


def reader_for(name: str, cells: Collection[Any], context: Context) -> Reader:
    """Return the reader for a field, suited to these cells of it."""
    if name in _OF_PATIENTS:
        return _OF_PATIENTS[name]
    if name == "triage" and not context.has_flags:  # A crew may load someone who is untriaged.
        return partial(word, COUNTED)
    if name in WORDS:
        return partial(word, WORDS[name])
    if name not in NUMBERS:
        readers: dict[str, Reader] = {
            "casualties": _ids,
            "beds_by_triage": _by_colour,
            "waiting": _by_colour,
            "counts": partial(_by_colour, groups=COUNTED, estimates=context.estimates),
        }
        for names, reader in ((NAMES, text), (FLAGS, _flag), (LISTS, _list)):
            readers |= dict.fromkeys(names, reader)
        return readers.get(name, lambda cell: cell)
    told = {"point": ".", "comma": ",", None: None}[context.conventions.decimal]
    numbers = NumberReader(told or decimal_mark(cells) or context.mark, context.semicolons)
    unit = context.units.get(name, 1)
    if name in SPANS or name in context.spans:
        return partial(span, numbers=numbers, unit=unit)
    if name in MOMENTS:
        return MomentReader(cells, context.start, context.conventions, numbers, unit)
    if name in COMPASS:
        return partial(numbers.degrees, compass=COMPASS[name])
    if name in COUNT_OF_GROUP and context.estimates:
        return numbers.estimate
    if name in COUNTS:
        return partial(_beds, numbers) if name.startswith("beds") else numbers.count
    return lambda cell: numbers.number(cell) * unit


def read_plain_column(name: str, cells: list[Any], context: Context) -> list[Any] | None:
    """Return the values of a column that needs no thought, many times faster, or else None."""
    types = set(map(type, cells))
    if name in NAMES and types == {str}:
        joined = "".join(cells)
        plain = all(cells) and joined.isprintable() and '="' not in joined
        plain = plain and _composed(joined) == joined and list(map(str.strip, cells)) == cells
        return cells if plain else None
    if name not in NUMBERS or name in COUNTS or name in context.units:
        return None
    if name in MOMENTS and not _are_minutes(cells[:_SAMPLE], context):
        return None
    if types <= {int, float}:
        return cells
    if types == {str} and not context.semicolons and "," not in (context.mark or ""):
        with suppress(ValueError):
            return None if context.conventions.decimal == "comma" else list(map(float, cells))
    return None


def _are_minutes(cells: list[Any], context: Context) -> bool:
    plain = [cell for cell in cells if isinstance(cell, str | int | float)]
    reader = MomentReader(plain, context.start, context.conventions, NumberReader("."))
    return reader.takes_numbers_as_minutes


def text(cell: Any) -> str:
    """Return an id or a name, which a spreadsheet may have turned into a number."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, bool | Mapping | list | tuple) or cell != cell:
        raise CellError(f"{quoted(cell)} is not text; write it in quotes")
    if _HALF_A_CHARACTER.search(str(cell)):
        raise CellError(f"{quoted(cell)} has half a character, as if it were cut short; mend it")
    return _composed(str(cell))


def _composed(written: str) -> str:
    """Make text that looks the same compare the same."""
    return unicodedata.normalize("NFC", written).replace("\N{NO-BREAK SPACE}", " ")


def word(meanings: Mapping[str, str], cell: Any) -> str:
    written = cell if isinstance(cell, str) else quoted(cell)
    if key_of(written) in meanings:
        return meanings[key_of(written)]
    # As in "1 - Immediate" or "Red (T1)": every word must be known, and all must agree.
    words = re.split(r"[-–/():,]", _RANK.sub("", written))
    parts = {meanings.get(key_of(part)) for part in words if part.strip()}
    if len(parts) == 1 and (meaning := parts.pop()):
        return meaning
    cure = suggestion(written, dict.fromkeys(meanings.values()))
    raise UnknownWordError(f"{quoted(cell)} is not known; {cure}")


def _flag(cell: Any) -> bool:
    truth = TRUTHS.get(cell.lower() if isinstance(cell, str) else quoted(cell))
    if truth is None:
        raise UnknownWordError(f"{quoted(cell)} is not true or false; write yes or no")
    return truth == "true"


def _list(cell: Any) -> list[str]:
    if isinstance(cell, str):
        if cell.lower() in ("no", "nil"):
            return []
        cell = [part.strip("[]'\" ") for part in re.split(r"[,;|\n]", cell)]
    if isinstance(cell, Mapping) or not isinstance(cell, Iterable):
        raise CellError(f"{quoted(cell)} is not a list of specialities; write one like burns, icu")
    items = (read_cell("needs", item, text) for item in cell)
    return [item.rstrip(".") for item in items if item is not None]


def _accepts(cell: Any) -> list[str]:
    if isinstance(cell, str):
        cell = "adult,child" if cell.lower() in ("all", "both") else _BETWEEN_AGES.sub(",", cell)
    return list(dict.fromkeys(word(WORDS["accepts"], each) for each in _list(cell) if each))


def _child(cell: Any) -> bool:
    age = WORDS["accepts"].get(key_of(str(cell)))
    return age == "child" if age else _flag(cell)


def _transfer(cell: Any) -> str | None:
    stays = TRUTHS.get(key_of(str(cell))) == "false"
    return None if stays else word(WORDS["transfer"], cell)


_OF_PATIENTS: dict[str, Reader] = {"accepts": _accepts, "child": _child, "transfer": _transfer}


def _ids(cell: Any) -> list[str]:
    items = cell if isinstance(cell, list | tuple) else text(cell).split(",")
    return [text(item) for item in map(tidy, items) if item is not None]


def _beds(numbers: NumberReader, cell: Any) -> int | None:
    if isinstance(cell, str) and cell.lower() == "unlimited":
        return None
    count = numbers.count(cell)
    return None if count in _UNKNOWN_COUNTS else count


def _by_colour(
    cell: Any, groups: Mapping[str, str] = COLOURS, *, estimates: bool = False
) -> dict[str, float]:
    pairs = list(cell.items()) if isinstance(cell, Mapping) else None
    if isinstance(cell, str):
        parts = [_BEDS_OF_A_COLOUR.fullmatch(part) for part in re.split("[,;]", cell.strip("{}"))]
        pairs = [part.groups() for part in parts if part] if all(parts) else None
    if pairs is None:
        raise CellError(
            f'{quoted(cell)} is not numbers by colour; write {{"red": 4, "yellow": 10}}'
        )
    beds = {word(groups, colour): tidy(count) for colour, count in pairs}
    if len(beds) < len(pairs):
        raise CellError("a colour is given twice; keep one")
    read = NumberReader().estimate if estimates else NumberReader().count
    return {colour: read(n) for colour, n in beds.items() if n is not None}
