"""The entries of a job's log that a person would read, as they come in."""

from bisect import bisect_right
from collections import defaultdict

from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore
from goldenhour.live.log import EventEntry

_ROUTINE = ("clock", "position")


class LogIndex:
    def __init__(self, store: JobStore) -> None:
        self._journal = Journal(store)
        self.read_up_to = 0
        self.entries: dict[int, EventEntry] = {}
        self._keys: dict[str, int] = {}
        self._of_crew: defaultdict[str, list[int]] = defaultdict(list)

    def read(self, last: int) -> None:
        for entry in self._journal.entries(self.read_up_to, last):
            if entry.event["type"] not in _ROUTINE:
                self.entries[entry.number] = entry
            if key := entry.event.get("key"):
                self._keys[key] = entry.number
            if entry.number in self.entries and (crew := self._crew_of(entry)):
                self._of_crew[crew].append(entry.number)
        self.read_up_to = last

    def target_of(self, undo: EventEntry) -> int | None:
        return undo.event.get("number") or self._keys.get(undo.event.get("of", ""))

    def about_crew(self, ambulance: str, up_to: int) -> list[int]:
        """Return the numbers of the reports by or about a crew, and of their undos."""
        numbers = self._of_crew.get(ambulance, [])
        return numbers[: bisect_right(numbers, up_to)]

    def _crew_of(self, entry: EventEntry) -> str | None:
        while entry.event["type"] == "undo":
            if (target := self.entries.get(self.target_of(entry) or 0)) is None:
                return None
            entry = target
        named = entry.event.get("id" if entry.event["type"] == "ambulance" else "ambulance")
        return named or (entry.subject if entry.role == "crew" else None)
