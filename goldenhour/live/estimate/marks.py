"""A crew's published route, and its reports as marks in time that are matched to that route."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from goldenhour.core.plan_writer import Document
from goldenhour.live.clock import second_from
from goldenhour.live.estimate.evidence import BROKE_DOWN, NOT_FOUND, Evidence
from goldenhour.live.estimate.stops import FINISHED, Stop
from goldenhour.live.record.patient import Leg
from goldenhour.model.record import Located

_Kind: TypeAlias = Literal["finished", "arrived", "seen", "placed", "changed", "out"]


class Mark(NamedTuple):
    second: int
    number: int
    kind: _Kind
    stop: Stop
    """For the last four kinds, a turn."""
    told: Stop | None = None
    """The published stop that a finished one stands for."""


class Course:
    """`told` has the published stops that the crew has not reported, and `marks` what it has."""

    def __init__(self, evidence: Evidence, crew: str) -> None:
        self._evidence, self._crew, self._record = evidence, crew, evidence.record
        self.left_at: dict[str, Located] = {}
        """Where the plan has the patients whom the crew had to leave."""
        self.abandoned: list[Document] = []
        route = evidence.routes.get(crew, {"stops": ()})
        stops = [Stop.read(entry, position) for position, entry in enumerate(route["stops"])]
        self.intact = True
        """Whether nothing has been reported that changes which stops the route has."""
        self.told = self._known(stops + list(self._given_up(stops)) + self._start(route, stops))
        self.told.sort(key=lambda stop: stop.position or 0)
        self._about: defaultdict[tuple[bool, str], list[Stop]] = defaultdict(list)
        at_site = self._record.crews[crew].at_site
        for stop in self.told if evidence.legs[crew] or at_site else ():
            for name in stop.patients:
                self._about[stop.is_visit, name].append(stop)
        marks = [mark for leg in evidence.legs[crew] for mark in self._of_leg(leg)]
        arrival = list(self._at_site(marks))
        marks += [*arrival, *self._of_ambulance(marks + arrival, at_site=not arrival)]
        self.marks = sorted(marks, key=lambda mark: mark[:2])
        self.told = [stop for stop in self.told if stop.patients or stop.action == "turn"]
        for stop in self.told:
            self._doubt(stop)

    def _given_up(self, stops: list[Stop]) -> Iterator[Stop]:
        """Yield the abandoned visits that the reports must account for again. Keep the others."""
        evidence = self._evidence
        for entry in evidence.plan.get("abandoned", ()):
            if entry["ambulance"] != self._crew:
                continue
            name, reason = entry["stop"]["casualty"], entry["reason"]
            visit = Stop.read(entry["stop"], 0)
            visit.position = _made_by(visit.arrive, stops) - 0.6
            reported = any(leg.patient == name and leg.outcome for leg in evidence.legs[self._crew])
            if entry.get("left_at"):
                self.left_at[name] = Located.model_validate({"id": name} | entry["left_at"])
                visit.state = "assumed"
                yield visit
            elif reason == NOT_FOUND or (reason == BROKE_DOWN and reported):
                visit.void = ""  # Unless a report stands for it.
                yield visit
            elif not evidence.is_corrected(name) and not evidence.is_corrected(self._crew):
                self.abandoned.append(entry)

    def _start(self, route: Document, stops: list[Stop]) -> list[Stop]:
        if not (start := route.get("start")) or self._evidence.is_corrected(self._crew):
            return []
        where = {name: value for name, value in start.items() if value is not None}
        at = second_from(where.pop("at"))
        turn = Stop("turn", [], None, min(at, self._evidence.planned_at), at)
        turn.place = Located.model_validate({"id": self._crew} | where)
        turn.position = _made_by(at, stops) - 0.5
        return [turn]

    def _known(self, stops: list[Stop]) -> list[Stop]:
        """An undo can take away a casualty or a hospital, and a merge gives one another id."""
        record = self._record
        for stop in stops:
            if any(
                name in record.patients or name not in record.casualties for name in stop.patients
            ):
                names = map(record.id_of, stop.patients)
                stop.patients = [name for name in names if name in record.casualties]
            if stop.hospital and stop.hospital not in record.hospitals:
                stop.patients = []
        return stops

    def _doubt(self, stop: Stop) -> None:
        evidence = self._evidence
        if any(map(evidence.is_corrected, (self._crew, *stop.patients))):
            stop.arrived = False
            if stop.state == "confirmed" or (evidence.confirm and stop.state == "assumed"):
                stop.state, self.intact = "planned", False
        if stop.is_visit and stop.void is None and stop.patients[0] not in self.left_at:
            stop.void = evidence.against(stop, self._crew)

    def _match(self, leg: Leg, second: int, *, visit: bool) -> Stop | None:
        """Take the patient off the published stop that is nearest in time, and return that."""
        stops, in_vain = self._about[visit, leg.patient], leg.outcome == "not_found"
        misfits = (
            (abs(s.depart - second), (s.void is None) == in_vain, n) for n, s in enumerate(stops)
        )
        if told := stops[min(misfits)[-1]] if stops else None:
            stops.remove(told)
            told.patients.remove(leg.patient)
        return told

    def _of_leg(self, leg: Leg) -> Iterator[Mark]:
        record, patient = self._record, [leg.patient]
        carried = record.casualties[leg.patient].needs_transport
        treats = leg.outcome == "treated" or (leg.outcome != "picked_up" and not carried)
        visit = Stop("treat" if treats else "pickup", patient)
        if leg.transfer:
            visit.hospital = leg.from_hospital
        if leg.left is not None:
            moved = record.patients[leg.patient].moved
            if moved and moved[:2] > (leg.left, leg.number) and not leg.transfer:
                visit.place = moved.origin
            visit.void = NOT_FOUND if leg.outcome == "not_found" else None
            yield self._finished(leg, visit, leg.reached, leg.left)
        elif leg.reached is not None:
            yield from self._arrival(leg, visit, leg.reached)
        delivery = Stop("deliver", [*patient], leg.hospital)
        if leg.delivered is not None:
            yield self._finished(leg, delivery, leg.at_door, leg.delivered)
            self._keep_aboard(leg, delivery.depart)
        elif leg.at_door is not None:
            yield from self._arrival(leg, delivery, leg.at_door)
        elif leg.carries and leg.hospital and leg.number > self._evidence.known:
            # The crew has said where it is going.
            told = self._about[False, leg.patient] or [delivery]
            self.intact &= told[-1].hospital == leg.hospital and delivery not in told
            self.told += [delivery] * (delivery in told)
            told[-1].hospital, told[-1].position = leg.hospital, told[-1].position or len(self.told)

    def _keep_aboard(self, leg: Leg, until: int) -> None:
        """Take back the stops that were assumed for a patient between two reports of one leg."""
        since = until if leg.left is None else second_from(leg.left)
        for stops in (self._about[visit, leg.patient] for visit in (True, False)):
            for stop in [s for s in stops if s.state == "assumed" and since < s.depart < until]:
                stops.remove(stop)
                stop.patients.remove(leg.patient)

    def _at_site(self, taps: list[Mark]) -> Iterator[Mark]:
        """An arrival at a site is one at the call there for which the crew was expected."""
        if (report := self._record.crews[self._crew].at_site) is None:
            return
        second, site = second_from(report.at), getattr(report.event, "site", None)
        is_news = report.number > self._evidence.known
        calls = [
            stop
            for stop in self.told
            if stop.is_visit and stop.patients and not stop.hospital and stop.void is None
            if self._record.casualties[stop.patients[0]].site == site
            if is_news or (stop.arrived and stop.arrive == second)
        ]
        if self._evidence.confirm:  # It is the first that is still open, however late the crew is.
            call = min(calls, key=lambda stop: stop.state in FINISHED, default=None)
        else:
            call = min(calls, key=lambda stop: abs(stop.arrive - second), default=None)
        if call and all(tap.second < second for tap in taps):
            leg = Leg(call.patients[0], self._crew, report.number, report.at, reached=report.at)
            yield from self._of_leg(leg)

    def _finished(self, leg: Leg, stop: Stop, arrived: float | None, left: float) -> Mark:
        stop.state, stop.depart, stop.arrived = "confirmed", second_from(left), arrived is not None
        if told := self._match(leg, stop.depart, visit=stop.is_visit):
            stop.position = told.position
            stop.hospital = stop.hospital or told.hospital
            stop.over_capacity = told.over_capacity and told.hospital == stop.hospital
        if arrived is not None:
            stop.arrive = min(second_from(arrived), stop.depart)
        elif told and told.arrive <= stop.depart and (told.arrived or told.depart == stop.depart):
            stop.arrive, stop.arrived = told.arrive, told.hospital == stop.hospital
        return Mark(stop.depart, leg.number, "finished", stop, told)

    def _arrival(self, leg: Leg, stop: Stop, minute: float) -> Iterator[Mark]:
        """An arrival that the plan knows is over, unless the plan still has the crew there."""
        evidence, stops = self._evidence, self._about[stop.is_visit, leg.patient]
        news = leg.number > evidence.known or evidence.is_corrected(self._crew)
        if news or any(each.arrived for each in stops):
            stop.arrive = stop.depart = second = second_from(minute)
            if told := self._match(leg, second, visit=stop.is_visit):
                stop.position, stop.hospital = told.position, stop.hospital or told.hospital
            stop.arrived = True
            yield Mark(second, leg.number, "arrived", stop, told)

    def _of_ambulance(self, taps: list[Mark], *, at_site: bool) -> Iterator[Mark]:
        """The plan has taken in older fixes and moves, unless a new tap has outdated it."""
        record, crew = self._record, self._record.crews[self._crew]
        known = self._evidence.known
        outdated = self._evidence.is_corrected(self._crew) or any(m.number > known for m in taps)
        last_tap = max((mark.second for mark in taps), default=0)

        def counts(at: float, number: int) -> bool:
            return number > known or (outdated and second_from(at) >= last_tap)

        if crew.placed and counts(*crew.placed[:2]):
            yield _turn("placed", *crew.placed[:2], record.start_of(crew.ambulance))
        # After the move, since one event may say that an ambulance has broken down, and where.
        yield from (_turn("out", since, number) for since, number, _ in crew.outages)
        if crew.changed and crew.changed.number > known:
            yield _turn("changed", *crew.changed[:2])
        if at_site and crew.at_site and counts(*crew.at_site[:2]):
            yield _turn(
                "placed", *crew.at_site[:2], record.sites[getattr(crew.at_site.event, "site", "")]
            )
        track = record.tracks.get(self._crew)
        for fix in reversed(track.fixes) if track else ():
            if not counts(fix.at, fix.number):
                break
            if second_from(fix.at) >= last_tap:
                yield _turn("seen", fix.at, fix.number, fix.place)


def _turn(kind: _Kind, at: float, number: int, place: Located | None = None) -> Mark:
    second = second_from(at)
    turn = Stop("turn", [], None, second, second, arrived=True, place=place)
    return Mark(second, number, kind, turn)


def _made_by(second: int, stops: list[Stop]) -> int:
    """A stop that takes no time, and is only planned for this very second, is still to come."""
    return sum(stop.depart < second + (stop.state != "planned") for stop in stops)
