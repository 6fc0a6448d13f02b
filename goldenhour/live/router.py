"""Times one trip from wherever an ambulance stands, and finds it a hospital."""

import math
from collections.abc import Sequence

import numpy as np

from goldenhour.core import Pin
from goldenhour.live.beds import Beds
from goldenhour.live.clock import duration, second_until
from goldenhour.live.crew import Crew, Stop
from goldenhour.live.ledger import Ledger
from goldenhour.live.local_travel import LocalTravel
from goldenhour.live.refusals import is_equipped
from goldenhour.model.record import Located
from goldenhour.model.scenario import Casualty, Hospital
from goldenhour.travel import NO_ROAD


class Router:
    def __init__(self, ledger: Ledger, local_travel: LocalTravel, beds: Beds) -> None:
        self._ledger = ledger
        self._local_travel = local_travel
        self._beds = beds
        self.stranded: dict[str, Located] = {}
        """Where the patients of a broken-down ambulance were left."""
        self.opened_at: dict[str, int] = {}
        """When hospitals last opened, since a late report re-times a stretch of the past."""

    def place_of(self, casualty: str) -> Located:
        return self.stranded.get(casualty) or self._ledger.casualties[casualty]

    def people(self, casualties: Sequence[str]) -> list[Casualty]:
        return [self._ledger.casualties[name] for name in casualties]

    def is_wanted(self, casualty: str) -> bool:
        ledger = self._ledger
        given_up = casualty in ledger.withdrawn or ledger.is_lost(casualty)
        return not given_up and ledger.casualties[casualty].triage != "black"

    def pinned_ambulance(self, casualty: str) -> str | None:
        """Return the ambulance of a casualty's pin, unless it can no longer serve them."""
        ledger = self._ledger
        name = ledger.pins.get(casualty, Pin()).ambulance
        if name is None or name in ledger.out_of_service:
            return None
        return name if is_equipped(ledger.ambulances[name], ledger.casualties[casualty]) else None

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
        self, crew: Crew, place: Located, free: int, calls: Sequence[str], heading: str | None
    ) -> list[Stop]:
        """Return a trip through as many of the calls as can be, to `heading` if that will do."""
        aboard, visits = crew.aboard, list[Stop]()
        for casualty in calls:
            here, leaves = (visits[-1].place, visits[-1].depart) if visits else (place, free)
            if self._may_take(crew, casualty, len(aboard) + len(visits)):
                visits += self.visit(crew, here, leaves, casualty)
            if visits and visits[-1].action == "treat":
                return visits
        while load := aboard + [visit.target for visit in visits]:
            here, leaves = (visits[-1].place, visits[-1].depart) if visits else (place, free)
            if delivery := self._delivery(here, self.set_off(crew, leaves), load, heading):
                return [*visits, delivery]
            if not visits:
                break
            visits.pop()
        return []

    def visit(self, crew: Crew, here: Located, free: int, casualty: str) -> list[Stop]:
        """Return the stop at a casualty, or none if no road or no time is left for it."""
        person, place = self._ledger.casualties[casualty], self.place_of(casualty)
        set_off, drive = (
            self.set_off(crew, free, casualty),
            self._local_travel.seconds(here, [place]),
        )
        arrive, limit = set_off + int(drive[0]), self._ledger.reach_limit(person)
        if drive[0] >= NO_ROAD or (math.isfinite(limit) and arrive > second_until(limit)):
            return []
        stop = Stop("pickup", casualty, place, set_off, arrive, arrive + duration(person.on_scene))
        return [stop if person.needs_transport else stop._replace(action="treat")]

    def _may_take(self, crew: Crew, casualty: str, load: int) -> bool:
        unit, person = self._ledger.ambulances[crew.id], self._ledger.casualties[casualty]
        return (
            self.is_wanted(casualty)
            and self.pinned_ambulance(casualty) in (None, crew.id)
            and is_equipped(unit, person)
            and load < (unit.seats if person.needs_transport else 1)
        )

    def _delivery(
        self, here: Located, set_off: int, load: list[str], heading: str | None
    ) -> Stop | None:
        """Prefer a pinned hospital; then the present one, unless the quickest saves someone."""
        ledger = self._ledger
        pins = (ledger.pins[name].hospital for name in load if name in ledger.pins)
        pinned = [ledger.hospitals[name] for name in pins if name]
        if chosen := self._quickest(here, set_off, load, pinned):
            return chosen
        kept = self._quickest(here, set_off, load, [ledger.hospitals[heading]] if heading else [])
        # Whoever would be late at a hospital next door cannot be saved by another.
        savable = self.on_time(load, set_off) if ledger.start.objective == "saved" else 0
        if kept and self.on_time(load, kept.depart) >= savable:
            return kept
        best = self._quickest(here, set_off, load, list(ledger.hospitals.values()))
        if kept and best and self.on_time(load, best.depart) <= self.on_time(load, kept.depart):
            return kept
        return best

    def _quickest(
        self, here: Located, set_off: int, load: list[str], sites: Sequence[Hospital]
    ) -> Stop | None:
        if not sites:
            return None
        drives, people = self._local_travel.seconds(here, sites), self.people(load)
        handovers = np.array([duration(site.handover) for site in sites])
        for index in np.argsort(drives + handovers, kind="stable").tolist():
            site = sites[index]
            if drives[index] < NO_ROAD and self._beds.admits(site, people):
                arrive = max(set_off + int(drives[index]), self.opened_at.get(site.id, 0))
                depart = arrive + self.handover(site, load)
                return Stop("deliver", site.id, site, set_off, arrive, depart)
        return None
