"""What a hospital has reported."""

import heapq
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from goldenhour.live.record.report import Report
from goldenhour.model.events import HospitalEvent
from goldenhour.model.record import Colour
from goldenhour.model.scenario import Hospital


class Load(NamedTuple):
    at: float
    waiting: dict[Colour, int] | None
    in_care: int | None


@dataclass
class HospitalReports:
    states: list[tuple[float, Hospital]]
    """Each holds from its minute on. The first also stands for the time before."""
    counted_at: dict[Colour | None, float] = field(default_factory=dict)
    """When its free beds were last counted: for one colour, or with None for everyone."""
    loads: list[Load] = field(default_factory=list)
    evacuated: bool = False
    was_evacuated: bool = False
    announced: list[float] = field(default_factory=list)
    """The minutes of the changes that are still to come."""
    heard_at: float | None = None

    def before(self, minute: float) -> Hospital:
        """Return the hospital as it was just before a minute."""
        return self.states[max(0, bisect_left(self.states, minute, key=lambda s: s[0]) - 1)][1]

    def take(self, event: HospitalEvent, at: float) -> None:
        given, before = event.given(Hospital), self.states[-1][1]
        if before.beds_by_triage and event.beds_by_triage:
            given["beds_by_triage"] = before.beds_by_triage | event.beds_by_triage
        if event.evacuate:
            given["status"], self.was_evacuated = "closed", True
        if "evacuate" in event.model_fields_set or given.get("status", "closed") != "closed":
            self.evacuated = event.evacuate
        self.states.append((at, before.model_copy(update=given)))
        if "beds" in given:
            self.counted_at[None] = at
        self.counted_at.update(dict.fromkeys(event.beds_by_triage or (), at))
        if event.waiting is not None or event.in_care is not None:
            self.loads.append(Load(at, event.waiting, event.in_care))


def hospital_after(
    first: Hospital | None, reports: Sequence[Report], clock: float
) -> HospitalReports:
    """`first` is the hospital as the scenario has it, if it does."""
    coming = [(at, number, e) for at, number, e in reports if isinstance(e, HospitalEvent)]
    founding = None
    if first is None:
        founding = next((event for *_, event in coming if event.point), coming[0][2])
        first = Hospital(**founding.given(Hospital))
    known = HospitalReports([(0, first)], heard_at=coming[-1][0] if coming else None)
    while coming:
        at, number, event = heapq.heappop(coming)
        begins, before = event.from_ or 0, known.states[-1][1]
        shut = before.status != "open" or before.beds == 0 or event is founding
        if begins > at and shut and event.status == "open" and event.beds != 0:
            # One that is yet to open can be planned for at once, with care from that minute.
            known.take(event.model_copy(update={"ready_at": max(event.ready_at, begins)}), at)
        elif begins > max(at, clock):
            known.announced.append(begins)
        elif begins > at:
            heapq.heappush(coming, (begins, number, event))
        else:
            known.take(event, at)
    return known
