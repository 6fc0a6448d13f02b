"""Each patient's row: where they are by the record, and what the plan holds for them."""

from collections import defaultdict
from typing import Any

from goldenhour.api.published import Published, care_times
from goldenhour.api.snapshot import Snapshot
from goldenhour.api.view.rows import PatientRow
from goldenhour.core.plan_writer import NO_OTHER_HOSPITAL
from goldenhour.core.reasons import Reason
from goldenhour.live import reasons
from goldenhour.live.estimate.evidence import NOT_FOUND
from goldenhour.live.record.export import exported_patient

_EDITABLE = ("level", "seats", "transport", "deadline")
REASON_CODES = {reason.value: reason.name.lower() for reason in Reason} | {
    reasons.DEADLINE_PASSED: "deadline_passed",
    reasons.DELAYED: "delayed",
    reasons.STUCK: "stuck",
    reasons.ALL_STUCK: "all_stuck",
    NOT_FOUND: "not_found",
    NO_OTHER_HOSPITAL: "no_other_hospital",
}


def prospects(published: Published) -> dict[str, dict[str, Any]]:
    """Return the fields of each patient's `Prospect`. A later leg overwrites an earlier one."""
    found: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    plan = published.plan
    calls = [(route["ambulance"], stop) for route in plan["routes"] for stop in route["stops"]]
    for ambulance, stop in sorted(calls, key=lambda call: call[1]["depart"]):
        assumed = stop.get("state") == "assumed"
        if stop["action"] == "deliver":
            for name, care in care_times(stop):
                prospect = found[name]
                prospect["hospital"], prospect["care"] = stop["hospital"], round(care)
                if assumed:
                    prospect["assumed"] = "hospital"
        elif stop["action"] == "treat":
            found[stop["casualty"]] = {"ambulance": ambulance, "care": round(stop["depart"])}
            found[stop["casualty"]]["assumed"] = "treated" if assumed else None
        else:
            found[stop["casualty"]] = {"ambulance": ambulance}
            found[stop["casualty"]]["assumed"] = "aboard" if assumed else None
    for stay in plan.get("staying", ()):
        found[stay["casualty"]] = {"hospital": stay["hospital"], "care": round(stay["care"])}
    for missed in ("late", "unserved"):
        for entry in plan.get(missed, ()):
            found[entry["casualty"]] |= {"missed": missed, "reason": _code_of(entry["reason"])}
    return found


def _code_of(reason: str) -> str | None:
    """A reason may go on after a comma, as in "no bed, as pinned"."""
    return REASON_CODES.get(reason) or REASON_CODES.get(reason.partition(",")[0])


def patient_row(snapshot: Snapshot, name: str, prospect: dict[str, Any]) -> PatientRow:
    record = snapshot.ledger
    person, patient = record.casualties[name], record.patients.get(name)
    given = {field: getattr(person, field) for field in person.model_fields_set & {*_EDITABLE}}
    row = {
        "id": name,
        "name": person.name,
        "tag": person.tag,
        "triage": "untriaged" if person.untriaged else person.triage,
        "needs": person.needs,
        "child": person.child,
        "site": person.site,
        "state": "scene",
        "since": person.reported_at,
        "at": person.coordinates() or None,
        "given": given or None,
        "expected": prospect,
    }
    if patient:
        known = exported_patient(record, person, patient)
        row |= {field: known[field] for field in ("state", "transfer", "lacks", "same_as")}
        row |= {"since": patient.since, "history": known["history"]}
        row |= {"ambulance": patient.ambulance, "hospital": patient.hospital}
    return PatientRow.model_validate(row)
