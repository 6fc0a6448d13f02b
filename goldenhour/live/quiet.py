"""News that leaves the problem as it was: a tick, an acknowledgement, or a fix on schedule.

It wakes no search, and only a small amendment to the last full plan is stored.
"""

from collections.abc import Sequence

from goldenhour.core.build import deadline_minutes
from goldenhour.core.plan_writer import Document, printed
from goldenhour.core.reasons import Reason
from goldenhour.live.amendment import amended
from goldenhour.live.clock import second_from
from goldenhour.live.estimate.estimate import Estimate
from goldenhour.live.estimate.evidence import Evidence
from goldenhour.live.estimate.stops import FINISHED, Crew
from goldenhour.live.notes import is_live_note, live_notes
from goldenhour.live.reasons import DEADLINE_PASSED
from goldenhour.live.record.report import km_between
from goldenhour.live.routes import acknowledged
from goldenhour.model.record import Point

QUIET_EVENTS = ("clock", "acknowledge", "position")
ON_SCHEDULE_SECONDS = 60
IDLE_DRIFT_KM = 0.5


def amendment_for(estimate: Estimate, set_aside: Sequence[int]) -> Document | None:
    """Return what has changed since the plan on which an estimate rests, if that plan stands."""
    evidence, record = estimate.evidence, estimate.record
    changed = (at for ward in record.wards.values() for at, _ in ward.states[-1:])
    if any(evidence.planned_at < second_from(at) for at in changed):
        return None  # A change that was announced has come into force.
    routes = {}
    for name, crew in estimate.crews.items():
        route = evidence.routes.get(name, {"stops": []})
        if not _keeps_to(crew, route, estimate):
            return None
        if progress := _progress(crew, route, estimate):
            routes[name] = progress
    fields = {"clock": printed(record.clock), "overdue": estimate.overdue()}
    plan = amended(evidence.plan, {"fields": fields, "routes": routes})
    notes = [note for note in plan.get("notes", ()) if not is_live_note(note)]
    if (notes := notes + live_notes(record, plan, set_aside)) != plan.get("notes"):
        fields["notes"] = notes
    reporting = [name for name, ward in record.wards.items() if ward.loads]
    return {
        "fields": fields,
        "routes": routes,
        "reasons": {DEADLINE_PASSED: _past_their_deadline(estimate)},
        "queues": {name: estimate.queues[name].summary().model_dump() for name in reporting},
    }


def _keeps_to(crew: Crew, route: Document, estimate: Estimate) -> bool:
    stops, done, evidence = route["stops"], len(crew.past), estimate.evidence
    if done + len(crew.settled) + len(crew.ahead) != len(stops):
        return False
    if done and second_from(stops[done - 1]["depart"]) != crew.past[-1].depart:
        return False
    if done and evidence.confirm and stops[done - 1].get("state") not in FINISHED:
        return False
    fix = estimate.record.last_fix(crew.id)
    seen = fix is not None and fix.number > evidence.known
    if done == len(stops):
        return not seen or km_between(_idle_at(crew, route, estimate), crew.place) <= IDLE_DRIFT_KM
    seen_arriving = seen and bool(crew.settled) and not stops[done].get("arrived")
    return not seen_arriving and _is_on_time(crew, stops[done], estimate.evidence)


def _idle_at(crew: Crew, route: Document, estimate: Estimate) -> Point:
    """Return where the plan has a crew that has no orders."""
    start = {k: v for k, v in (route.get("start") or {}).items() if k not in ("at", "id")}
    if start:
        return Point(**start)
    if crew.past:
        return estimate.evidence.place_of(crew.past[-1])
    return estimate.record.start_of(estimate.record.crews[crew.id].joined_as)


def _is_on_time(crew: Crew, stop: Document, evidence: Evidence) -> bool:
    """A crew that is late anyway may drift by half its lateness."""
    drift, late = abs((crew.expected or 0) - second_from(stop["depart"])), 0
    if evidence.confirm:
        was_overdue = any(e["ambulance"] == crew.id for e in evidence.plan.get("overdue", ()))
        if bool(crew.overdue) != was_overdue:
            return False
        late = evidence.now - (crew.due or evidence.now)
    return drift <= max(ON_SCHEDULE_SECONDS, late / 2)


def _progress(crew: Crew, route: Document, estimate: Estimate) -> Document:
    stops, done, progress = route["stops"], len(crew.past), dict[str, object]()
    begun = done < len(stops) and bool(crew.settled or crew.under_way or crew.aboard)
    was = sum(stop.get("state") in FINISHED for stop in stops)
    if (done, begun) != (was, was < len(stops) and stops[was].get("state") == "under_way"):
        progress["done"] = [done, begun]
    if (told := acknowledged(estimate, crew.id)) != route.get("acknowledged"):
        progress["acknowledged"] = told
    return progress


def _past_their_deadline(estimate: Estimate) -> list[str]:
    plan, record = estimate.evidence.plan, estimate.record
    names = [
        entry["casualty"]
        for entry in (*plan["unserved"], *plan["late"])
        if entry["reason"].startswith((Reason.DISPLACED, Reason.OUT_OF_REACH))
        and entry["casualty"] not in estimate.journeys
    ]
    people = tuple(record.casualties[name] for name in names)
    deadlines = deadline_minutes(record.rules.model_copy(update={"casualties": people})).tolist()
    return [name for name, minute in zip(names, deadlines, strict=True) if minute < record.clock]
