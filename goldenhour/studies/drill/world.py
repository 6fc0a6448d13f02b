"""What really happens: crews follow their orders on roads that may be slower or quicker."""

import math
import random
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import OBJECTIVES
from goldenhour.core.plan_writer import Document
from goldenhour.live.crew import Crew, calls_of, first_trip, written
from goldenhour.live.incident import Incident
from goldenhour.live.ledger import Ledger
from goldenhour.live.local_travel import LocalTravel
from goldenhour.live.sites import with_loaded
from goldenhour.model.events import ClockEvent, Event, MissionEvent, SiteEvent
from goldenhour.model.record import MAX_MINUTES, Located
from goldenhour.model.scenario import Scenario
from goldenhour.travel import NO_ROAD

_STATES = {"pickup": "picked_up", "deliver": "delivered", "treat": "treated"}


class World:
    def __init__(
        self, scenario: Scenario, events: Iterable[Event], noise: float, seed: int
    ) -> None:
        local_travel = partial(_NoisyLocalTravel, noise=noise, seed=seed) if noise else LocalTravel
        self.incident = Incident(scenario, local_travel)
        self.coming = deque(events)
        self._noisy = bool(noise)
        self._reported_until = 0.0

    @property
    def clock(self) -> float:
        return self.incident.ledger.clock

    def may_surprise(self) -> bool:
        """Whether a crew may yet run early or late while that still matters to someone."""
        ledger, fleet = self.incident.ledger, self.incident.fleet
        if not self._noisy or not any(c.trip or c.next_order() for c in fleet.crews.values()):
            return False
        waiting = (p for name, p in ledger.casualties.items() if name not in fleet.carrier)
        return not OBJECTIVES[ledger.start.objective].on_time_only or any(
            self.clock < ledger.deadline(person) < math.inf for person in waiting
        )

    def follow(self, routes: Sequence[Document]) -> None:
        """Give the orders of a live plan, and stop the empty crews that it has called off."""
        fleet = self.incident.fleet
        settled = {
            route["ambulance"]: route["stops"][: route.get("settled", 0)] for route in routes
        }
        for crew in fleet.crews.values():
            if fleet.may_turn(crew) and crew.calls[0] not in calls_of(settled.get(crew.id, ())):
                fleet.halt(crew)
        self.give_orders({route["ambulance"]: route["stops"] for route in routes})

    def give_orders(self, stops_of: Mapping[str, Sequence[Document]]) -> None:
        """Have each crew make these stops, but for the trips that someone has begun already."""
        fleet = self.incident.fleet
        fleet.give_orders(
            {"ambulance": name, "stops": list(self._not_begun(stops))}
            for name, stops in stops_of.items()
        )
        for crew in fleet.crews.values():
            crew.on_schedule = False

    def run_to(self, minute: float) -> list[Event]:
        """Let time pass, and return what the dispatcher's desk has heard by then, in order."""
        heard: list[Event] = []
        while self.coming and (self.coming[0].at or 0) <= minute:
            event = self.coming.popleft()
            heard += self._pass_time(max(self.clock, event.at or 0))
            if isinstance(event, SiteEvent) and event.loaded is None:
                event = self._with_loaded(event)
            self.incident.apply(event)
            heard.append(event)
        return [*heard, *self._pass_time(minute), ClockEvent(at=minute)]

    def finish(self) -> None:
        self.incident.apply(ClockEvent(at=MAX_MINUTES))

    def _with_loaded(self, event: SiteEvent) -> SiteEvent:
        routes = [{"stops": written(crew.past)} for crew in self.incident.fleet.crews.values()]
        return with_loaded(event, self.incident.ledger.casualties, routes, self.clock)

    def _not_begun(self, stops: Sequence[Document]) -> Iterator[Document]:
        start = 0
        while trip := first_trip(stops, start):
            start += len(trip)
            if any(name not in self.incident.fleet.carrier for name in calls_of(trip)):
                yield from trip

    def _pass_time(self, minute: float) -> list[MissionEvent]:
        """Without noise crews keep to the plan, and need not report."""
        self.incident.apply(ClockEvent(at=minute))
        if not self._noisy or minute == self._reported_until:
            return []
        crews = self.incident.fleet.crews.values()
        reports = [report for crew in crews for report in self._reports(crew, minute)]
        self._reported_until = minute
        return sorted(reports, key=lambda report: report.at or 0)

    def _reports(self, crew: Crew, minute: float) -> Iterator[MissionEvent]:
        for stop in written(crew.past):
            if self._reported_until < stop["depart"] <= minute:
                for name in stop.get("casualties") or [stop["casualty"]]:
                    where = {"hospital": stop["hospital"]} if "hospital" in stop else {}
                    fields = {"ambulance": crew.id, "casualty": name, "at": stop["depart"], **where}
                    yield MissionEvent.model_validate({"state": _STATES[stop["action"]], **fields})


class _NoisyLocalTravel(LocalTravel):
    """Each drive has a log-normal factor of its own, with mean 1, the same under every policy."""

    def __init__(self, ledger: Ledger, noise: float, seed: int) -> None:
        super().__init__(ledger)
        self._sigma = math.sqrt(math.log1p(noise**2))
        self._seed = seed

    def _driven(self, origin: Located, destinations: Sequence[Located]) -> Ints:
        expected = super()._driven(origin, destinations)
        draws = (random.Random(f"{self._seed} {origin.id} {end.id}") for end in destinations)
        factors = [draw.lognormvariate(-(self._sigma**2) / 2, self._sigma) for draw in draws]
        return np.where(expected < NO_ROAD, np.ceil(expected * factors), NO_ROAD).astype(np.int64)
