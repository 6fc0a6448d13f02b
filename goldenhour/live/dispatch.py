"""A running incident with its log, which turns each burst of events into the next revision."""

from collections.abc import Sequence

from goldenhour.core import Routes
from goldenhour.core.plan_writer import Document
from goldenhour.live.diversion import crews_to_release
from goldenhour.live.log import RevisionEntry, rebuild, rebuilt
from goldenhour.live.pin_cost import Pricing
from goldenhour.live.revision import Revision, RevisionContext
from goldenhour.model.events import AcknowledgeEvent, Event, UndoEvent
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options


class Dispatch:
    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        events: Sequence[Event] = (),
        revisions: Sequence[RevisionEntry] = (),
    ) -> None:
        """`scenario` is as it was submitted. `events` are those that the revisions include."""
        self._scenario, self._options = scenario, options
        self.events, self.revisions = list(events), list(revisions)
        self.incident = rebuild(scenario, events, revisions, confirm=options.confirm)

    def revise(
        self,
        earlier: Document,
        events: Sequence[Event],
        began: float,
        unpublished: tuple[Scenario, Routes] | None = None,
        *,
        afresh: bool = False,
    ) -> tuple[Revision, Pricing]:
        """Follow the published plan through these events. `RevisionContext` explains the rest."""
        self.events += events
        entry = RevisionEntry(
            revision=len(self.revisions) + 1,
            events=len(self.events),
            clock=0,
            value=earlier["value"],
            overflows=True,
        )
        undoes = any(isinstance(event, UndoEvent) for event in events)
        pricing = Pricing(self.incident, earlier["routes"], () if undoes else events, self._options)
        if undoes:
            log = [*self.revisions, entry.model_copy(update={"followed": earlier["routes"]})]
            confirm, unpublished = self._options.confirm, None
            self.incident, followed = rebuilt(self._scenario, self.events, log, confirm=confirm)
        else:
            followed = self.incident.advance(earlier["routes"], events)
        fleet = self.incident.fleet
        newsworthy = not all(isinstance(event, AcknowledgeEvent) for event in events)
        named = sorted(fleet.changed & fleet.ledger.casualties.keys())
        released = crews_to_release(fleet, named) if newsworthy else []
        for name in released:
            fleet.release(fleet.crews[name])
        settled = {"followed": tuple(followed), "released": tuple(released)}
        self.revisions.append(entry.model_copy(update=settled | {"clock": fleet.ledger.clock}))
        context = RevisionContext(self.revisions[-1], events, earlier, began, unpublished, afresh)
        return Revision(self.incident, context, self._options), pricing

    def resume(self, published: Document, began: float) -> Revision:
        """Return the last revision again, to go on from its published plan."""
        first = self.revisions[-2].events if len(self.revisions) > 1 else 0
        self.incident.advance(published["routes"], ())
        context = RevisionContext(self.revisions[-1], self.events[first:], published, began)
        return Revision(self.incident, context, self._options)
