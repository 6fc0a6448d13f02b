"""What a hospital is told: who is there by the reports, and who is expected by the plan."""

from collections.abc import Iterator
from typing import Literal

from goldenhour.api.published import care_times
from goldenhour.api.replies import InboundList, Inpatient, Patient, Ward
from goldenhour.api.snapshot import Snapshot
from goldenhour.live.record.export import exported_hospital, exported_patient


def inbound_list(snapshot: Snapshot, hospital: str) -> InboundList:
    site, plan = snapshot.ledger.hospitals[hospital], snapshot.published.plan
    return InboundList(
        **site.model_dump(include={"id", "name", "bays", "status"}),
        **dict(snapshot.timed),
        beds=plan.get("beds", {}).get(hospital, site.beds),
        clock=plan.get("clock", 0),
        patients=sorted(_brought(snapshot, hospital), key=lambda patient: patient.arrive),
        ward=ward_of(snapshot, hospital),
        present=sorted(_present(snapshot, hospital), key=lambda patient: patient.since),
    )


def ward_of(snapshot: Snapshot, hospital: str) -> Ward:
    known = exported_hospital(snapshot.ledger, hospital, [])
    beds, counted_at = known["beds"], known.get("beds_at")
    there = snapshot.inpatients.get(hospital, ())
    came_since = sum(counted_at is None or patient.since > counted_at for patient in there)
    unreported = dict.fromkeys(("waiting", "in_care", "load_at", "heard_at"))
    free_beds = None if beds is None else max(0, beds - came_since)
    return Ward.model_validate({"evacuated": False, **unreported, **known, "free_beds": free_beds})


def _brought(snapshot: Snapshot, hospital: str) -> Iterator[Patient]:
    for ambulance, stop in snapshot.published.deliveries.get(hospital, ()):
        unit = snapshot.ledger.ambulances.get(ambulance)
        times = {key: stop[key] for key in ("arrive", "state", "over_capacity") if key in stop}
        for name, care in care_times(stop):
            yield Patient(
                **dict(snapshot.person(name)),
                **times,
                ambulance=ambulance,
                ambulance_name=unit.name if unit else None,
                care=care,
                reported=_how_far(snapshot, name, ambulance, hospital),
            )


def _how_far(
    snapshot: Snapshot, casualty: str, ambulance: str, hospital: str
) -> Literal["scene", "aboard", "at_door", "here"]:
    patient = snapshot.ledger.patients.get(casualty)
    if patient and patient.hospital == hospital:
        return "here"
    legs = snapshot.carried_by(ambulance)
    if all(leg.patient != casualty for leg in legs):
        return "scene"
    # A crew reports its arrival once, for everyone aboard.
    arrived = any(leg.at_door is not None and leg.hospital in (None, hospital) for leg in legs)
    return "at_door" if arrived else "aboard"


def _present(snapshot: Snapshot, hospital: str) -> Iterator[Inpatient]:
    record = snapshot.ledger
    for patient in snapshot.inpatients.get(hospital, ()):
        known = exported_patient(record, record.casualties[patient.id], patient)
        yield Inpatient(
            **dict(snapshot.person(patient.id)),
            since=patient.since,
            transfer=known["transfer"],
            lacks=known["lacks"],
        )
