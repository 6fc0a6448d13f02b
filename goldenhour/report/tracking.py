"""The tracking list: a row for each person, with where they are by the reports alone."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from goldenhour.model.incident_record import PatientRecord
from goldenhour.report.case_file import Arrival, CaseFile, first_time, group_of
from goldenhour.report.sheets import Cell, Row, Sheet, clock_time

_STATES = {
    "scene": "not yet reported loaded",
    "aboard": "in an ambulance",
    "hospital": "in hospital",
    "treated": "treated on scene",
    "not_found": "not found",
    "withdrawn": "withdrawn",
}
_TIMES = ("reported", "picked_up", "treated", "in_hospital")


def tracking_sheet(case: CaseFile, time: Callable[[float | None], Cell] | None = None) -> Sheet:
    """Those with a name come first, in order of name, and then those with a tag."""

    def exact(minute: float | None) -> Cell:
        return clock_time(case.start, minute) if case.start and minute is not None else minute

    others = defaultdict(list)
    for each in case.record.patients:
        if each.same_as:
            others[case.logbook.record.id_of(each.same_as)].append(each)
    disputed = {number for conflict in case.record.conflicts for number in conflict.events}
    rows: list[Row] = []
    for patient in sorted(case.people, key=_in_listed_order):
        arrivals = case.arrivals(patient)
        there = arrivals[-1].at if arrivals and patient.state == "hospital" else None
        times = first_time(patient, "picked_up"), first_time(patient, "treated"), there
        remarks = _remarks(case, patient, arrivals, others[patient.id], disputed)
        rows.append(
            [
                *[patient.tag, patient.name] * case.marks.names,
                patient.id,
                group_of(patient),
                _STATES[patient.state],
                _place(case, patient),
                *map(time or exact, (patient.reported_at, *times)),
                "; ".join(remarks),
            ]
        )
    header = [*["tag", "name"] * case.marks.names, "id", "triage", "state", "where"]
    header += [name if case.start or time else f"{name}_min" for name in _TIMES]
    sheet = Sheet("Tracking list", [*header, "remark"], rows)
    return sheet if time or not case.marks.exercise else as_exercise(sheet)


def as_exercise(sheet: Sheet) -> Sheet:
    """Mark every row, since rows are copied out of a list one by one."""
    rows: list[Row] = [[*row, "EXERCISE"] for row in sheet.rows]
    return sheet._replace(header=[*sheet.header, "exercise"], rows=rows)


def _in_listed_order(patient: PatientRecord) -> tuple[bool, bool, str, bool, str]:
    name, tag = patient.name or "", patient.tag or ""
    return patient.state == "withdrawn" and not name + tag, not name, name.casefold(), not tag, tag


def _place(case: CaseFile, patient: PatientRecord) -> str:
    where = patient.where or {}
    if patient.state == "hospital":
        return case.hospital(where.get("hospital"))
    if patient.state in ("withdrawn", "not_found"):
        return ""
    if known := where.get("ambulance") or case.site(where.get("site") or ""):
        return known
    person = case.logbook.record.casualties.get(patient.id)
    return ", ".join(f"{n} {v:.7g}" for n, v in person.coordinates().items()) if person else ""


def _remarks(
    case: CaseFile,
    patient: PatientRecord,
    arrivals: list[Arrival],
    others: list[PatientRecord],
    disputed: set[int],
) -> Iterator[str]:
    if any(step["event"] in disputed for step in patient.history):
        yield "REPORTS DISAGREE: check before telling anyone"
    sightings = [step for step in patient.history if step.keys() & {"ambulance", "hospital"}]
    if sightings and "identity" in sightings[-1]:
        yield "IDENTITY PRESUMED: the crew did not say who it was"
    for other in others:
        names = {other.id, other.tag, other.name} - {None, patient.tag, patient.name}
        yield f"also reported as {', '.join(sorted(map(str, names)))}"
    for arrival in arrivals[:-1] if patient.state == "hospital" else arrivals:
        yield f"earlier at {case.hospital(arrival.hospital)}"
    if patient.state == "hospital" and patient.transfer:
        yield "must be moved on" if patient.transfer == "required" else "may be moved on"
    if patient.lacks:
        yield f"needs {', '.join(patient.lacks)}, which this hospital lacks"
    if patient.state in ("withdrawn", "not_found") and (site := (patient.where or {}).get("site")):
        yield f"had been reported at {case.site(site)}"
