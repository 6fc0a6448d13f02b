"""Publishes a draft's plans, and tells the client how the job stands."""

import time

from pydantic_core import from_json, to_json

from goldenhour.core.plan_writer import Document
from goldenhour.farm.messages import Status
from goldenhour.farm.store import FORMAT, JobStore
from goldenhour.live.log import RevisionEntry, as_fields
from goldenhour.planning.budget import Budget
from goldenhour.planning.draft import Draft

# Writing a city's plan takes a core from the solvers, so it gets at most this share of the time.
PUBLISHING_SHARE = 0.06
STATUS_SECONDS = 0.1
# A plan that is better by this share goes out at once, if the budget has room for so many.
LEAP_SHARE = 0.02
LEAP_COSTS = 10


class Publisher:
    def __init__(self, store: JobStore, lease_token: str) -> None:
        self._store = store
        self._lease_token = lease_token
        self.status = store.status()
        self.cost = 0.0
        """The seconds that the last plan took to publish."""
        self.latest: tuple[Document, Document | None] | None = None
        """The last full plan and its amendment, where they are at hand."""
        self._published_steps = 0
        self._next_plan_at = self._next_status_at = 0.0

    def plan(self) -> tuple[Document, Document | None]:
        """Return the last full plan, of which there must be one, and its amendment."""
        if self.latest is None:
            plan, amendment = self._store.plan_and_amendment()
            self.latest = from_json(plan or b""), from_json(amendment) if amendment else None
        return self.latest

    def amend(self, amendment: Document, entry: RevisionEntry) -> None:
        """Publish quiet news, which leaves the last full plan in force."""
        changes = entry.model_dump(include={"revision", "events", "clock"})
        fields = as_fields(entry) | {"amendment": to_json(amendment), "format": b"%d" % FORMAT}
        self.latest = self.plan()[0], amendment
        self.announce(changes | {"plans": self.status.plans + 1}, fields=fields)

    def is_behind(self, draft: Draft) -> bool:
        return len(draft.planner.best.steps) > self._published_steps

    def hurry(self) -> None:
        """Let `keep_up` publish a better plan at once."""
        self._next_plan_at = 0

    def keep_up(self, draft: Draft, budget: Budget) -> None:
        """Publish a better plan or a fresher status, if one is due."""
        now = time.monotonic()
        # A plan that could not be written before the final one is due would only delay it.
        in_time = budget.seconds_left() > 2 * self.cost
        leapt = self._has_leapt(draft) and budget.seconds_left() > LEAP_COSTS * self.cost
        if self.is_behind(draft) and (now >= self._next_plan_at or leapt) and in_time:
            self.publish(draft, "solving", budget)
        elif now >= self._next_status_at:
            self.announce(draft.progress("solving", budget))

    def _has_leapt(self, draft: Draft) -> bool:
        steps = draft.planner.best.steps
        published = steps[min(self._published_steps, len(steps)) - 1].value
        return abs(steps[-1].value - published) > LEAP_SHARE * abs(published)

    def publish(
        self, draft: Draft, state: str, budget: Budget, plan: Document | None = None
    ) -> None:
        """`plan` is the draft's own, if it has been written already."""
        began, working = time.monotonic(), time.thread_time()
        plan = plan or draft.document(draft.routes(final=state != "solving"))
        self._published_steps = len(draft.planner.best.steps)
        changes = draft.progress(state, budget) | {"plans": self.status.plans + 1}
        self.announce(changes, to_json(plan), draft.fields(plan))
        self.latest = plan, None
        self.cost = time.monotonic() - began
        self._next_plan_at = began + (time.thread_time() - working) / PUBLISHING_SHARE

    def announce(
        self, changes: Document, plan: bytes = b"", fields: dict[str, bytes] | None = None
    ) -> None:
        self.status = Status.model_validate(self.status.model_dump() | changes)
        self._store.publish(self._lease_token, self.status, plan, fields)
        self._next_status_at = time.monotonic() + STATUS_SECONDS
