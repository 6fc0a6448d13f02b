"""Asks about columns that are not read, but look as if they change what a row stands for."""

import re
from collections import Counter
from collections.abc import Iterable

from goldenhour.io.reading.answers import column_flag, only_flag, value_flag, value_key
from goldenhour.io.reading.faults import quoted, some_of
from goldenhour.io.reading.fleet import is_available
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.phrases import truth_of, words_of
from goldenhour.io.reading.questions import Code
from goldenhour.io.reading.vocabulary import AVAILABILITY, COUNT_OF_GROUP, MEANINGS, key_of

# These words only ever lead to a question, so a wide net costs little.
_LOOKS: dict[Code, str] = {
    "status": r"stat(us|ut|e|o)|estado|etat|zustand|durumu?|condition|disposition|outcome"
    r"|(un)?availab\w+|(in|outof)service|operation\w*|(in)?active|ready|readiness|oos"
    r"|cancell?ed|closed|resolved|rescued|transported|evacuated|dead|deceased|duplicate"
    r"|diver(t|ted|sion)|accepting|receiving|usable|accessible|staffed|crewed|manned",
    "kind": r"typ[eo]?|tip[io]?|turu?|kind|categor\w+|class\w*|nature",
}
_NO_LABEL = r"id|fips|date|time|timestamp|updated|at|from|until|by|source|beds?"
_DEAD = r"killed|dead|deaths?|fatalities"
_HOW_MANY = r"count|quantity|qty|total|headcount|pax|anzahl|cantidad|sayisi"
_OF_A_NUMBER = r"number|no|num|nr|nb|n|of|the|est|estimated|reported|confirmed|all|de"
_PEOPLE = (
    r"casualties|patients|victims|people|persons|individuals|injured|wounded|hurt|trapped"
    r"|heridos|feridos|feriti|blesses|verletzte|yaral."
)
_MAYBE_PEOPLE = r"injur(y|ies)|affected|occupants|survivors|treatment|" + _DEAD
_ONE_PERSON = r"casualty|patient|victim|person"
_DEGREE = r"(severe|serious|critical|light|slight|heavi|bad)(ly)?|minor|major"
_VEHICLES = r"ambulances|vehicles|units"
_NUMBER = re.compile(r"\d+([.,]\d+)?")
_SOME = re.compile(r"\D{0,12}(\d+(?:[.,]\d+)?)\D{0,12}(\d+\D{0,12})?")
_CALL = re.compile(
    r"(call|incident|case|event|cad|report|crash|patient|casualty|victim|tag)"
    r"(id|no|nr|num|number|ref|reference|key)?"
)
_WAITING = re.compile("open|new|active|waiting|pending|alive|injured|trapped|unassigned")
_NO_PEOPLE = (
    r"id|fid|index|code|age|floors?|storeys?|year|month|day|hour|minutes|zone|sector|ward|z"
)
_SMALL = 10
_A_FEW = 4
_NOT_COUNTED = ("?", "unknown", "not available")


def looks_like(title: str) -> Code | None:
    """Return whether a header speaks of a status or of a kind."""
    words = [*words_of(title), key_of(title)]
    if _any(_NO_LABEL, words) or (key_of(title) in ("statename", "statecode")):
        return None
    return next((code for code, looks in _LOOKS.items() if _any(looks, words)), None)


def ask_about_unread(grid: Grid) -> None:
    for name in filter(grid.layout.columns.__contains__, COUNT_OF_GROUP):
        _ask_if_uncounted(grid, grid.layout.columns[name])
    for column, title in grid.unread().items():
        if column in {*grid.selected, *grid.translated, *grid.asked_about} or not (
            values := grid.values(column)
        ):
            continue
        if grid.kind == "hospitals":
            _ask_if_full(grid, column, values)
            _ask_if_beds(grid, column, values)
        elif _ask_if_count(grid, column, values):
            continue
        elif grid.kind == "ambulances":
            _ask_if_available(grid, column, values)
        elif _CALL.fullmatch(key_of(title)):
            _ask_if_repeated(grid, column)
        else:
            _ask_if_waiting(grid, column, values)


def has_few_values(grid: Grid, column: int) -> bool:
    """In headers of another language, only its few short words show a status or a kind."""
    if not grid.reader.is_chosen("lat"):
        return False
    values = grid.values(column)
    short = all(len(value) < 20 and not _NUMBER.search(value) for value in values)
    return short and 1 < len(values) <= min(_A_FEW, len(grid.rows) / 2)


def or_ignore(title: str) -> str:
    return f"or give {column_flag('ignore', title)}"


def _any(pattern: str, words: Iterable[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def _ask_if_count(grid: Grid, column: int, values: dict[str, int]) -> bool:
    title, of_vehicles = grid.titles[column], grid.kind == "ambulances"
    words, counted = words_of(title), _VEHICLES if of_vehicles else _PEOPLE
    named = _any(f"{counted}|{_HOW_MANY}", words)
    plain = f"({counted}|{_HOW_MANY}|{_OF_A_NUMBER}|{_ONE_PERSON}|{_DEGREE}|ambulance|vehicle)+"
    certain = named or re.search(f"{counted}|count$", key_of(title)) is not None
    certain = certain and re.fullmatch(plain, key_of(title)[:60]) is not None
    if not (certain or named or (not of_vehicles and _may_count_people(grid, words, values))):
        return False
    sizes = {v: float(m[1].replace(",", ".")) for v in values if (m := _SOME.fullmatch(v))}
    if len(sizes) < len(values) / 2 or not (odd := [v for v, n in sizes.items() if n != 1]):
        return False
    if _any(_DEAD, words) and not of_vehicles:
        if any(sizes.values()):
            cure = f"count them with {column_flag('black', title)}"
            if grid.kind == "casualties":
                cure = f'leave out their rows with --only "{title}=0"'
            message = f"it seems to count the dead, and is not read; {cure}, {or_ignore(title)}"
            grid.ask("count", column, message, fields=("black",) * (grid.kind == "sites"))
        return True
    if grid.kind == "sites":
        if not _is_total(grid, column) and any(sizes.values()):
            cure = f"give it a colour, as in {column_flag('untriaged', title)}, {or_ignore(title)}"
            message = f"it looks like a count of people, who are left out; {cure}"
            grid.ask("count", column, message, fields=(*MEANINGS["triage"], "untriaged"))
        return True
    several = [value for value in odd if sizes[value] > 1 and _NUMBER.fullmatch(value)]
    shown, one = (several or odd)[0], "ambulance" if of_vehicles else "casualty"
    cure = f"give {column_flag('count', title)}"
    cure += "" if of_vehicles else f", or its colour as in {column_flag('red', title)}"
    grid.ask(
        "count",
        column,
        f"a row stands for one {one}, but this seems to count {shown}; {cure}, {or_ignore(title)}",
        index=values[shown],
        required=bool(certain and several) and "count" not in grid.layout.columns,
        fields=("count",) if of_vehicles else ("count", *MEANINGS["triage"], "untriaged"),
    )
    return True


def _may_count_people(grid: Grid, words: list[str], values: dict[str, int]) -> bool:
    if not all(map(_NUMBER.fullmatch, values)):
        return False
    if _any(_MAYBE_PEOPLE, words):
        return True
    # Where no column says how badly one person is hurt, any small numbers may be people.
    if {"triage", "deadline", "count"} & grid.layout.columns.keys() or _any(_NO_PEOPLE, words):
        return False
    numbers = sorted(float(value.replace(",", ".")) for value in values)
    is_numbering = len(numbers) > 2 and numbers == list(range(1, len(grid.rows) + 1))
    return _any(_DEGREE, words) or (numbers[0] < _SMALL and not is_numbering)


def _ask_if_uncounted(grid: Grid, column: int) -> None:
    unknown = [key for key in map(value_key, grid.cells(column)) if key in _NOT_COUNTED]
    if unknown:
        cure = f"give an estimate, as in {value_flag(grid.titles[column], unknown[0], '5')}"
        message = f"the count is not known in {len(unknown):,} of the rows, so it is 0; {cure}"
        grid.ask("count", column, message, dict.fromkeys(unknown))


def _is_total(grid: Grid, column: int) -> bool:
    parts = [n for name, n in grid.layout.columns.items() if name in COUNT_OF_GROUP]

    def number(cell: object) -> float:
        return float(key.replace(",", ".")) if _NUMBER.fullmatch(key := value_key(cell)) else 0

    rest = (number(row[column]) - sum(number(row[n]) for n in parts) for row in grid.rows)
    return all(abs(people) < 0.01 for people in rest)


def _ask_if_repeated(grid: Grid, column: int) -> None:
    """Where each row has an id of its own, a call may well have several patients."""
    title, names = grid.titles[column], grid.unread().values()
    by_unit = any(_any("unit|vehicle|ambulance|apparatus|crew", words_of(t)) for t in names)
    if grid.kind != "casualties" or ("id" in grid.layout.columns and not by_unit):
        return
    tally = Counter(filter(None, map(value_key, grid.cells(column))))
    if repeated := [value for value in grid.values(column) if tally[value_key(value)] > 1]:
        message = (
            f"it repeats {some_of(repeated, 3)}, and each row is taken as another casualty; if "
            f"such rows are one person, give {column_flag('once_per', title)}, {or_ignore(title)}"
        )
        grid.ask("repeated_rows", column, message, repeated, fields=("once_per",))


def _ask_if_waiting(grid: Grid, column: int, values: dict[str, int]) -> None:
    title = grid.titles[column]
    code = looks_like(title) or ("kind" if has_few_values(grid, column) else None)
    if code == "status" and not all(_WAITING.fullmatch(key_of(value)) for value in values):
        # Alone, "State" is part of an address.
        doubtful = key_of(title) != "state" or len(values) > 1
    else:
        doubtful = code == "kind" and len(values) > 1
    if code and doubtful:
        message = (
            f"it looks like a {code} ({some_of(values, 5)}), but every row is planned for; "
            f"keep those who need an ambulance with {only_flag(title)}, {or_ignore(title)}"
        )
        grid.ask(code, column, message, values)


def _ask_if_available(grid: Grid, column: int, values: dict[str, int]) -> None:
    title = grid.titles[column]
    code = "status" if key_of(title) in AVAILABILITY else looks_like(title)
    verdicts = {v: is_available(v, title if code == "status" else None) for v in values}
    away = [value for value, verdict in verdicts.items() if verdict is False]
    unclear = [value for value, verdict in verdicts.items() if verdict is None]
    is_address = key_of(title) == "state" and len(unclear) == len(values)
    details = {"meanings": MEANINGS["availability"], "fields": ("status",)}
    if away and "status" not in grid.layout.columns and code == "status":
        message = (
            f"{quoted(away[0])} is not read, so the ambulance would be sent; leave out those that "
            f"are not available with {column_flag('ambulances.status', title)}, {or_ignore(title)}"
        )
        grid.ask("status", column, message, values, index=values[away[0]], required=True, **details)
    elif away or (unclear and not is_address and (code or has_few_values(grid, column))):
        doubtful = away or unclear
        cure = value_flag(title, doubtful[0], "unavailable")
        message = (
            f"it looks like a {code or 'status'} ({some_of(doubtful, 5)}), but every ambulance is "
            f"used; give {cure} or {only_flag(title)}, {or_ignore(title)}"
        )
        grid.ask(code or "status", column, message, values, index=None, **details)


def _ask_if_full(grid: Grid, column: int, values: dict[str, int]) -> None:
    title = grid.titles[column]
    full = [value for value in values if truth_of(value)]
    if full and key_of(title) in ("full", "isfull"):
        cure = f"give {value_flag(title, full[0], 'full,*=open')}, {or_ignore(title)}"
        message, meanings = f"{quoted(full[0])} is not read; {cure}", MEANINGS["status"]
        first = values[full[0]]
        grid.ask("status", column, message, values, index=first, required=True, meanings=meanings)


def _ask_if_beds(grid: Grid, column: int, values: dict[str, int]) -> None:
    title = grid.titles[column]
    named = _any("beds?|capacity|camas|leitos|lits|betten|letti|yatak", words_of(title))
    if named and "beds" not in grid.layout.columns and any(map(str.isdigit, values)):
        cure = f"give {column_flag('beds', title)}, {or_ignore(title)}"
        message = f"it looks like a count of beds, but they are taken as unlimited; {cure}"
        grid.ask("beds", column, message, fields=("beds",))
