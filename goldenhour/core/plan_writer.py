"""From routes in arrays to the plan's own format, and back."""

from itertools import islice, pairwise
from typing import Any, TypeAlias

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints
from goldenhour.core.build import deadline_minutes
from goldenhour.core.columns import NOBODY, TOLERANCE
from goldenhour.core.objectives.base import Service
from goldenhour.core.outcome import outcome_of
from goldenhour.core.problem import Problem
from goldenhour.core.reasons import Explainer, Reason
from goldenhour.core.routes import Routes
from goldenhour.core.service import service_of
from goldenhour.core.timeline import replay, visits_of
from goldenhour.model.plan import Plan, Visit
from goldenhour.model.scenario import Scenario

Document: TypeAlias = dict[str, Any]

_NARROWED_BY_A_PIN = (Reason.OUT_OF_REACH, Reason.NO_ROAD, Reason.NO_BED)
NO_OTHER_HOSPITAL = "no other hospital can take them"


def printed(value: float) -> int | float:
    """Return a value as plans show it."""
    return int(value) if float(value).is_integer() else round(value, 6)


class PlanWriter:
    """Writes routes of one scenario as a plan's `outcome`, `routes` and lists of casualties."""

    def __init__(
        self, scenario: Scenario, problem: Problem, confined: Problem | None = None
    ) -> None:
        """`confined` is the problem with its borders closed, if the routes keep to regions."""
        self._within_region = Explainer(confined) if confined else None
        self._scenario = scenario
        self._problem = problem
        self._explainer = Explainer(problem)
        self._casualty_ids = [person.id for person in scenario.casualties]

    def write(self, routes: Routes) -> dict[str, Any]:
        problem = self._problem
        timeline, visits = replay(problem, routes), visits_of(problem, routes)
        service = service_of(problem, routes, timeline)
        late = service.casualty[~service.on_time]
        depart = (timeline.depart / 60).round(3)
        unclear = visits.last_stop[self._rounding_misleads(service)[: len(visits.stop)]]
        depart[unclear] = timeline.depart[unclear] / 60
        care = (service.care / 60).round(3)[service.hospital != NOBODY]
        unserved = np.setdiff1d(np.arange(problem.casualty_count), service.casualty, True)
        skipped = [
            {"casualty": row.id, "reason": f"row skipped: {row.problem}"}
            for row in self._scenario.skipped
        ]
        return {
            "outcome": outcome_of(problem, service, len(skipped)).model_dump(),
            "routes": self._routes(routes, (timeline.arrive / 60).round(3), depart, care),
            "unserved": self._missed(routes, unserved) + skipped,
            "late": self._missed(routes, np.sort(late)),
            "staying": self._staying(Service._make(c[len(visits.stop) :] for c in service)),
        }

    def _staying(self, service: Service) -> list[Document]:
        columns = service.casualty, service.hospital, (service.care / 60).round(3)
        sites = self._scenario.hospitals
        return [
            {"casualty": self._casualty_ids[who], "hospital": sites[site].id, "care": care}
            for who, site, care in zip(*(column.tolist() for column in columns), strict=True)
        ]

    def _rounding_misleads(self, service: Service) -> Bools:
        """Return whose handover would change sides of their deadline with only three decimals."""
        deadline = self._problem.casualties.deadline[service.casualty]
        close: Bools = abs(service.done - deadline) <= 1
        people = tuple(self._scenario.casualties[n] for n in service.casualty[close].tolist())
        limits = (
            deadline_minutes(self._scenario.model_copy(update={"casualties": people})) + TOLERANCE
        )
        done = service.done[close] / 60
        close[close] = (done <= limits) != (done.round(3) <= limits)
        return close

    def _routes(
        self, routes: Routes, arrive: Floats, depart: Floats, care: Floats
    ) -> list[dict[str, Any]]:
        names, hospitals = self._casualty_ids, self._scenario.hospitals
        carried = self._problem.casualties.transport.tolist()
        stops: list[dict[str, Any]] = []
        aboard: list[str] = []
        care_starts = iter(care.tolist())
        for stop, start, end in zip(
            routes.stops.tolist(), arrive.tolist(), depart.tolist(), strict=True
        ):
            if stop < 0:
                entry: Document = {
                    "action": "deliver",
                    "hospital": hospitals[~stop].id,
                    "casualties": aboard,
                }
                entry["care"] = list(islice(care_starts, len(aboard)))
                aboard = []
            elif carried[stop]:
                entry = {"action": "pickup", "casualty": names[stop]}
                aboard.append(names[stop])
                if origin := self._scenario.casualties[stop].at_hospital:
                    entry["at_hospital"] = origin
            else:
                entry = {"action": "treat", "casualty": names[stop]}
            entry["arrive"], entry["depart"] = start, end
            stops.append(entry)
        spans = zip(self._scenario.ambulances, pairwise(routes.offsets.tolist()), strict=True)
        return [
            {"ambulance": unit.id, "stops": stops[first:end]}
            for unit, (first, end) in spans
            if end > first
        ]

    def _missed(self, routes: Routes, casualties: Ints) -> list[dict[str, str]]:
        reasons = [reason.value for reason in self._explainer.reasons(routes, casualties)]
        if self._within_region:
            for row, local in enumerate(self._within_region.reasons(routes, casualties)):
                if reasons[row] == Reason.DISPLACED != local:
                    reasons[row] = f"{local}, within the region"
        for row in np.flatnonzero(self._problem.casualties.pinned[casualties]).tolist():
            if reasons[row] in _NARROWED_BY_A_PIN:
                reasons[row] += ", as pinned"
        for row, casualty in enumerate(casualties.tolist()):
            moved = self._scenario.casualties[casualty].at_hospital
            if moved and reasons[row] == Reason.NO_SPECIALITY:
                reasons[row] = NO_OTHER_HOSPITAL
        return [
            {"casualty": self._casualty_ids[casualty], "reason": reason}
            for casualty, reason in zip(casualties.tolist(), reasons, strict=True)
        ]


def read_routes(scenario: Scenario, plan: Plan) -> Routes:
    """Return a plan's routes in arrays, without whatever the scenario does not know."""
    casualties = {person.id: number for number, person in enumerate(scenario.casualties)}
    hospitals = {site.id: ~number for number, site in enumerate(scenario.hospitals)}
    stops_of = {route.ambulance: route.stops for route in plan.routes}
    routes = []
    for unit in scenario.ambulances:
        numbers = (
            casualties.get(stop.casualty)
            if isinstance(stop, Visit)
            else hospitals.get(stop.hospital)
            for stop in stops_of.get(unit.id, ())
        )
        routes.append([number for number in numbers if number is not None])
    return Routes.from_lists(routes)
