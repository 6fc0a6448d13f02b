"""The plan after a burst of events: the settled past, and a planner for the remainder."""

import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from goldenhour.core import Routes, Score, score
from goldenhour.core.outcome import outcome_of
from goldenhour.core.plan_writer import Document, printed
from goldenhour.live.changes import Orders
from goldenhour.live.holding import held
from goldenhour.live.incident import Incident
from goldenhour.live.log import RevisionEntry, as_fields
from goldenhour.live.notes import on_news, on_plan
from goldenhour.live.pin_results import PinResults
from goldenhour.live.remainder import Remainder
from goldenhour.live.reopening import taken_back
from goldenhour.live.steady import steadied, with_tails
from goldenhour.live.touched import touched_regions
from goldenhour.live.urgent import with_reds_first
from goldenhour.model.events import Event, HospitalEvent
from goldenhour.model.scenario import Scenario
from goldenhour.planning.append import append_on_time, append_rest
from goldenhour.planning.draft import Draft, claims, plan_notes
from goldenhour.planning.incumbent import Incumbent
from goldenhour.planning.options import Options
from goldenhour.planning.planner import Planner, Revising
from goldenhour.planning.region_race import RaceResult
from goldenhour.planning.repair import repair


class RevisionContext(NamedTuple):
    """What a revision starts from."""

    entry: RevisionEntry
    events: Sequence[Event]
    earlier: Document
    """The published plan: of the revision before or, after a takeover, of this one."""
    began: float
    """By `time.monotonic`."""
    unpublished: tuple[Scenario, Routes] | None = None
    """Better routes that the revision before had found, and the scenario that numbers them."""
    afresh: bool = False
    """No search has got far yet, so a plan made anew may well beat the repaired one."""


class Revision(Draft):
    def __init__(self, incident: Incident, context: RevisionContext, options: Options) -> None:
        self._remainder = remainder = Remainder(incident)
        self._options = options
        problem, earlier = remainder.problem, context.earlier
        reopened, begun = _reopened(remainder, context.events), incident.ledger.clock > 0
        self._told = taken_back(problem, remainder.agenda, reopened, begun=begun)
        named = (remainder.casualty_number.get(name) for name in sorted(incident.fleet.changed))
        start, searched = self._start(context), problem
        if problem.objective.maximises and not options.regions_only:
            start = with_reds_first(problem, start, [n for n in named if n is not None])
        if not (context.afresh or options.regions_only):
            searched = held(remainder, start, context.events)
        revising = None if context.afresh else _revising(remainder, context)
        names = list(remainder.hospital_number)
        planner = Planner(searched, names, options, start=start, revising=revising)
        told = plan_notes(remainder.reported, options) + on_news(incident.ledger, context.events)
        super().__init__(remainder.scenario, problem, planner, context.began, told, options)
        if searched is not problem:
            self.proofs = Incumbent(problem, planner.best.routes)
        self._entry = context.entry
        self._adopted = planner.best.routes
        self._before = Orders(earlier["routes"], remainder.past.finished)
        self._history: list[Document] = []
        if earlier.get("revision") == context.entry.revision:
            self._before.undo(earlier["changes"])
            self._history = earlier["history"]
        self._why_late = {entry["casualty"]: entry["reason"] for entry in earlier["late"]}
        self.pins = PinResults(incident.fleet, earlier.get("pins", ()))

    def _start(self, context: RevisionContext) -> Routes:
        remainder, problem = self._remainder, self._remainder.problem
        starts = [self._told]
        if context.unpublished:
            starts.append(remainder.adopted(*context.unpublished))
        repaired = (repair(problem, routes) for routes in starts)
        return max(repaired, key=lambda routes: score(problem, routes).merit)

    def _merit(self, routes: Routes, found: Score) -> tuple[float, ...]:
        """The search sees only the remainder, but a last completion may lie in a settled trip."""
        if found.objective.maximises:
            return found.merit
        return found._replace(value=self._remainder.value_of(routes)).merit

    def routes(self, *, final: bool) -> Routes:
        """The clock may move at any moment, so even a first plan has work for every crew."""
        best, problem, late = self.planner.best, self.planner.problem, self._options.late
        if final:
            best.offer(append_on_time(problem, best.routes), best.steps[-1].solver)
        if best.routes is not self._adopted:
            self._adopted = steadied(problem, self._adopted, best.routes, self._merit)
        if not problem.objective.maximises:
            return self._adopted
        late |= not problem.objective.on_time_only
        anyone_idle = not np.diff(self._told.offsets).all()
        routes = with_tails(
            problem, self._adopted, self._told, late=late, whole=not (final or anyone_idle)
        )
        self._told = routes = append_rest(problem, routes)
        if score(problem, routes).merit > score(problem, self._adopted).merit:
            # Someone at the end of a route is on time after all. No later plan may lose them.
            self._adopted = repair(problem, routes)
            best.offer(self._adopted, best.steps[-1].solver)
        return routes

    def standing(self) -> Document:
        last = self._history[-1]
        counts = self._entry.model_dump(include={"revision", "events", "clock"})
        return {"value": last["value"], "bound": last["bound"], **counts}

    def fields(self, plan: Document) -> dict[str, bytes]:
        changes = plan["changes"]["ambulances"]
        redirected = tuple(change["ambulance"] for change in changes if change["next_changed"])
        requeued = tuple(region.race.label for region in self.planner.racing.values())
        outcome = {"value": plan["value"], "redirected": redirected, "requeued": requeued}
        return as_fields(self._entry.model_copy(update=outcome))

    def document(self, routes: Routes) -> Document:
        past, plan = self._remainder.past, super().document(routes)
        bound = None if plan["bound"] is None else past.bound_with(plan["bound"])
        plan |= claims(self._remainder.value_of(routes), bound)
        service, unread = self._remainder.service_of(routes), len(self.scenario.skipped)
        plan["outcome"] = outcome_of(self._remainder.whole, service, unread).model_dump()
        plan |= past.join(plan, self._why_late)
        people = self._remainder.reported.casualties
        names = (people[number].id for number in service.casualty.tolist())
        care = dict(zip(names, (service.care / 60).round(3).tolist(), strict=True))
        for route in plan["routes"]:
            route["stops"] = [
                self._delivery(stop, care) if "hospital" in stop else stop
                for stop in route["stops"]
            ]
        self._note_progress(plan)
        plan["pins"] = self.pins.results(plan)
        return plan | {
            "notes": plan["notes"] + on_plan(plan, past.finished),
            "history": self._history,
            "revision": self._entry.revision,
            "events": self._entry.events,
            "clock": printed(self._entry.clock),
            "changes": Orders(plan["routes"], past.finished).changes_since(self._before),
        }

    def _delivery(self, stop: Document, care: dict[str, float]) -> Document:
        stop = stop | {"care": [care[name] for name in stop["casualties"]]}
        overruled = {rule for name in stop["casualties"] for rule in self.pins.breaks.get(name, ())}
        return stop | {"over_capacity": True} if overruled - {"level"} else stop

    def _note_progress(self, plan: Document) -> None:
        point = {"value": plan["value"], "bound": plan["bound"]}
        if not self._history or not point.items() <= self._history[-1].items():
            seconds = round(time.monotonic() - self.began, 3)
            solver = self.planner.best.steps[-1].solver
            self._history = [*self._history, {"seconds": seconds, **point, "solver": solver}]


def _revising(remainder: Remainder, context: RevisionContext) -> Revising:
    outcomes = {
        remainder.hospital_number[r["hospital"]]: RaceResult(r["value"], r["bound"], r["winner"])
        for r in context.earlier["regions"]
        if r["hospital"] in remainder.hospital_number
    }
    touched = partial(touched_regions, remainder, events=context.events)
    return Revising(remainder.problem, outcomes, touched)


def _reopened(remainder: Remainder, events: Sequence[Event]) -> list[int]:
    """Return the hospitals in the news that open, or have beds while nobody is bound for them."""
    news = [event for event in events if isinstance(event, HospitalEvent)]
    opened = {event.id for event in news if event.to_dict().get("status") == "open"}
    known = remainder.hospital_number
    numbers = {event.id: known[event.id] for event in news if event.id in known}
    return [
        site
        for name, site in numbers.items()
        if remainder.problem.hospitals.beds[site]
        and (name in opened or ~site not in remainder.agenda.stops)
    ]
