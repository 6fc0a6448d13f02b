"""A log's events, and the record that those make which have not been undone."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from goldenhour.live.record.record import Record
from goldenhour.live.record.refusals import refusal
from goldenhour.model.events import Event, UndoEvent
from goldenhour.model.scenario import Scenario


class Logged(NamedTuple):
    event: Event
    farm_clock: float | None = None
    """The minute at which it was received, if the job follows real time."""


class Logbook:
    """Nothing is ever removed from it. An undo makes the record anew."""

    def __init__(
        self, scenario: Scenario, entries: Iterable[Logged] = (), set_aside: Collection[int] = ()
    ) -> None:
        """The events with the numbers `set_aside` count as undone."""
        self.entries: list[Logged] = []
        self.keys: dict[str, int] = {}
        """The number of the event that had each key."""
        self.undone: set[int] = set()
        self.dependents: set[int] = set()
        """The events that name something which only an undone one brought in."""
        self.set_aside = set(set_aside)
        self._targets: dict[int, int] = {}
        self.record = Record(scenario)
        self.extend(entries)

    def extend(self, entries: Iterable[Logged]) -> None:
        first, undos = len(self.entries), len(self._targets)
        for number, entry in enumerate(entries, first + 1):
            self.entries.append(entry)
            if isinstance(entry.event, UndoEvent):
                self._targets[number] = self.target_of(entry.event)
            if entry.event.key is not None:
                self.keys[entry.event.key] = number
        if len(self._targets) > undos:
            self._take_back()
            first = 0
        for number, (event, farm_clock) in enumerate(self.entries[first:], first + 1):
            self.record.take(event if self._counts(number, event) else None, farm_clock)
        self.record.read()
        if len(self._targets) > undos:
            self._note_corrections()

    def target_of(self, undo: UndoEvent) -> int:
        return undo.number or self.keys[undo.of or ""]

    def objection(self, undo: UndoEvent) -> str | None:
        """Return why an undo cannot be taken, if it cannot."""
        if (undo.number is None) == (undo.of is None):
            return "an undo names one event: give its number, or its key as `of`"
        if undo.number and undo.number > len(self.entries):
            return f"there is no event {undo.number} to undo; the log has {len(self.entries)}"
        if undo.of and undo.of not in self.keys:
            return f"no event has the key {undo.of!r}; give the number from its receipt"
        if (target := self.target_of(undo)) in self.undone:
            return f"event {target} is undone already; undo the undo to restore it"
        return None

    def _take_back(self) -> None:
        self.undone, self.dependents, self.record = set(), set(), Record(self.record.start)
        for number in sorted(self._targets, reverse=True):
            if number not in self.undone:
                self.undone.add(self._targets[number])

    def _counts(self, number: int, event: Event) -> bool:
        if number in self.undone or number in self._targets or number in self.set_aside:
            return False
        # Reading takes long, and can only make more ids known.
        doubtful = (self.undone or self.set_aside) and refusal(self.record, event)
        if doubtful and refusal(self.record.read(), event):
            self.dependents.add(number)
        return number not in self.dependents

    def _note_corrections(self) -> None:
        for number, target in self._targets.items():
            while target in self._targets:
                target = self._targets[target]
            event = self.entries[target - 1].event
            for field in ("id", "ambulance", "casualty"):
                if name := getattr(event, field, None):
                    self.record.corrected[name] = number
