"""Columns that describe a hospital or a vehicle in words, and the fields that follow from them."""

import re
from collections import defaultdict
from statistics import median
from typing import Any

from goldenhour.io.reading.faults import quoted, some_of
from goldenhour.io.reading.rows import UNREADABLE, Rows
from goldenhour.io.reading.vocabulary import TRUTHS, WORDS, key_of

HELICOPTER_KMH = 200

_NO_EMERGENCY_CARE = re.compile(
    "psych|mental|behaviou?ral|rehab|longterm|chronic|hospice|nursing|dent(al|ist)|pharmac"
    "|veterinar|laborator|optometr|optici|blooddonation|physiother"
)
_ACUTE = re.compile("general|emergency|trauma")
_RUINED = re.compile("destroy|collaps|(sever|heav|total|full|complet).*damag|^(severe|heavy)$")
_TRAUMA_LEVEL = re.compile(
    r"(level|l)?(i{1,3}|iv|v|[1-5])(?![a-z])|level(i|v)|trauma|major|[rc]t[ch]"
)
_VEHICLES: dict[str, dict[str, Any]] = {
    r"heli\w*|hems|air|rotor\w*": {"level": "als", "flight_kmh": HELICOPTER_KMH},
    "als|advanced|paramedic|micu|intensive|critical": {"level": "als"},
    "bls|basic|emt": {"level": "bls"},
    "(mini)?bus|coach|van|car|taxi|pts|transport": {"level": "transport"},
}


def describe_hospitals(rows: Rows) -> None:
    """Close those that are not operating or give no emergency care, and note which and why."""
    closed = defaultdict(list)
    for index, record in enumerate(rows.records):
        operating, damage, kind, trauma = (
            _taken(record, name) for name in ("operating", "damage", "kind", "trauma")
        )
        status = WORDS["status"].get(key_of(operating)) or TRUTHS.get(key_of(operating))
        if operating and not status:
            rows.blame(index, "operating", f"{quoted(operating)} is unclear; write open or closed")
        if status in ("closed", "false") or record.get("status") == "closed":
            why = "they are marked as not operating"
        elif _RUINED.search(key_of(damage)):
            why = f"they are marked as {quoted(damage)}"
        elif _NO_EMERGENCY_CARE.search(key_of(kind)) and not _ACUTE.search(key_of(kind)):
            why = f"their kind, {quoted(kind)}, gives no emergency care"
        else:
            why = ""
        if why:
            closed[why].append(str(record.get("name") or record.get("id")))
        if why or status == "full":
            record["status"] = "closed" if why else "full"
        offers = record.get("offers", [])
        is_centre = TRUTHS.get(key_of(trauma)) == "true" or _TRAUMA_LEVEL.match(key_of(trauma))
        if is_centre and offers is not UNREADABLE and "trauma" not in offers:
            record["offers"] = [*offers, "trauma"]
    rows.notes += [
        f"These hospitals receive nobody, because {why}: {some_of(names, 10)}."
        for why, names in closed.items()
    ]


def describe_vehicles(rows: Rows, usual_kmh: float | None) -> None:
    """Read types and speeds. Without `usual_kmh`, speeds are relative to the fleet's median."""
    unknown, speeds = set(), {}
    for index, record in enumerate(rows.records):
        kind, speed = _taken(record, "kind"), record.pop("speed_kmh", None)
        words = re.findall(r"[^\W_]+", kind.casefold())
        known = (f for w, f in _VEHICLES.items() if any(re.fullmatch(w, word) for word in words))
        implied = next(known, {})
        if kind and not implied and "level" not in record:
            unknown.add(kind)
        if isinstance(speed, int | float) and speed <= 0:
            rows.blame(index, "speed_kmh", "a speed must be more than 0")
        elif isinstance(speed, int | float) and "flight_kmh" in implied:
            implied = implied | {"flight_kmh": speed}
        elif isinstance(speed, int | float):
            speeds[index] = speed
        elif "flight_kmh" in implied.keys() - record.keys():
            rows.notes[:] = [
                f"Helicopters with no speed are assumed to fly at {HELICOPTER_KMH} km/h."
            ]
        rows.records[index] = implied | record
    usual = usual_kmh or median(speeds.values() or [1])
    for index, speed in speeds.items():
        rows.records[index].setdefault("speed_factor", speed / usual)
    if unknown:
        rows.notes.append(f"These vehicle types are taken as bls: {some_of(sorted(unknown))}.")


def _taken(record: dict[str, Any], name: str) -> str:
    cell = record.pop(name, "")
    return "" if cell is UNREADABLE else str(cell)
