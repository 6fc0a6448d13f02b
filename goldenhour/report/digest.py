"""What a plan means for each casualty and each hospital. Every report is drawn from this."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from goldenhour.core.build import deadline_minutes
from goldenhour.core.columns import TOLERANCE
from goldenhour.live.ledger import NOWHERE
from goldenhour.model.plan import Abandoned, Delivery, Plan, Route, Visit
from goldenhour.model.scenario import Ambulance, Casualty, Hospital, Scenario


class Outcome(StrEnum):
    IN_TIME = "in time"
    SERVED = "served"
    """With no deadline to meet."""
    LATE = "late"
    UNSERVED = "unserved"
    UNPLANNED = "not in the plan"
    """The scenario has them and the plan does not, as when a live incident has withdrawn them."""


@dataclass(frozen=True)
class Fate:
    """What becomes of one casualty. Times are minutes."""

    casualty: Casualty
    outcome: Outcome = Outcome.UNPLANNED
    reason: str = ""
    deadline: float | None = None
    ambulance: str | None = None
    hospital: str | None = None
    reached: float | None = None
    arrives: float | None = None
    done: float | None = None
    remark: str = ""
    """What a crew must know to find them."""

    @property
    def explanation(self) -> str:
        return "; ".join(filter(None, (self.remark, self.reason)))


class Digest:
    """A plan joined to its scenario.

    The plan of a live incident may name records that the scenario lacks. Each of them stands here
    as a record with nothing but its id.
    """

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario = scenario
        self.plan = plan
        self.hospitals = {
            site.id: site.model_copy(update={"beds": plan.beds.get(site.id, site.beds)})
            for site in scenario.hospitals
        }
        self.ambulances = {unit.id: unit for unit in scenario.ambulances}
        deadlines = deadline_minutes(scenario).tolist()
        self.fates = {
            person.id: Fate(person, deadline=deadline if math.isfinite(deadline) else None)
            for person, deadline in zip(scenario.casualties, deadlines, strict=True)
        }
        self.strangers: list[str] = []
        """The ids that only the plan knows."""
        self._late = {missed.casualty: missed.reason for missed in plan.late}
        for visit in plan.abandoned:
            self._move_to_where_left(visit)
        for route in plan.routes:
            self._follow(route)
        for missed in plan.unserved:
            known = self._fate_of(missed.casualty)
            self.fates[missed.casualty] = Fate(
                known.casualty, Outcome.UNSERVED, missed.reason, known.deadline, remark=known.remark
            )

    @property
    def title(self) -> str:
        return self.scenario.name or "Ambulance plan"

    @cached_property
    def counts(self) -> Counter[Outcome]:
        return Counter(fate.outcome for fate in self.fates.values())

    @cached_property
    def inbound(self) -> dict[str, list[Fate]]:
        """Each hospital's patients, in the order of their arrival."""
        patients = defaultdict(list)
        for fate in sorted(self.fates.values(), key=lambda fate: fate.arrives or 0):
            patients[fate.hospital].append(fate)
        return {hospital: patients[hospital] for hospital in self.hospitals}

    @property
    def warnings(self) -> list[str]:
        """The ways in which the plan and the scenario do not match."""
        absent = [name for name, fate in self.fates.items() if fate.outcome is Outcome.UNPLANNED]
        findings = {
            "in the plan but not in the scenario, so shown by id alone": self.strangers,
            "in the scenario but not in the plan": absent,
        }
        return [f"{len(ids):,} {what}: {_some(ids)}" for what, ids in findings.items() if ids]

    def start_of(self, ambulance: str) -> Ambulance | Hospital:
        """Return the record of the place from which an ambulance sets off."""
        unit = self.ambulances[ambulance]
        return self.hospitals.get(unit.base or "", unit) if unit.starts_at_base else unit

    def place_of(self, stop: Visit | Delivery) -> Casualty | Hospital:
        if isinstance(stop, Visit):
            return self.fates[stop.casualty].casualty
        return self.hospitals[stop.hospital]

    def _move_to_where_left(self, visit: Abandoned) -> None:
        name = visit.stop.casualty
        if visit.left_at and name in self.fates:
            position = dict(visit.left_at)
            where = f"at {position.pop('id')}" if "id" in position else "here"
            person = self.fates[name].casualty.model_copy(update=NOWHERE | position)
            remark = f"left {where} when {visit.ambulance} broke down"
            self.fates[name] = replace(self.fates[name], casualty=person, remark=remark)

    def _follow(self, route: Route) -> None:
        if route.ambulance not in self.ambulances:
            self.ambulances[route.ambulance] = Ambulance(id=route.ambulance)
            self.strangers.append(route.ambulance)
        for stop in route.stops:
            if isinstance(stop, Delivery):
                self._deliver(route.ambulance, stop)
                continue
            fate = self._fate_of(stop.casualty)
            done = stop.depart if stop.action == "treat" else None
            self._settle(replace(fate, ambulance=route.ambulance, reached=stop.arrive, done=done))

    def _deliver(self, ambulance: str, stop: Delivery) -> None:
        if stop.hospital not in self.hospitals:
            self.hospitals[stop.hospital] = Hospital(id=stop.hospital)
            self.strangers.append(stop.hospital)
        for name in stop.casualties:
            carried = replace(self._fate_of(name), ambulance=ambulance, hospital=stop.hospital)
            self._settle(replace(carried, arrives=stop.arrive, done=stop.depart))

    def _fate_of(self, name: str) -> Fate:
        if name not in self.fates:
            self.fates[name] = Fate(Casualty(id=name))
            if name not in self._skipped:
                self.strangers.append(name)
        return self.fates[name]

    @cached_property
    def _skipped(self) -> set[str]:
        return {row.id for row in self.scenario.skipped}

    def _settle(self, fate: Fate) -> None:
        name = fate.casualty.id
        self.fates[name] = replace(fate, outcome=self._judge(fate), reason=self._late.get(name, ""))

    def _judge(self, fate: Fate) -> Outcome:
        if fate.done is None:
            return Outcome.LATE if fate.casualty.id in self._late else Outcome.UNSERVED
        # A plan that lists the late knows best, since events may have moved a deadline.
        if "late" in self.plan.model_fields_set:
            late = fate.casualty.id in self._late
        else:
            late = fate.deadline is not None and fate.done > fate.deadline + TOLERANCE
        if late:
            return Outcome.LATE
        untimed = fate.deadline is None or fate.casualty.triage == "black"
        return Outcome.SERVED if untimed else Outcome.IN_TIME


def _some(ids: list[str]) -> str:
    return ", ".join(ids[:5]) + (", ..." if len(ids) > 5 else "")
