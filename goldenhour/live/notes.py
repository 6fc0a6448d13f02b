"""What a revised plan tells the dispatcher in words, since its routes would hide it."""

from collections.abc import Iterator, Sequence

from goldenhour.core.plan_writer import Document
from goldenhour.live.estimate.stops import FINISHED
from goldenhour.live.record.record import Record
from goldenhour.model.plan import Estimates

MOST_NAMED = 5
_OPENINGS = (
    "Set aside",
    "Hospital ",
    "In conflict",
    "Lacking",
    "The pin on",
    "Over capacity",
    "Overdue",
)


def is_live_note(note: str) -> bool:
    """Whether it is one of those that `live_notes` gives, and later news may take back."""
    return note.startswith(_OPENINGS)


def still_assumed(notes: Sequence[str], estimates: Estimates | None) -> list[str]:
    """Return a scenario's notes without the assumptions that estimates have replaced."""
    if estimates is None:
        return list(notes)
    figures = {
        "Assumed driving at": [estimates.pace],
        "Assumed no time on scene": [estimates.on_scene],
        "Assumed no time for the handover": [s.handover for s in estimates.hospitals.values()],
    }
    replaced = tuple(
        opening for opening, each in figures.items() if any(f.value != f.assumed for f in each)
    )
    return [note for note in notes if not note.startswith(replaced)]


def live_notes(record: Record, plan: Document, set_aside: Sequence[int]) -> list[str]:
    return [*_on_reports(record, set_aside), *_on_plan(plan)]


def _on_reports(record: Record, set_aside: Sequence[int]) -> Iterator[str]:
    if set_aside:
        numbers = _some([str(number) for number in set_aside])
        yield f"Set aside, since no plan could be made with it: event {numbers}. Act on it by hand."
    for name, ward in record.wards.items():
        (at, site), counted = ward.states[-1], ward.counted_at.get(None)
        if site.beds and at == counted and "open" not in (site.status, ward.before(at).status):
            still = f"has counted free beds, but is still {site.status}"
            yield f"Hospital {name} {still}. Report it open to use them."
        for minute in ward.announced:
            change = f"has announced a change from minute {minute:g}"
            yield f"Hospital {name} {change}. The plan follows it then."
    if conflicts := [conflict.message for conflict in record.conflicts()]:
        yield f"In conflict: {_some(conflicts, '; ')}. Ask, and undo what is wrong."
    lacking = [
        f"{name} at {patient.hospital}"
        for name, patient in record.patients.items()
        if patient.hospital
        and patient.transfer_at is None
        and not record.hospitals[patient.hospital].offers_needs_of(record.person(name))
    ]
    if lacking:
        yield f"Lacking a speciality where they are: {_some(lacking)}. Allow or require a transfer."


def _on_plan(plan: Document) -> Iterator[str]:
    """Name the pins that are not kept, the hospitals to warn and the crews to call."""
    ends = [
        (r["ambulance"], s) for r in plan["routes"] for s in r["stops"] if s["action"] != "pickup"
    ]
    if lapsed := [pin["casualty"] for pin in plan.get("pins", ()) if not pin["kept"]]:
        over = (
            s.get("casualties") or [s["casualty"]] for _, s in ends if s.get("state") in FINISHED
        )
        finished = {name for names in over for name in names}
        for name in lapsed:
            why = "for want of a bed, a road or a crew. A pin with force needs no bed."
            if name in finished:
                why = "since their trip is taken to be over. If it is not, send a mission report."
            yield f"The pin on {name} is not kept, {why}"
    overflows = [
        f"{ambulance} to {stop['hospital']}"
        for ambulance, stop in ends
        if stop.get("over_capacity") and stop.get("state") not in FINISHED
    ]
    if overflows:
        yield f"Over capacity: {_some(overflows)}. Warn the hospital."
    if silent := [f"{e['ambulance']} by {e['minutes']:.0f} minutes" for e in plan["overdue"]]:
        yield f"Overdue: {_some(silent)}. Ask the crew, and send a mission report."


def _some(entries: Sequence[str], between: str = ", ") -> str:
    more = len(entries) - MOST_NAMED
    return between.join(entries[:MOST_NAMED]) + f" and {more:,} more" * (more > 0)
