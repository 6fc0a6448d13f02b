"""What the user says of their tables: which column is what, what values mean, which rows count."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import escaped, printable, quoted

IGNORE = "ignore"
ANY_OTHER = "*"
ANSWERS = ("columns", "values", "only")

# A value may hold commas, and a meaning may not.
_PAIR = re.compile(r"([^=]*)=([^,=]*)(?:,|$)")
_WHOLE = re.compile(r"(\d+)\.0+")


class Condition(NamedTuple):
    column: str
    value: str
    wanted: bool


def cell_text(cell: Any) -> str:
    """Return a cell as its author would quote it."""
    if cell is None:
        return ""
    text = " ".join(str(cell).split())
    return whole[1] if text.endswith("0") and (whole := _WHOLE.fullmatch(text)) else text


def value_key(cell: Any) -> str:
    """Case and spacing do not tell values apart, but a sign or a decimal point does."""
    return unicodedata.normalize("NFKC", cell_text(cell)).casefold()


def read_columns(given: Any) -> dict[str, str]:
    """Return headers by field, from a mapping or from texts such as "beds=YATAK"."""
    if isinstance(given, Mapping):
        given = [f"{name}={header}" for name, each in given.items() for header in _texts(each)]
    headers: dict[str, str] = {}
    for choice in _texts(given):
        name, _, header = (part.strip() for part in choice.partition("="))
        if not name or not header:
            raise InputError(f"--column {printable(choice)}: write FIELD=HEADER, as in beds=YATAK")
        if name in headers and not name.endswith(IGNORE):
            cure = f"name the table, as in hospitals.{printable(name)}"
            raise InputError(f"--column {printable(name)} is given twice; {cure}")
        if name.endswith(IGNORE) and "," in header:
            # The commas may part several headers, or belong to one.
            header += f",{header.replace(',', ' ')}"
        headers[name] = f"{headers[name]},{header}" if name in headers else header
    return headers


def read_values(given: Any) -> dict[str, dict[str, str]]:
    """Return meanings by column and value, from a mapping or texts such as "status:Var=open"."""
    meanings: dict[str, dict[str, str]] = {}
    said = given.items() if isinstance(given, Mapping) else map(_meanings_in, _texts(given))
    for column, pairs in said:
        if not isinstance(pairs, Mapping):
            raise InputError('values: write meanings by field, as in {"status": {"Var": "open"}}')
        known = meanings.setdefault(str(column).strip(), {})
        for value, meaning in pairs.items():
            if known.setdefault(value_key(value), cell_text(meaning)) != cell_text(meaning):
                place = f"--value {printable(str(column))}"
                raise InputError(f"{place}: {quoted(value)} is given two meanings; keep one")
    return meanings


def read_conditions(given: Any) -> tuple[Condition, ...]:
    """Read texts such as "Type=Hospital" and "Type!=Pharmacy", or wanted values by column."""
    if isinstance(given, Mapping):
        given = [f"{column}={value}" for column, each in given.items() for value in _texts(each)]
    conditions = []
    for text in _texts(given):
        column, equals, value = (part.strip() for part in text.partition("="))
        if not equals or not column.rstrip("! "):
            cure = "write HEADER=VALUE or HEADER!=VALUE, as in Type=Hospital"
            raise InputError(f"--only {printable(text)}: {cure}")
        conditions.append(Condition(column.rstrip("! "), value, not column.endswith("!")))
    return tuple(conditions)


def value_flag(column: str, value: str, meaning: str) -> str:
    """Return the flag that gives a value a meaning, ready to be pasted."""
    return f'--value "{escaped(column.replace(":", " "))}:{escaped(value[:200])}={meaning}"'


def only_flag(column: str) -> str:
    return f'--only "{escaped(column)}=VALUE"'


def column_flag(name: str, column: str) -> str:
    return f'--column {name}="{escaped(column)}"'


def or_ignore(title: str) -> str:
    return f"or give {column_flag('ignore', title)}"


def _meanings_in(text: str) -> tuple[str, dict[str, str]]:
    column, _, rest = text.partition(":")
    pairs = list(_PAIR.finditer(rest))
    if not column.strip() or not pairs or "".join(pair[0] for pair in pairs) != rest:
        cure = "write FIELD:VALUE=MEANING, as in status:Var=open,Yok=closed"
        raise InputError(f"--value {printable(text)}: {cure}")
    if len({value_key(pair[1]) for pair in pairs}) < len(pairs):
        raise InputError(f"--value {printable(text)}: a value is given twice; keep one")
    return column, {pair[1]: pair[2] for pair in pairs}


def _texts(given: Any) -> list[str]:
    if given is None:
        return []
    many = isinstance(given, list | tuple | set | frozenset)
    return [cell_text(each) for each in (given if many else [given])]
