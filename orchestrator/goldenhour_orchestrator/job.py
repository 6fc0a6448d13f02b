"""One job, from when an orchestrator takes it up until it is at rest."""

import math
import threading
import time

from celery import Celery

from goldenhour.collector import collector_paused
from goldenhour.farm import metrics
from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore, server_time
from goldenhour.live.pin_cost import Pricing
from goldenhour.live.revision import Revision
from goldenhour.model.events import stored_event
from goldenhour.planning.budget import Budget
from goldenhour.planning.draft import Draft
from goldenhour_orchestrator.pace import SPELL_SECONDS, Pace, burst
from goldenhour_orchestrator.precedence import Precedence
from goldenhour_orchestrator.publisher import Publisher
from goldenhour_orchestrator.searching import Searcher
from goldenhour_orchestrator.stored_incident import shelve, take_down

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
            draft = self._revise(draft)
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
        earlier = store.plan() or store.plan("warm_start")
        submitted = store.submitted() + self._clock_offset
        draft = Draft.first(scenario, self._options, submitted, earlier)
        self._publisher.publish(draft, "solving", self._budget(draft))
        if self._publisher.status.plans == 1:
            metrics.FIRST_PLAN.observe(time.monotonic() - submitted)
        return draft

    def _revise(self, interrupted: Draft | None) -> Draft:
        """Take in the events that wait, as one revision."""
        stored, began = self._stored, time.monotonic()
        with collector_paused():
            draft, pricing = self._repair(interrupted)
        gap, stored.repaired_at = began - stored.repaired_at, time.monotonic()
        self._after_outage |= draft.began < self._taken_up - OUTAGE_SECONDS
        self._recover()
        value = self._publisher.status.value or 0
        if not self._searcher.is_compiling():  # A pin's cost may take a search.
            pricing.price(draft.pins, value, self._searcher.try_out, self._budget(draft))
        self._search(draft, Pace(gap, stored.repaired_at - began))
        return draft

    def _repair(self, interrupted: Draft | None) -> tuple[Revision, Pricing]:
        """Publish a revision's first plan."""
        publisher, status = self._publisher, self._publisher.status
        dispatch = self._stored.dispatch(self._journal, status, self._options)
        entries = burst(self._journal, status.events, self._farm_time)
        events, found = [stored_event(entry.event) for entry in entries], None
        if interrupted and publisher.is_behind(interrupted):
            found = interrupted.scenario, interrupted.planner.best.routes
        began = entries[-1].received + self._clock_offset
        draft, pricing = dispatch.revise(
            publisher.plan(), events, began, found, afresh=self._unopened
        )
        publisher.publish(draft, "solving", self._budget(draft))
        for each in entries:
            metrics.EVENT_LAG.observe(self._farm_time() - each.received)
        return draft, pricing

    def _resume(self) -> Draft:
        """Go on with the revision that another orchestrator left unfinished."""
        publisher, status = self._publisher, self._publisher.status
        dispatch = self._stored.dispatch(self._journal, status, self._options)
        draft = dispatch.resume(publisher.plan(), time.monotonic())
        publisher.publish(draft, "solving", self._budget(draft))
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
        self._searcher.improve(draft, self._budget(draft), pace)
        self._unopened &= draft.planner.phase in _EARLY_PHASES and self._searcher.has_news()
