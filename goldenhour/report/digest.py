"""What a plan means for each casualty and each hospital. Every report is drawn from this."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import groupby

import numpy as np

from goldenhour.core.build import casualty_columns, deadline_minutes, with_colour_defaults
from goldenhour.core.columns import NO_CURVE, TOLERANCE
from goldenhour.core.survival import chance_at
from goldenhour.io.check import check
from goldenhour.io.untimed import UntimedPlan, with_times
from goldenhour.model.local_time import ClockChange, clock_changes
from goldenhour.model.plan import Abandoned, Delivery, Plan, Route, Stay, Visit
from goldenhour.model.record import MAX_MINUTES, NOWHERE
from goldenhour.model.scenario import Ambulance, Casualty, Hospital, Scenario
from goldenhour.model.triage import TriageRule
from goldenhour.report.fate import Arrival, Disposition, Fate
from goldenhour.report.legs import Basis, Leg, legs_of

_NOTHING_GIVEN = TriageRule()


class Digest:
    """A plan joined to its scenario.

    The plan of a live incident may name records that the scenario lacks. Each of them stands here
    as a record with nothing but its id.
    """

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        if isinstance(plan, UntimedPlan):
            plan = with_times(scenario, plan).model_copy(
                update={"value": check(scenario, plan).value}
            )
        self.scenario = scenario = with_colour_defaults(scenario)
        self.plan = plan
        self.hospitals = {
            site.id: site.model_copy(update={"beds": plan.beds.get(site.id, site.beds)})
            for site in scenario.hospitals
        }
        self.ambulances = {unit.id: unit for unit in scenario.ambulances}
        deadlines = deadline_minutes(scenario).tolist()
        self.fates = {
            person.id: Fate(
                person,
                deadline=deadline if math.isfinite(deadline) else None,
                assumed=self._assumptions(person),
            )
            for person, deadline in zip(scenario.casualties, deadlines, strict=True)
        }
        self.sites = {site.id: site for site in scenario.sites}
        self.strangers: list[str] = []
        """The ids that only the plan knows."""
        self._late = {missed.casualty: missed.reason for missed in plan.late}
        for visit in plan.abandoned:
            self._move_to_where_left(visit)
        for route in plan.routes:
            self._meet_strangers(route)
        for stay in plan.staying:
            self._stay(stay)
        for name, legs in legs_of(plan).items():
            self._follow(name, legs)
        for missed in plan.unserved:
            known = self._fate_of(missed.casualty)
            self.fates[missed.casualty] = Fate(
                known.casualty,
                Disposition.UNSERVED,
                missed.reason,
                known.deadline,
                assumed=known.assumed,
                remark=known.remark,
                legs=known.legs,
            )
        self._add_chances()

    @property
    def title(self) -> str:
        return self.scenario.name or "Ambulance plan"

    @cached_property
    def clock_changes(self) -> list[ClockChange]:
        """The changes of daylight saving that fall among the plan's times."""
        if (start := self.scenario.start) is None or self.scenario.zone is None:
            return []
        times = (max(f.care or 0, f.done or 0, f.deadline or 0) for f in self.fates.values())
        last = min(max(self.plan.clock, max(times, default=0)), MAX_MINUTES)
        return [change for change in clock_changes(start, last) if change.minute <= last]

    @cached_property
    def counts(self) -> Counter[Disposition]:
        return Counter(fate.outcome for fate in self.fates.values())

    @cached_property
    def inbound(self) -> dict[str, list[Arrival]]:
        """Each hospital's patients, each once, in the order of their arrival."""
        found: dict[str, dict[str, Arrival]] = defaultdict(dict)
        for name, fate in self.fates.items():
            if came_to := (not fate.legs and fate.hospital) or fate.casualty.at_hospital:
                found[came_to][name] = Arrival(fate, None)
            for leg in fate.legs:
                if delivery := leg.delivery:
                    found[delivery.hospital][name] = Arrival(fate, leg)
        return {name: sorted(found[name].values(), key=_arriving) for name in self.hospitals}

    @cached_property
    def by_site(self) -> dict[str, list[Fate]]:
        """Each site's people."""
        people: dict[str, list[Fate]] = {name: [] for name in self.sites}
        for fate in self.fates.values():
            if fate.casualty.site:
                people.setdefault(fate.casualty.site, []).append(fate)
        return people

    def site_name(self, site: str) -> str:
        return (site in self.sites and self.sites[site].name) or site

    def orders(self, route: Route) -> list[str]:
        """Return what the crew is told at each stop. One order covers a load from one site."""

        def task(position: int) -> object:
            stop = route.stops[position]
            if isinstance(stop, Delivery) or stop.at_hospital:
                return position
            site = self.fates[stop.casualty].casualty.site
            return (site, stop.action) if site else position

        orders = []
        for _, positions in groupby(range(len(route.stops)), task):
            stops = [route.stops[position] for position in positions]
            orders += [self._order(stops)] * len(stops)
        return orders

    def _order(self, stops: list[Visit | Delivery]) -> str:
        first = stops[0]
        if isinstance(first, Delivery):
            site = self.hospitals[first.hospital]
            return f"bring {self._by_colour(first.casualties)} to {site.name or site.id}"
        person, treats = self.fates[first.casualty].casualty, first.action == "treat"
        if first.at_hospital:
            site = self.hospitals[first.at_hospital]
            return f"take {person.name or person.tag or person.id} from {site.name or site.id}"
        if person.site is None:
            return f"{'treat' if treats else 'take'} {person.name or person.id}"
        whom = self._by_colour(stop.casualty for stop in stops if isinstance(stop, Visit))
        place = self.site_name(person.site)
        return f"treat {whom} at {place}" if treats else f"take {whom} from {place}"

    def _by_colour(self, names: Iterable[str]) -> str:
        counts = Counter(self.fates[name].triage for name in names)
        return (
            " and ".join(
                f"{count} {colour or 'patient' + 's' * (count != 1)}"
                for colour, count in counts.items()
            )
            or "nobody"
        )

    @property
    def warnings(self) -> list[str]:
        """The ways in which the plan and the scenario do not match."""
        absent = [
            name for name, fate in self.fates.items() if fate.outcome is Disposition.UNPLANNED
        ]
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
        if isinstance(stop, Delivery):
            return self.hospitals[stop.hospital]
        if stop.at_hospital:
            return self.hospitals[stop.at_hospital]
        return self.found_at(self.fates[stop.casualty].casualty)

    def found_at(self, person: Casualty) -> Casualty | Hospital:
        """Return the record that has a casualty's coordinates."""
        return person if person.point else self.hospitals.get(person.at_hospital or "", person)

    def care_basis(self, fate: Fate) -> Basis | None:
        """No report says when a patient gets a bay, so only a treatment on scene is ever a fact."""
        if fate.care is None or fate.hospital is None:
            return fate.done_basis
        there = not fate.legs or fate.legs[-1].calls[-1].finished
        begun = there and self.plan.revision and fate.care <= self.plan.clock
        return Basis.ASSUMED if begun else Basis.EXPECTED

    def _assumptions(self, person: Casualty) -> tuple[str, ...]:
        if person.triage == "black":
            return ()
        given = (person.triage and self.scenario.triage.get(person.triage)) or _NOTHING_GIVEN
        has_usual = person.triage in ("red", "yellow")
        has_deadline = person.deadline is not None or given.deadline is not None
        has_curve = person.survival or (given.survival and person.deadline is None)
        assumed = {
            "colour": person.untriaged,
            "deadline": has_usual and not has_deadline,
            "curve": (has_usual or has_deadline) and not has_curve,
            "treatment": self._any_bays and person.needs_transport and person.treatment is None,
        }
        return tuple(name for name, holds in assumed.items() if holds)

    @cached_property
    def _any_bays(self) -> bool:
        return any(site.bays for site in self.scenario.hospitals)

    def _add_chances(self) -> None:
        people, curves = casualty_columns(self.scenario)
        fates = [self.fates[person.id] for person in self.scenario.casualties]
        care = np.array([fate.care for fate in fates], float) * 60
        who = np.flatnonzero(np.isfinite(care) & (curves.form[people.curve] != NO_CURVE))
        chances = chance_at(curves, people, who, care[who].round())
        for fate, chance in zip((fates[n] for n in who), chances.tolist(), strict=True):
            site = self.hospitals.get(fate.hospital or "")
            suits = site is None or set(fate.casualty.needs) <= set(site.offers)
            kept = chance * (1 if suits else self.scenario.fallback)
            self.fates[fate.casualty.id] = fate._replace(chance=round(kept, 3))

    def _move_to_where_left(self, visit: Abandoned) -> None:
        name = visit.stop.casualty
        if visit.left_at and name in self.fates:
            position = dict(visit.left_at)
            where = f"at {position.pop('id')}" if "id" in position else "here"
            person = self.fates[name].casualty.model_copy(update=NOWHERE | position)
            remark = f"left {where} when {visit.ambulance} broke down"
            self.fates[name] = self.fates[name]._replace(casualty=person, remark=remark)

    def _meet_strangers(self, route: Route) -> None:
        if route.ambulance not in self.ambulances:
            self.ambulances[route.ambulance] = Ambulance(id=route.ambulance)
            self.strangers.append(route.ambulance)
        for stop in route.stops:
            self._meet_hospital(stop.hospital if isinstance(stop, Delivery) else stop.at_hospital)

    def _meet_hospital(self, name: str | None) -> None:
        if name is not None and name not in self.hospitals:
            self.hospitals[name] = Hospital(id=name)
            self.strangers.append(name)

    def _stay(self, stay: Stay) -> None:
        self._meet_hospital(stay.hospital)
        self._settle(self._fate_of(stay.casualty)._replace(hospital=stay.hospital, care=stay.care))

    def _follow(self, name: str, legs: list[Leg]) -> None:
        last, fate = legs[-1], self._fate_of(name)._replace(legs=tuple(legs))
        delivery, reaching = last.delivery, fate.reaching_leg
        self._settle(
            fate._replace(
                ambulance=last.ambulance,
                hospital=delivery.hospital if delivery else None,
                reached=reaching.calls[0].stop.arrive if reaching else None,
                arrives=delivery.arrive if delivery else None,
                done=None if last.care is None else last.calls[-1].stop.depart,
                care=last.care,
                remark="; ".join(filter(None, (fate.remark, _rivalry(legs)))),
            )
        )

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
        self.fates[name] = fate._replace(outcome=self._judge(fate), reason=self._late.get(name, ""))

    def _judge(self, fate: Fate) -> Disposition:
        if fate.care is None:
            return Disposition.LATE if fate.casualty.id in self._late else Disposition.UNSERVED
        # A plan that lists the late knows best, since events may have moved a deadline.
        if "late" in self.plan.model_fields_set:
            late = fate.casualty.id in self._late
        else:
            late = fate.deadline is not None and fate.care > fate.deadline + TOLERANCE
        if late:
            return Disposition.LATE
        untimed = fate.deadline is None or fate.casualty.triage == "black"
        return Disposition.SERVED if untimed else Disposition.IN_TIME


def _arriving(arrival: Arrival) -> float:
    return arrival.leg.calls[-1].stop.arrive if arrival.leg else 0


def _rivalry(legs: list[Leg]) -> str:
    """Say so if several crews fetch one person from the scene, which only a conflict explains."""
    crews = dict.fromkeys(leg.ambulance for leg in legs if not leg.moved_from)
    return f"in the routes of {' and '.join(crews)}: ask who has them" if len(crews) > 1 else ""


def _some(ids: list[str]) -> str:
    return ", ".join(ids[:5]) + (", ..." if len(ids) > 5 else "")
