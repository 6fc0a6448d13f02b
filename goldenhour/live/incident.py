"""A running incident, which turns each burst of events into an amendment or a revision."""

import logging
from collections.abc import Callable, Sequence
from typing import Any

from goldenhour.core import Routes
from goldenhour.core.plan_writer import Document, printed
from goldenhour.live.amendment import amended
from goldenhour.live.estimate.estimate import Estimate
from goldenhour.live.estimate.learning import estimates_from
from goldenhour.live.log import EventEntry, RevisionEntry
from goldenhour.live.pin_cost import price_pins
from goldenhour.live.quiet import QUIET_EVENTS, amendment_for
from goldenhour.live.record.logbook import Logbook
from goldenhour.live.record.record import Record
from goldenhour.live.revision import Revision, RevisionContext
from goldenhour.model.events import Event, PinEvent
from goldenhour.model.plan import Estimates
from goldenhour.model.scenario import Scenario
from goldenhour.planning.budget import Budget
from goldenhour.planning.options import Options
from goldenhour.planning.planner import Planner

log = logging.getLogger(__name__)


class Incident:
    """It reads the orders that were published, and never makes a past decision again."""

    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        entries: Sequence[EventEntry] = (),
        last: RevisionEntry | None = None,
    ) -> None:
        """`entries` are those that the `last` revision includes."""
        self._options = options
        self.entry = last or RevisionEntry(revision=0, events=0, clock=0, value=0)
        """That of the latest revision."""
        self.logbook = Logbook(scenario, [each.logged() for each in entries], self.entry.set_aside)
        self._news: list[Event] = []

    @property
    def record(self) -> Record:
        return self.logbook.record

    @property
    def is_quiet(self) -> bool:
        """Whether the latest news is only of kinds that may leave the plan as it is."""
        return all(event.type in QUIET_EVENTS for event in self._news)

    def hear(self, entries: Sequence[EventEntry]) -> None:
        """Take in the events of the next revision."""
        logged, earlier = [entry.logged() for entry in entries], list(self.logbook.entries)
        self._news = [each.event for each in logged]
        try:
            self.logbook.extend(logged)
        except Exception:
            log.exception("An event could not be recorded")
            self.logbook.entries = earlier + logged
            self._set_aside_what_fails(lambda: None)
        self.entry = RevisionEntry(
            revision=self.entry.revision + 1,
            events=self.record.events,
            clock=0,
            value=self.entry.value,
        )

    def amendment(self, plan: Document) -> Document | None:
        """Return an amendment to the last full plan, unless the news calls for a revision."""
        if not self.is_quiet:
            return None
        try:
            estimate = Estimate(
                self.record, plan, _estimates_in(plan), confirm=self._options.confirm
            )
            found = amendment_for(estimate, sorted(self.logbook.set_aside))
        except Exception:
            log.exception("The news could not be weighed, so the plan is revised")
            return None
        if found:
            found["fields"] |= self._counts(plan["value"])
        return found

    def revise(
        self,
        plan: Document,
        amendment: Document | None,
        began: float,
        unpublished: tuple[Scenario, Routes] | None = None,
        *,
        afresh: bool = False,
    ) -> tuple[Revision, Document]:
        """Return the revision and its first plan. `RevisionContext` explains the arguments."""
        self._basis = plan, amended(plan, amendment), began

        def attempt() -> tuple[Revision, Document]:
            revision = self._revision(self.record, unpublished, afresh=afresh)
            return revision, revision.document(revision.routes(final=False))

        try:
            return attempt()
        except Exception:
            log.exception("No plan could be made with the latest events")
            unpublished = None
            self._set_aside_what_fails(attempt)
            return attempt()

    def price_pins(
        self, revision: Revision, search: Callable[[Planner, Budget], None], budget: Budget
    ) -> None:
        named = {self.record.id_of(e.casualty) for e in self._news if isinstance(e, PinEvent)}
        pinned = [name for name in self.record.pins() if name in named]
        price_pins(
            revision,
            pinned,
            lambda name: self._revision(self.record.without_pin(name)),
            search,
            budget,
        )

    def _revision(
        self,
        record: Record,
        unpublished: tuple[Scenario, Routes] | None = None,
        *,
        afresh: bool = False,
    ) -> Revision:
        (plan, published, began), options = self._basis, self._options
        estimates = estimates_from(record, _estimates_in(plan), learns=options.learns)
        estimate = Estimate(record, plan, estimates, confirm=options.confirm)
        self._counts(published["value"])
        aside = sorted(self.logbook.set_aside)
        context = RevisionContext(
            self.entry, self._news, published, began, unpublished, afresh, aside
        )
        return Revision(estimate, context, options)

    def _counts(self, value: float) -> Document:
        aside = tuple(sorted(self.logbook.set_aside))
        changes = {"clock": printed(self.record.clock), "value": value, "set_aside": aside}
        self.entry = self.entry.model_copy(update=changes)
        return self.entry.model_dump(include={"revision", "events"})

    def _set_aside_what_fails(self, attempt: Callable[[], Any]) -> None:
        """Find the events of the news with which the attempt raises, by halving."""
        entries, aside = self.logbook.entries, set(self.logbook.set_aside)
        good, last = len(entries) - len(self._news), len(entries)

        def works(count: int) -> bool:
            try:
                self.logbook = Logbook(
                    self.record.start, entries, aside | set(range(count + 1, last + 1))
                )
                attempt()
            except Exception:
                return False
            return True

        while good < last and not works(last):
            bad = last
            while bad - good > 1:
                middle = (good + bad) // 2
                good, bad = (middle, bad) if works(middle) else (good, middle)
            aside.add(good := bad)
        self.logbook = Logbook(self.record.start, entries, aside)


def _estimates_in(plan: Document) -> Estimates | None:
    return Estimates.model_validate(plan["estimates"]) if plan.get("estimates") else None
