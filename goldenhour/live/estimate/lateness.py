"""When a crew is due, and how much later it is expected once that has passed."""

from dataclasses import replace

from goldenhour.live.clock import minute_of, second_from
from goldenhour.live.estimate.evidence import Evidence
from goldenhour.live.estimate.stops import Crew, Stop

OVERDUE_SECONDS = 600
TURNOUT_SECONDS = 150
"""A crew may stand for this long after an order, or at a light, without being held up."""
LEAST_WAIT_SECONDS = 60
LONGEST_WAIT_SECONDS = 90 * 60


def allow_for_lateness(crew: Crew, evidence: Evidence) -> None:
    """A crew that is late is expected to take as long again, and never to be free any second."""
    stop = next(iter(crew.settled + crew.ahead), None)
    if not evidence.confirm:
        crew.expected = crew.due = stop.depart if stop else None
        _note_unconfirmed(crew, evidence)
        return
    now, at_work = evidence.now, bool(crew.settled)
    finish = _finish_without_delay(crew, stop, evidence) if stop else now
    promised, stalled = _earlier_due(crew, stop, evidence)
    crew.due = finish if promised is None and stop else promised
    crew.due_stands = promised is not None or at_work
    late = 0 if crew.due is None else now - crew.due
    if late > OVERDUE_SECONDS:
        _note_overdue(crew, stop, evidence)
    if stalled and not at_work and crew.due:
        late = lost if (lost := finish - crew.due) > TURNOUT_SECONDS else 0
    wait = min(max(late, LEAST_WAIT_SECONDS), LONGEST_WAIT_SECONDS) if late > 0 else 0
    if stop and at_work:
        crew.free = crew.expected = stop.depart = max(finish, now + wait)
    else:
        crew.free = max(crew.free, now + wait)
        crew.expected = finish + wait if stop else None
        crew.on_schedule &= not wait


def _finish_without_delay(crew: Crew, stop: Stop, evidence: Evidence) -> int:
    if crew.settled:
        begun = stop.arrived or stop.depart <= evidence.now
        return stop.arrive + evidence.work_at(stop) if begun else stop.depart
    if crew.on_schedule or not evidence.driving.has_places_between:
        return stop.depart
    unit = evidence.record.ambulances[crew.id]
    drive = int(evidence.driving.seconds(unit, crew.place, [evidence.place_of(stop)])[0])
    return crew.free + drive + evidence.work_at(stop)


def _earlier_due(crew: Crew, stop: Stop | None, evidence: Evidence) -> tuple[int | None, bool]:
    """Return the published time if it stands, and whether fixes show the crew standing still."""
    record, known = evidence.record, evidence.known
    due, reports = evidence.routes.get(crew.id, {}).get("due"), record.crews[crew.id]
    fix = record.last_fix(crew.id)
    heard = [leg.number for leg in evidence.legs[crew.id]]
    heard += [each.number for each in (reports.changed, reports.at_site) if each]
    heard += [fix.moved_at] if fix else []
    if due is None or max(heard, default=0) > known or evidence.is_corrected(crew.id):
        return None, False
    if (stop and stop.arrived) or reports.out_since is not None:
        return None, False
    due, stalled = second_from(due), bool(stop and fix and fix.number > known)
    if reports.acknowledged_in > known and not crew.settled and not stalled:
        return None, False
    return (due, stalled) if due < evidence.now or stalled else (None, False)


def _note_overdue(crew: Crew, stop: Stop | None, evidence: Evidence) -> None:
    """The stop that was awaited stays so, although the plan has since given its call to others."""
    earlier = (e["stop"] for e in evidence.plan.get("overdue", ()) if e["ambulance"] == crew.id)
    awaited, due = next(earlier, None), crew.due or 0
    if stop and (stop.arrived or not awaited):
        awaited = replace(stop, state="under_way", depart=max(stop.arrive, due)).written()
    if awaited:
        minutes = minute_of(evidence.elapsed - due)
        crew.overdue = {"ambulance": crew.id, "minutes": minutes, "stop": awaited}


def _note_unconfirmed(crew: Crew, evidence: Evidence) -> None:
    """Without `confirm`, only a crew that has reported before is expected to go on doing so."""
    confirmed = [place for place, stop in enumerate(crew.past) if stop.state == "confirmed"]
    in_service = evidence.record.crews[crew.id].out_since is None
    for stop in crew.past[confirmed[-1] + 1 :][:1] if confirmed and in_service else ():
        if (late := evidence.elapsed - stop.depart) > OVERDUE_SECONDS:
            crew.overdue = {
                "ambulance": crew.id,
                "minutes": minute_of(late),
                "stop": stop.written(),
            }
