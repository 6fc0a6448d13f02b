"""Makes the trips that crews were told possible again, so that the search has a valid start."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from goldenhour.core import Pin
from goldenhour.live.clock import duration
from goldenhour.live.estimate.estimate import Estimate, Journey
from goldenhour.live.estimate.stops import Crew, Stop, trips_in
from goldenhour.live.pins import pins_in_force
from goldenhour.model.events import PinEvent
from goldenhour.model.record import Located
from goldenhour.model.scenario import Casualty, Hospital
from goldenhour.travel import NO_ROAD


class Trip(NamedTuple):
    patients: list[str]
    """In the order of their visits. Those who are aboard come first."""
    hospital: str | None
    told_hospital: str | None = None
    next_by_pin: bool = False


class Repair:
    """Gives out the beds: first to those who are aboard, and then to those whom crews go for."""

    def __init__(self, estimate: Estimate, waiting: set[str], *, settles: bool) -> None:
        """With `settles`, the trips of loaded crews are not open to the search."""
        self._estimate, self._record, self._waiting = estimate, estimate.record, waiting
        self._pins: Mapping[str, Pin | PinEvent] = self._record.pins()
        self._beds = estimate.beds.copy()
        self._backlog = dict.fromkeys(estimate.queues, 0.0)
        self.stuck: set[str] = set()
        """The crews that have patients aboard, and no hospital to take them to."""
        self.told: dict[str, list[Trip]] = {}
        """By crew: the trip under way and the next, or only the next."""
        self.later: dict[str, Sequence[Stop]] = {}
        crews = list(estimate.crews.values())
        for crew in crews:
            self._read_orders(crew)
        loaded = [crew for crew in crews if crew.aboard]
        for crew in [crew for crew in loaded if not self._keeps(crew, 0, crew.aboard)]:
            self._redirect_load(crew)
        for crew in (crew for crew in loaded if crew.aboard and crew.id not in self.stuck):
            if settles or not self._is_plannable(crew):
                self._hand_over(crew, crew.aboard, self.told[crew.id].pop(0).hospital or "")
        idle = self._record.out_of_service | self.stuck
        self.crews = [crew for crew in crews if crew.id not in idle]
        """Those that can take calls."""
        self.pins = pins_in_force(estimate, self._beds.copy(), waiting, self.crews)
        """For those who wait."""
        self._pins = {name: pin for name, pin in self.pins.items() if pin.hospital}
        calls = [
            (crew, turn, names)
            for crew in self.crews
            for turn, trip in enumerate(self.told[crew.id])
            if (names := [name for name in trip.patients if name not in crew.aboard])
            if estimate.is_carried(names[0])
        ]
        calls.sort(key=lambda call: self._pins.keys().isdisjoint(call[2]))
        for crew, turn, names in [call for call in calls if not self._keeps(*call)]:
            self._redirect_calls(crew, turn, names)

    def _read_orders(self, crew: Crew) -> None:
        trips, told, stops = trips_in(crew.ahead), list[Trip](), 0
        out = self._record.out_of_service if self._pins else ()
        pinned = {
            n for n, pin in self._pins.items() if pin.next and pin.ambulance not in out
        } & self._waiting
        begun = bool(crew.aboard or (crew.under_way and not crew.settled))
        while len(told) < 1 + begun and (stops_of := next(trips, None)):
            stops += len(stops_of)
            calls = [
                s.patients[0] for s in stops_of if s.is_visit and s.patients[0] in self._waiting
            ]
            calls = [name for name in calls if name not in pinned]
            hospital = stops_of[-1].hospital if stops_of[-1].action == "deliver" else None
            if crew.aboard and not told:
                own = hospital and set(crew.aboard) & set(stops_of[-1].patients)
                told.append(Trip(crew.aboard + calls * bool(own), hospital, hospital))
                calls = [] if own else calls
            told += [Trip(calls, hospital, hospital)] * bool(calls)
        told = told or [Trip(list(crew.aboard), None)] * bool(crew.aboard)
        nexts = [
            name for name in self._pins if name in pinned and self._pins[name].ambulance == crew.id
        ]
        at = len(told[:1]) if crew.aboard else 0
        told[at:at] = [Trip([name], self._hospital_told(name), None, True) for name in nexts]
        self.told[crew.id], self.later[crew.id] = told, crew.ahead[stops:]

    def _hospital_told(self, name: str) -> str | None:
        stops = (s for crew in self._estimate.crews.values() for s in crew.ahead if not s.is_visit)
        return next((stop.hospital for stop in stops if name in stop.patients), None)

    def _keeps(self, crew: Crew, turn: int, names: Sequence[str]) -> bool:
        """Take the beds at the end of a trip, if they are to be had."""
        site = self._record.hospitals.get(self.told[crew.id][turn].hospital or "")
        # Only a closed road, or a matrix, can have cut a hospital off.
        cut_off = self._record.roads or not self._estimate.learned.driving.has_places_between
        if not site or not self._suits(crew, site, names, self._pinned_hospital(names)):
            return False
        if cut_off and not list(
            self._by_soonest_care(crew, self._origin(crew, names), names, [site])
        ):
            return False
        self._book(site.id, names)
        return True

    def _origin(self, crew: Crew, names: Sequence[str]) -> Located:
        return crew.place if names[-1] in crew.aboard else self._estimate.place_of(names[-1])

    def _pinned_hospital(self, names: Sequence[str]) -> Pin | PinEvent | None:
        """Return the first pin on these patients that its hospital can honour."""
        for pin in (pin for name, pin in self._pins.items() if name in names and pin.hospital):
            site = self._record.hospitals[pin.hospital or ""]
            if pin.force or self._beds.admits(site, self._people(names)):
                return pin
        return None

    def _suits(
        self, crew: Crew, site: Hospital, names: Sequence[str], pin: Pin | PinEvent | None
    ) -> bool:
        if site.id in map(self._estimate.moved_from, names):
            return False
        if self._record.ambulances[crew.id].flight_kmh and not site.helipad:
            return False
        if pin and (pin.hospital != site.id or pin.force):
            return pin.hospital == site.id
        return self._beds.admits(site, self._people(names))

    def _choice(self, crew: Crew, names: Sequence[str], but: str | None = None) -> str | None:
        origin, sites = self._origin(crew, names), self._record.hospitals.values()
        ranked = [
            site
            for site in self._by_soonest_care(crew, origin, names, list(sites))
            if site.id != but
        ]
        pin = self._pinned_hospital(names)
        suited = (
            site for each in (pin, None) for site in ranked if self._suits(crew, site, names, each)
        )
        return next((site.id for site in suited), None)

    def _by_soonest_care(
        self, crew: Crew, origin: Located, names: Sequence[str], sites: list[Hospital]
    ) -> Iterator[Hospital]:
        """Yield the hospitals that can be reached, those that offer all that is needed first."""
        estimate, people = self._estimate, self._people(names)
        unit = self._record.ambulances[crew.id]
        drives = estimate.learned.driving.seconds(unit, origin, sites).tolist() if sites else []

        def rank(site: Hospital, drive: int) -> tuple[bool, float, int]:
            care: float = crew.free + drive + duration(estimate.learned.hospitals[site.id].handover)
            if queue := estimate.queues.get(site.id):
                care = max(care, queue.next_bay(people[0].triage)) + self._backlog[site.id]
            return not all(map(site.offers_needs_of, people)), care, drive

        reached = [pair for pair in zip(sites, drives, strict=True) if pair[1] < NO_ROAD]
        return (site for site, _ in sorted(reached, key=lambda pair: rank(*pair)))

    def _book(self, hospital: str, names: Sequence[str]) -> None:
        self._beds.take(hospital, names)
        if (queue := self._estimate.queues.get(hospital)) and queue.bays:
            self._backlog[hospital] += sum(map(self._estimate.treatment, names)) / queue.bays

    def _redirect_calls(self, crew: Crew, turn: int, names: list[str]) -> None:
        trips = self.told[crew.id]
        if crew.aboard and turn == 0:
            trips[0] = trips[0]._replace(patients=list(crew.aboard))
        elif hospital := self._choice(crew, names):
            self._book(hospital, names)
            trips[turn] = trips[turn]._replace(hospital=hospital)
        else:
            trips[turn] = trips[turn]._replace(patients=[], hospital=None)

    def _redirect_load(self, crew: Crew) -> None:
        """Choose one hospital for all who are aboard, or else two, or else one with no room."""
        trips = self.told[crew.id]
        if hospital := self._choice(crew, crew.aboard):
            self._book(hospital, crew.aboard)
            trips[0] = trips[0]._replace(hospital=hospital)
            return
        told, sites = trips.pop(0).hospital, list(self._record.hospitals.values())
        if self._record.ambulances[crew.id].flight_kmh:
            sites = [site for site in sites if site.helipad]
        ranked = list(self._by_soonest_care(crew, crew.place, crew.aboard, sites))
        if self._split(crew, ranked):
            return
        people, origins = (
            self._people(crew.aboard),
            set(map(self._estimate.moved_from, crew.aboard)),
        )
        ranked = [site for site in ranked if site.status != "closed" and site.id not in origins]
        ranked.sort(
            key=lambda s: (
                s.status != "open",
                not all(map(s.accepts_age_of, people)),
                not all(map(s.offers_needs_of, people)),
                s.id != told,
            )
        )
        if ranked:
            self._book(ranked[0].id, crew.aboard)
            self._hand_over(crew, crew.aboard, ranked[0].id).over_capacity = True
        else:
            self.stuck.add(crew.id)

    def _split(self, crew: Crew, ranked: list[Hospital]) -> bool:
        """Leave at the first hospital whom it can take, if another admits the rest."""
        by_urgency = sorted(
            crew.aboard, key=lambda name: self._record.casualties[name].triage != "red"
        )
        for site in ranked if len(by_urgency) > 1 else ():
            first: list[str] = []
            for name in by_urgency:
                first += [name] * self._suits(crew, site, [*first, name], None)
            rest = [name for name in by_urgency if name not in first]
            if first and rest and (second := self._choice(crew, rest, but=site.id)):
                for names, hospital in ((first, site.id), (rest, second)):
                    self._book(hospital, names)
                    self._hand_over(crew, names, hospital)
                return True
        return False

    def _is_plannable(self, crew: Crew) -> bool:
        """Whether a problem can hold the load: it has the seats, and nobody else claims it."""
        people, unit = self._people(crew.aboard), self._record.ambulances[crew.id]
        site = self._record.hospitals[self.told[crew.id][0].hospital or ""]
        return (
            sum(person.seats for person in people) <= unit.seats
            and self._record.crews[crew.id].out_since is None
            and min(self._beds.free(site).values(), default=0) >= 0
            and all(self._estimate.carries(crew, name) for name in crew.aboard)
            and not any(
                pin.force or pin.hospital not in (None, site.id)
                for name, pin in self._pins.items()
                if name in crew.aboard
            )
        )

    def _hand_over(self, crew: Crew, names: Sequence[str], hospital: str) -> Stop:
        """Settle a delivery, which the search then leaves alone."""
        estimate, site = self._estimate, self._record.hospitals[hospital]
        unit = self._record.ambulances[crew.id]
        stop = Stop("deliver", list(names), hospital)
        drive = int(estimate.learned.driving.seconds(unit, crew.place, [site])[0])
        stop.arrive = max(crew.free, duration(unit.available_at)) + drive % NO_ROAD
        stop.depart = stop.arrive + estimate.evidence.work_at(stop)
        estimate.beds.take(hospital, names)
        for name in [name for name in names if estimate.carries(crew, name)]:
            estimate.journeys[name] = Journey(crew, estimate.journeys[name].visit, stop)
        crew.drives_from = crew.drives_from or (crew.place, crew.free)
        crew.settled.append(stop)
        crew.aboard = [name for name in crew.aboard if name not in names]
        crew.place, crew.free, crew.on_schedule = site, stop.depart, False
        return stop

    def _people(self, names: Sequence[str]) -> list[Casualty]:
        return [self._record.person(name) for name in names]
