"""Corrects what a crew was assumed to have done by what it reports.

Assumed stops after the reported one are taken back and done again, later. So are those before it
for which there was no time: it is safer to go twice than to count someone saved who still waits.
"""

from goldenhour.live.clock import duration, second_from
from goldenhour.live.crew import Action, Crew, Stop, calls_of, first_trip, hospital_of, written
from goldenhour.live.fleet import Fleet
from goldenhour.model.events import MissionEvent
from goldenhour.model.record import Located
from goldenhour.travel import NO_ROAD

# A crew may be this many times as quick as planned. A quicker one has left something out.
_QUICKEST_PACE = 1.5


class Report:
    def __init__(self, fleet: Fleet, event: MissionEvent) -> None:
        self._fleet = fleet
        self._event = event
        self._crew = fleet.crews[event.ambulance]
        self._unit = fleet.ledger.ambulances[event.ambulance]
        self._when = fleet.now if event.at is None else second_from(event.at)
        carried = fleet.ledger.casualties[event.casualty].needs_transport
        self._action: Action = "pickup" if carried else "treat"

    def apply(self) -> Stop | None:
        """Bring the crew in line with the report. Return the visit, if it found nobody."""
        fleet, crew, event = self._fleet, self._crew, self._event
        if event.state == "arrived" and self._is_old_news():
            return None
        if fleet.carrier.get(event.casualty, crew) is not crew:
            fleet.erase_visit(event.casualty)
        if event.state == "arrived":
            self._arrive()
            return None
        while (index := self._stop_spoken_of()) is not None and self._was_driven_past(index):
            self._keep_aboard(index)
        if index is not None:
            overtaken = [stop for stop in crew.past[index + 1 :] if stop.reported]
            stop = crew.past[index]
            if overtaken:
                in_order = stop.reported or self._when <= overtaken[-1].depart
            else:
                in_order = self._when <= stop.depart <= fleet.now and not self._left_out()
            if in_order and self._agrees_with(stop):
                self._confirm(index)
                return None
            if overtaken or (stop.reported and not self._agrees_with(stop)):
                visit = fleet.erase_visit(event.casualty)
                if event.state == "not_found":
                    return visit
        return self._go_on_from_report()

    def _is_old_news(self) -> bool:
        report = self._fleet.ledger.reports.get(self._event.casualty)
        return bool(report and (report.state, report.ambulance) != ("picked_up", self._crew.id))

    def _arrive(self) -> None:
        """Put the crew at the casualty or the hospital, with the work there still to do."""
        fleet, crew, name = self._fleet, self._crew, self._event.casualty
        visit = crew.visit_to(name)
        at_hospital = visit is not None and bool(self._event.hospital or crew.past[visit].reported)
        first = crew.delivery_after(visit) if visit is not None and at_hospital else visit
        first = len(crew.past) if first is None else first
        if any(stop.reported for stop in crew.past[first:]):
            return
        expected = name in fleet.carrier
        undone = written(self._take_back(first))
        trip = first_trip(undone) if expected else []
        heading = self._event.hospital or hospital_of(trip)
        crew.undone[:0], crew.since = undone[len(trip) :], self._when
        if at_hospital and heading:
            crew.place, calls = fleet.ledger.hospitals[heading], []
        else:
            crew.place = fleet.router.place_of(name)
            calls = [name, *(other for other in calls_of(trip) if other != name)]
        fleet.send(crew, calls, heading)
        if crew.trip and crew.trip[0].place.id == crew.place.id:
            crew.trip[0] = crew.trip[0]._replace(arrived=True)
        fleet.catch_up(crew)

    def _stop_spoken_of(self) -> int | None:
        """Return its position in the crew's past, if it is there."""
        crew, visit = self._crew, self._crew.visit_to(self._event.casualty)
        if visit is None or self._event.state != "delivered" or crew.past[visit].action == "treat":
            return visit
        return crew.delivery_after(visit)

    def _was_driven_past(self, index: int) -> bool:
        """Whether this is an assumed delivery, and the crew made another pickup before it."""
        past = self._crew.past
        if not 0 < index < len(past) - 1 or past[index].action != "deliver":
            return False
        before, stop, after = past[index - 1 : index + 2]
        only_assumed = before.reported and after.reported and not stop.reported
        return only_assumed and after.action == "pickup" and after.depart < self._when

    def _keep_aboard(self, index: int) -> None:
        """Strike a delivery out, so that its patients and their beds go with the next."""
        fleet, crew = self._fleet, self._crew
        del crew.past[index]
        if (later := crew.delivery_after(index)) is None:
            fleet.redirect(crew)
        else:
            stop, load = crew.past[later], written(crew.past)[later]["casualties"]
            fleet.beds.claim(stop.target, fleet.router.people(load), stop.arrive)

    def _agrees_with(self, stop: Stop) -> bool:
        event = self._event
        if event.state == "delivered":
            return stop.action == "deliver" and event.hospital in (None, stop.target)
        return event.state != "not_found" and stop.action == self._action

    def _confirm(self, index: int) -> None:
        crew, hospital = self._crew, self._event.hospital
        following = [*crew.past[index + 1 :], *crew.trip]
        _finish(crew, index, min([self._when, *(stop.arrive for stop in following[:1])]))
        if hospital and self._event.casualty in crew.aboard and hospital != crew.heading:
            calls = crew.calls
            self._fleet.halt(crew)
            self._fleet.send(crew, calls, hospital)

    def _go_on_from_report(self) -> Stop | None:
        fleet, crew, event = self._fleet, self._crew, self._event
        expected, visit = event.casualty in fleet.carrier, crew.visit_to(event.casualty)
        is_aboard = visit is not None and crew.past[visit].action == "pickup"
        left_out = self._left_out()
        if visit is not None and is_aboard and event.state == "delivered" and not left_out:
            undone = self._take_back(crew.delivery_after(visit) or len(crew.past))
        else:
            undone = self._take_back((len(crew.past) if visit is None else visit) - left_out)
            undone = self._make_room() + undone
            self._add_visit(undone)
        if event.state == "delivered":
            stops = (s for s in undone if s.action == "deliver")
            planned = next((s for s in stops if not s.only or event.casualty in s.only), None)
            planned = planned if expected else None
            self._add_delivery(event.hospital or (planned and planned.target), planned)
            undone = [stop for stop in undone if not stop.only]
        _finish(crew, len(crew.past) - 1, self._when)
        crew.place, crew.since = crew.past[-1].place, crew.past[-1].depart
        in_vain = None
        if event.state == "not_found":
            in_vain = crew.past.pop()
            del fleet.carrier[event.casualty]
        crew.undone[:0] = written(undone)
        if crew.aboard:
            rest = crew.take_order() if expected and undone else ()
            fleet.send(crew, calls_of(rest), event.hospital or hospital_of(rest))
        fleet.catch_up(crew)
        return in_vain

    def _left_out(self) -> int:
        """Return how many assumed stops before the visit leave no time for what is reported."""
        past, visit = self._crew.past, self._crew.visit_to(self._event.casualty)
        count = end = len(past) if visit is None else visit
        if any(stop.reported for stop in past[end:]):
            return 0
        while count and not past[count - 1].reported and not self._has_time(past[count - 1]):
            count -= 1
        return end - count

    def _has_time(self, after: Stop, *, by_hospital: bool = False) -> bool:
        """Whether the crew can have gone on from a stop, and done what it reports."""
        fleet, event = self._fleet, self._event
        scene = fleet.router.place_of(event.casualty)
        if by_hospital:
            legs = [self._to_hospital(after.place), self._to_hospital(scene)]
        else:
            legs = [int(fleet.local_travel.seconds(after.place, [scene], self._unit)[0])]
        if event.state != "not_found":
            legs.append(duration(fleet.ledger.person(event.casualty).on_scene))
        if event.state == "delivered":
            legs.append(self._to_hospital(scene))
        # The crew has found a way, whatever the map says.
        needed = sum(seconds for seconds in legs if seconds < NO_ROAD)
        return after.depart + needed / _QUICKEST_PACE <= self._when

    def _to_hospital(self, place: Located) -> int:
        sites = list(self._fleet.ledger.hospitals.values())
        return int(self._fleet.local_travel.seconds(place, sites, self._unit).min()) if sites else 0

    def _take_back(self, first: int) -> list[Stop]:
        """Undo the trip under way and the past from `first` on, and return those stops."""
        fleet, crew = self._fleet, self._crew
        trip = fleet.drop_trip(crew)
        undone, crew.past = crew.past[first:], crew.past[:first]
        visited = [stop.target for stop in undone if stop.action != "deliver"]
        fleet.beds.release(visited + crew.aboard)
        for name in visited:
            del fleet.carrier[name]
        return undone + trip

    def _make_room(self) -> list[Stop]:
        """Free a seat: patients only assumed aboard are not, and reported ones were delivered.

        If there was no time for that, the crew carries more than it has seats.
        """
        crew, undone = self._crew, list[Stop]()
        seats = self._fleet.ledger.ambulances[crew.id].seats if self._action == "pickup" else 1
        while len(crew.aboard) >= seats and not crew.past[-1].reported:
            undone[:0] = self._take_back(len(crew.past) - 1)
        full = len(crew.aboard) >= seats and self._event.state != "not_found"
        if full and (self._action == "treat" or self._has_time(crew.past[-1], by_hospital=True)):
            self._add_delivery(None)
        return undone

    def _add_visit(self, undone: list[Stop]) -> None:
        fleet, crew, name = self._fleet, self._crew, self._event.casualty
        place, arrive = fleet.router.place_of(name), self._when
        arrive -= duration(fleet.ledger.person(name).on_scene)
        if self._event.state == "delivered":
            arrive -= self._to_hospital(place)
        stop = Stop(self._action, name, place, 0, arrive, arrive)
        for assumed in [s for s in undone if s.target == name and s.action != "deliver"]:
            undone.remove(assumed)
            if self._event.state == "delivered" and assumed.arrive <= arrive:
                stop = assumed._replace(action="pickup")
        _append(crew, stop)
        fleet.carrier[name] = crew

    def _add_delivery(self, hospital: str | None, planned: Stop | None = None) -> None:
        """Hand over everyone aboard: where no hospital is named, at the likeliest."""
        fleet, crew = self._fleet, self._crew
        only = planned.only if planned else ()
        aboard, sites = list(only) or crew.aboard, list(fleet.ledger.hospitals.values())
        if not sites:
            return
        people, drives = (
            fleet.router.people(aboard),
            fleet.local_travel.seconds(crew.past[-1].place, sites),
        )
        refuses = [
            hospital != site.id if hospital else not fleet.beds.admits(site, people)
            for site in sites
        ]
        site = sites[min(zip(refuses, drives.tolist(), range(len(sites)), strict=True))[2]]
        arrive = self._when - fleet.router.handover(site, aboard)
        overflow = bool(planned and planned.over_capacity and planned.target == site.id)
        stop = Stop(
            "deliver", site.id, site, 0, arrive, self._when, over_capacity=overflow, only=only
        )
        _append(crew, stop)
        fleet.beds.claim(site.id, people, arrive)


def _append(crew: Crew, stop: Stop) -> None:
    free = crew.past[-1].depart if crew.past else 0
    arrive = max(stop.arrive, free)
    crew.past.append(stop._replace(set_off=free, arrive=arrive, depart=max(stop.depart, arrive)))


def _finish(crew: Crew, index: int, when: int) -> None:
    """Mark a stop as reported done at `when`, and pull earlier assumed ones forward to fit."""
    past = crew.past
    when = max([when, *(stop.depart for stop in past[:index] if stop.reported)])
    past[index] = past[index]._replace(depart=when, reported=True)
    for earlier in reversed(range(index + 1)):
        stop = past[earlier]
        if earlier < index and stop.depart <= when:
            return
        past[earlier] = stop._replace(
            set_off=min(stop.set_off, when),
            arrive=min(stop.arrive, when),
            depart=min(stop.depart, when),
        )
