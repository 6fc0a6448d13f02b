"""Which of a log's events still have an effect. Nothing is ever removed from a log."""

from collections.abc import Sequence
from typing import NamedTuple

from goldenhour.live.ledger import Ledger
from goldenhour.live.refusals import refusal
from goldenhour.model.events import Event, UndoEvent
from goldenhour.model.scenario import Scenario


class Replay(NamedTuple):
    ledger: Ledger
    events: list[Event]
    """An event that has no effect is replaced by an empty undo, which only keeps its key."""
    undone: set[int]
    """The numbers of the events that an undo has taken back."""
    dependents: set[int]
    """Those of the events that would have been refused without them."""
    doubtful: list[range]
    """A plan that includes so many events was made on a history that has since been corrected."""


def replayed(scenario: Scenario, events: Sequence[Event]) -> Replay:
    """Return the state of a log without its undone events."""
    targets = _targets(events)
    undone = set[int]()
    for number in sorted(targets, reverse=True):
        if number not in undone:
            undone.add(targets[number])
    ledger, effective, dependents = Ledger(scenario), list[Event](), set[int]()
    first_undone = min(undone, default=len(events))
    for number, event in enumerate(events, 1):
        void = number in undone or number in targets
        if not void and number > first_undone and refusal(ledger, event):
            dependents.add(number)
        effective.append(UndoEvent(key=event.key) if void or number in dependents else event)
        ledger.record(effective[-1])
    doubtful = [range(_root(number, targets), number) for number in targets]
    return Replay(ledger, effective, undone, dependents, doubtful)


def target_of(event: UndoEvent, ledger: Ledger) -> int:
    return event.number or ledger.keys[event.of or ""]


def _targets(events: Sequence[Event]) -> dict[int, int]:
    keys = {event.key: number for number, event in enumerate(events, 1) if event.key}
    return {
        number: event.number or keys[event.of or ""]
        for number, event in enumerate(events, 1)
        if isinstance(event, UndoEvent)
    }


def _root(number: int, targets: dict[int, int]) -> int:
    while number in targets:
        number = targets[number]
    return number
