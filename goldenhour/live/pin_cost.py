"""What a new pin costs: the same incident is planned without it."""

import time
from collections.abc import Callable, Sequence

from goldenhour.live.revision import Revision
from goldenhour.planning.budget import Budget
from goldenhour.planning.planner import Planner

# With more at stake, two searches differ by chance more than by a pin, so repairs are compared.
SEARCHED_CASUALTIES = 100
SEARCH_SHARE = 0.3
LONGEST_SECONDS = 1.0
"""For all the pins of one revision. Those that it does not reach get no cost."""


def price_pins(
    revision: Revision,
    pinned: Sequence[str],
    without_pin: Callable[[str], Revision],
    search: Callable[[Planner, Budget], None],
    budget: Budget,
) -> None:
    give_up_at, budget = time.monotonic() + LONGEST_SECONDS, budget.part(SEARCH_SHARE)
    budget = budget._replace(end=min(budget.end, give_up_at)) if budget.timed else budget
    for done, casualty in enumerate(pinned):
        if budget.timed and time.monotonic() > give_up_at:
            return
        other = without_pin(casualty)
        if searched := other.planner.problem.at_stake.sum() <= SEARCHED_CASUALTIES:
            search(other.planner, budget.part(1 / (len(pinned) - done)))
        repaired = None if searched else revision.value(revision.planner.best.routes)
        revision.note_unpinned(casualty, other.value(other.planner.best.routes), repaired)
