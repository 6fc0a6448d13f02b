"""A hospital's queue for bays up to the clock: the patients who are known, and the walk-ins."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from typing import NamedTuple

from goldenhour.core.columns import COLOURS, NO_LIMIT, QUEUE_CLASS
from goldenhour.live.clock import duration, second_from
from goldenhour.live.record.hospitals import HospitalReports, Load
from goldenhour.model.plan import QueueEstimate
from goldenhour.model.record import Colour
from goldenhour.model.scenario import Hospital, Scenario

WALK_INS_FADE_SECONDS = 30 * 60
"""Walk-ins are expected to go on coming at the rate last seen, which falls by e in this time."""
_RATE_WINDOW_SECONDS = 25 * 60
_LEAST_WINDOW_SECONDS = 15 * 60
_MOST_EXPECTED = 500
_CLASS = dict(zip(COLOURS, QUEUE_CLASS.tolist(), strict=True))


class Waiting(NamedTuple):
    """A free bay takes the least of these."""

    queue_class: int
    joined: int
    row: int
    name: str | None
    """None for a walk-in."""
    colour: Colour | None
    treatment: int

    @classmethod
    def of(
        cls, name: str | None, colour: Colour | None, joined: int, row: int, treatment: int
    ) -> "Waiting":
        return cls(_CLASS[colour], joined, row, name, colour, treatment)


class Queue:
    def __init__(
        self,
        site: Hospital,
        ward: HospitalReports | None,
        patients: Iterable[Waiting],
        rules: Scenario,
        now: int,
    ) -> None:
        """`patients` are those who were handed over by `now`."""
        self._site, self._rules, self._clock = ward.states[0][1] if ward else site, rules, 0
        self._loads, self._rows = ward.loads if ward else [], count(NO_LIMIT)
        self._bays_seen: int | None = None
        self._surpluses: list[tuple[int, int, Counter[Colour]]] = []
        self._forecast: tuple[int, ...] = ()
        """When the walk-ins were to come who were expected at the last report."""
        self.care: dict[str, int] = {}
        """When it began, for those who have had a bay."""
        self.in_care: list[tuple[int, bool]] = []
        """When each treatment ends, and whether it is a known patient's."""
        self.waiting: list[Waiting] = []
        self.expected: list[Waiting] = []
        """The walk-ins who are yet to come."""
        steps: list[tuple[int, Callable[[], None]]] = [
            (each.joined, partial(heapq.heappush, self.waiting, each)) for each in patients
        ]
        for at, state in ward.states[1:] if ward else ():
            steps.append((second_from(at), partial(setattr, self, "_site", state)))
        steps += [(second_from(load.at), partial(self._reconcile, load)) for load in self._loads]
        steps.sort(key=lambda step: step[0])
        for second, step in steps:
            self._run_to(min(second, now))
            step()
        self._run_to(now)
        self._start_care()

    @property
    def bays(self) -> int | None:
        return self._site.bays or self._bays_seen

    def summary(self) -> QueueEstimate:
        unknown = sum(not known for _, known in self.in_care)
        return QueueEstimate(
            in_care=len(self.in_care),
            waiting=len(self.waiting),
            walk_ins=unknown + sum(each.name is None for each in self.waiting),
            expected_walk_ins=len(self.expected),
            reports=len(self._loads),
            reported_at=self._loads[-1].at if self._loads else None,
        )

    def next_bay(self, colour: Colour | None) -> float:
        """Return about when one more patient of a colour would be given a bay."""
        if not self.bays:
            return duration(self._site.ready_at)
        ahead = [each.treatment for each in self.waiting if each.queue_class <= _CLASS[colour]]
        ends = sorted(end for end, _ in self.in_care)[-self.bays :]
        first = ends[0] if len(ends) == self.bays else self._clock
        return max(first, duration(self._site.ready_at)) + sum(ahead) / self.bays

    def _run_to(self, second: int) -> None:
        """Give out the bays that are free before a second, at which more may yet arrive."""
        while self._clock < second:
            self._start_care()
            moments = [second, *(each.joined for each in self.expected[:1])]
            if self.waiting:
                moments += [duration(self._site.ready_at), *(end for end, _ in self.in_care[:1])]
            self._clock = min(moment for moment in moments if moment > self._clock)

    def _start_care(self) -> None:
        while self.expected and self.expected[0].joined <= self._clock:
            heapq.heappush(self.waiting, self.expected.pop(0))
        while True:
            while self.in_care and self.in_care[0][0] <= self._clock:
                heapq.heappop(self.in_care)
            ready = self._clock >= duration(self._site.ready_at)
            if not (self.waiting and ready and len(self.in_care) < (self.bays or NO_LIMIT)):
                return
            self._treat(heapq.heappop(self.waiting))

    def _treat(self, patient: Waiting) -> None:
        heapq.heappush(self.in_care, (self._clock + patient.treatment, patient.name is not None))
        if patient.name is not None:
            self.care[patient.name] = self._clock

    def _reconcile(self, load: Load) -> None:
        """Make the queue what the hospital says it is. The surplus are walk-ins."""
        since = self._surpluses[-1][1] if self._surpluses else 0
        forecast, self.expected = sum(joined <= self._clock for joined in self._forecast), []
        self._start_care()
        before = len(self.waiting) + len(self.in_care) - forecast
        if load.in_care and any((load.waiting or {}).values()):
            self._bays_seen = load.in_care
        if load.waiting is not None:
            self._match_waiting(load.waiting, since)
        busy = self.bays if load.in_care is None and self.waiting else load.in_care
        if busy is not None:
            self._match_in_care(busy)
        surplus = len(self.waiting) + len(self.in_care) - before
        if not self._surpluses and not self.waiting:
            surplus = 0  # Those whom a first report has in the bays may be its everyday patients.
        colours = Counter(each.colour or "yellow" for each in self.waiting if each.name is None)
        self._surpluses.append((surplus, self._clock, colours))
        self._expect_more()

    def _match_waiting(self, counts: dict[Colour, int], since: int) -> None:
        wanted: dict[int, list[Colour]] = {}
        for colour, number in counts.items():
            wanted.setdefault(_CLASS[colour], []).extend([colour] * number)
        kept: list[Waiting] = []
        for queue_class in set(_CLASS.values()):
            have = sorted(each for each in self.waiting if each.queue_class == queue_class)
            colours = wanted.get(queue_class, [])
            # Those who were only expected have not come, and the earliest others have their bay.
            guessed = [each for each in have if each.name is None and each.joined > since]
            for each in guessed[: max(0, len(have) - len(colours))]:
                have.remove(each)
            while len(have) > len(colours):
                self._treat(have.pop(0))
            new = colours[len(have) :]
            for place, colour in enumerate(new):
                joined = since + (self._clock - since) * (2 * place + 1) // (2 * len(new))
                have.append(self._walk_in(colour, joined))
            kept += have
        self.waiting[:] = sorted(kept)

    def _match_in_care(self, busy: int) -> None:
        """Those whom the hospital alone knows may be at any point of their treatment."""
        self.in_care = sorted(self.in_care)[max(0, len(self.in_care) - busy) :] if busy else []
        lacking = busy - len(self.in_care)
        usual = (self._treatment("red") + 2 * self._treatment("yellow")) / 3
        left = (usual * (place + 1) / (lacking + 1) for place in range(lacking))
        self.in_care = sorted([*self.in_care, *((self._clock + 1 + int(s), False) for s in left)])

    def _expect_more(self) -> None:
        recent = [each for each in self._surpluses if each[1] > self._clock - _RATE_WINDOW_SECONDS]
        earlier = self._surpluses[-len(recent) - 1][1] if len(recent) < len(self._surpluses) else 0
        # One too many may be a patient whose handover was not reported.
        came = sum(surplus for surplus, *_ in recent) - 1
        window = max(_LEAST_WINDOW_SECONDS, self._clock - earlier)
        total = min(_MOST_EXPECTED, came * WALK_INS_FADE_SECONDS / window)
        colours = sum((each for *_, each in recent), Counter[Colour]({"yellow": 2, "red": 1}))
        mix = sorted((n / k, c) for c, k in colours.items() for n in (i + 0.5 for i in range(k)))
        for place in range(math.floor(total + 0.5) if self.bays else 0):
            delay = -WALK_INS_FADE_SECONDS * math.log(1 - (place + 0.5) / max(total, place + 1))
            self.expected.append(
                self._walk_in(mix[place % len(mix)][1], self._clock + 1 + int(delay))
            )
        self._forecast = tuple(each.joined for each in self.expected)

    def _walk_in(self, colour: Colour, joined: int) -> Waiting:
        return Waiting.of(None, colour, joined, next(self._rows), self._treatment(colour))

    def _treatment(self, colour: Colour) -> int:
        return duration(self._rules.rule(colour).treatment or 0)
