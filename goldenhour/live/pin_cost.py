"""What a new pin costs: the same events are played without it, and that state is planned too."""

import time
from collections.abc import Callable, Sequence

from goldenhour.core.plan_writer import Document
from goldenhour.live.incident import Incident
from goldenhour.live.pin_results import PinResults
from goldenhour.live.remainder import Remainder
from goldenhour.model.events import Event, PinEvent
from goldenhour.planning.budget import Budget
from goldenhour.planning.options import Options
from goldenhour.planning.planner import Planner

# With more at stake, two searches differ by chance more than by a pin, so repairs are compared.
SEARCHED_CASUALTIES = 100
SEARCH_SHARE = 0.3
LONGEST_SECONDS = 1.0
"""For all the pins of one revision. Those that it does not reach get no cost."""


class Pricing:
    def __init__(
        self,
        incident: Incident,
        routes: Sequence[Document],
        events: Sequence[Event],
        options: Options,
    ) -> None:
        """`incident` has yet to follow these routes through these events."""
        pins = {event.casualty: event for event in events if isinstance(event, PinEvent)}
        self._pinned = [name for name, pin in pins.items() if pin.ambulance or pin.hospital]
        self._before = incident.fork() if self._pinned else incident
        self._routes, self._events, self._options = routes, events, options

    def price(
        self,
        book: PinResults,
        repaired_value: float,
        search: Callable[[Planner, Budget], None],
        budget: Budget,
    ) -> None:
        give_up_at, budget = time.monotonic() + LONGEST_SECONDS, budget.part(SEARCH_SHARE)
        budget = budget._replace(end=min(budget.end, give_up_at)) if budget.timed else budget
        for done, casualty in enumerate(self._pinned):
            if budget.timed and time.monotonic() > give_up_at:
                return
            left = self._without_pin(casualty)
            names = list(left.hospital_number)
            planner = Planner(left.problem, names, self._options, start=left.agenda)
            if searched := left.problem.at_stake.sum() <= SEARCHED_CASUALTIES:
                search(planner, budget.part(1 / (len(self._pinned) - done)))
            value = left.value_of(planner.best.routes)
            book.note_cost(casualty, value, None if searched else repaired_value)

    def _without_pin(self, casualty: str) -> Remainder:
        incident = self._before.fork()
        events = (
            PinEvent(casualty=casualty, at=event.at)
            if isinstance(event, PinEvent) and event.casualty == casualty
            else event
            for event in self._events
        )
        incident.advance(self._routes, events)
        return Remainder(incident)
