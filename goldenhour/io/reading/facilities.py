"""What a public list of facilities says of each: whether it works, and what care it gives."""

import re
from collections import defaultdict
from typing import Any

from goldenhour.io.reading.answers import cell_text, only_flag, or_ignore, value_flag
from goldenhour.io.reading.designations import designate
from goldenhour.io.reading.faults import quoted, some_of
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.headers import LONGEST_HEADER
from goldenhour.io.reading.phrases import affirmed, clauses_of, truth_of
from goldenhour.io.reading.rows import Rows
from goldenhour.io.reading.table import Spoilt
from goldenhour.io.reading.unread import has_few_values, looks_like
from goldenhour.io.reading.vocabulary import MEANINGS, UNKNOWN, WORDS, key_of

# A header may have only these beside its topic, so that "Generator status" closes nothing.
_FILLERS = (
    r"facility|fac|hospital|hosp|hf|health|site|building|structural|current(ly)?|overall"
    r"|licen[cs]e|is|has|of|the|this|does|what|code|level|grade|status|state|type|\d"
)
_TOPICS = {
    "shut": ("closed|destroyed|collapsed|disused|abandoned|evacuated", ""),
    "operating": (r"oper(at(ion(al)?|ing))?|op(?=stat)|function(al(ity)?|ing)", ""),
    "open": ("active|open|inservice", ""),
    "damage": ("damaged?", "|assessment|extent"),
    "trauma": ("trauma", "|cent(re|er)|designation"),
    "helipad": ("heli(pad|port|copter)", "|landing|pad|available"),
    "emergency": (
        "emergenc(y|ies)",
        "|services?|department|dept|room|care|takes?|accepts?|have|provides?|an",
    ),
    "state": ("status|state|condition", ""),
    "kind": ("type|kind|category|class(ification)?|healthcare|amenity", "|speciality"),
}
"""The words that make a header a topic's, and further words that may go with them."""

_NO_EMERGENCY_CARE = re.compile(
    r"psych|\bmental|behaviou?ral|rehab|long.?term|chronic|hospice|nursing|\bdent(al|ist)|pharmac"
    r"|veterinar|laborator|optometr|optici|blood.?donation|physiother"
)
_ACUTE = re.compile("general(?!.?psych)|emergency|trauma")
_HOSPITAL = re.compile(
    r"hospital|general|acute|emergency|trauma|medical cent|critical access|military|child|pa?ediat"
    r"|teaching|university|tertiary|secondary|referral|district|regional|public|private"
)
_RUINED = re.compile(
    r"destroy|collaps|(sever|heav|major|total|full|complet)\w* (structural(ly)? )?damag"
    r"|damaged? (sever|heav|total|complet)"
)
_OUT_OF_USE = re.compile(
    r"(not |non.?|un|in)(usable|useable|accessible|functional|functioning|operational)|no access"
)
_GRAVE = ("severe", "heavy", "major", "total", "complete")
_UNHARMED = re.compile("intact|undamaged|usable|safe|ok|n|0|false")
_LONGEST_LABEL = 40


def topic_of(header: str) -> str | None:
    key = key_of(header[:LONGEST_HEADER])
    for topic, (words, others) in _TOPICS.items():
        if re.search(words, key) and re.fullmatch(f"({words}|{_FILLERS}{others})+", key):
            return topic
    return None


def described_columns(grid: Grid) -> dict[int, str]:
    """Return the topic of each column that is no field, but is read for what it says."""
    topics = {
        column: topic_of(title) or ("operating" if column in grid.translated else None)
        for column, title in grid.unread().items()
    }
    return {column: topic for column, topic in topics.items() if topic}


def describe_hospitals(grid: Grid, rows: Rows) -> None:
    """Read the columns that are no field, note which hospitals are closed, and ask if unsure."""
    titles, topics = grid.unread(), described_columns(grid)
    noted: dict[str, list[str]] = defaultdict(list)
    unsettled: dict[int, dict[str, None]] = defaultdict(dict)
    by_topic: list[dict[str, list[str]]] = []
    for index, (record, row) in enumerate(zip(rows.records, grid.rows, strict=True)):
        why = "they are marked as not operating" if record.get("status") == "closed" else None
        said = {n: t for n in titles if (t := cell_text(row[n])) and t.lower() not in UNKNOWN}
        doubts = []
        by_topic.append(defaultdict(list))
        for column, text in said.items():
            topic, title = topics.get(column), titles[column]
            if column in grid.translated and text.lower() in MEANINGS["status"]:
                topic = "operating"
            # Under a header that is not understood, even yes and no may run either way.
            untold = text not in grid.translated.get(column, [text]) and not topic_of(title)
            if complaint := _complaint(topic, title, row[column], untold=untold):
                rows.blame(index, title, complaint)
            by_topic[-1][topic or ""].append(text)
            why = why or _why_closed(topic, text)
            _add_what_it_has(record, topic, text)
            if _is_doubtful(topic, text):
                doubts.append(f"are planned as open, though {quoted(title)} says {quoted(text)}")
        if why:
            record["status"] = "closed"
        for column, text in () if why else said.items():
            unsettled[column][text] = None
        for remark in [f"receive nobody, because {why}"] if why else doubts:
            noted[remark].append(str(record.get("name") or record.get("id")))
    rows.notes += [
        f"These hospitals {what}: {some_of(names, 10)}." for what, names in noted.items()
    ]
    designate(rows, by_topic)
    for column in sorted(unsettled.keys() - grid.selected - grid.asked_about):
        _ask_if_unclear(grid, column, topics.get(column), list(unsettled[column]))


def _ask_if_unclear(grid: Grid, column: int, topic: str | None, values: list[str]) -> None:
    """`values` are those of the hospitals that are planned as open."""
    title = grid.titles[column]
    if column in grid.translated:
        values = [value for value in values if value.lower() not in MEANINGS["status"]]
    if topic is None and len(values) > 1 and (looks_like(title) or has_few_values(grid, column)):
        topic = "kind" if looks_like(title) == "kind" else "state"
    unclear = [value for value in values if _is_unclear(topic, value)]
    # Alone, "State" is part of an address.
    if unclear and not (key_of(title) == "state" and len(unclear) == len(grid.values(column))):
        is_kind = topic == "kind" or (topic is None and _gives_no_emergency_care(unclear[0]))
        cure = f"give {value_flag(title, unclear[0], 'closed')} (or open) for each"
        message = (
            f"it looks like a {'kind' if is_kind else 'status'} ({some_of(unclear, 5)}), but these "
            f"are planned as open hospitals; {cure}, or {only_flag(title)}, {or_ignore(title)}"
        )
        grid.ask(
            "kind" if is_kind else "status",
            column,
            message,
            unclear,
            meanings=MEANINGS["status"],
            assumed=dict.fromkeys(unclear, "open"),
        )


def _is_unclear(topic: str | None, text: str) -> bool:
    if topic == "kind":
        return _gives_no_emergency_care(text) or not _HOSPITAL.search(" ".join(affirmed(text)))
    if topic in ("shut", "open", "emergency", "operating"):
        return truth_of(text) is None and _status(text) is None
    if topic == "state":
        only_denies = not affirmed(text) and "damag" not in text.lower()
        return _status(text) not in ("open", "full") and (only_denies or _is_harmed(text))
    if topic is None and len(text) <= _LONGEST_LABEL:
        return _status(text) == "closed" or _is_ruined(text) or _gives_no_emergency_care(text)
    return _is_doubtful(topic, text)


def _status(text: str) -> str | None:
    return WORDS["status"].get(key_of(text))


def _is_ruined(text: str) -> bool:
    out_of_use = any(map(_OUT_OF_USE.fullmatch, clauses_of(text)))
    return out_of_use or any(map(_RUINED.search, affirmed(text)))


def _is_harmed(text: str) -> bool:
    return not all(_UNHARMED.fullmatch(c) or _status(c) == "open" for c in affirmed(text))


def _gives_no_emergency_care(text: str) -> bool:
    kinds = [" ".join(affirmed(kind)) for kind in text.split(";")]
    return all(_NO_EMERGENCY_CARE.search(kind) and not _ACUTE.search(kind) for kind in kinds)


def _complaint(topic: str | None, title: str, cell: Any, *, untold: bool) -> str | None:
    if topic and isinstance(cell, Spoilt):
        return cell.complaint
    text = cell_text(cell)
    unclear = topic == "operating" and _is_unclear(topic, text) and not _why_closed(topic, text)
    if unclear or (untold and not _status(text)):
        cure = f"write open or closed, or give {value_flag(title, text, 'MEANING')}"
        return f"{quoted(text)} is unclear; {cure}, {or_ignore(title)}"
    return None


def _why_closed(topic: str | None, text: str) -> str | None:
    truth = truth_of(text)
    if (topic, truth) in (("shut", True), ("operating", False), ("open", False)):
        return "they are marked as not operating"
    if (topic, truth) == ("emergency", False):
        return "they are marked as giving no emergency care"
    if topic in ("operating", "open", "state", "damage"):
        if _status(text) == "closed" and not _RUINED.search(text.lower()):
            return "they are marked as not operating"
        if _is_ruined(text) or (topic == "damage" and any(c in _GRAVE for c in affirmed(text))):
            return f"they are marked as {quoted(text)}"
        if any(_status(clause) == "closed" for clause in affirmed(text)):
            return f"they are marked as {quoted(text)}"
    if topic == "kind" and _gives_no_emergency_care(text):
        return f"their kind, {quoted(text)}, gives no emergency care"
    return None


def _is_doubtful(topic: str | None, text: str) -> bool:
    """Whether a cell hints that the hospital may not work, without settling it."""
    if topic == "damage":
        return _is_harmed(text)
    if topic == "state":
        return any(re.search(r"(?<!un)damag", clause) for clause in affirmed(text))
    return topic is None and _status(text) == "closed"


def _add_what_it_has(record: dict[str, Any], topic: str | None, text: str) -> None:
    if topic in ("operating", "state") and _status(text) == "full":
        record["status"] = "full"
    if topic == "helipad" and truth_of(text):
        record.setdefault("helipad", True)
