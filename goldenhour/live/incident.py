"""Applies events to the crews and the beds."""

from collections.abc import Callable, Iterable

from goldenhour.core.plan_writer import Document
from goldenhour.live.clock import duration
from goldenhour.live.crew import Crew, Stop, written
from goldenhour.live.fleet import Fleet
from goldenhour.live.ledger import COORDINATES, Ledger
from goldenhour.live.local_travel import LocalTravel
from goldenhour.live.missions import Report
from goldenhour.live.queues import QueueChange
from goldenhour.model.events import (
    AmbulanceEvent,
    CasualtyEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PinEvent,
    RoadEvent,
    UndoEvent,
)
from goldenhour.model.record import Located
from goldenhour.model.scenario import Hospital, Scenario


class Incident:
    """The same scenario, orders and events always lead to the same state."""

    def __init__(
        self,
        scenario: Scenario,
        local_travel: Callable[[Ledger], LocalTravel] = LocalTravel,
        *,
        confirm: bool = False,
    ) -> None:
        self.ledger = Ledger(scenario)
        self.fleet = Fleet(self.ledger, local_travel(self.ledger), confirm=confirm)
        self.abandoned: list[Document] = []
        self.queue_changes: list[QueueChange] = []

    def fork(self) -> "Incident":
        """Return an incident in the same state, on which other events can be tried."""
        twin = Incident(self.ledger.start, confirm=self.fleet.confirm)
        vars(twin.ledger).update(vars(self.ledger.copy()))
        twin.fleet.take_after(self.fleet)
        twin.abandoned += self.abandoned
        twin.queue_changes += self.queue_changes
        return twin

    def advance(
        self, routes: Iterable[Document], events: Iterable[Event], *, doubtful: bool = False
    ) -> list[Document]:
        """Follow a plan's routes through these events. Return the part that had an effect."""
        self.fleet.give_orders(routes, doubtful=doubtful)
        for event in events:
            self.apply(event)
        crews = (crew for crew in self.fleet.crews.values() if crew.taken)
        return [{"ambulance": crew.id, "stops": list(crew.orders[: crew.taken])} for crew in crews]

    def apply(self, event: Event) -> None:
        """Move the clock to an event that the ledger does not refuse, and act on it."""
        for step in self.ledger.steps_of(event):
            if not isinstance(step, UndoEvent):
                self._take(step)

    def _take(self, event: Event) -> None:
        fleet = self.fleet
        fleet.move_clock(max(self.ledger.clock, event.at or 0))
        match event:
            case CasualtyEvent() if event.id not in fleet.carrier:
                # Most news is of this kind, and it frees no bed for a crew that is stuck.
                self._casualty(event)
                return
            case CasualtyEvent():
                self._casualty(event)
            case HospitalEvent():
                self._hospital(event)
            case AmbulanceEvent():
                self._ambulance(event)
            case MissionEvent():
                self._mission(event)
            case RoadEvent():
                self._road(event)
            case PinEvent():
                self._pin(event)
            case _:
                self.ledger.take(event)
        if any(crew.wants_bed for crew in fleet.crews.values()):
            fleet.share_beds()

    def _casualty(self, event: CasualtyEvent) -> None:
        fleet, name = self.fleet, event.id
        self.ledger.take(event)
        fleet.changed.add(name)
        if event.point:
            self._forget_where_left(name)
        if (crew := fleet.carrier.get(name)) is None:
            return
        if (index := crew.visit_to(name)) is not None:
            self._reconsider_visit(crew, index)
        if name in crew.calls or name in crew.aboard:
            fleet.redirect(crew)

    def _forget_where_left(self, casualty: str) -> None:
        if self.fleet.router.stranded.pop(casualty, None):
            self.abandoned = [
                entry | {"left_at": None} if entry["stop"]["casualty"] == casualty else entry
                for entry in self.abandoned
            ]

    def _reconsider_visit(self, crew: Crew, index: int) -> None:
        fleet, visit = self.fleet, crew.past[index]
        person, at_work = self.ledger.person(visit.target), visit.depart > fleet.now
        if at_work and not fleet.router.is_wanted(person.id):
            self._abandon(
                crew, person.id, "triaged black" if person.triage == "black" else "withdrawn"
            )
        elif visit.action == "treat" and person.needs_transport and person.triage != "black":
            self._abandon(crew, person.id, "needs transport after all")
        elif at_work:
            crew.since = max(fleet.now, visit.arrive + duration(person.on_scene))
            crew.past[index], crew.on_schedule = visit._replace(depart=crew.since), False

    def _hospital(self, event: HospitalEvent) -> None:
        fleet, name = self.fleet, event.id
        before = self.ledger.hospitals.get(name)
        had_room = before is not None and self._has_room(before)
        self.ledger.take(event)
        site = self.ledger.hospitals[name]
        fleet.changed.add(name)
        if before and (before.bays, before.ready_at) != (site.bays, site.ready_at):
            self.queue_changes.append(QueueChange(fleet.now, before, site))
        if "beds" in event.model_fields_set:
            fleet.beds.counted(name, None, fleet.elapsed)
        for colour in event.beds_by_triage or ():
            fleet.beds.counted(name, colour, fleet.elapsed)
        if before is None or before.status != "open":
            fleet.router.opened_at[name] = fleet.now
        only_counted = event.given(Hospital).keys() <= {"id", "beds", "beds_by_triage"}
        if only_counted and had_room and self._has_room(site):
            return
        may_help = site.status == "open" and site.beds != 0
        fleet.share_beds(
            {
                crew
                for crew in fleet.crews.values()
                if crew.heading == name or (may_help and self._needs_other_hospital(crew))
            }
        )

    def _has_room(self, site: Hospital) -> bool:
        return all(left > 0 for left in self.fleet.beds.free(site).values())

    def _needs_other_hospital(self, crew: Crew) -> bool:
        """Whether the trip under way misses a deadline that is still ahead, or a pin."""
        if not crew.heading:
            return False
        load, on_time = crew.aboard + crew.calls, self.fleet.router.on_time
        missed = on_time(load, crew.trip[-1].depart) < on_time(load, crew.trip[-1].set_off)
        return missed or any(name in self.ledger.pins for name in load)

    def _ambulance(self, event: AmbulanceEvent) -> None:
        fleet, before = self.fleet, self.ledger.ambulances.get(event.id)
        self.ledger.take(event)
        unit = self.ledger.ambulances[event.id]
        if before is None:
            fleet.crews[unit.id] = Crew(unit.id, fleet.start_of(unit), fleet.now)
            return
        crew = fleet.crews[unit.id]
        calls, heading, saved = crew.calls, crew.heading, self._on_time(crew)
        if event.point or unit.base != before.base or event.in_service is False:
            fleet.halt(crew)
            if event.point or unit.base != before.base:
                crew.place = fleet.start_of(unit)
            fleet.send(crew, calls, heading)
        else:
            fleet.redirect(crew)
        if event.in_service is False:
            self._break_down(crew)
        elif unit.available_at > before.available_at and self._on_time(crew) < saved:
            # Another crew may yet be in time for those whom this one has not reached.
            fleet.redirect(crew, [])

    def _on_time(self, crew: Crew) -> int:
        return self.fleet.router.on_time(crew.calls, crew.trip[-1].depart) if crew.trip else 0

    def _break_down(self, crew: Crew) -> None:
        last = crew.past[-1] if crew.past else None
        if last and last.action != "deliver" and last.depart > self.fleet.now:
            self._abandon(crew, last.target, "the ambulance broke down")
        for name in crew.aboard:
            self.fleet.router.stranded[name] = crew.place
            self.ledger.set_down(name)
            self._abandon(crew, name, "the ambulance broke down", left_at=crew.place)

    def _mission(self, event: MissionEvent) -> None:
        fleet = self.fleet
        self.ledger.take(event)
        fleet.changed.add(event.casualty)
        if event.ambulance in self.ledger.out_of_service:
            self._forget_where_left(event.casualty)
        if in_vain := Report(fleet, event).apply():
            self._note_abandoned(event.ambulance, in_vain, "not found")
        inbound = {crew.heading for crew in fleet.crews.values()}
        sites = [self.ledger.hospitals[name] for name in inbound if name]
        if any(left < 0 for site in sites for left in fleet.beds.free(site).values()):
            fleet.share_beds()

    def _road(self, event: RoadEvent) -> None:
        with self.fleet.local_travel.changing_roads():
            self.ledger.take(event)
            for crew in self.fleet.crews.values():
                crew.on_schedule = False
                if crew.trip:
                    self.fleet.redirect(crew)

    def _pin(self, event: PinEvent) -> None:
        fleet, before = self.fleet, self.ledger.pins.get(event.casualty)
        self.ledger.take(event)
        fleet.changed.add(event.casualty)
        chosen = fleet.crews[event.ambulance] if event.next and event.ambulance else None
        if chosen and chosen.trip and not chosen.aboard and chosen.calls[0] != event.casualty:
            fleet.release(chosen)
        crew = fleet.carrier.get(event.casualty)
        if crew is None or event.casualty not in crew.calls + crew.aboard:
            return
        if before and before.hospital == crew.heading and event.hospital is None:
            # Only the pin sent it to that hospital.
            calls = crew.calls
            fleet.halt(crew)
            fleet.send(crew, calls, None)
        fleet.share_beds({crew})
        fleet.redirect(crew)

    def _abandon(
        self, crew: Crew, casualty: str, reason: str, left_at: Located | None = None
    ) -> None:
        if visit := self.fleet.erase_visit(casualty):
            self.fleet.changed.add(casualty)
            self._note_abandoned(crew.id, visit, reason, left_at)

    def _note_abandoned(
        self, ambulance: str, visit: Stop, reason: str, left_at: Located | None = None
    ) -> None:
        entry = {"ambulance": ambulance, "stop": written([visit])[0], "reason": reason}
        if left_at:
            fields = COORDINATES if left_at.point else ("id",)
            entry["left_at"] = left_at.model_dump(include=set(fields), exclude_none=True)
        self.abandoned.append(entry)
