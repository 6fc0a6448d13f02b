"""What a public list of facilities says of each: whether it works, and what care it gives."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from goldenhour.io.reading.faults import quoted, some_of
from goldenhour.io.reading.headers import LONGEST_HEADER
from goldenhour.io.reading.rows import UNREADABLE, Rows
from goldenhour.io.reading.table import Spoilt, is_blank
from goldenhour.io.reading.vocabulary import TRUTHS, UNKNOWN, WORDS, key_of

# A header may have only these beside its topic, so that "Generator status" closes nothing.
_FILLERS = (
    r"facility|fac|hospital|hosp|hf|health|site|building|structural|current|overall|licen[cs]e"
    r"|is|has|of|code|level|grade|status|state|type|\d"
)
_TOPICS = {
    "shut": ("closed|destroyed|collapsed|disused|abandoned|evacuated", ""),
    "operating": (r"oper(at(ion(al)?|ing))?|op(?=stat)|function(al(ity)?|ing)", ""),
    "open": ("active|open|inservice", ""),
    "damage": ("damaged?", "|assessment|extent"),
    "trauma": ("trauma", "|cent(re|er)|designation"),
    "helipad": ("heli(pad|port|copter)", "|landing|pad|available"),
    "emergency": ("emergency", "|services?|department|dept|room|care"),
    "state": ("status|state|condition", ""),
    "kind": ("type|kind|category|class(ification)?|healthcare|amenity", "|speciality"),
}
"""The words that make a header a topic's, and further words that may go with them."""

_NO_EMERGENCY_CARE = re.compile(
    r"psych|\bmental|behaviou?ral|rehab|long.?term|chronic|hospice|nursing|\bdent(al|ist)|pharmac"
    r"|veterinar|laborator|optometr|optici|blood.?donation|physiother"
)
_ACUTE = re.compile("general(?!.?psych)|emergency|trauma")
_NOT = re.compile(r"\b(no|not|non|none)\b|undamaged")
_RUINED = re.compile("destroy|collaps|(sever|heav|major|total|full|complet).*damag")
_GRAVE = ("severe", "heavy", "major", "total", "complete")
_TRAUMA_LEVEL = re.compile(
    r"(level|l)?(i{1,3}|iv|v|[1-5])(?![a-z])|level(i|v)|trauma|major|[rc]t[ch]"
)


def topic_of(header: str) -> str | None:
    key = key_of(header[:LONGEST_HEADER])
    for topic, (words, others) in _TOPICS.items():
        if re.search(words, key) and re.fullmatch(f"({words}|{_FILLERS}{others})+", key):
            return topic
    return None


def describe_hospitals(rows: Rows, columns: Mapping[str, Sequence[Any]]) -> None:
    """Read the `columns` that are no field, by header, and note which hospitals are closed."""
    topics = {title: topic_of(title) for title in columns}
    noted: dict[str, list[str]] = defaultdict(list)
    for index, record in enumerate(rows.records):
        why = "they are marked as not operating" if record.get("status") == "closed" else None
        doubts = []
        for title, topic in topics.items():
            cell = columns[title][index]
            text = "" if is_blank(cell) else str(cell).strip().removesuffix(".0")
            if not text or text.lower() in UNKNOWN:
                continue
            if complaint := _complaint(topic, cell, text):
                rows.blame(index, title, complaint)
            why = why or _why_closed(topic, text)
            _add_what_it_has(record, topic, text)
            if _is_doubtful(topic, text):
                doubts.append(f"are planned as open, though {quoted(title)} says {quoted(text)}")
        if why:
            record["status"] = "closed"
        for remark in [f"receive nobody, because {why}"] if why else doubts:
            noted[remark].append(str(record.get("name") or record.get("id")))
    rows.notes += [
        f"These hospitals {what}: {some_of(names, 10)}." for what, names in noted.items()
    ]


def _status(text: str) -> str | None:
    return WORDS["status"].get(key_of(text))


def _truth(text: str) -> str | None:
    return TRUTHS.get(key_of(text))


def _is_ruined(text: str) -> bool:
    return bool(_RUINED.search(text.lower())) and not _NOT.search(text.lower())


def _complaint(topic: str | None, cell: Any, text: str) -> str | None:
    if topic and isinstance(cell, Spoilt):
        return cell.complaint
    if topic == "operating" and not (_status(text) or _truth(text) or _is_ruined(text)):
        return f"{quoted(text)} is unclear; write open or closed, or give --column ignore=HEADER"
    return None


def _why_closed(topic: str | None, text: str) -> str | None:
    if (topic, _truth(text)) in (("shut", "true"), ("operating", "false"), ("open", "false")):
        return "they are marked as not operating"
    if (topic, _truth(text)) == ("emergency", "false"):
        return "they are marked as giving no emergency care"
    if topic in ("operating", "open", "state", "damage"):
        if _is_ruined(text) or (topic == "damage" and key_of(text) in _GRAVE):
            return f"they are marked as {quoted(text)}"
        if _status(text) == "closed":
            return "they are marked as not operating"
    kinds = text.lower().split(";") if topic == "kind" else []
    if kinds and all(_NO_EMERGENCY_CARE.search(k) and not _ACUTE.search(k) for k in kinds):
        return f"their kind, {quoted(text)}, gives no emergency care"
    return None


def _is_doubtful(topic: str | None, text: str) -> bool:
    """Whether a cell hints that the hospital may not work, without settling it."""
    if topic == "damage":
        return _truth(text) != "false" and not _NOT.search(text.lower()) and text != "intact"
    if topic == "state":
        return "damag" in text.lower() and not _NOT.search(text.lower())
    return topic is None and _status(text) == "closed"


def _add_what_it_has(record: dict[str, Any], topic: str | None, text: str) -> None:
    if topic in ("operating", "state") and _status(text) == "full":
        record["status"] = "full"
    if topic == "helipad" and _truth(text) == "true":
        record.setdefault("helipad", True)
    if topic == "trauma" and not _NOT.search(text.lower()):
        offers = record.get("offers", [])
        is_centre = _truth(text) == "true" or _TRAUMA_LEVEL.match(key_of(text))
        if is_centre and offers is not UNREADABLE and "trauma" not in offers:
            record["offers"] = [*offers, "trauma"]
