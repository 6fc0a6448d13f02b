"""Takes new events into a logbook, and says truly what became of each."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from goldenhour.core.plan_writer import Document
from goldenhour.live.log import EventEntry
from goldenhour.live.record.logbook import Logbook, Logged
from goldenhour.live.record.refusals import objection, refusal
from goldenhour.live.record.report import Report
from goldenhour.live.record.superseded import given_later
from goldenhour.model.events import (
    JUMP_MINUTES,
    CasualtyEvent,
    EstimateEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PositionEvent,
    SiteEvent,
    UndoEvent,
)
from goldenhour.model.margin import tightened
from goldenhour.planning.options import Options

AHEAD_MINUTES = 2
"""A device's clock may be this far ahead of the farm's."""
FIX_MINUTES = 0.45
"""Fixes that follow each other more closely are thinned out."""
MOST_NEW_AT_ONCE = 100_000
"""People whom one batch of events may add."""


@dataclass(frozen=True)
class Receipt:
    """What became of an event."""

    number: int | None = None
    """Its place in the job's log. A plan includes it once `plan.events` has reached this."""
    duplicate: bool = False
    """Its key had been used, by the event of that number, so nothing was stored."""
    late: bool = False
    """Its `at` was before the clock. It counts at its own time."""
    refused: str | None = None
    """Why it was not stored."""
    jump: bool = False
    """It moved the clock by more than 120 minutes. It is taken, and an undo takes it back."""
    differs: bool = False
    """It is a duplicate, but the event that first had its key said something else."""
    dependents: tuple[int, ...] = ()
    """For an undo: the numbers of the later events that have no effect without the undone one."""
    ignored: tuple[str, ...] = ()
    """The fields that had no effect. Those given under `extra` are not listed."""
    superseded: tuple[str, ...] = ()
    """The fields for which a newer report stands."""
    conflict: str | None = None
    """What it disagrees with. It is stored."""
    ahead: bool = False
    """Its `at` was over two minutes ahead of the wall clock, so it was taken as now."""
    thinned: bool = False
    """It is a position that came within half a minute of the last, and is not in the log."""

    def warnings(self) -> list[str]:
        """Say what the sender should know of an event that was not refused."""
        later = ", ".join(map(str, self.dependents))
        said = {
            f"its key is that of event {self.number}": self.duplicate,
            "that event said something else, and this one is not stored": self.differs,
            "late, so it counts at its own time": self.late,
            "its time is ahead of the wall clock, so it is taken as now": self.ahead,
            f"the clock jumped by over {JUMP_MINUTES} minutes; if that is a slip, "
            f"undo event {self.number}": self.jump,
            f"these later events depended on it, and now have no effect: {later}": later,
            f"ignored, so of no effect: {', '.join(self.ignored)}": self.ignored,
            f"superseded by a newer report: {', '.join(self.superseded)}": self.superseded,
            f"stored, but in conflict: {self.conflict}": self.conflict,
        }
        return [warning for warning, holds in said.items() if holds]


class Intake:
    """One batch of events."""

    def __init__(
        self,
        logbook: Logbook,
        options: Options,
        farm_clock: float,
        routes: Callable[[], Iterable[Document]],
    ) -> None:
        """`routes` gives those of the published plan."""
        self._logbook, self._options, self._routes = logbook, options, routes
        self._farm_clock = max(farm_clock, logbook.record.clock) if options.wall_clock else None
        self._people = len(logbook.record.casualties)
        self._taken: list[Document] = []

    def entries(self, **sent: Any) -> list[EventEntry]:
        """Return the entries to store, with these fields about their sending."""
        return [EventEntry(**entry, **sent) for entry in self._taken]

    def take(self, given: Event) -> Receipt:
        logbook, record = self._logbook, self._logbook.record
        if given.key in logbook.keys:
            return self._duplicate(given, logbook.keys[given.key])
        event, ahead = self._completed(given)
        if reason := self._refusal(event):
            return Receipt(refused=reason)
        if isinstance(event, PositionEvent) and self._is_too_soon(event):
            return Receipt(thinned=True, ignored=given.ignored)
        clock, dependents = record.clock, set(logbook.dependents)
        late = event.at is not None and event.at < clock and not isinstance(event, UndoEvent)
        logbook.extend([Logged(event, self._farm_clock)])
        number = len(logbook.entries)
        self._taken.append(
            {"number": number, "late": late, "clock": self._farm_clock, "event": event.to_dict()}
        )
        receipt = Receipt(
            number,
            late=late,
            ahead=ahead,
            jump=self._farm_clock is None and logbook.record.clock - clock > JUMP_MINUTES,
            dependents=tuple(sorted(logbook.dependents - dependents)),
            ignored=given.ignored,
        )
        at = clock if event.at is None else event.at
        return self._with_effects(receipt, Report(at, number, event))

    def _duplicate(self, given: Event, number: int) -> Receipt:
        first = self._logbook.entries[number - 1]
        event = tightened(given.nearest_to(first.event.at or 0), self._options.margin)
        filled_in = {name for name in ("at", "loaded") if getattr(given, name, None) is None}
        if first.farm_clock is not None and (event.at or 0) > first.farm_clock + AHEAD_MINUTES:
            filled_in.add("at")
        now, before = (
            {name: value for name, value in each.to_dict().items() if name not in filled_in}
            for each in (event, first.event)
        )
        return Receipt(number, duplicate=True, differs=now != before)

    def _completed(self, event: Event) -> tuple[Event, bool]:
        """Return an event with all that must be fixed now, and whether its time was ahead."""
        record, now = self._logbook.record, self._farm_clock
        event = tightened(event.nearest_to(now or record.clock), self._options.margin)
        ahead = now is not None and (event.at or 0) > now + AHEAD_MINUTES
        if now is not None and (ahead or event.at is None) and not isinstance(event, UndoEvent):
            event = event.model_copy(update={"at": now})
        if isinstance(event, SiteEvent) and event.id in record.sites and event.loaded is None:
            routes = () if self._options.confirm else self._routes()
            event = event.model_copy(update={"loaded": self._loaded(event, routes)})
        return event, ahead

    def _loaded(self, event: SiteEvent, routes: Iterable[Document]) -> Sequence[str]:
        """Return who has left a site by the time of a count, if the crews have kept to the plan."""
        record = self._logbook.record
        at = record.clock if event.at is None else event.at
        visits = (stop for route in routes for stop in route["stops"] if "casualty" in stop)
        people = (
            record.casualties.get(stop["casualty"]) for stop in visits if stop["arrive"] <= at
        )
        return tuple(person.id for person in people if person and person.site == event.id)

    def _refusal(self, event: Event) -> str | None:
        record = self._logbook.record
        if isinstance(event, UndoEvent):
            return self._logbook.objection(event)
        more = sum(event.counts.values()) if isinstance(event, SiteEvent) else 0
        if more and len(record.casualties) - self._people + more > MOST_NEW_AT_ONCE:
            return f"one request may add at most {MOST_NEW_AT_ONCE:,} people; check the counts"
        return refusal(record, event) or objection(record, event)

    def _is_too_soon(self, event: PositionEvent) -> bool:
        record = self._logbook.record
        last = record.last_fix(event.ambulance)
        at = record.clock if event.at is None else event.at
        return last is not None and 0 < at - last.at < FIX_MINUTES

    def _with_effects(self, receipt: Receipt, report: Report) -> Receipt:
        record, event = self._logbook.record, report.event
        if isinstance(event, PositionEvent):
            fixes, fields = record.tracks[event.ambulance].fixes, tuple(event.coordinates())
            if fixes and fixes[-1].at > report.at:
                return replace(receipt, superseded=fields)
            believed = fixes and fixes[-1].number == report.number
            return receipt if believed else replace(receipt, ignored=receipt.ignored + fields)
        others = record.reports_like(event)
        newer = others[bisect_right(others, report[:2], key=lambda each: each[:2]) :]
        conflicts = record.conflicts(about=event)
        said = [conflict.message for conflict in conflicts if report.number in conflict.events]
        return replace(
            receipt,
            ignored=receipt.ignored + self._without_effect(event),
            superseded=given_later(event, (each.event for each in newer), record.id_of),
            conflict="; ".join(said) or None,
        )

    def _without_effect(self, event: Event) -> tuple[str, ...]:
        """Return the fields that an event of this type has, but that do nothing in this one."""
        idle: dict[str, object] = {}
        match event:
            case MissionEvent():
                idle = {"hospital": event.state in ("treated", "not_found")}
            case HospitalEvent():
                has_bays = self._logbook.record.hospitals[event.id].bays or event.in_care
                idle = {
                    "waiting": event.waiting and not has_bays,
                    "status": event.evacuate and event.status != "closed",
                }
            case CasualtyEvent():
                idle = {"same_as": event.same_as == event.id}
            case EstimateEvent():
                idle = {"hospital": "handover" not in event.model_fields_set}
        given = event.model_dump(exclude_unset=True, exclude_none=True, include=set(idle))
        return tuple(name for name in given if idle[name])
