"""Replays a plan's routes with its own times, in real arithmetic."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.core.build import (
    build_problem,
    deadline_minutes,
    minutes_to_reach,
    places_of,
    with_colour_defaults,
)
from goldenhour.core.columns import COLOURS, TOLERANCE
from goldenhour.core.objectives.base import Service
from goldenhour.core.outcome import outcome_of
from goldenhour.core.plan_writer import printed
from goldenhour.core.ranking import value_of
from goldenhour.core.routes import Routes
from goldenhour.core.service import hospitals_of, service_at
from goldenhour.core.stays import fetched_too_late
from goldenhour.core.survival import chance_at
from goldenhour.core.timeline import Timeline, legs_of, visits_of
from goldenhour.core.verdict import UNKNOWN_ID, Violation
from goldenhour.core.violations import TIMED_RULES, Rule, breaches
from goldenhour.model.plan import Delivery, Outcome, Plan, Visit
from goldenhour.model.scenario import Scenario
from goldenhour.travel import with_exact_legs

# Queues run in whole seconds, so a start of care may be a second from that in real arithmetic.
CARE_TOLERANCE = 0.02


@dataclass(frozen=True)
class _NumberedStop:
    """A stop of the plan, with its place in its route."""

    ambulance: str
    number: int
    stop: Visit | Delivery

    def breaks(self, rule: str, message: str) -> Violation:
        casualty, hospital = (getattr(self.stop, name, None) for name in ("casualty", "hospital"))
        return Violation(rule, message, self.ambulance, self.number, casualty, hospital)


class PlanAudit:
    """The stops that the scenario knows, in the array form that the rules work on."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self._scenario, self._problem = with_colour_defaults(scenario), build_problem(scenario)
        self._strays: list[Violation] = []
        self._calls: list[_NumberedStop] = []
        self._routes = self._number_stops(self._stops_by_ambulance(plan))
        legs = legs_of(self._problem, self._routes)
        travel = with_exact_legs(scenario, places_of(scenario), self._problem.travel, legs)
        self._problem = replace(self._problem, travel=travel)
        self._visits = visits_of(self._problem, self._routes)
        self._arrive = np.array([call.stop.arrive for call in self._calls], float)
        self._depart = np.array([call.stop.depart for call in self._calls], float)

    def _stops_by_ambulance(self, plan: Plan) -> dict[str, tuple[Visit | Delivery, ...]]:
        fleet = {unit.id for unit in self._scenario.ambulances}
        stops_of: dict[str, tuple[Visit | Delivery, ...]] = {}
        for route in plan.routes:
            name = route.ambulance
            if name not in fleet:
                self._strays.append(Violation("unknown_id", UNKNOWN_ID, name))
            elif name in stops_of:
                self._strays.append(Violation("two_routes", "it has a second route", name))
            stops_of.setdefault(name, route.stops)
        return stops_of

    def _number_stops(self, stops_of: dict[str, tuple[Visit | Delivery, ...]]) -> Routes:
        people = {person.id: number for number, person in enumerate(self._scenario.casualties)}
        sites = {site.id: ~number for number, site in enumerate(self._scenario.hospitals)}
        routes: list[list[int]] = []
        for unit in self._scenario.ambulances:
            routes.append([])
            for position, stop in enumerate(stops_of.get(unit.id, ()), start=1):
                call = _NumberedStop(unit.id, position, stop)
                number = (
                    people.get(stop.casualty)
                    if isinstance(stop, Visit)
                    else sites.get(stop.hospital)
                )
                if number is None:
                    self._strays.append(call.breaks("unknown_id", UNKNOWN_ID))
                else:
                    routes[-1].append(number)
                    self._calls.append(call)
        return Routes.from_lists(routes)

    @cached_property
    def service(self) -> Service:
        """What becomes of the served, by the plan's own times."""
        problem, visits = self._problem, self._visits
        served, first = np.unique(visits.casualty, return_index=True)
        reached, done = self._arrive[visits.stop[first]], self._depart[visits.last_stop[first]]
        hospital = hospitals_of(self._routes, visits)[first]
        service = service_at(problem, served, hospital, reached * 60, done * 60)
        served, done = service.casualty, np.append(done, service.done[len(done) :] / 60)
        care = np.where(service.care == service.done, done, service.care / 60)
        on_time = care <= deadline_minutes(self._scenario)[served] + TOLERANCE
        chance = chance_at(problem.curves, problem.casualties, served, service.care, on_time)
        return service._replace(on_time=on_time, chance=chance)

    def outcome(self) -> Outcome:
        return outcome_of(self._problem, self.service, len(self._scenario.skipped))

    def figures(self) -> tuple[float, int, int, float]:
        """Return the value, how many are served and on time, and the last completion."""
        service = self.service
        value, last = value_of(self._problem, service), service.done.max(initial=0) / 60
        return (
            printed(value),
            len(service.casualty),
            int(service.on_time.sum()),
            printed(round(last, 6)),
        )

    def violations(self) -> Iterator[Violation]:
        yield from self._strays
        # Rounded times would be unfair to a plan from elsewhere, so they are judged below.
        drive = self._problem.seconds(self._routes.drivers(), *legs_of(self._problem, self._routes))
        untimed = Timeline(drive, np.zeros_like(drive), np.zeros_like(drive))
        for rule, stop in breaches(self._problem, self._routes, untimed):
            if rule not in (Rule.EMPTY_DELIVERY, *TIMED_RULES):
                yield self._calls[stop].breaks(rule.name.lower(), self._message(rule, stop))
        yield from self._past_shifts()
        yield from self._fetched_from_care()
        yield from self._misdescribed_stops()
        yield from self._impossible_times()
        yield from self._false_care_times()
        if self._problem.objective.by_colour:
            yield from self._late_arrivals()

    def staying(self) -> dict[str, tuple[str, float]]:
        """Return the hospital and the minute of care of each patient whom the routes leave."""
        people, sites, service = self._scenario.casualties, self._scenario.hospitals, self.service
        left = ~np.isin(service.casualty, self._visits.casualty)
        rows = zip(service.casualty[left], service.hospital[left], service.care[left], strict=True)
        return {people[who].id: (sites[site].id, care / 60) for who, site, care in rows}

    def _message(self, rule: Rule, stop: int) -> str:
        """Say which of the things that a rule covers is wrong."""
        if rule not in (Rule.WRONG_CREW, Rule.WRONG_HOSPITAL):
            return rule.value
        number = self._routes.stops[stop]
        person = self._scenario.casualties[number]
        if rule is Rule.WRONG_CREW:
            fixed = self._problem.may_stay[number] and not self._problem.at_stake[number]
            return "the patient is in hospital, and may not be moved" if fixed else rule.value
        delivery = self._visits.last_stop[np.searchsorted(self._visits.stop, stop)]
        site = self._scenario.hospitals[~self._routes.stops[delivery]]
        if site.id == person.at_hospital:
            return "the patient is at that hospital already"
        age = "children" if person.child else "adults"
        return rule.value if site.accepts_age_of(person) else f"the hospital accepts no {age}"

    def _past_shifts(self) -> Iterator[Violation]:
        rule = Rule.PAST_SHIFT
        spans = pairwise(self._routes.offsets.tolist())
        for unit, (first, end) in zip(self._scenario.ambulances, spans, strict=True):
            until = np.inf if unit.available_until is None else unit.available_until
            if end > first and self._depart[end - 1] > until + TOLERANCE:
                yield self._calls[end - 1].breaks(rule.name.lower(), rule.value)

    def _fetched_from_care(self) -> Iterator[Violation]:
        rule, service = Rule.CARE_HAS_BEGUN, self.service
        in_seconds = service._replace(reached=np.rint(service.reached))
        too_late = service.casualty[fetched_too_late(self._problem, in_seconds)]
        for stop in self._visits.stop[np.isin(self._visits.casualty, too_late)]:
            yield self._calls[stop].breaks(rule.name.lower(), rule.value)

    def _misdescribed_stops(self) -> Iterator[Violation]:
        scenario = self._scenario
        aboard: dict[str, list[str]] = {unit.id: [] for unit in scenario.ambulances}
        for call, number in zip(self._calls, self._routes.stops.tolist(), strict=True):
            if isinstance(call.stop, Visit):
                due = "pickup" if self._problem.casualties.transport[number] else "treat"
                if call.stop.action != due:
                    yield call.breaks("wrong_action", f"the casualty's action must be {due}")
                if call.stop.action == "pickup":
                    aboard[call.ambulance].append(call.stop.casualty)
                continue
            carried, aboard[call.ambulance] = aboard[call.ambulance], []
            if sorted(carried) != sorted(call.stop.casualties):
                said, true = (", ".join(ids) or "nobody" for ids in (call.stop.casualties, carried))
                yield call.breaks("wrong_passengers", f"it delivers {said} but carries {true}")
            if not carried and scenario.hospitals[~number].status != "open":
                yield call.breaks("no_bed", "the hospital is not open")

    def _impossible_times(self) -> Iterator[Violation]:
        soonest = self._soonest_arrivals()
        for stop in np.flatnonzero(np.isfinite(soonest) & (self._arrive < soonest - TOLERANCE)):
            times = f"at {self._arrive[stop]:.3f}, but cannot be there before {soonest[stop]:.3f}"
            yield self._calls[stop].breaks("arrives_too_soon", f"it arrives too soon: {times}")
        ready = self._arrive + self._work()
        for stop in np.flatnonzero(self._depart < ready - TOLERANCE):
            times = f"at {self._depart[stop]:.3f}, but its work lasts until {ready[stop]:.3f}"
            yield self._calls[stop].breaks("leaves_too_soon", f"it leaves too soon: {times}")

    def _soonest_arrivals(self) -> Floats:
        routes, visits = self._routes, self._visits
        free = np.roll(self._depart, 1)
        busy = np.diff(routes.offsets) > 0
        available = np.array([unit.available_at for unit in self._scenario.ambulances], float)
        free[routes.offsets[:-1][busy]] = available[busy]
        free[visits.stop] = np.maximum(free[visits.stop], self._of_visited("reported_at"))
        problem, drivers = self._problem, routes.drivers()
        legs = legs_of(problem, routes)
        minutes = problem.travel.minutes(*legs)
        if problem.flight:
            minutes = np.where(
                problem.ambulances.flies[drivers], problem.flight.minutes(*legs), minutes
            )
        soonest: Floats = free + minutes / problem.ambulances.speed[drivers]
        return soonest

    def _false_care_times(self) -> Iterator[Violation]:
        names = (self._scenario.casualties[number].id for number in self.service.casualty.tolist())
        true = dict(zip(names, (self.service.care / 60).tolist(), strict=True))
        for call in self._calls:
            if isinstance(call.stop, Delivery):
                for name, said in zip(call.stop.casualties, call.stop.care, strict=False):
                    if abs(said - true.get(name, said)) > CARE_TOLERANCE:
                        claim = f"care of {name} starts at {true[name]:.3f}, not at {said:.3f}"
                        yield call.breaks("false_care", claim)

    def _work(self) -> Floats:
        stops, visits = self._routes.stops, self._visits
        work = np.zeros(len(stops))
        handover = np.array([site.handover for site in self._scenario.hospitals], float)
        work[stops < 0] = handover[~stops[stops < 0]]
        work[visits.stop] = self._of_visited("on_scene")
        np.add.at(
            work, visits.last_stop, self._of_visited("handover") * (stops[visits.last_stop] < 0)
        )
        return work

    def _of_visited(self, name: str) -> Floats:
        people = self._scenario.casualties
        return np.array([getattr(people[c], name) for c in self._visits.casualty.tolist()], float)

    def _late_arrivals(self) -> Iterator[Violation]:
        scenario, rule = self._scenario, Rule.PAST_HARD_LIMIT
        limits = {colour: minutes_to_reach(scenario, colour) for colour in COLOURS}
        for stop, number in zip(self._visits.stop, self._visits.casualty, strict=True):
            person = scenario.casualties[number]
            waited = 0 if person.at_hospital else self._arrive[stop] - person.reported_at
            if waited > limits[person.triage] + TOLERANCE:
                yield self._calls[stop].breaks(rule.name.lower(), rule.value)
