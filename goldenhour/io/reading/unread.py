"""Asks about columns that are not read, but look as if they change what a row stands for."""

import re
from collections import Counter

from goldenhour.io.reading.answers import column_flag, only_flag, or_ignore, value_flag, value_key
from goldenhour.io.reading.faults import quoted, some_of
from goldenhour.io.reading.fleet import is_available
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.headcounts import ask_if_count, ask_if_uncounted
from goldenhour.io.reading.phrases import has_word, truth_of, words_of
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
_CALL = re.compile(
    r"(call|incident|case|event|cad|report|crash|patient|casualty|victim|tag)"
    r"(id|no|nr|num|number|ref|reference|key)?"
)
_WAITING = re.compile("open|new|active|waiting|pending|alive|injured|trapped|unassigned")
_A_FEW = 4


def looks_like(title: str) -> Code | None:
    """Return whether a header speaks of a status or of a kind."""
    words = [*words_of(title), key_of(title)]
    if has_word(_NO_LABEL, words) or (key_of(title) in ("statename", "statecode")):
        return None
    return next((code for code, looks in _LOOKS.items() if has_word(looks, words)), None)


def ask_about_unread(grid: Grid) -> None:
    for name in filter(grid.layout.columns.__contains__, COUNT_OF_GROUP):
        ask_if_uncounted(grid, grid.layout.columns[name])
    for column, title in grid.unread().items():
        if column in {*grid.selected, *grid.translated, *grid.asked_about}:
            continue
        if grid.kind == "hospitals":
            _ask_if_full(grid, column, grid.values(column))
            _ask_if_beds(grid, column, grid.values(column))
        elif ask_if_count(grid, column):
            continue
        elif grid.kind == "ambulances":
            _ask_if_available(grid, column, grid.values(column))
        elif _CALL.fullmatch(key_of(title)):
            _ask_if_repeated(grid, column)
        elif code := looks_like(title) or ("kind" if has_few_values(grid, column) else None):
            _ask_if_waiting(grid, column, code)


def has_few_values(grid: Grid, column: int) -> bool:
    """In headers of another language, only its few short words show a status or a kind."""
    if not grid.reader.is_chosen("lat"):
        return False
    values = grid.values(column)
    short = all(len(value) < 20 and not any(map(str.isdigit, value)) for value in values)
    return short and 1 < len(values) <= min(_A_FEW, len(grid.rows) / 2)


def _ask_if_repeated(grid: Grid, column: int) -> None:
    """Where each row has an id of its own, a call may well have several patients."""
    title, names = grid.titles[column], grid.unread().values()
    by_unit = any(has_word("unit|vehicle|ambulance|apparatus|crew", words_of(t)) for t in names)
    if grid.kind != "casualties" or ("id" in grid.layout.columns and not by_unit):
        return
    tally = Counter(filter(None, map(value_key, grid.cells(column))))
    if repeated := [value for value in grid.values(column) if tally[value_key(value)] > 1]:
        message = (
            f"it repeats {some_of(repeated, 3)}, and each row is taken as another casualty; if "
            f"such rows are one person, give {column_flag('once_per', title)}, {or_ignore(title)}"
        )
        grid.ask("repeated_rows", column, message, repeated, fields=("once_per",))


def _ask_if_waiting(grid: Grid, column: int, code: Code) -> None:
    title, values = grid.titles[column], grid.values(column)
    if code == "status" and not all(_WAITING.fullmatch(key_of(value)) for value in values):
        # Alone, "State" is part of an address.
        doubtful = key_of(title) != "state" or len(values) > 1
    else:
        doubtful = code == "kind" and len(values) > 1
    if doubtful:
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
    named = has_word("beds?|capacity|camas|leitos|lits|betten|letti|yatak", words_of(title))
    if named and "beds" not in grid.layout.columns and any(map(str.isdigit, values)):
        cure = f"give {column_flag('beds', title)}, {or_ignore(title)}"
        message = f"it looks like a count of beds, but they are taken as unlimited; {cure}"
        grid.ask("beds", column, message, fields=("beds",))
