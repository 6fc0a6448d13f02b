"""The record in its public form."""

from collections import Counter, defaultdict
from typing import Any, get_args

from goldenhour.live.record.patient import Leg, Patient
from goldenhour.live.record.record import Record
from goldenhour.model.casualty import Casualty
from goldenhour.model.incident_record import IncidentRecord, PatientState


def exported(record: Record) -> IncidentRecord:
    first = {person.id for person in record.start.casualties}
    everyone = [record.patient(name) for name in record.casualties]
    # Sorted, so that the order in which reports arrived leaves no trace.
    everyone.sort(key=lambda p: (0, "") if p.id in first else (1 + p.history[0].at, p.id))
    patients = [exported_patient(record, record.casualties[each.id], each) for each in everyone]
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for patient in patients:
        if patient["state"] != "withdrawn":
            group = "untriaged" if patient["untriaged"] else patient["triage"] or "none"
            counts[group][patient["state"]] += 1
    states = [state for state in get_args(PatientState) if state != "withdrawn"]
    legs, held = record.legs(), defaultdict(list)
    for each in everyone:
        held[each.hospital].append(each.id)
    return IncidentRecord.model_validate(
        {
            "clock": record.clock,
            "events": record.events,
            "patients": patients,
            "counts": {group: {s: counts[group][s] for s in states} for group in sorted(counts)},
            "crews": [_crew(record, name, legs[name]) for name in sorted(record.ambulances)],
            "hospitals": [exported_hospital(record, h, held[h]) for h in sorted(record.hospitals)],
            "conflicts": [{"events": c.events, "message": c.message} for c in record.conflicts()],
        }
    )


def exported_patient(record: Record, person: Casualty, patient: Patient) -> dict[str, Any]:
    wheres = {
        "aboard": {"ambulance": patient.ambulance},
        "hospital": {"hospital": patient.hospital},
    }
    site = record.hospitals.get(patient.hospital or "")
    evacuated = site and site.id in record.wards and record.wards[site.id].evacuated
    moved = patient.transfer_at is None or patient.was_moved_on
    return {
        **person.model_dump(include={"id", "tag", "name", "triage", "untriaged", "reported_at"}),
        "state": patient.state,
        "where": wheres.get(patient.state) or (person.site and {"site": person.site}) or None,
        "transfer": "required" if evacuated else None if moved else person.transfer,
        "lacks": sorted(set(record.person(person.id).needs) - set(site.offers)) if site else [],
        "same_as": patient.same_as,
        "history": [
            {"what": step.what, "at": step.at, **step.details, "event": step.event}
            for step in patient.history
        ],
    }


def _crew(record: Record, name: str, legs: list[Leg]) -> dict[str, Any]:
    crew, fix = record.crews[name], record.last_fix(name)
    last = max(legs, key=lambda leg: (leg.heard_at, leg.patient), default=None)
    steps = reversed(record.patients[last.patient].history) if last else ()
    step = next((step for step in steps if step.details.get("ambulance") == name), None)
    return {
        "id": name,
        "name": crew.ambulance.name,
        "out_since": crew.out_since,
        "aboard": sorted(leg.patient for leg in legs if record.has_aboard(leg)),
        "last_report": last
        and step
        and {"what": step.what, "at": step.at, "event": step.event, "casualty": last.patient}
        | step.details,
        "position": fix and {"at": fix.at, **fix.place.coordinates()},
    }


def exported_hospital(record: Record, name: str, patients: list[str]) -> dict[str, Any]:
    ward, fields = record.wards.get(name), {"id", "name", "status", "beds", "bays"}
    known = record.hospitals[name].model_dump(include=fields) | {"patients": patients}
    if ward is None:
        return known
    if ward.loads:
        at, waiting, in_care = ward.loads[-1]
        known |= {"waiting": waiting, "in_care": in_care, "load_at": at}
    counted_at = ward.counted_at.get(None)
    return known | {"evacuated": ward.evacuated, "beds_at": counted_at, "heard_at": ward.heard_at}
