"""Asks about columns that look like counts of people or vehicles, and are not read as such."""

import re

from goldenhour.io.reading.answers import column_flag, or_ignore, value_flag, value_key
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.phrases import has_word, words_of
from goldenhour.io.reading.vocabulary import COUNT_OF_GROUP, MEANINGS, key_of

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
_NO_PEOPLE = (
    r"id|fid|index|code|age|floors?|storeys?|year|month|day|hour|minutes|zone|sector|ward|z"
)
_SMALL = 10
_NOT_COUNTED = ("?", "unknown", "not available")


def ask_if_count(grid: Grid, column: int) -> bool:
    """Return whether the column is a count, having asked about it if it changes anything."""
    title, of_vehicles = grid.titles[column], grid.kind == "ambulances"
    words, counted = words_of(title), _VEHICLES if of_vehicles else _PEOPLE
    named = has_word(f"{counted}|{_HOW_MANY}", words)
    plain = f"({counted}|{_HOW_MANY}|{_OF_A_NUMBER}|{_ONE_PERSON}|{_DEGREE}|ambulance|vehicle)+"
    certain = named or re.search(f"{counted}|count$", key_of(title)) is not None
    certain = certain and re.fullmatch(plain, key_of(title)[:60]) is not None
    if not (certain or named or (not of_vehicles and _may_count_people(grid, column, words))):
        return False
    values = grid.values(column)
    sizes = {v: float(m[1].replace(",", ".")) for v in values if (m := _SOME.fullmatch(v))}
    if len(sizes) < len(values) / 2 or not (odd := [v for v, n in sizes.items() if n != 1]):
        return False
    if has_word(_DEAD, words) and not of_vehicles:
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


def _may_count_people(grid: Grid, column: int, words: list[str]) -> bool:
    hinted = has_word(_MAYBE_PEOPLE, words)
    # Where no column says how badly one person is hurt, any small numbers may be people.
    by_person = {"triage", "deadline", "count"} & grid.layout.columns.keys()
    if not hinted and (by_person or has_word(_NO_PEOPLE, words)):
        return False
    values = grid.values(column)
    if not values or not all(map(_NUMBER.fullmatch, values)):
        return False
    numbers = sorted(float(value.replace(",", ".")) for value in values)
    is_numbering = len(numbers) > 2 and numbers == list(range(1, len(grid.rows) + 1))
    return hinted or has_word(_DEGREE, words) or (numbers[0] < _SMALL and not is_numbering)


def ask_if_uncounted(grid: Grid, column: int) -> None:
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
