"""One job, from when an orchestrator takes it up until it is at rest."""

import math
import threading
import time
from functools import partial

from celery import Celery

from goldenhour.collector import collector_paused
from goldenhour.farm import metrics
from goldenhour.farm.capacity import claim_precedence
from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore, parse_plan, server_time
from goldenhour.live.first_draft import FirstDraft
from goldenhour.live.incident import Incident
from goldenhour.live.revision import Revision
from goldenhour.planning.budget import Budget
from goldenhour.planning.draft import Draft
from goldenhour_orchestrator.pace import SPELL_SECONDS, Pace, burst
from goldenhour_orchestrator.precedence import Precedence
from goldenhour_orchestrator.publisher import Publisher
from goldenhour_orchestrator.searching import Searcher
from goldenhour_orchestrator.stored_incident import shelve, take_down
from goldenhour_orchestrator.waiting_news import fixes_due

_EARLY_PHASES = ("first plan", "regions", "opening")

# How long a job that has its first plan holds its search back for others that have none.
GIVING_WAY_SECONDS = 1.0
GIVING_WAY_SHARE = 0.3
BRIEF_CASUALTIES = 3000
_FIRST_PLANS = Precedence()
OUTAGE_SECONDS = 2.0
"""An event that has waited this long for an orchestrator was sent while there was none."""
WORKER_START_SECONDS = 60.0
"""How long workers may take to come back after an orchestrator has."""


class JobRunner:
    def __init__(
        self, store: JobStore, app: Celery, lease_token: str, stop: threading.Event
    ) -> None:
        self._store = store
        self._journal = Journal(store)
        self._options = store.options()
        self._clock_offset = time.monotonic() - server_time(store.redis)
        self._publisher = Publisher(store, lease_token)
        self._searcher = Searcher(store, app, self._publisher, stop)
        self._stored = take_down(store, self._publisher.status)
        self._publisher.latest = self._stored.plan
        self._unopened = False
        """Whether events cut the first search short before it had a good plan."""
        self._taken_up = time.monotonic()
        self._after_outage = self._publisher.status.state == "solving"
        self._recovered_at = -math.inf

    def run(self) -> None:
        publisher = self._publisher
        while True:
            calls = self._store.calls()
            if publisher.status.state != "failed":
                self._work()
            if self._store.park(calls):
                self._stored.plan = publisher.latest
                shelve(self._store, publisher.status, self._stored)
                return

    def _work(self) -> None:
        publisher, draft = self._publisher, None
        if not publisher.status.plans or not (
            publisher.status.at_rest or self._searcher.has_news()
        ):
            draft = self._resume() if publisher.status.revision else self._open()
        while self._searcher.has_news():
            if publisher.status.at_rest:
                self._searcher.gather_fixes(self._stored.fixes_due)
            draft = self._follow_news(draft)
        if publisher.status.state == "idle" and self._store.cancelled():
            publisher.announce({"state": "cancelled"})

    def _open(self) -> Draft:
        """Plan the scenario as it was submitted."""
        scenario = self._stored.scenario
        brief = len(scenario.casualties) <= BRIEF_CASUALTIES and scenario.metric != "roads"
        with _FIRST_PLANS.taken(brief=brief):
            draft = self._first_plan()
        self._recover()
        left = self._budget(draft).seconds_left()
        _FIRST_PLANS.give_way(min(GIVING_WAY_SECONDS, GIVING_WAY_SHARE * left))
        self._unopened = True
        self._search(draft, Pace())
        return draft

    def _first_plan(self) -> Draft:
        store, scenario = self._store, self._stored.scenario
        # After a takeover, the published plan is the one to go on from.
        earlier = store.plan_json() or store.field("warm_start")
        submitted = store.submitted() + self._clock_offset
        head_start = partial(self._searcher.head_start, budget=self._options.budget(submitted))
        draft = FirstDraft.first(
            scenario, self._options, submitted, parse_plan(earlier) if earlier else None, head_start
        )
        self._publisher.publish(draft, "solving", self._budget(draft))
        if self._publisher.status.plans == 1:
            metrics.FIRST_PLAN.observe(time.monotonic() - submitted)
        return draft

    def _incident(self) -> Incident:
        return self._stored.incident(self._journal, self._publisher.status, self._options)

    def _follow_news(self, last: Draft | None) -> Draft | None:
        """Take in the events that wait, as one revision. Return its draft, if it needs one."""
        publisher, stored, began = self._publisher, self._stored, time.monotonic()
        with collector_paused():
            incident = self._incident()
            entries = burst(self._journal, publisher.status.events, self._farm_time)
            incident.hear(entries)
            amendment = publisher.status.at_rest and incident.amendment(publisher.plan()[0])
            if amendment:
                publisher.amend(amendment, incident.entry)
            else:
                draft = self._repair(incident, last, entries[-1].received + self._clock_offset)
        stored.fixes_due = fixes_due(time.monotonic() - began)
        for each in entries:
            metrics.EVENT_LAG.observe(self._farm_time() - each.received)
        if amendment:
            return None
        gap, stored.repaired_at = began - stored.repaired_at, time.monotonic()
        self._after_outage |= (
            entries[-1].received + self._clock_offset < self._taken_up - OUTAGE_SECONDS
        )
        self._recover()
        if not self._searcher.is_compiling():  # A pin's cost may take a search.
            incident.price_pins(draft, self._searcher.try_out, self._budget(draft))
        self._search(draft, Pace(gap, stored.repaired_at - began))
        return draft

    def _repair(self, incident: Incident, last: Draft | None, began: float) -> Revision:
        """Publish a revision's first plan."""
        publisher, found = self._publisher, None
        if not self._options.background:
            claim_precedence(self._store)  # The workers are cleared while the plan is repaired.
        if last and not publisher.status.at_rest:
            found = (last.scenario, last.planner.best.routes) if publisher.is_behind(last) else None
            # Quiet news earns a search no more time, or a stream of fixes would never let it end.
            began = last.began if incident.is_quiet else began
        draft, plan = incident.revise(*publisher.plan(), began, found, afresh=self._unopened)
        publisher.publish(draft, "solving", self._budget(draft), plan)
        return draft

    def _resume(self) -> Draft:
        """Go on with the revision that another orchestrator left unfinished."""
        draft, plan = self._incident().revise(*self._publisher.plan(), time.monotonic())
        self._publisher.publish(draft, "solving", self._budget(draft), plan)
        self._recover()
        self._search(draft, Pace())
        return draft

    def _recover(self) -> None:
        """Start the budget anew once workers are there. They start slower than an orchestrator."""
        if self._searcher.await_compiler():
            self._recovered_at = time.monotonic()
        if self._after_outage:
            staffed = self._searcher.await_workers(self._taken_up + WORKER_START_SECONDS)
            self._after_outage, self._recovered_at = not staffed, time.monotonic()

    def _farm_time(self) -> float:
        return time.monotonic() - self._clock_offset

    def _budget(self, draft: Draft) -> Budget:
        options = self._options
        if options.iterations:
            return Budget(iterations=options.iterations)
        end = max(draft.began, self._recovered_at) + options.seconds
        if isinstance(draft, Revision):
            # However long the repair took, some search follows it.
            end = max(end, time.monotonic() + min(options.seconds / 2, SPELL_SECONDS))
        return Budget(end)

    def _search(self, draft: Draft, pace: Pace) -> None:
        if not self._options.iterations:  # Such a plan must not depend on who made the last.
            draft.planner.experience = self._stored.experience
        finished = self._searcher.improve(draft, self._budget(draft), pace)
        self._unopened &= draft.planner.phase in _EARLY_PHASES and not finished
