"""The names that people give to tables, fields and values."""

import re
import unicodedata
from functools import lru_cache
from typing import get_args

from goldenhour.model.casualty import Site
from goldenhour.model.events import EVENT_TYPES
from goldenhour.model.record import ObjectiveName, Record
from goldenhour.model.scenario import Ambulance, Casualty, Hospital, Scenario, TravelSettings
from goldenhour.model.survival import ExponentialCurve, LogisticCurve, TableCurve
from goldenhour.model.triage import TriageRule


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """Return what is left of a name without case, accents, spacing and punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return re.sub(r"[\W_]+", "", letters) or name.strip()


def _meanings(**words: str) -> dict[str, str]:
    """Return each meaning by the keys of its own name and of its comma-separated synonyms."""
    return {
        key_of(word): meaning
        for meaning, synonyms in words.items()
        for word in (meaning, *synonyms.split(","))
        if word
    }


def fields_of(model: type[Record], **synonyms: str) -> dict[str, str]:
    """Return a model's fields by the keys of their own names and of their synonyms."""
    return _meanings(**{f.alias or name: "" for name, f in model.model_fields.items()} | synonyms)


TABLES = _meanings(
    hospitals="hospital, facilities",
    ambulances="ambulance, vehicles, fleet",
    casualties="casualty, patients, victims, injured, wounded",
    sites="collection points",
    settings="",
    protocol="",
)
HELP_SHEET = "help"

_PLACE = {
    "lat": "latitude, latitud, lat dd, gps lat",
    "lon": "longitude, longitud, lng, long, lon dd, long dd, gps lon, gps long, gps lng",
    "x": "x coord, x coordinate, easting",
    "y": "y coord, y coordinate, northing",
}
_HANDOVER = "handover time, handoff, offload, offload time, unload, unload time"
_NEEDS = "need, speciality, specialty, specialities, specialties"
_BEDS_OF = "beds {0}, {0} beds, beds by triage {0}, {0} capacity, capacity {0}"
BEDS_OF_COLOUR = {f"beds_by_triage.{c}": c for c in ("red", "yellow", "green", "expectant")}
_COLOUR_WORDS = {
    "red": "immediate, R, T1, P1, priority 1",
    "yellow": "delayed, Y, T2, P2, priority 2",
    "green": "minor, minimal, G, walking wounded, T3, P3, priority 3",
    "expectant": "grey, gray, T4, P4, priority 4",
    "black": "deceased, dead, morgue",
}
_COUNTED_WORDS = _COLOUR_WORDS | {"untriaged": "not triaged, not yet triaged"}
COUNT_OF_GROUP = {f"counts.{group}": group for group in _COUNTED_WORDS}


def _count_headers(group: str) -> str:
    # A single letter is no such header: y is a coordinate.
    words = [w for w in (group, f"{group}s", *_COUNTED_WORDS[group].split(", ")) if len(w) > 1]
    forms = ("{}", "{} count", "number {}", "number of {}", "n {}", "{} patients", "{} casualties")
    return ",".join(form.format(word) for word in words for form in forms)


FIELDS = {
    "hospitals": fields_of(
        Hospital,
        **_PLACE,
        id="hospital id, facility id, hospital code, hospital no",
        name="hospital name, facility name",
        beds="capacity, bed, bed count, bed capacity, number of beds, num beds, total beds, "
        "no of beds, n beds, staffed beds, free beds, beds free, available beds, beds available",
        **{field: _BEDS_OF.format(colour) for field, colour in BEDS_OF_COLOUR.items()},
        status="hospital status",
        handover=_HANDOVER,
        bays="treatment bays, resus bays, resuscitation bays",
        helipad="heliport, helicopter pad, has helipad",
        offers="specialities, specialties, speciality, specialty",
    ),
    "ambulances": fields_of(
        Ambulance,
        **_PLACE,
        id="ambulance id, vehicle id, unit id",
        name="ambulance name, vehicle name, unit name",
        base="base id, base hospital, home hospital, home base, hospital, hospital id",
        seats="capacity, seat, stretchers",
        level="care level, service level",
        available_at="available from, ready at",
        available_until="shift end, shift ends, end of shift, off duty at",
    ),
    "casualties": fields_of(
        Casualty,
        **_PLACE,
        id="casualty id, patient id, victim id, casualty no, patient no, patient number",
        name="casualty name, patient name, full name",
        triage="colour, color, triage colour, triage color, triage category, triage level, "
        "triage tag, triage code, priority",
        deadline="deadline at, due, due by, due at, due time, deadline time",
        reported_at="reported, report time, time reported, reported time, call time, time found",
        on_scene="on scene time, scene time, time on scene",
        handover=_HANDOVER,
        transport="needs transport, transport needed",
        level="care level, required level, level needed",
        needs=_NEEDS,
        child="is child, paediatric, pediatric",
        at_hospital="current hospital",
    ),
    "protocol": fields_of(
        TriageRule,
        triage="colour, color, triage colour, triage color, category, priority",
        level="care level, required level, level needed, ambulance level",
        needs=_NEEDS,
        on_scene="on scene time, scene time, time on scene, minutes on scene",
        handover=_HANDOVER,
        treatment="treatment time, minutes of treatment",
    ),
    "sites": fields_of(
        Site,
        **_PLACE,
        **{field: _count_headers(group) for field, group in COUNT_OF_GROUP.items()},
        id="site id",
        name="site name",
        reported_at="reported, report time, time reported, reported time, call time",
        on_scene="on scene time, scene time, time on scene",
        handover=_HANDOVER,
    ),
    "scenario": fields_of(Scenario, start="start time, starts at", zone="time zone, tz")
    | {key: meaning for key, meaning in TABLES.items() if meaning not in ("settings", "protocol")},
    "travel": fields_of(TravelSettings, speed_kmh="speed, speed kph", detour="detour factor"),
    "rule": fields_of(TriageRule),
    "survival": fields_of(LogisticCurve) | fields_of(ExponentialCurve) | fields_of(TableCurve),
}
SETTINGS = FIELDS["scenario"] | FIELDS["travel"]
_SYNONYMS_IN_EVENTS = {
    "casualty": FIELDS["casualties"],
    "site": _meanings(**_PLACE),
    "hospital": FIELDS["hospitals"],
    "ambulance": FIELDS["ambulances"],
    "road": _meanings(**_PLACE, radius_km="radius"),
    "position": _meanings(**_PLACE, ambulance="ambulance id"),
}
_REFERENCES = _meanings(ambulance="ambulance id", casualty="casualty id", hospital="hospital id")
EVENT_FIELDS = {
    name: _SYNONYMS_IN_EVENTS.get(name, _REFERENCES) | fields_of(model, at="time, timestamp")
    for name, model in EVENT_TYPES.items()
}

ONLY_IF_CHOSEN = {
    "hospitals": (),
    "sites": (),
    "protocol": (),
    "ambulances": ("count", "kind", "speed_kmh", "status"),
    "casualties": ("count", "once_per"),
}
"""What `--column` can say of a column, beside the model's fields."""

# Headers that stand for a field only in a table that has no better one, likeliest first.
_NUMBERING = ("code", "ref", "number", "no", "nr", "#", "feature id", "index", "object id", "fid")
LAST_RESORTS = {
    "hospitals": {
        "id": (*_NUMBERING, "hospital"),
        "name": ("hospital", "facility"),
    },
    "sites": {
        "id": _NUMBERING,
        "name": ("site", "collection point", "ccp", "place", "location", "building", "address"),
    },
    "ambulances": {
        "id": ("ambulance", "call sign", "unit", "vehicle", *_NUMBERING),
        "base": ("station", "home", "depot"),
        "kind": ("type", "kind", "vehicle type", "unit type", "ambulance type", "class"),
        "speed_kmh": ("speed", "speed kmh", "speed kph", "speed mph", "cruise speed"),
    },
    "casualties": {
        "id": ("casualty", "patient", "victim", "tag id", "tag number", "tag no", *_NUMBERING),
        "triage": ("category", "severity"),
        "tag": ("tag id", "tag number", "tag no"),
    },
    "protocol": {},
}

COLOURS = _meanings(**_COLOUR_WORDS)
COUNTED = _meanings(**_COUNTED_WORDS)
WORDS = {
    "triage": COLOURS,
    "level": _meanings(
        transport="transport only, patient transport",
        bls="basic, basic life support",
        als="advanced, advanced life support",
    ),
    "status": _meanings(
        open="active, operational, operating, functional, fully functional, in service, "
        "partially functional, partially operational, partly operational, functioning, "
        "fully functioning, partially functioning, fully operational",
        full="at capacity, on diversion",
        closed="inactive, non operational, not operational, not operating, non functional, "
        "not functional, out of service, destroyed, collapsed, evacuated, abandoned, disused, "
        "temporarily closed, permanently closed, under construction, planned, "
        "not functioning, non functioning, not in service, not in operation, suspended, "
        "not usable, unusable, no access",
    ),
    "transfer": _meanings(allowed="may, optional, permitted", required="must, needed, evacuate"),
    "accepts": _meanings(adult="adults", child="children, paediatric, pediatric"),
    "objective": _meanings(**dict.fromkeys(get_args(ObjectiveName), "")),
    "metric": _meanings(manhattan="", euclidean="", haversine="", matrix="", roads=""),
    "type": _meanings(**dict.fromkeys(EVENT_TYPES, "")),
    "state": _meanings(arrived="", picked_up="", delivered="", treated="", not_found=""),
}
AVAILABILITY = _meanings(
    available="in service, active, operational, ready, free, idle, standby, on standby, on duty, "
    "at station, at base, in quarters, ok, open",
    unavailable="not available, out of service, not in service, oos, off duty, off road, inactive, "
    "busy, assigned, dispatched, en route, on scene, at scene, transporting, at hospital, "
    "broken, broken down, maintenance, in maintenance, under maintenance, repair, in repair, "
    "under repair, workshop, damaged, destroyed, retired, decommissioned, not operational, "
    "non operational, not ready, no crew, unstaffed, offline, out of order, closed",
)
MEANINGS = {
    name: tuple(dict.fromkeys(words.values()))
    for name, words in (WORDS | {"availability": AVAILABILITY}).items()
}
TRUTHS = _meanings(true="yes, y, t, 1", false="no, n, f, 0")
UNKNOWN = {"n/a", "na", "null", "none", "unknown", "not available", "-", "–", "—", "?"}
