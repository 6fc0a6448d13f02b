"""Makes the fleet, ties it to its hospitals, and reads the vehicles' types and speeds."""

import re
import unicodedata
from collections import defaultdict
from statistics import median
from typing import Any

import numpy as np

from goldenhour.errors import InputError
from goldenhour.io.reading.answers import cell_text, only_flag, value_flag
from goldenhour.io.reading.faults import quoted, some_of
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.limits import refuse_too_many
from goldenhour.io.reading.options import log
from goldenhour.io.reading.phrases import affirmed, clauses_of, truth_of
from goldenhour.io.reading.questions import MOST_VALUES, Question
from goldenhour.io.reading.rows import UNREADABLE, Origin, Rows, within
from goldenhour.io.reading.vocabulary import AVAILABILITY, MEANINGS, UNKNOWN, key_of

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


def is_available(value: str, header: str | None) -> bool | None:
    """Return what a cell says of a vehicle, if anything. Yes and no answer the status `header`."""
    if key_of(value) in AVAILABILITY:
        return AVAILABILITY[key_of(value)] == "available"
    if header is not None and (truth := truth_of(value)) is not None:
        asked = AVAILABILITY.get(key_of(header).removeprefix("is"))
        return truth == (asked != "unavailable") if asked or not value.isdigit() else None
    said = {AVAILABILITY.get(key_of(clause)) for clause in clauses_of(value)}
    return False if "unavailable" in said and "available" not in said else None


def leave_out_unavailable(grid: Grid) -> None:
    """Keep the vehicles that the column chosen for `status` calls available."""
    columns = grid.layout.columns
    if (column := columns.pop("status", None)) is None:
        return
    grid.selected.add(column)
    title, values = grid.titles[column], list(map(cell_text, grid.cells(column)))
    verdicts = {value: is_available(value, title) for value in values if value}
    if unclear := [value for value, verdict in verdicts.items() if verdict is None]:
        cure = f"give {value_flag(title, unclear[0], 'available')} (or unavailable) for each"
        message = f"{some_of(list(map(quoted, unclear)), 5)} cannot be read as a status; {cure}"
        meanings = MEANINGS["availability"]
        grid.ask("unknown_values", column, message, unclear, required=True, meanings=meanings)
    away = [index for index, value in enumerate(values) if verdicts.get(value) is False]
    if away:
        names = [
            cell_text(grid.rows[index][columns["id"]])
            if "id" in columns
            else grid.pattern.format(grid.numbers[index])
            for index in away
        ]
        grid.notes.append(f"These ambulances are not available, so left out: {some_of(names, 10)}.")
        grid.keep(sorted(set(range(len(values))).difference(away)))


def match_hospitals(rows: Rows, field: str, hospitals: Rows) -> None:
    """Let a field name its hospital in another case, without leading zeros, or by its name.

    A table of ambulances may name a station that is no hospital, if it also says where each is.
    """
    has_stations, stations = field == "base" and field in rows.origin.headers, {}
    sites = [site for site in hospitals.records if isinstance(site.get("id"), str)]
    exact = {site["id"] for site in sites}
    meant: dict[str, set[str]] = defaultdict(set)
    for site in sites:
        for name in (site["id"], site.get("name")):
            if isinstance(name, str):
                meant[_loosely(name)].add(site["id"])
    for record in rows.records:
        base = record.get(field)
        if not isinstance(base, str) or base in exact:
            continue
        if len(meant[_loosely(base)]) == 1:
            (record[field],) = meant[_loosely(base)]
        elif base.lower() in UNKNOWN:
            del record[field]
        elif has_stations and not meant[_loosely(base)] and record.keys() & {"lat", "x"}:
            stations[record.pop(field)] = True
    if stations and hospitals.whole:
        told = "%s: these are no hospitals, so their ambulances start at their own positions: %s"
        log.warning(told, rows.origin.source, some_of(stations))


def describe_vehicles(rows: Rows, usual_kmh: float | None) -> None:
    """Read types and speeds. Without `usual_kmh`, speeds are relative to the fleet's median."""
    unknown, speeds = set(), {}
    for index, record in enumerate(rows.records):
        kind, speed = record.pop("kind", ""), record.pop("speed_kmh", None)
        kind = "" if kind is UNREADABLE else str(kind)
        words = re.findall(r"[^\W_]+", " ".join(affirmed(kind)))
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
        _ask_about_types(rows, sorted(unknown))


def _ask_about_types(rows: Rows, types: list[str]) -> None:
    title = rows.origin.headers["kind"]
    message = (
        f"these types are taken as bls ambulances: {some_of(types, 5)}; give "
        f"{value_flag(title, types[0], 'bls')} (or als, transport, helicopter) for each, "
        f"or {only_flag(title)}"
    )
    place, shown = within(rows.origin.source, rows.origin.column("kind")), types[:MOST_VALUES]
    rows.questions.append(
        Question(
            "kind",
            "ambulances",
            place,
            title,
            message,
            values=tuple(shown),
            meanings=(*MEANINGS["level"], "helicopter"),
            assumed=dict.fromkeys(shown, "bls"),
        )
    )


def _loosely(name: str) -> str:
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return name.lstrip("0") if name.isdigit() else name
