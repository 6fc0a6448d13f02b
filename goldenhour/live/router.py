"""Times one trip from wherever an ambulance stands, and finds it a hospital."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from goldenhour.core import OBJECTIVES, Pin
from goldenhour.live.beds import Beds, offers
from goldenhour.live.clock import duration, second_until
from goldenhour.live.crew import Crew, Stop
from goldenhour.live.ledger import Ledger
from goldenhour.live.local_travel import LocalTravel
from goldenhour.live.refusals import is_equipped
from goldenhour.model.record import Located
from goldenhour.model.scenario import Ambulance, Casualty, Hospital
from goldenhour.travel import NO_ROAD


class _Leg(NamedTuple):
    """The beginning of a drive to a hospital."""

    unit: Ambulance
    here: Located
    set_off: int


class Router:
    def __init__(self, ledger: Ledger, local_travel: LocalTravel, beds: Beds) -> None:
        self._ledger = ledger
        self._local_travel = local_travel
        self._beds = beds
        self.stranded: dict[str, Located] = {}
        """Where the patients of a broken-down ambulance were left."""
        self.opened_at: dict[str, int] = {}
        """When hospitals last opened, since a late report re-times a stretch of the past."""
        self.overflows = True
        """Whether a loaded crew may go to a hospital that has no bed. In old logs it waited."""

    def place_of(self, casualty: str) -> Located:
        return self.stranded.get(casualty) or self._ledger.casualties[casualty]

    def people(self, casualties: Sequence[str]) -> list[Casualty]:
        return [self._ledger.person(name) for name in casualties]

    def is_wanted(self, casualty: str) -> bool:
        ledger = self._ledger
        given_up = casualty in ledger.withdrawn or ledger.is_lost(casualty)
        return not given_up and ledger.casualties[casualty].triage != "black"

    def pinned_ambulance(self, casualty: str) -> str | None:
        """Return the ambulance of a casualty's pin, unless it can no longer serve them."""
        ledger = self._ledger
        pin = ledger.pins.get(casualty, Pin())
        if pin.ambulance is None or pin.ambulance in ledger.out_of_service:
            return None
        equipped = is_equipped(ledger.ambulances[pin.ambulance], ledger.person(casualty))
        return pin.ambulance if equipped or pin.force else None

    def set_off(self, crew: Crew, free: int, casualty: str | None = None) -> int:
        reported_at = self._ledger.casualties[casualty].reported_at if casualty else 0
        return max(free, duration(max(reported_at, self._ledger.ambulances[crew.id].available_at)))

    def on_time(self, casualties: Sequence[str], done: int) -> int:
        """Return how many of the casualties are on time if their care is over at `done`."""
        deadlines = map(self._ledger.deadline, self.people(casualties))
        return sum(math.isinf(minute) or done <= second_until(minute) for minute in deadlines)

    def handover(self, site: Hospital, casualties: Sequence[str]) -> int:
        return duration(site.handover) + sum(duration(p.handover) for p in self.people(casualties))

    def trip(
        self,
        crew: Crew,
        place: Located,
        free: int,
        calls: Sequence[str],
        heading: str | None,
        *,
        loaded: bool = True,
    ) -> list[Stop]:
        """Return a trip through as many of the calls as can be, to `heading` if that will do."""
        aboard, visits = crew.aboard if loaded else [], list[Stop]()
        for casualty in calls:
            here, leaves = (visits[-1].place, visits[-1].depart) if visits else (place, free)
            if self._may_take(crew, casualty, aboard + [visit.target for visit in visits]):
                visits += self.visit(crew, here, leaves, casualty)
            if visits and visits[-1].action == "treat":
                return visits
        while load := aboard + [visit.target for visit in visits]:
            here, leaves = (visits[-1].place, visits[-1].depart) if visits else (place, free)
            leg = _Leg(self._ledger.ambulances[crew.id], here, self.set_off(crew, leaves))
            if delivery := self._delivery(leg, load, heading):
                return [*visits, delivery]
            if not visits:
                return self._last_resort(leg, load, heading) if self.overflows else []
            visits.pop()
        return []

    def visit(self, crew: Crew, here: Located, free: int, casualty: str) -> list[Stop]:
        """Return the stop at a casualty, or none if no road or no time is left for it."""
        person, place = self._ledger.person(casualty), self.place_of(casualty)
        set_off = self.set_off(crew, free, casualty)
        drive = self._local_travel.seconds(here, [place], self._ledger.ambulances[crew.id])
        arrive, limit = set_off + int(drive[0]), self._ledger.reach_limit(person)
        if drive[0] >= NO_ROAD or (math.isfinite(limit) and arrive > second_until(limit)):
            return []
        stop = Stop("pickup", casualty, place, set_off, arrive, arrive + duration(person.on_scene))
        return [stop if person.needs_transport else stop._replace(action="treat")]

    def _may_take(self, crew: Crew, casualty: str, load: list[str]) -> bool:
        unit, person = self._ledger.ambulances[crew.id], self._ledger.person(casualty)
        seats = sum(each.seats for each in self.people(load)) + person.seats
        pinned = self.pinned_ambulance(casualty)
        return (
            self.is_wanted(casualty)
            and (pinned == crew.id or (pinned is None and is_equipped(unit, person)))
            and (seats <= unit.seats if person.needs_transport else not load)
        )

    def _delivery(
        self, leg: _Leg, load: list[str], heading: str | None, but: str | None = None
    ) -> Stop | None:
        """Prefer a pinned hospital; then the present one, unless the quickest saves someone."""
        ledger, people = self._ledger, self.people(load)

        def quickest(names: Sequence[str]) -> Stop | None:
            names = [name for name in names if name != but]
            stops = self._stops(leg, load, names, lambda site: self._beds.admits(site, people))
            suited = None
            for stop in stops:
                if offers(ledger.hospitals[stop.target], people):
                    return stop
                suited = suited or stop
            return suited

        pins = [ledger.pins[name] for name in load if name in ledger.pins]
        if chosen := quickest([pin.hospital for pin in pins if pin.hospital]):
            return chosen
        forced = [pin.hospital for pin in pins if pin.hospital and pin.force]
        if chosen := next(self._stops(leg, load, forced, lambda _: True), None):
            return chosen._replace(over_capacity=True)
        kept = quickest([heading] if heading else [])
        # Whoever would be late at a hospital next door cannot be saved by another.
        by_deadline = OBJECTIVES[ledger.start.objective].on_time_only
        savable = self.on_time(load, leg.set_off) if by_deadline else 0
        if kept and self.on_time(load, kept.depart) >= savable:
            return kept
        best = quickest(list(ledger.hospitals))
        if kept and best and self.on_time(load, best.depart) <= self.on_time(load, kept.depart):
            return kept
        return best

    def _last_resort(self, leg: _Leg, load: list[str], heading: str | None) -> list[Stop]:
        """No hospital admits all who are aboard. Use two, or else one that has no room."""
        if split := self._split(leg, load):
            return split
        names = list(self._ledger.hospitals)
        for status in ("open", "full"):
            stops = list(self._stops(leg, load, names, lambda _: True))
            stops = [s for s in stops if self._ledger.hospitals[s.target].status == status]
            suited = [
                s for s in stops if offers(self._ledger.hospitals[s.target], self.people(load))
            ]
            if stops := suited or stops:
                stop = next((stop for stop in stops if stop.target == heading), stops[0])
                return [stop._replace(over_capacity=True)]
        return []

    def _split(self, leg: _Leg, load: list[str]) -> list[Stop]:
        """Leave at the nearest hospital whom it can take, if another admits the rest."""
        hospitals = self._ledger.hospitals
        by_urgency = sorted(self.people(load), key=self._ledger.deadline)
        for near in self._stops(leg, [], list(hospitals) if len(load) > 1 else [], lambda _: True):
            site, taken = hospitals[near.target], list[Casualty]()
            for person in by_urgency:
                taken += [person] * self._beds.admits(site, [*taken, person])
            names = [person.id for person in taken]
            first = near._replace(
                depart=near.arrive + self.handover(site, names), only=tuple(names)
            )
            rest = [name for name in load if name not in names]
            onward = _Leg(leg.unit, site, first.depart)
            # The beds that the first stop takes are not claimed yet, and would look free.
            if names and (second := self._delivery(onward, rest, None, but=site.id)):
                return [first, second]
        return []

    def _stops(
        self, leg: _Leg, load: list[str], names: Sequence[str], suits: Callable[[Hospital], bool]
    ) -> Iterator[Stop]:
        """Yield a delivery at each of these hospitals that suits, the quickest first."""
        sites = [self._ledger.hospitals[name] for name in names]
        sites = [site for site in sites if site.helipad or not leg.unit.flight_kmh]
        if not sites:
            return
        drives = self._local_travel.seconds(leg.here, sites, leg.unit)
        handovers = np.array([duration(site.handover) for site in sites])
        for index in np.argsort(drives + handovers, kind="stable").tolist():
            site = sites[index]
            if drives[index] < NO_ROAD and suits(site):
                arrive = max(leg.set_off + int(drives[index]), self.opened_at.get(site.id, 0))
                depart = arrive + self.handover(site, load)
                yield Stop("deliver", site.id, site, leg.set_off, arrive, depart)
