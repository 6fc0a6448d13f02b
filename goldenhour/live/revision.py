"""The plan after a burst of events: the settled past, and a planner for the remainder."""

import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from goldenhour.core import Routes, Service, score, service_of
from goldenhour.core.columns import NOBODY
from goldenhour.core.outcome import outcome_of
from goldenhour.core.plan_writer import Document, printed
from goldenhour.core.ranking import value_of
from goldenhour.live.changes import Assignments, finished_in
from goldenhour.live.estimate.estimate import Estimate
from goldenhour.live.forecast import forecast_of
from goldenhour.live.log import RevisionEntry, as_fields
from goldenhour.live.notes import live_notes, still_assumed
from goldenhour.live.pins import pin_results
from goldenhour.live.reasons import Reasons
from goldenhour.live.remainder import Remainder
from goldenhour.live.routes import whole_routes
from goldenhour.live.touched import touched_regions
from goldenhour.model.events import Event
from goldenhour.model.scenario import Scenario
from goldenhour.planning.append import append_rest
from goldenhour.planning.draft import Draft, claims, plan_notes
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
    set_aside: Sequence[int] = ()


class Revision(Draft):
    def __init__(self, estimate: Estimate, context: RevisionContext, options: Options) -> None:
        self.remainder, start = _repaired(estimate, context, settles=options.regions_only)
        remainder, earlier, self._context = self.remainder, context.earlier, context
        problem = remainder.problem
        revising = None if context.afresh else _revising(remainder, context)
        names = list(remainder.hospital_number)
        planner = Planner(problem, names, options, start=start, revising=revising)
        notes = still_assumed(plan_notes(remainder.reported, options), estimate.learned.estimates)
        super().__init__(remainder.scenario, problem, planner, context.began, notes, options)
        self.entry = context.entry
        self._reasons = Reasons(remainder, earlier)
        self._before: Assignments | None = None
        self._history: list[Document] = []
        if earlier.get("revision") == context.entry.revision:
            self._history = earlier["history"]
        renewed = {
            getattr(event, "casualty", None) for event in context.events if event.type == "pin"
        }
        self._costs = {
            pin["casualty"]: pin["cost"]
            for pin in earlier.get("pins", ())
            if pin["casualty"] not in renewed
        }
        self._unpinned: dict[str, tuple[float, float | None]] = {}

    def routes(self, *, final: bool) -> Routes:
        """The clock may move at any moment, so even a first plan has work for every crew."""
        problem, best = self.planner.problem, self.planner.best.routes
        if final:
            return self.planner.finished()
        return append_rest(problem, best) if problem.objective.maximises else best

    def service(self, routes: Routes) -> Service:
        """Return what becomes of everyone in the incident under these routes."""
        left = self.remainder
        return left.backlog.service_with(left.problem, left.rows, service_of(left.problem, routes))

    def value(self, routes: Routes) -> float:
        return value_of(self.remainder.whole, self.service(routes))

    def note_unpinned(self, casualty: str, unpinned: float, pinned: float | None) -> None:
        """Compare the value without a pin with one that has it: by default, each plan's own."""
        self._unpinned[casualty] = unpinned, pinned

    def standing(self) -> Document:
        last = self._history[-1]
        counts = self.entry.model_dump(include={"revision", "events", "clock"})
        return {"value": last["value"], "bound": last["bound"], **counts}

    def fields(self, plan: Document) -> dict[str, bytes]:
        return as_fields(self.logged(plan))

    def logged(self, plan: Document) -> RevisionEntry:
        """Return the log's entry for this revision, once this plan of it is published."""
        changed = [change for change in plan["changes"]["ambulances"] if change["next_changed"]]
        return self.entry.model_copy(
            update={
                "value": plan["value"],
                "redirected": tuple(change["ambulance"] for change in changed),
                "orders": tuple(
                    {"ambulance": c["ambulance"], "missions": c["now"]} for c in changed
                ),
                "requeued": tuple(region.race.label for region in self.planner.racing.values()),
            }
        )

    def document(self, routes: Routes) -> Document:
        left, plan = self.remainder, super().document(routes)
        estimate, service = left.estimate, self.service(routes)
        value = value_of(left.whole, service)
        plan |= claims(value, self._bound(plan["bound"], value))
        plan["outcome"] = outcome_of(left.whole, service, len(self.scenario.skipped)).model_dump()
        people = left.reported.casualties
        names = [people[row].id for row in service.casualty.tolist()]
        care = dict(zip(names, (service.care / 60).round(3).tolist(), strict=True))
        plan["routes"] = whole_routes(estimate, plan["routes"], care)
        plan["staying"] = [
            {"casualty": name, "hospital": end.hospital, "care": care[name]}
            for name, (crew, _, end) in estimate.journeys.items()
            if crew is None and end and name in care and name not in estimate.transfers
        ] + plan.get("staying", [])
        plan |= self._reasons.lists(plan, names, service) | self._incident(service)
        for name, (unpinned, pinned) in self._unpinned.items():
            gain = left.whole.objective.gain(value if pinned is None else pinned, unpinned)
            self._costs[name] = printed(max(0, gain))
        plan["pins"] = pin_results(estimate, plan["routes"], self._costs)
        self._note_progress(plan)
        return plan | {
            "notes": plan["notes"] + live_notes(estimate.record, plan, self._context.set_aside),
            "history": self._history,
            "changes": self._changes(plan["routes"]),
            **self.entry.model_dump(include={"revision", "events"}),
            "clock": printed(self.entry.clock),
        }

    def _bound(self, bound: float | None, value: float) -> float | None:
        """Exact solvers may leave someone aboard to keep a pin, so their bound needs all kept."""
        left, best = self.remainder, self.planner.best.score
        lapsed = best.carried and best.pins_kept < left.problem.casualties.pinned.sum()
        return None if bound is None or lapsed else left.backlog.bound_with(left.problem, bound)

    def _incident(self, service: Service) -> Document:
        left, estimate = self.remainder, self.remainder.estimate
        crews, estimates = estimate.crews.values(), estimate.estimates()
        settled = service.hospital[: len(service.hospital)][~np.isin(service.casualty, left.rows)]
        came = np.bincount(settled[settled != NOBODY], minlength=left.whole.hospital_count).tolist()
        sites = zip(estimate.record.hospitals.values(), came, strict=True)
        beds = ((s, estimate.beds.free(s)[None] + n) for s, n in sites if s.beds is not None)
        return {
            "withdrawn": sorted(estimate.record.withdrawn),
            "abandoned": [entry for crew in crews for entry in crew.abandoned],
            "beds": {site.id: count for site, count in beds if count != site.beds},
            "overdue": estimate.overdue(),
            "estimates": estimates and estimates.model_dump(),
            "forecast": estimates
            and forecast_of(left.whole, service, estimate.now, estimates).model_dump(),
        }

    def _changes(self, routes: list[Document]) -> Document:
        finished, earlier = finished_in(routes, self.entry.clock), self._context.earlier
        if self._before is None:
            self._before = Assignments(earlier["routes"], finished)
            if earlier.get("revision") == self.entry.revision:
                self._before.undo(earlier["changes"])
        return Assignments(routes, finished).changes_since(self._before)

    def _note_progress(self, plan: Document) -> None:
        point = {"value": plan["value"], "bound": plan["bound"]}
        if not self._history or not point.items() <= self._history[-1].items():
            seconds = round(time.monotonic() - self.began, 3)
            solver = self.planner.best.steps[-1].solver
            self._history = [*self._history, {"seconds": seconds, **point, "solver": solver}]


def _repaired(
    estimate: Estimate, context: RevisionContext, *, settles: bool
) -> tuple[Remainder, Routes]:
    remainder = Remainder(estimate, settles=settles, free=context.afresh and not estimate.now)
    problem = remainder.problem
    start = repair(problem, remainder.agenda)
    if context.unpublished:
        found = repair(problem, remainder.adopted(*context.unpublished))
        start = max(start, found, key=lambda routes: score(problem, routes).merit)
    if problem.aboard[start.served()].sum() < problem.aboard.sum():
        # The search would then be free to leave a patient aboard.
        return _repaired(estimate, context, settles=True)
    return remainder, start


def _revising(remainder: Remainder, context: RevisionContext) -> Revising:
    outcomes = {
        remainder.hospital_number[r["hospital"]]: RaceResult(r["value"], r["bound"], r["winner"])
        for r in context.earlier["regions"]
        if r["hospital"] in remainder.hospital_number
    }
    return Revising(outcomes, partial(touched_regions, remainder, events=context.events))
