"""Follows one crew from report to report, and from the last along its orders up to the clock."""

import math
from collections import Counter
from dataclasses import replace

from goldenhour.live.clock import second_from
from goldenhour.live.estimate.evidence import BROKE_DOWN, Evidence, SetDown
from goldenhour.live.estimate.fixes import is_at, see
from goldenhour.live.estimate.gaps import lead_up_to
from goldenhour.live.estimate.marks import Course, Mark
from goldenhour.live.estimate.orders import can_make, follow_orders
from goldenhour.live.estimate.progress import Progress
from goldenhour.live.estimate.stops import FINISHED, Crew, Stop
from goldenhour.model.record import Located


class Follower:
    """What the crew reported stands as reported. The rest is taken from its published orders."""

    def __init__(self, evidence: Evidence, name: str) -> None:
        self._evidence, self._course = evidence, Course(evidence, name)
        start = evidence.record.start_of(evidence.record.crews[name].joined_as)
        self._crew = Crew(name, start, 0, ahead=self._course.told, abandoned=self._course.abandoned)
        self._crew.on_schedule = self._course.intact
        self._progress = Progress(evidence, self._crew)
        self._tapped: Stop | None = None
        """The stop at which the crew has reported its arrival."""
        stops = (mark.stop for mark in self._course.marks if mark.stop.action == "deliver")
        self._progress.kept_aboard.update(stop.patients[0] for stop in stops)

    def crew(self) -> Crew:
        """Return the crew at the clock. Only the stop at which it is at work is `settled`."""
        steps = {
            "finished": self._make,
            "arrived": self._arrive,
            "seen": lambda mark: see(self._progress, mark.stop, self._tapped),
            "placed": self._relocate,
            "changed": lambda mark: self._interrupt(mark.second),
            "out": self._set_down,
        }
        for mark in self._course.marks:
            steps[mark.kind](mark)
        crew, evidence = self._crew, self._evidence
        stop = follow_orders(self._progress, evidence.now, evidence.elapsed)
        if stop and can_make(self._progress, stop):
            stop.patients = [n for n in stop.patients if stop.is_visit or n in crew.aboard]
            crew.settled, crew.aboard = [crew.ahead.pop(0)], stop.load_after(crew.aboard)
        elif stop and stop.void and (stop.arrived or not evidence.confirm):
            self._progress.abandon(replace(stop, depart=max(stop.arrive, evidence.now)), stop.void)
        stops = [stop for stop in crew.ahead if stop.action != "turn"]
        crew.on_schedule &= not stops or stops[0].void is None
        crew.ahead = [stop for stop in stops if stop.void is None]
        return crew

    def _lead_up_to(self, mark: Mark) -> None:
        known = mark.number <= self._evidence.known or bool(
            mark.told and (mark.told.state, mark.told.depart) == ("confirmed", mark.stop.depart)
        )
        lead_up_to(self._progress, mark.stop, known=known)
        if mark.stop.action == "deliver":
            self._progress.kept_aboard -= Counter(mark.stop.patients)

    def _make(self, mark: Mark) -> None:
        crew, stop, told = self._crew, mark.stop, mark.told
        self._lead_up_to(mark)
        if not stop.arrived:
            stop.arrive = stop.depart - self._evidence.work_at(stop) * (stop.void is None)
        since = self._progress.last_left() if stop.arrived else crew.free
        stop.arrive = min(max(stop.arrive, since), stop.depart)
        crew.free = stop.depart
        as_told = told is not None and (told.depart, told.hospital) == (stop.depart, stop.hospital)
        crew.on_schedule = as_told and self._course.intact
        if stop.void:
            crew.on_schedule &= mark.number <= self._evidence.known
            self._progress.abandon(stop, stop.void)
            self._progress.move_to(stop)
            return
        self._progress.finish(stop)
        # Those who were to be handed over with them were so too, unless each must be reported.
        together = told in crew.ahead and told.shares_door(stop)
        if told and together and (told.state in FINISHED or not self._evidence.confirm):
            told.arrive, told.depart = stop.arrive, stop.depart
            self._progress.assume(told)

    def _arrive(self, mark: Mark) -> None:
        crew, stop, told, door = self._crew, mark.stop, mark.told, self._tapped
        self._lead_up_to(mark)
        if door in crew.ahead[:1] and door.arrived and door.shares_door(stop):
            door.patients = list(dict.fromkeys(door.patients + stop.patients))
            return
        if stop.is_visit:
            stop.depart = stop.arrive + self._evidence.work_at(stop)  # `against` reads it.
            stop.void = self._evidence.against(stop, crew.id)
        elif told and told.hospital == stop.hospital:
            stop.patients, stop.over_capacity = stop.patients + told.patients, told.over_capacity
        else:
            stop.patients = list(crew.aboard)
        stop.arrive = max(stop.arrive, self._progress.last_left())
        stop.depart = stop.arrive + self._evidence.work_at(stop)
        if told in crew.ahead and told.shares_door(stop):
            crew.ahead.remove(told)
        if told and told.state == "assumed" and told.arrive == stop.arrive:
            stop.state, stop.depart = told.state, told.depart
        crew.ahead.insert(0, stop)
        crew.place, crew.free = self._evidence.place_of(stop), stop.arrive
        self._tapped, crew.on_schedule = stop, told is not None and told.depart == stop.depart

    def _interrupt(self, second: int) -> Stop | None:
        """Follow the orders up to a second, after which their times no longer hold."""
        crew, marks = self._crew, self._course.marks
        reported = (mark.told for mark in marks if mark.second > second and mark.told)
        end = min((told.position or 0 for told in reported), default=math.inf)
        later = [stop for stop in crew.ahead if (stop.position or 0) >= end]
        crew.ahead = [stop for stop in crew.ahead if stop not in later]
        stop = follow_orders(self._progress, second, second)
        crew.ahead, crew.on_schedule = crew.ahead + later, False
        if stop:
            crew.free = stop.arrive
        return stop

    def _relocate(self, mark: Mark) -> None:
        crew, place = self._crew, self._evidence.place_of(mark.stop)
        stop = self._interrupt(mark.second)
        if stop is None or not is_at(self._progress, stop, place):
            crew.place, crew.free = (
                place,
                max(mark.second, self._progress.last_left()),
            )
            for stop in crew.ahead[:1]:
                stop.arrived = False

    def _set_down(self, mark: Mark) -> None:
        """The patients of an ambulance that goes out of service wait where it stands."""
        crew, evidence = self._crew, self._evidence
        fresh, on_schedule = mark.number > evidence.known, crew.on_schedule
        stop = self._interrupt(mark.second)
        loading = stop and stop.is_visit and stop.void is None and fresh
        if stop and loading and (stop.arrived or not evidence.confirm):
            self._progress.abandon(replace(stop, depart=max(stop.arrive, mark.second)), BROKE_DOWN)
        legs = (leg for leg in evidence.legs[crew.id] if second_from(leg.heard_at) > mark.second)
        went_on = {leg.patient for leg in legs}
        outage = next(
            each[:2] for each in self._progress.reports.outages if each.number == mark.number
        )
        for name in [name for name in crew.aboard if name not in went_on]:
            visit = next(s for s in crew.past[::-1] if s.patients == [name] and s.is_visit)
            crew.past.remove(visit)
            crew.aboard.remove(name)
            placed_since = evidence.record.patient(name).placed > outage
            place: Located | None = (
                None if placed_since else self._course.left_at.get(name, crew.place)
            )
            waits_at = place or evidence.record.casualties[name]
            evidence.left_at[name] = SetDown(mark.second, waits_at, visit.hospital)
            self._progress.abandon(visit, BROKE_DOWN, place)
        for each in crew.ahead[:1]:
            each.arrived &= bool(went_on.intersection(each.patients)) or not fresh
        if fresh:
            crew.ahead = [each for each in crew.ahead if went_on.intersection(each.patients)]
        crew.on_schedule, crew.under_way = on_schedule and not fresh, False
        crew.free = max(crew.free, mark.second)
