"""The record as tables. Times are minutes, as in its JSON."""

from collections.abc import Iterable, Mapping
from typing import Any

from goldenhour.model.incident_record import IncidentRecord
from goldenhour.report.sheets import Cell, Sheet

_PATIENTS = (
    *("id", "tag", "name", "triage", "untriaged", "reported_at", "state"),
    *("site", "ambulance", "hospital", "transfer", "lacks", "same_as"),
)
_HISTORY = (
    *("patient", "what", "at", "event"),
    *("ambulance", "hospital", "triage", "tag", "transfer", "casualty", "identity"),
)
_COUNTS = ("triage", "scene", "aboard", "hospital", "treated", "not_found")
_CREWS = (
    *("id", "name", "out_since", "aboard"),
    *("last_report_what", "last_report_at", "last_report_casualty"),
    *("position_at", "position_lat", "position_lon", "position_x", "position_y"),
)
_HOSPITALS = (
    *("id", "name", "status", "evacuated", "beds", "beds_at", "bays"),
    *("waiting", "in_care", "load_at", "heard_at", "patients"),
)


def record_sheets(record: IncidentRecord) -> list[Sheet]:
    data = record.to_dict()
    patients = data["patients"]
    steps = ({"patient": each["id"], **step} for each in patients for step in each["history"])
    crews = (
        crew | _spread(crew, "last_report") | _spread(crew, "position") for crew in data["crews"]
    )
    return [
        _sheet("Patients", _PATIENTS, (each | (each["where"] or {}) for each in patients)),
        _sheet("History", _HISTORY, steps),
        _sheet("Counts", _COUNTS, ({"triage": name, **n} for name, n in data["counts"].items())),
        _sheet("Crews", _CREWS, crews),
        _sheet("Hospitals", _HOSPITALS, data["hospitals"]),
        _sheet("Conflicts", ("events", "message"), data["conflicts"]),
    ]


def _sheet(title: str, header: tuple[str, ...], entries: Iterable[Mapping[str, Any]]) -> Sheet:
    return Sheet(title, list(header), [[_cell(e.get(name)) for name in header] for e in entries])


def _spread(entry: Mapping[str, Any], field: str) -> dict[str, Any]:
    return {f"{field}_{name}": value for name, value in (entry[field] or {}).items()}


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(f"{count} {name}" for name, count in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list) else value
