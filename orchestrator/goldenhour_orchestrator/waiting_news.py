"""Whether the events that have come since the published plan can wait a little."""

import math
import time

from goldenhour.farm.journal import Journal
from goldenhour.farm.messages import Status
from goldenhour.live.quiet import QUIET_EVENTS

QUIET_PATIENCE_SECONDS = 2.0
"""For so long a search goes on while only acknowledgements, fixes and wall-clock ticks wait."""
FIXES_SHARE = 0.08
"""Of the orchestrator's time. More, and an urgent call would often wait behind a city's fixes."""
LONGEST_GATHERING_SECONDS = 10.0


def fixes_due(revising_seconds: float) -> float:
    """Return when to take in positions next, after news that has just taken so long."""
    return time.monotonic() + min(LONGEST_GATHERING_SECONDS, revising_seconds / FIXES_SHARE)


class WaitingNews:
    def __init__(self, journal: Journal, status: Status, fixes_due: float) -> None:
        self._journal, self._seen, self._clock = journal, status.events, status.clock
        self._since, self._fixes_due = math.inf, fixes_due
        self._quiet = self._only_fixes = True

    def is_quiet(self, events: int) -> bool:
        """`events` is the length of the log."""
        for entry in self._journal.entries(self._seen, events) if self._quiet else ():
            kind, by_wall_clock = entry.event["type"], entry.clock is not None
            moves_clock = not by_wall_clock and (entry.event.get("at") or 0) > self._clock
            self._quiet &= kind in QUIET_EVENTS and not moves_clock
            self._only_fixes &= kind == "position" and by_wall_clock
            self._seen, self._since = events, min(self._since, time.monotonic())
        return self._quiet

    def may_gather(self, events: int) -> bool:
        return self.is_quiet(events) and self._only_fixes and time.monotonic() < self._fixes_due

    def is_pressing(self, events: int) -> bool:
        """Whether they should call a search off."""
        if not self.is_quiet(events):
            return True
        patient = time.monotonic() < self._since + QUIET_PATIENCE_SECONDS
        return not (patient or self.may_gather(events))
