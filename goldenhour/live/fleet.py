"""Carries the published plan out as the clock moves, and turns ambulances that cannot go on."""

from collections.abc import Collection, Iterable, Sequence
from copy import deepcopy
from dataclasses import replace

from goldenhour.core.plan_writer import Document
from goldenhour.live.beds import Beds
from goldenhour.live.clock import second_from, second_until
from goldenhour.live.crew import Crew, Stop, calls_of, first_trip, hospital_of, written
from goldenhour.live.ledger import Ledger
from goldenhour.live.local_travel import LocalTravel
from goldenhour.live.router import Router
from goldenhour.model.record import Located
from goldenhour.model.scenario import Ambulance


class Fleet:
    def __init__(self, ledger: Ledger, local_travel: LocalTravel, *, confirm: bool) -> None:
        self.confirm = confirm
        """No stop is made until its crew reports it."""
        self.ledger = ledger
        self.local_travel = local_travel
        self.beds = Beds(fallback=ledger.start.fallback > 0)
        self.router = Router(ledger, local_travel, self.beds)
        self.now = 0
        """The first second at which anything may still be planned."""
        self.elapsed = 0
        """The last second that is over. It differs from `now` while the clock is between two."""
        self.crews = {u.id: Crew(u.id, self.start_of(u), 0) for u in ledger.ambulances.values()}
        self.carrier: dict[str, Crew] = {}
        """Whose past or trip under way each casualty is in."""
        self.changed: set[str] = set()
        """The casualties and hospitals that events have named since the orders were given."""

    def take_after(self, other: "Fleet") -> None:
        """Take on another fleet's state, and share nothing with it that can change."""
        self.now, self.elapsed = other.now, other.elapsed
        self.crews = {
            name: replace(crew, past=[*crew.past], trip=[*crew.trip], undone=[*crew.undone])
            for name, crew in other.crews.items()
        }
        self.carrier = {name: self.crews[crew.id] for name, crew in other.carrier.items()}
        vars(self.beds).update(deepcopy(vars(other.beds)))
        self.router.stranded |= other.router.stranded
        self.router.opened_at |= other.router.opened_at

    def start_of(self, unit: Ambulance) -> Located:
        return self.ledger.hospitals[unit.base] if unit.base and unit.starts_at_base else unit

    def give_orders(self, routes: Iterable[Document], *, doubtful: bool = False) -> None:
        """Have every crew follow its route in a plan, from the first stop that is not settled.

        A `doubtful` plan rests on an event that was later undone. It may take trips for done that
        are not, and name what does not exist, so crews first finish the orders that they have.
        """
        orders = {route["ambulance"]: route["stops"][route.get("settled", 0) :] for route in routes}
        for crew in self.crews.values():
            stops = orders.get(crew.id, ())
            if doubtful:
                stops = self._still_possible([*crew.agenda(), *stops])
            crew.orders, crew.taken, crew.undone = stops, 0, []
            crew.on_schedule = not doubtful
        self.changed.clear()

    def _still_possible(self, stops: Sequence[Document]) -> list[Document]:
        ledger, kept, start = self.ledger, list[Document](), 0
        taken = set(self.carrier)
        while trip := first_trip(stops, start):
            start += len(trip)
            calls = [name for name in calls_of(trip) if name in ledger.casualties]
            if set(calls) - taken and hospital_of(trip) in (None, *ledger.hospitals):
                kept += [stop for stop in trip if stop.get("casualty", calls[0]) in calls]
                taken.update(calls)
        return kept

    def move_clock(self, minute: float) -> None:
        moments = second_from(minute), second_until(minute)
        if moments != (self.now, self.elapsed):
            self.now, self.elapsed = moments
            for crew in self.crews.values():
                self.catch_up(crew)

    def catch_up(self, crew: Crew) -> None:
        """Carry a crew's trip and orders out as far as the clock."""
        while True:
            while crew.trip and crew.trip[0].arrive <= self.elapsed and not self.confirm:
                stop = crew.trip.pop(0)
                crew.past.append(stop)
                crew.place, crew.since = stop.place, stop.depart
            if crew.trip:
                return
            if not self._is_due_to_leave(crew):
                crew.since = max(crew.since, self.now)
                return
            self._begin(crew, crew.take_order())

    def send(self, crew: Crew, calls: Sequence[str], heading: str | None) -> None:
        """Start a crew that has no trip on one, from where it last was."""
        crew.on_schedule = False
        if crew.id not in self.ledger.out_of_service:
            known = self.ledger.casualties
            calls = [name for name in calls if name not in self.carrier and name in known]
            self._commit(crew, self.router.trip(crew, crew.place, crew.since, calls, heading))

    def redirect(self, crew: Crew, calls: Sequence[str] | None = None) -> None:
        """Work the trip under way out again, keeping what can be kept of its calls and hospital."""
        calls, heading = crew.calls if calls is None else calls, crew.heading
        before = self.drop_trip(crew)
        if before and before[0].set_off < self.now:
            # A drive that goes on as it was keeps its times to the second.
            trip = self.router.trip(crew, crew.place, before[0].set_off, calls, heading)
            if trip and _drive(trip[0]) == _drive(before[0]):
                self._commit(crew, [trip[0]._replace(arrived=before[0].arrived), *trip[1:]])
                return
        self._pull_over(crew, before)
        self.send(crew, calls, heading)

    def halt(self, crew: Crew) -> None:
        """Stop a crew where it is, and give up its trip."""
        self._pull_over(crew, self.drop_trip(crew))

    def may_turn(self, crew: Crew) -> bool:
        """Whether it is empty, and still on its way to calls that no pin holds."""
        on_its_way = bool(crew.trip) and not crew.aboard and crew.trip[0].arrive > self.now
        return on_its_way and not any(name in self.ledger.pins for name in crew.calls)

    def release(self, crew: Crew) -> None:
        """Stop an empty crew, so that its trip is again only its next order."""
        trip = crew.trip
        self.halt(crew)
        crew.undone[:0] = written(trip)

    def drop_trip(self, crew: Crew) -> list[Stop]:
        """Take away a crew's trip with its claims on casualties and beds, and return it."""
        self.beds.release(crew.aboard + crew.calls)
        for name in crew.calls:
            del self.carrier[name]
        trip, crew.trip, crew.on_schedule = crew.trip, [], False
        return trip

    def erase_visit(self, casualty: str) -> Stop | None:
        """Take a casualty off whichever crew has them, and return the visit if it was made."""
        crew = self.carrier.get(casualty)
        if crew is None:
            return None
        if (index := crew.visit_to(casualty)) is None:
            self.redirect(crew, [name for name in crew.calls if name != casualty])
            return None
        was_aboard, visit = casualty in crew.aboard, crew.past.pop(index)
        del self.carrier[casualty]
        self.beds.release([casualty])
        shared = index > 0 and crew.past[index - 1].action == "pickup"
        emptied = not shared and index < len(crew.past) and crew.past[index].action == "deliver"
        last = crew.past.pop(index) if emptied else visit
        if last.depart > self.now:
            crew.since = self.now
        if was_aboard or last.depart > self.now:
            self.redirect(crew)
        return visit._replace(depart=min(visit.depart, self.now))

    def share_beds(self, disturbed: Collection[Crew] = ()) -> None:
        """Give the beds out afresh, loaded ambulances first, and divert whoever has lost theirs."""
        needy = [crew for crew in self.crews.values() if crew.heading or crew.stuck]
        needy.sort(key=lambda crew: crew.trip[-1].arrive if crew.trip else 0)
        loaded = [crew for crew in needy if crew.aboard]
        empty = [crew for crew in needy if not crew.aboard]
        for crew in needy:
            self.beds.release(crew.aboard + crew.calls)
        for group in (loaded, empty):
            for crew in [c for c in group if not self._claim_beds(c, c.trip) or c in disturbed]:
                self.redirect(crew)

    def _is_due_to_leave(self, crew: Crew) -> bool:
        if crew.since >= self.now or crew.stuck or crew.id in self.ledger.out_of_service:
            return False
        order = crew.next_order()
        first = order[0].get("casualty") if order else None
        first = first if first in self.ledger.casualties else None
        return bool(order) and self.router.set_off(crew, crew.since, first) < self.now

    def _begin(self, crew: Crew, order: Sequence[Document]) -> None:
        calls, heading = calls_of(order), hospital_of(order)
        untouched = not any(name in self.changed or name in self.carrier for name in calls)
        untouched &= all(name in self.ledger.casualties for name in calls)
        heading = heading if heading in self.ledger.hospitals else None
        untouched &= heading == hospital_of(order)
        if crew.on_schedule and untouched and heading not in self.changed:
            trip = self._as_published(crew, order)
            if heading is None or self._claim_beds(crew, trip):
                self._commit(crew, trip)
                return
        self.send(crew, calls, heading)

    def _as_published(self, crew: Crew, order: Sequence[Document]) -> list[Stop]:
        trip, free = [], crew.since
        for entry in order:
            casualty = entry.get("casualty")
            target = casualty or entry["hospital"]
            place = self.router.place_of(target) if casualty else self.ledger.hospitals[target]
            set_off = self.router.set_off(crew, free, casualty)
            arrive, free = second_from(entry["arrive"]), second_from(entry["depart"])
            trip.append(Stop(entry["action"], target, place, set_off, arrive, free))
        return trip

    def _claim_beds(self, crew: Crew, trip: Sequence[Stop]) -> bool:
        """Claim the beds at the end of a trip, if they are to be had."""
        if not trip or any(stop.only or stop.over_capacity for stop in trip):
            return False
        people = self.router.people(crew.aboard + [stop.target for stop in trip[:-1]])
        if not self.beds.admits(self.ledger.hospitals[trip[-1].target], people):
            return False
        self.beds.claim(trip[-1].target, people, trip[-1].arrive)
        return True

    def _commit(self, crew: Crew, trip: list[Stop]) -> None:
        crew.trip = trip
        self.carrier.update(dict.fromkeys(crew.calls, crew))
        for stop in reversed(trip):
            if stop.action == "deliver":
                people = self.router.people(stop.only or crew.aboard + crew.calls)
                self.beds.claim(stop.target, people, stop.arrive)

    def position(self, crew: Crew, trip: Sequence[Stop] | None = None) -> tuple[Located, int]:
        """Return where, and at which second, a crew could break its drive off."""
        trip = crew.trip if trip is None else trip
        if not trip or trip[0].set_off >= self.now:
            return crew.place, max(crew.since, self.now)
        leg, flies = trip[0], self.ledger.ambulances[crew.id].flight_kmh is not None
        driven, whole = self.now - leg.set_off, leg.arrive - leg.set_off
        place, further = self.local_travel.part_way(
            crew.place, leg.place, driven, whole, flies=flies
        )
        return place, self.now + further

    def _pull_over(self, crew: Crew, trip: Sequence[Stop]) -> None:
        crew.place, crew.since = self.position(crew, trip)


def _drive(stop: Stop) -> tuple[object, ...]:
    return stop.place.id, stop.place.point, stop.set_off, stop.arrive
