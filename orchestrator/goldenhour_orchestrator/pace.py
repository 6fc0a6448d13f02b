"""When events may cut a search short, so that a stream of them does not starve it."""

import time
from collections.abc import Callable, Iterator

from goldenhour.farm.journal import Journal
from goldenhour.live.log import EventEntry
from goldenhour.planning.budget import Budget
from goldenhour_orchestrator.waiting_news import fixes_due

QUIET_SECONDS = 0.03
"""A pause this long ends a burst."""
LONGEST_BURST_SECONDS = 0.15
SPELL_SECONDS = 0.4
"""Under a stream, each revision searches for this long whatever comes in."""
SHORTEST_SPELL_SECONDS = 0.2
LAG_SECONDS = 2.0
"""How far a plan may fall behind a stream: two repairs, and the spell between them."""
LAG_SHARE = 0.75
"""The next repair may well be slower than the last, so only this much of the lag is planned."""
LONGEST_FIRST_SPELL_SECONDS = 4.4
"""From the event, so that a searched plan is out within five seconds of it."""
STREAM_SECONDS = 2.0
"""A revision that begins within this of the spell before it is part of a stream."""


def burst(journal: Journal, after: int, now: Callable[[], float]) -> list[EventEntry]:
    """Return the events that wait, once they have paused or the first has waited long enough.

    `now` is the farm's clock.
    """
    entries: list[EventEntry] = []
    while more := journal.entries(after + len(entries), journal.wishes().events):
        entries += more
        due = min(entries[0].received + LONGEST_BURST_SECONDS, entries[-1].received + QUIET_SECONDS)
        if due <= now():
            break
        time.sleep(min(max(0, due - now()), QUIET_SECONDS))
    return entries


def stream_spell(repair_seconds: float) -> float:
    """Return how long to search between two repairs that each take so long."""
    if 2 * repair_seconds > LAG_SECONDS:
        # The plan lags whatever the search does, and a problem this large is slow to set up.
        return repair_seconds / 2
    room = LAG_SHARE * LAG_SECONDS - 2 * repair_seconds
    return min(SPELL_SECONDS, max(SHORTEST_SPELL_SECONDS, room))


class Pace:
    def __init__(self, gap: float | None = None, repair_seconds: float = 0) -> None:
        """`gap` is the seconds from the repair before to this one. With none, this is no repair."""
        self._gap, self.fixes_due = gap, fixes_due(repair_seconds)
        self._shortest = self._first_spell = SPELL_SECONDS
        self._sheltered_until = 0.0
        if gap is None:
            return
        if gap < STREAM_SECONDS + stream_spell(repair_seconds):
            self._shortest = self._first_spell = stream_spell(repair_seconds)
            self._sheltered_until = time.monotonic() + self._shortest
        else:
            self._first_spell = min(gap / 2, LONGEST_FIRST_SPELL_SECONDS)

    @property
    def sheltered(self) -> bool:
        return time.monotonic() < self._sheltered_until

    def spells(self, budget: Budget, began: float) -> Iterator[Budget]:
        """Split a budget so that the search has cooled by the time the next event is likely."""
        worth_two = budget.timed and budget.seconds_left() > 1.5 * self._first_spell
        if self._gap is not None and worth_two:
            yield Budget(max(began + self._first_spell, time.monotonic() + self._shortest))
            self._sheltered_until = 0
        yield budget
