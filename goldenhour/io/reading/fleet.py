"""Makes the fleet, ties it to its hospitals, and reads the vehicles' types and speeds."""

import re
import unicodedata
from collections import defaultdict
from statistics import median
from typing import Any

import numpy as np

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import quoted, some_of
from goldenhour.io.reading.limits import refuse_too_many
from goldenhour.io.reading.options import log
from goldenhour.io.reading.rows import UNREADABLE, Origin, Rows
from goldenhour.io.reading.vocabulary import UNKNOWN

HELICOPTER_KMH = 200

_FLAG = "--ambulances-per-hospital"
_VEHICLES: dict[str, dict[str, Any]] = {
    r"heli\w*|hems|air|rotor\w*": {"level": "als", "flight_kmh": HELICOPTER_KMH},
    "als|advanced|paramedic|micu|intensive|critical": {"level": "als"},
    "bls|basic|emt": {"level": "bls"},
    "(mini)?bus|coach|van|car|taxi|pts|transport": {"level": "transport"},
}


def made_fleet(hospitals: Rows, each: int) -> Rows:
    """Return a fleet with so many ambulances at every hospital that is not closed."""
    if isinstance(each, bool) or not isinstance(each, int | np.integer) or each < 0:
        raise InputError(f"{_FLAG}: {quoted(each)} is not a count; give 0 or more")
    sites = [site for site in hospitals.records if site.get("status") != "closed"]
    bases = [site["id"] for site in sites if isinstance(site.get("id"), str)]
    refuse_too_many(_FLAG, "ambulances", each * len(bases))
    fleet = [{"id": f"A{n + 1}", "base": bases[n // each]} for n in range(each * len(bases))]
    log.info("made %d ambulances, %d at each hospital that is not closed", len(fleet), each)
    return Rows(Origin(_FLAG, "ambulance {}", range(1, len(fleet) + 1)), fleet)


def match_bases(fleet: Rows, hospitals: Rows) -> None:
    """Let a base name its hospital in another case, without leading zeros, or by its name."""
    sites = [site for site in hospitals.records if isinstance(site.get("id"), str)]
    exact = {site["id"] for site in sites}
    meant: dict[str, set[str]] = defaultdict(set)
    for site in sites:
        for name in (site["id"], site.get("name")):
            if isinstance(name, str):
                meant[_loosely(name)].add(site["id"])
    for record in fleet.records:
        base = record.get("base")
        if not isinstance(base, str) or base in exact:
            continue
        if len(meant[_loosely(base)]) == 1:
            (record["base"],) = meant[_loosely(base)]
        elif base.lower() in UNKNOWN:
            del record["base"]


def describe_vehicles(rows: Rows, usual_kmh: float | None) -> None:
    """Read types and speeds. Without `usual_kmh`, speeds are relative to the fleet's median."""
    unknown, speeds = set(), {}
    for index, record in enumerate(rows.records):
        kind, speed = record.pop("kind", ""), record.pop("speed_kmh", None)
        kind = "" if kind is UNREADABLE else str(kind)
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


def _loosely(name: str) -> str:
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return name.lstrip("0") if name.isdigit() else name
