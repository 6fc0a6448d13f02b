"""One crew's estimate while it is being worked out, and the steps by which it advances."""

from collections import Counter
from collections.abc import Collection

from goldenhour.core.plan_writer import Document
from goldenhour.live.estimate.evidence import Evidence
from goldenhour.live.estimate.stops import FINISHED, Crew, Stop
from goldenhour.model.record import Located


class Progress:
    def __init__(self, evidence: Evidence, crew: Crew) -> None:
        self.evidence, self.crew = evidence, crew
        self.reports = evidence.record.crews[crew.id]
        self.put_off: set[Stop] = set()
        """The visits that the crew has passed over. No gap between later reports is for them."""
        self.kept_aboard = Counter[str]()
        """Those whom a later report hands over, so that no earlier handover is assumed."""

    def assume(self, stop: Stop) -> None:
        """Take a stop that no report confirms as made."""
        if stop in self.crew.ahead:
            self.crew.ahead.remove(stop)
        stop.state = stop.state if stop.state in FINISHED else "assumed"
        if stop.action == "deliver":
            stop.patients = [name for name in stop.patients if name in self.crew.aboard]
        stop.arrive = max(stop.arrive, self.last_left())
        stop.depart = max(stop.depart, stop.arrive)
        if stop.patients:
            self.finish(stop)

    def last_left(self) -> int:
        return self.crew.past[-1].depart if self.crew.past else 0

    def finish(self, stop: Stop) -> None:
        crew, last = self.crew, self.crew.past[-1] if self.crew.past else None
        crew.aboard = stop.load_after(crew.aboard)
        self.move_to(stop)
        if (
            last
            and last.shares_door(stop)
            and (last.depart, last.state) == (stop.depart, stop.state)
        ):
            last.patients += stop.patients
        else:
            crew.past.append(stop)

    def leave_out(self, stop: Stop) -> None:
        """Pass over a turn, or a stop that cannot have been made."""
        self.crew.ahead.remove(stop)
        if stop.void and stop.state in FINISHED:
            self.abandon(stop, stop.void)

    def move_to(self, stop: Stop) -> None:
        crew = self.crew
        crew.place, crew.under_way = self.evidence.place_of(stop), False
        crew.free = max(crew.free, stop.depart)

    def abandon(self, visit: Stop, reason: str, left_at: Located | None = None) -> None:
        entry: Document = {"ambulance": self.crew.id, "stop": visit.written(), "reason": reason}
        if left_at:
            entry["left_at"] = self.evidence.driving.written(left_at)
        self.crew.abandoned.append(entry)

    def is_full(self, load: Collection[str], visit: Stop) -> bool:
        """Whether a visit cannot be made with these aboard."""
        people = map(self.evidence.record.person, {*load, *visit.patients} if load else ())
        seats = sum(person.seats for person in people)
        return bool(load) and (visit.action == "treat" or seats > self.reports.ambulance.seats)

    def drive(self, origin: Located, destination: Located) -> int:
        return int(self.evidence.driving.seconds(self.reports.ambulance, origin, [destination])[0])

    def nearest_hospital(self, place: Located) -> str:
        sites = list(self.evidence.record.hospitals.values())
        drives = self.evidence.driving.seconds(self.reports.ambulance, place, sites).tolist()
        return min((s.status != "open", d, s.id) for s, d in zip(sites, drives, strict=True))[2]
