"""All that a drill takes from the live planner: what events mean, and a job to play against."""

import time
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Protocol

from goldenhour.client import Client
from goldenhour.client.client import checked_options
from goldenhour.core import Pin
from goldenhour.errors import InputError
from goldenhour.live.dispatch import Dispatch
from goldenhour.live.ledger import Ledger
from goldenhour.live.refusals import refusal
from goldenhour.live.undo import replayed
from goldenhour.model.events import ClockEvent, Event, MissionEvent, PositionEvent, UndoEvent
from goldenhour.model.margin import tightened, with_margin
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Hospital, Scenario
from goldenhour.planning import local
from goldenhour.planning.draft import Draft
from goldenhour.planning.options import Options


def checked_events(scenario: Scenario, events: Iterable[tuple[str, Event]]) -> list[Event]:
    """Return the events to play, or raise an InputError that names each bad one's place.

    Duplicates and what is undone are left out. So are crews' reports: they make their own.
    """
    ledger, problems, taken = Ledger(scenario), list[str](), list[Event]()
    skipped = set[int]()
    for place, event in events:
        if event.key in ledger.keys:
            continue
        if isinstance(event, MissionEvent | PositionEvent):
            # It keeps its place in the log, since an undo names an event by its number.
            skipped.add(len(taken))
            taken.append(ClockEvent(at=0, key=event.key))
            ledger.record(taken[-1])
            continue
        if reason := refusal(ledger, event):
            problems.append(f"{place}: {reason}")
            continue
        taken.append(event)
        ledger.record(event)
        if isinstance(event, UndoEvent):
            ledger = replayed(scenario, taken).ledger
    if problems:
        raise InputError(*problems)
    effective = enumerate(replayed(scenario, taken).events)
    return [e for n, e in effective if n not in skipped and not isinstance(e, UndoEvent)]


class Reported:
    """The scenario with checked events laid over it. It hears nothing from crews."""

    def __init__(self, scenario: Scenario) -> None:
        self._ledger = Ledger(scenario)

    def take(self, event: Event) -> None:
        """A recount of a site must say who has been `loaded`."""
        self._ledger.record(event)

    def scenario(self) -> Scenario:
        """Return every record as last reported, those withdrawn or out of service included."""
        return self._ledger.scenario()

    def hospital(self, name: str) -> Hospital:
        return self._ledger.hospitals[name]

    def withdrawn(self) -> Collection[str]:
        return self._ledger.withdrawn

    def pins(self) -> Mapping[str, Pin]:
        return self._ledger.pins


class LiveJob(Protocol):
    def send_all(self, events: Sequence[Event], /) -> object: ...

    def result(self) -> Plan: ...

    def delete(self) -> None: ...


def submit(client: Client, scenario: Scenario, **options: Any) -> LiveJob:
    if client.url:
        return client.submit(scenario, **options)
    return _InProcess(scenario, checked_options(scenario, **options), client._workers)


class _InProcess:
    """A live job with no farm. Under iterations its plans are those of a farm."""

    def __init__(self, scenario: Scenario, options: Options, workers: int) -> None:
        local.prepare(options.solvers)
        scenario = with_margin(scenario, options.margin)
        self._options, self._workers = options, workers
        self._dispatch = Dispatch(scenario, options)
        self._search(Draft.first(scenario, options, time.monotonic()))

    def send_all(self, events: Sequence[Event], /) -> None:
        ledger, taken = self._dispatch.incident.ledger.copy(), []
        for event in events:
            if not refusal(ledger, event):
                taken.append(tightened(event, self._options.margin))
                ledger.record(taken[-1])
        if taken:
            revision, _ = self._dispatch.revise(self._plan, taken, time.monotonic())
            revision.routes(final=False)  # A farm publishes these, and later ones keep to them.
            self._search(revision)

    def result(self) -> Plan:
        return Plan.model_validate(self._plan)

    def delete(self) -> None:
        """Nothing is stored."""

    def _search(self, draft: Draft) -> None:
        local.improve(draft, self._options, self._workers)
        self._plan = draft.document(draft.routes(final=True))
