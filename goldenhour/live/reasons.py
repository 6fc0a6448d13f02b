"""Who is late or unserved in the whole incident, and why."""

from collections.abc import Sequence

import numpy as np

from goldenhour.core import Service
from goldenhour.core.plan_writer import Document
from goldenhour.core.reasons import Reason
from goldenhour.live.estimate.evidence import NOT_FOUND
from goldenhour.live.remainder import Remainder

DEADLINE_PASSED = "their deadline has passed"
DELAYED = "no longer on time once the ambulance had set off"
STUCK = "aboard, and every hospital within reach is closed"
ALL_STUCK = "no ambulance is free, since none can hand its patients over"


class Reasons:
    def __init__(self, remainder: Remainder, earlier: Document) -> None:
        """`earlier` is the plan before, whose reasons say how someone came to be left so long."""
        self._left, self._estimate = remainder, remainder.estimate
        self._earlier = _reasons_in(earlier)

    def lists(self, future: Document, names: Sequence[str], service: Service) -> Document:
        """`future` has the remainder's own lists. `names` are those of the served."""
        estimate, rows, found = self._estimate, self._left.row_of, _reasons_in(future)
        late = {
            names[n]: self._of(names[n], found.get(names[n]), service.done[n])
            for n in np.flatnonzero(~service.on_time).tolist()
        }
        for crew in (estimate.crews[name] for name in sorted(self._left.repair.stuck)):
            late |= {name: STUCK for name in crew.aboard if estimate.carries(crew, name)}
        unserved = {
            (name := entry["casualty"]): self._of(name, found[name])
            if name in rows
            else found[name]
            for entry in future["unserved"]
        }
        unserved |= {
            n: NOT_FOUND for n in estimate.record.patients if n in rows and estimate.is_lost(n)
        }
        return {
            field: [{"casualty": name, "reason": str(why)} for name, why in reasons.items()]
            for field, reasons in (("late", late), ("unserved", unserved))
        }

    def _of(self, name: str, found: str | None, done: float = np.inf) -> str:
        estimate, earlier = self._estimate, self._earlier.get(name)
        deadline = self._left.whole.casualties.deadline[self._left.row_of[name]]
        if found is None or (name in estimate.journeys and name not in estimate.transfers):
            if done <= deadline:
                return Reason.QUEUE
            return earlier if earlier and earlier.startswith(_OF_THE_LATE) else DELAYED
        if found == Reason.NO_AMBULANCE and self._left.repair.stuck:
            return ALL_STUCK
        if found.startswith(Reason.OUT_OF_REACH) and deadline < estimate.now:
            return DEADLINE_PASSED
        was_within_reach = earlier in (Reason.DISPLACED, Reason.NO_BED)
        return earlier if earlier and was_within_reach and found == Reason.OUT_OF_REACH else found


_OF_THE_LATE = (Reason.OUT_OF_REACH, Reason.DISPLACED, Reason.NO_BED, DEADLINE_PASSED)


def _reasons_in(plan: Document) -> dict[str, str]:
    return {entry["casualty"]: entry["reason"] for entry in (*plan["unserved"], *plan["late"])}
