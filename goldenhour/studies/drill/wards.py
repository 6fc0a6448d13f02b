"""A hospital as it really is: its beds, its bays, its queue and the crews held at its door."""

import heapq
import math
from collections import Counter, deque
from collections.abc import Callable
from typing import Self

from goldenhour.core.columns import COLOURS, QUEUE_CLASS
from goldenhour.model.events import MOST_IN_A_HOSPITAL, HospitalEvent
from goldenhour.model.record import Colour
from goldenhour.model.scenario import Ambulance, Casualty, Hospital
from goldenhour.studies.drill.agenda import Agenda, seconds
from goldenhour.studies.drill.patients import Patient


class Beds:
    """A hospital's last counts of free beds, and those taken since."""

    def __init__(self, site: Hospital, fallback: bool) -> None:
        """With `fallback`, it admits those whose speciality it lacks."""
        self.site, self._fallback = site, fallback
        self._taken = Counter[Colour | None]()
        """By colour, and under None in all."""

    def copy(self) -> Self:
        beds = type(self)(self.site, self._fallback)
        beds._taken.update(self._taken)
        return beds

    def recount(self, event: HospitalEvent) -> None:
        for colour in event.beds_by_triage or ():
            self._taken[colour] = 0
        if "beds" in event.model_fields_set:
            self._taken[None] = 0

    def take(self, person: Casualty) -> None:
        self._taken.update({None, person.triage})

    def left(self) -> Hospital:
        """Return the hospital with the beds that are free now."""
        beds, by_colour = self.site.beds, self.site.beds_by_triage or {}
        free = {
            "beds": None if beds is None else max(0, beds - self._taken[None]),
            "beds_by_triage": {c: max(0, n - self._taken[c]) for c, n in by_colour.items()},
        }
        return self.site.model_copy(update=free)

    def suit(self, person: Casualty) -> bool:
        return set(person.needs) <= set(self.site.offers)

    def admit(self, person: Casualty) -> bool:
        site, colour = self.site, person.triage
        for_colour = (site.beds_by_triage or {}).get(colour, math.inf) if colour else math.inf
        return (
            site.status == "open"
            and (site.beds is None or self._taken[None] < site.beds)
            and self._taken[colour] < for_colour
            and ("child" if person.child else "adult") in site.accepts
            and (self._fallback or self.suit(person))
        )

    def open_to(self, unit: Ambulance) -> bool:
        """Whether this vehicle can leave someone here, be it without a bed."""
        return self.site.status != "closed" and (self.site.helipad or not unit.flight_kmh)


class Ward:
    def __init__(self, beds: Beds, agenda: Agenda, longest_queue: float) -> None:
        self.beds, self._agenda, self._longest_queue = beds, agenda, longest_queue
        self._queue: list[tuple[int, int, int, Patient]] = []
        self._in_care: list[tuple[int, int, Patient]] = []
        self._held: deque[Callable[[], None]] = deque()
        self._evacuated = False

    @property
    def site(self) -> Hospital:
        return self.beds.site

    def change(self, site: Hospital) -> None:
        if site != self.site:
            self.beds.site = site
            self._evacuated &= site.status == "closed"
            self._agenda.schedule(self._agenda.now, self._treat, last=True)

    def receive(self, patient: Patient) -> None:
        now = self._agenda.now
        patient.crew, patient.hospital, patient.left_at = None, self.site.id, self.site
        if not self._evacuated:
            patient.handed_over = now
            urgency = int(QUEUE_CLASS[COLOURS.index(patient.truly.triage)])
            heapq.heappush(self._queue, (urgency, now, patient.row, patient))
            self._agenda.schedule(now, self._treat, last=True)

    def release(self, patient: Patient) -> None:
        """Let someone go whose care has not begun."""
        self._queue = sorted(entry for entry in self._queue if entry[-1] is not patient)
        patient.hospital = patient.handed_over = None

    def evacuate(self) -> None:
        """Stop all care. Those who wait for it, or are in it, must be fetched again."""
        unfinished = [patient for end, _, patient in self._in_care if end > self._agenda.now]
        for patient in (*unfinished, *(entry[-1] for entry in self._queue)):
            patient.handed_over = patient.care = None
        self._queue, self._in_care, self._evacuated = [], [], True
        self._agenda.schedule(self._agenda.now, self._treat, last=True)

    def when_the_door_is_free(self, hand_over: Callable[[], None]) -> None:
        if self._is_swamped():
            self._held.append(hand_over)
        else:
            hand_over()

    def report(self) -> HospitalEvent:
        now = self._agenda.now
        colours = Counter[Colour](entry[-1].truly.triage or "green" for entry in self._queue)
        return HospitalEvent(
            id=self.site.id,
            at=now / 60,
            waiting={colour: min(n, MOST_IN_A_HOSPITAL) for colour, n in colours.items()},
            in_care=min(sum(end > now for end, _, _ in self._in_care), MOST_IN_A_HOSPITAL),
        )

    def _is_swamped(self) -> bool:
        return len(self._queue) > self._longest_queue * (self.site.bays or math.inf)

    def _treat(self) -> None:
        now = self._agenda.now
        if (ready := seconds(self.site.ready_at)) > now:
            self._agenda.schedule(ready, self._treat, last=True)
            return
        while self._in_care and self._in_care[0][0] <= now:
            heapq.heappop(self._in_care)
        while self._queue and len(self._in_care) < (self.site.bays or math.inf):
            patient = heapq.heappop(self._queue)[-1]
            patient.care, end = now, now + seconds(patient.truly.treatment or 0)
            heapq.heappush(self._in_care, (end, patient.row, patient))
            self._agenda.schedule(end, self._treat, last=True)
        while self._held and not self._is_swamped():
            self._held.popleft()()
